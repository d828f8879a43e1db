//! The register stage of a stream.

use crate::language::*;

/// A pipeline stage whose every output comes from a register, `tready` included.
///
/// A second register catches the beat that is already on its way when the consumer stalls.
/// `tlast`, `tuser` and `tkeep` are 0 while `tvalid` is low, so they are never unknown.
///
/// **Latency:** one clock. **Throughput:** a beat a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct Skid<const D: usize, const U: usize = 0, const K: usize = 0> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Beats in.
    pub s_axis: Sink<D, U, K>,
    /// The same beats out.
    pub m_axis: Source<D, U, K>,
    /// What `s_axis.tready` will be in the next clock, for a producer that registers its enable.
    pub will_be_ready: Signal<Out, bool>,
    free: Signal<Local, bool>,
    /// Whether the spare register is empty.
    ready: Reg<bool>,
    /// The beat on offer, if there is one.
    valid: Reg<bool>,
    data: DataReg<Word<D>>,
    last: Reg<bool>,
    /// The beat that came in the clock in which the consumer stalled.
    spare_data: DataReg<Word<D>>,
    spare_last: DataReg<bool>,
    user: Vec<Side<U>>,
    keep: Vec<Side<K>>,
}

impl<const D: usize, const U: usize, const K: usize> Skid<D, U, K> {
    /// A stage that keeps the low `bits` bits of each beat.
    pub fn sized(bits: usize) -> Self {
        parts!(Skid {
            ready: Reg::reset_to(true),
            data: DataReg::sized(bits),
            spare_data: DataReg::sized(bits),
            user: Vec::from_iter((U > 0).then(Side::default)),
            keep: Vec::from_iter((K > 0).then(Side::default)),
        })
    }
}

impl<const D: usize, const U: usize, const K: usize> Default for Skid<D, U, K> {
    fn default() -> Self {
        Self::sized(D)
    }
}

impl<const D: usize, const U: usize, const K: usize> Logic for Skid<D, U, K> {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.data.q.val();
        self.m_axis.tlast.next = self.last.q.val();

        self.free.next = self.m_axis.tready.val() | !self.valid.q.val();
        self.will_be_ready.next =
            self.free.val() | (self.ready.q.val() & !self.s_axis.tvalid.val());
        self.ready.d.next = self.will_be_ready.val();
        self.valid.d.next = !self.free.val() | !self.ready.q.val() | self.s_axis.tvalid.val();
        if self.ready.q.val() {
            self.spare_data.d.next = self.s_axis.tdata.val();
            self.spare_last.d.next = self.s_axis.tlast.val();
        }
        if self.free.val() {
            if self.ready.q.val() {
                self.data.d.next = self.s_axis.tdata.val();
                self.last.d.next = self.s_axis.tvalid.val() & self.s_axis.tlast.val();
            } else {
                self.data.d.next = self.spare_data.q.val();
                self.last.d.next = self.spare_last.q.val();
            }
        }
        for i in 0..self.user.len() {
            self.user[i].ready.next = self.ready.q.val();
            self.user[i].free.next = self.free.val();
            self.user[i].valid.next = self.valid.q.val();
            self.user[i].x.next = self.s_axis.tuser.val();
            self.m_axis.tuser.next = self.user[i].y.val();
        }
        for i in 0..self.keep.len() {
            self.keep[i].ready.next = self.ready.q.val();
            self.keep[i].free.next = self.free.val();
            self.keep[i].valid.next = self.valid.q.val();
            self.keep[i].x.next = self.s_axis.tkeep.val();
            self.m_axis.tkeep.next = self.keep[i].y.val();
        }
    }
}

/// Carries a further wire of a [`Skid`]'s stream beside its `tdata`.
#[derive(LogicBlock, Parts, Default)]
struct Side<const N: usize> {
    pub clock: Signal<In, Domain>,
    pub ready: Signal<In, bool>,
    pub free: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub x: Signal<In, Word<N>>,
    pub y: Signal<Out, Word<N>>,
    offered: DataReg<Word<N>>,
    spare: DataReg<Word<N>>,
}

impl<const N: usize> Logic for Side<N> {
    #[hdl_gen]
    fn update(&mut self) {
        if self.ready.val() {
            self.spare.d.next = self.x.val();
        }
        if self.free.val() {
            self.offered.d.next = self.spare.d.val();
        }
        self.y.next = 0.into();
        if self.valid.val() {
            self.y.next = self.offered.q.val();
        }
    }
}
