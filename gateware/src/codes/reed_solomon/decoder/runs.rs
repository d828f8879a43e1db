//! Finds the trace of a slip or a flip among a codeblock's corrections.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;
use spacefec_model::links::tm::verdict::{EDGE_BYTES, RUN_BYTES};

use super::pipeline::ErrorValue;
use super::weave::Address;

/// Says whether two of a codeblock's first four bytes are corrected, or two of its last four.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
pub(super) struct Runs {
    /// Reset starts a codeblock.
    pub clock: Signal<In, Domain>,
    pub error: Signal<In, ErrorValue>,
    pub found: Signal<Out, bool>,
    /// Bit 0 is for the start and bit 1 for the end.
    here: Signal<Local, Word<2>>,
    at_edge: DataReg<Word<2>>,
    corrected: Reg<bool>,
    once: Reg<Word<2>>,
    twice: Reg<bool>,
    first: Vec<Constant<Address>>,
    last: Vec<Constant<Address>>,
}

impl Runs {
    pub fn new(code: ReedSolomonCode) -> Self {
        const { assert!(RUN_BYTES == 2) };
        let depth = code.depth() as u128;
        let place =
            |byte: u128| Address { column: (byte / depth).into(), row: (byte % depth).into() };
        let address = |byte: usize| Constant::new(place(byte as u128));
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
            if self.error.val().address == self.first[i].val() {
                self.here.next = self.here.val() | 1;
            }
            if self.error.val().address == self.last[i].val() {
                self.here.next = self.here.val() | 2;
            }
        }
        self.at_edge.d.next = self.here.val();
        self.corrected.d.next = self.error.val().valid & self.error.val().value.any();
        if self.corrected.q.val() {
            self.once.d.next = self.once.q.val() | self.at_edge.q.val();
            self.twice.d.next =
                self.twice.q.val() | (self.once.q.val() & self.at_edge.q.val()).any();
        }
        self.found.next = self.twice.q.val();
    }
}
