//! The Golay cores against the model, and every error pattern through the exported Verilog.

use spacefec_gateware::catalogue::Spec;
use spacefec_model::codes::golay;
use spacefec_sim::{Beat, Driver, Engine, regress, sample};

fn run(core: &str, input: impl IntoIterator<Item = u32>) -> Vec<Beat> {
    let design = Spec::of(core, "").design();
    let (mut driver, mut out) = (Driver::new(design, Engine::Verilator).unwrap(), Vec::new());
    let beats = input.into_iter().map(|data| Beat { data: data.into(), ..Beat::default() });
    driver.feed(beats, 10, &mut out).unwrap();
    driver.drain(10, &mut out).unwrap();
    assert!(out.windows(2).all(|pair| pair[1].cycle == pair[0].cycle + 1), "not a word a clock");
    out.into_iter().map(|taken| taken.beat).collect()
}

#[test]
fn both_cores_agree_on_every_engine() {
    regress("golay-encoder", "", 12);
    regress("golay-decoder", "", 12);
}

#[test]
fn every_word_is_encoded() {
    let codewords = run("golay-encoder", 0..4096).into_iter().map(|beat| beat.data as u32);
    assert!(codewords.eq((0..4096).map(golay::encode)));
}

#[test]
fn every_pattern_of_three_errors_is_corrected_and_of_four_flagged() {
    let patterns: Vec<u32> = (0..=4).flat_map(golay::error_patterns).collect();
    assert_eq!(patterns.len(), 2325 + 10626);
    // Each pattern meets 16 words in CI, and 256 in a whole sweep.
    for round in sample(0..256, 16) {
        let word = |index: usize| ((index * 1237 + round * 16) % 4096) as u16;
        let received =
            patterns.iter().enumerate().map(|(at, errors)| golay::encode(word(at)) ^ errors);
        let out = run("golay-decoder", received);
        assert_eq!(out.len(), patterns.len());
        for (at, (beat, errors)) in out.iter().zip(&patterns).enumerate() {
            let expected = match errors.count_ones() {
                4 => (u128::from(word(at)) ^ u128::from(errors >> 12), 1),
                count => (word(at).into(), u64::from(count) << 1),
            };
            assert_eq!((beat.data, beat.user), expected, "errors {errors:06x}");
        }
    }
}
