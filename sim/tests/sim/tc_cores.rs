//! The telecommand cores on every engine, under stalls and resets.

use spacefec_gateware::catalogue::Spec;
use spacefec_model::links::tc::{Settings, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_sim::{Beat, Driver, Engine, Step, pairwise, regress, sample, whole_sweep};

const LENGTHS: &[&str] = &["", "--codeblock-bits 56", "--codeblock-bits 48", "--codeblock-bits 40"];
const MODES: &[&str] = &["", "--mode ted", "--filler-augmentation"];
const LIMITS: &[&str] = &["", "--max-codeblocks 1", "--max-codeblocks 3"];

fn cases(axes: &[&[&str]], in_ci: usize) -> Vec<String> {
    sample(pairwise(axes, |options: &Options| Settings::new(options).is_ok()), in_ci)
}

#[test]
fn bch_encoder() {
    for flags in sample(LENGTHS, 1) {
        regress("bch-encoder", flags, 12);
    }
}

#[test]
fn bch_decoder() {
    for flags in cases(&[LENGTHS, MODES, &["", "--width 2"]], 1) {
        regress("bch-decoder", &flags, 12);
    }
}

#[test]
fn bch_transmitter() {
    let axes = [
        LENGTHS,
        LIMITS,
        &["", "--randomizer 255", "--randomizer 255 --fill-randomized"],
        &["", "--tail earlier --double-tail"],
        &["", "--nrz-m"],
        &[
            "",
            "--plop 1",
            "--plop 2",
            "--plop 1 --acquisition-bits 0 --idle-bits 5",
            "--plop 2 --acquisition-bits 131 --idle-bits 0",
        ],
        &["", "--width 1", "--width 2", "--width 16"],
    ];
    regress("tc-tx", "--randomizer 255 --codeblock-bits 40 --max-codeblocks 3 --width 16", 12);
    regress("tc-tx", "--plop 2 --acquisition-bits 131 --idle-bits 3 --nrz-m", 12);
    for flags in cases(&axes, 1) {
        regress("tc-tx", &flags, 18);
    }
}

#[test]
fn bch_receiver() {
    regress("tc-rx", "--randomizer 255", 36);
    let axes = [
        LENGTHS,
        MODES,
        LIMITS,
        &["", "--randomizer 255"],
        &["", "--tail earlier"],
        &["", "--nrz-m"],
        &["", "--width 2"],
    ];
    for flags in cases(&axes, 1) {
        regress("tc-rx", &flags, 36);
    }
}

#[test]
fn ldpc_transmitter() {
    let codes = &[
        "--code ldpc128",
        "--code ldpc128 --tail original",
        "--code ldpc128 --tail corrigendum",
        "--code ldpc512",
    ];
    let plops = &["", "--plop 1", "--plop 2 --idle-bits 0"];
    for flags in cases(
        &[codes, LIMITS, &["", "--randomizer none"], plops, &["", "--width 2", "--width 16"]],
        1,
    ) {
        regress("tc-tx", &flags, 12);
    }
}

#[test]
fn ldpc_receiver() {
    let frames = if whole_sweep() { 18 } else { 6 };
    regress("tc-rx", "--code ldpc128 --tail original --iterations 4", frames);
    for flags in sample(
        [
            "--code ldpc128 --iterations 6 --width 2 --max-codeblocks 2",
            "--code ldpc128 --tail corrigendum --randomizer none --start-errors 20 --iterations 3 --lanes 4",
            "--code ldpc512 --iterations 5 --lanes 8 --soft-bits 4",
        ],
        1,
    ) {
        regress("tc-rx", flags, 12);
    }
}

#[test]
fn the_receiver_goes_through_the_states_of_table_6_1() {
    const INACTIVE: u64 = 1;
    const SEARCH: u64 = 2;
    const DECODE: u64 = 3;
    let design = Spec::of("tc-rx", "").design();
    let mut driver = Driver::new(design, Engine::RustHdl).unwrap();
    let link = Settings::new(&Options::default()).unwrap();
    let cltu = transmit(&mut TcTransmitter::new(&link), &[[0; 14]]).unwrap().to_soft(32);
    let symbols = |soft: &[i8]| Vec::from_iter(Beat::soft(soft, 1, false).map(Step::Beat));
    let loss = vec![Step::Set("channel_lost", 1), Step::Wait(1), Step::Set("channel_lost", 0)];
    for (event, steps, state) in [
        ("reset", vec![], INACTIVE),
        ("E1", symbols(&[32, -32, 32]), SEARCH),
        ("E2 in search", loss.clone(), INACTIVE),
        ("E1", symbols(&cltu[..15]), SEARCH),
        ("E3", symbols(&cltu[15..100]), DECODE),
        ("E4", symbols(&cltu[100..]), SEARCH),
        ("E3", symbols(&cltu[..100]), DECODE),
        ("E2 in decode", loss, INACTIVE),
    ] {
        driver.feed(steps.into_iter().chain([Step::Wait(60)]), 100, &mut Vec::new()).unwrap();
        assert_eq!(driver.get("state"), state, "after {event}");
    }
}
