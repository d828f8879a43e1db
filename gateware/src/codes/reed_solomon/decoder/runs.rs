//! Finds the trace of a slip or a flip among a codeblock's corrections.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;
use spacefec_model::links::tm::verdict::{EDGE_BYTES, RUN_BYTES};

/// Says whether two of a codeblock's first four bytes are corrected, or two of its last four.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
pub(super) struct Runs {
    /// Reset starts a codeblock.
    pub clock: Signal<In, Domain>,
    /// Whether there is an error value, its codeword above its place there, and the value.
    pub valid: Signal<In, bool>,
    pub address: Signal<In, Word<14>>,
    pub error: Signal<In, Word<8>>,
    pub found: Signal<Out, bool>,
    /// Bit 0 is for the start and bit 1 for the end.
    here: Signal<Local, Word<2>>,
    at_edge: DataReg<Word<2>>,
    corrected: Reg<bool>,
    once: Reg<Word<2>>,
    twice: Reg<bool>,
    first: Vec<Constant<Word<14>>>,
    last: Vec<Constant<Word<14>>>,
}

impl Runs {
    pub fn new(code: ReedSolomonCode) -> Self {
        const { assert!(RUN_BYTES == 2) };
        let address = |byte: usize| constant(((byte % code.depth()) << 8) | (byte / code.depth()));
        parts!(Runs {
            first: (0..EDGE_BYTES).map(address).collect(),
            last: (0..code.codeblock_bytes()).rev().take(EDGE_BYTES).map(address).collect(),
        })
    }
}

impl Logic for Runs {
    #[hdl_gen]
    fn update(&mut self) {
        self.here.next = 0.into();
        for i in 0..self.first.len() {
            if self.address.val() == self.first[i].val() {
                self.here.next = self.here.val() | 1;
            }
            if self.address.val() == self.last[i].val() {
                self.here.next = self.here.val() | 2;
            }
        }
        self.at_edge.d.next = self.here.val();
        self.corrected.d.next = self.valid.val() & self.error.val().any();
        if self.corrected.q.val() {
            self.once.d.next = self.once.q.val() | self.at_edge.q.val();
            self.twice.d.next =
                self.twice.q.val() | (self.once.q.val() & self.at_edge.q.val()).any();
        }
        self.found.next = self.twice.q.val();
    }
}
