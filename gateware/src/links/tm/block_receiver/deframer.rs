//! The second synchronization of a sliced LDPC stream: frames out of the decoded slices.

use spacefec_model::links::tm::marker::STANDARD;

use crate::hdl::*;

/// Finds each frame's marker among the decoded bytes, exactly as the model's deframer does.
///
/// A report is laid out as `tuser`; its fault is 0, 1 if the code failed, or 2. The side inputs
/// belong to the slice on offer, and the side output to the frame on offer.
///
/// **Throughput:** a byte every other clock.
#[derive(LogicBlock)]
pub(super) struct Deframer {
    pub clock: Signal<In, Domain>,
    /// Slices.
    pub s_axis: Sink<8>,
    pub slice_report: Signal<In, Word<64>>,
    /// Whether slices are missing before this one, and whether it is itself no slice.
    pub after_gap: Signal<In, bool>,
    pub absent: Signal<In, bool>,
    /// Frames.
    pub m_axis: Source<8>,
    pub frame_report: Signal<Out, Word<64>>,
    acts: Signal<Local, bool>,
    gap: Signal<Local, bool>,
    slice_fault: Signal<Local, Word<2>>,
    /// The flags of `matched` and `failed` with the byte on offer.
    matches: Signal<Local, Word<4>>,
    failures: Signal<Local, Word<4>>,
    /// Whether the byte on offer is a slice's first, and a gap before it has yet to be dealt with.
    fresh: Reg<bool>,
    in_frame: Reg<bool>,
    /// Whether bytes have been passed over, and whether a frame has ended, since the last gap.
    searching: Reg<bool>,
    locked: Reg<bool>,
    /// Bit `i`: there have been `i + 1` bytes since the last frame or gap; the last `i + 1` are the
    /// marker's first; the one `i` before the last came from a failed codeword.
    seen: Reg<Word<3>>,
    matched: Reg<Word<3>>,
    failed: Reg<Word<3>>,
    bytes: Counter,
    report: Reg<Word<64>>,
    found: Reg<Word<2>>,
    fault: Reg<Word<2>>,
    byte: Reg<Word<8>>,
    valid: Reg<bool>,
    last: Reg<bool>,
    marker: Vec<Constant<Word<8>>>,
}

impl Deframer {
    pub(super) fn new(frame_bytes: usize) -> Self {
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            slice_report: Signal::default(),
            after_gap: Signal::default(),
            absent: Signal::default(),
            m_axis: Source::default(),
            frame_report: Signal::default(),
            acts: Signal::default(),
            gap: Signal::default(),
            slice_fault: Signal::default(),
            matches: Signal::default(),
            failures: Signal::default(),
            fresh: Reg::reset_to(true),
            in_frame: Reg::cleared(),
            searching: Reg::cleared(),
            locked: Reg::cleared(),
            seen: Reg::cleared(),
            matched: Reg::default(),
            failed: Reg::default(),
            bytes: Counter::new(frame_bytes),
            report: Reg::default(),
            found: Reg::default(),
            fault: Reg::default(),
            byte: Reg::default(),
            valid: Reg::cleared(),
            last: Reg::cleared(),
            marker: STANDARD.into_iter().map(constant).collect(),
        }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fresh, in_frame, searching, locked, seen, matched, failed);
        dff_setup!(self, clock, report, found, fault, byte, valid, last);
        clock!(self, clock, bytes);
        self.m_axis.tdata.next = self.byte.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.frame_report.next = ((self.report.q.val() >> 6) << 6)
            | (bit_cast::<64>(self.fault.q.val()) << 4)
            | (bit_cast::<64>(self.found.q.val()) << 2)
            | bit_cast::<64>(self.report.q.val().get_bits::<2>(0));

        self.acts.next = self.s_axis.tvalid.val() & !self.valid.q.val();
        self.gap.next = self.fresh.q.val() & (self.after_gap.val() | self.absent.val());
        self.s_axis.tready.next = self.acts.val() & !self.gap.val();
        self.slice_fault.next = self.slice_report.val().get_bits::<2>(4);
        self.matches.next = (bit_cast::<4>(self.matched.q.val()) << 1) | true;
        for i in 0..4 {
            self.matches.next = self.matches.val().replace_bit(
                i,
                self.matches.val().get_bit(i) & (self.s_axis.tdata.val() == self.marker[i].val()),
            );
        }
        self.failures.next =
            (bit_cast::<4>(self.failed.q.val()) << 1) | self.slice_fault.val().any();
        self.bytes.step.next = self.acts.val() & self.in_frame.q.val();
        if self.m_axis.tready.val() {
            self.valid.d.next = false;
        }

        if self.acts.val() {
            if !self.gap.val() {
                self.fresh.d.next = self.s_axis.tlast.val();
            }
            if self.in_frame.q.val() {
                self.valid.d.next = true;
                self.last.d.next = self.bytes.last.val();
                self.in_frame.d.next = !self.bytes.last.val();
                self.byte.d.next = self.s_axis.tdata.val();
                if self.gap.val() {
                    self.byte.d.next = 0.into();
                }
                if self.fault.q.val() == 0 {
                    self.fault.d.next = self.slice_fault.val();
                    if self.gap.val() {
                        self.fault.d.next = 2.into();
                    }
                }
                self.seen.d.next = 0.into();
                self.searching.d.next = false;
                self.locked.d.next = true;
            } else if self.gap.val() {
                self.fresh.d.next = false;
                self.seen.d.next = 0.into();
                self.searching.d.next = false;
                self.locked.d.next = false;
            } else if !self.absent.val() {
                self.seen.d.next = (self.seen.q.val() << 1) | true;
                self.matched.d.next = self.matches.val().get_bits::<3>(0);
                self.failed.d.next = self.failures.val().get_bits::<3>(0);
                self.report.d.next = self.slice_report.val();
                self.fault.d.next = bit_cast::<2>(self.failures.val().any());
                self.found.d.next = 2.into();
                if self.matches.val().get_bit(3) {
                    self.found.d.next = bit_cast::<2>(!self.searching.q.val());
                }
                if self.seen.q.val().get_bit(2) {
                    self.searching.d.next = true;
                    self.in_frame.d.next = self.matches.val().get_bit(3)
                        | (self.failures.val().any()
                            & self.locked.q.val()
                            & !self.searching.q.val());
                }
            }
        }
    }
}
