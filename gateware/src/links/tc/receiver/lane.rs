//! The reception of one stream of symbols, in either code.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{Coding, Settings};

use super::bch::BchReception;
use super::delivery::{Decision, Progress};
use super::ldpc::LdpcReception;
use super::tc_rx::{Reception, Symbol};
use crate::codes::bch::SymbolPort;

/// The symbol port and the code's reception logic.
#[derive(LogicBlock, Parts)]
pub struct Lane {
    pub clock: Signal<In, Domain>,
    /// As for [`SymbolPort`].
    pub s_axis: Sink<16>,
    pub channel_lost: Signal<In, bool>,
    pub state: Signal<Out, Reception>,
    pub progress: Signal<In, Progress>,
    pub decision: Signal<Out, Decision>,
    /// The data of accepted codeblocks.
    pub m_axis: Source<8>,
    symbol: Signal<Local, Symbol>,
    port: SymbolPort,
    bch: Vec<BchReception>,
    ldpc: Vec<LdpcReception>,
}

impl Lane {
    pub fn new(settings: &Settings, width: usize) -> Self {
        let (bch, ldpc) = match settings.coding() {
            Coding::Bch(code) => (vec![BchReception::new(settings, code)], vec![]),
            Coding::Ldpc(code) => (vec![], vec![LdpcReception::new(settings, code)]),
        };
        parts!(Lane { port: SymbolPort::new(width), bch, ldpc })
    }
}

impl Logic for Lane {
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
            self.bch[i].progress.next = self.progress.val();
            self.port.stall.next = self.bch[i].stall.val();
            self.state.next = self.bch[i].state.val();
            self.decision.next = self.bch[i].decision.val();
            axis::link(&mut self.m_axis, &mut self.bch[i].m_axis);
        }
        for i in 0..self.ldpc.len() {
            self.ldpc[i].symbol.next = self.symbol.val();
            self.ldpc[i].progress.next = self.progress.val();
            self.port.stall.next = self.ldpc[i].stall.val();
            self.state.next = self.ldpc[i].state.val();
            self.decision.next = self.ldpc[i].decision.val();
            axis::link(&mut self.m_axis, &mut self.ldpc[i].m_axis);
        }
    }
}
