//! The Proximity-1 cores against the model, on every engine, under stalls and resets.

use spacefec_sim::{regress, whole_sweep};

/// CI runs the first `usual` of the cases.
fn check(core: &str, usual: usize, cases: &[(&str, usize)]) {
    for (flags, frames) in &cases[..if whole_sweep() { cases.len() } else { usual }] {
        regress(core, flags, *frames);
    }
}

#[test]
fn the_transmitter_sends_what_the_model_sends() {
    let cases = [
        ("--switchable --width 16 --acquisition-bytes 7 --idle-bytes 3 --max-frame-bytes 70", 24),
        ("--code conv --continuous --width 2 --max-frame-bytes 64", 24),
        ("--width 1 --acquisition-bytes 0 --tail-bytes 0 --max-frame-bytes 5", 48),
        ("--switchable --continuous --code ldpc --idle-bytes 5 --max-frame-bytes 100", 24),
        ("--max-frame-bytes 3000 --truncated-bytes 6", 24),
    ];
    check("prox1-tx", 2, &cases);
}

#[test]
fn the_uncoded_receiver_gives_what_the_model_gives() {
    let cases = [
        ("--width 2 --truncated-bytes 6 --max-frame-bytes 120", 150),
        ("--input-buffer 16", 300),
        ("--max-frame-bytes 65536", 12),
    ];
    check("prox1-rx", 1, &cases);
}

#[test]
fn the_convolutional_receiver_gives_what_the_model_gives() {
    let cases = [
        ("--code conv --width 2 --max-frame-bytes 60", 8),
        ("--code conv --soft-bits 3 --traceback 64 --max-frame-bytes 300", 24),
    ];
    check("prox1-rx", 1, &cases);
}

#[test]
fn the_ldpc_receiver_gives_what_the_model_gives() {
    let cases = [
        ("--code ldpc --iterations 3 --input-buffer 2048 --max-frame-bytes 40", 2),
        ("--code ldpc --iterations 4 --width 2 --max-frame-bytes 200", 8),
    ];
    check("prox1-rx", 1, &cases);
}
