//! The symbol rate divider.

use spacefec_hdl::prelude::*;

/// Offers a beat once in so many clocks. With `tready` tied high, `tvalid` is the symbol strobe, and
/// `tdata` stays from one beat to the next. A consumer that stalls delays the beats behind it.
///
/// **Latency:** one clock.
#[derive(LogicBlock, Parts)]
pub struct Pacer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The clocks from one beat to the next; 0 stands for the setting.
    pub divider: Signal<In, Word<16>>,
    /// Beats in.
    pub s_axis: Sink<16, 1>,
    /// The same beats out.
    pub m_axis: Source<16, 1>,
    /// The times, since the first beat, at which one was due and there was none.
    pub underruns: Signal<Out, Word<32>>,
    ticks: Signal<Local, bool>,
    period: DataReg<Word<16>>,
    is_one: DataReg<bool>,
    /// The clocks left of this period, and whether it is over.
    left: DataReg<Word<16>>,
    due: Reg<bool>,
    started: Reg<bool>,
    valid: Reg<bool>,
    data: Reg<Word<16>>,
    last: Reg<bool>,
    user: Reg<Word<1>>,
    tally: Tally,
    setting: Constant<Word<16>>,
}

impl Pacer {
    /// A pacer for beats of `bits` bits.
    pub fn new(divider: usize, bits: usize) -> Self {
        parts!(Pacer {
            due: Reg::reset_to(true),
            data: Reg::sized(bits),
            setting: constant(divider),
        })
    }
}

impl Logic for Pacer {
    #[hdl_gen]
    fn update(&mut self) {
        self.period.d.next = self.divider.val();
        if self.clock.val().rst | !self.divider.val().any() {
            self.period.d.next = self.setting.val();
        }
        self.is_one.d.next = self.period.q.val() == 1;
        self.ticks.next = self.due.q.val() & (!self.valid.q.val() | self.m_axis.tready.val());
        self.s_axis.tready.next = self.ticks.val();
        self.left.d.next = self.left.q.val() - 1;
        self.due.d.next =
            !self.left.q.val().get_bits::<14>(2).any() & !self.left.q.val().get_bits::<2>(0).all();
        if self.due.q.val() {
            self.left.d.next = self.period.q.val();
            // The first beat need not wait for a period that nothing has begun.
            self.due.d.next = self.is_one.q.val()
                | !self.ticks.val()
                | !(self.started.q.val() | self.s_axis.tvalid.val());
        }
        self.valid.d.next = self.valid.q.val() & !self.m_axis.tready.val();
        if self.ticks.val() & self.s_axis.tvalid.val() {
            self.valid.d.next = true;
            self.started.d.next = true;
            self.data.d.next = self.s_axis.tdata.val();
            self.last.d.next = self.s_axis.tlast.val();
            self.user.d.next = self.s_axis.tuser.val();
        }
        self.tally.hit.next = self.ticks.val() & !self.s_axis.tvalid.val() & self.started.q.val();
        self.underruns.next = self.tally.count.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.data.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.m_axis.tuser.next = self.user.q.val();
    }
}
