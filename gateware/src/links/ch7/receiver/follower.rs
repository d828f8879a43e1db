//! Follows the run of ordinary packets, and holds it against each transport packet's offset (7.4.1).
//!
//! Transport packets are not numbered. What shows that one was lost is the offset of the next, so
//! a packet that runs on from an earlier one counts only if it ends where the offset says.

use spacefec_hdl::prelude::*;

use super::parser::{Events, Parser};
use super::transport::Marks;
use super::window::Window;
use crate::links::ch7::header::{PacketType, PacketWord};

/// A decoded Golay word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Checked {
    word: Word<12>,
    bad: bool,
}

/// Parses the ordinary bytes while they agree with the offsets.
#[derive(LogicBlock, Parts, Default)]
pub struct PacketFollower {
    pub clock: Signal<In, Domain>,
    /// What [`Transport`](super::transport::Transport) gives.
    pub valid: Signal<In, bool>,
    pub byte_in: Signal<In, Word<8>>,
    pub marks_in: Signal<In, Marks>,
    /// What the [`Parser`] gives.
    pub events: Signal<Out, Events>,
    pub byte: Signal<Out, Word<8>>,
    pub kind: Signal<Out, PacketWord>,
    pub in_step: Signal<Out, bool>,
    pub test_counter: Signal<Out, Word<12>>,
    /// Whether a transport packet begins, as late as the end of a packet reaches the queue.
    pub began: Signal<Out, bool>,
    marks: Signal<Local, Marks>,
    counter_type: Signal<Local, PacketType>,
    /// Whether the byte contradicts the offset, or ends a bad word.
    wrong: Signal<Local, bool>,
    window: Window,
    parser: Parser,
    following: Reg<bool>,
    /// Whether the offset has been passed, so that packets may start and end anywhere.
    free: Reg<bool>,
    beginning: Reg<Word<3>>,
    /// The word that ended with the last byte, and with the last byte of payload.
    last_word: DataReg<Checked>,
    payload_word: Reg<Checked>,
    /// The last test counter.
    counter: Reg<Word<12>>,
}

impl Logic for PacketFollower {
    #[hdl_gen]
    fn update(&mut self) {
        self.events.next = self.parser.events.val();
        self.byte.next = self.parser.byte.val();
        self.kind.next = self.parser.kind.val();
        self.window.valid_in.next = self.valid.val();
        self.window.byte_in.next = self.byte_in.val();
        self.window.marks_in.next = self.marks_in.val().into();
        self.marks.next = self.window.marks.val().into();

        self.parser.step.next = self.window.valid.val();
        self.parser.restart.next =
            self.marks.val().at_offset & !(self.marks.val().doubtful & self.following.q.val());
        self.parser.live.next = self.following.q.val() & !self.marks.val().gap;
        self.parser.may_end.next = self.free.q.val() | self.marks.val().may_end;
        self.parser.decoded.next = self.window.decoded.val();

        self.wrong.next = self.window.valid.val()
            & ((self.parser.between.val() & !self.free.q.val() & !self.marks.val().at_offset)
                | self.parser.fails.val()
                | (self.parser.ends.val() & !self.parser.may_end.val()));
        self.parser.abandon.next = self.following.q.val()
            & (self.marks.val().gap
                | self.wrong.val()
                | (self.parser.restart.val() & !self.parser.between.val()));
        self.following.d.next = !self.marks.val().gap
            & (self.parser.restart.val() | (self.following.q.val() & !self.wrong.val()));
        self.free.d.next = !self.marks.val().gap
            & !self.marks.val().last
            & (self.free.q.val()
                | self.parser.restart.val()
                | (self.marks.val().at_offset & self.parser.between.val()));
        self.in_step.next = self.following.q.val();
        self.beginning.d.next = (self.beginning.q.val() << 1) | self.marks.val().began;
        self.began.next = self.beginning.q.val().get_bit(2);

        self.last_word.d.next.word = self.window.decoded.val().word;
        self.last_word.d.next.bad = self.window.decoded.val().bad;
        if self.events.val().payload {
            self.payload_word.d.next = self.last_word.q.val();
        }
        self.counter_type.next = PacketType::TestCounter;
        if self.events.val().ends
            & (self.kind.val().content == bit_cast::<4>(self.counter_type.val()))
            & !(self.kind.val().outer | self.kind.val().continued | self.payload_word.d.val().bad)
        {
            self.counter.d.next = self.payload_word.d.val().word;
        }
        self.test_counter.next = self.counter.q.val();
    }
}
