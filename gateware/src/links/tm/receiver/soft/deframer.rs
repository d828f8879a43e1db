//! The second synchronization of a sliced LDPC stream: frames out of the decoded slices.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::marker::STANDARD;

use super::dossier::Dossier;
use crate::links::tm::receiver::report::Report;
use crate::links::tm::receiver::rivals::Rivals;
use crate::links::tm::receiver::verdict::Evidence;

/// What is known of a slice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Slice {
    pub report: Report,
    /// Whether its bytes are worthless, whether this one may be wrong, and whether it is no slice.
    pub spoiled: bool,
    pub unconfirmed: bool,
    pub absent: bool,
    /// Whether it opens a codeblock, whether that came out of step, and whether lock was lost before.
    pub opens_block: bool,
    pub out_of_step: bool,
    pub after_loss: bool,
}

/// Finds each frame's marker among the decoded bytes, exactly as the model's deframer does.
///
/// A frame's last byte is held back until the marker behind it has been found or missed. Whatever
/// must happen before a byte is taken happens while that byte is on offer. The side inputs belong
/// to the slice on offer, and the side outputs to the frame on offer.
///
/// **Throughput:** a byte every other clock.
#[derive(LogicBlock, Parts)]
pub(super) struct SliceDeframer {
    pub clock: Signal<In, Domain>,
    /// Slices.
    pub s_axis: Sink<8>,
    pub slice: Signal<In, Slice>,
    /// Whether lock is lost and no slice is on its way.
    pub quiet: Signal<In, bool>,
    /// Frames.
    pub m_axis: Source<8>,
    pub report: Signal<Out, Report>,
    pub evidence: Signal<Out, Evidence>,
    /// The flags of `matched` and `damaged` with the byte on offer.
    matches: Signal<Local, Word<4>>,
    damages: Signal<Local, Word<4>>,
    /// What that byte would do, and which of those things happens in this clock.
    gap: Signal<Local, bool>,
    is_marker: Signal<Local, bool>,
    due: Signal<Local, bool>,
    starts: Signal<Local, bool>,
    overdue: Signal<Local, bool>,
    acts: Signal<Local, bool>,
    releases: Signal<Local, bool>,
    pads: Signal<Local, bool>,
    takes: Signal<Local, bool>,
    /// Whether the byte on offer is a slice's first, and a gap before it has yet to be dealt with.
    fresh: Reg<bool>,
    in_frame: Reg<bool>,
    waiting: Reg<bool>,
    /// Whether a frame has ended since the last gap.
    locked: Reg<bool>,
    /// Bit `i`: there have been `i + 1` bytes since the last frame or gap; the last `i + 1` are the
    /// marker's first; the one `i` before the last came from a spoiled codeword.
    seen: Reg<Word<4>>,
    matched: Reg<Word<3>>,
    damaged: Reg<Word<3>>,
    bytes: Counter,
    rivals: Rivals,
    dossier: Dossier,
    byte: DataReg<Word<8>>,
    valid: Reg<bool>,
    last: Reg<bool>,
    marker: Vec<Constant<Word<8>>>,
}

impl SliceDeframer {
    pub(super) fn new(frame_bytes: usize) -> Self {
        parts!(SliceDeframer {
            fresh: Reg::reset_to(true),
            bytes: Counter::new(frame_bytes),
            rivals: Rivals::new(STANDARD.len() + frame_bytes, 0),
            marker: STANDARD.into_iter().map(constant).collect(),
        })
    }
}

impl Logic for SliceDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.matches.next = (bit_cast::<4>(self.matched.q.val()) << 1) | true;
        for i in 0..4 {
            if self.s_axis.tdata.val() != self.marker[i].val() {
                self.matches.next = self.matches.val().replace_bit(i, false);
            }
        }
        self.damages.next = (bit_cast::<4>(self.damaged.q.val()) << 1) | self.slice.val().spoiled;
        self.gap.next =
            self.fresh.q.val() & (self.slice.val().after_loss | self.slice.val().absent);
        self.is_marker.next = self.matches.val().get_bit(3);
        self.due.next = self.seen.q.val() == 7;
        self.starts.next = !self.in_frame.q.val()
            & (self.is_marker.val()
                | (self.due.val() & self.locked.q.val() & self.damages.val().any()));
        // The zeros behind a stream's last frame end with their codeblock.
        self.overdue.next =
            self.fresh.q.val() & self.slice.val().opens_block & self.seen.q.val().get_bit(3);

        self.acts.next = self.s_axis.tvalid.val() & !self.valid.q.val();
        self.releases.next = self.waiting.q.val()
            & (self.quiet.val()
                | (self.acts.val() & (self.gap.val() | self.overdue.val() | self.starts.val())));
        self.pads.next = self.acts.val()
            & self.in_frame.q.val()
            & (self.gap.val() | (self.is_marker.val() & self.rivals.prevails.val()));
        self.s_axis.tready.next =
            self.acts.val() & !(self.releases.val() | self.pads.val() | self.gap.val());
        self.takes.next = self.s_axis.tready.val() & !self.slice.val().absent;
        self.bytes.step.next = self.pads.val() | (self.takes.val() & self.in_frame.q.val());
        self.rivals.step.next = self.takes.val();
        self.rivals.is_marker.next = self.is_marker.val();
        self.rivals.starts.next = self.starts.val() & self.is_marker.val();
        self.rivals.locks.next = self.starts.val() & self.is_marker.val() & self.due.val();
        self.rivals.coasts.next = self.starts.val();

        self.valid.d.next = self.valid.q.val() & !self.m_axis.tready.val();
        if self.s_axis.tready.val() {
            self.fresh.d.next = self.s_axis.tlast.val();
        }
        if self.releases.val() {
            self.waiting.d.next = false;
            self.valid.d.next = true;
        } else if self.bytes.step.val() {
            self.valid.d.next = self.pads.val() | !self.bytes.last.val();
            self.waiting.d.next = !self.pads.val() & self.bytes.last.val();
            self.last.d.next = self.bytes.last.val();
            self.in_frame.d.next = !self.bytes.last.val();
            if self.pads.val() {
                self.byte.d.next = 0.into();
                self.seen.d.next = 15.into();
            } else {
                self.byte.d.next = self.s_axis.tdata.val();
                self.seen.d.next = 0.into();
                self.locked.d.next = self.locked.q.val() | self.bytes.last.val();
            }
        } else if self.acts.val() & self.gap.val() {
            self.fresh.d.next = false;
            self.seen.d.next = 0.into();
            self.matched.d.next = 0.into();
            self.locked.d.next = false;
        } else if self.takes.val() {
            self.seen.d.next = (self.seen.q.val() << 1) | true;
            self.in_frame.d.next = self.starts.val();
        }
        if self.takes.val() {
            self.matched.d.next = self.matches.val().get_bits::<3>(0);
            self.damaged.d.next = self.damages.val().get_bits::<3>(0);
        }

        self.m_axis.tdata.next = self.byte.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.dossier.slice.next = self.slice.val();
        self.dossier.releases.next = self.releases.val();
        self.dossier.pads.next = self.pads.val();
        self.dossier.collects.next = self.bytes.step.val();
        self.dossier.breaks.next = self.acts.val() & self.gap.val();
        self.dossier.starts.next = self.takes.val() & self.starts.val();
        self.dossier.counts.next = self.acts.val() & !self.gap.val();
        self.dossier.fresh.next = self.fresh.q.val();
        self.dossier.is_marker.next = self.is_marker.val();
        self.dossier.due.next = self.due.val();
        self.dossier.damaged.next = self.damages.val().any();
        self.report.next = self.dossier.report.val();
        self.evidence.next = self.dossier.evidence.val();
    }
}
