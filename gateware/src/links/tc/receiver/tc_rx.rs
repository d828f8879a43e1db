//! The whole receiver.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{Coding, Settings};

use super::bch::BchReception;
use super::delivery::CltuDelivery;
use super::ldpc::LdpcReception;
use crate::codes::bch::SymbolPort;

/// The states of the CLTU reception logic, as they are numbered in CCSDS 230.1-G-1, table 6-1.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub enum Reception {
    Unused,
    Inactive,
    Search,
    Decode,
}

/// What the [`SymbolPort`] gives in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Symbol {
    pub soft: Word<8>,
    pub one: bool,
    pub valid: bool,
    pub end: bool,
}

/// The telecommand receiver.
///
/// ```text
/// s_axis -> symbol port -> the code's reception logic -> delivery -> m_axis
/// ```
#[derive(LogicBlock, Parts, Core)]
pub struct TcRx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// High while the demodulator has no bit lock: ends the CLTU, and symbols are discarded.
    pub channel_lost: Signal<In, bool>,
    /// `tuser`: With tlast. Bit 0: 0. Bits 2:1: ended by 0 tail, 1 rejection, 2 loss, 3 length. Bit
    /// 3: inverted. Bits 7:4: corrected codeblocks, up to 15.
    pub m_axis: Source<8, 8>,
    /// 1 INACTIVE, 2 SEARCH, 3 DECODE.
    pub state: Signal<Out, Word<2>>,
    /// CLTUs delivered.
    pub cltus: EventCount,
    /// Codeblocks accepted with a correction.
    pub corrected_codeblocks: EventCount,
    /// Codeblocks rejected, other than tail sequences.
    pub rejected_codeblocks: EventCount,
    /// Symbols up to the end of the start sequence of the CLTU that is being delivered.
    pub position: Signal<Out, Word<32>>,
    symbol: Signal<Local, Symbol>,
    port: SymbolPort,
    bch: Vec<BchReception>,
    ldpc: Vec<LdpcReception>,
    delivery: CltuDelivery,
}

impl TcRx {
    pub fn new(settings: &Settings, width: usize) -> Self {
        // An LDPC link is derandomized ahead of its decoder.
        let (bch, ldpc, randomizer) = match settings.coding() {
            Coding::Bch(code) => {
                (vec![BchReception::new(settings, code)], vec![], settings.randomizer())
            }
            Coding::Ldpc(code) => (vec![], vec![LdpcReception::new(settings, code)], None),
        };
        let delivery = CltuDelivery::new(settings.max_codeblocks(), randomizer);
        parts!(TcRx { port: SymbolPort::new(width), bch, ldpc, delivery })
    }
}

impl Logic for TcRx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.port.s_axis);
        self.port.channel_lost.next = self.channel_lost.val();
        self.symbol.next.soft = self.port.symbol.val();
        self.symbol.next.one = self.port.one.val();
        self.symbol.next.valid = self.port.valid.val();
        self.symbol.next.end = self.port.end.val();
        for i in 0..self.bch.len() {
            self.bch[i].symbol.next = self.symbol.val();
            self.bch[i].progress.next = self.delivery.progress.val();
            self.port.stall.next = self.bch[i].stall.val();
            self.state.next = self.bch[i].state.val().into();
            self.delivery.decision.next = self.bch[i].decision.val();
            axis::join(&mut self.bch[i].m_axis, &mut self.delivery.s_axis);
        }
        for i in 0..self.ldpc.len() {
            self.ldpc[i].symbol.next = self.symbol.val();
            self.ldpc[i].progress.next = self.delivery.progress.val();
            self.port.stall.next = self.ldpc[i].stall.val();
            self.state.next = self.ldpc[i].state.val().into();
            self.delivery.decision.next = self.ldpc[i].decision.val();
            axis::join(&mut self.ldpc[i].m_axis, &mut self.delivery.s_axis);
        }
        axis::link(&mut self.m_axis, &mut self.delivery.m_axis);
        self.cltus.next = self.delivery.cltus.val();
        self.corrected_codeblocks.next = self.delivery.corrected_codeblocks.val();
        self.rejected_codeblocks.next = self.delivery.rejected_codeblocks.val();
        self.position.next = self.delivery.position.val();
    }
}
