//! The frame side of the receiver (3.6.6 to 3.6.8).

use spacefec_hdl::prelude::*;

use super::tuser;
use crate::links::prox1::time_tag::{TagOut, TagPort};

/// The side that gives the bytes of frames and, with the last of each, all that is known of it.
#[derive(LogicInterface, Default)]
#[join = "FrameIn"]
pub(super) struct FrameOut {
    pub valid: Signal<Out, bool>,
    pub byte: Signal<Out, Word<8>>,
    pub last: Signal<Out, bool>,
    pub bad: Signal<Out, bool>,
    pub cut_off: Signal<Out, bool>,
    pub inverted: Signal<Out, bool>,
    pub split: Signal<Out, bool>,
    pub stamp: Signal<Out, Word<32>>,
    pub sequence: Signal<Out, Word<8>>,
    pub expedited: Signal<Out, bool>,
    /// Whether the output was not stalled in the last clock. One more byte fits after it falls.
    pub go: Signal<In, bool>,
    /// Whether no byte is waiting, as a frame's last byte requires.
    pub empty: Signal<In, bool>,
}

/// The side that takes [`FrameOut`].
#[derive(LogicInterface, Default)]
pub(super) struct FrameIn {
    pub valid: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub last: Signal<In, bool>,
    pub bad: Signal<In, bool>,
    pub cut_off: Signal<In, bool>,
    pub inverted: Signal<In, bool>,
    pub split: Signal<In, bool>,
    pub stamp: Signal<In, Word<32>>,
    pub sequence: Signal<In, Word<8>>,
    pub expedited: Signal<In, bool>,
    pub go: Signal<Out, bool>,
    pub empty: Signal<Out, bool>,
}

/// Offers the bytes, holds each frame's verdict and time tag until the next's, and counts frames.
#[derive(LogicBlock, Parts)]
pub(super) struct Delivery {
    pub clock: Signal<In, Domain>,
    pub frame: FrameIn,
    /// Whether the decoder turned the bits upright.
    pub turned: Signal<In, bool>,
    pub m_axis: Source<8, 48>,
    pub tag: TagOut,
    pub good_frames: Signal<Out, Word<32>>,
    pub bad_frames: Signal<Out, Word<32>>,
    out: Skid<8>,
    moving: Reg<bool>,
    /// The low bits of `tuser`.
    flags: Reg<Word<4>>,
    port: TagPort,
    good: Tally,
    bad: Tally,
    inverted_at: Constant<Int>,
    cut_off_at: Constant<Int>,
    split_at: Constant<Int>,
    qos_at: Constant<Int>,
    sequence_at: Constant<Int>,
    clock_at: Constant<Int>,
}

impl Default for Delivery {
    fn default() -> Self {
        parts!(Delivery {
            port: TagPort::new(true),
            inverted_at: int(tuser::INVERTED),
            cut_off_at: int(tuser::CUT_OFF),
            split_at: int(tuser::SPLIT),
            qos_at: int(tuser::QOS),
            sequence_at: int(tuser::SEQUENCE),
            clock_at: int(tuser::CLOCK),
        })
    }
}

impl Logic for Delivery {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        TagOut::link(&mut self.tag, &mut self.port.tag);
        self.out.s_axis.tvalid.next = self.frame.valid.val();
        self.out.s_axis.tdata.next = self.frame.byte.val();
        self.out.s_axis.tlast.next = self.frame.last.val();
        self.frame.empty.next = !self.out.m_axis.tvalid.val();
        self.moving.d.next = self.m_axis.tready.val() | !self.out.m_axis.tvalid.val();
        self.frame.go.next = self.moving.q.val();

        self.port.capture.next = self.frame.last.val();
        self.port.stamp.next = self.frame.stamp.val();
        self.port.sequence.next = self.frame.sequence.val();
        self.port.expedited.next = self.frame.expedited.val();
        if self.frame.last.val() {
            self.flags.d.next = bit_cast::<4>(self.frame.bad.val())
                | (bit_cast::<4>(self.frame.inverted.val() ^ self.turned.val())
                    << self.inverted_at.val().index())
                | (bit_cast::<4>(self.frame.cut_off.val()) << self.cut_off_at.val().index())
                | (bit_cast::<4>(self.frame.split.val()) << self.split_at.val().index());
        }
        self.m_axis.tuser.next = bit_cast::<48>(self.flags.q.val())
            | (bit_cast::<48>(self.port.tag.qos.val()) << self.qos_at.val().index())
            | (bit_cast::<48>(self.port.tag.sequence.val()) << self.sequence_at.val().index())
            | (bit_cast::<48>(self.port.tag.clock.val()) << self.clock_at.val().index());

        self.good.hit.next = self.frame.last.val() & !self.frame.bad.val();
        self.bad.hit.next = self.frame.last.val() & self.frame.bad.val();
        self.good_frames.next = self.good.count.val();
        self.bad_frames.next = self.bad.count.val();
    }
}
