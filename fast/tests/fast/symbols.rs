//! Packing, matching and scaling.

use rand::Rng;
use spacefec_fast::Fast;
use spacefec_fast::matching::Matcher;
use spacefec_fast::symbols::{pack_all, unpack};
use spacefec_model::parts::Plain;
use spacefec_model::soft::{self, Scaler};
use spacefec_model::symbols::Symbols;

use crate::{bytes, one_of, pieces, rounds};

#[test]
fn bits_are_packed_and_unpacked_as_one_by_one() {
    for (length, mut rng) in rounds(100) {
        let data = bytes(&mut rng, length);
        let (sent, mut symbols, mut packed) = (Symbols::from(&data[..]), vec![7], vec![7]);
        unpack(&data, &mut symbols);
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
        let (mut fast, mut plain) = (Scaler::new(&Fast), Scaler::new(&Plain));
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

#[test]
fn noise_has_the_distribution_of_the_models_channel() {
    use spacefec_model::channel::{Channel, Noise};
    use spacefec_model::symbols::Symbols;

    for ((round, mut rng), sigma) in rounds(4).zip([0.01, 0.3, 0.8, 5.0].into_iter().cycle()) {
        let (noise, sent) = (Noise::Gaussian(sigma), Symbols::from(&bytes(&mut rng, 200_000)[..]));
        let counts = |soft: Vec<i8>| {
            let mut counts = [0.0_f64; 512];
            let bin = |(symbol, one): (i8, bool)| 2 * usize::from(symbol as u8) + usize::from(one);
            soft.into_iter().zip(sent.iter()).for_each(|pair| counts[bin(pair)] += 1.0);
            counts
        };
        let got = counts(spacefec_fast::noise::soft(noise, rng.r#gen(), &sent));
        for (got, expected) in
            got.into_iter().zip(counts(Channel::new(noise, rng.r#gen()).soft(&sent)))
        {
            assert!((got - expected).abs() <= 5.0 * (got + expected).sqrt(), "round {round}");
        }
    }
}
