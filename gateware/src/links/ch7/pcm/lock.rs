//! Decides where minor frames start, and which of them count.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::minor_frame::MinorFrame;

use super::search::Sighting;

/// What the deframer knows of the lock, and of the frame that waits in its ring.
///
/// With a CRC, a frame counts if the CRC holds. Without one it waits for the sync pattern behind
/// it, and if that is missed, any pattern out of step shows that the frame has slipped.
#[derive(LogicBlock, Parts)]
pub struct Lock {
    pub clock: Signal<In, Domain>,
    pub hunting: Signal<In, bool>,
    /// A byte is taken, with what the search says of it.
    pub takes: Signal<In, bool>,
    pub sighting: Signal<In, Sighting>,
    /// A frame has been written.
    pub frame_ends: Signal<In, bool>,
    pub crc_holds: Signal<In, bool>,
    pub ends_in_fill: Signal<In, bool>,
    /// The pattern that is due has been read, with so many wrong bits.
    pub judges: Signal<In, bool>,
    pub errors: Signal<In, Word<6>>,
    /// The stream has ended, and all of it has been read.
    pub finishes: Signal<In, bool>,
    /// While `hunting`: the pattern in the latest byte starts a frame.
    pub acquires: Signal<Out, bool>,
    /// With `judges`: the pattern is missed, and the lock ends for that or another reason.
    pub missed: Signal<Out, bool>,
    pub loses: Signal<Out, bool>,
    /// The bits behind the pattern in the latest byte.
    pub after: Signal<Out, Word<3>>,
    /// Whether the frames are inverted.
    pub polarity: Signal<Out, bool>,
    /// What becomes of the frame in the ring, a clock after its cause.
    pub keep: Signal<Out, bool>,
    pub discard: Signal<Out, bool>,
    /// The pattern in the latest byte, unless it starts the frame that is being followed, and
    /// whether there was another since that frame began.
    latest: Reg<Sighting>,
    passed: Reg<bool>,
    /// Whether the frames are inverted.
    turned: Reg<bool>,
    /// Whether the lock opened the stream, or has met a right CRC or, if there is none, a pattern.
    confirmed: Reg<bool>,
    /// Whether a frame waits, and whether nothing but a slip could still condemn it.
    held: Reg<bool>,
    sound: Reg<bool>,
    /// Whether a false lock passed over patterns, so that the search takes only a paired one.
    wary: Reg<bool>,
    /// The bytes until the pattern behind a missed one is due, less two. The top bit is the sign.
    until_due: Reg<Word<14>>,
    keeping: Reg<bool>,
    dropping: Reg<bool>,
    has_crc: Constant<bool>,
    tolerance: Constant<Word<6>>,
    noise_errors: Constant<Word<6>>,
    whole_wait: Constant<Word<14>>,
    sign_at: Constant<Int>,
}

impl Lock {
    pub fn new(frame: &MinorFrame) -> Self {
        let bytes = frame.bits() / 8;
        parts!(Lock {
            until_due: Reg::sized(clog2(bytes) + 1),
            has_crc: Constant::new(frame.crc.is_some()),
            tolerance: constant(frame.sync_errors),
            noise_errors: constant(frame.noise_errors()),
            whole_wait: constant(bytes - 2),
            sign_at: int(clog2(bytes)),
        })
    }
}

impl Logic for Lock {
    #[hdl_gen]
    fn update(&mut self) {
        self.after.next = self.latest.q.val().after;
        self.polarity.next = self.turned.q.val();
        self.keep.next = self.keeping.q.val();
        self.discard.next = self.dropping.q.val();
        self.acquires.next = self.latest.q.val().sighted
            & (self.latest.q.val().opens
                | self.latest.q.val().paired
                | !(self.latest.q.val().inverted | self.wary.q.val()));
        self.missed.next = self.errors.val() > self.tolerance.val();
        // Data can repeat the pattern in every frame. Then only the CRC tells it from the true one.
        self.loses.next = self.missed.val()
            | (self.has_crc.val() & self.passed.q.val() & !self.confirmed.q.val());
        self.keeping.d.next = false;
        self.dropping.d.next = false;

        if self.frame_ends.val() {
            self.held.d.next = !self.has_crc.val();
            self.keeping.d.next = self.has_crc.val() & self.crc_holds.val();
            self.dropping.d.next = self.has_crc.val() & !self.crc_holds.val();
            self.confirmed.d.next =
                self.confirmed.q.val() | (self.has_crc.val() & self.crc_holds.val());
        } else if self.judges.val() {
            self.until_due.d.next = self.whole_wait.val();
            self.wary.d.next = self.passed.q.val() & !self.confirmed.q.val();
            // Noise leaves most of the pattern, and a transmission ends with fill. A fade does neither.
            self.sound.d.next =
                (self.errors.val() <= self.noise_errors.val()) | self.ends_in_fill.val();
            self.passed.d.next = false;
            if !self.missed.val() {
                self.latest.d.next.sighted = false;
                self.confirmed.d.next = self.confirmed.q.val() | !self.has_crc.val();
                self.keeping.d.next = self.held.q.val();
                self.held.d.next = false;
            } else if self.passed.q.val() | !self.confirmed.q.val() {
                self.dropping.d.next = true;
                self.held.d.next = false;
            }
        } else if self.hunting.val() & self.latest.q.val().sighted {
            self.latest.d.next.sighted = false;
            self.dropping.d.next = true;
            self.held.d.next = false;
            self.passed.d.next = false;
            self.turned.d.next = self.latest.q.val().inverted;
            self.confirmed.d.next = self.latest.q.val().opens;
        } else if self.finishes.val() & self.confirmed.q.val() {
            self.keeping.d.next = self.held.q.val();
            self.held.d.next = false;
        }

        if self.takes.val() {
            self.latest.d.next = self.sighting.val();
            self.passed.d.next = self.passed.q.val() | self.latest.q.val().sighted;
            self.until_due.d.next = self.until_due.q.val() - 1;
            if self.hunting.val() & self.until_due.q.val().get_bit(self.sign_at.val().index()) {
                self.wary.d.next = false;
                if self.sound.q.val() & !self.latest.q.val().sighted {
                    self.keeping.d.next = self.held.q.val();
                    self.held.d.next = false;
                }
            }
        }
    }
}
