//! What lies before and behind a codeword.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::SyncRules;

use super::tracker::Place;
use crate::links::tm::receiver::report::Found;

/// What is known of a codeword besides its report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Surroundings {
    /// Whether the marker behind its codeblock is in step, is astray, and leaves it in doubt.
    pub in_step: bool,
    pub astray: bool,
    pub unsure: bool,
    /// Whether it is the first of its codeblock, and the first since lock was lost.
    pub first: bool,
    pub after_loss: bool,
    /// Whether it is erased, or constant where no data gives that.
    pub dead: bool,
}

/// Follows the tracker until it has found or missed the marker behind a codeword. The outputs
/// belong to the symbol of the last step.
#[derive(LogicBlock, Parts)]
pub(super) struct Sequel {
    pub clock: Signal<In, Domain>,
    /// Whether to move at the next edge, whether there is a symbol, and whether it ends the stream.
    pub moving: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub ends: Signal<In, bool>,
    pub place: Signal<In, Place>,
    /// Whether all is now known of the last whole codeword.
    pub settles: Signal<Out, bool>,
    /// Then all but whether it is dead.
    pub around: Signal<Out, Surroundings>,
    waits: Signal<Local, bool>,
    answered: Signal<Local, bool>,
    turned: Signal<Local, bool>,
    in_step: Signal<Local, bool>,
    waiting: Reg<bool>,
    /// Whether a codeblock has opened, and lock has been lost, since the last whole codeword.
    opened: Reg<bool>,
    lost: Reg<bool>,
    settled: Reg<bool>,
    known: Reg<Surroundings>,
    looks_behind: Constant<bool>,
    slips_decode: Constant<bool>,
    flips_decode: Constant<bool>,
}

impl Sequel {
    pub(super) fn new(rules: SyncRules) -> Self {
        parts!(Sequel {
            lost: Reg::reset_to(true),
            looks_behind: Constant::new(rules.looks_behind),
            slips_decode: Constant::new(rules.slips_decode),
            flips_decode: Constant::new(rules.flips_decode),
        })
    }
}

impl Logic for Sequel {
    #[hdl_gen]
    fn update(&mut self) {
        self.waits.next =
            self.looks_behind.val() & (self.waiting.q.val() | self.place.val().completes_block);
        self.answered.next = self.place.val().due | self.place.val().sights;
        self.turned.next = self.place.val().due & self.place.val().sights & !self.place.val().holds;
        self.in_step.next = self.place.val().sights & self.place.val().holds;
        if self.moving.val() {
            self.settled.d.next = false;
        }
        if self.moving.val() & self.valid.val() {
            self.waiting.d.next = self.waits.val() & !(self.answered.val() | self.ends.val());
            self.known.d.next.in_step = false;
            self.known.d.next.astray = false;
            if self.waits.val() {
                self.settled.d.next = self.answered.val() | self.ends.val();
                self.known.d.next.in_step = self.in_step.val();
                self.known.d.next.astray = (self.flips_decode.val() & self.turned.val())
                    | (self.slips_decode.val()
                        & self.answered.val()
                        & !self.in_step.val()
                        & (self.place.val().sights | (self.place.val().found != Found::Search)));
                self.known.d.next.unsure =
                    self.slips_decode.val() & self.answered.val() & !self.in_step.val();
            } else {
                self.settled.d.next = self.place.val().inside & self.place.val().completes;
                self.known.d.next.unsure = self.slips_decode.val();
            }

            self.opened.d.next =
                self.opened.q.val() | (self.place.val().inside & self.place.val().opens_block);
            self.lost.d.next = self.lost.q.val() | self.place.val().idle;
            if self.place.val().inside & self.place.val().completes {
                self.known.d.next.first = self.opened.q.val();
                self.known.d.next.after_loss = self.lost.q.val();
                self.opened.d.next = false;
                self.lost.d.next = false;
            }
        }
        self.settles.next = self.settled.q.val();
        self.around.next = self.known.q.val();
        self.around.next.unsure = self.known.q.val().unsure | self.known.q.val().astray;
    }
}
