//! The decoders.

use rand::Rng;
use rand::seq::index::sample;
use spacefec_fast::Fast;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::convolutional::viterbi::{self, Precision};
use spacefec_model::codes::convolutional::{self, ConvolutionalCode, Order, Rate};
use spacefec_model::codes::ldpc::{self, DecoderSettings, LdpcCode};
use spacefec_model::codes::reed_solomon::{self, Basis, DEPTHS, ReedSolomonCode, Strength};
use spacefec_model::codes::turbo::{self, TurboCode};
use spacefec_model::options::{Choice, Options};
use spacefec_model::parts::Parts;
use spacefec_model::symbols::Symbols;

use crate::{bytes, one_of, pieces, rounds};

/// Now and then the symbols have another level, a stretch of erasures, or one of extremes.
fn troubled(mut soft: Vec<i8>, rng: &mut impl Rng) -> Vec<i8> {
    let (start, length) = (rng.gen_range(0..soft.len() / 2), soft.len() / 50);
    match rng.gen_range(0..8) {
        0 => soft.iter_mut().for_each(|symbol| *symbol = symbol.saturating_mul(5)),
        1 => soft.iter_mut().for_each(|symbol| *symbol /= 12),
        2 => soft[start..start + length].fill(0),
        3 => soft[start..start + length].fill(i8::MIN),
        _ => {}
    }
    soft
}

#[test]
fn viterbi_decides_alike_and_as_soon() {
    for (round, mut rng) in rounds(200) {
        let codes = Order::ALL.iter().flat_map(|&order| ConvolutionalCode::new(Rate::Half, order));
        let code = one_of(&mut rng, &Vec::from_iter(codes));
        let depth = one_of(&mut rng, &[32, 34, 40, 128, 160, 256, 1024]);
        let precision = Precision::FULL.with(&Options::default().with("traceback", depth)).unwrap();
        let (mut sent, length) = (Symbols::default(), rng.gen_range(0..1500));
        convolutional::Encoder::new(code).encode(&bytes(&mut rng, length), &mut sent);
        // The extremes strain the range of the costs, and small values make ties.
        let symbols: Vec<i8> = match round % 5 {
            0 => Channel::new(Noise::at_ebn0(1.0, 0.5), round as u64).soft(&sent),
            1 => sent.iter().map(|one| if one { i8::MAX } else { i8::MIN }).collect(),
            2 => sent.iter().map(|_| one_of(&mut rng, &[i8::MIN, i8::MAX])).collect(),
            3 => sent.iter().map(|_| rng.gen_range(-1..=1)).collect(),
            _ => sent.iter().map(|_| rng.r#gen()).collect(),
        };
        let mut fast = Fast.viterbi(code, precision);
        let mut plain = viterbi::Decoder::new(code, precision);
        let (mut got, mut expected) = (Vec::new(), Vec::new());
        for piece in pieces(&mut rng, symbols.as_chunks().0) {
            fast.steps(piece, &mut got);
            piece.iter().for_each(|&step| plain.steps(&[step], &mut expected));
            assert_eq!(got.len(), expected.len(), "round {round}");
        }
        fast.finish(&mut got);
        plain.finish(&mut expected);
        assert!(got == expected && got.len() == 8 * length, "round {round}");
    }
}

#[test]
fn reed_solomon_corrects_and_fails_alike() {
    for (round, mut rng) in rounds(1500) {
        let (strength, basis) = (one_of(&mut rng, Strength::ALL), one_of(&mut rng, Basis::ALL));
        let depth = one_of(&mut rng, &DEPTHS);
        let length = rng.gen_bool(0.7).then(|| depth * rng.gen_range(1..=223));
        let code = ReedSolomonCode::new(strength, depth, basis, length).unwrap();
        let frame = bytes(&mut rng, code.frame_bytes());
        let mut got = reed_solomon::Encoder::new(code).encode(&frame);
        for codeword in 0..depth {
            let errors = rng.gen_range(0..=code.correctable() + 4);
            for place in sample(&mut rng, code.codeword_symbols(), errors) {
                got[place * depth + codeword] ^= rng.gen_range(1..=255);
            }
        }
        let mut expected = got.clone();
        let counts = reed_solomon::Decoder::new(code).decode(&mut expected);
        assert_eq!(Fast.reed_solomon(code).decode(&mut got), counts, "round {round}");
        assert_eq!(got, expected, "round {round}");
    }
}

#[test]
fn ldpc_encoders_give_the_same_codewords() {
    for code in LdpcCode::ALL {
        let encoders = [Fast.ldpc_encoder(code), ldpc::Encoder::new(code)];
        for (round, mut rng) in rounds(6) {
            let length = code.message_bytes();
            let message = if round == 0 { vec![0xFF; length] } else { bytes(&mut rng, length) };
            let [got, expected] = encoders.each_ref().map(|encoder| {
                let mut codeword = Symbols::from_iter(vec![true; round]);
                encoder.encode(&message, &mut codeword);
                codeword
            });
            assert!(got == expected, "{code}, round {round}");
        }
    }
}

#[test]
fn ldpc_gives_the_same_message_after_the_same_iterations() {
    for code in LdpcCode::ALL {
        let options = Options::from_flags("--iterations 25");
        let settings = DecoderSettings::from_options(code, &options).unwrap();
        let (mut fast, mut plain) = (Fast.ldpc(settings), ldpc::Decoder::new(settings));
        let (encoder, mut outcomes) = (ldpc::Encoder::new(code), [0; 2]);
        for (round, mut rng) in rounds(6 + 30_000 / code.message_bits() as u64) {
            let mut sent = Symbols::default();
            encoder.encode(&bytes(&mut rng, code.message_bytes()), &mut sent);
            let rate = code.message_bits() as f64 / sent.len() as f64;
            let noise = Noise::at_ebn0((round % 6) as f64, rate);
            let soft = troubled(Channel::new(noise, rng.r#gen()).soft(&sent), &mut rng);
            let (mut got, mut expected) = (Vec::new(), Vec::new());
            let outcome = plain.decode(&soft, &mut expected);
            assert_eq!(fast.decode(&soft, &mut got), outcome, "{code}, round {round}");
            assert_eq!(got, expected, "{code}, round {round}");
            outcomes[usize::from(outcome.ok)] += 1;
        }
        assert!(!outcomes.contains(&0), "{code} must both fail and succeed");
    }
}

#[test]
fn turbo_gives_the_same_frame_with_the_same_confidence() {
    let mut sure = [0; 2];
    for (round, mut rng) in rounds(16) {
        let (rate, length) = (turbo::Rate::ALL[round % 4], TurboCode::FRAME_BYTES[round / 4 % 4]);
        let code = TurboCode::new(rate, length).unwrap();
        let options = Options::from_flags(one_of(&mut rng, &["", "", "--iterations 3"]));
        let settings = turbo::DecoderSettings::new(code, &options).unwrap();
        let (mut fast, mut plain) = (Fast.turbo(settings), turbo::Decoder::new(settings));
        for ebn0_db in [-0.5, 1.3, 20.0] {
            let mut sent = Symbols::default();
            turbo::Encoder::new(code).encode(&bytes(&mut rng, length), &mut sent);
            let noise = Noise::at_ebn0(ebn0_db, 1.0 / code.symbols_per_bit() as f64);
            let soft = troubled(Channel::new(noise, rng.r#gen()).soft(&sent), &mut rng);
            let (mut got, mut expected) = (Vec::new(), Vec::new());
            let outcome = plain.decode(&soft, &mut expected);
            assert_eq!(fast.decode(&soft, &mut got), outcome, "round {round}");
            assert!(got == expected, "round {round}");
            sure[usize::from(outcome.confidence == turbo::MOST_CONFIDENT)] += 1;
        }
    }
    assert!(sure.iter().all(|&frames| frames >= 8), "{sure:?}");
}
