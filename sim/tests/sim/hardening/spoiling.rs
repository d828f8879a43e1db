//! When spoiling ends: not while a word with two errors waits in the core, and not long after.

use spacefec_model::codes::crc::FRAME_CRC;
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
    let mut is_sent = || {
        bench.take(10 * LAP);
        bench.feed(Beat::frame(FRAME));
        bench.sends(FRAME)
    };
    assert!((0..4).any(|_| is_sent()));
}

#[test]
fn so_is_one_that_goes_on_to_the_narrow_memories_of_a_turbo_encoder() {
    let flags = "--turbo 1/2 --frame-bytes 223 --idle-frames --harden memories";
    let mut bench = Bench::new("tm-tx", flags);
    bench.feed(Beat::frame(&[0; 223]).take(1));
    bench.wait(2);
    [1, 2].into_iter().for_each(|bit| _ = bench.flip("buffer", 0..1, bit));
    bench.take(50 * LAP);
    assert_eq!(bench.counts(), [0, 1, 0]);
    bench.feed(Beat::frame(&[0; 223]).skip(1));
    bench.take(2 * LAP);
    assert_eq!(bench.counts(), [0, 1, 1]);
}

#[test]
fn a_framer_finds_its_packets_again_after_a_bad_length_though_they_never_pause() {
    let flags = "--frame-bytes 30 --fecf --max-packet-bytes 64 --idle-frames --idle-wait 0";
    let mut bench = Bench::new("tm-framer", &format!("{flags} --harden memories"));
    // Each fills a frame.
    let packet = [&[8, 1, 0xC0, 0, 0, 15][..], &[0xA5; 16]].concat();
    (0..4).for_each(|_| bench.feed(Beat::frame(&packet)));
    bench.wait(50);
    [0, 1].into_iter().for_each(|bit| _ = bench.flip("ring", 71..72, bit));
    let beats = bench.pass((0..500).flat_map(|_| Beat::frame(&packet)));
    let frames = beats.split_inclusive(|beat| beat.last);
    let frames = frames.map(|frame| Vec::from_iter(frame.iter().map(|beat| beat.data as u8)));
    let sound = Vec::from_iter(frames.filter(|frame| FRAME_CRC.holds(frame) && frame[5] != 0xFE));
    assert!(sound.len() > 200 && bench.counts()[1] > 0, "{} frames", sound.len());
    for frame in sound {
        let pointer = usize::from(frame[4] & 7) << 8 | usize::from(frame[5]);
        let mut area = frame[6..28].to_vec();
        area.rotate_left(pointer.min(22));
        assert!(pointer < 22 && area == packet, "{frame:02X?}");
    }
}

#[test]
fn idle_data_without_frames_comes_right_again() {
    let flags = "--continuous --max-frame-bytes 32 --harden memories";
    let mut bench = Bench::new("prox1-tx", flags);
    *bench.pin("inject_upset") = 4;
    bench.take(10 * LAP);
    assert_eq!(bench.counts(), [0, 1, 0]);
}

#[test]
fn a_command_whose_bad_header_was_read_ahead_is_marked() {
    let flags = "--segments --deliver data --max-frame-bytes 16";
    let packer = tc::Packer::new(&tc::Settings::new(&Options::from_flags(flags)).unwrap());
    let [frame] = packer.expedited(1, b"Whole").unwrap().try_into().unwrap();
    let flags = format!("{flags} --max-packet-bytes 32 --harden memories");
    let mut bench = Bench::new("tc-deframer", &flags);
    // While the output stalls, the buffer reads no further than the third frame.
    bench.feed(Beat::frame(&frame).chain(Beat::frame(&frame)).chain(Beat::frame(&frame).take(8)));
    bench.wait(500);
    [1, 2].into_iter().for_each(|bit| _ = bench.flip("buffer", 12..13, bit));
    bench.take(2 * LAP);
    assert_eq!(bench.counts(), [0, 1, 0]);
    bench.feed(Beat::frame(&frame).skip(8));
    let beats = bench.take(LAP);
    assert!(beats.len() == 5 && good(&beats).is_empty());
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
