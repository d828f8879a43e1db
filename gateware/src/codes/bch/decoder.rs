//! The BCH decoder as a core of its own.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::bch::Bch;

use super::{CodeblockDecoder, SymbolPort};

/// A codeblock's `tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Decision {
    rejected: bool,
    corrected: bool,
    odd: bool,
    has_syndrome: bool,
}

/// Decodes codeblocks that start at reset or after a `tlast` (CCSDS 230.1-G-1, 6.5).
///
/// Every whole codeblock comes out, with the decision in `m_axis_tuser` on each of its beats.
///
/// **Latency:** five clocks from the filler bit to the first octet. **Throughput:** a symbol a
/// clock, with no gap between codeblocks.
#[derive(LogicBlock, Parts, Core)]
pub struct BchDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols, of which only the signs are used.
    pub s_axis: Sink<16>,
    /// Information octets.
    ///
    /// `tuser`: Bit 0: rejected. Bit 1: corrected. Bit 2: odd parity. Bit 3: the syndrome is not
    /// zero.
    pub m_axis: Source<8, 4>,
    decision: Signal<Local, Decision>,
    port: SymbolPort,
    decoder: CodeblockDecoder,
}

impl BchDecoder {
    /// A decoder for beats of `width` symbols.
    pub fn new(code: Bch, width: usize) -> Self {
        parts!(BchDecoder {
            port: SymbolPort::new(width),
            decoder: CodeblockDecoder::new(code, None),
        })
    }
}

impl Logic for BchDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.port.s_axis);
        axis::link(&mut self.m_axis, &mut self.decoder.m_axis);
        self.port.channel_lost.next = false;
        self.port.stall.next = self.decoder.late.val() & self.decoder.busy.val();
        self.decoder.step.next = self.port.valid.val();
        self.decoder.bit.next = self.port.one.val();
        self.decoder.restart.next = self.port.end.val();
        self.decoder.veto.next = false;
        self.decision.next.rejected = !self.decoder.passed.val();
        self.decision.next.corrected = self.decoder.corrected.val();
        self.decision.next.odd = self.decoder.parity.val();
        self.decision.next.has_syndrome = self.decoder.has_syndrome.val();
        self.m_axis.tuser.next = self.decision.val().into();
    }
}
