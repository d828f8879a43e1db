//! When the producer pauses and the consumer stalls.

use rand::Rng;
use rand::rngs::StdRng;

/// In which clocks one side of a core is willing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Always.
    Full,
    /// In each clock with this chance, in percent.
    Random(u32),
    /// In runs of up to this many clocks, with pauses as long.
    Bursts(u32),
    /// Once in this many clocks, as a modulator is.
    Every(u32),
}

/// The pace of both sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stalls {
    /// When a new beat is offered.
    pub source: Pace,
    /// When `m_axis_tready` is high.
    pub sink: Pace,
    /// Whether the consumer also waits to see `tvalid` first, as AXI allows.
    pub sink_waits: bool,
}

impl Stalls {
    /// Full load.
    pub const NONE: Self = Self::new(Pace::Full, Pace::Full);

    /// The patterns under which every core is verified.
    pub const MATRIX: [Self; 6] = [
        Self::new(Pace::Random(70), Pace::Random(70)),
        Self::new(Pace::Bursts(40), Pace::Bursts(40)),
        Self::NONE,
        Self::new(Pace::Full, Pace::Random(35)),
        Self::new(Pace::Random(35), Pace::Full),
        Self { sink_waits: true, ..Self::new(Pace::Bursts(5), Pace::Random(80)) },
    ];

    /// A pattern with a consumer that does not wait for `tvalid`.
    pub const fn new(source: Pace, sink: Pace) -> Self {
        Self { source, sink, sink_waits: false }
    }
}

/// Plays a [`Pace`].
#[derive(Debug, Default)]
pub(crate) struct Pacer {
    pausing: bool,
    left: u32,
}

impl Pacer {
    /// Whether this side is willing in the next clock.
    pub fn willing(&mut self, pace: Pace, rng: &mut StdRng) -> bool {
        match pace {
            Pace::Full => true,
            Pace::Random(percent) => rng.gen_ratio(percent, 100),
            Pace::Bursts(longest) => {
                if self.left == 0 {
                    (self.pausing, self.left) = (!self.pausing, rng.gen_range(1..=longest));
                }
                self.left -= 1;
                !self.pausing
            }
            Pace::Every(clocks) => {
                self.left = (self.left + 1) % clocks;
                self.left == 0
            }
        }
    }
}
