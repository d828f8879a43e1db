//! Split-phase level (SP-L, bi-phase-L, Manchester): a 1 is high then low, a 0 low then high.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ChannelSide;

/// Turns symbols into two chips each. It stores nothing, so its input must come from registers.
///
/// **Latency:** none. **Throughput:** a beat a clock out.
#[derive(LogicBlock, Parts, Core)]
pub struct SplitPhase {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Half a beat's worth of symbols, or one, in the low bits, the first of them highest.
    pub s_axis: Sink<16>,
    /// Chips. Of 16, the first byte is in lane 0.
    pub m_axis: Source<16>,
    /// Whether the beat on offer holds the last chip of the beat on `s_axis`.
    completes: Signal<Local, bool>,
    doubled: XorMatrix<16, 16>,
    second: Reg<bool>,
    /// The chips of a beat that are the inverse of their symbol.
    inverted: Constant<Word<16>>,
    serial: Constant<bool>,
}

impl SplitPhase {
    /// The line code of a channel side: nothing unless it asks for split-phase.
    pub fn line(side: ChannelSide) -> Chain<16, 16> {
        Self::chain(side, 0x5555)
    }

    /// What takes the place of a bypassed [`Self::line`]: both chips equal the symbol.
    pub fn bypassed(side: ChannelSide) -> Chain<16, 16> {
        Self::chain(side, 0)
    }

    fn chain(side: ChannelSide, inverted: u128) -> Chain<16, 16> {
        let both_chips = |symbol: u128| {
            let chips = if symbol >> side.symbols() == 0 { 3 * symbol * symbol } else { 0 };
            if side.width == 16 { (chips << 8 | chips >> 8) & 0xFFFF } else { chips }
        };
        let mut chain = Chain::default();
        if side.split_phase {
            let stage = parts!(SplitPhase {
                doubled: XorMatrix::new(both_chips),
                inverted: constant(inverted),
                serial: Constant::new(side.width == 1),
            });
            chain.push("split_phase", stage);
        }
        chain
    }
}

impl Logic for SplitPhase {
    #[hdl_gen]
    fn update(&mut self) {
        self.completes.next = !self.serial.val() | self.second.q.val();
        self.doubled.x.next = self.s_axis.tdata.val();
        self.m_axis.tdata.next = self.doubled.y.val();
        if self.completes.val() {
            self.m_axis.tdata.next = self.doubled.y.val() ^ self.inverted.val();
        }
        self.m_axis.tvalid.next = self.s_axis.tvalid.val();
        self.m_axis.tlast.next = self.s_axis.tlast.val() & self.completes.val();
        self.s_axis.tready.next = self.m_axis.tready.val() & self.completes.val();
        // Without a symbol it returns to the first chip, so an upset cannot outlast one.
        self.second.d.next =
            self.s_axis.tvalid.val() & (self.second.q.val() ^ self.m_axis.tready.val());
    }
}
