//! Delivers the data of accepted codeblocks as CLTUs (CCSDS 230.1-G-1, 6.6 and 7.3.3).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::tc::reception::Ending;

use crate::codes::randomizer::Lfsr;

/// Derandomizes a CLTU's octets, marks the last of them, and keeps the receiver's counts.
///
/// That a CLTU has ended is known only from the codeblock after it, so each octet waits in the
/// output register, with `tvalid` low, until the next octet or the end is known.
///
/// **Throughput:** an octet in three clocks.
#[derive(LogicBlock, Parts)]
pub struct Delivery {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// High for one clock for each accepted codeblock, no later than its first octet, and never
    /// while `closing` or `full` is high.
    pub accept: Signal<In, bool>,
    /// With `accept`: whether errors were corrected.
    pub corrected: Signal<In, bool>,
    /// With `accept`: whether the CLTU is inverted.
    pub inverted: Signal<In, bool>,
    /// With `accept`: where the CLTU starts.
    pub start: Signal<In, Word<32>>,
    /// Ends the CLTU, if a codeblock was accepted in an earlier clock and it has not ended yet.
    pub close: Signal<In, bool>,
    /// With `close`: the value of the [`Ending`].
    pub ending: Signal<In, Word<2>>,
    /// The octets of accepted codeblocks; `tlast` is ignored.
    pub s_axis: Sink<8>,
    /// Whether more of them will follow, while the CLTU is closing.
    pub more: Signal<In, bool>,
    /// The CLTU has its greatest length. It follows `accept` by two clocks.
    pub full: Signal<Out, bool>,
    /// The CLTU has ended, and has not all left.
    pub closing: Signal<Out, bool>,
    /// The data; `tlast` ends a CLTU.
    ///
    /// `tuser`: The CLTU's ending, polarity and corrections.
    pub m_axis: Source<8, 8>,
    /// `start`, for the CLTU that is being delivered.
    pub position: Signal<Out, Word<32>>,
    /// The CLTUs delivered.
    pub cltus: Signal<Out, Word<32>>,
    /// The codeblocks corrected.
    pub corrected_codeblocks: Signal<Out, Word<32>>,
    /// The codeblocks rejected, other than tails.
    pub rejected_codeblocks: Signal<Out, Word<32>>,
    octet: Signal<Local, Word<8>>,
    open: Reg<bool>,
    closed: Reg<bool>,
    /// The last octet has just left, or the core is in reset: this clears the CLTU's state.
    finished: Reg<bool>,
    accepted: DataReg<bool>,
    accepted_corrected: DataReg<bool>,
    codeblocks: Counter,
    corrections: Reg<Word<4>>,
    polarity: Reg<bool>,
    reason: Reg<Word<2>>,
    started: Reg<Word<32>>,
    lfsr: Vec<Lfsr>,
    loaded: DataReg<bool>,
    empty: Reg<bool>,
    valid: Reg<bool>,
    data: DataReg<Word<8>>,
    last: DataReg<bool>,
    user: DataReg<Word<7>>,
    cltu_tally: Tally,
    corrected_tally: Tally,
    rejected_tally: Tally,
    rejection: Constant<Word<2>>,
}

impl Delivery {
    /// For CLTUs of up to `max_codeblocks`, from whose data `randomizer` is to be removed.
    pub fn new(max_codeblocks: usize, randomizer: Option<Sequence>) -> Self {
        parts!(Delivery {
            finished: Reg::reset_to(true),
            codeblocks: Counter::new(max_codeblocks + 1),
            lfsr: randomizer.map(|sequence| Lfsr::new(sequence, 8)).into_iter().collect(),
            empty: Reg::reset_to(true),
            rejection: constant(Ending::Rejected as u8),
        })
    }
}

impl Logic for Delivery {
    #[hdl_gen]
    fn update(&mut self) {
        self.open.clock.next.rst = self.finished.q.val();
        self.closed.clock.next.rst = self.finished.q.val();
        self.codeblocks.clock.next.rst = self.finished.q.val() | !self.open.q.val();
        self.corrections.clock.next.rst = self.finished.q.val();
        self.polarity.clock.next.rst = self.finished.q.val();
        self.reason.clock.next.rst = self.finished.q.val();

        self.accepted.d.next = self.accept.val();
        self.accepted_corrected.d.next = self.accept.val() & self.corrected.val();
        if self.accept.val() {
            self.open.d.next = true;
            self.polarity.d.next = self.inverted.val();
            self.started.d.next = self.start.val();
        }
        self.codeblocks.step.next = self.accepted.q.val();
        if self.accepted_corrected.q.val() & !self.corrections.q.val().all() {
            self.corrections.d.next = self.corrections.q.val() + 1;
        }
        if self.close.val() & self.open.q.val() & !self.closed.q.val() {
            self.closed.d.next = true;
            self.reason.d.next = self.ending.val();
        }
        self.full.next = self.codeblocks.last.val();
        self.closing.next = self.closed.q.val();

        self.octet.next = self.s_axis.tdata.val();
        self.loaded.d.next = self.s_axis.tvalid.val() & self.empty.q.val();
        for i in 0..self.lfsr.len() {
            self.lfsr[i].restart.next = self.finished.q.val();
            self.lfsr[i].step.next = self.loaded.q.val();
            self.octet.next = self.octet.val() ^ self.lfsr[i].bits.val().get_bits::<8>(0);
        }
        self.s_axis.tready.next = self.empty.q.val();
        if self.valid.q.val() {
            self.valid.d.next = !self.m_axis.tready.val();
            self.empty.d.next = self.m_axis.tready.val();
        } else if self.empty.q.val() {
            self.data.d.next = self.octet.val();
            self.empty.d.next = !self.s_axis.tvalid.val();
        } else {
            self.valid.d.next = self.s_axis.tvalid.val() | (self.closed.q.val() & !self.more.val());
        }
        if !self.valid.q.val() {
            self.last.d.next = self.closed.q.val() & !self.more.val();
            self.user.d.next = (bit_cast::<7>(self.corrections.q.val()) << 3)
                | (bit_cast::<7>(self.polarity.q.val()) << 2)
                | bit_cast::<7>(self.reason.q.val());
        }
        // A CLTU that is closed with no octet to end it comes only from an upset.
        self.finished.d.next = (self.valid.q.val() & self.m_axis.tready.val() & self.last.q.val())
            | (self.closed.q.val()
                & self.empty.q.val()
                & !self.more.val()
                & !self.finished.q.val());
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.data.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.m_axis.tuser.next = bit_cast::<8>(self.user.q.val()) << 1;

        self.cltu_tally.hit.next = self.finished.q.val() & self.closed.q.val();
        self.corrected_tally.hit.next = self.accepted_corrected.q.val();
        self.rejected_tally.hit.next =
            self.close.val() & (self.ending.val() == self.rejection.val());
        self.cltus.next = self.cltu_tally.count.val();
        self.corrected_codeblocks.next = self.corrected_tally.count.val();
        self.rejected_codeblocks.next = self.rejected_tally.count.val();
        self.position.next = self.started.q.val();
    }
}
