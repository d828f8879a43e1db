//! NRZ-M: a 1 changes the level and a 0 keeps it (CCSDS 101.0-B-6, note to 2.1.2).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::nrz_m::Nrz;

/// Turns data into levels, from level 0 at reset and on across frames.
///
/// **Latency:** one clock. **Throughput:** a beat a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct NrzMEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Bits in the low end, the first of them highest.
    pub s_axis: Sink<16>,
    /// Their levels.
    pub m_axis: Source<16>,
    /// For each bit, the sum of it and those before it in the beat.
    sums: XorMatrix<16, 16>,
    level: Reg<bool>,
    out: Skid<16>,
    is_nrz_s: Constant<bool>,
}

impl NrzMEncoder {
    /// An encoder for beats of `width` bits.
    pub fn new(code: Nrz, width: usize) -> Self {
        parts!(NrzMEncoder {
            sums: XorMatrix::new(|bit| if bit >> width == 0 { 2 * bit - 1 } else { 0 }),
            out: Skid::sized(width),
            is_nrz_s: Constant::new(code == Nrz::Space),
        })
    }
}

impl Logic for NrzMEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.sums.x.next = self.s_axis.tdata.val();
        if self.is_nrz_s.val() {
            self.sums.x.next = !self.s_axis.tdata.val();
        }
        self.out.s_axis.tdata.next = self.sums.y.val();
        if self.level.q.val() {
            self.out.s_axis.tdata.next = !self.sums.y.val();
        }
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.level.d.next = self.level.q.val() ^ self.sums.y.val().get_bit(0);
        }
    }
}
