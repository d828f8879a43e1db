//! The self-tests on the chip: they pass, and they can fail.

use spacefec_board::check::{Tally, self_test};
use spacefec_board::host::{Session, Simulated};

use crate::{assemble, fastest, wait};

const GOOD_LED: u8 = 1 << 3;
const BAD_LED: u8 = 1 << 5;

/// The two LEDs of the verdict after power-up without a host, and then a host's tally.
fn run(name: &str, flags: &str, frames: u64) -> (u8, Tally) {
    let assembly = assemble(name, flags, fastest());
    let mut board = Simulated::verilator(&assembly).unwrap();
    wait(&mut board, 30_000);
    let leds = board.leds() & (GOOD_LED | BAD_LED);
    let mut session = Session::open(&mut board, &assembly, true).unwrap();
    (leds, self_test(&mut session, frames, &|_| {}).unwrap())
}

#[test]
fn the_telecommand_self_test_corrects_a_bit_in_every_codeblock_and_fails_with_two() {
    let passed = Tally { frames: 70, failed: 0, corrected: 70 * 8 };
    assert_eq!(run("tc-self-test", "", 70), (GOOD_LED, passed));
    let (leds, tally) = run("tc-self-test", "--errors 2", 5);
    assert_eq!((leds & GOOD_LED, tally.frames - tally.failed), (0, 0));
}

#[test]
fn the_telemetry_self_test_corrects_16_bytes_in_every_codeword() {
    let passed = Tally { frames: 20, failed: 0, corrected: 20 * 16 };
    assert_eq!(run("tm-self-test", "", 20), (GOOD_LED, passed));
}

#[test]
fn the_telemetry_self_test_fails_with_17() {
    let failed = Tally { frames: 3, failed: 3, corrected: 0 };
    assert_eq!(run("tm-self-test", "--errors 17", 3), (BAD_LED, failed));
}

#[test]
fn a_self_test_passes_in_rust_hdl_too() {
    let assembly = || assemble("tc-self-test", "", fastest());
    let mut board = Simulated::rust_hdl(assembly()).unwrap();
    let mut session = Session::open(&mut board, &assembly(), true).unwrap();
    let passed = Tally { frames: 3, failed: 0, corrected: 24 };
    assert_eq!(self_test(&mut session, 3, &|_| {}).unwrap(), passed);
}
