//! The transponder's hardware.

use spacefec_hdl::prelude::*;

use super::TransponderSpec;
use crate::codes::split_phase::SplitPhase;
use crate::frame_layer::deframer::TcDeframer;
use crate::frame_layer::framer::Framer;
use crate::links::pacer::Pacer;
use crate::links::tc::receiver::TcListener;
use crate::links::tm::switchable::{Mode, SwitchableCoder};

/// The baseband of a spacecraft's transponder.
///
/// ```text
/// s_axis    -> framer -> switchable coder -> split-phase -> divider -> m_axis
///                ^ CLCW
/// m_axis_tc <- deframer <- receiver <- s_axis_tc
/// ```
///
/// The downlink never gaps: it starts at reset, and has idle frames when no packet waits.
#[derive(LogicBlock, Parts, Core)]
pub struct Transponder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// `tdata`: A byte of a telemetry packet.
    ///
    /// `tlast`: It is the packet's last.
    ///
    /// `tuser`: With a packet's first byte: which of the downlink's channels it is for, from 0.
    pub s_axis: Sink<8, 3>,
    /// `tdata`: A symbol of the downlink. It stays until the next.
    ///
    /// `tlast`: It is the last of a CADU.
    pub m_axis: Source<1>,
    /// `tdata`: A signed soft symbol of each command input, positive for 1; input 0 in lane 0.
    ///
    /// `tkeep`: A bit for each input that has a symbol in this beat.
    ///
    /// `tready`: Always 1.
    ///
    /// `tlast`: Ends the stream of every input, as a loss of the channel does.
    pub s_axis_tc: Sink<32, 0, 4>,
    /// `tdata`: A byte of an accepted command.
    ///
    /// `tlast`: It is the last.
    ///
    /// `tuser`: With tlast. Bit 0: 0. Bits 6:1: the virtual channel. Bits 12:7: the MAP.
    pub m_axis_tc: Source<8, 13>,
    /// The downlink's mode from the next frame on; 0 stands for that of the settings.
    pub mode: ModeInput<Mode>,
    /// The clocks from one symbol to the next; 0 stands for --divider.
    pub divider: ModeInput<Word<16>>,
    /// The wait of a part-filled frame, in units of 1024 clocks; 0 stands for --idle-wait.
    pub idle_wait: Signal<In, Word<20>>,
    /// Sends every packet taken so far, without the wait.
    pub flush: Signal<In, bool>,
    /// A bit for each command input, high while it has no bit lock.
    pub channel_lost: Signal<In, Word<4>>,
    /// For the CLCW: no receiver has a carrier.
    pub no_rf: Signal<In, bool>,
    /// The mode in which frames are being coded.
    pub mode_in_force: Signal<Out, Mode>,
    /// The input mode is illegal, and the one before it stays in force.
    pub mode_refused: Signal<Out, bool>,
    /// Rises in the clock after the first symbol of a timed frame's marker has left.
    pub time_strobe: Signal<Out, bool>,
    /// Packets taken.
    pub packets: EventCount,
    /// Packets dropped whole: tlast was not where the header says, or version, length or channel was wrong.
    pub dropped_packets: EventCount,
    /// Frames made, idle ones included.
    pub frames: EventCount,
    /// Only-idle-data frames made.
    pub idle_frames: EventCount,
    /// Times at which a symbol was due and there was none.
    pub underruns: EventCount,
    /// The CLCW that the frame being sent will carry, as it now stands.
    pub clcw: Signal<Out, Word<32>>,
    /// The command input that is followed, or last was.
    pub followed: Signal<Out, Word<2>>,
    /// CLTUs received.
    pub cltus: EventCount,
    /// Their codeblocks that were accepted with a correction.
    pub corrected_codeblocks: EventCount,
    /// Codeblocks rejected, other than tail sequences.
    pub rejected_codeblocks: EventCount,
    /// Clocks in which a symbol of the uplink was lost.
    pub overruns: EventCount,
    /// Data frames that the FARM has accepted.
    pub accepted_frames: EventCount,
    /// Valid data frames that it has refused, or for which there was no room.
    pub discarded_frames: EventCount,
    /// Invalid frames.
    pub rejected_frames: EventCount,
    /// Units of accepted frames that were not whole, and segments that belong to none.
    pub dropped_units: EventCount,
    started: Reg<bool>,
    framer: Framer,
    coder: SwitchableCoder,
    line: Chain<16, 16>,
    pacer: Pacer,
    strobe: Reg<bool>,
    receiver: TcListener,
    /// The deframer pauses behind each frame, and the receiver cannot.
    cltu_bytes: Skid<8>,
    deframer: TcDeframer,
    no_bit_lock: Reg<bool>,
    /// The uplink's channel that is reported, which changes with each frame.
    reported: Counter,
    inputs: Constant<Word<4>>,
}

impl Transponder {
    pub fn new(spec: &TransponderSpec) -> Self {
        parts!(Transponder {
            framer: Framer::new(&spec.framer, *spec.modes.lengths.end()),
            coder: SwitchableCoder::new(&spec.modes),
            line: SplitPhase::line(spec.side),
            pacer: Pacer::new(spec.divider, 1),
            receiver: TcListener::new(&spec.uplink, spec.inputs),
            deframer: TcDeframer::new(&spec.deframer),
            reported: Counter::new(spec.deframer.channels),
            inputs: constant((1 << spec.inputs) - 1),
        })
    }
}

impl Logic for Transponder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.framer.s_axis);
        axis::join(&mut self.framer.m_axis, &mut self.coder.s_axis);
        self.framer.frame_bytes.next = self.coder.in_force.val().frame_bytes;
        // The first frame waits for the mode's check, which a later one cannot.
        self.started.d.next = self.started.q.val() | !self.coder.unsure.val();
        self.framer.hold.next = self.coder.pending.val() | !self.started.q.val();
        self.framer.flush.next = self.flush.val();
        self.framer.idle_wait.next = self.idle_wait.val();
        self.framer.clcw.next = self.deframer.clcw.val();
        self.coder.wanted.next = self.mode.val();
        self.coder.quiet.next = self.framer.quiet.val();
        self.coder.timed.next = self.framer.timed.val();
        self.line.s_axis.tdata.next = bit_cast::<16>(self.coder.m_axis.tdata.val());
        self.line.s_axis.tvalid.next = self.coder.m_axis.tvalid.val();
        self.line.s_axis.tlast.next = self.coder.m_axis.tlast.val();
        self.coder.m_axis.tready.next = self.line.s_axis.tready.val();
        axis::join(&mut self.line.m_axis, &mut self.pacer.s_axis);
        self.pacer.s_axis.tuser.next = self.coder.m_axis.tuser.val();
        self.pacer.divider.next = self.divider.val();
        self.pacer.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.pacer.m_axis.tvalid.val();
        self.m_axis.tdata.next = self.pacer.m_axis.tdata.val().get_bits::<1>(0);
        self.m_axis.tlast.next = self.pacer.m_axis.tlast.val();
        if self.m_axis.tvalid.val() & self.m_axis.tready.val() {
            self.strobe.d.next = self.pacer.m_axis.tuser.val().any();
        }
        self.time_strobe.next = self.strobe.q.val();

        axis::link(&mut self.s_axis_tc, &mut self.receiver.s_axis);
        self.receiver.channel_lost.next = self.channel_lost.val();
        axis::join(&mut self.receiver.m_axis, &mut self.cltu_bytes.s_axis);
        axis::join(&mut self.cltu_bytes.m_axis, &mut self.deframer.s_axis);
        axis::link(&mut self.m_axis_tc, &mut self.deframer.m_axis);
        self.no_bit_lock.d.next = (self.channel_lost.val() | !self.inputs.val()).all();
        self.deframer.no_bit_lock.next = self.no_bit_lock.q.val();
        self.deframer.no_rf.next = self.no_rf.val();
        self.reported.step.next = self.framer.begins.val();
        self.deframer.clcw_channel.next = self.reported.count.val().get_bits::<3>(0);

        self.mode_in_force.next = self.coder.in_force.val();
        self.mode_refused.next = self.coder.refused.val();
        self.packets.next = self.framer.packets.val();
        self.dropped_packets.next = self.framer.dropped_packets.val();
        self.frames.next = self.framer.frames.val();
        self.idle_frames.next = self.framer.idle_frames.val();
        self.underruns.next = self.pacer.underruns.val();
        self.followed.next = self.receiver.followed.val();
        self.cltus.next = self.receiver.cltus.val();
        self.corrected_codeblocks.next = self.receiver.corrected_codeblocks.val();
        self.rejected_codeblocks.next = self.receiver.rejected_codeblocks.val();
        self.overruns.next = self.receiver.overruns.val();
        self.clcw.next = self.deframer.clcw.val();
        self.accepted_frames.next = self.deframer.accepted_frames.val();
        self.discarded_frames.next = self.deframer.discarded_frames.val();
        self.rejected_frames.next = self.deframer.rejected_frames.val();
        self.dropped_units.next = self.deframer.dropped_units.val();
    }
}
