//! The one ring buffer.

use super::{Counter, Skid};
use crate::language::*;

/// How the words of a [`Ring`] leave it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reading {
    /// The reader knows what there is: `tready` reads a word, which is `tdata` from the next clock
    /// on. Nothing stops a read of an empty ring. Such a ring shows no `room` during a reset.
    #[default]
    Counted,
    /// As a stream, straight from the RAM, two clocks after a word can be read.
    Direct,
    /// As a stream from a [`Skid`], a clock later.
    Registered,
}

/// What a [`Ring`] is built with. What is left at its default costs no register.
#[derive(Clone, Copy, Debug, Default)]
pub struct RingPlan {
    /// The words of the memory, a power of two.
    pub words: usize,
    /// Whether all of them can be in use, which takes one more bit in each position.
    pub fills_up: bool,
    /// `room` says that fewer words than this were held two clocks ago. Without it, `room` says
    /// that a ring which `fills_up` is not full now.
    pub room_below: Option<usize>,
    /// Whether a word can be read only once the writer has committed it.
    pub commits: bool,
    /// Whether a word is held until the reader releases it. This needs [`Reading::Registered`].
    pub replays: bool,
    /// How the words leave.
    pub reading: Reading,
    /// The words of a frame, if more than one frame can be waiting for its `tlast`.
    pub frame_words: Option<usize>,
}

/// A ring of words in block RAM, whose writer and reader can each go back to their last commit.
///
/// Nothing stops a write to a full ring: the writer must heed `room`.
///
/// The last word that can be read always has `tlast`, so frames are aligned again after an upset as
/// soon as the ring has run empty. A ring that streams committed words and is full with none of
/// them, which only an upset brings about, rewinds by itself.
#[derive(LogicBlock, Parts)]
pub struct Ring<const D: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether to append `word`.
    pub write: Signal<In, bool>,
    /// The word.
    pub word: Signal<In, Word<D>>,
    /// Lets out the words written in earlier clocks.
    pub commit: Signal<In, bool>,
    /// Takes back the words that are not committed, unless `commit` is high.
    pub rewind: Signal<In, bool>,
    /// Whether the writer may go on.
    pub room: Signal<Out, bool>,
    /// The words in order.
    pub m_axis: Source<D>,
    /// Lets go of the words that were taken in earlier clocks.
    pub release: Signal<In, bool>,
    /// Goes back to the first word that is held. No word may be taken or released in this clock.
    pub replay: Signal<In, bool>,
    /// Whether the memory has a word to read.
    pub readable: Signal<Out, bool>,
    /// Whether it has none, and none is on its way out.
    pub drained: Signal<Out, bool>,
    /// The words held in the last clock, if `room` is worked out from that.
    pub level: Signal<Out, Word<24>>,
    /// The position behind the last word that can be read.
    pub readable_to: Signal<Out, Word<24>>,
    /// The position behind the last word read.
    pub read_to: Signal<Out, Word<24>>,
    /// The first position that is still needed.
    pub oldest: Signal<Out, Word<24>>,
    rewinds: Signal<Local, bool>,
    /// Whether the RAM's output is free for the next word.
    fetches: Signal<Local, bool>,
    has_word: Signal<Local, bool>,
    place_clock: Signal<Local, Domain>,
    out_clock: Signal<Local, Domain>,
    ram: Ram<24, D>,
    /// The position behind the last word written.
    written: Reg<Word<24>>,
    /// The position behind the last word committed.
    committed: Vec<Reg<Word<24>>>,
    /// The position behind the last word read from the RAM.
    read: Reg<Word<24>>,
    /// The position behind the last word taken from `m_axis`.
    taken: Vec<Reg<Word<24>>>,
    /// The position behind the last word released.
    released: Vec<Reg<Word<24>>>,
    /// The words held.
    used: Vec<Reg<Word<24>>>,
    has_room: Vec<Reg<bool>>,
    /// Whether it is full with nothing to read.
    jammed: Vec<Reg<bool>>,
    /// Whether the RAM's output is a word that has yet to move on.
    fetched: Vec<Reg<bool>>,
    /// That word's place in its frame; it is reset whenever there is none.
    place: Vec<Counter>,
    out: Vec<Skid<D>>,
    streams: Constant<bool>,
    words: Constant<Word<24>>,
    room_below: Constant<Word<24>>,
}

impl<const D: usize> Ring<D> {
    /// An empty ring.
    pub fn new(plan: RingPlan) -> Self {
        assert!(plan.words.is_power_of_two(), "a ring's positions wrap at a power of two");
        assert!(!plan.replays || plan.reading == Reading::Registered, "a replay empties the skid");
        assert!(plan.fills_up || plan.room_below.is_some(), "nothing would show the ring's room");
        let position = || Reg::sized(clog2(plan.words) + usize::from(plan.fills_up));
        let streams = plan.reading != Reading::Counted;
        parts!(Ring {
            ram: Ram::new(plan.words),
            written: position(),
            committed: Vec::from_iter(plan.commits.then(position)),
            read: position(),
            taken: Vec::from_iter(plan.replays.then(position)),
            released: Vec::from_iter(plan.replays.then(position)),
            used: Vec::from_iter(plan.room_below.map(|_| position())),
            has_room: Vec::from_iter(plan.room_below.map(|_| Reg::reset_to(streams))),
            jammed: Vec::from_iter((streams && plan.commits).then(Reg::default)),
            fetched: Vec::from_iter(streams.then(Reg::default)),
            place: Vec::from_iter(plan.frame_words.map(Counter::new)),
            out: Vec::from_iter((plan.reading == Reading::Registered).then(Skid::default)),
            streams: Constant::new(streams),
            words: constant(plan.words),
            room_below: constant(plan.room_below.unwrap_or(0)),
        })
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
        self.ram.write_data.next = self.word.val();
        if self.write.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        self.rewinds.next = self.rewind.val();
        for i in 0..self.jammed.len() {
            self.rewinds.next = self.rewind.val() | self.jammed[i].q.val();
        }
        self.readable_to.next = self.written.q.val();
        for i in 0..self.committed.len() {
            self.readable_to.next = self.committed[i].q.val();
            if self.commit.val() {
                self.committed[i].d.next = self.written.q.val();
            } else if self.rewinds.val() {
                self.written.d.next = self.committed[i].q.val();
            }
        }

        self.readable.next = self.readable_to.val() != self.read.q.val();
        self.has_word.next = false;
        for i in 0..self.fetched.len() {
            self.has_word.next = self.fetched[i].q.val();
        }
        self.m_axis.tvalid.next = self.has_word.val();
        self.m_axis.tdata.next = self.ram.read_data.val();
        self.m_axis.tlast.next = !self.readable.val();
        self.place_clock.next = self.clock.val();
        self.place_clock.next.rst = !self.has_word.val();
        for i in 0..self.place.len() {
            self.place[i].clock.next = self.place_clock.val();
            self.m_axis.tlast.next = !self.readable.val() | self.place[i].last.val();
        }
        self.fetches.next = self.m_axis.tready.val() | (self.streams.val() & !self.has_word.val());
        for i in 0..self.out.len() {
            self.out[i].s_axis.tvalid.next = self.m_axis.tvalid.val();
            self.out[i].s_axis.tdata.next = self.m_axis.tdata.val();
            self.out[i].s_axis.tlast.next = self.m_axis.tlast.val();
            axis::link(&mut self.m_axis, &mut self.out[i].m_axis);
            self.fetches.next = self.out[i].s_axis.tready.val();
        }
        self.ram.read_enable.next = self.fetches.val();
        self.ram.read_address.next = self.read.q.val();
        if self.fetches.val() & (self.readable.val() | !self.streams.val()) {
            self.read.d.next = self.read.q.val() + 1;
        }
        for i in 0..self.fetched.len() {
            if self.fetches.val() {
                self.fetched[i].d.next = self.readable.val();
            }
        }
        for i in 0..self.place.len() {
            self.place[i].step.next = self.fetches.val();
        }
        self.read_to.next = self.read.q.val();
        self.drained.next = !(self.readable.val() | self.has_word.val() | self.m_axis.tvalid.val());

        self.oldest.next = self.read.q.val();
        for i in 0..self.released.len() {
            self.oldest.next = self.released[i].q.val();
            if self.m_axis.tvalid.val() & self.m_axis.tready.val() {
                self.taken[i].d.next = self.taken[i].q.val() + 1;
            }
            if self.release.val() {
                self.released[i].d.next = self.taken[i].q.val();
            }
            self.out_clock.next = self.clock.val();
            self.out_clock.next.rst = self.clock.val().rst | self.replay.val();
            self.out[i].clock.next = self.out_clock.val();
            if self.replay.val() {
                self.read.d.next = self.oldest.val();
                self.taken[i].d.next = self.oldest.val();
                self.fetched[i].d.next = false;
            }
        }

        self.level.next = 0.into();
        self.room.next = (self.written.q.val() ^ self.oldest.val()) != self.words.val();
        for i in 0..self.used.len() {
            self.used[i].d.next = self.written.q.val() - self.oldest.val();
            self.level.next = self.used[i].q.val();
            self.has_room[i].d.next = self.level.val() < self.room_below.val();
            self.room.next = self.has_room[i].q.val();
        }
        for i in 0..self.jammed.len() {
            self.jammed[i].d.next = !self.readable.val() & !self.room.val();
        }
    }
}
