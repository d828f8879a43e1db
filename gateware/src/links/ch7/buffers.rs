//! The memories of both ends. All their flags come from registers, a few clocks late.

use spacefec_hdl::prelude::*;

/// A ring of `D`-bit words whose writer can take back what it has not yet kept.
///
/// Nothing stops a write to a full ring or a read of an empty one: that is up to its users.
#[derive(LogicBlock, Parts)]
pub struct Ring<const D: usize> {
    pub clock: Signal<In, Domain>,
    pub write: Signal<In, bool>,
    pub write_data: Signal<In, Word<D>>,
    /// Keeps the words that were written before this clock.
    pub keep: Signal<In, bool>,
    /// Forgets the words since the last `keep`.
    pub rewind: Signal<In, bool>,
    pub read: Signal<In, bool>,
    /// The word last read.
    pub read_data: Signal<Out, Word<D>>,
    /// Whether more than the slack was free, and whether a word was there, two clocks ago.
    pub roomy: Signal<Out, bool>,
    pub occupied: Signal<Out, bool>,
    /// Whether there is a kept word to read now.
    pub has_kept: Signal<Out, bool>,
    /// The addresses behind the last word kept and behind the last word read.
    pub kept_to: Signal<Out, Word<24>>,
    pub read_to: Signal<Out, Word<24>>,
    ram: Ram<24, D>,
    written: Reg<Word<24>>,
    kept: Reg<Word<24>>,
    /// The words read, complemented, so that the level is a plain sum.
    unread: Reg<Word<24>>,
    level: Reg<Word<24>>,
    has_room: Reg<bool>,
    has_word: Reg<bool>,
    threshold: Constant<Word<24>>,
    positions: Constant<Word<24>>,
}

impl<const D: usize> Ring<D> {
    /// A ring that is `roomy` until it holds more than `words` words, and then takes `slack` more.
    pub fn new(words: usize, slack: usize) -> Self {
        let capacity = (words + slack + 2).next_power_of_two();
        let bits = clog2(capacity);
        parts!(Ring {
            ram: Ram::new(capacity),
            written: Reg::sized(bits),
            kept: Reg::sized(bits),
            unread: Reg::reset_to((capacity as u128 - 1).into()).cut_to(bits),
            level: Reg::sized(bits),
            threshold: constant(capacity - slack - 1),
            positions: constant(capacity - 1),
        })
    }

    /// The bits of an address.
    pub fn address_bits(&self) -> usize {
        clog2(self.positions.val().index() + 1)
    }

    /// Keeps only the low `bits` bits of each word.
    #[must_use]
    pub fn sized(self, bits: usize) -> Self {
        Self { ram: self.ram.sized(bits), ..self }
    }
}

impl<const D: usize> Logic for Ring<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.ram.write_enable.next = self.write.val();
        self.ram.write_address.next = self.written.q.val();
        self.ram.write_data.next = self.write_data.val();
        self.ram.read_enable.next = self.read.val();
        self.ram.read_address.next = !self.unread.q.val();
        self.read_data.next = self.ram.read_data.val();
        if self.rewind.val() {
            self.written.d.next = self.kept.q.val();
        } else if self.write.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.keep.val() {
            self.kept.d.next = self.written.q.val();
        }
        if self.read.val() {
            self.unread.d.next = self.unread.q.val() - 1;
        }
        self.level.d.next = self.written.q.val() + self.unread.q.val() + 1;
        self.has_room.d.next = self.level.q.val() < self.threshold.val();
        self.has_word.d.next = self.level.q.val().any();
        self.roomy.next = self.has_room.q.val();
        self.occupied.next = self.has_word.q.val();
        self.has_kept.next = (self.kept.q.val() ^ self.unread.q.val()) != self.positions.val();
        self.kept_to.next = self.kept.q.val();
        self.read_to.next = self.unread.q.val() ^ self.positions.val();
    }
}

/// A queue of packet descriptors, whose first stands in a register.
///
/// The next one is there three clocks after a `pop`.
#[derive(LogicBlock, Parts)]
pub struct Queue<const D: usize> {
    pub clock: Signal<In, Domain>,
    pub push: Signal<In, bool>,
    pub descriptor: Signal<In, Word<D>>,
    pub roomy: Signal<Out, bool>,
    pub valid: Signal<Out, bool>,
    pub head: Signal<Out, Word<D>>,
    pub pop: Signal<In, bool>,
    ring: Ring<D>,
    fetched: Reg<bool>,
    loaded: Reg<bool>,
    first: DataReg<Word<D>>,
}

impl<const D: usize> Queue<D> {
    /// The clocks from a `push` to an empty queue until `valid`.
    pub const LATENCY: usize = 5;

    /// A queue for `entries` descriptors of `bits` bits, and for those that are on their way.
    pub fn new(entries: usize, bits: usize) -> Self {
        parts!(Queue {
            // No block RAM is shallower than 256 words.
            ring: Ring::new(entries.max(128), 6).sized(bits),
            first: DataReg::sized(bits),
        })
    }
}

impl<const D: usize> Logic for Queue<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.ring.write.next = self.push.val();
        self.ring.write_data.next = self.descriptor.val();
        self.ring.keep.next = false;
        self.ring.rewind.next = false;
        self.ring.read.next =
            self.ring.occupied.val() & !self.fetched.q.val() & !self.loaded.q.val();
        self.fetched.d.next = self.ring.read.val();
        self.loaded.d.next = self.fetched.q.val() | (self.loaded.q.val() & !self.pop.val());
        if self.fetched.q.val() {
            self.first.d.next = self.ring.read_data.val();
        }
        self.roomy.next = self.ring.roomy.val();
        self.valid.next = self.loaded.q.val();
        self.head.next = self.first.q.val();
    }
}
