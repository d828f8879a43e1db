//! How fast a core is, in clocks.

/// A core's figures at full load, when neither side stalls.
#[derive(Clone, Debug)]
pub struct Timing {
    /// What the core works on, such as "frame".
    pub unit: &'static str,
    /// The bits that a unit carries.
    pub bits: usize,
    /// The clocks from one unit to the next.
    pub period: usize,
    /// The clocks from the first input beat to the first output beat.
    pub latency: Latency,
    /// What else the figures depend on, in sentences.
    pub remark: &'static str,
    /// The first clocks after a reset, as simulated, and those around the first output beat.
    pub clocks: Vec<Clock>,
}

/// How a latency is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latency {
    /// From a simulation of this core.
    Simulated(usize),
    /// As an upper bound, from the core's structure.
    AtMost(usize),
    /// The output does not wait for the input.
    Unrelated,
}

/// The stream ports in one clock.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Its number, from the end of reset.
    pub number: u64,
    /// The values of [`Self::PORTS`].
    pub values: [u64; 8],
}

impl Clock {
    /// The ports that a diagram shows. Each side's `tdata` is followed by its `tvalid`.
    pub const PORTS: [&str; 8] = [
        "s_axis_tdata",
        "s_axis_tvalid",
        "s_axis_tready",
        "s_axis_tlast",
        "m_axis_tdata",
        "m_axis_tvalid",
        "m_axis_tready",
        "m_axis_tlast",
    ];
}

impl Timing {
    /// The bits that the core carries in a clock.
    pub fn bits_per_clock(&self) -> f64 {
        self.bits as f64 / self.period as f64
    }
}
