//! What the campaign gives a core, and how it reads the frames in what comes out.

use std::collections::HashMap;

use spacefec_model::symbols::Symbols;
use spacefec_sim::Beat;

/// The frames at the end of a run that must be exactly right for a core to have recovered.
pub const LAST_FRAMES: usize = 3;

/// A frame as the user of the link gets it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivery {
    pub data: Vec<u8>,
    pub good: bool,
    /// What else is said of it, apart from its time.
    pub report: u64,
}

/// Finds the frames in a core's output.
pub type Reader = Box<dyn Fn(&[Beat]) -> Vec<Delivery>>;

pub struct Traffic {
    /// The input, in units of about a frame.
    pub units: Vec<Vec<Beat>>,
    /// The packets for `ch7-tx`'s low-latency port, one for each unit.
    pub urgent: Vec<Vec<Beat>>,
    /// The frames that must arrive.
    pub frames: Vec<Vec<u8>>,
    pub read: Reader,
    /// The share of clocks, in percent, in which the producer and the consumer are willing.
    pub paces: [u64; 2],
    /// The clocks without input after each unit, in which a slow decoder catches up.
    pub rest: u64,
    /// Whether the consumer also stalls for whole units, which an input that cannot wait does not bear.
    pub long_stalls: bool,
    /// The input that is raised behind the last unit.
    pub ending: Option<&'static str>,
    /// Whether the output goes on without input.
    pub endless: bool,
}

impl Traffic {
    /// For a transmitter, which is always offered more than the channel takes. The far end is the
    /// model's receiver.
    pub fn to_send(frames: Vec<Vec<u8>>, read: Reader) -> Self {
        Self {
            units: frames.iter().map(|frame| Beat::frame(frame).collect()).collect(),
            urgent: Vec::new(),
            frames,
            read,
            paces: [100, 70],
            rest: 0,
            long_stalls: true,
            ending: Some("flush"),
            endless: false,
        }
    }

    /// For a receiver whose consumer keeps up on average. `reported` are the bits of `tuser` that
    /// do not tell the time.
    pub fn to_receive(units: Vec<Vec<Beat>>, frames: Vec<Vec<u8>>, reported: u64) -> Self {
        let delivery = move |beats: &[Beat]| {
            let end = beats[beats.len() - 1];
            Delivery {
                data: beats.iter().map(|beat| beat.data as u8).collect(),
                good: end.last && end.user & 1 == 0,
                report: end.user & reported,
            }
        };
        let read = move |out: &[Beat]| out.split_inclusive(|b| b.last).map(delivery).collect();
        Self { units, paces: [95, 70], ending: None, ..Self::to_send(frames, Box::new(read)) }
    }
}

/// One stream of soft symbols, cut near the ends of the units of `sent`.
pub fn soft_units(soft: &[i8], sent: &Symbols, width: usize) -> Vec<Vec<Beat>> {
    let mut beats = Beat::soft(soft, width, true);
    let mut start = 0;
    let mut units: Vec<Vec<Beat>> = Vec::new();
    for end in sent.ends().iter().map(|end| end / width) {
        units.push(beats.by_ref().take(end - std::mem::replace(&mut start, end)).collect());
    }
    units.last_mut().unwrap().extend(beats);
    units
}

/// A transmitter's output.
pub fn symbols(out: &[Beat], width: usize) -> Symbols {
    let mut symbols = Symbols::default();
    out.iter().for_each(|beat| symbols.push_bits(beat.symbols(width), width));
    symbols
}

/// What an upset has done to the frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// Frames that did not arrive whole and marked good.
    pub lost: usize,
    /// Frames marked good that were never sent, or had arrived before.
    pub wrong: usize,
    /// Whether the last frames are as they are without an upset, reports included.
    pub ends_right: bool,
}

/// Compares what arrived with what does without an upset.
pub fn cost(expected: &[Delivery], arrived: &[Delivery]) -> Cost {
    let mut missing: HashMap<&[u8], &Delivery> =
        expected.iter().filter(|frame| frame.good).map(|frame| (&frame.data[..], frame)).collect();
    let (mut wrong, mut right_in_a_row) = (0, 0);
    for frame in arrived {
        let sent = if frame.good { missing.remove(&frame.data[..]) } else { None };
        wrong += usize::from(frame.good && sent.is_none());
        right_in_a_row = if sent == Some(frame) { right_in_a_row + 1 } else { 0 };
    }
    let mut last = expected.iter().rev().take(LAST_FRAMES);
    let ends_right =
        right_in_a_row >= LAST_FRAMES && last.all(|frame| !missing.contains_key(&frame.data[..]));
    Cost { lost: missing.len(), wrong, ends_right }
}

#[test]
fn losses_repeats_lags_and_false_reports_are_told_apart() {
    let frame = |n: u8| Delivery { data: vec![n], good: true, report: n.into() };
    let frames = |numbers: &[u8]| numbers.iter().copied().map(frame).collect::<Vec<_>>();
    let judge = |arrived: &[Delivery]| {
        let Cost { lost, wrong, ends_right } = cost(&frames(&[1, 2, 3, 4, 5]), arrived);
        (lost, wrong, ends_right)
    };
    assert_eq!(judge(&frames(&[1, 2, 3, 4, 5])), (0, 0, true));
    assert_eq!(judge(&frames(&[1, 9, 3, 4, 5])), (1, 1, true));
    assert_eq!(judge(&frames(&[1, 1, 2, 3, 4, 5])), (0, 1, true));
    assert_eq!(judge(&frames(&[1, 2, 3, 4])), (1, 0, false));
    assert_eq!(judge(&frames(&[1, 2, 3, 4, 5, 9])), (0, 1, false));
    let flagged = Delivery { good: false, ..frame(1) };
    assert_eq!(judge(&[vec![flagged], frames(&[2, 3, 4, 5])].concat()), (1, 0, true));
    let misreported = Delivery { report: 4, ..frame(5) };
    assert_eq!(judge(&[frames(&[1, 2, 3, 4]), vec![misreported]].concat()), (0, 0, false));
}
