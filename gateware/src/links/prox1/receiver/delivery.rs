//! The frame side of the receiver (3.6.6 to 3.6.8).

use spacefec_hdl::prelude::*;

use crate::links::prox1::time_tag::{TagOut, TagPort};

/// A byte of a frame and, with its last, all that is known of the frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct FrameByte {
    pub valid: bool,
    pub byte: Word<8>,
    pub last: bool,
    pub flags: Flags,
    pub stamp: Word<32>,
    pub sequence: Word<8>,
    pub expedited: bool,
}

/// What happened to a frame; see [`tuser`](super::tuser).
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Flags {
    pub bad: bool,
    pub inverted: bool,
    pub cut_off: bool,
    pub split: bool,
}

/// The receiver's `tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Report {
    flags: Flags,
    qos: bool,
    unused: Word<3>,
    sequence: Word<8>,
    clock: Word<32>,
}

/// Offers the bytes, holds each frame's verdict and time tag until the next's, and counts frames.
#[derive(LogicBlock, Parts)]
pub(super) struct PltuDelivery {
    pub clock: Signal<In, Domain>,
    pub frame: Signal<In, FrameByte>,
    /// Whether the output was not stalled in the last clock. One more byte fits after it falls.
    pub go: Signal<Out, bool>,
    /// Whether no byte is waiting, as a frame's last byte requires.
    pub empty: Signal<Out, bool>,
    /// Whether the decoder turned the bits upright.
    pub turned: Signal<In, bool>,
    pub m_axis: Source<8, 48>,
    pub tag: TagOut,
    pub good_frames: Signal<Out, Word<32>>,
    pub bad_frames: Signal<Out, Word<32>>,
    given: Signal<Local, Flags>,
    report: Signal<Local, Report>,
    out: Skid<8>,
    moving: Reg<bool>,
    flags: Reg<Flags>,
    port: TagPort,
    good: Tally,
    bad: Tally,
}

impl Default for PltuDelivery {
    fn default() -> Self {
        parts!(PltuDelivery { port: TagPort::new(true) })
    }
}

impl Logic for PltuDelivery {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        TagOut::link(&mut self.tag, &mut self.port.tag);
        self.out.s_axis.tvalid.next = self.frame.val().valid;
        self.out.s_axis.tdata.next = self.frame.val().byte;
        self.out.s_axis.tlast.next = self.frame.val().last;
        self.empty.next = !self.out.m_axis.tvalid.val();
        self.moving.d.next = self.m_axis.tready.val() | !self.out.m_axis.tvalid.val();
        self.go.next = self.moving.q.val();

        self.port.capture.next = self.frame.val().last;
        self.port.stamp.next = self.frame.val().stamp;
        self.port.sequence.next = self.frame.val().sequence;
        self.port.expedited.next = self.frame.val().expedited;
        self.given.next = self.frame.val().flags;
        if self.frame.val().last {
            self.flags.d.next = self.given.val();
            self.flags.d.next.inverted = self.given.val().inverted ^ self.turned.val();
        }
        self.report.next.flags = self.flags.q.val();
        self.report.next.qos = self.port.tag.qos.val();
        self.report.next.unused = 0.into();
        self.report.next.sequence = self.port.tag.sequence.val();
        self.report.next.clock = self.port.tag.clock.val();
        self.m_axis.tuser.next = self.report.val().into();

        self.good.hit.next = self.frame.val().last & !self.given.val().bad;
        self.bad.hit.next = self.frame.val().last & self.given.val().bad;
        self.good_frames.next = self.good.count.val();
        self.bad_frames.next = self.bad.count.val();
    }
}

#[test]
fn the_report_has_the_released_positions() {
    use super::tuser::*;
    let at = |bit: usize| Report::from_number(1 << bit);
    assert!(at(0).flags.bad && at(INVERTED).flags.inverted && at(CUT_OFF).flags.cut_off);
    assert!(at(SPLIT).flags.split && at(QOS).qos);
    assert!(at(SEQUENCE).sequence == 1 && at(CLOCK).clock == 1);
}
