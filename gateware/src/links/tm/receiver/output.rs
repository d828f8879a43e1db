//! The frame side of every telemetry receiver: FECF, verdict, counters and `tuser`.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::verdict;

use super::frame_buffer::frame_buffer;
use super::report::{Fault, Found, Report};
use super::verdict::{Evidence, Judge};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Taking,
    Writing,
    Summing,
    Judging,
    Deciding,
    Closing,
}

/// Holds each frame until it is judged, and sends it whole or not at all.
///
/// A frame that is neither certain nor confirmed was noise, and vanishes uncounted. One frame can
/// wait for the consumer while the next comes in. When that one is complete too, it waits in turn,
/// or is dropped and counted if the receiver never stalls.
///
/// Once the last beat is offered and `reported` is high, the side inputs have two clocks to settle,
/// and must then hold until it is taken.
///
/// **Throughput:** a beat a clock, and five clocks more for each frame.
#[derive(LogicBlock, Parts)]
pub(super) struct FrameOutput<const D: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Frames of the set length.
    pub s_axis: Sink<D>,
    /// Whether the report and the evidence are known. The last beat waits for that.
    pub reported: Signal<In, bool>,
    /// High in the clock in which the last beat is taken.
    pub closes: Signal<Out, bool>,
    /// The frame's report, but for the verdict.
    pub report: Signal<In, Report>,
    /// What else is known of it.
    pub evidence: Signal<In, Evidence>,
    /// Counts a frame that was dropped on its way here; at most every other clock.
    pub lost: Signal<In, bool>,
    /// The frames, each with its report steady over all its beats.
    pub m_axis: Source<D, { Report::BITS }>,
    /// High for one clock as a frame without a fault is sent on, when `m_axis_tuser` is already its own.
    pub passed: Signal<Out, bool>,
    /// The frames sent on without a fault.
    pub good_frames: Signal<Out, Word<32>>,
    /// The frames sent on with one.
    pub bad_frames: Signal<Out, Word<32>>,
    /// The frames dropped for want of room.
    pub dropped_frames: Signal<Out, Word<32>>,
    state: Reg<State>,
    /// Whether a byte may be taken, and whether the last one is.
    open: Reg<bool>,
    closing: Reg<bool>,
    sees: Signal<Local, bool>,
    seen: Reg<bool>,
    byte: DataReg<Word<D>>,
    /// Whether a byte of this frame found no room.
    spoiled: Reg<bool>,
    judge: Judge<D>,
    fault: Reg<Fault>,
    unchecked: Reg<bool>,
    is_frame: DataReg<bool>,
    /// Whether a frame is committed and not yet all taken.
    occupied: Reg<bool>,
    commit: Reg<bool>,
    dropped: Reg<bool>,
    lost_uncounted: Reg<bool>,
    passing: Reg<bool>,
    user: Reg<Report>,
    buffer: Ring<D>,
    good: Tally,
    bad: Tally,
    drops: Tally,
    never_stall: Constant<bool>,
}

impl<const D: usize> FrameOutput<D> {
    /// An output stage for frames in beats of `width` bytes, which were decoded if `coded`. If it
    /// must never stall, it drops frames rather than hold up the input.
    pub fn new(
        (frame_bytes, width): (usize, usize),
        judge: verdict::Judge,
        coded: bool,
        never_stall: bool,
    ) -> Self {
        parts!(FrameOutput {
            byte: DataReg::sized(8 * width),
            judge: Judge::new(judge, coded, width),
            buffer: Ring::new(frame_buffer(frame_bytes.div_ceil(width))).sized(8 * width),
            never_stall: Constant::new(never_stall),
        })
    }
}

impl<const D: usize> Logic for FrameOutput<D> {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.buffer.m_axis);

        // The last beat is written at once but taken only after the verdict, so that the side
        // inputs need no copy.
        self.s_axis.tready.next =
            self.closing.q.val() | (self.open.q.val() & !self.s_axis.tlast.val());
        self.sees.next = self.open.q.val() & self.s_axis.tvalid.val();
        self.seen.d.next = self.sees.val();
        self.byte.d.next = self.s_axis.tdata.val();
        if self.never_stall.val() & self.sees.val() & !self.buffer.room.val() {
            self.spoiled.d.next = true;
        }
        self.buffer.write.next = self.seen.q.val() & !self.spoiled.q.val();
        self.buffer.word.next = self.byte.q.val();
        self.judge.evidence.next = self.evidence.val();
        self.judge.coasted.next = self.report.val().found == Found::Flywheel;
        self.judge.takes.next = self.seen.q.val();
        self.judge.byte.next = self.byte.q.val();
        self.judge.closes.next = self.closing.q.val();

        self.open.d.next = false;
        self.closing.d.next = false;
        self.commit.d.next = false;
        self.dropped.d.next = false;
        match self.state.q.val() {
            State::Taking => {
                if self.sees.val() & self.s_axis.tlast.val() {
                    self.state.d.next = State::Writing;
                } else {
                    self.open.d.next = self.never_stall.val() | self.buffer.room.val();
                }
            }
            State::Writing => {
                if self.reported.val() {
                    self.state.d.next = State::Summing;
                }
            }
            State::Summing => self.state.d.next = State::Judging,
            State::Judging => {
                self.is_frame.d.next = self.judge.is_frame.val();
                self.fault.d.next = self.judge.fault.val();
                self.unchecked.d.next = self.judge.unchecked.val();
                self.state.d.next = State::Deciding;
            }
            State::Deciding => {
                self.commit.d.next =
                    self.is_frame.q.val() & !self.occupied.q.val() & !self.spoiled.q.val();
                self.dropped.d.next = self.never_stall.val()
                    & self.is_frame.q.val()
                    & (self.occupied.q.val() | self.spoiled.q.val());
                if self.never_stall.val() | !self.is_frame.q.val() | !self.occupied.q.val() {
                    self.closing.d.next = true;
                    self.state.d.next = State::Closing;
                }
            }
            State::Closing => {
                self.open.d.next = self.never_stall.val() | self.buffer.room.val();
                self.state.d.next = State::Taking;
            }
        }
        if self.closing.q.val() {
            self.spoiled.d.next = false;
        }

        self.buffer.release.next = false;
        self.buffer.replay.next = false;
        self.buffer.commit.next = self.commit.q.val();
        self.buffer.rewind.next = self.closing.q.val();
        self.closes.next = self.closing.q.val();
        // Never while a beat is on offer, which thus holds whatever the state.
        if self.commit.q.val() & !self.m_axis.tvalid.val() {
            self.user.d.next = self.report.val();
            self.user.d.next.bad = self.fault.q.val() != Fault::None;
            self.user.d.next.fault = self.fault.q.val();
            self.user.d.next.unchecked = self.unchecked.q.val();
        }
        if self.commit.q.val() {
            self.occupied.d.next = true;
        } else if (self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val())
            | self.buffer.drained.val()
        {
            self.occupied.d.next = false;
        }
        self.m_axis.tuser.next = self.user.q.val().into();
        self.passing.d.next = self.commit.q.val() & (self.fault.q.val() == Fault::None);
        self.passed.next = self.passing.q.val();

        self.lost_uncounted.d.next =
            self.lost.val() | (self.lost_uncounted.q.val() & self.dropped.q.val());
        self.good.hit.next = self.passing.q.val();
        self.bad.hit.next = self.commit.q.val() & (self.fault.q.val() != Fault::None);
        self.drops.hit.next = self.dropped.q.val() | self.lost_uncounted.q.val();
        self.good_frames.next = self.good.count.val();
        self.bad_frames.next = self.bad.count.val();
        self.dropped_frames.next = self.drops.count.val();
    }
}
