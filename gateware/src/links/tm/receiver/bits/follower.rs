//! Looks for the marker behind a whole codeblock.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::SyncRules;

use super::marker_finder::MarkedBit;
use crate::links::tm::receiver::verdict::Evidence;

/// Says where that marker is due and, once it has come or can no longer show a slip, what it says
/// of the codeblock.
#[derive(LogicBlock, Parts)]
pub(super) struct MarkerFollower {
    pub clock: Signal<In, Domain>,
    pub bit: Signal<In, MarkedBit>,
    /// Whether a codeblock starts behind the bit, and whether only the flywheel says so.
    pub starts: Signal<In, bool>,
    pub unmarked: Signal<In, bool>,
    /// Whether the bit ends a byte, lies in those that a slip can reach, and completes a codeblock.
    pub ends_byte: Signal<In, bool>,
    pub near_end: Signal<In, bool>,
    pub completes: Signal<In, bool>,
    /// What the synchronizer knows of that codeblock.
    pub was_inverted: Signal<In, bool>,
    pub was_due: Signal<In, bool>,
    pub was_certain: Signal<In, bool>,
    /// Whether a marker is due to end with the bit.
    pub due: Signal<Out, bool>,
    /// A strobe for each codeblock, and then what the markers say of it.
    pub released: Signal<Out, bool>,
    pub behind: Signal<Out, Evidence>,
    locks: Signal<Local, bool>,
    is_early: Signal<Local, bool>,
    flipped: Signal<Local, bool>,
    /// Of the codeblock being collected: the doubts if no marker comes behind it, with this bit and
    /// before it.
    doubts_now: Signal<Local, Evidence>,
    doubts: Reg<Evidence>,
    /// Whether it holds a marker where it would if its own were a pattern among a frame's first bytes.
    rotates: Signal<Local, bool>,
    has_rotated: Reg<bool>,
    /// Whether the aligner has changed the alignment since it started.
    turned: Reg<bool>,
    /// Of the whole codeblock before it: what is known with this bit, and before it.
    so_far: Signal<Local, Evidence>,
    known: Reg<Evidence>,
    waiting: Reg<bool>,
    /// How late a marker that ended with this bit would be; negative while it would be early.
    late: Reg<Word<12>>,
    is_due: Reg<bool>,
    traceless: Reg<bool>,
    expires: Reg<bool>,
    polarity: Reg<bool>,
    steady: Reg<bool>,
    sure: Reg<bool>,
    rotated: Reg<bool>,
    releasing: Reg<bool>,
    verdict: Reg<Evidence>,
    first_late: Constant<Word<12>>,
    before_due: Constant<Word<12>>,
    last_traceless: Constant<Word<12>>,
    before_expiry: Constant<Word<12>>,
    late_sign: Constant<Int>,
    hides_markers: Constant<bool>,
    hides_long_slips: Constant<bool>,
}

impl MarkerFollower {
    pub fn new(rules: SyncRules) -> Self {
        let late_bits = clog2(rules.marker_bits.max(rules.late_bits + 1)) + 1;
        let late = |bits: isize| constant(bits.rem_euclid(1 << late_bits));
        parts!(MarkerFollower {
            // These keep the evidence up to `displaced`, `broken` and `certain`.
            doubts: Reg::sized(2),
            known: Reg::sized(3),
            verdict: Reg::sized(5),
            late: Reg::sized(late_bits),
            first_late: late(1 - rules.marker_bits as isize),
            before_due: late(-1),
            last_traceless: late(rules.late_bits.min(rules.traceless_bits - 1) as isize),
            before_expiry: late(rules.late_bits as isize - 1),
            late_sign: int(late_bits - 1),
            hides_markers: Constant::new(rules.hides_markers),
            hides_long_slips: Constant::new(rules.hides_long_slips),
        })
    }
}

impl Logic for MarkerFollower {
    #[hdl_gen]
    fn update(&mut self) {
        self.locks.next = self.is_due.q.val() & self.bit.val().near;
        self.is_early.next = self.late.q.val().get_bit(self.late_sign.val().index());
        self.flipped.next = self.bit.val().inverted ^ self.polarity.q.val();
        self.doubts_now.next = self.doubts.q.val();
        if self.bit.val().is_marker & self.near_end.val() {
            self.doubts_now.next.unsure = true;
            self.doubts_now.next.displaced = true;
        } else if self.bit.val().is_marker & self.hides_long_slips.val() {
            self.doubts_now.next.unsure = true;
        }
        self.rotates.next = self.has_rotated.q.val()
            | (self.hides_long_slips.val()
                & self.bit.val().is_marker
                & self.near_end.val()
                & self.ends_byte.val());
        self.so_far.next = self.known.q.val();
        if self.bit.val().is_marker & self.is_early.val() {
            self.so_far.next.unsure = true;
            self.so_far.next.displaced = true;
            self.so_far.next.broken = self.known.q.val().broken | self.bit.val().is_clear;
        } else if self.bit.val().is_marker {
            self.so_far.next.unsure = self.known.q.val().unsure
                | self.flipped.val()
                | (self.steady.q.val() & self.traceless.q.val());
            self.so_far.next.displaced =
                self.known.q.val().displaced | self.flipped.val() | self.steady.q.val();
        } else if self.hides_markers.val() & self.is_due.q.val() & !self.bit.val().after_end {
            self.so_far.next.unsure = self.known.q.val().unsure | self.steady.q.val();
        }

        self.releasing.d.next = false;
        if self.bit.val().valid {
            self.turned.d.next = self.bit.val().turn | (self.turned.q.val() & !self.starts.val());
            self.has_rotated.d.next = self.rotates.val() & !self.starts.val();
            self.doubts.d.next = self.doubts_now.val();
            if self.starts.val() {
                self.doubts.d.next.displaced = self.unmarked.val();
                self.doubts.d.next.unsure = self.unmarked.val()
                    | (self.hides_markers.val() & !(self.bit.val().is_clear | self.locks.val()));
            }
            self.known.d.next = self.so_far.val();
            self.late.d.next = self.late.q.val() + 1;
            self.is_due.d.next =
                self.waiting.q.val() & (self.late.q.val() == self.before_due.val());
            self.expires.d.next = self.late.q.val() == self.before_expiry.val();
            if self.late.q.val() == self.last_traceless.val() {
                self.traceless.d.next = false;
            }
            if self.locks.val()
                | self.expires.q.val()
                | self.completes.val()
                | self.bit.val().after_end
                | (self.bit.val().is_marker & !self.is_early.val())
            {
                self.releasing.d.next = self.waiting.q.val();
                self.waiting.d.next = false;
                self.is_due.d.next = false;
            }
            if self.completes.val() {
                self.waiting.d.next = true;
                self.late.d.next = self.first_late.val();
                self.expires.d.next = false;
                self.traceless.d.next = true;
                self.polarity.d.next = self.was_inverted.val();
                self.steady.d.next = self.was_due.val();
                self.sure.d.next = self.was_certain.val();
                self.rotated.d.next = self.rotates.val();
                self.known.d.next = self.doubts_now.val();
            }
        }

        self.verdict.d.next = self.so_far.val();
        self.verdict.d.next.certain = self.sure.q.val() | self.locks.val();
        if self.locks.val() {
            self.verdict.d.next.displaced = false;
            self.verdict.d.next.broken = self.flipped.val() | self.turned.q.val();
            self.verdict.d.next.unsure =
                !(self.flipped.val() | self.turned.q.val()) & self.rotated.q.val();
            self.verdict.d.next.in_step =
                !(self.flipped.val() | self.turned.q.val() | self.rotated.q.val());
        }
        self.due.next = self.is_due.q.val();
        self.released.next = self.releasing.q.val();
        self.behind.next = self.verdict.q.val();
    }
}
