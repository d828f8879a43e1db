//! Buffers low-latency packets and admits them to the next transport packet that has room (7.4.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Settings;

use super::store::{Demand, Descriptor, PacketSize, PacketStore};
use crate::links::ch7::buffers::ring_plan;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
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

/// The low-latency packets that the next transport packet is to take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Admitted {
    pub any: bool,
    /// The bytes that they take, and the room that they leave.
    pub bytes: Word<11>,
    pub room: Word<11>,
}

/// Keeps account of the room in the next transport packet.
#[derive(LogicBlock, Parts)]
struct Admission {
    pub clock: Signal<In, Domain>,
    /// Whether a packet asks for room. Its size must have stood for a clock.
    pub asks: Signal<In, bool>,
    pub size: Signal<In, Word<12>>,
    /// Whether a transport packet takes those admitted so far.
    pub taken: Signal<In, bool>,
    pub admits: Signal<Out, bool>,
    pub refuses: Signal<Out, bool>,
    pub admitted: Signal<Out, Admitted>,
    fits: Reg<bool>,
    any: Reg<bool>,
    used: Reg<Word<11>>,
    free: Reg<Word<11>>,
    capacity: Constant<Word<11>>,
}

impl Admission {
    fn new(capacity: usize) -> Self {
        let bits = clog2(capacity + 1);
        parts!(Admission {
            used: Reg::sized(bits),
            free: Reg::reset_to((capacity as u128).into()).cut_to(bits),
            capacity: constant(capacity),
        })
    }
}

impl Logic for Admission {
    #[hdl_gen]
    fn update(&mut self) {
        self.admitted.next.any = self.any.q.val();
        self.admitted.next.bytes = self.used.q.val();
        self.admitted.next.room = self.free.q.val();
        self.fits.d.next = self.size.val() <= bit_cast::<12>(self.free.q.val());
        self.admits.next = self.asks.val() & self.fits.q.val() & !self.taken.val();
        self.refuses.next = self.asks.val() & !self.fits.q.val();
        if self.taken.val() {
            self.any.d.next = false;
            self.used.d.next = 0.into();
            self.free.d.next = self.capacity.val();
        } else if self.admits.val() {
            self.any.d.next = true;
            self.used.d.next = self.used.q.val() + bit_cast::<11>(self.size.val());
            self.free.d.next = self.free.q.val() - bit_cast::<11>(self.size.val());
        }
    }
}

/// Gives a [`Sender`](super::sender::Sender) payloads and descriptors, and passes on the packets
/// that are too long.
#[derive(LogicBlock, Parts)]
pub struct LowLatency {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 3>,
    pub too_long: Source<8, 3>,
    pub demand: Signal<In, Demand>,
    pub descriptor: Signal<Out, Descriptor>,
    pub payload: Signal<Out, Word<8>>,
    pub admitted: Signal<Out, Admitted>,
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
    /// Whether it is in a state that only an upset leads to.
    pub broken: Signal<Out, bool>,
    state: Reg<State>,
    /// Whether the state should be one of the last three.
    aside: Reg<bool>,
    /// Whether a packet ended in the last clock. The ring then notes where the next one starts.
    ended: Reg<bool>,
    /// The bytes of the packet so far and its overhead; while replaying, the same for those read.
    length: PacketSize,
    content: DataReg<Word<3>>,
    admission: Admission,
    blocked: Reg<bool>,
    /// Whether the ring's output has yet to be passed on.
    fetched: Reg<bool>,
    replayed: DataReg<Word<8>>,
    replay_valid: Reg<bool>,
    store: PacketStore,
}

impl LowLatency {
    pub fn new(link: &Settings) -> Self {
        let (overhead, payload) = (link.low_latency_overhead(), link.payload_bytes());
        let limit = link.low_latency_bytes();
        let (ring, entries) =
            (ring_plan(payload.saturating_sub(overhead), 3), payload / (overhead + 1));
        parts!(LowLatency {
            length: PacketSize::new(overhead, limit),
            admission: Admission::new(payload),
            store: PacketStore::new(ring, entries, clog2(overhead + limit + 1), None),
        })
    }
}

impl Logic for LowLatency {
    #[hdl_gen]
    fn update(&mut self) {
        self.admission.asks.next = self.state.q.val() == State::Admit;
        self.admission.size.next = bit_cast::<12>(self.length.size.val());
        self.admission.taken.next = self.taken.val();
        self.admitted.next = self.admission.admitted.val();
        self.store.demand.next = self.demand.val();
        self.store.byte.next = self.s_axis.tdata.val();
        self.store.write.next = false;
        self.s_axis.tready.next = false;
        self.too_long.tvalid.next = self.replay_valid.q.val();
        self.too_long.tlast.next = false;
        self.too_long.tdata.next = self.replayed.q.val();
        self.too_long.tuser.next = self.content.q.val();
        self.length.step.next = false;
        self.length.clear.next = self.admission.admits.val() | (self.state.q.val() == State::Wait);
        self.diverts.next =
            (self.state.q.val() == State::Wait) & !self.admitted.val().any & !self.leaving.val();
        match self.state.q.val() {
            State::Collect => {
                self.s_axis.tready.next = self.store.roomy.val() & !self.length.full.val();
                self.content.d.next = self.s_axis.tuser.val();
                if self.s_axis.tvalid.val() & self.length.full.val() {
                    self.state.d.next = State::Wait;
                    self.aside.d.next = true;
                } else if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
                    self.store.write.next = true;
                    self.length.step.next = true;
                    if self.s_axis.tlast.val() {
                        self.state.d.next = State::Measure;
                    }
                }
            }
            State::Measure => self.state.d.next = State::Admit,
            State::Admit => {
                if self.admission.admits.val() {
                    self.state.d.next = State::Collect;
                }
            }
            State::Wait => {
                if self.diverts.val() {
                    self.state.d.next = State::Replay;
                }
            }
            State::Replay => {
                if self.too_long.tready.val() | !self.replay_valid.q.val() {
                    self.store.demand.next.read = !self.length.full.val();
                    self.length.step.next = !self.length.full.val();
                    self.fetched.d.next = !self.length.full.val();
                    self.replay_valid.d.next = self.fetched.q.val();
                    self.replayed.d.next = self.store.payload.val();
                    if self.length.full.val() & !self.fetched.q.val() {
                        self.state.d.next = State::Pass;
                    }
                }
            }
            State::Pass => {
                self.length.clear.next = true;
                self.too_long.tdata.next = self.s_axis.tdata.val();
                self.too_long.tuser.next = self.s_axis.tuser.val();
                self.too_long.tvalid.next = self.s_axis.tvalid.val();
                self.too_long.tlast.next = self.s_axis.tlast.val();
                self.s_axis.tready.next = self.too_long.tready.val();
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() & self.too_long.tready.val() {
                    self.state.d.next = State::Collect;
                    self.aside.d.next = false;
                }
            }
        }

        self.ended.d.next = self.admission.admits.val() | (self.state.q.val() == State::Pass);
        self.store.ended.next = self.ended.q.val();
        self.store.push.next = self.admission.admits.val();
        self.store.entry.next.outer = false;
        self.store.entry.next.continued = false;
        self.store.entry.next.content = self.content.q.val();
        self.store.entry.next.following = self.length.size.val() - 1;
        self.store.count_in.next = 0.into();
        self.store.count_out.next = 0.into();
        self.payload.next = self.store.payload.val();
        self.descriptor.next = self.store.descriptor.val();

        self.blocked.d.next = self.admitted.val().any
            & ((self.state.q.val() == State::Wait)
                | self.admission.refuses.val()
                | (!self.store.ring_roomy.val() & self.s_axis.tvalid.val() & !self.leaving.val()));
        self.crowded.next = self.blocked.q.val();
        self.busy.next =
            (self.state.q.val() != State::Collect) & (self.state.q.val() != State::Pass);
        self.diverting.next = self.aside.q.val();
        self.hindered.next = !(self.admitted.val().any | self.aside.q.val())
            & ((self.state.q.val() == State::Admit) | !self.store.roomy.val());
        self.broken.next = self.store.broken.val()
            | (self.demand.val().pop & !self.store.waiting.val())
            | (self.store.waiting.val() & !self.admitted.val().any & !self.leaving.val())
            | (self.aside.q.val()
                == (bit_cast::<3>(self.state.q.val()) < bit_cast::<3>(State::Wait)));
    }
}
