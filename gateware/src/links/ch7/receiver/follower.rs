//! Follows the run of ordinary packets, and holds it against each transport packet's offset (7.4.1).
//!
//! Transport packets are not numbered. What shows that one was lost is the offset of the next, so
//! a packet that runs on from an earlier one counts only if it ends where the offset says.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Content;

use super::parser::{Events, Parser};
use super::window::Window;

#[derive(LogicBlock, Parts)]
pub struct Follower {
    pub clock: Signal<In, Domain>,
    /// What [`Transport`](super::transport::Transport) gives.
    pub valid: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub marks: Signal<In, Word<6>>,
    pub events: Events,
    pub in_step: Signal<Out, bool>,
    pub test_counter: Signal<Out, Word<12>>,
    /// Whether a transport packet begins, as late as the end of a packet reaches the queue.
    pub began: Signal<Out, bool>,
    gap: Signal<Local, bool>,
    at_offset: Signal<Local, bool>,
    /// Whether the byte contradicts the offset, or ends a bad word.
    wrong: Signal<Local, bool>,
    window: Window,
    parser: Parser,
    following: Reg<bool>,
    /// Whether the offset has been passed, so that packets may start and end anywhere.
    free: Reg<bool>,
    beginning: Reg<Word<3>>,
    /// The word that ended with the last payload byte, below its `bad`.
    last_word: DataReg<Word<13>>,
    counter: Reg<Word<12>>,
    payload_word: Reg<Word<13>>,
    counter_kind: Constant<Word<6>>,
}

impl Follower {
    pub fn new() -> Self {
        parts!(Follower {
            window: Window::new(),
            parser: Parser::new(),
            counter_kind: constant(Content::TestCounter.code() << 2),
        })
    }
}

impl Logic for Follower {
    #[hdl_gen]
    fn update(&mut self) {
        Events::link(&mut self.events, &mut self.parser.events);
        self.window.valid_in.next = self.valid.val();
        self.window.byte_in.next = self.byte.val();
        self.window.marks_in.next = self.marks.val();
        self.gap.next = self.window.marks.val().get_bit(0);
        self.at_offset.next = self.window.marks.val().get_bit(1);

        self.parser.step.next = self.window.valid.val();
        self.parser.restart.next =
            self.at_offset.val() & !(self.window.marks.val().get_bit(4) & self.following.q.val());
        self.parser.live.next = self.following.q.val() & !self.gap.val();
        self.parser.may_end.next = self.free.q.val() | self.window.marks.val().get_bit(2);
        self.parser.byte.next = self.window.byte.val();
        self.parser.word.next = self.window.word.val();
        self.parser.bad.next = self.window.bad.val();
        self.parser.small.next = self.window.small.val();

        self.wrong.next = self.window.valid.val()
            & ((self.parser.between.val() & !self.free.q.val() & !self.at_offset.val())
                | self.parser.fails.val()
                | (self.parser.ends.val() & !self.parser.may_end.val()));
        self.parser.abandon.next = self.following.q.val()
            & (self.gap.val()
                | self.wrong.val()
                | (self.parser.restart.val() & !self.parser.between.val()));
        self.following.d.next = !self.gap.val()
            & (self.parser.restart.val() | (self.following.q.val() & !self.wrong.val()));
        self.free.d.next = !self.gap.val()
            & !self.window.marks.val().get_bit(3)
            & (self.free.q.val()
                | self.parser.restart.val()
                | (self.at_offset.val() & self.parser.between.val()));
        self.in_step.next = self.following.q.val();
        self.beginning.d.next = (self.beginning.q.val() << 1) | self.window.marks.val().get_bit(5);
        self.began.next = self.beginning.q.val().get_bit(2);

        self.last_word.d.next =
            (bit_cast::<13>(self.window.bad.val()) << 12) | bit_cast::<13>(self.window.word.val());
        if self.parser.events.role.val().get_bit(0) {
            self.payload_word.d.next = self.last_word.q.val();
        }
        if self.parser.events.ends.val()
            & (self.parser.events.kind.val().get_bits::<6>(4) == self.counter_kind.val())
            & !self.payload_word.d.val().get_bit(12)
        {
            self.counter.d.next = self.payload_word.d.val().get_bits::<12>(0);
        }
        self.test_counter.next = self.counter.q.val();
    }
}
