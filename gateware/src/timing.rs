//! What a core's structure says of its speed, and the lengths that several cores' figures share.
//!
//! rust-hdl runs a soft decoder at a few hundred clocks a second, which is too slow to measure one
//! while the user waits. So the periods, and the latencies of the large cores, are worked out, and a
//! test holds them against the Verilog.

use spacefec_model::links::prox1::{self, pltu};
use spacefec_model::links::tm::{self, Coding, marker};
use spacefec_model::links::{ChannelSide, tc};

/// A multiple of every puncturing period.
pub(crate) const PUNCTURED_BITS: usize = 840;
/// The longest telecommand transfer frame.
pub(crate) const TC_FRAME_BYTES: usize = 1024;
pub(crate) const ITERATIONS: &str =
    "The figures hold when every iteration is used; a good signal takes fewer.";

/// A core's figures at full load, when neither side stalls.
#[derive(Clone, Debug)]
pub struct Timing {
    /// What the core works on, such as "frame".
    pub unit: &'static str,
    /// The bits that a unit carries.
    pub bits: usize,
    /// The clocks from one unit to the next.
    pub period: usize,
    /// The clocks from the first input beat to the first output beat, unless the core is quick to
    /// simulate that far.
    pub latency: Option<Latency>,
    /// What else the figures depend on, in sentences.
    pub remark: &'static str,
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

impl Timing {
    /// A core that takes `period` clocks for each unit of so many bits.
    pub fn new(unit: &'static str, bits: usize, period: usize) -> Self {
        Self { unit, bits, period, latency: None, remark: "" }
    }

    /// With a latency of at most so many clocks.
    #[must_use]
    pub fn within(self, latency: usize) -> Self {
        Self { latency: Some(Latency::AtMost(latency)), ..self }
    }

    /// With this remark.
    #[must_use]
    pub fn remark(self, remark: &'static str) -> Self {
        Self { remark, ..self }
    }

    /// The bits that the core carries in a clock.
    pub fn bits_per_clock(&self) -> f64 {
        self.bits as f64 / self.period as f64
    }
}

/// The beats in which a transmitter sends this many symbols.
pub(crate) fn beats(symbols: usize, side: ChannelSide) -> usize {
    (side.chips() * symbols).div_ceil(side.width)
}

/// The clocks of a frame, from those of a CADU.
pub(crate) fn per_frame(link: &tm::Settings, clocks: usize) -> usize {
    match link.coding() {
        Coding::SlicedLdpc { code, codewords, frame_bytes } => (clocks
            * (marker::STANDARD.len() + frame_bytes))
            .div_ceil(codewords * code.message_bytes()),
        _ => clocks,
    }
}

/// The symbols of a CADU, rounded up.
pub(crate) fn cadu_symbols(link: &tm::Settings) -> usize {
    (link.symbols_for(PUNCTURED_BITS as u64) as usize).div_ceil(PUNCTURED_BITS)
}

/// The codeblocks and the symbols of the CLTU of the longest frame.
pub(crate) fn longest_cltu(link: &tc::Settings) -> (usize, usize) {
    let (coding, codeblocks) = (link.coding(), link.codeblocks(TC_FRAME_BYTES));
    let codeblocks = codeblocks.min(link.max_codeblocks());
    let around = 8 * (coding.start().len() + coding.tail().len());
    (codeblocks, around + codeblocks * coding.codeblock_bits())
}

/// The bits of the longest PLTU, with the idle data that follows it.
pub(crate) fn pltu_bits(link: &prox1::Settings) -> usize {
    8 * (pltu::MARKER.len() + link.max_frame_bytes + pltu::CRC_BYTES + link.idle_bytes)
}
