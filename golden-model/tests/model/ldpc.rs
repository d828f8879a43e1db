//! The LDPC codes against outside known answers and published error rates.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::ldpc::{
    Ar4jaLength, Ar4jaRate, Decoder, DecoderSettings, Encoder, LdpcCode, ParityChecks, quantization,
};
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::options::Options;
use spacefec_model::symbols::Symbols;

use crate::random_bytes;

/// The number of ones in each H, and a checksum of their places, computed apart from this crate
/// from the standards' definitions.
const MATRICES: [(usize, u64); 12] = [
    (7680, 0x6562C229D21F357F),
    (5888, 0xDB27336F6EAD2051),
    (4992, 0x7E17E2ABEBE20A94),
    (30720, 0x2FC8868E01E138CD),
    (23552, 0x83F3A804EE984D72),
    (19968, 0xAEF09592D43EFCB8),
    (122880, 0x62F9E77051C2ADE3),
    (94208, 0x853C2DB1878D62BB),
    (79872, 0x24D3276B7006A17E),
    (32704, 0x648E015918CC30D4),
    (512, 0x72FCB6C34E8198C1),
    (2048, 0xE8F7FB66482C94D2),
];

/// How the parity of the message 00 01 02 ... begins, as other encoders give it.
const PARITIES: [&str; 12] = [
    "EEA9AAAF98D916CE6C2B282D1A5B944CA4F1B3D31AEC585AB3E6A4C40DFB4F4D",
    "994D02175387C8DD422E4629066A026DE1ABB9A2AAE0F2E9F6AAE6F0421E5244",
    "F168E07945E308AEEFD16856600A90FAF655A2016077F7E0FAB54906DD6DCD7D",
    "F60056CD23631AED7D7CF0177CF196738CB7E0F434F6B73C89448574A32744F7",
    "A742B86D957B9C90A81830C295087FD7AB4EB4619977909CA4143CCE990473DB",
    "4AA9B68947B9AA410EEDF2CD03FDEE0540D1749ED59969472CBD18F2B9F5052B",
    "1F9A5F8FC01086149595A9682AE572D9430EE23BCFA30375A3EF538869C0A794",
    "32E0709D3299E7EF600E37153C66A661F95255DF5F3A0E30828C654EBAEDE912",
    "2607F2CA87D70FAA15EECE9E9B7E9BF0C677C861F7E17F984103017E1517255E",
    "7E4D270EFA46FC16ACEE8A556F9356726650080D86ADA20492F26A445B0AE101",
    "3499988794E16256",
    "BC921C98CCE26CE8123A97FF735BF69E08CB48C4C300830F30E09859D6067EBF",
];

fn encode(encoder: &Encoder, message: &[u8]) -> Symbols {
    let mut codeword = Symbols::default();
    encoder.encode(message, &mut codeword);
    codeword
}

fn random_message(code: LdpcCode, rng: &mut impl Rng) -> Vec<u8> {
    random_bytes(rng, code.message_bytes())
}

fn both(settings: DecoderSettings) -> [Decoder; 2] {
    [Decoder::new(settings), Decoder::fixed_point(settings)]
}

fn decoded(decoder: &mut Decoder, soft: &[i8]) -> Option<Vec<u8>> {
    let mut message = Vec::new();
    decoder.decode(soft, &mut message).ok.then_some(message)
}

/// The frames, of `frames`, that `decoder` loses or gets wrong.
fn frame_errors(code: LdpcCode, decoder: &mut Decoder, ebn0_db: f64, frames: usize) -> usize {
    let rate = code.message_bits() as f64 / code.codeword_symbols() as f64;
    let mut channel = Channel::new(Noise::at_ebn0(ebn0_db, rate), 1);
    let (encoder, mut rng) = (Encoder::new(code), Pcg64Mcg::seed_from_u64(2));
    let fails = |_: &usize| {
        let message = random_message(code, &mut rng);
        decoded(decoder, &channel.soft(&encode(&encoder, &message))) != Some(message)
    };
    (0..frames).filter(fails).count()
}

#[test]
fn the_matrices_have_their_checksums() {
    for (code, expected) in LdpcCode::ALL.into_iter().zip(MATRICES) {
        let checks = ParityChecks::new(code);
        let mut sum = 0u64;
        for row in 0..checks.layers.len() * checks.size {
            for &circulant in &checks.layers[row / checks.size] {
                let place = row << 20 | checks.position(circulant, row % checks.size);
                let mixed = (place as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                sum = sum.wrapping_add(mixed ^ mixed >> 29);
            }
        }
        assert_eq!((checks.edges(), sum), expected, "{code}");
    }
}

#[test]
fn the_encoder_gives_the_known_answers() {
    for (code, parity) in LdpcCode::ALL.into_iter().zip(PARITIES) {
        let message: Vec<u8> = (0..code.message_bytes()).map(|index| index as u8).collect();
        let codeword = encode(&Encoder::new(code), &message);
        assert_eq!(codeword.len(), code.codeword_symbols());
        assert!(
            codeword.bytes().starts_with(&[message, hex::decode(parity).unwrap()].concat()),
            "{code}"
        );
    }
}

#[test]
fn every_codeword_satisfies_every_check() {
    let mut rng = Pcg64Mcg::seed_from_u64(3);
    for code in LdpcCode::ALL {
        let checks = ParityChecks::new(code);
        let codeword = encode(&Encoder::new(code), &random_message(code, &mut rng));
        let mut bits = vec![Some(false); code.fill_bits()];
        bits.extend(codeword.iter().take(codeword.len() - code.padding_bits()).map(Some));
        bits.resize(checks.bits(), None);
        for (layer, row) in
            checks.layers.iter().flat_map(|layer| (0..checks.size).map(move |row| (layer, row)))
        {
            let places = || layer.iter().map(|&circulant| checks.position(circulant, row));
            let odd = places().filter(|&place| bits[place] == Some(true)).count() % 2 == 1;
            // Each check of the first layers gives one punctured bit; the others test it.
            match places().filter(|&place| bits[place].is_none()).collect::<Vec<_>>()[..] {
                [punctured] => bits[punctured] = Some(odd),
                ref unknown => assert!(unknown.is_empty() && !odd, "{code}"),
            }
        }
    }
}

#[test]
fn every_code_decodes_clean_hard_and_saturated_symbols_at_once() {
    let mut rng = Pcg64Mcg::seed_from_u64(4);
    for code in LdpcCode::ALL {
        let sent = random_message(code, &mut rng);
        let codeword = encode(&Encoder::new(code), &sent);
        for mut decoder in both(DecoderSettings::new(code)) {
            for amplitude in [32, 127] {
                let mut soft = codeword.to_soft(amplitude);
                for place in [3, soft.len() * 5 / 8] {
                    soft[place] = -soft[place];
                }
                let mut message = Vec::new();
                let outcome = decoder.decode(&soft, &mut message);
                assert!(
                    outcome.ok && outcome.iterations <= 6 && message == sent,
                    "{code} {outcome:?}"
                );
            }
        }
    }
}

#[test]
fn dead_input_and_noise_fail() {
    for code in LdpcCode::ALL.into_iter().filter(|code| code.message_bits() < 16384) {
        let n = code.codeword_symbols();
        let mut nearly_erased = vec![0; n];
        nearly_erased[..code.message_bits() - 1].fill(-32);
        for mut decoder in both(DecoderSettings::new(code)) {
            for soft in [vec![0; n], vec![-32; n], vec![32; n], vec![-128; n], noise_alone(n, 5)] {
                assert_eq!(decoded(&mut decoder, &soft), None, "{code} on {}", soft[0]);
            }
        }
        for mut decoder in both(DecoderSettings::new(code).derandomized()) {
            assert_eq!(decoded(&mut decoder, &vec![-32; n]), Some(vec![0; code.message_bytes()]));
            assert_eq!(decoded(&mut decoder, &vec![0; n]), None, "{code}");
            assert_eq!(decoded(&mut decoder, &nearly_erased), None, "{code}");
        }
    }
}

#[test]
fn a_constant_channel_fails_behind_every_randomizer() {
    for code in LdpcCode::ALL.into_iter().filter(|code| code.message_bits() < 16384) {
        let n = code.codeword_symbols();
        let options = Options::from_flags("--iterations 30");
        let mut decoders =
            both(DecoderSettings::from_options(code, &options).unwrap().derandomized());
        for sequence in [Sequence::TM_255, Sequence::TM_131071, Sequence::TC_255] {
            for level in [-32, 32] {
                let mut soft = vec![level; n];
                Randomizer::new(sequence, n / 8).apply_soft(&mut soft);
                assert!(
                    decoders.iter_mut().all(|decoder| decoded(decoder, &soft).is_none()),
                    "{code}"
                );
            }
        }
    }
}

#[test]
fn a_failed_block_uses_every_iteration_and_still_gives_a_message() {
    let code = LdpcCode::PROXIMITY_1;
    let settings =
        DecoderSettings::from_options(code, &Options::from_flags("--iterations 7")).unwrap();
    for mut decoder in both(settings) {
        let mut message = Vec::new();
        let outcome = decoder.decode(&noise_alone(2048, 6), &mut message);
        assert_eq!((outcome.ok, outcome.iterations, message.len()), (false, 7, 128));
    }
}

#[test]
fn no_belief_can_overflow() {
    for code in LdpcCode::ALL {
        let checks = ParityChecks::new(code);
        let mut degrees = vec![0; checks.columns];
        checks.layers.iter().flatten().for_each(|circulant| degrees[circulant.column] += 1);
        let messages = degrees.iter().max().unwrap() * i32::from(quantization::LEVELS[7]);
        assert!(i32::from(quantization::LARGEST_SYMBOL) + messages <= 127, "{code}");
    }
}

/// Each code's Eb/N0 is where a floating-point sum-product decoder loses one frame in a hundred.
/// Full precision may need 0.1 dB more and fixed point 0.3 dB; neither can do with 0.3 dB less.
#[test]
fn the_decoders_reach_the_published_coding_gain() {
    let ar4ja = |rate| LdpcCode::Ar4ja(rate, Ar4jaLength::K1024);
    for (code, ebn0_db, frames) in [
        (ar4ja(Ar4jaRate::Half), 1.40, 2000),
        (ar4ja(Ar4jaRate::TwoThirds), 2.23, 2000),
        (ar4ja(Ar4jaRate::FourFifths), 3.20, 2000),
        (LdpcCode::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K4096), 1.03, 300),
        (LdpcCode::C2, 3.65, 300),
        (LdpcCode::Tc128, 3.51, 40_000),
        (LdpcCode::Tc512, 2.64, 10_000),
    ] {
        let [mut full, mut fixed] = both(DecoderSettings::new(code));
        assert!(frame_errors(code, &mut full, ebn0_db + 0.1, frames) <= frames / 100, "{code}");
        assert!(frame_errors(code, &mut fixed, ebn0_db + 0.3, frames) <= frames / 100, "{code}");
        assert!(frame_errors(code, &mut full, ebn0_db - 0.3, frames / 4) > frames / 400, "{code}");
    }
}
