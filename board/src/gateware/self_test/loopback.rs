//! Both ends of a link on one chip, with a channel between them and a judge behind them.

use spacefec_hdl::prelude::*;

use super::injector::{Damage, Injector};
use super::pattern::Pattern;
use crate::gateware::Socket;

/// The part of a receiver's `tuser` that counts corrections.
#[derive(Clone, Copy, Debug)]
pub struct Corrections {
    /// Its lowest bit.
    pub place: usize,
    /// Its width, up to 8.
    pub bits: usize,
    /// What it must be in every frame.
    pub expected: usize,
}

/// Sends frames through a transmitter, an [`Injector`] and a receiver, without end.
///
/// It is a core itself, so it sits in the same shell as any other. It gives one beat for each
/// received frame, with the receiver's count of corrections. `tuser` is 0 only if the frame came
/// whole and in its turn, was not flagged, and had exactly as many corrections as errors.
#[derive(LogicBlock, Parts, Core)]
pub struct Loopback {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Taken and ignored.
    pub s_axis: Sink<8>,
    /// A beat a frame.
    ///
    /// `tuser`: The frame failed.
    pub m_axis: Source<8, 1>,
    /// The receiver is in lock.
    pub locked: Signal<Out, bool>,
    sent: Pattern,
    offered: Skid<32>,
    transmitter: Socket,
    channel: Injector,
    receiver: Socket,
    expected: Pattern,
    ready: Reg<bool>,
    taken: Reg<bool>,
    ends: DataReg<bool>,
    differs: DataReg<bool>,
    flagged: DataReg<bool>,
    corrected: DataReg<Word<8>>,
    failed: Reg<bool>,
    valid: Reg<bool>,
    count_place: Constant<Int>,
    count_wanted: Constant<Word<8>>,
}

impl Loopback {
    /// A loop through a transmitter of width 1 and a receiver of width 1.
    pub fn new(
        [transmitter, receiver]: [Socket; 2],
        frame_bytes: usize,
        damage: &Damage,
        corrections: Corrections,
    ) -> Self {
        parts!(Loopback {
            sent: Pattern::new(frame_bytes),
            offered: Skid::sized(8),
            transmitter,
            channel: Injector::new(damage),
            receiver,
            expected: Pattern::new(frame_bytes),
            corrected: DataReg::sized(corrections.bits),
            count_place: int(corrections.place),
            count_wanted: constant(corrections.expected),
        })
    }
}

impl Logic for Loopback {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = true;
        self.locked.next = self.receiver.locked.val();

        self.sent.step.next = self.offered.s_axis.tready.val();
        self.offered.s_axis.tvalid.next = true;
        self.offered.s_axis.tdata.next = bit_cast::<32>(self.sent.data.val());
        self.offered.s_axis.tlast.next = self.sent.last.val();
        axis::join(&mut self.offered.m_axis, &mut self.transmitter.s_axis);
        axis::join(&mut self.transmitter.m_axis, &mut self.channel.s_axis);
        axis::join(&mut self.channel.m_axis, &mut self.receiver.s_axis);
        self.transmitter.flush.next = false;
        self.receiver.flush.next = false;

        self.receiver.m_axis.tready.next = self.ready.q.val();
        self.taken.d.next = self.ready.q.val() & self.receiver.m_axis.tvalid.val();
        self.ready.d.next = !self.taken.d.val() & !self.taken.q.val() & !self.valid.q.val();
        self.expected.step.next = self.taken.q.val();
        if self.ready.q.val() {
            self.ends.d.next = self.receiver.m_axis.tlast.val();
            self.differs.d.next = (self.receiver.m_axis.tdata.val().get_bits::<8>(0)
                != self.expected.data.val())
                | (self.receiver.m_axis.tlast.val() != self.expected.last.val());
            self.flagged.d.next = self.receiver.m_axis.tuser.val().get_bit(0);
            self.corrected.d.next =
                self.receiver.m_axis.tuser.val().get_bits::<8>(self.count_place.val().index());
        }
        if self.taken.q.val() {
            self.valid.d.next = self.ends.q.val();
            self.failed.d.next = self.failed.q.val()
                | self.differs.q.val()
                | (self.ends.q.val()
                    & (self.flagged.q.val() | (self.corrected.q.val() != self.count_wanted.val())));
        }
        if self.valid.q.val() & self.m_axis.tready.val() {
            self.valid.d.next = false;
            self.failed.d.next = false;
        }
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.valid.q.val();
        self.m_axis.tdata.next = self.corrected.q.val();
        self.m_axis.tuser.next = self.failed.q.val().into();
    }
}
