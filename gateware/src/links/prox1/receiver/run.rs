//! The decoded bits, as each code's front end hands them on.
//!
//! They come in **runs**, within which the clock follows from the count of bits. A run ends with
//! the stream, and where LDPC codewords are missing.

use spacefec_hdl::prelude::*;

/// The side that gives bits.
#[derive(LogicInterface, Default)]
#[join = "RunIn"]
pub(super) struct RunOut {
    /// Whether there is a bit in this clock, and its value.
    pub valid: Signal<Out, bool>,
    pub one: Signal<Out, bool>,
    /// The symbols that a Viterbi decoder took for it: 2, or 1 or 3 where the pairing changed.
    pub symbols: Signal<Out, Word<2>>,
    /// Whether the run has ended. It stays high until the run is dealt with.
    pub closed: Signal<Out, bool>,
    /// Whether more bits may come. Some hundreds more can be taken after it falls.
    pub room: Signal<In, bool>,
}

/// The side that takes [`RunOut`].
#[derive(LogicInterface, Default)]
pub(super) struct RunIn {
    pub valid: Signal<In, bool>,
    pub one: Signal<In, bool>,
    pub symbols: Signal<In, Word<2>>,
    pub closed: Signal<In, bool>,
    pub room: Signal<Out, bool>,
}
