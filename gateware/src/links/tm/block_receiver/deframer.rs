//! The second synchronization of a sliced LDPC stream: frames out of the decoded slices.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::marker::STANDARD;

use crate::links::tm::rivals::Rivals;
use crate::links::tm::verdict::EvidenceOut;

/// Finds each frame's marker among the decoded bytes, exactly as the model's deframer does.
///
/// A frame's last byte is held back until the marker behind it has been found or missed. Whatever
/// must happen before a byte is taken happens while that byte is on offer. The side inputs belong
/// to the slice on offer, and the side outputs to the frame on offer.
///
/// **Throughput:** a byte every other clock.
#[derive(LogicBlock, Parts)]
pub(super) struct Deframer {
    pub clock: Signal<In, Domain>,
    /// Slices, each with its `tuser`.
    pub s_axis: Sink<8>,
    pub slice_report: Signal<In, Word<64>>,
    /// Whether its bytes are worthless, whether this one may be wrong, and whether it is no slice.
    pub spoiled: Signal<In, bool>,
    pub unconfirmed: Signal<In, bool>,
    pub absent: Signal<In, bool>,
    /// Whether it opens a codeblock, whether that came out of step, and whether lock was lost before.
    pub opens_block: Signal<In, bool>,
    pub out_of_step: Signal<In, bool>,
    pub after_loss: Signal<In, bool>,
    /// Whether lock is lost and no slice is on its way.
    pub quiet: Signal<In, bool>,
    /// Frames.
    pub m_axis: Source<8>,
    pub frame_report: Signal<Out, Word<64>>,
    pub evidence: EvidenceOut,
    /// The flags of `matched` and `damaged` with the byte on offer.
    matches: Signal<Local, Word<4>>,
    damages: Signal<Local, Word<4>>,
    /// What that byte would do, and which of those things happens in this clock.
    gap: Signal<Local, bool>,
    locks: Signal<Local, bool>,
    starts: Signal<Local, bool>,
    overdue: Signal<Local, bool>,
    acts: Signal<Local, bool>,
    releases: Signal<Local, bool>,
    pads: Signal<Local, bool>,
    takes: Signal<Local, bool>,
    proves: Signal<Local, bool>,
    /// Whether the byte on offer is a slice's first, and a gap before it has yet to be dealt with.
    fresh: Reg<bool>,
    in_frame: Reg<bool>,
    waiting: Reg<bool>,
    /// Whether a frame has ended since the last gap, and whether its markers are known to be true.
    locked: Reg<bool>,
    proven: Reg<bool>,
    /// Bit `i`: there have been `i + 1` bytes since the last frame or gap; the last `i + 1` are the
    /// marker's first; the one `i` before the last came from a spoiled codeword.
    seen: Reg<Word<4>>,
    matched: Reg<Word<3>>,
    damaged: Reg<Word<3>>,
    bytes: Counter,
    rivals: Rivals,
    /// The frame.
    report: DataReg<Word<64>>,
    found: DataReg<Word<2>>,
    holds_marker: DataReg<bool>,
    failed: DataReg<bool>,
    doubted: DataReg<bool>,
    crossed: DataReg<bool>,
    in_step: DataReg<bool>,
    astray: DataReg<bool>,
    abandoned: Reg<bool>,
    byte: DataReg<Word<8>>,
    valid: Reg<bool>,
    last: Reg<bool>,
    marker: Vec<Constant<Word<8>>>,
}

impl Deframer {
    pub(super) fn new(frame_bytes: usize) -> Self {
        parts!(Deframer {
            fresh: Reg::reset_to(true),
            bytes: Counter::new(frame_bytes),
            rivals: Rivals::new(STANDARD.len() + frame_bytes, 0),
            marker: STANDARD.into_iter().map(constant).collect(),
        })
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.matches.next = (bit_cast::<4>(self.matched.q.val()) << 1) | true;
        for i in 0..4 {
            self.matches.next = self.matches.val().replace_bit(
                i,
                self.matches.val().get_bit(i) & (self.s_axis.tdata.val() == self.marker[i].val()),
            );
        }
        self.damages.next = (bit_cast::<4>(self.damaged.q.val()) << 1) | self.spoiled.val();
        self.gap.next = self.fresh.q.val() & (self.after_loss.val() | self.absent.val());
        self.locks.next = self.matches.val().get_bit(3) & (self.seen.q.val() == 7);
        self.starts.next = !self.in_frame.q.val()
            & (self.matches.val().get_bit(3)
                | ((self.seen.q.val() == 7) & self.locked.q.val() & self.damages.val().any()));
        // The zeros behind a stream's last frame end with their codeblock.
        self.overdue.next =
            self.fresh.q.val() & self.opens_block.val() & self.seen.q.val().get_bit(3);

        self.acts.next = self.s_axis.tvalid.val() & !self.valid.q.val();
        self.releases.next = self.waiting.q.val()
            & (self.quiet.val()
                | (self.acts.val() & (self.gap.val() | self.overdue.val() | self.starts.val())));
        self.pads.next = self.acts.val()
            & self.in_frame.q.val()
            & (self.gap.val() | (self.matches.val().get_bit(3) & self.rivals.prevails.val()));
        self.s_axis.tready.next =
            self.acts.val() & !(self.releases.val() | self.pads.val() | self.gap.val());
        self.takes.next = self.s_axis.tready.val() & !self.absent.val();
        self.bytes.step.next = self.pads.val() | (self.takes.val() & self.in_frame.q.val());
        self.rivals.step.next = self.takes.val();
        self.rivals.is_marker.next = self.matches.val().get_bit(3);
        self.rivals.starts.next = self.starts.val() & self.matches.val().get_bit(3);
        self.rivals.locks.next = self.starts.val() & self.locks.val();
        self.rivals.coasts.next = self.starts.val();

        if self.m_axis.tready.val() {
            self.valid.d.next = false;
        }
        if self.s_axis.tready.val() {
            self.fresh.d.next = self.s_axis.tlast.val();
        }
        self.proves.next = !(self.holds_marker.q.val() | self.failed.q.val())
            & (self.found.q.val().get_bit(0)
                | (self.acts.val() & !self.gap.val() & self.locks.val()));
        if self.releases.val() {
            self.waiting.d.next = false;
            self.valid.d.next = true;
            self.in_step.d.next = self.acts.val() & !self.gap.val() & self.locks.val();
            self.astray.d.next = self.acts.val() & !self.gap.val() & !self.locks.val();
            self.proven.d.next = self.proven.q.val() | self.proves.val();
            self.doubted.d.next = self.doubted.q.val() | !(self.proven.q.val() | self.proves.val());
        } else if self.bytes.step.val() {
            self.valid.d.next = self.pads.val() | !self.bytes.last.val();
            self.waiting.d.next = !self.pads.val() & self.bytes.last.val();
            self.last.d.next = self.bytes.last.val();
            self.in_frame.d.next = !self.bytes.last.val();
            self.abandoned.d.next = self.pads.val();
            if self.pads.val() {
                self.byte.d.next = 0.into();
                self.seen.d.next = 15.into();
            } else {
                self.byte.d.next = self.s_axis.tdata.val();
                self.seen.d.next = 0.into();
                self.locked.d.next = self.locked.q.val() | self.bytes.last.val();
                self.holds_marker.d.next =
                    self.holds_marker.q.val() | self.matches.val().get_bit(3);
                self.failed.d.next = self.failed.q.val() | self.spoiled.val();
                self.doubted.d.next = self.doubted.q.val() | self.unconfirmed.val();
                self.crossed.d.next =
                    self.crossed.q.val() | (self.fresh.q.val() & self.out_of_step.val());
            }
        } else if self.acts.val() & self.gap.val() {
            self.fresh.d.next = false;
            self.seen.d.next = 0.into();
            self.matched.d.next = 0.into();
            self.locked.d.next = false;
            self.proven.d.next = false;
        } else if self.takes.val() {
            self.seen.d.next = (self.seen.q.val() << 1) | true;
            if self.starts.val() {
                self.in_frame.d.next = true;
                self.report.d.next = self.slice_report.val();
                self.found.d.next =
                    (bit_cast::<2>(!self.matches.val().get_bit(3)) << 1) | self.locks.val();
                self.proven.d.next = self.proven.q.val() & (self.seen.q.val() == 7);
                self.holds_marker.d.next = false;
                self.failed.d.next = self.damages.val().any();
                self.doubted.d.next = self.unconfirmed.val();
                self.crossed.d.next = false;
                self.in_step.d.next = false;
                self.astray.d.next = false;
            }
        }
        if self.takes.val() {
            self.matched.d.next = self.matches.val().get_bits::<3>(0);
            self.damaged.d.next = self.damages.val().get_bits::<3>(0);
        }

        self.m_axis.tdata.next = self.byte.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.frame_report.next = ((self.report.q.val() >> 4) << 4)
            | (bit_cast::<64>(self.found.q.val()) << 2)
            | (self.report.q.val() & 2);
        self.evidence.certain.next = true;
        self.evidence.in_step.next = self.in_step.q.val();
        self.evidence.unsure.next = self.astray.q.val();
        self.evidence.displaced.next = self.astray.q.val();
        self.evidence.broken.next = self.abandoned.q.val();
        self.evidence.failed.next = self.failed.q.val();
        self.evidence.strained.next = false;
        self.evidence.unconfirmed.next = self.doubted.q.val();
        self.evidence.corrected.next = false;
        self.evidence.run.next = self.crossed.q.val();
        self.evidence.dead.next = false;
    }
}
