//! The three strobed streams of a receiver's front end. None has a `ready`: the front end is
//! stalled at its input, and whatever takes its bits has room for those on their way.
//!
//! A **symbol** is a word of 10 bits: whether it stands for a symbol after the end of the stream in
//! bit 0, whether its sign differs from that of the symbol before in bit 1, and from bit 2 up its
//! quantized level, as wide as the precision.
//!
//! A bit's **tag** has in bit 0 whether all its symbols are after the end, in bit 1 whether any
//! changed sign, in bits 2 and 3 how many symbols it took, and above them its pair's notice.

#![expect(missing_docs, reason = "`LogicInterface` derives an undocumented `join`")]

use spacefec_hdl::prelude::*;

/// The side that gives pairs of channel symbols.
#[derive(LogicInterface, Default)]
#[join = "PairsIn"]
pub struct PairsOut {
    /// Whether there is a pair in this clock.
    pub valid: Signal<Out, bool>,
    /// Its first symbol.
    pub i: Signal<Out, Word<10>>,
    /// Its second symbol.
    pub q: Signal<Out, Word<10>>,
    /// Whether each was positive before it was quantized, the first in bit 1.
    pub ones: Signal<Out, Word<2>>,
    /// The place of the first in the puncturing period.
    pub slot: Signal<Out, Word<3>>,
    /// A note for the first bit that the pair completes.
    pub notice: Signal<Out, Word<4>>,
}

/// The side that takes [`PairsOut`].
#[derive(LogicInterface, Default)]
pub struct PairsIn {
    pub valid: Signal<In, bool>,
    pub i: Signal<In, Word<10>>,
    pub q: Signal<In, Word<10>>,
    pub ones: Signal<In, Word<2>>,
    pub slot: Signal<In, Word<3>>,
    pub notice: Signal<In, Word<4>>,
}

/// The side that gives the two symbols of each bit.
#[derive(LogicInterface, Default)]
#[join = "StepsIn"]
pub struct StepsOut {
    /// Whether there is a step in this clock.
    pub valid: Signal<Out, bool>,
    /// The level of the symbol that is sent first, or 0 if it is punctured.
    pub first: Signal<Out, Word<8>>,
    /// That of the other.
    pub second: Signal<Out, Word<8>>,
    /// The bit's tag.
    pub tag: Signal<Out, Word<8>>,
}

/// The side that takes [`StepsOut`].
#[derive(LogicInterface, Default)]
pub struct StepsIn {
    pub valid: Signal<In, bool>,
    pub first: Signal<In, Word<8>>,
    pub second: Signal<In, Word<8>>,
    pub tag: Signal<In, Word<8>>,
}

/// The side that gives decoded bits.
#[derive(LogicInterface, Default)]
#[join = "DecodedIn"]
pub struct DecodedOut {
    /// Whether there is a bit in this clock.
    pub valid: Signal<Out, bool>,
    /// Its value.
    pub one: Signal<Out, bool>,
    /// Its tag.
    pub tag: Signal<Out, Word<8>>,
}

/// The side that takes [`DecodedOut`].
#[derive(LogicInterface, Default)]
pub struct DecodedIn {
    pub valid: Signal<In, bool>,
    pub one: Signal<In, bool>,
    pub tag: Signal<In, Word<8>>,
}
