//! How long a stream is spoilt.

use spacefec_hdl::prelude::*;

/// What ends the spoiling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// A count of beats, the rest of that frame, and one more frame.
    Frames,
    /// The count alone.
    Beats,
    /// The same, in which clocks without a beat count too.
    Clocks,
}

/// Says which beats an uncorrectable word may have touched. A beat that is already on offer stays as
/// it is.
#[derive(LogicBlock, Parts, Core)]
pub struct Spoiler {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether such a word was read.
    pub hit: Signal<In, bool>,
    /// The stream's `tvalid`.
    pub valid: Signal<In, bool>,
    /// Its `tready`.
    pub ready: Signal<In, bool>,
    /// Its `tlast`.
    pub last: Signal<In, bool>,
    /// Whether to spoil the beat on offer.
    pub spoils: Signal<Out, bool>,
    /// Whether beats are being spoilt.
    pub active: Signal<Out, bool>,
    /// Bits that change with each beat. Their period of 127 fits no code.
    pub noise: Signal<Out, Word<7>>,
    was_hit: Reg<bool>,
    /// Whether the last clock's beat is still on offer, and whether it was spoilt.
    waiting: Reg<bool>,
    was_spoilt: DataReg<bool>,
    /// Whether a beat left in the last clock, and whether it ended a frame.
    moved: Reg<bool>,
    ended: DataReg<bool>,
    /// Whether the last clock had no beat on offer.
    rested: DataReg<bool>,
    /// It counts up to its top bit.
    beats: DataReg<Word<32>>,
    /// A one for each frame that has yet to end once the beats are counted.
    frames: Reg<Word<2>>,
    sequence: Reg<Word<7>>,
    top_bit: Constant<Int>,
    start: Constant<Word<32>>,
    counts_rests: Constant<bool>,
    awaits_frames: Constant<bool>,
}

impl Spoiler {
    /// A spoiler that counts so many beats.
    pub fn new(beats: usize, ending: Ending) -> Self {
        parts!(Spoiler {
            beats: DataReg::sized(clog2(beats) + 1),
            sequence: Reg::reset_to(Word::new(1)),
            top_bit: int(clog2(beats)),
            start: constant(beats.next_power_of_two() - beats),
            counts_rests: Constant::new(ending == Ending::Clocks),
            awaits_frames: Constant::new(ending == Ending::Frames),
        })
    }
}

impl Logic for Spoiler {
    #[hdl_gen]
    fn update(&mut self) {
        self.was_hit.d.next = self.hit.val();
        self.active.next = self.frames.q.val().get_bit(0);
        self.spoils.next = self.hit.val() | self.was_hit.q.val() | self.active.val();
        if self.waiting.q.val() {
            self.spoils.next = self.was_spoilt.q.val();
        }
        self.was_spoilt.d.next = self.spoils.val();
        self.waiting.d.next = self.valid.val() & !self.ready.val();
        self.moved.d.next = self.valid.val() & self.ready.val();
        self.ended.d.next = self.last.val();
        self.rested.d.next = self.counts_rests.val() & !self.valid.val();

        if self.was_hit.q.val() {
            self.beats.d.next = self.start.val();
            self.frames.d.next = 3.into();
        } else if (self.moved.q.val() | self.rested.q.val()) & self.active.val() {
            if !self.beats.q.val().get_bit(self.top_bit.val().index()) {
                self.beats.d.next = self.beats.q.val() + 1;
            } else if self.ended.q.val() | !self.awaits_frames.val() {
                self.frames.d.next = self.frames.q.val() >> 1;
            }
        }

        self.noise.next = self.sequence.q.val();
        if self.valid.val() & self.ready.val() {
            self.sequence.d.next = (self.sequence.q.val() << 1)
                | (self.sequence.q.val().get_bit(6) ^ self.sequence.q.val().get_bit(5));
        }
    }
}
