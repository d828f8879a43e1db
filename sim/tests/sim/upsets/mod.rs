//! The upset campaign of `docs/evidence/upsets.md`: no flipped flip-flop leaves a link's end hung
//! or misaligned. The tests take a sample of eight cores, and `evidence/upsets.sh` all of each.

mod campaign;
mod frame_layer;
mod links;
mod rig;
mod synthesized;
mod target;
mod traffic;
mod uncorrectable;

use campaign::{Extent, Maker};
use spacefec_sim::whole_sweep;
use target::exported;

const SAMPLE: Extent = Extent { per_bit: 0, per_register: 1, registers: 250, named: "" };

fn recovers(core: &str, flags: &str, maker: Maker, whole: Extent) {
    let extent = if whole_sweep() { whole } else { SAMPLE };
    let report =
        campaign::run(core, flags, maker, extent, &|design| exported(design, str::to_owned));
    let (all, each) = (report.flip_flops, extent.per_bit);
    println!("\n| `{core} {flags}` | {all} | {each} | {report} |\n{}", report.worst());
    assert!(report.failures.is_empty(), "{core} {flags} does not recover: {:#?}", report.failures);
}

/// A test for each line: the core, the upsets of each flip-flop and register, and the flags.
macro_rules! campaigns {
    ($($(#[$mark:meta])* $test:ident: $core:ident, $bit:literal, $register:literal, $flags:expr;)*) => {$(
        #[test]
        $(#[$mark])*
        fn $test() {
            let whole = Extent { per_bit: $bit, per_register: $register, registers: usize::MAX, ..SAMPLE };
            recovers(&stringify!($core).replace('_', "-"), $flags, links::$core, whole);
        }
    )*};
}

const CH7_PLAIN: &str =
    "--tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048";
const CH7_FULL: &str = "--tp-bytes 128 --content ethernet,ch11,tmns --max-ep-bytes 100 \
    --max-packet-bytes 256 --ep-crc plain --pcm 12,tp --pcm-crc ccitt --rnrz-l";

campaigns! {
    tm_tx_concatenated: tm_tx, 2, 8, "--rs 223 --interleave 5 --conv 1/2 --width 16";
    #[ignore = "evidence"]
    tm_tx_idle_frames: tm_tx, 2, 8, "--rs 239 --frame-bytes 100 --conv 3/4 --nrz-m --idle-frames --fecf";
    #[ignore = "evidence"]
    tm_tx_turbo: tm_tx, 1, 4, "--turbo 1/2 --frame-bytes 223 --width 16";
    #[ignore = "evidence"]
    tm_tx_ldpc: tm_tx, 1, 4, "--ldpc 1/2 --frame-bytes 128";
    #[ignore = "evidence"]
    tm_tx_sliced: tm_tx, 1, 4, "--ldpc 1/2 --slice-bytes 128 --frame-bytes 200";
    #[ignore = "evidence"]
    tm_tx_bypass: tm_tx, 1, 4, "--rs 223 --conv 1/2 --bypass";
    #[ignore = "evidence"]
    tm_rx_concatenated: tm_rx, 1, 2, "--rs 223 --interleave 5 --conv 1/2 --width 2";
    tm_rx_shortened: tm_rx, 2, 4, "--rs 239 --interleave 2 --frame-bytes 128 --conv 1/2 --width 2";
    #[ignore = "evidence"]
    tm_rx_reed_solomon: tm_rx, 1, 2, "--rs 223";
    #[ignore = "evidence"]
    tm_rx_punctured: tm_rx, 1, 2, "--rs none --frame-bytes 100 --fecf --conv 3/4 --nrz-m --width 2";
    #[ignore = "evidence"]
    tm_rx_uncoded: tm_rx, 4, 16, "--rs none --frame-bytes 200 --fecf";
    #[ignore = "evidence"]
    tm_rx_turbo: tm_rx, 1, 2, "--turbo 1/2 --frame-bytes 223 --fecf";
    #[ignore = "evidence"]
    tm_rx_ldpc: tm_rx, 0, 2, "--ldpc 1/2 --frame-bytes 128";
    #[ignore = "evidence"]
    tm_tx_switchable: tm_tx, 2, 8, "--rs 239 --interleave 2 --frame-bytes 60 --conv 3/4 --switchable --max-frame-bytes 100 --idle-frames --divider 2";
    #[ignore = "evidence"]
    tm_framer_channels: tm_framer, 2, 8, "--frame-bytes 60 --fecf --ocf --channels 2 --max-packet-bytes 128";
    #[ignore = "evidence"]
    tc_deframer_plain: tc_deframer, 4, 16, "--fecf --max-frame-bytes 64";
    #[ignore = "evidence"]
    tc_deframer_segments: tc_deframer, 2, 8, "--fecf --max-frame-bytes 40 --segments --deliver packets --channels 2 --max-packet-bytes 128";
    #[ignore = "evidence"]
    transponder_downlink: transponder, 1, 2, "--rs 239 --frame-bytes 40 --fecf --max-frame-bytes 64 --max-packet-bytes 64 --idle-wait 1 --bus none";
    #[ignore = "evidence"]
    tc_rx_inputs: tc_rx, 4, 16, "--inputs 2";
    tc_tx_bch: tc_tx, 32, 128, "--randomizer 255";
    #[ignore = "evidence"]
    tc_tx_plop: tc_tx, 16, 64, "--plop 2 --nrz-m";
    #[ignore = "evidence"]
    tc_tx_ldpc: tc_tx, 8, 32, "--code ldpc128";
    tc_rx_bch: tc_rx, 32, 128, "--mode sec --randomizer 255";
    #[ignore = "evidence"]
    tc_rx_ldpc: tc_rx, 1, 4, "--code ldpc128";
    prox1_tx_convolutional: prox1_tx, 4, 16, "--code conv --continuous --width 2";
    #[ignore = "evidence"]
    prox1_tx_switchable: prox1_tx, 1, 4, "--code ldpc --switchable";
    prox1_rx_uncoded: prox1_rx, 4, 16, "--width 2";
    #[ignore = "evidence"]
    prox1_rx_convolutional: prox1_rx, 1, 2, "--code conv --width 2";
    #[ignore = "evidence"]
    prox1_rx_ldpc: prox1_rx, 0, 2, "--code ldpc";
    ch7_tx_plain: ch7_tx, 2, 8, CH7_PLAIN;
    #[ignore = "evidence"]
    ch7_tx_minor_frames: ch7_tx, 1, 4, CH7_FULL;
    ch7_rx_plain: ch7_rx, 1, 4, CH7_PLAIN;
    #[ignore = "evidence"]
    ch7_rx_minor_frames: ch7_rx, 1, 4, CH7_FULL;
    #[ignore = "evidence"]
    ch7_rx_without_a_crc: ch7_rx, 1, 4, "--tp-bytes 128 --content ip --max-packet-bytes 256 --pcm 3,tp";
}

/// The failures of a sample of a core whose export has been edited.
fn failures(core: &str, flags: &str, maker: Maker, edit: fn(&str) -> String) -> String {
    format!(
        "{:?}",
        campaign::run(core, flags, maker, SAMPLE, &|design| exported(design, edit)).failures
    )
}

#[test]
fn a_core_whose_watchdog_never_expires_is_found_hung() {
    let edit = |text: &str| text.replace("assign expired = ", "assign expired = 1'b0 & ");
    let failures = failures("prox1-rx", "--width 2", links::prox1_rx, edit);
    assert!(failures.contains("flushing_q") && failures.contains("hung"), "{failures}");
}

#[test]
fn a_core_that_never_restarts_its_buffers_is_found_misaligned() {
    let edit = |text: &str| text.replace("restart_q <= restart_d", "restart_q <= 1'b0");
    let failures = failures("ch7-tx", CH7_PLAIN, links::ch7_tx, edit);
    assert!(failures.contains("u_collector") && failures.contains("misaligned"), "{failures}");
}
