//! Every fast path against its plain reference. They must agree bit for bit, failures included.

use rand::seq::SliceRandom;
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::convolutional::viterbi::{self, Precision};
use spacefec_model::codes::convolutional::{self, ConvolutionalCode, Order, Rate};
use spacefec_model::codes::ldpc::{self, DecoderSettings, LdpcCode};
use spacefec_model::codes::reed_solomon::{self, Basis, DEPTHS, ReedSolomonCode, Strength};
use spacefec_model::links::tm::block_receiver::{BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::matching::Matcher;
use spacefec_model::options::{Choice, Options};
use spacefec_model::soft::{self, Scaler};
use spacefec_model::stream::{Frame, Receiver, transmit};
use spacefec_model::symbols::{Symbols, pack_all};
use spacefec_model::vector::Avx2;

/// A seeded generator for each round. The whole sweep has ten times as many.
fn rounds(sample: u64) -> impl Iterator<Item = (usize, Pcg64Mcg)> {
    let whole = std::env::var_os("SPACEFEC_EVIDENCE").is_some();
    (0..if whole { 10 * sample } else { sample }).map(|n| (n as usize, Pcg64Mcg::seed_from_u64(n)))
}

fn bytes(rng: &mut impl Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.r#gen()).collect()
}

fn one_of<T: Copy>(rng: &mut impl Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

/// Cuts a stream into pieces of every size.
fn pieces<'a, T>(rng: &mut impl Rng, mut stream: &'a [T]) -> Vec<&'a [T]> {
    let mut pieces = Vec::new();
    while !stream.is_empty() {
        let most = one_of(rng, &[3, 300, 30_000]).min(stream.len());
        pieces.extend(stream.split_off(..rng.gen_range(0..=most)));
    }
    pieces
}

/// Or else the tests below would compare the plain decoders with themselves.
#[test]
fn a_processor_with_avx2_uses_it() {
    #[cfg(target_arch = "x86_64")]
    let expected = is_x86_feature_detected!("avx2") && std::env::var("SPACEFEC_NO_AVX2").is_err();
    #[cfg(not(target_arch = "x86_64"))]
    let expected = false;
    assert_eq!(Avx2::detect().is_some(), expected);
}

#[test]
fn bits_are_packed_and_unpacked_as_one_by_one() {
    for (length, mut rng) in rounds(100) {
        let data = bytes(&mut rng, length);
        let (sent, mut symbols, mut packed) = (Symbols::from(&data[..]), vec![7], vec![7]);
        soft::unpack(&data, &mut symbols);
        assert_eq!(symbols[1..], sent.to_soft(32));
        pack_all(&sent.iter().chain([true; 7]).collect::<Vec<_>>(), &mut packed);
        assert_eq!(packed[1..], data);
        assert_eq!(soft::signs(&symbols[1..]), data);
    }
    assert_eq!(soft::signs(&[1, 0, -1, 127]), [0b1001_0000]);
    let mut symbols = Vec::new();
    assert!(soft::from_bits(&[1, 0], &mut symbols) && !soft::from_bits(&[1, 2], &mut symbols));
    assert_eq!(symbols, [32, -32]);
}

#[test]
fn viterbi_decides_alike_and_as_soon() {
    for (round, mut rng) in rounds(200) {
        let code = ConvolutionalCode::new(Rate::Half, one_of(&mut rng, Order::ALL)).unwrap();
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
        let mut fast = viterbi::Decoder::new(code, precision);
        let mut plain = viterbi::Decoder::plain(code, precision);
        let (mut got, mut expected) = (Vec::new(), Vec::new());
        for piece in pieces(&mut rng, symbols.as_chunks().0) {
            fast.steps(piece, &mut got);
            piece.iter().for_each(|&step| plain.step(step, &mut expected));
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
        let counts = reed_solomon::Decoder::plain(code).decode(&mut expected);
        assert_eq!(reed_solomon::Decoder::new(code).decode(&mut got), counts, "round {round}");
        assert_eq!(got, expected, "round {round}");
    }
}

#[test]
fn ldpc_gives_the_same_message_after_the_same_iterations() {
    for code in LdpcCode::ALL {
        let options = Options::from_flags("--iterations 25");
        let settings = DecoderSettings::from_options(code, &options).unwrap();
        let (mut fast, mut plain) = (ldpc::Decoder::new(settings), ldpc::Decoder::plain(settings));
        let (encoder, mut outcomes) = (ldpc::Encoder::new(code), [0; 2]);
        for (round, mut rng) in rounds(6 + 30_000 / code.message_bits() as u64) {
            let mut sent = Symbols::default();
            encoder.encode(&bytes(&mut rng, code.message_bytes()), &mut sent);
            let rate = code.message_bits() as f64 / sent.len() as f64;
            let soft =
                Channel::new(Noise::at_ebn0((round % 6) as f64, rate), rng.r#gen()).soft(&sent);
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
fn patterns_match_alike() {
    for (round, mut rng) in rounds(200) {
        let length = rng.gen_range(1..=255);
        let patterns: Vec<Vec<bool>> =
            (0..2).map(|_| (0..length).map(|_| rng.r#gen()).collect()).collect();
        let (mut fast, mut plain) = (Matcher::new(patterns.clone()), Matcher::plain(patterns));
        let bits: Vec<bool> = (0..2000).map(|_| rng.r#gen()).collect();
        for piece in pieces(&mut rng, &bits) {
            assert_eq!(fast.search(piece), plain.search(piece), "round {round}");
        }
    }
}

#[test]
fn bytes_and_floats_are_scaled_alike() {
    for (round, mut rng) in rounds(200) {
        // Stretches of many levels, silence among them.
        let mut stream = Vec::new();
        while stream.len() < 5000 {
            let (mask, length) =
                (one_of(&mut rng, &[0, 1, 0x0F, 0x80, 0xFF]), rng.gen_range(0..900));
            stream.extend(bytes(&mut rng, length).iter().map(|byte| byte & mask));
        }
        let value = |&byte: &u8| {
            let odd = [f32::NAN, f32::MAX, 1e-42].get(usize::from(byte ^ 0x55)).copied();
            odd.unwrap_or(f32::from(byte as i8) * 1e-3)
        };
        let (mut fast, mut plain) = (Scaler::default(), Scaler::plain());
        let (mut got, mut expected) = (Vec::new(), Vec::new());
        for piece in pieces(&mut rng, &stream) {
            let floats: Vec<f32> = piece.iter().map(value).collect();
            for (scaler, out) in [(&mut fast, &mut got), (&mut plain, &mut expected)] {
                match round % 3 {
                    0 => scaler.push_i8(piece, out),
                    1 => scaler.push_u8(piece, out),
                    _ => scaler.push(&floats, out),
                }
            }
            assert_eq!(got.len(), expected.len(), "round {round}");
        }
        fast.finish(&mut got);
        plain.finish(&mut expected);
        assert_eq!(got, expected, "round {round}");
    }
}

/// A pass with noise, fades, slips, inversions, crossed rails, dead stretches and constant frames.
fn troubled_pass(link: &Settings, rng: &mut impl Rng) -> Vec<i8> {
    let mut pass = Vec::new();
    for _ in 0..4 {
        let frame = |_| match rng.gen_range(0..8) {
            0 => vec![0; link.frame_bytes()],
            1 => link.marker().iter().copied().cycle().take(link.frame_bytes()).collect(),
            _ => bytes(rng, link.frame_bytes()),
        };
        let frames: Vec<Vec<u8>> = (0..6).map(frame).collect();
        let sent = transmit(&mut TmTransmitter::new(link), &frames).unwrap();
        let sigma = one_of(rng, &[0.01, 0.35, 0.45, 0.6, 0.8]);
        let mut symbols = Channel::new(Noise::Gaussian(sigma), rng.r#gen()).soft(&sent);
        for _ in 0..rng.gen_range(0..3) {
            let (at, most) = (rng.gen_range(0..symbols.len()), one_of(rng, &[4, 200, 3000]));
            let end = symbols.len().min(at + rng.gen_range(0..most));
            match rng.gen_range(0..6) {
                0 => drop(symbols.drain(at + 1..end.max(at + 1))),
                1 => symbols[at..end].fill(one_of(rng, &[0, 32, i8::MIN])),
                2 => symbols[at..].iter_mut().for_each(|s| *s = s.saturating_neg()),
                3 => symbols[at..].iter_mut().step_by(2).for_each(|s| *s = s.saturating_neg()),
                4 => symbols[at..].chunks_mut(2).for_each(<[i8]>::reverse),
                _ => drop(symbols.splice(at..at, noise_alone(end - at, rng.r#gen()))),
            }
        }
        pass.extend(symbols);
        pass.extend(noise_alone(one_of(rng, &[0, 1, 16, 64, 5001]), rng.r#gen()));
    }
    pass
}

/// The frames, on which both receivers must agree after every piece of a troubled pass.
fn agreed(fast: &mut dyn Receiver, plain: &mut dyn Receiver, pass: &[&[i8]], flags: &str) -> usize {
    let (mut got, mut expected): (Vec<Frame>, Vec<Frame>) = Default::default();
    for piece in pass {
        fast.push(piece, &mut got).unwrap();
        plain.push(piece, &mut expected).unwrap();
        assert_eq!(got.len(), expected.len(), "{flags}");
    }
    fast.finish(&mut got).unwrap();
    plain.finish(&mut expected).unwrap();
    assert!(got == expected, "{flags}");
    got.len()
}

#[test]
fn the_receiver_gives_the_same_frames_as_soon() {
    let (mut frames, mut sent) = (0, 0);
    for (_, mut rng) in rounds(400) {
        let flags = [
            &["--rs 223", "--rs 239 --interleave 2 --frame-bytes 60", "--frame-bytes 40 --fecf"][..],
            &[
                "",
                "",
                "--conv 1/2",
                "--conv 1/2",
                "--conv 2/3",
                "--conv 3/4",
                "--conv 5/6",
                "--conv 7/8",
            ],
            &["", "", "--modulation qpsk", "--modulation oqpsk"],
            &["", "", "--nrz-m", "--randomizer none"],
            &["", "", "--asm EB90", "--asm 034776C7272895B0FCB88938D8D76A4F"],
            &["", "", "--soft-bits 4 --traceback 128", "--search-errors 6 --flywheel 0"],
        ];
        let flags = flags.map(|choices| one_of(&mut rng, choices)).join(" ");
        let options = Options::from_flags(&flags);
        let Ok(link) = Settings::new(&options) else { continue };
        let settings = ReceiverSettings::new(&link, &options).unwrap();
        let pass = troubled_pass(&link, &mut rng);
        let (mut fast, mut plain) = (TmReceiver::new(&settings), TmReceiver::plain(&settings));
        frames += agreed(&mut fast, &mut plain, &pieces(&mut rng, &pass), &flags);
        sent += 24;
    }
    assert!(sent > 7000 && 2 * frames > sent, "{frames} of {sent}");
}

#[test]
fn the_block_receiver_gives_the_same_frames_as_soon() {
    let (mut frames, mut sent) = (0, 0);
    for (_, mut rng) in rounds(60) {
        let codes = [
            "--ldpc 1/2 --frame-bytes 128",
            "--ldpc 4/5 --frame-bytes 128",
            "--ldpc 7/8",
            "--ldpc 2/3 --slice-bytes 128 --slices 3 --frame-bytes 300",
            "--turbo 1/6 --frame-bytes 223",
        ];
        let flags = [
            &codes[..],
            &["", "--modulation qpsk", "--modulation oqpsk"],
            &["", "--randomizer none"],
            &["", "", "--search-errors 12 --flywheel 1"],
        ];
        let flags = flags.map(|choices| one_of(&mut rng, choices)).join(" ");
        let options = Options::from_flags(&flags).with("iterations", 1);
        let Ok(link) = Settings::new(&options) else { continue };
        let settings = BlockReceiverSettings::new(&link, &options).unwrap();
        let pass = troubled_pass(&link, &mut rng);
        let (mut fast, mut plain) =
            (BlockReceiver::new(&settings), BlockReceiver::plain(&settings));
        frames += agreed(&mut fast, &mut plain, &pieces(&mut rng, &pass), &flags);
        sent += 24;
    }
    assert!(sent > 1000 && 2 * frames > sent, "{frames} of {sent}");
}
