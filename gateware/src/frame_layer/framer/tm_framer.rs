//! The whole framer.

use spacefec_hdl::prelude::*;

use super::FramerSpec;
use super::intake::PacketIntake;
use super::multiplexer::Multiplexer;
use super::timer::WaitTimer;
use super::wrapper::FrameWrapper;

/// Packets in, frames of any length out.
///
/// ```text
/// s_axis -> intake -> a buffer for each channel -> multiplexer -> header, OCF, CRC -> m_axis
/// ```
///
/// A frame is cut only once the last has left, so another length strands nothing.
#[derive(LogicBlock, Parts)]
pub struct Framer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Packets, with their channel in `tuser`.
    pub s_axis: Sink<8, 3>,
    /// Frames.
    pub m_axis: Source<8>,
    /// Their length. It may change only while `hold` and `quiet` are high.
    pub frame_bytes: Signal<In, Word<12>>,
    /// No frame may begin.
    pub hold: Signal<In, bool>,
    /// None has begun that has not left.
    pub quiet: Signal<Out, bool>,
    /// Sends every packet taken so far, without the wait.
    pub flush: Signal<In, bool>,
    /// As for [`WaitTimer`].
    pub idle_wait: Signal<In, Word<20>>,
    /// The OCF.
    pub clcw: Signal<In, Word<32>>,
    /// High for one clock as a frame begins.
    pub begins: Signal<Out, bool>,
    /// The frame is one for the time strobe.
    pub timed: Signal<Out, bool>,
    /// Packets taken.
    pub packets: EventCount,
    /// Packets dropped whole: tlast was not where the header says, or version, length or channel was wrong.
    pub dropped_packets: EventCount,
    /// Frames made, idle ones included.
    pub frames: EventCount,
    /// Only-idle-data frames made.
    pub idle_frames: EventCount,
    intake: PacketIntake,
    area: DataReg<Word<12>>,
    timer: WaitTimer,
    /// A flush waits for the intake, and then for the channels to count the last packet.
    asked: Reg<bool>,
    flushing: Reg<Word<3>>,
    multiplexer: Multiplexer,
    held: Reg<bool>,
    wrapper: FrameWrapper,
    taken: Tally,
    dropped: Tally,
    made: Tally,
    made_idle: Tally,
    overhead: Constant<Word<12>>,
}

impl Framer {
    /// A framer for frames of up to `longest` bytes.
    pub fn new(spec: &FramerSpec, longest: usize) -> Self {
        let overhead = spec.layout.header_bytes() + spec.layout.trailer_bytes();
        parts!(Framer {
            intake: PacketIntake::new(spec.channels, spec.max_packet_bytes),
            timer: WaitTimer::new(spec.idle_wait),
            multiplexer: Multiplexer::new(spec, longest - overhead),
            held: Reg::reset_to(true),
            wrapper: FrameWrapper::new(spec),
            overhead: constant(overhead),
        })
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.intake.s_axis);
        self.intake.rooms.next = self.multiplexer.rooms.val();
        self.multiplexer.filing.next = self.intake.filing.val();
        self.area.d.next = self.frame_bytes.val() - self.overhead.val();
        self.multiplexer.area.next = self.area.q.val();
        self.timer.units.next = self.idle_wait.val();
        self.multiplexer.tick.next = self.timer.tick.val();
        self.asked.d.next = self.flush.val() | (self.asked.q.val() & self.intake.busy.val());
        self.flushing.d.next =
            (self.flushing.q.val() << 1) | (self.asked.q.val() & !self.intake.busy.val());
        self.multiplexer.flush.next = self.flushing.q.val().get_bit(2);
        self.held.d.next = self.wrapper.busy.val() | !self.multiplexer.resting.val();
        self.multiplexer.hold.next =
            self.hold.val() | (self.held.q.val() & self.multiplexer.resting.val());
        self.quiet.next = self.multiplexer.resting.val() & !self.held.q.val();

        axis::join(&mut self.multiplexer.m_axis, &mut self.wrapper.s_axis);
        axis::link(&mut self.m_axis, &mut self.wrapper.m_axis);
        self.wrapper.description.next = self.multiplexer.description.val();
        self.wrapper.clcw.next = self.clcw.val();
        self.begins.next = self.wrapper.begins.val();
        self.timed.next = self.wrapper.timed.val();

        self.taken.hit.next = self.intake.filing.val().commit;
        self.dropped.hit.next = self.intake.filing.val().rewind;
        self.made.hit.next = self.begins.val();
        self.made_idle.hit.next = self.begins.val() & self.multiplexer.description.val().is_idle;
        self.packets.next = self.taken.count.val();
        self.dropped_packets.next = self.dropped.count.val();
        self.frames.next = self.made.count.val();
        self.idle_frames.next = self.made_idle.count.val();
    }
}

/// Packs space packets and encapsulation packets into TM or AOS frames (CCSDS 132.0-B-3, 732.0-B-4).
#[derive(LogicBlock, Parts, Core)]
pub struct TmFramer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// `tdata`: A byte of a packet.
    ///
    /// `tlast`: It is the packet's last.
    ///
    /// `tuser`: With a packet's first byte: which of the core's channels it is for, from 0.
    pub s_axis: Sink<8, 3>,
    /// `tdata`: A byte of a transfer frame.
    ///
    /// `tlast`: It is the frame's last.
    pub m_axis: Source<8>,
    /// Sends every packet taken so far, without the wait.
    pub flush: Signal<In, bool>,
    /// The wait of a part-filled frame, in units of 1024 clocks; 0 stands for --idle-wait.
    pub idle_wait: Signal<In, Word<20>>,
    /// The Operational Control Field, which is read as each frame's data ends.
    pub clcw: Signal<In, Word<32>>,
    /// High from the clock after a timed frame's first byte has left until its last has.
    pub time_strobe: Signal<Out, bool>,
    /// Packets taken.
    pub packets: EventCount,
    /// Packets dropped whole: tlast was not where the header says, or version, length or channel was wrong.
    pub dropped_packets: EventCount,
    /// Frames made, idle ones included.
    pub frames: EventCount,
    /// Only-idle-data frames made.
    pub idle_frames: EventCount,
    framer: Framer,
    strobe: Reg<bool>,
    frame_bytes: Constant<Word<12>>,
}

impl TmFramer {
    /// A framer with these settings.
    pub fn new(spec: &FramerSpec) -> Self {
        let length = spec.layout.frame_bytes;
        parts!(TmFramer { framer: Framer::new(spec, length), frame_bytes: constant(length) })
    }
}

impl Logic for TmFramer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.framer.s_axis);
        axis::link(&mut self.m_axis, &mut self.framer.m_axis);
        self.framer.frame_bytes.next = self.frame_bytes.val();
        self.framer.hold.next = false;
        self.framer.flush.next = self.flush.val();
        self.framer.idle_wait.next = self.idle_wait.val();
        self.framer.clcw.next = self.clcw.val();
        if self.m_axis.tvalid.val() & self.m_axis.tready.val() {
            self.strobe.d.next = self.framer.timed.val() & !self.m_axis.tlast.val();
        }
        self.time_strobe.next = self.strobe.q.val();
        self.packets.next = self.framer.packets.val();
        self.dropped_packets.next = self.framer.dropped_packets.val();
        self.frames.next = self.framer.frames.val();
        self.idle_frames.next = self.framer.idle_frames.val();
    }
}
