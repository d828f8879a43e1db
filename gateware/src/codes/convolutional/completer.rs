//! Ends a stream whose last symbol waits for another bit, as in MetOp's order.

use spacefec_hdl::prelude::*;

/// Passes bytes to the encoder, and on a flush adds a byte of zeros if the last bit is the second
/// of a puncturing period. Its symbol leaves only behind that of the third.
///
/// **Latency:** one clock. **Throughput:** a byte a clock.
#[derive(LogicBlock, Parts)]
pub struct Completer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Bytes.
    pub s_axis: Sink<16>,
    /// The same bytes.
    pub m_axis: Source<16>,
    /// The stream has ended, and no byte is offered.
    pub flush: Signal<In, bool>,
    /// A symbol waits.
    pub owes: Signal<Out, bool>,
    /// The bytes so far, modulo three.
    count: Reg<Word<2>>,
    out: Skid<16>,
}

impl Default for Completer {
    fn default() -> Self {
        parts!(Completer { out: Skid::sized(8) })
    }
}

impl Logic for Completer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.owes.next = self.count.q.val() == 1;
        if !self.s_axis.tvalid.val() {
            self.out.s_axis.tvalid.next = self.flush.val() & self.owes.val();
            self.out.s_axis.tdata.next = 0.into();
            self.out.s_axis.tlast.next = false;
        }
        if self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.count.d.next = self.count.q.val() + 1;
            if self.count.q.val().get_bit(1) {
                self.count.d.next = 0.into();
            }
        }
    }
}
