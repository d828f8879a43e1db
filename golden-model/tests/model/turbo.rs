//! The turbo encoder against the standard's figures, and both decoders against the encoder.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::turbo::permutation::permutation;
use spacefec_model::codes::turbo::{
    Decoder, DecoderSettings, Encoder, MOST_CONFIDENT, Rate, TurboCode,
};
use spacefec_model::options::{Choice, Options};
use spacefec_model::symbols::Symbols;

fn encode(code: TurboCode, frame: &[u8]) -> Symbols {
    let mut codeblock = Symbols::default();
    Encoder::new(code).encode(frame, &mut codeblock);
    codeblock
}

fn decoders(code: TurboCode, flags: &str) -> [Decoder; 2] {
    let settings = DecoderSettings::new(code, &Options::from_flags(flags)).unwrap();
    [Decoder::new(settings), Decoder::fixed_point(settings)]
}

#[test]
fn the_permutation_moves_every_bit_once_and_starts_as_the_formula_says() {
    for bytes in TurboCode::FRAME_BYTES {
        let mut places = permutation(8 * bytes);
        assert_eq!(places[..4], [4 - 1, 171 - 1, 300 - 1, 467 - 1]);
        places.sort_unstable();
        assert!(places.into_iter().eq(0..8 * bytes));
    }
}

#[test]
fn codeblocks_have_the_lengths_of_table_4_2() {
    let table = [[3576, 5364, 7152, 10728], [17848, 26772, 35696, 53544]];
    for (bytes, lengths) in [223, 1115].into_iter().zip(table) {
        for (&rate, length) in Rate::ALL.iter().zip(lengths) {
            let code = TurboCode::new(rate, bytes).unwrap();
            assert_eq!(encode(code, &vec![0xA5; bytes]).len(), length);
        }
    }
}

/// Each line's response to a single one is its connection vector divided by G0.
#[test]
fn a_single_one_gives_the_impulse_responses_of_the_connection_vectors() {
    let mut frame = [0; 223];
    frame[0] = 0x80;
    let codeblock = encode(TurboCode::new(Rate::Sixth, 223).unwrap(), &frame);
    let line =
        |line: usize| (0..8).fold(0, |bits, t| bits << 1 | u8::from(codeblock.get(6 * t + line)));
    assert_eq!([0, 1, 2, 3].map(line), [0b1000_0000, 0b1100_1101, 0b1011_0101, 0b1110_1011]);
}

#[test]
fn both_decoders_correct_every_code_a_little_above_its_threshold() {
    let mut random = Pcg64::seed_from_u64(1);
    for (&rate, ebn0_db) in Rate::ALL.iter().zip([1.8, 1.2, 0.9, 0.7]) {
        for bytes in TurboCode::FRAME_BYTES {
            let code = TurboCode::new(rate, bytes).unwrap();
            let frame: Vec<u8> = (0..bytes).map(|_| random.r#gen()).collect();
            let noise = Noise::at_ebn0(ebn0_db, 1.0 / code.symbols_per_bit() as f64);
            let soft = Channel::new(noise, random.r#gen()).soft(&encode(code, &frame));
            for mut decoder in decoders(code, "") {
                let mut decoded = Vec::new();
                let outcome = decoder.decode(&soft, &mut decoded);
                assert_eq!(decoded, frame, "{code:?}");
                assert!(
                    outcome.converged() && (2..10).contains(&outcome.iterations),
                    "{outcome:?}"
                );
            }
        }
    }
}

#[test]
fn a_clean_codeblock_stops_at_once_unless_all_iterations_are_asked_for() {
    let code = TurboCode::new(Rate::Third, 223).unwrap();
    let soft = encode(code, &[0x3C; 223]).to_soft(127);
    for (flags, iterations) in [("", 1..=2), ("--iterations 4 --all-iterations", 4..=4)] {
        for mut decoder in decoders(code, flags) {
            let mut frame = Vec::new();
            let outcome = decoder.decode(&soft, &mut frame);
            assert!(iterations.contains(&outcome.iterations), "{outcome:?}");
            assert_eq!(outcome.confidence, MOST_CONFIDENT);
            assert_eq!(frame, [0x3C; 223]);
        }
    }
}

#[test]
fn noise_and_erasures_give_no_confidence() {
    for &rate in Rate::ALL {
        let code = TurboCode::new(rate, 223).unwrap();
        let symbols = code.codeblock_symbols();
        for mut decoder in decoders(code, "") {
            for soft in [noise_alone(symbols, 3), vec![0; symbols]] {
                assert_eq!(decoder.decode(&soft, &mut Vec::new()).confidence, 0);
            }
        }
    }
}
