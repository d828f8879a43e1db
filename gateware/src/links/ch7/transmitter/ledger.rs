//! A queue of descriptors that notices when they no longer fit the payloads in the ring.

use spacefec_hdl::prelude::*;

use super::super::buffers::Queue;

/// The clocks from a `push` to an empty ledger until `valid`.
pub const LATENCY: usize = Queue::<48>::LATENCY;

/// Keeps a seal with each descriptor: the XOR of two counts, as the writer had them at the start of
/// its packet. The reader has counts of its own, and unless there was an upset they give the same.
#[derive(LogicBlock, Parts)]
pub struct Ledger {
    pub clock: Signal<In, Domain>,
    pub push: Signal<In, bool>,
    pub descriptor: Signal<In, Word<32>>,
    pub seal: Signal<In, Word<19>>,
    pub roomy: Signal<Out, bool>,
    pub valid: Signal<Out, bool>,
    pub head: Signal<Out, Word<32>>,
    /// Takes the head, and with it the reader's first count.
    pub pop: Signal<In, bool>,
    pub first_count: Signal<In, Word<19>>,
    /// Whether the reader's second count has caught up with that packet's start, and that count.
    pub settled: Signal<In, bool>,
    pub second_count: Signal<In, Word<19>>,
    /// Whether the seal was found broken in the last clock.
    pub broken: Signal<Out, bool>,
    queue: Queue<48>,
    rest: DataReg<Word<19>>,
    differs: Reg<bool>,
    seal_at: Constant<Int>,
    descriptor_mask: Constant<Word<32>>,
}

impl Ledger {
    /// A ledger for `entries` descriptors of `bits` bits.
    pub fn new(entries: usize, bits: usize, seal_bits: usize) -> Self {
        parts!(Ledger {
            queue: Queue::new(entries, bits + seal_bits),
            rest: DataReg::sized(seal_bits),
            seal_at: int(bits),
            descriptor_mask: constant((1_u64 << bits) - 1),
        })
    }
}

impl Logic for Ledger {
    #[hdl_gen]
    fn update(&mut self) {
        self.queue.push.next = self.push.val();
        self.queue.descriptor.next = (bit_cast::<48>(self.seal.val())
            << self.seal_at.val().index())
            | bit_cast::<48>(self.descriptor.val() & self.descriptor_mask.val());
        self.queue.pop.next = self.pop.val();
        self.roomy.next = self.queue.roomy.val();
        self.valid.next = self.queue.valid.val();
        self.head.next = self.queue.head.val().get_bits::<32>(0) & self.descriptor_mask.val();

        if self.pop.val() {
            self.rest.d.next = self.queue.head.val().get_bits::<19>(self.seal_at.val().index())
                ^ self.first_count.val();
        }
        self.differs.d.next = self.settled.val() & (self.rest.q.val() != self.second_count.val());
        self.broken.next = self.differs.q.val();
    }
}
