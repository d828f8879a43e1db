//! The three strobed streams of a receiver's front end. None has a `ready`: the front end is
//! stalled at its input, and whatever takes its bits has room for those on their way.

use spacefec_hdl::prelude::*;

/// A quantized channel symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct SoftSymbol {
    /// Whether it stands for a symbol after the end of the stream.
    pub after_end: bool,
    /// Whether it carries a signal: as a rule, its sign differs from that of the symbol before.
    pub lively: bool,
    /// Its level, as wide as the precision.
    pub level: Word<8>,
}

/// Two channel symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Pair {
    /// The place of the first in the puncturing period.
    pub slot: Word<3>,
    /// The first.
    pub i: SoftSymbol,
    /// The second.
    pub q: SoftSymbol,
    /// A note for the first bit that the pair completes.
    pub notice: Word<4>,
    /// Whether each was positive before it was quantized, the first in bit 1.
    pub ones: Word<2>,
    /// Whether there is a pair in this clock.
    pub valid: bool,
}

impl Pair {
    /// The bits of the fields up to the notice, which are all that a depuncturer keeps.
    pub const BITS_TO_NOTICE: usize = Self::BITS - 3;
}

/// The two symbols of a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Step {
    /// The level of the symbol that is sent first, or 0 if it is punctured.
    pub first: Word<8>,
    /// That of the other.
    pub second: Word<8>,
    /// The bit's tag.
    pub tag: Decoded,
    /// Whether there is a step in this clock.
    pub valid: bool,
}

/// A bit. The fields below `one` are its **tag**, which travels beside the decoder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Decoded {
    /// Whether all its symbols are after the end of the stream.
    pub after_end: bool,
    /// Whether any of them is lively.
    pub lively: bool,
    /// How many symbols it took.
    pub symbols: Word<2>,
    /// Its pair's notice.
    pub notice: Word<4>,
    /// Its value.
    pub one: bool,
    /// Whether there is a bit in this clock.
    pub valid: bool,
}
