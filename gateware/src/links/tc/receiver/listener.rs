//! `tc-rx --inputs`: several receivers that cannot wait.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{Coding, Settings};

use super::delivery::CltuDelivery;
use super::lane::Lane;
use super::tc_rx::Reception;

/// The symbols that an input keeps while an LDPC decoder is at work, beyond its own two codewords.
const LDPC_QUEUE: usize = 512;

/// One input, which takes a symbol in any clock. If one finds no room the stream ends there, as at
/// a loss of lock, since what follows would be decoded out of step.
#[derive(LogicBlock, Parts)]
struct Inlet {
    pub clock: Signal<In, Domain>,
    pub has_symbol: Signal<In, bool>,
    pub symbol: Signal<In, Word<8>>,
    /// The stream ends behind this clock's symbol, or it has ended and there are none.
    pub ends: Signal<In, bool>,
    pub lost: Signal<In, bool>,
    /// High for one clock for each symbol that was dropped.
    pub overrun: Signal<Out, bool>,
    /// Symbols. A beat with `tlast` and a one above its symbol is an end alone.
    pub m_axis: Source<9>,
    offered: Reg<bool>,
    soft: DataReg<Word<8>>,
    ended: Reg<bool>,
    /// A symbol has been queued since the last end.
    live: Reg<bool>,
    /// An end has yet to be queued.
    owes_end: Reg<bool>,
    dropped: Reg<bool>,
    queue: Chain<9, 9>,
}

impl Inlet {
    fn new(link: &Settings) -> Self {
        let mut queue = Chain::default();
        if let Coding::Ldpc(_) = link.coding() {
            queue.push("store", Fifo::<9>::new(LDPC_QUEUE));
        }
        queue.push("out", Skid::<9>::default());
        parts!(Inlet { queue })
    }
}

impl Logic for Inlet {
    #[hdl_gen]
    fn update(&mut self) {
        self.offered.d.next = self.has_symbol.val() & !self.lost.val();
        self.soft.d.next = self.symbol.val();
        self.ended.d.next = self.ends.val() | self.lost.val();
        self.queue.s_axis.tvalid.next =
            self.offered.q.val() | self.owes_end.q.val() | (self.ended.q.val() & self.live.q.val());
        self.queue.s_axis.tlast.next = self.ended.q.val() | self.owes_end.q.val();
        self.queue.s_axis.tdata.next = bit_cast::<9>(self.soft.q.val())
            .replace_bit(8, self.owes_end.q.val() | !self.offered.q.val());
        self.owes_end.d.next = self.queue.s_axis.tvalid.val() & !self.queue.s_axis.tready.val();
        if self.queue.s_axis.tvalid.val() {
            self.live.d.next = !self.queue.s_axis.tlast.val();
        }
        self.dropped.d.next =
            self.offered.q.val() & (self.owes_end.q.val() | !self.queue.s_axis.tready.val());
        self.overrun.next = self.dropped.q.val();
        axis::link(&mut self.m_axis, &mut self.queue.m_axis);
    }
}

/// The telecommand receiver behind several demodulators.
///
/// ```text
/// s_axis -> for each input: inlet -> reception logic -> the one that is followed -> m_axis
/// ```
///
/// All inputs are searched. The first to find a start sequence, or of several the lowest, is
/// followed until its CLTU has left, and the others are not listened to meanwhile. If it gives no
/// symbol while they give 4,096, its stream ends as at a loss of lock.
#[derive(LogicBlock, Parts, Core)]
pub struct TcListener {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// `tdata`: A signed soft symbol of each input, positive for 1; input 0 in lane 0.
    ///
    /// `tkeep`: A bit for each input that has a symbol in this beat.
    ///
    /// `tready`: Always 1.
    ///
    /// `tlast`: Ends the stream of every input, as a loss of the channel does.
    pub s_axis: Sink<32, 0, 4>,
    /// A bit for each input, high while it has no bit lock: ends its CLTU, and discards its symbols.
    pub channel_lost: Signal<In, Word<4>>,
    /// `tuser`: With tlast. Bit 0: 0. Bits 2:1: ended by 0 tail, 1 rejection, 2 loss, 3 length. Bit
    /// 3: inverted. Bits 7:4: corrected codeblocks, up to 15.
    pub m_axis: Source<8, 8>,
    /// The input that is followed, or last was.
    pub followed: Signal<Out, Word<2>>,
    /// The state of that input: 1 INACTIVE, 2 SEARCH, 3 DECODE.
    pub state: Signal<Out, Word<2>>,
    /// CLTUs delivered.
    pub cltus: EventCount,
    /// Codeblocks accepted with a correction.
    pub corrected_codeblocks: EventCount,
    /// Codeblocks rejected, other than tail sequences.
    pub rejected_codeblocks: EventCount,
    /// Clocks in which a symbol was lost, because the consumer or the decoder was too slow.
    pub overruns: EventCount,
    overran: Signal<Local, bool>,
    is_end: Signal<Local, bool>,
    inlets: Vec<Inlet>,
    lanes: Vec<Lane>,
    /// A one for each input that is in the state DECODE, and for each that is not listened to.
    decoding: Vec<Reg<bool>>,
    muted: Vec<Reg<bool>>,
    following: Reg<bool>,
    owner: Reg<Word<2>>,
    /// Expires once the owner has had nothing to deliver for longer than its pipeline is.
    over: Watchdog,
    /// The clocks with a symbol of another input since the last of the owner.
    silence: Reg<Word<13>>,
    shown: Reg<Reception>,
    delivery: CltuDelivery,
    tally: Tally,
    /// The inputs from the last to the first.
    backwards: Vec<Constant<Int>>,
    places: Vec<Constant<Word<2>>>,
}

impl TcListener {
    /// A receiver of so many inputs.
    pub fn new(link: &Settings, inputs: usize) -> Self {
        parts!(TcListener {
            inlets: (0..inputs).map(|_| Inlet::new(link)).collect(),
            lanes: (0..inputs).map(|_| Lane::new(link, 1)).collect(),
            decoding: (0..inputs).map(|_| Reg::default()).collect(),
            muted: (0..inputs).map(|_| Reg::default()).collect(),
            over: Watchdog::new(8),
            shown: Reg::reset_to(Reception::Inactive),
            delivery: CltuDelivery::new(link),
            backwards: (0..inputs).rev().map(int).collect(),
            places: (0..inputs).map(constant).collect(),
        })
    }
}

impl Logic for TcListener {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = true;
        self.overran.next = false;
        if self.s_axis.tvalid.val() & self.s_axis.tkeep.val().any() {
            self.silence.d.next = self.silence.q.val() + 1;
        }
        if !self.following.q.val() {
            self.silence.d.next = 0.into();
        }
        self.over.suspect.next = self.following.q.val() & !self.delivery.busy.val();
        self.delivery.decision.next = self.lanes[0].decision.val();
        axis::join(&mut self.lanes[0].m_axis, &mut self.delivery.s_axis);
        if self.over.expired.val() {
            self.following.d.next = false;
        }
        for i in 0..self.lanes.len() {
            self.inlets[i].has_symbol.next =
                self.s_axis.tvalid.val() & self.s_axis.tkeep.val().get_bit(i);
            self.inlets[i].symbol.next = self.s_axis.tdata.val().get_bits::<8>(8 * i);
            self.inlets[i].ends.next = self.s_axis.tvalid.val() & self.s_axis.tlast.val();
            self.inlets[i].lost.next = self.channel_lost.val().get_bit(i);
            self.overran.next = self.overran.val() | self.inlets[i].overrun.val();

            self.muted[i].d.next =
                self.following.q.val() & (self.owner.q.val() != self.places[i].val());
            self.is_end.next = false;
            if self.inlets[i].m_axis.tvalid.val() {
                self.is_end.next = self.inlets[i].m_axis.tdata.val().get_bit(8);
            }
            self.lanes[i].s_axis.tvalid.next = self.inlets[i].m_axis.tvalid.val();
            self.lanes[i].s_axis.tdata.next = self.inlets[i].m_axis.tdata.val().get_bits::<16>(0);
            self.lanes[i].s_axis.tlast.next = self.inlets[i].m_axis.tlast.val();
            self.lanes[i].channel_lost.next = self.muted[i].q.val() | self.is_end.val();
            self.inlets[i].m_axis.tready.next =
                self.lanes[i].s_axis.tready.val() | self.muted[i].q.val();
            self.lanes[i].progress.next = self.delivery.progress.val();
            self.lanes[i].m_axis.tready.next = true;
            self.decoding[i].d.next =
                (self.lanes[i].state.val() == Reception::Decode) & !self.muted[i].q.val();
            if self.owner.q.val() == self.places[i].val() {
                self.delivery.decision.next = self.lanes[i].decision.val();
                axis::join(&mut self.lanes[i].m_axis, &mut self.delivery.s_axis);
                self.shown.d.next = self.lanes[i].state.val();
                if self.silence.q.val().get_bit(12) {
                    self.inlets[i].ends.next = true;
                }
                if self.inlets[i].has_symbol.val() | self.silence.q.val().get_bit(12) {
                    self.silence.d.next = 0.into();
                }
                if self.decoding[i].q.val() {
                    self.over.suspect.next = false;
                }
            }
        }
        for i in 0..self.backwards.len() {
            if !self.following.q.val() & self.decoding[self.backwards[i].val().index()].q.val() {
                self.following.d.next = true;
                self.owner.d.next = self.places[self.backwards[i].val().index()].val();
            }
        }
        axis::link(&mut self.m_axis, &mut self.delivery.m_axis);
        self.followed.next = self.owner.q.val();
        self.state.next = self.shown.q.val().into();
        self.cltus.next = self.delivery.cltus.val();
        self.corrected_codeblocks.next = self.delivery.corrected_codeblocks.val();
        self.rejected_codeblocks.next = self.delivery.rejected_codeblocks.val();
        self.tally.hit.next = self.overran.val();
        self.overruns.next = self.tally.count.val();
    }
}
