//! What lies before and behind a codeword.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::SyncRules;

/// Follows the tracker until it has found or missed the marker behind a codeword. The outputs
/// belong to the symbol of the last step.
#[derive(LogicBlock, Parts)]
pub(super) struct Sequel {
    pub clock: Signal<In, Domain>,
    /// Whether to move at the next edge, whether there is a symbol, and whether it ends the stream.
    pub moving: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub ends: Signal<In, bool>,
    /// The tracker's word on that symbol.
    pub idle: Signal<In, bool>,
    pub found: Signal<In, Word<2>>,
    pub opens_block: Signal<In, bool>,
    pub completes: Signal<In, bool>,
    pub completes_block: Signal<In, bool>,
    pub due: Signal<In, bool>,
    pub sights: Signal<In, bool>,
    pub holds: Signal<In, bool>,
    /// Whether all is now known of the last whole codeword.
    pub settles: Signal<Out, bool>,
    /// Then whether the marker behind it is in step, leaves it in doubt, and is astray.
    pub in_step: Signal<Out, bool>,
    pub unsure: Signal<Out, bool>,
    pub astray: Signal<Out, bool>,
    /// Whether it is the first of its codeblock, and the first since lock was lost.
    pub first: Signal<Out, bool>,
    pub after_loss: Signal<Out, bool>,
    waits: Signal<Local, bool>,
    answered: Signal<Local, bool>,
    turned: Signal<Local, bool>,
    waiting: Reg<bool>,
    opened: Reg<bool>,
    lost: Reg<bool>,
    settled: Reg<bool>,
    was_in_step: Reg<bool>,
    was_astray: Reg<bool>,
    was_unsure: Reg<bool>,
    was_first: Reg<bool>,
    was_lost: Reg<bool>,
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
            self.looks_behind.val() & (self.waiting.q.val() | self.completes_block.val());
        self.answered.next = self.due.val() | self.sights.val();
        self.turned.next = self.due.val() & self.sights.val() & !self.holds.val();
        if self.moving.val() {
            self.settled.d.next = false;
        }
        if self.moving.val() & self.valid.val() {
            self.waiting.d.next = self.waits.val() & !(self.answered.val() | self.ends.val());
            self.was_in_step.d.next = false;
            self.was_astray.d.next = false;
            if self.waits.val() {
                self.settled.d.next = self.answered.val() | self.ends.val();
                self.was_in_step.d.next = self.sights.val() & self.holds.val();
                self.was_astray.d.next = (self.flips_decode.val() & self.turned.val())
                    | (self.slips_decode.val()
                        & self.answered.val()
                        & !(self.sights.val() & self.holds.val())
                        & (self.sights.val() | self.found.val().any()));
                self.was_unsure.d.next = self.slips_decode.val()
                    & self.answered.val()
                    & !(self.sights.val() & self.holds.val());
            } else {
                self.settled.d.next = self.completes.val();
                self.was_unsure.d.next = self.slips_decode.val();
            }

            self.opened.d.next = self.opened.q.val() | self.opens_block.val();
            self.lost.d.next = self.lost.q.val() | self.idle.val();
            if self.completes.val() {
                self.was_first.d.next = self.opened.q.val();
                self.was_lost.d.next = self.lost.q.val();
                self.opened.d.next = false;
                self.lost.d.next = false;
            }
        }
        self.settles.next = self.settled.q.val();
        self.in_step.next = self.was_in_step.q.val();
        self.astray.next = self.was_astray.q.val();
        self.unsure.next = self.was_unsure.q.val() | self.was_astray.q.val();
        self.first.next = self.was_first.q.val();
        self.after_loss.next = self.was_lost.q.val();
    }
}
