//! The scrubber, the counters and the injection input, on a transmitter that holds a frame.

use spacefec_sim::Beat;

use super::bench::{Bench, LAP};

pub const FLAGS: &str = "--frame-bytes 40 --idle-frames --randomizer none --harden full";
pub const FRAME: &[u8; 40] = b"A frame that waits in its buffer, all 40";

/// The core with `FRAME` in its buffer, behind a stalled output.
fn holding() -> Bench {
    let mut bench = Bench::new("tm-tx", FLAGS);
    bench.feed(Beat::frame(FRAME));
    bench.wait(20);
    bench
}

#[test]
fn errors_in_a_waiting_frame_do_not_add_up() {
    let (mut bench, mut flipped) = (holding(), 0);
    for bit in 0..10 {
        flipped += bench.flip("buffer", 0..64, bit);
        bench.wait(LAP);
    }
    assert!(bench.sends(FRAME));
    assert_eq!(bench.counts(), [flipped, 0, 0]);
}

#[test]
fn the_scrubber_never_makes_a_word_with_two_errors_good() {
    let mut bench = holding();
    bench.flip("buffer", 0..64, 0);
    bench.flip("buffer", 0..64, 1);
    bench.wait(100 * LAP);
    assert!(!bench.sends(FRAME));
    assert!(matches!(bench.counts(), [0, (1..), 1]), "{:?}", bench.counts());
}

#[test]
fn each_injection_is_counted_once_and_only_two_errors_spoil_a_frame() {
    for (bit, counts) in [(0, [1, 0, 0]), (1, [1, 0, 0]), (2, [0, 1, 1])] {
        let mut bench = holding();
        *bench.pin("inject_upset") = 1 << bit;
        bench.wait(LAP);
        assert_eq!(bench.counts(), counts, "bit {bit}");
        assert_eq!(bench.sends(FRAME), bit < 2, "bit {bit}");
        bench.take(10 * LAP);
        assert_eq!(*bench.pin("spoiling"), 0, "bit {bit}");
    }
}
