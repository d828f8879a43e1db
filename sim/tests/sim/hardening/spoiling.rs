//! When spoiling ends: not while a word with two errors waits in the core, and not long after.

use spacefec_model::frame_layer::tc;
use spacefec_model::options::Options;
use spacefec_sim::Beat;

use super::bench::{Bench, LAP};
use super::in_flight::{FLAGS, FRAME};

/// The bytes of each unit that is not marked bad.
fn good(beats: &[Beat]) -> Vec<Vec<u8>> {
    let units = beats.split_inclusive(|beat| beat.last);
    let units = units.filter(|unit| unit[unit.len() - 1].user & 1 == 0);
    units.map(|unit| unit.iter().map(|beat| beat.data as u8).collect()).collect()
}

#[test]
fn the_start_of_a_frame_is_spoilt_however_long_it_waits_behind_idle_frames() {
    let mut bench = Bench::new("tm-tx", FLAGS);
    bench.feed(Beat::frame(FRAME).take(1));
    // The buffer reads its first word ahead, in the clock after it is written.
    bench.wait(2);
    [1, 2].into_iter().for_each(|bit| _ = bench.flip("buffer", 0..1, bit));
    bench.take(10 * LAP);
    assert_eq!(bench.counts(), [0, 1, 0]);
    bench.feed(Beat::frame(FRAME).skip(1));
    assert!(!bench.sends(&FRAME[1..]));
    bench.take(10 * LAP);
    bench.feed(Beat::frame(FRAME));
    assert!(bench.sends(FRAME));
}

#[test]
fn a_half_reassembled_unit_is_dropped_and_the_next_command_is_good() {
    let flags = "--segments --deliver data --max-frame-bytes 16";
    let settings = tc::Settings::new(&Options::from_flags(flags)).unwrap();
    let packer = tc::Packer::new(&settings);
    let (long, short) = (b"Two segments", b"Whole");
    let [first, last] = packer.expedited(1, long).unwrap().try_into().unwrap();
    let [whole] = packer.expedited(2, short).unwrap().try_into().unwrap();
    for errors in [1, 2] {
        let flags = format!("{flags} --max-packet-bytes 32 --harden memories");
        let mut bench = Bench::new("tc-deframer", &flags);
        bench.feed(Beat::frame(&first));
        bench.wait(10);
        (0..errors).for_each(|bit| _ = bench.flip("buffer", 8..9, bit));
        assert!(bench.take(2 * LAP).is_empty());
        assert_eq!(bench.counts()[1..], [errors as u128 - 1, 0]);
        bench.feed(Beat::frame(&whole).chain(Beat::frame(&last)));
        assert_eq!(good(&bench.take(LAP)), [&short[..], long][..3 - errors]);
    }
}

#[test]
fn a_clock_crossing_marks_the_frame_in_its_tuser() {
    let mut bench = Bench::new("cdc-fifo", "--depth 64 --user-bits 1 --harden full");
    bench.feed(Beat::frame(FRAME));
    [1, 2].into_iter().for_each(|bit| _ = bench.flip("ram", 20..21, bit));
    let beats = bench.take(100);
    assert!(beats.len() == FRAME.len() && good(&beats).is_empty());
    assert_eq!(bench.counts(), [0, 1, 1]);
    let mut pass = || {
        bench.feed(Beat::frame(FRAME));
        good(&bench.take(100))
    };
    assert_eq!((0..6).map(|_| pass()).last().unwrap(), [FRAME]);
    assert_eq!(bench.counts(), [0, 1, 0]);
}
