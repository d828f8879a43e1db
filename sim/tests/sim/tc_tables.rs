//! Tables 8-6 and 8-12 of CCSDS 230.1-G-1, counted on the exported Verilog.

use spacefec_gateware::catalogue;
use spacefec_model::codes::bch::error_patterns;
use spacefec_model::links::tc::Settings;
use spacefec_model::options::Options;
use spacefec_model::stream::receive;
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::tc::CoreReceiver;
use spacefec_sim::{Beat, Driver, Engine, whole_sweep};

/// The first codeblock of annex F.
const CODEBLOCK: u64 = 0x301B_0007_0000_4CA4;
const TAIL: u64 = 0xC5C5_C5C5_C5C5_C579;

fn soft(pieces: &[(u64, usize)]) -> Vec<i8> {
    let mut symbols = Symbols::default();
    pieces.iter().for_each(|&(bits, count)| symbols.push_bits(bits, count));
    symbols.to_soft(32)
}

/// The information and `tuser` for each pattern of errors in the 63 coded bits of `sent`. The
/// codeblocks follow each other without a gap.
fn decode_every_pattern(mode: &str, sent: u64, errors: usize) -> Vec<(u64, u64)> {
    let design = catalogue::Spec::of("bch-decoder", &format!("--mode {mode}")).design();
    let mut driver = Driver::new(design, Engine::Verilator).unwrap();
    let (start, mut taken, mut decoded) = (driver.cycle(), Vec::new(), Vec::new());
    let mut collect = |taken: &mut Vec<spacefec_sim::Taken>| {
        while taken.len() >= 7 {
            let beats: Vec<Beat> = taken.drain(..7).map(|taken| taken.beat).collect();
            decoded.push((
                beats.iter().fold(0, |bits, beat| bits << 8 | beat.symbols(8)),
                beats[6].user,
            ));
        }
    };
    for pattern in error_patterns(63, errors) {
        driver
            .feed(Beat::soft(&soft(&[(sent ^ pattern << 1, 64)]), 1, true), 100, &mut taken)
            .unwrap();
        collect(&mut taken);
    }
    let clocks = driver.cycle() - start;
    driver.drain(100, &mut taken).unwrap();
    collect(&mut taken);
    assert_eq!(clocks, 64 * decoded.len() as u64);
    decoded
}

#[test]
fn error_patterns_give_table_8_12() {
    // Corrected, detected and undetected patterns of one to four errors.
    let sec = [[63, 0, 0], [0, 1953, 0], [0, 651, 39060], [0, 585_900, 9765]];
    let ted = [[0, 63, 0], [0, 1953, 0], [0, 39711, 0], [0, 585_900, 9765]];
    for (mode, table) in [("sec", sec), ("ted", ted)] {
        for (errors, expected) in (1..=if whole_sweep() { 4 } else { 3 }).zip(table) {
            let mut counts = [0; 3];
            for (information, tuser) in decode_every_pattern(mode, CODEBLOCK, errors) {
                let (rejected, right) = (tuser & 1 == 1, information == CODEBLOCK >> 8);
                counts[if rejected {
                    1
                } else if right {
                    0
                } else {
                    2
                }] += 1;
            }
            assert_eq!(counts, expected, "{mode}, {errors} errors");
        }
    }
}

#[test]
fn errors_in_the_tail_give_table_8_6() {
    // PAR 0 with SYND 0, PAR 0 with SYND > 0, PAR 1 with SYND 0, PAR 1 with SYND > 0.
    let table = [[0, 0, 1, 0], [0, 63, 0, 0], [0, 0, 0, 1953], [651, 39060, 0, 0]];
    for (errors, expected) in table.into_iter().enumerate() {
        let mut counts = [0; 4];
        for (_, tuser) in decode_every_pattern("sec", TAIL, errors) {
            counts[(tuser >> 1 & 2 | tuser >> 3) as usize] += 1;
        }
        assert_eq!(counts, expected, "{errors} errors");
    }
}

/// Equations 6 and 7, in the whole receiver.
#[test]
fn the_receiver_misses_only_the_tails_of_table_8_6() {
    let modes = [("sec", [0, 0, 1953, 651]), ("ted", [0, 0, 0, 651])];
    for (mode, missed) in &modes[..if whole_sweep() { 2 } else { 1 }] {
        let settings =
            Settings::new(&Options::from_flags("--randomizer 255").with("mode", mode)).unwrap();
        let mut receiver = CoreReceiver::new(&settings, Engine::Verilator).unwrap();
        for (errors, &expected) in missed.iter().enumerate().take(if whole_sweep() { 4 } else { 3 })
        {
            let is_missed = |pattern: &u64| {
                let cltu = soft(&[(0xEB90, 16), (CODEBLOCK, 64), (TAIL ^ pattern << 1, 64)]);
                receive(&mut receiver, &cltu).unwrap()[0].data.len() > 7
            };
            assert_eq!(
                error_patterns(63, errors).filter(is_missed).count(),
                expected,
                "{mode}, {errors} errors"
            );
        }
    }
}
