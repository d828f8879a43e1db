//! Beats in hand, for the time that a change of mode takes.

use spacefec_hdl::prelude::*;

/// A FIFO that gives nothing until it has been full once.
#[derive(LogicBlock, Parts, Core)]
pub struct Reserve {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Beats without end.
    pub s_axis: Sink<16>,
    /// The same beats.
    pub m_axis: Source<16>,
    store: Fifo<16>,
    filled: Reg<bool>,
    out: Skid<16>,
}

impl Reserve {
    /// A reserve of at least so many beats.
    pub fn new(beats: usize, bits: usize) -> Self {
        parts!(Reserve { store: Fifo::new(beats), out: Skid::sized(bits) })
    }
}

impl Logic for Reserve {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.store.s_axis);
        axis::join(&mut self.store.m_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.filled.d.next = self.filled.q.val() | !self.store.s_axis.tready.val();
        self.out.s_axis.tvalid.next = self.store.m_axis.tvalid.val() & self.filled.q.val();
        self.store.m_axis.tready.next = self.out.s_axis.tready.val() & self.filled.q.val();
    }
}
