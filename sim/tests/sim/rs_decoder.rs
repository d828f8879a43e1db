//! `rs-decoder` against the model, failed codewords included.

use spacefec_gateware::catalogue::Spec;
use spacefec_model::links::tm::reed_solomon_code;
use spacefec_sim::{info_bits_per_clock, pairwise, regress, sample};

#[test]
fn the_default_core_equals_the_model() {
    regress("rs-decoder", "", 24);
}

#[test]
fn a_shortened_interleaved_core_equals_the_model() {
    regress("rs-decoder", "--rs 239 --interleave 3 --frame-bytes 60 --basis conventional", 24);
}

#[test]
fn every_strength_depth_and_fill_equals_the_model() {
    let depths = [1, 2, 3, 4, 5, 8].map(|depth| format!("--interleave {depth}"));
    let axes: [&[&str]; 4] = [
        &depths.each_ref().map(String::as_str),
        &["--rs 223", "--rs 239"],
        &["", "--basis conventional"],
        &["", "--frame-bytes 120"],
    ];
    for flags in sample(
        pairwise(&axes, |options| {
            reed_solomon_code(options, spacefec_model::links::tm::RS).is_ok()
        }),
        1,
    ) {
        regress("rs-decoder", &flags, 8);
    }
}

#[test]
fn it_takes_a_byte_a_clock_with_sixteen_errors_in_every_codeword() {
    let bits = info_bits_per_clock(&Spec::of("rs-decoder", "")).unwrap();
    assert!((bits - 8.0 * 223.0 / 255.0).abs() < 1e-9, "{bits}");
}
