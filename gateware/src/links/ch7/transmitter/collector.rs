//! Buffers ordinary packets until their length is known, and cuts those that are too long (7.2.3).

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{EP_HEADER_BYTES, Settings};

use super::ledger::Ledger;
use crate::links::ch7::buffers::Ring;

/// Turns packets into payloads and descriptors, as a [`Sender`](super::sender::Sender) takes them.
#[derive(LogicBlock, Parts)]
pub struct Collector {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<11>,
    pub waiting: Signal<Out, bool>,
    pub descriptor: Signal<Out, Word<32>>,
    pub pop: Signal<In, bool>,
    pub payload: Signal<Out, Word<8>>,
    pub read: Signal<In, bool>,
    /// As the sender says, and whether an upset has parted payloads, descriptors and totals.
    pub settled: Signal<In, bool>,
    pub broken: Signal<Out, bool>,
    /// Whether a byte of a queued packet, or of its header or CRC, is sent in this clock.
    pub sent: Signal<In, bool>,
    /// The bytes left of the current transport packet, and the room in the next.
    pub slots_left: Signal<In, Word<12>>,
    pub room: Signal<In, Word<11>>,
    /// Whether the queued packets can fill both. It may be late, and is never early.
    pub enough: Signal<Out, bool>,
    ready: Reg<bool>,
    /// The beat taken in the last clock.
    valid: Reg<bool>,
    beat: DataReg<Word<11>>,
    last: DataReg<bool>,
    /// The bytes of this fragment so far, plus what a descriptor adds, and whether it is full with one more.
    length: Reg<Word<17>>,
    filling: Reg<bool>,
    continued: Reg<bool>,
    closes: Signal<Local, bool>,
    pushing: Reg<bool>,
    entry: DataReg<Word<32>>,
    /// Running totals of encapsulated bytes: collected, in closed packets, and sent.
    collected: Reg<Word<19>>,
    queued: Reg<Word<19>>,
    gone: Reg<Word<19>>,
    promised: Reg<Word<19>>,
    shortfall: Reg<Word<19>>,
    covered: Reg<bool>,
    ring: Ring<8>,
    queue: Ledger,
    least_length: Constant<Word<17>>,
    nearly_full: Constant<Word<17>>,
    single: Constant<bool>,
    closing_bytes: Constant<Word<19>>,
    sign: Constant<Int>,
}

impl Collector {
    pub fn new(link: &Settings) -> Self {
        let overhead = EP_HEADER_BYTES + link.crc_bytes();
        let length_bits = clog2(link.fragment_bytes() + overhead);
        // Less than a transport packet may wait while a whole fragment is collected.
        let bytes = link.fragment_bytes() + link.payload_bytes() - 2;
        let entries = link.payload_bytes() / (overhead + 1) + 1;
        let backlog = 2 * (bytes + 8) + overhead * 2 * (entries + 8).max(128);
        let total_bits = clog2(backlog.max(link.tp_bytes()) + link.tp_bytes()).min(18) + 1;
        let total = || Reg::sized(total_bits);
        parts!(Collector {
            length: Reg::reset_to((overhead as u128).into()).cut_to(length_bits),
            entry: DataReg::sized(length_bits + 5),
            collected: total(),
            queued: total(),
            gone: total(),
            promised: total(),
            shortfall: total(),
            ring: Ring::new(bytes, 4),
            queue: Ledger::new(entries, length_bits + 5, total_bits),
            least_length: constant(overhead),
            nearly_full: constant(overhead + link.fragment_bytes() - 2),
            single: Constant::new(link.fragment_bytes() == 1),
            closing_bytes: constant(overhead + 1),
            sign: int(total_bits - 1),
        })
    }
}

impl Logic for Collector {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.ready.d.next = self.ring.roomy.val() & self.queue.roomy.val();
        self.valid.d.next = self.s_axis.tvalid.val() & self.ready.q.val();
        self.beat.d.next = self.s_axis.tdata.val();
        self.last.d.next = self.s_axis.tlast.val();

        self.ring.write.next = self.valid.q.val();
        self.ring.write_data.next = self.beat.q.val().get_bits::<8>(0);
        self.ring.keep.next = self.pushing.q.val();
        self.ring.rewind.next = false;
        self.ring.read.next = self.read.val();
        self.payload.next = self.ring.read_data.val();

        self.closes.next = self.last.q.val() | self.filling.q.val() | self.single.val();
        self.pushing.d.next = self.valid.q.val() & self.closes.val();
        self.entry.d.next = (bit_cast::<32>(self.length.q.val()) << 5)
            | (bit_cast::<32>(self.beat.q.val().get_bits::<3>(8)) << 2)
            | (bit_cast::<32>(self.continued.q.val()) << 1)
            | (self.continued.q.val() == self.last.q.val());
        if self.valid.q.val() {
            self.length.d.next = self.length.q.val() + 1;
            self.filling.d.next = self.length.q.val() == self.nearly_full.val();
            if self.closes.val() {
                self.length.d.next = self.least_length.val();
                self.filling.d.next = false;
                self.continued.d.next = !self.last.q.val();
                self.collected.d.next = self.collected.q.val() + self.closing_bytes.val();
            } else {
                self.collected.d.next = self.collected.q.val() + 1;
            }
        }
        self.queue.push.next = self.pushing.q.val();
        self.queue.descriptor.next = self.entry.q.val();
        self.queue.pop.next = self.pop.val();
        // Without the shift, an error that both counts share could cancel.
        self.queue.seal.next =
            self.queued.q.val() ^ (self.ring.kept_to.val().get_bits::<19>(0) << 1);
        self.queue.first_count.next = self.gone.q.val();
        self.queue.second_count.next = self.ring.read_to.val().get_bits::<19>(0) << 1;
        self.queue.settled.next = self.settled.val();
        self.broken.next = self.queue.broken.val();
        self.waiting.next = self.queue.valid.val();
        self.descriptor.next = self.queue.head.val();

        if self.pushing.q.val() {
            self.queued.d.next = self.collected.q.val();
        }
        if self.sent.val() {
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
