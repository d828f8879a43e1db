//! Marks the start sequences of LDPC CLTUs in the stream of symbols (CCSDS 231.0-B-4).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::cltu::{LDPC_CLEAR_START_ERRORS, LDPC_START};

use crate::links::correlator::Correlator;

/// A marked symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Marked {
    pub symbol: Word<8>,
    /// Its hard decision.
    pub one: bool,
    /// There is a symbol. Otherwise the entry is only the end of the stream.
    pub has_symbol: bool,
    /// The stream ends here.
    pub end: bool,
    /// A start sequence ends with the symbol, and whether it is inverted.
    pub start: bool,
    pub inverted: bool,
    /// It has so few errors that it is no accident.
    pub is_clear: bool,
}

/// The correlator's window and its sums.
const STAGES: usize = 1 + Correlator::latency(64);

/// Counts the hard decisions, among the latest 64, that differ from the start sequence.
///
/// **Latency:** [`Self::LATENCY`] clocks. It never stalls.
#[derive(LogicBlock, Parts)]
pub struct StartMarker {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether there is a symbol in this clock.
    pub valid: Signal<In, bool>,
    /// The soft symbol.
    pub symbol: Signal<In, Word<8>>,
    /// Its hard decision.
    pub one: Signal<In, bool>,
    /// The stream ends, after the symbol if there is one.
    pub end: Signal<In, bool>,
    /// Whether `marked` is an entry: a symbol, or the first end since one.
    pub write: Signal<Out, bool>,
    /// The symbol, with -128 raised to -127 so that it has a negative, as a [`Marked`].
    pub marked: Signal<Out, Word<14>>,
    entry: Signal<Local, Marked>,
    /// No symbol has come since the last end, so the window is to start from zeros.
    ended: Reg<bool>,
    correlator: Correlator,
    /// The entries, and whether each is one, on their way beside the correlator.
    entries: Delay<11>,
    writes: Reg<Word<{ StartMarker::LATENCY }>>,
    out: DataReg<Marked>,
    most: Constant<Word<8>>,
    least_inverted: Constant<Word<8>>,
    most_clear: Constant<Word<8>>,
    least_clear_inverted: Constant<Word<8>>,
}

impl StartMarker {
    /// The clocks from a symbol to its entry.
    pub const LATENCY: usize = STAGES + 1;

    /// A marker that accepts up to `errors` wrong symbols.
    pub fn new(errors: usize) -> Self {
        let start: Vec<bool> = (0..64).rev().map(|bit| LDPC_START >> bit & 1 == 1).collect();
        parts!(StartMarker {
            ended: Reg::reset_to(true),
            correlator: Correlator::new(&start),
            entries: Delay::in_registers(STAGES, 11),
            most: constant(errors),
            least_inverted: constant(64 - errors),
            most_clear: constant(LDPC_CLEAR_START_ERRORS as usize),
            least_clear_inverted: constant(64 - LDPC_CLEAR_START_ERRORS as usize),
        })
    }
}

impl Logic for StartMarker {
    #[hdl_gen]
    fn update(&mut self) {
        self.ended.d.next = self.end.val() | (self.ended.q.val() & !self.valid.val());
        // A stream's first symbol clears the window, so a reset would only cost logic.
        self.correlator.clock.next.rst = false;
        self.correlator.takes.next = self.valid.val();
        self.correlator.one.next = self.one.val();
        self.correlator.forgets.next = self.ended.q.val();
        self.correlator.step.next = true;

        self.entry.next = 0.into();
        self.entry.next.end = self.end.val();
        if self.valid.val() {
            self.entry.next.has_symbol = true;
            self.entry.next.one = self.one.val();
            self.entry.next.symbol = self.symbol.val() | (self.symbol.val() == 0x80);
        }
        self.entries.step.next = true;
        self.entries.clear.next = false;
        self.entries.x.next = self.entry.val().into();
        self.writes.d.next = (self.writes.q.val() << 1)
            | (self.valid.val() | (self.end.val() & !self.ended.q.val()));
        self.out.d.next = self.entries.y.val().into();
        self.out.d.next.inverted = self.correlator.wrong.val() >= self.least_inverted.val();
        self.out.d.next.start = (self.correlator.wrong.val() >= self.least_inverted.val())
            | (self.correlator.wrong.val() <= self.most.val());
        self.out.d.next.is_clear = (self.correlator.wrong.val() <= self.most_clear.val())
            | (self.correlator.wrong.val() >= self.least_clear_inverted.val());
        self.write.next = self.writes.q.val().get_bit(6);
        self.marked.next = self.out.q.val().into();
    }
}
