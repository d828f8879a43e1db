//! Delivers the data of accepted codeblocks as CLTUs (CCSDS 230.1-G-1, 6.6 and 7.3.3).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{Coding, Settings};

use crate::codes::randomizer::Lfsr;

/// Why a CLTU ended, with the values of the model's `Ending`.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub enum Ending {
    Tail,
    Rejected,
    Lost,
    TooLong,
}

/// What the reception logic decides in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Decision {
    /// High for one clock for each accepted codeblock, no later than its first octet, and never
    /// while the CLTU is closing or full.
    pub accept: bool,
    /// With `accept`: whether errors were corrected, whether the CLTU is inverted, and its start.
    pub corrected: bool,
    pub inverted: bool,
    pub start: Word<32>,
    /// Ends the CLTU, if a codeblock was accepted in an earlier clock and it has not ended yet.
    pub close: bool,
    pub ending: Ending,
    /// Whether more octets will follow, while the CLTU is closing.
    pub more: bool,
}

/// How far the CLTU has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Progress {
    /// It has its greatest length. This follows `accept` by two clocks.
    pub full: bool,
    /// It has ended, and has not all left.
    pub closing: bool,
}

/// `tuser`, above its bit 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Report {
    ending: Ending,
    inverted: bool,
    corrections: Word<4>,
}

/// Derandomizes a CLTU's octets, marks the last of them, and keeps the receiver's counts.
///
/// That a CLTU has ended is known only from the codeblock after it, so each octet waits in the
/// output register, with `tvalid` low, until the next octet or the end is known.
///
/// **Throughput:** an octet in three clocks.
#[derive(LogicBlock, Parts)]
pub struct CltuDelivery {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    pub decision: Signal<In, Decision>,
    pub progress: Signal<Out, Progress>,
    /// A CLTU has begun, and has not all left.
    pub busy: Signal<Out, bool>,
    /// The octets of accepted codeblocks; `tlast` is ignored.
    pub s_axis: Sink<8>,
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
    reason: Reg<Ending>,
    started: Reg<Word<32>>,
    lfsr: Vec<Lfsr>,
    loaded: DataReg<bool>,
    /// Whether the output register is free.
    empty: Reg<bool>,
    valid: Reg<bool>,
    data: DataReg<Word<8>>,
    last: DataReg<bool>,
    user: DataReg<Report>,
    cltu_tally: Tally,
    corrected_tally: Tally,
    rejected_tally: Tally,
}

impl CltuDelivery {
    pub fn new(link: &Settings) -> Self {
        // An LDPC link is derandomized ahead of its decoder.
        let randomizer = link.randomizer().filter(|_| matches!(link.coding(), Coding::Bch(_)));
        parts!(CltuDelivery {
            finished: Reg::reset_to(true),
            codeblocks: Counter::new(link.max_codeblocks() + 1),
            lfsr: randomizer.map(|sequence| Lfsr::new(sequence, 8)).into_iter().collect(),
            empty: Reg::reset_to(true),
        })
    }
}

impl Logic for CltuDelivery {
    #[hdl_gen]
    fn update(&mut self) {
        self.open.clock.next.rst = self.finished.q.val();
        self.closed.clock.next.rst = self.finished.q.val();
        self.codeblocks.clock.next.rst = self.finished.q.val() | !self.open.q.val();
        self.corrections.clock.next.rst = self.finished.q.val();
        self.polarity.clock.next.rst = self.finished.q.val();
        self.reason.clock.next.rst = self.finished.q.val();

        self.accepted.d.next = self.decision.val().accept;
        self.accepted_corrected.d.next = self.decision.val().accept & self.decision.val().corrected;
        if self.decision.val().accept {
            self.open.d.next = true;
            self.polarity.d.next = self.decision.val().inverted;
            self.started.d.next = self.decision.val().start;
        }
        self.codeblocks.step.next = self.accepted.q.val();
        if self.accepted_corrected.q.val() & !self.corrections.q.val().all() {
            self.corrections.d.next = self.corrections.q.val() + 1;
        }
        if self.decision.val().close & self.open.q.val() & !self.closed.q.val() {
            self.closed.d.next = true;
            self.reason.d.next = self.decision.val().ending;
        }
        self.progress.next.full = self.codeblocks.last.val();
        self.busy.next = self.open.q.val();
        self.progress.next.closing = self.closed.q.val();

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
            self.valid.d.next =
                self.s_axis.tvalid.val() | (self.closed.q.val() & !self.decision.val().more);
        }
        if !self.valid.q.val() {
            self.last.d.next = self.closed.q.val() & !self.decision.val().more;
            self.user.d.next.ending = self.reason.q.val();
            self.user.d.next.inverted = self.polarity.q.val();
            self.user.d.next.corrections = self.corrections.q.val();
        }
        // A CLTU that is closed with no octet to end it comes only from an upset.
        self.finished.d.next = (self.valid.q.val() & self.m_axis.tready.val() & self.last.q.val())
            | (self.closed.q.val()
                & self.empty.q.val()
                & !self.decision.val().more
                & !self.finished.q.val());
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.data.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.m_axis.tuser.next = bit_cast::<8>(self.user.q.val()) << 1;

        self.cltu_tally.hit.next = self.finished.q.val() & self.closed.q.val();
        self.corrected_tally.hit.next = self.accepted_corrected.q.val();
        self.rejected_tally.hit.next =
            self.decision.val().close & (self.decision.val().ending == Ending::Rejected);
        self.cltus.next = self.cltu_tally.count.val();
        self.corrected_codeblocks.next = self.corrected_tally.count.val();
        self.rejected_codeblocks.next = self.rejected_tally.count.val();
        self.position.next = self.started.q.val();
    }
}
