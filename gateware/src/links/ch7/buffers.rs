//! The memories of both ends. All their flags come from registers, a few clocks late.

use spacefec_hdl::prelude::*;

/// A ring that has `room` until it holds more than `words` words, and then takes `slack` more.
pub fn ring_plan(words: usize, slack: usize) -> RingPlan {
    let words = (words + slack + 2).next_power_of_two();
    RingPlan { words, room_below: Some(words - slack - 1), commits: true, ..RingPlan::default() }
}

/// A queue of packet descriptors, whose first stands in a register.
///
/// The next one is there three clocks after a `pop`.
#[derive(LogicBlock, Parts)]
pub struct DescriptorQueue<const D: usize> {
    pub clock: Signal<In, Domain>,
    pub push: Signal<In, bool>,
    pub descriptor: Signal<In, Word<D>>,
    pub roomy: Signal<Out, bool>,
    pub valid: Signal<Out, bool>,
    pub head: Signal<Out, Word<D>>,
    pub pop: Signal<In, bool>,
    ring: Ring<D>,
    /// Whether the ring held a descriptor two clocks ago.
    occupied: Reg<bool>,
    /// Whether the ring's output holds the next descriptor.
    fetched: Reg<bool>,
    /// Whether `first` holds it.
    loaded: Reg<bool>,
    first: DataReg<Word<D>>,
}

impl<const D: usize> DescriptorQueue<D> {
    /// The clocks from a `push` to an empty queue until `valid`.
    pub const LATENCY: usize = 5;

    /// A queue for `entries` descriptors of `bits` bits, and for those that are on their way.
    pub fn new(entries: usize, bits: usize) -> Self {
        // No block RAM is shallower than 256 words.
        let plan = RingPlan { commits: false, ..ring_plan(entries.max(128), 6) };
        parts!(DescriptorQueue { ring: Ring::new(plan).sized(bits), first: DataReg::sized(bits) })
    }
}

impl<const D: usize> Logic for DescriptorQueue<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.ring.write.next = self.push.val();
        self.ring.word.next = self.descriptor.val();
        self.ring.commit.next = false;
        self.ring.rewind.next = false;
        self.ring.release.next = false;
        self.ring.replay.next = false;
        self.occupied.d.next = self.ring.level.val().any();
        self.fetched.d.next = self.occupied.q.val() & !self.fetched.q.val() & !self.loaded.q.val();
        self.ring.m_axis.tready.next = self.fetched.d.val();
        self.loaded.d.next = self.fetched.q.val() | (self.loaded.q.val() & !self.pop.val());
        if self.fetched.q.val() {
            self.first.d.next = self.ring.m_axis.tdata.val();
        }
        self.roomy.next = self.ring.room.val();
        self.valid.next = self.loaded.q.val();
        self.head.next = self.first.q.val();
    }
}
