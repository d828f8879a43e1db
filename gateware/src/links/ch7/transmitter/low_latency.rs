//! Buffers low-latency packets and admits them to the next transport packet that has room (7.4.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Settings;

use super::ledger::Ledger;
use crate::links::ch7::buffers::Ring;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Collect,
    /// The packet is whole, and the comparison with the room catches up.
    Measure,
    Admit,
    /// The packet can never fit. Those before it leave first, which frees the ring's read port.
    Wait,
    Replay,
    Pass,
}

/// Gives a [`Sender`](super::sender::Sender) payloads and descriptors, and passes on the packets
/// that are too long.
#[derive(LogicBlock, Parts)]
pub struct LowLatency {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<11>,
    pub too_long: Source<11>,
    pub descriptor: Signal<Out, Word<32>>,
    pub pop: Signal<In, bool>,
    pub payload: Signal<Out, Word<8>>,
    pub read: Signal<In, bool>,
    /// Whether any packet is admitted, the bytes that they take, and the room that they leave.
    pub any: Signal<Out, bool>,
    pub bytes: Signal<Out, Word<11>>,
    pub room: Signal<Out, Word<11>>,
    /// Whether they must leave before the next can be admitted.
    pub crowded: Signal<Out, bool>,
    /// Whether a transport packet takes them in this clock, and whether one with any is still leaving.
    pub taken: Signal<In, bool>,
    pub leaving: Signal<In, bool>,
    /// Whether something will be queued or passed on without further input.
    pub busy: Signal<Out, bool>,
    pub diverts: Signal<Out, bool>,
    /// Whether a packet that is too long is being dealt with.
    pub diverting: Signal<Out, bool>,
    /// Whether it takes nothing, although no admitted packet is in the way.
    pub hindered: Signal<Out, bool>,
    /// As the sender says, and whether it is in a state that only an upset leads to.
    pub settled: Signal<In, bool>,
    pub broken: Signal<Out, bool>,
    admits: Signal<Local, bool>,
    state: Reg<State>,
    /// Whether the state should be one of the last three.
    aside: Reg<bool>,
    /// Whether a packet ended in the last clock. The ring then notes where the next one starts.
    ended: Reg<bool>,
    /// The bytes of the packet so far and its overhead; while replaying, the same for those read.
    size: Reg<Word<12>>,
    at_limit: Reg<bool>,
    content: DataReg<Word<3>>,
    fits: Reg<bool>,
    admitted: Reg<bool>,
    used: Reg<Word<11>>,
    free: Reg<Word<11>>,
    blocked: Reg<bool>,
    /// Whether the ring's output has yet to be passed on.
    fetched: Reg<bool>,
    replayed: DataReg<Word<8>>,
    replay_valid: Reg<bool>,
    ring: Ring<8>,
    queue: Ledger,
    overhead: Constant<Word<12>>,
    before_limit: Constant<Word<12>>,
    never_fits: Constant<bool>,
    capacity: Constant<Word<11>>,
}

impl LowLatency {
    pub fn new(link: &Settings) -> Self {
        let (overhead, payload) = (link.low_latency_overhead(), link.payload_bytes());
        let (limit, bits) = (link.low_latency_bytes(), clog2(payload + 1));
        let size_bits = clog2(overhead + limit + 1);
        let ring = Ring::new(payload.saturating_sub(overhead), 3);
        parts!(LowLatency {
            size: Reg::reset_to((overhead as u128).into()).cut_to(size_bits),
            used: Reg::sized(bits),
            free: Reg::reset_to((payload as u128).into()).cut_to(bits),
            queue: Ledger::new(payload / (overhead + 1), size_bits + 5, ring.address_bits()),
            ring,
            overhead: constant(overhead),
            before_limit: constant(overhead + limit - 1),
            never_fits: Constant::new(limit == 0),
            capacity: constant(payload),
        })
    }
}

impl Logic for LowLatency {
    #[hdl_gen]
    fn update(&mut self) {
        self.any.next = self.admitted.q.val();
        self.bytes.next = self.used.q.val();
        self.room.next = self.free.q.val();
        self.crowded.next = self.blocked.q.val();
        self.busy.next =
            (self.state.q.val() != State::Collect) & (self.state.q.val() != State::Pass);
        self.payload.next = self.ring.read_data.val();
        self.descriptor.next = self.queue.head.val();
        self.queue.pop.next = self.pop.val();
        self.ring.write_data.next = self.s_axis.tdata.val().get_bits::<8>(0);
        self.ring.rewind.next = false;
        self.ring.write.next = false;
        self.ring.read.next = self.read.val();
        self.s_axis.tready.next = false;
        self.too_long.tvalid.next = self.replay_valid.q.val();
        self.too_long.tlast.next = false;
        self.too_long.tdata.next =
            (bit_cast::<11>(self.content.q.val()) << 8) | bit_cast::<11>(self.replayed.q.val());
        self.admits.next = false;
        self.diverts.next = false;

        self.fits.d.next = self.size.q.val() <= bit_cast::<12>(self.free.q.val());
        self.blocked.d.next = self.admitted.q.val()
            & ((self.state.q.val() == State::Wait)
                | (!self.fits.q.val() & (self.state.q.val() == State::Admit))
                | (!self.ring.roomy.val() & self.s_axis.tvalid.val() & !self.leaving.val()));
        match self.state.q.val() {
            State::Collect => {
                if self.at_limit.q.val() | self.never_fits.val() {
                    if self.s_axis.tvalid.val() {
                        self.state.d.next = State::Wait;
                        self.aside.d.next = true;
                    }
                } else {
                    self.s_axis.tready.next = self.ring.roomy.val() & self.queue.roomy.val();
                    if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
                        self.ring.write.next = true;
                        self.size.d.next = self.size.q.val() + 1;
                        self.at_limit.d.next = self.size.q.val() == self.before_limit.val();
                        if self.s_axis.tlast.val() {
                            self.state.d.next = State::Measure;
                        }
                    }
                }
                self.content.d.next = self.s_axis.tdata.val().get_bits::<3>(8);
            }
            State::Measure => {
                self.state.d.next = State::Admit;
            }
            State::Admit => {
                self.admits.next = self.fits.q.val() & !self.taken.val();
                if self.admits.val() {
                    self.state.d.next = State::Collect;
                    self.size.d.next = self.overhead.val();
                    self.at_limit.d.next = false;
                }
            }
            State::Wait => {
                self.size.d.next = self.overhead.val();
                self.at_limit.d.next = self.never_fits.val();
                if !self.admitted.q.val() & !self.leaving.val() {
                    self.state.d.next = State::Replay;
                    self.diverts.next = true;
                }
            }
            State::Replay => {
                if self.too_long.tready.val() | !self.replay_valid.q.val() {
                    self.ring.read.next = !self.at_limit.q.val();
                    self.fetched.d.next = !self.at_limit.q.val();
                    self.replay_valid.d.next = self.fetched.q.val();
                    self.replayed.d.next = self.ring.read_data.val();
                    if !self.at_limit.q.val() {
                        self.size.d.next = self.size.q.val() + 1;
                        self.at_limit.d.next = self.size.q.val() == self.before_limit.val();
                    } else if !self.fetched.q.val() {
                        self.state.d.next = State::Pass;
                    }
                }
            }
            State::Pass => {
                self.size.d.next = self.overhead.val();
                self.at_limit.d.next = false;
                self.too_long.tdata.next = self.s_axis.tdata.val();
                self.too_long.tvalid.next = self.s_axis.tvalid.val();
                self.too_long.tlast.next = self.s_axis.tlast.val();
                self.s_axis.tready.next = self.too_long.tready.val();
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() & self.too_long.tready.val() {
                    self.state.d.next = State::Collect;
                    self.aside.d.next = false;
                }
            }
        }

        self.ended.d.next = self.admits.val() | (self.state.q.val() == State::Pass);
        self.ring.keep.next = self.ended.q.val();
        self.queue.seal.next = self.ring.kept_to.val().get_bits::<19>(0);
        self.queue.first_count.next = 0.into();
        self.queue.second_count.next = self.ring.read_to.val().get_bits::<19>(0);
        self.queue.settled.next = self.settled.val();
        self.diverting.next = self.aside.q.val();
        self.hindered.next = !self.admitted.q.val()
            & ((self.state.q.val() == State::Admit)
                | !(self.ring.roomy.val() & self.queue.roomy.val()))
            & !self.aside.q.val();
        self.broken.next = self.queue.broken.val()
            | (self.pop.val() & !self.queue.valid.val())
            | (self.queue.valid.val() & !self.admitted.q.val() & !self.leaving.val())
            | (self.aside.q.val()
                == ((self.state.q.val() == State::Collect)
                    | (self.state.q.val() == State::Measure)
                    | (self.state.q.val() == State::Admit)));

        self.queue.push.next = self.admits.val();
        self.queue.descriptor.next = (bit_cast::<32>(self.size.q.val() - 1) << 5)
            | (bit_cast::<32>(self.content.q.val()) << 2);
        if self.taken.val() {
            self.admitted.d.next = false;
            self.used.d.next = 0.into();
            self.free.d.next = self.capacity.val();
        } else if self.admits.val() {
            self.admitted.d.next = true;
            self.used.d.next = self.used.q.val() + self.size.q.val().get_bits::<11>(0);
            self.free.d.next = self.free.q.val() - self.size.q.val().get_bits::<11>(0);
        }
    }
}
