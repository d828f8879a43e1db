//! The channel side: beats of any width in, beats of 16 symbols out, and the end of a stream.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{MOST_DELAY, SyncRules};

use super::LANES;

/// Gathers symbols into beats, and completes a stream with erasures after its `tlast`.
///
/// **Throughput:** a beat a clock, and under 24 clocks after `tlast`.
#[derive(LogicBlock, Parts)]
pub struct Gatherer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<128>,
    /// Whether what it gives can be stored, some clocks from now.
    pub room: Signal<In, bool>,
    pub valid: Signal<Out, bool>,
    /// The symbols, with -127 for -128 so that each has its negative.
    pub symbols: Signal<Out, Word<128>>,
    /// The lanes in which a marker or a codeword may end: not too soon, and not beyond the stream.
    pub lanes: Signal<Out, Word<16>>,
    /// Whether it is the first beat of a stream, and whether the last.
    pub fresh: Signal<Out, bool>,
    pub ends: Signal<Out, bool>,
    built: Signal<Local, Word<128>>,
    closes: Signal<Local, bool>,
    ready: Reg<bool>,
    /// Whether `tlast` has come, and a bit for each erasure that the stream still needs.
    closed: Reg<bool>,
    owed: DataReg<Word<16>>,
    /// What came in the last clock.
    came: Reg<bool>,
    part: DataReg<Word<128>>,
    part_lanes: DataReg<Word<16>>,
    part_completes: DataReg<bool>,
    part_ends: DataReg<bool>,
    parts: Counter,
    full: Reg<bool>,
    beat: DataReg<Word<128>>,
    counted: DataReg<Word<16>>,
    last: DataReg<bool>,
    /// A bit for each beat of the stream so far, up to a marker's length.
    begun: Reg<Word<4>>,
    _width: usize,
    width: Constant<Int>,
    /// The lanes that a part leaves to earlier ones, and whether it leaves any.
    rest: Constant<Int>,
    gathers: Constant<bool>,
    erasures: Constant<Word<16>>,
    marker_beats: Constant<Int>,
}

impl Gatherer {
    pub fn new(width: usize, rules: SyncRules, never_stall: bool) -> Self {
        parts!(Gatherer {
            ready: Reg::reset_to(never_stall),
            part: DataReg::sized(8 * width),
            part_lanes: DataReg::sized(width),
            parts: Counter::new(LANES / width),
            _width: width,
            width: int(width),
            rest: int(LANES - width),
            gathers: Constant::new(width < LANES),
            erasures: constant((1 << MOST_DELAY) - 1),
            marker_beats: int(rules.marker_symbols / LANES),
        })
    }
}

impl Logic for Gatherer {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.parts.step.next =
            self.closed.q.val() | (self.ready.q.val() & self.s_axis.tvalid.val());
        self.closes.next = self.closed.q.val()
            & self.parts.last.val()
            & !(self.gathers.val() & self.owed.q.val().get_bit(self.width.val().index()));
        self.closed.d.next = !self.closes.val()
            & (self.closed.q.val() | (self.parts.step.val() & self.s_axis.tlast.val()));
        self.ready.d.next = self.room.val() & !self.closed.d.val();
        self.came.d.next = self.parts.step.val();
        self.part_completes.d.next = self.parts.last.val();
        self.part_ends.d.next = self.closes.val();
        self.part.d.next = self.s_axis.tdata.val();
        self.part_lanes.d.next = 65535.into();
        self.owed.d.next = self.erasures.val();
        if self.closed.q.val() {
            self.part.d.next = 0.into();
            self.part_lanes.d.next = self.owed.q.val();
            self.owed.d.next = self.owed.q.val() >> self.width.val().index();
        }

        self.built.next = self.part.q.val();
        for i in 0..self._width {
            if self.part.q.val().get_bits::<7>(8 * i + 1) == 64 {
                self.built.next = self.built.val().replace_bit(8 * i, true);
            }
        }
        self.full.d.next = self.came.q.val() & self.part_completes.q.val();
        self.last.d.next = self.part_ends.q.val();
        if !self.gathers.val() {
            self.beat.d.next = self.built.val();
            self.counted.d.next = self.part_lanes.q.val();
        } else if self.came.q.val() {
            self.beat.d.next = (self.built.val() << (8 * self.rest.val().index()))
                | (self.beat.q.val() >> (8 * self.width.val().index()));
            self.counted.d.next = (self.part_lanes.q.val() << self.rest.val().index())
                | (self.counted.q.val() >> self.width.val().index());
        }

        if self.full.q.val() {
            self.begun.d.next = (self.begun.q.val() << 1) | 1;
            if self.last.q.val() {
                self.begun.d.next = 0.into();
            }
        }
        self.valid.next = self.full.q.val();
        self.symbols.next = self.beat.q.val();
        self.fresh.next = !self.begun.q.val().get_bit(0);
        self.ends.next = self.last.q.val();
        self.lanes.next = 0.into();
        if self.begun.q.val().get_bit(self.marker_beats.val().index() - 1) {
            self.lanes.next = self.counted.q.val();
        }
    }
}
