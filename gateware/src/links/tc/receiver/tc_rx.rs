//! The whole receiver.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::Settings;

use super::delivery::CltuDelivery;
use super::lane::Lane;

/// The states of the CLTU reception logic, as they are numbered in CCSDS 230.1-G-1, table 6-1.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub enum Reception {
    Unused,
    Inactive,
    Search,
    Decode,
}

/// What the symbol port gives in one clock.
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
    lane: Lane,
    delivery: CltuDelivery,
}

impl TcRx {
    pub fn new(settings: &Settings, width: usize) -> Self {
        parts!(TcRx { lane: Lane::new(settings, width), delivery: CltuDelivery::new(settings) })
    }
}

impl Logic for TcRx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.lane.s_axis);
        self.lane.channel_lost.next = self.channel_lost.val();
        self.lane.progress.next = self.delivery.progress.val();
        self.state.next = self.lane.state.val().into();
        self.delivery.decision.next = self.lane.decision.val();
        axis::join(&mut self.lane.m_axis, &mut self.delivery.s_axis);
        axis::link(&mut self.m_axis, &mut self.delivery.m_axis);
        self.cltus.next = self.delivery.cltus.val();
        self.corrected_codeblocks.next = self.delivery.corrected_codeblocks.val();
        self.rejected_codeblocks.next = self.delivery.rejected_codeblocks.val();
        self.position.next = self.delivery.position.val();
    }
}
