//! Looks for the marker behind a whole codeblock.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::SyncRules;

/// Says where that marker is due and, once it has come or can no longer show a slip, what it says
/// of the codeblock.
#[derive(LogicBlock, Parts)]
pub(super) struct Follower {
    pub clock: Signal<In, Domain>,
    /// Whether there is a bit, and whether it lies past the end of the stream.
    pub step: Signal<In, bool>,
    pub ended: Signal<In, bool>,
    /// Whether a marker ends with it that counts where one is due, that counts anywhere, and that
    /// does so without the aligner's notice.
    pub near: Signal<In, bool>,
    pub is_marker: Signal<In, bool>,
    pub is_clear: Signal<In, bool>,
    /// That marker's polarity, and whether it has changed the alignment.
    pub inverted: Signal<In, bool>,
    pub turned: Signal<In, bool>,
    /// Whether the bit completes a codeblock, and what the synchronizer knows of that one.
    pub completes: Signal<In, bool>,
    pub was_inverted: Signal<In, bool>,
    pub was_due: Signal<In, bool>,
    pub was_certain: Signal<In, bool>,
    pub doubts: Signal<In, Word<2>>,
    pub is_rotated: Signal<In, bool>,
    /// Whether a marker is due to end with the bit.
    pub due: Signal<Out, bool>,
    /// A strobe for each codeblock, and then whether the markers show that a frame was sent.
    pub released: Signal<Out, bool>,
    pub certain: Signal<Out, bool>,
    /// From bit 0 up, the evidence's `unsure`, `displaced`, `broken` and `in_step`.
    pub behind: Signal<Out, Word<4>>,
    locks: Signal<Local, bool>,
    is_early: Signal<Local, bool>,
    flipped: Signal<Local, bool>,
    /// What is known with this bit, and before it.
    so_far: Signal<Local, Word<3>>,
    known: Reg<Word<3>>,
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
    final_certain: DataReg<bool>,
    final_behind: Reg<Word<4>>,
    first_late: Constant<Word<12>>,
    before_due: Constant<Word<12>>,
    last_traceless: Constant<Word<12>>,
    before_expiry: Constant<Word<12>>,
    late_sign: Constant<Int>,
    hides_markers: Constant<bool>,
}

impl Follower {
    pub fn new(rules: SyncRules) -> Self {
        let late_bits = clog2(rules.marker_bits.max(rules.late_bits + 1)) + 1;
        let late = |bits: isize| constant(bits.rem_euclid(1 << late_bits));
        parts!(Follower {
            late: Reg::sized(late_bits),
            first_late: late(1 - rules.marker_bits as isize),
            before_due: late(-1),
            last_traceless: late(rules.late_bits.min(rules.traceless_bits - 1) as isize),
            before_expiry: late(rules.late_bits as isize - 1),
            late_sign: int(late_bits - 1),
            hides_markers: Constant::new(rules.hides_markers),
        })
    }
}

impl Logic for Follower {
    #[hdl_gen]
    fn update(&mut self) {
        self.locks.next = self.is_due.q.val() & self.near.val();
        self.is_early.next = self.late.q.val().get_bit(self.late_sign.val().index());
        self.flipped.next = self.inverted.val() ^ self.polarity.q.val();
        self.so_far.next = self.known.q.val();
        if self.is_marker.val() & self.is_early.val() {
            self.so_far.next = self.known.q.val() | (bit_cast::<3>(self.is_clear.val()) << 2) | 3;
        } else if self.is_marker.val() {
            self.so_far.next = self.known.q.val()
                | (bit_cast::<3>(self.flipped.val() | self.steady.q.val()) << 1)
                | (self.flipped.val() | (self.steady.q.val() & self.traceless.q.val()));
        } else if self.hides_markers.val() & self.is_due.q.val() & !self.ended.val() {
            self.so_far.next = self.known.q.val() | self.steady.q.val();
        }

        self.releasing.d.next = false;
        if self.step.val() {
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
                | self.ended.val()
                | (self.is_marker.val() & !self.is_early.val())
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
                self.rotated.d.next = self.is_rotated.val();
                self.known.d.next = bit_cast::<3>(self.doubts.val());
            }
        }

        self.final_certain.d.next = self.sure.q.val() | self.locks.val();
        if !self.locks.val() {
            self.final_behind.d.next = bit_cast::<4>(self.so_far.val());
        } else if self.flipped.val() | self.turned.val() {
            self.final_behind.d.next = 4.into();
        } else if self.rotated.q.val() {
            self.final_behind.d.next = 1.into();
        } else {
            self.final_behind.d.next = 8.into();
        }
        self.due.next = self.is_due.q.val();
        self.released.next = self.releasing.q.val();
        self.certain.next = self.final_certain.q.val();
        self.behind.next = self.final_behind.q.val();
    }
}
