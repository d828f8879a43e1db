//! `tm-tx --switchable`.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::TransmitterSettings;
use spacefec_model::links::tm::modes::Modes;

use super::gate::FrameGate;
use super::{Mode, SwitchableCoder};
use crate::codes::split_phase::SplitPhase;
use crate::links::outlet::Outlet;
use crate::links::pacer::Pacer;
use crate::links::tm::transmitter::IdleFiller;

/// The sending end of a telemetry link, in the mode that an input names.
///
/// ```text
/// s_axis -> gate -> idle frames -> coder -> gearbox -> split-phase -> divider -> m_axis
/// ```
///
/// When the mode changes, the gate holds the next frame back until those before it are coded, so
/// none is stranded. Idle frames go on meanwhile.
#[derive(LogicBlock, Parts, Core)]
pub struct SwitchableTmTx {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Transfer frames.
    pub s_axis: Sink<8>,
    /// Channel symbols.
    pub m_axis: Source<16>,
    /// Once all that was taken has left, completes the last beat with zeros.
    pub flush: Signal<In, bool>,
    /// The mode of the frames from now on; 0 stands for that of the settings.
    pub mode: ModeInput<Mode>,
    /// The mode in which frames are being coded.
    pub mode_in_force: Signal<Out, Mode>,
    /// The input mode is illegal, and the one before it stays in force.
    pub mode_refused: Signal<Out, bool>,
    /// CADUs sent.
    pub cadus: EventCount,
    /// Only-idle-data frames made.
    pub idle_frames: EventCount,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    /// The clocks from one beat to the next; 0 stands for --divider.
    pub divider: ModeInput<Word<16>>,
    /// Times at which a beat was due and there was none.
    pub underruns: EventCount,
    gate: FrameGate,
    idle: Vec<IdleFiller>,
    /// No frame is between the gate and the coder.
    quiet: Reg<bool>,
    coder: SwitchableCoder,
    /// Anything is on its way to the gearbox.
    busy: Reg<bool>,
    outlet: Outlet,
    line: Chain<16, 16>,
    pacer: Vec<Pacer>,
    sent: Tally,
}

impl SwitchableTmTx {
    /// A transmitter with these settings.
    pub fn new(settings: &TransmitterSettings, modes: &Modes) -> Self {
        let side = settings.side();
        parts!(SwitchableTmTx {
            idle: settings.idle().iter().map(|idle| IdleFiller::new(idle, Some(modes))).collect(),
            coder: SwitchableCoder::new(modes),
            outlet: Outlet::new(1, None, settings.width()),
            line: SplitPhase::line(side),
            pacer: settings.divider().iter().map(|&n| Pacer::new(n, side.width)).collect(),
        })
    }
}

impl Logic for SwitchableTmTx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.gate.s_axis);
        axis::join(&mut self.gate.m_axis, &mut self.coder.s_axis);
        self.gate.length.next = self.coder.in_force.val().frame_bytes;
        self.gate.closed.next = self.coder.unsure.val() | self.coder.pending.val();
        self.quiet.d.next = !self.gate.passing.val();
        self.busy.d.next = self.s_axis.tvalid.val()
            | self.gate.busy.val()
            | self.gate.closed.val()
            | self.coder.busy.val();
        self.idle_frames.next = 0.into();
        for i in 0..self.idle.len() {
            axis::join(&mut self.gate.m_axis, &mut self.idle[i].s_axis);
            axis::join(&mut self.idle[i].m_axis, &mut self.coder.s_axis);
            self.idle[i].length.next = self.coder.in_force.val().frame_bytes;
            self.idle_frames.next = self.idle[i].idle_frames.val();
            self.quiet.d.next = !self.gate.passing.val() & !self.idle[i].holding.val();
            self.busy.d.next = true;
        }
        self.coder.wanted.next = self.mode.val();
        self.coder.quiet.next = self.quiet.q.val();
        self.coder.timed.next = false;
        self.mode_in_force.next = self.coder.in_force.val();
        self.mode_refused.next = self.coder.refused.val();

        self.outlet.s_axis.tdata.next = bit_cast::<16>(self.coder.m_axis.tdata.val());
        self.outlet.s_axis.tvalid.next = self.coder.m_axis.tvalid.val();
        self.outlet.s_axis.tlast.next = self.coder.m_axis.tlast.val();
        self.coder.m_axis.tready.next = self.outlet.s_axis.tready.val();
        self.outlet.flush.next = self.flush.val();
        self.outlet.more_coming.next = self.busy.q.val();
        axis::join(&mut self.outlet.m_axis, &mut self.line.s_axis);
        axis::link(&mut self.m_axis, &mut self.line.m_axis);
        self.underruns.next = 0.into();
        for i in 0..self.pacer.len() {
            axis::join(&mut self.line.m_axis, &mut self.pacer[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.pacer[i].m_axis);
            self.pacer[i].s_axis.tuser.next = 0.into();
            self.pacer[i].divider.next = self.divider.val();
            self.underruns.next = self.pacer[i].underruns.val();
        }

        self.sent.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.cadus.next = self.sent.count.val();
        self.length_error.next = self.gate.length_error.val();
        self.length_errors.next = self.gate.length_errors.val();
    }
}
