//! Buffers ordinary packets until their length is known, and cuts those that are too long (7.2.3).

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{EP_HEADER_BYTES, Settings};

use super::store::{Demand, Descriptor, PacketSize, PacketStore};
use crate::links::ch7::buffers::ring_plan;

/// Turns packets into payloads and descriptors, as a [`Sender`](super::sender::Sender) takes them.
#[derive(LogicBlock, Parts)]
pub struct PacketCollector {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 3>,
    pub demand: Signal<In, Demand>,
    pub waiting: Signal<Out, bool>,
    pub descriptor: Signal<Out, Descriptor>,
    pub payload: Signal<Out, Word<8>>,
    /// Whether an upset has parted payloads, descriptors and totals.
    pub broken: Signal<Out, bool>,
    /// The bytes left of the current transport packet, and the room in the next.
    pub slots_left: Signal<In, Word<12>>,
    pub room: Signal<In, Word<11>>,
    /// Whether the queued packets can fill both. It may be late, and is never early.
    pub enough: Signal<Out, bool>,
    ready: Reg<bool>,
    /// The beat taken in the last clock.
    valid: Reg<bool>,
    byte: DataReg<Word<8>>,
    content: DataReg<Word<3>>,
    last: DataReg<bool>,
    /// The bytes of this fragment so far; it is full with one more.
    length: PacketSize,
    /// Whether this fragment follows another of its packet.
    continued: Reg<bool>,
    closes: Signal<Local, bool>,
    pushing: Reg<bool>,
    entry: DataReg<Descriptor>,
    /// Running totals of encapsulated bytes: collected, in closed packets, and sent.
    collected: Reg<Word<19>>,
    queued: Reg<Word<19>>,
    gone: Reg<Word<19>>,
    /// The bytes sent by the end of the current transport packet.
    promised: Reg<Word<19>>,
    shortfall: Reg<Word<19>>,
    covered: Reg<bool>,
    store: PacketStore,
    closing_bytes: Constant<Word<19>>,
    sign: Constant<Int>,
}

impl PacketCollector {
    pub fn new(link: &Settings) -> Self {
        let overhead = EP_HEADER_BYTES + link.crc_bytes();
        let length_bits = clog2(link.fragment_bytes() + overhead);
        // Less than a transport packet may wait while a whole fragment is collected.
        let bytes = link.fragment_bytes() + link.payload_bytes() - 2;
        let entries = link.payload_bytes() / (overhead + 1) + 1;
        let backlog = 2 * (bytes + 8) + overhead * 2 * (entries + 8).max(128);
        let total_bits = clog2(backlog.max(link.tp_bytes()) + link.tp_bytes()).min(18) + 1;
        let total = || Reg::sized(total_bits);
        parts!(PacketCollector {
            length: PacketSize::new(overhead, link.fragment_bytes() - 1),
            entry: DataReg::sized(Descriptor::bits(length_bits)),
            collected: total(),
            queued: total(),
            gone: total(),
            promised: total(),
            shortfall: total(),
            store: PacketStore::new(ring_plan(bytes, 4), entries, length_bits, Some(total_bits)),
            closing_bytes: constant(overhead + 1),
            sign: int(total_bits - 1),
        })
    }
}

impl Logic for PacketCollector {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.ready.d.next = self.store.roomy.val();
        self.valid.d.next = self.s_axis.tvalid.val() & self.ready.q.val();
        self.byte.d.next = self.s_axis.tdata.val();
        self.content.d.next = self.s_axis.tuser.val();
        self.last.d.next = self.s_axis.tlast.val();

        self.closes.next = self.last.q.val() | self.length.full.val();
        self.length.step.next = self.valid.q.val();
        self.length.clear.next = self.valid.q.val() & self.closes.val();
        self.pushing.d.next = self.valid.q.val() & self.closes.val();
        self.entry.d.next.outer = self.continued.q.val() == self.last.q.val();
        self.entry.d.next.continued = self.continued.q.val();
        self.entry.d.next.content = self.content.q.val();
        self.entry.d.next.following = self.length.size.val();
        if self.valid.q.val() {
            if self.closes.val() {
                self.continued.d.next = !self.last.q.val();
                self.collected.d.next = self.collected.q.val() + self.closing_bytes.val();
            } else {
                self.collected.d.next = self.collected.q.val() + 1;
            }
        }
        self.store.write.next = self.valid.q.val();
        self.store.byte.next = self.byte.q.val();
        self.store.ended.next = self.pushing.q.val();
        self.store.push.next = self.pushing.q.val();
        self.store.entry.next = self.entry.q.val();
        self.store.count_in.next = self.queued.q.val();
        self.store.count_out.next = self.gone.q.val();
        self.store.demand.next = self.demand.val();
        self.waiting.next = self.store.waiting.val();
        self.descriptor.next = self.store.descriptor.val();
        self.payload.next = self.store.payload.val();
        self.broken.next = self.store.broken.val();

        if self.pushing.q.val() {
            self.queued.d.next = self.collected.q.val();
        }
        if self.demand.val().sends_stored {
            self.gone.d.next = self.gone.q.val() + 1;
        }
        // Each sum is one carry chain: `shortfall` is less by one than what is promised and not queued.
        self.promised.d.next = self.gone.q.val() + bit_cast::<19>(self.slots_left.val());
        self.shortfall.d.next = self.promised.q.val() + !self.queued.q.val();
        self.covered.d.next = (self.shortfall.q.val() + bit_cast::<19>(self.room.val()))
            .get_bit(self.sign.val().index());
        self.enough.next = self.covered.q.val();
    }
}
