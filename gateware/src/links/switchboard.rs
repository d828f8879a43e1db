//! A transmitter's stages, each of which can be bypassed while it runs.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::bypass::{Stage, TAIL};
use spacefec_model::options::Choice;

use super::detour::Detour;
use super::in_flight::InFlight;
use super::outlet::Outlet;
use crate::codes::split_phase::SplitPhase;

/// The steps of a change of mode.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Running,
    /// The units that have passed the gate reach their outlet.
    Draining,
    /// The [`TAIL`] follows them through the convolutional code.
    Tail,
    /// The last beat is completed and leaves.
    Leaving,
}

/// Runs each unit, such as a CADU, wholly in one mode.
///
/// ```text
/// s_axis -> gate -> a detour for each stage -+-> outlet with the code -+-> line code -> m_axis
///                                            +-> outlet without it ----+
/// ```
///
/// When `bypass` changes, the gate holds the next unit back until those before it have left, with
/// the [`TAIL`] behind them if they were convolutionally coded, and the last beat completed as by
/// `flush`. A bypassed stage keeps its state.
#[derive(LogicBlock, Parts)]
pub struct Switchboard {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// A 1 for each [`Stage`] to bypass.
    pub bypass: Signal<In, Word<6>>,
    /// Bytes in the low end; `tlast` ends a unit.
    pub s_axis: Sink<16>,
    /// The channel side.
    pub m_axis: Source<16>,
    /// As [`Outlet::flush`].
    pub flush: Signal<In, bool>,
    /// As [`Outlet::more_coming`].
    pub more_coming: Signal<In, bool>,
    changing: Signal<Local, bool>,
    enters: Signal<Local, bool>,
    plain: Signal<Local, bool>,
    in_tail: Signal<Local, bool>,
    /// The stream behind the last stage.
    data: Signal<Local, Word<16>>,
    valid: Signal<Local, bool>,
    last: Signal<Local, bool>,
    ready: Signal<Local, bool>,
    /// `bypass` a clock later, and the value that is in force.
    wanted: DataReg<Word<6>>,
    mode: Reg<Word<6>>,
    phase: Reg<Phase>,
    within_unit: Reg<bool>,
    /// Whether the convolutional code has carried a unit in this mode.
    owes_tail: Reg<bool>,
    tail: Counter,
    flushing: Reg<bool>,
    gate: Skid<16>,
    stages: Vec<Detour>,
    outlet: Outlet,
    plain_outlet: Vec<Outlet>,
    line: Detour,
    /// The units between the gate and the outlets.
    in_stages: InFlight,
    /// Expires once the output has been silent for longer than an outlet that holds a symbol is.
    silence: Watchdog,
    tail_byte: Constant<Word<16>>,
    last_stage: Constant<Int>,
    convolutional: Constant<Int>,
}

impl Switchboard {
    /// `stages`, one or more, end in beats of `bits` bits.
    pub fn new(
        stages: Vec<Detour>,
        bits: usize,
        code: Option<ConvolutionalCode>,
        side: ChannelSide,
    ) -> Self {
        let (split, plain) = (SplitPhase::line(side), SplitPhase::bypassed(side));
        parts!(Switchboard {
            tail: Counter::new(TAIL.len()),
            gate: Skid::sized(8),
            last_stage: int(stages.len() - 1),
            stages,
            outlet: Outlet::new(bits, code, side.symbols()),
            plain_outlet: code.iter().map(|_| Outlet::new(bits, None, side.symbols())).collect(),
            line: Detour::new(Stage::SplitPhase, split, plain, side.width),
            tail_byte: constant(u32::from(TAIL[0])),
            convolutional: int(Stage::Convolutional as usize),
        })
    }

    /// Leaves a design with the bypass inputs of these stages only.
    pub fn inputs(design: Design, stages: &[Stage]) -> Design {
        let absent = Stage::ALL.iter().filter(|stage| !stages.contains(stage));
        let absent: Vec<&str> =
            absent.map(|stage| stage.port()).filter(|port| design.port(port).is_some()).collect();
        design.without(&absent)
    }
}

impl Logic for Switchboard {
    #[hdl_gen]
    fn update(&mut self) {
        self.wanted.d.next = self.bypass.val();
        self.changing.next = !self.within_unit.q.val()
            & ((self.wanted.q.val() != self.mode.q.val()) | (self.phase.q.val() != Phase::Running));
        self.in_tail.next = self.phase.q.val() == Phase::Tail;
        self.tail.clock.next.rst = self.clock.val().rst | !self.in_tail.val();
        self.tail.step.next = self.outlet.s_axis.tready.val();
        self.silence.suspect.next =
            (self.phase.q.val() == Phase::Leaving) & !self.line.m_axis.tvalid.val();
        // A request outlasts a change of mode, which also completes a beat.
        self.flushing.d.next = self.flush.val() | (self.flushing.q.val() & self.more_coming.val());
        self.outlet.flush.next = self.flushing.q.val();
        self.outlet.more_coming.next = true;
        match self.phase.q.val() {
            Phase::Running => {
                self.outlet.more_coming.next = self.in_stages.any.val() | self.more_coming.val();
                self.phase.d.next = Phase::Draining;
            }
            Phase::Draining => {
                self.outlet.flush.next = true;
                if !self.in_stages.any.val() {
                    self.phase.d.next = Phase::Leaving;
                    if self.owes_tail.q.val() {
                        self.phase.d.next = Phase::Tail;
                    }
                }
            }
            Phase::Tail => {
                if self.tail.last.val() & self.outlet.s_axis.tready.val() {
                    self.phase.d.next = Phase::Leaving;
                }
            }
            Phase::Leaving => {
                self.outlet.more_coming.next = false;
                self.owes_tail.d.next = false;
                if self.silence.expired.val() {
                    self.mode.d.next = self.wanted.q.val();
                    self.phase.d.next = Phase::Running;
                }
            }
        }
        if !self.changing.val() {
            self.phase.d.next = Phase::Running;
        }

        axis::link(&mut self.s_axis, &mut self.gate.s_axis);
        self.gate.s_axis.tvalid.next = self.s_axis.tvalid.val() & !self.changing.val();
        self.s_axis.tready.next = self.gate.s_axis.tready.val() & !self.changing.val();
        self.enters.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        if self.enters.val() {
            self.within_unit.d.next = !self.s_axis.tlast.val();
        }

        axis::join(&mut self.gate.m_axis, &mut self.stages[0].s_axis);
        self.stages[0].bypassed.next = self.mode.q.val();
        for i in 1..self.stages.len() {
            self.stages[i].bypassed.next = self.mode.q.val();
            self.stages[i].s_axis.tdata.next = self.stages[i - 1].m_axis.tdata.val();
            self.stages[i].s_axis.tvalid.next = self.stages[i - 1].m_axis.tvalid.val();
            self.stages[i].s_axis.tlast.next = self.stages[i - 1].m_axis.tlast.val();
            self.stages[i - 1].m_axis.tready.next = self.stages[i].s_axis.tready.val();
        }
        self.data.next = self.stages[self.last_stage.val().index()].m_axis.tdata.val();
        self.valid.next = self.stages[self.last_stage.val().index()].m_axis.tvalid.val();
        self.last.next = self.stages[self.last_stage.val().index()].m_axis.tlast.val();

        self.plain.next = self.mode.q.val().get_bit(self.convolutional.val().index());
        self.outlet.s_axis.tdata.next = self.data.val();
        self.outlet.s_axis.tvalid.next = self.valid.val();
        self.outlet.s_axis.tlast.next = self.last.val();
        self.ready.next = self.outlet.s_axis.tready.val();
        axis::join(&mut self.outlet.m_axis, &mut self.line.s_axis);
        for i in 0..self.plain_outlet.len() {
            self.plain_outlet[i].flush.next = self.outlet.flush.val();
            self.plain_outlet[i].more_coming.next = self.outlet.more_coming.val();
            self.plain_outlet[i].s_axis.tdata.next = self.data.val();
            self.plain_outlet[i].s_axis.tvalid.next = self.valid.val() & self.plain.val();
            self.plain_outlet[i].s_axis.tlast.next = self.last.val();
            self.plain_outlet[i].m_axis.tready.next = self.line.s_axis.tready.val();
            if self.plain.val() {
                self.outlet.s_axis.tvalid.next = false;
                self.ready.next = self.plain_outlet[i].s_axis.tready.val();
                axis::join(&mut self.plain_outlet[i].m_axis, &mut self.line.s_axis);
            } else if self.in_tail.val() {
                self.outlet.s_axis.tdata.next = self.tail_byte.val();
                self.outlet.s_axis.tvalid.next = true;
                self.outlet.s_axis.tlast.next = false;
                self.ready.next = false;
            } else if self.valid.val() {
                self.owes_tail.d.next = true;
            }
        }
        self.stages[self.last_stage.val().index()].m_axis.tready.next = self.ready.val();
        self.line.bypassed.next = self.mode.q.val();
        axis::link(&mut self.m_axis, &mut self.line.m_axis);

        self.in_stages.enters.next = self.enters.val();
        self.in_stages.is_last.next = self.s_axis.tlast.val();
        self.in_stages.held_up.next = self.valid.val();
        self.in_stages.leaves.next = self.valid.val() & self.ready.val() & self.last.val();
    }
}
