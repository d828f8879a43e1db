//! A stage of a transmitter with a way around it.

use spacefec_hdl::prelude::*;
use spacefec_model::links::bypass::Stage;

/// Sends a stream through a stage or around it. Change the way only while both are empty.
///
/// **Latency:** one clock more than the way taken. **Throughput:** that of the way taken.
#[derive(LogicBlock, Parts)]
pub struct Detour {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// A 1 for each [`Stage`] that is bypassed.
    pub bypassed: Signal<In, Word<6>>,
    /// The stage's input.
    pub s_axis: Sink<16>,
    /// Its output.
    pub m_axis: Source<16>,
    skips: Signal<Local, bool>,
    through: Chain<16, 16>,
    around: Chain<16, 16>,
    out: Skid<16>,
    stage: Constant<Int>,
}

impl Detour {
    /// Both ways must give beats of `bits` bits.
    pub fn new(stage: Stage, through: Chain<16, 16>, around: Chain<16, 16>, bits: usize) -> Self {
        let (out, stage) = (Skid::sized(bits), int(stage as usize));
        parts!(Detour { through, around, out, stage })
    }
}

impl Logic for Detour {
    #[hdl_gen]
    fn update(&mut self) {
        self.skips.next = self.bypassed.val().get_bit(self.stage.val().index());
        axis::link(&mut self.s_axis, &mut self.around.s_axis);
        axis::link(&mut self.s_axis, &mut self.through.s_axis);
        axis::join(&mut self.around.m_axis, &mut self.out.s_axis);
        axis::join(&mut self.through.m_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.through.s_axis.tvalid.next = self.s_axis.tvalid.val() & !self.skips.val();
        self.around.s_axis.tvalid.next = self.s_axis.tvalid.val() & self.skips.val();
        if self.skips.val() {
            self.s_axis.tready.next = self.around.s_axis.tready.val();
            self.out.s_axis.tdata.next = self.around.m_axis.tdata.val();
            self.out.s_axis.tvalid.next = self.around.m_axis.tvalid.val();
            self.out.s_axis.tlast.next = self.around.m_axis.tlast.val();
        }
    }
}
