//! The turbo cores against the model on every engine.

use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::codes::turbo::TurboDecoder;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::options::Options;
use spacefec_sim::{info_bits_per_clock, pairwise, regress, sample, whole_sweep};

const RATES: &[&str] = &["--turbo 1/2", "--turbo 1/3", "--turbo 1/4", "--turbo 1/6"];
const LENGTHS: &[&str] =
    &["--frame-bytes 223", "--frame-bytes 446", "--frame-bytes 892", "--frame-bytes 1115"];

fn bits_per_clock(core: &str, flags: &str) -> f64 {
    info_bits_per_clock(&Spec::of(core, flags)).unwrap()
}

#[test]
fn the_encoder_equals_the_model_at_every_rate_length_and_width() {
    let widths = &["--width 1", "--width 2", "--width 8", "--width 16"];
    for flags in sample(pairwise(&[RATES, LENGTHS, widths], |_| true), 2) {
        regress("turbo-encoder", &flags, 3);
    }
}

#[test]
fn the_encoder_takes_the_next_frame_while_it_sends_the_last() {
    assert!((bits_per_clock("turbo-encoder", "") - 1784.0 / 1789.0).abs() < 1e-4);
}

#[test]
fn the_decoder_equals_the_model_on_frames_that_stop_early_and_frames_that_fail() {
    regress("turbo-decoder", "--iterations 3", 4);
}

#[test]
fn the_decoder_equals_the_model_at_every_rate_length_and_precision() {
    let cases = [
        "--turbo 1/6 --frame-bytes 223 --soft-bits 6 --iterations 2",
        "--turbo 1/3 --frame-bytes 446 --soft-bits 4 --iterations 2 --all-iterations",
        "--turbo 1/4 --frame-bytes 892 --iterations 2",
        "--turbo 1/2 --frame-bytes 1115 --soft-bits 6 --iterations 2",
    ];
    // Only the shortest frames are quick enough for CI.
    let (cases, frames) = if whole_sweep() { (&cases[..], 4) } else { (&cases[..1], 3) };
    cases.iter().for_each(|flags| regress("turbo-decoder", flags, frames));
}

#[test]
fn the_decoder_takes_the_clocks_that_it_states() {
    let clocks = 1784.0 / bits_per_clock("turbo-decoder", "--iterations 1");
    let options = Options::from_flags("--iterations 1");
    let settings = spacefec_gateware::codes::turbo::DecoderSpec::read(&options);
    let stated = TurboDecoder::most_clocks_per_block(settings.unwrap().0);
    assert_eq!(clocks.round() as usize, stated);
}
