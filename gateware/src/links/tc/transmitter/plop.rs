//! The physical layer operations procedures (CCSDS 230.1-G-1, section 5).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{Plop, Procedure};

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
enum Phase {
    /// CMM-1.
    Carrier,
    /// CMM-2.
    Acquisition,
    /// CMM-3.
    Cltu,
    /// CMM-4, for the least length.
    Idle,
    /// CMM-4, until a CLTU is ready or the modulation may end.
    Waiting,
}

/// The carrier modulation modes, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
enum Cmm {
    Unused,
    Carrier,
    Acquisition,
    Cltu,
    Idle,
}

/// Sends CLTUs with their acquisition and idle sequences, which need not be whole beats.
///
/// The sequences start with 0. Modulation ends on a whole beat, so the last idle sequence is
/// lengthened to complete one. NRZ-M is applied here, since it covers the sequences too.
///
/// **Throughput:** a symbol a clock.
#[derive(LogicBlock, Parts)]
pub struct PlopSequencer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// CLTUs, a symbol a beat; `tlast` ends each.
    pub s_axis: Sink<16>,
    /// Asks, for a clock or longer, that a PLOP-2 session end once no CLTU is on its way.
    pub flush: Signal<In, bool>,
    /// Whether a CLTU is on its way.
    pub more_coming: Signal<In, bool>,
    /// Symbols in the low bits, the first of them highest. Of 16, the first byte is in lane 0.
    pub m_axis: Source<16>,
    /// The mode of the last symbol of the beat on offer, or of the last beat; 1 without modulation.
    pub cmm: Signal<Out, Word<3>>,
    in_cltu: Signal<Local, bool>,
    stopping: Signal<Local, bool>,
    sending: Signal<Local, bool>,
    moved: Signal<Local, bool>,
    bit: Signal<Local, bool>,
    mode: Signal<Local, Cmm>,
    symbols: Signal<Local, Word<16>>,
    phase: Reg<Phase>,
    flushing: Reg<bool>,
    /// Whether a flush has found no CLTU on its way.
    drained: Reg<bool>,
    /// Ends a CLTU of which nothing more is coming, which only an upset leaves.
    stranded: Watchdog,
    acquisition: Counter,
    idle: Counter,
    alternating: DataReg<bool>,
    /// The last symbol, for NRZ-M.
    level: Reg<bool>,
    /// The beat so far: its symbols, their number, and whether a CLTU ends in it.
    beat: DataReg<Word<16>>,
    lane: Counter,
    beat_is_empty: Reg<bool>,
    beat_is_last: Reg<bool>,
    /// Symbols, with their mode in `tuser`.
    out: Skid<16, 3>,
    last_mode: Reg<Cmm>,
    continuous: Constant<bool>,
    has_acquisition: Constant<bool>,
    has_idle: Constant<bool>,
    nrz_m: Constant<bool>,
    two_lanes: Constant<bool>,
}

impl PlopSequencer {
    /// A sequencer for beats of `width` symbols.
    pub fn new(plop: Plop, nrz_m: bool, width: usize) -> Self {
        parts!(PlopSequencer {
            acquisition: Counter::new(plop.acquisition_bits.max(1)),
            idle: Counter::new(plop.idle_bits.max(1)),
            beat: DataReg::sized(width - 1),
            lane: Counter::new(width),
            beat_is_empty: Reg::reset_to(true),
            out: Skid::sized(width),
            last_mode: Reg::reset_to(Cmm::Carrier),
            continuous: Constant::new(plop.procedure == Procedure::Two),
            has_acquisition: Constant::new(plop.acquisition_bits > 0),
            has_idle: Constant::new(plop.idle_bits > 0),
            nrz_m: Constant::new(nrz_m),
            two_lanes: Constant::new(width == 16),
        })
    }
}

impl Logic for PlopSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.flushing.d.next = self.flush.val()
            | (self.flushing.q.val()
                & (self.more_coming.val() | (self.phase.q.val() != Phase::Carrier)));
        self.drained.d.next = self.flushing.q.val() & !self.more_coming.val();

        self.in_cltu.next = (self.phase.q.val() == Phase::Cltu)
            | ((self.phase.q.val() == Phase::Waiting)
                & self.continuous.val()
                & self.s_axis.tvalid.val());
        self.stopping.next = (self.phase.q.val() == Phase::Waiting)
            & self.beat_is_empty.q.val()
            & (self.drained.q.val() | !self.continuous.val());
        self.sending.next = (self.phase.q.val() != Phase::Carrier) & !self.stopping.val();
        self.bit.next = self.alternating.q.val();
        self.mode.next = Cmm::Idle;
        if self.in_cltu.val() {
            self.sending.next = self.s_axis.tvalid.val();
            self.bit.next = self.s_axis.tdata.val().get_bit(0);
            self.mode.next = Cmm::Cltu;
        } else if self.phase.q.val() == Phase::Acquisition {
            self.mode.next = Cmm::Acquisition;
        }
        self.s_axis.tready.next = self.in_cltu.val() & self.out.s_axis.tready.val();
        self.moved.next = self.sending.val() & self.out.s_axis.tready.val();
        self.acquisition.step.next =
            self.out.s_axis.tready.val() & (self.phase.q.val() == Phase::Acquisition);
        self.idle.step.next = self.out.s_axis.tready.val() & (self.phase.q.val() == Phase::Idle);

        if self.in_cltu.val() {
            self.alternating.d.next = false;
            self.phase.d.next = Phase::Cltu;
            if self.moved.val() & self.s_axis.tlast.val() {
                self.phase.d.next = Phase::Waiting;
                if self.has_idle.val() {
                    self.phase.d.next = Phase::Idle;
                }
            }
        } else if self.phase.q.val() == Phase::Carrier {
            // The last session's beats must have left, so that the modulator sees CMM-1.
            self.alternating.d.next = false;
            if self.s_axis.tvalid.val()
                & (self.last_mode.q.val() == Cmm::Carrier)
                & !self.out.m_axis.tvalid.val()
            {
                self.phase.d.next = Phase::Cltu;
                if self.has_acquisition.val() {
                    self.phase.d.next = Phase::Acquisition;
                }
            }
        } else if self.stopping.val() {
            self.phase.d.next = Phase::Carrier;
        } else if self.out.s_axis.tready.val() {
            self.alternating.d.next = !self.alternating.q.val();
            if (self.phase.q.val() == Phase::Acquisition) & self.acquisition.last.val() {
                self.phase.d.next = Phase::Cltu;
            }
            if (self.phase.q.val() == Phase::Idle) & self.idle.last.val() {
                self.phase.d.next = Phase::Waiting;
            }
        }

        // The unused codes are stranded too.
        self.stranded.suspect.next = (bit_cast::<3>(self.phase.q.val())
            > bit_cast::<3>(Phase::Waiting))
            | ((self.phase.q.val() == Phase::Cltu)
                & !(self.more_coming.val() | self.s_axis.tvalid.val()));
        if self.stranded.expired.val() {
            self.phase.d.next = Phase::Waiting;
        }

        self.symbols.next =
            (self.beat.q.val() << 1) | (self.bit.val() ^ (self.nrz_m.val() & self.level.q.val()));
        self.lane.step.next = self.moved.val();
        self.out.s_axis.tvalid.next = self.sending.val() & self.lane.last.val();
        self.out.s_axis.tdata.next = self.symbols.val();
        self.out.s_axis.tuser.next = self.mode.val().into();
        self.out.s_axis.tlast.next =
            self.beat_is_last.q.val() | (self.in_cltu.val() & self.s_axis.tlast.val());
        if self.moved.val() {
            self.level.d.next = self.symbols.val().get_bit(0);
            self.beat.d.next = self.symbols.val();
            self.beat_is_empty.d.next = self.lane.last.val();
            self.beat_is_last.d.next = self.out.s_axis.tlast.val() & !self.lane.last.val();
        }

        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        if self.two_lanes.val() {
            self.m_axis.tdata.next =
                (self.m_axis.tdata.val() << 8) | (self.m_axis.tdata.val() >> 8);
        }
        if self.out.m_axis.tvalid.val() {
            self.last_mode.d.next = self.out.m_axis.tuser.val().into();
        } else if self.phase.q.val() == Phase::Carrier {
            self.last_mode.d.next = Cmm::Carrier;
        }
        self.cmm.next = self.last_mode.d.val().into();
    }
}
