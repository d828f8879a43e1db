//! Two errors in a word of a hardened memory: no frame that is wrong arrives as good.

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::Spec;
use spacefec_model::options::Options;

use super::campaign::{LONG_RUN, Maker, Run, SHORT_RUN};
use super::rig::{Rig, Upset};
use super::target::exported;
use super::traffic::Cost;
use super::{CH7_FULL, CH7_PLAIN, frame_layer, links};

const UPSETS: usize = 100;

/// What it costs to flip bits 0 and 1 of a random word, stored or just read, again and again.
fn costs(core: &str, flags: &str, maker: Maker, units: usize, upsets: usize) -> Vec<Cost> {
    let options = Options::from_flags(flags);
    let design = Spec::new(core, &options).unwrap().design();
    let mut core = exported(&design, str::to_owned);
    let (ports, registers, core) = (&design.ports, core.registers(), core.as_mut());
    let unit = Rig::input_clocks(core, ports, &maker(&options, SHORT_RUN)) / SHORT_RUN as u64;
    let mut run = Run::new(core, ports, maker(&options, units), unit, Some(20 * unit));
    let memories = registers.iter().enumerate();
    let memories =
        memories.filter(|(_, r)| r.bits > 1 && (r.words > 1 || r.name.ends_with("_word")));
    let memories = Vec::from_iter(memories.map(|(index, memory)| (index, memory.words)));
    let mut rng = StdRng::seed_from_u64(1);
    Vec::from_iter((0..upsets).map(|_| {
        let &(register, words) = memories.choose(&mut rng).unwrap();
        // The start of a large buffer is what a short run uses.
        let word = rng.gen_range(0..words.min(1024));
        let clock = rng.gen_range(run.rig.struck.clone());
        let upset = Upset { register, word, bit: 0, bits: 2, clock };
        let name = &registers[register].name;
        run.cost(core, upset).unwrap_or_else(|| panic!("{name}: {upset:?} hangs the core"))
    }))
}

fn never_wrong(core: &str, flags: &str, maker: Maker) {
    let costs = costs(core, &format!("{flags} --harden memories"), maker, SHORT_RUN, UPSETS);
    let count = |is: fn(&&Cost) -> bool| costs.iter().filter(is).count();
    let (lossy, wrong) = (count(|cost| cost.lost > 0), count(|cost| cost.wrong > 0));
    println!("\n| `{core} {flags}` | {UPSETS} | {lossy} | {wrong} |");
    assert!(
        lossy > 0 && wrong == 0,
        "{core} {flags}: {lossy} lose frames, {wrong} give wrong ones"
    );
}

const BUFFERED_TM: &str = "--rs 239 --frame-bytes 100 --conv 3/4 --nrz-m --idle-frames --fecf";
/// A turbo code has no check of its own.
const TURBO_TM: &str = "--turbo 1/2 --frame-bytes 223 --width 16 --fecf";

#[test]
fn a_transmitter_spoils_its_check_symbols() {
    never_wrong("prox1-tx", "--code conv --continuous --width 2", links::prox1_tx);
}

#[test]
fn a_receiver_marks_its_frames_bad() {
    never_wrong("ch7-rx", CH7_PLAIN, links::ch7_rx);
}

#[test]
fn a_plain_core_lets_such_frames_pass() {
    let costs = costs("ch7-rx", CH7_PLAIN, links::ch7_rx, SHORT_RUN, UPSETS);
    assert!(costs.iter().any(|cost| cost.wrong > 0));
}

#[test]
#[ignore = "evidence"]
fn good_frames_follow_without_a_reset() {
    let flags = "--rs 223 --interleave 5 --conv 1/2 --width 16 --harden memories";
    let costs = costs("tm-tx", flags, links::tm_tx, LONG_RUN / 2, 10);
    assert!(costs.iter().any(|cost| cost.lost > 0), "{costs:?}");
    assert!(costs.iter().all(|cost| cost.ends_right && cost.wrong == 0), "{costs:?}");
}

#[test]
#[ignore = "evidence"]
fn so_does_every_other_end() {
    never_wrong("tm-tx", BUFFERED_TM, links::tm_tx);
    never_wrong("tm-tx", TURBO_TM, links::tm_tx);
    never_wrong("tc-rx", "--code ldpc128", links::tc_rx);
    never_wrong("ch7-tx", CH7_FULL, links::ch7_tx);
    never_wrong("prox1-rx", "--width 2", links::prox1_rx);
    never_wrong("tm-rx", "--rs 239 --frame-bytes 128 --conv 1/2 --width 2", links::tm_rx);
}

#[test]
#[ignore = "evidence"]
fn so_does_the_frame_layer() {
    let framer = "--frame-bytes 60 --fecf --ocf --channels 2 --max-packet-bytes 128";
    never_wrong("tm-framer", framer, frame_layer::tm_framer);
    let deframer = "--fecf --max-frame-bytes 40 --segments --deliver data --channels 2 \
        --max-packet-bytes 128";
    never_wrong("tc-deframer", deframer, frame_layer::tc_deframer);
    let transponder = "--rs 239 --frame-bytes 40 --fecf --max-frame-bytes 64 --max-packet-bytes 64 \
        --idle-wait 1 --bus none";
    never_wrong("transponder", transponder, frame_layer::transponder);
}
