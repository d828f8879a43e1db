//! The BCH encoder (CCSDS 230.1-G-1, 3.3 and 3.6).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::bch::GENERATOR;

/// Follows each information field with its error control octet: the seven parity bits
/// complemented, and the filler bit. The field may have any length, so it serves every codeblock.
///
/// **Latency:** one clock. **Throughput:** an output octet a clock, with no gap between codeblocks.
#[derive(LogicBlock, Parts, Core)]
pub struct BchEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Information octets; `tlast` ends a field.
    pub s_axis: Sink<8>,
    /// Codeblocks; `tlast` marks the error control octet.
    pub m_axis: Source<8>,
    /// The remainder by g(x) in the upper seven bits.
    parity: Reg<Word<8>>,
    sending_parity: Reg<bool>,
    /// Eight steps of the dividing shift register.
    divide: XorMatrix<8, 8>,
    out: Skid<8>,
}

impl Default for BchEncoder {
    fn default() -> Self {
        let step = |register: u128, _| (register ^ ((register >> 7) * u128::from(GENERATOR))) << 1;
        parts!(BchEncoder { divide: XorMatrix::new(|octet| (0..8).fold(octet, step)) })
    }
}

impl Logic for BchEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.out.s_axis.tready.val() & !self.sending_parity.q.val();
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val() | self.sending_parity.q.val();
        self.out.s_axis.tlast.next = self.sending_parity.q.val();
        self.out.s_axis.tdata.next = self.s_axis.tdata.val();
        self.divide.x.next = self.parity.q.val() ^ self.s_axis.tdata.val();
        if self.sending_parity.q.val() {
            self.out.s_axis.tdata.next = !self.parity.q.val() & 0xFE;
            if self.out.s_axis.tready.val() {
                self.parity.d.next = 0.into();
                self.sending_parity.d.next = false;
            }
        } else if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.parity.d.next = self.divide.y.val();
            self.sending_parity.d.next = self.s_axis.tlast.val();
        }
    }
}
