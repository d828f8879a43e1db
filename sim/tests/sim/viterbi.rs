//! `viterbi-decoder` against the model, wrong decisions included.

use spacefec_model::links::tm::convolutional_code;
use spacefec_sim::{pairwise, regress, sample};

#[test]
fn the_default_core_equals_the_model() {
    regress("viterbi-decoder", "--width 2", 12);
}

#[test]
fn a_punctured_core_with_its_queue_equals_the_model() {
    regress("viterbi-decoder", "--conv 7/8 --width 2 --soft-bits 3 --traceback 34", 6);
}

#[test]
fn every_rate_order_and_precision_equals_the_model() {
    let axes: [&[&str]; 4] = [
        &[
            "--conv-order ccsds-uninverted",
            "--conv-order nasa-dsn",
            "--conv-order nasa-dsn-uninverted",
            "--conv 2/3",
            "--conv 3/4",
            "--conv 5/6",
            "--conv 7/8",
        ],
        &["--width 1", "--width 2"],
        &["", "--soft-bits 3", "--soft-bits 8"],
        &["", "--traceback 32", "--traceback 172"],
    ];
    let half = spacefec_model::links::tm::CONV.or("1/2");
    for flags in sample(pairwise(&axes, |o| convolutional_code(o, half).is_ok()), 1) {
        regress("viterbi-decoder", &flags, 4);
    }
}
