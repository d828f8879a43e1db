//! The one stream interface: AXI4-Stream.
//!
//! 1. A beat moves at a rising edge at which `tvalid` and `tready` are both high.
//! 2. Once `tvalid` is high, it and the beat stay as they are until the beat has moved.
//! 3. `tvalid` never waits for `tready`. `tready` may wait for `tvalid`.
//! 4. Reset drops `tvalid` and whatever was on its way.

#![expect(missing_docs, reason = "`LogicInterface` derives an undocumented `join`")]

use super::*;

/// The side that takes beats of `D` bits.
#[derive(LogicInterface, Default)]
pub struct Sink<const D: usize> {
    /// The beat.
    pub tdata: Signal<In, Word<D>>,
    /// Whether there is a beat.
    pub tvalid: Signal<In, bool>,
    /// Whether it is taken.
    pub tready: Signal<Out, bool>,
    /// Whether it ends a frame or a block.
    pub tlast: Signal<In, bool>,
}

/// The side that offers beats of `D` bits.
#[derive(LogicInterface, Default)]
#[join = "Sink"]
pub struct Source<const D: usize> {
    /// The beat.
    pub tdata: Signal<Out, Word<D>>,
    /// Whether there is a beat.
    pub tvalid: Signal<Out, bool>,
    /// Whether it is taken.
    pub tready: Signal<In, bool>,
    /// Whether it ends a frame or a block.
    pub tlast: Signal<Out, bool>,
}

/// A pipeline stage whose every output comes from a register, `tready` included.
///
/// A second register catches the beat that is already on its way when the consumer stalls.
/// `m_axis.tlast` is low while `tvalid` is, so it is never unknown.
///
/// **Latency:** one clock. **Throughput:** a beat a clock.
#[derive(LogicBlock)]
pub struct Skid<const D: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Beats in.
    pub s_axis: Sink<D>,
    /// The same beats out.
    pub m_axis: Source<D>,
    /// What `s_axis.tready` will be in the next clock, for a producer that registers its enable.
    pub will_be_ready: Signal<Out, bool>,
    free: Signal<Local, bool>,
    ready: Reg<bool>,
    valid: Reg<bool>,
    data: Reg<Word<D>>,
    last: Reg<bool>,
    spare_data: Reg<Word<D>>,
    spare_last: Reg<bool>,
}

impl<const D: usize> Skid<D> {
    /// A stage that keeps the low `bits` bits of each beat.
    pub fn sized(bits: usize) -> Self {
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            will_be_ready: Signal::default(),
            free: Signal::default(),
            ready: Reg::reset_to(true),
            valid: Reg::cleared(),
            data: Reg::default().sized(bits),
            last: Reg::cleared(),
            spare_data: Reg::default().sized(bits),
            spare_last: Reg::default(),
        }
    }
}

impl<const D: usize> Default for Skid<D> {
    fn default() -> Self {
        Self::sized(D)
    }
}

impl<const D: usize> Logic for Skid<D> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ready, valid, data, last, spare_data, spare_last);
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
    }
}

core_ports!([const D: usize] Skid<D>);
