//! The LDPC cores with wide ports, and the parallel encoder.

use spacefec_gateware::catalogue::Spec;
use spacefec_model::options::Options;
use spacefec_sim::{Load, Stalls, regress, sample};

use crate::ldpc::{on_verilator, varied};

fn stalled(index: usize, frames: usize) -> Load {
    Load { stalls: Stalls::MATRIX[index % Stalls::MATRIX.len()], ..varied(frames) }
}

#[test]
fn the_parallel_encoder_agrees_on_every_engine() {
    regress("ldpc-encoder", "--lanes max --width 16 --frame-width 2", 8);
    regress(
        "tm-tx",
        "--ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 51 --lanes max --width 32 --frame-width 8",
        12,
    );
}

#[test]
fn wide_transmitters_equal_the_model() {
    let usual = "--ldpc 7/8 --lanes max --width 16 --frame-width 2";
    let others = [
        "--ldpc 7/8 --slice-bytes 892 --slices 2 --frame-bytes 1115 --lanes max --width 32 --frame-width 4",
        "--ldpc 4/5 --frame-bytes 128 --lanes max --width 8 --split-phase",
        "--ldpc 2/3 --frame-bytes 512 --lanes max --width 2 --frame-width 8 --randomizer 131071",
        "--ldpc 1/2 --slice-bytes 128 --frame-bytes 1 --width 32",
        "--ldpc 1/2 --frame-bytes 128 --width 1 --frame-width 4 --randomizer none",
    ];
    for (index, flags) in [usual].into_iter().chain(sample(others, 2)).enumerate() {
        on_verilator("tm-tx", flags, stalled(index, 24));
    }
}

#[test]
fn the_serial_decoder_has_wide_ports_too() {
    regress("ldpc-decoder", "--code ldpc128 --iterations 5 --width 16 --frame-width 4", 8);
}

#[test]
fn what_a_wide_core_lacks_is_refused_by_name() {
    for (core, flags, named) in [
        ("tm-tx", "--ldpc 7/8 --lanes max --idle-frames", "--idle-frames"),
        ("tm-tx", "--ldpc 7/8 --width 32 --asm 1ACF", "--asm"),
        ("tm-tx", "--ldpc 7/8 --lanes all", "or max"),
        ("tm-tx", "--rs 223 --width 32", "needs --ldpc"),
        ("tm-tx", "--rs 223 --frame-width 2", "needs --ldpc"),
        ("ldpc-decoder", "--ldpc 4/5 --lanes 120", "or 16, or max"),
    ] {
        let refusal = Spec::new(core, &Options::from_flags(flags)).expect_err(flags).to_string();
        assert!(refusal.contains(named), "{flags}: {refusal}");
    }
}
