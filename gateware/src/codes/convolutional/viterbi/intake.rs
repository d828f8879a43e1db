//! A receiver's channel side: from beats of soft symbols to quantized pairs.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::viterbi::Precision;

use super::Pair;

/// How an [`Intake`] works.
#[derive(Clone, Copy, Debug)]
pub struct IntakeSettings {
    /// The symbols in a beat: 1 or 2.
    pub width: usize,
    /// How symbols are quantized. With none, their levels are -1, 0 and 1, in two bits.
    pub precision: Option<Precision>,
    /// The pairs of erasures that push a stream's last bit through whatever follows.
    pub flush_pairs: usize,
    /// Whether a clock must pass between two pairs.
    pub paced: bool,
    /// Whether `tready` is always high, whatever `room` and `paced` say.
    pub never_stall: bool,
}

impl IntakeSettings {
    /// The bits of a level.
    pub fn level_bits(&self) -> usize {
        self.precision.map_or(2, |precision| precision.soft_bits())
    }
}

/// Takes soft symbols, and follows `tlast` with erasures and then a restart.
///
/// The blocks behind it thus need no flushing of their own, and each stream finds them as after a
/// reset. A core that never stalls gives way to a new stream at once: the erasures so far then
/// count as a gap in one stream.
///
/// **Latency:** two clocks. After `room` falls, at most three more pairs come.
#[derive(LogicBlock, Parts)]
pub struct Intake {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols, the first in lane 0; `tlast` ends the stream.
    pub s_axis: Sink<16>,
    /// Whether more pairs may come.
    pub room: Signal<In, bool>,
    /// The pairs, with slot and notice 0.
    pub pairs: Signal<Out, Pair>,
    /// The clock for the blocks behind, with a reset that also comes between streams.
    pub stream_clock: Signal<Out, Domain>,
    ready: Reg<bool>,
    flushing: Reg<bool>,
    /// Whether an erasure may be made in this clock.
    may_pad: Reg<bool>,
    /// Counts the erasures down, and ends when its top bit is set.
    to_pad: DataReg<Word<16>>,
    taken: Signal<Local, bool>,
    pads: Signal<Local, bool>,
    ends: Signal<Local, bool>,
    may_go_on: Signal<Local, bool>,
    beat_valid: Reg<bool>,
    beat: DataReg<Word<16>>,
    beat_is_pad: DataReg<bool>,
    /// The end of the erasures, one and two clocks later.
    ended: Reg<Word<2>>,
    quantizers: Vec<Table<8, 9>>,
    /// The lanes' signs in bit 10, above their symbols.
    lanes: Vec<Signal<Local, Word<11>>>,
    half_full: Reg<bool>,
    valid: Reg<bool>,
    i: DataReg<Word<11>>,
    q: DataReg<Word<11>>,
    pad_beats: Constant<Word<16>>,
    pad_sign: Constant<Int>,
    wide: Constant<bool>,
    paced: Constant<bool>,
    never_stall: Constant<bool>,
}

impl Intake {
    /// An intake at the start of a stream.
    pub fn new(settings: IntakeSettings) -> Self {
        let entry = |byte: u8| {
            let symbol = byte as i8;
            let level = settings.precision.map_or(symbol.signum(), |p| p.quantize(symbol));
            u128::from(symbol > 0) << 8 | level as u128 & ((1 << settings.level_bits()) - 1)
        };
        let pad_beats = 2 * settings.flush_pairs / settings.width + 1;
        parts!(Intake {
            to_pad: DataReg::sized(clog2(pad_beats + 1) + 1),
            quantizers: (0..2).map(|_| Table::new((0..=255).map(entry))).collect(),
            lanes: (0..2).map(|_| Signal::default()).collect(),
            pad_beats: constant(pad_beats),
            pad_sign: int(clog2(pad_beats + 1)),
            wide: Constant::new(settings.width == 2),
            paced: Constant::new(settings.paced && settings.width == 2),
            never_stall: Constant::new(settings.never_stall),
        })
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val() | self.never_stall.val();
        self.taken.next = self.s_axis.tvalid.val() & (self.ready.q.val() | self.never_stall.val());
        self.ends.next =
            self.flushing.q.val() & self.to_pad.q.val().get_bit(self.pad_sign.val().index());
        self.pads.next = self.flushing.q.val() & self.may_pad.q.val() & !self.ends.val();
        if self.taken.val() {
            self.flushing.d.next = self.s_axis.tlast.val();
        } else if self.ends.val() {
            self.flushing.d.next = false;
        }
        self.may_go_on.next = (self.room.val() | self.never_stall.val())
            & !(self.paced.val() & (self.taken.val() | self.pads.val()));
        self.may_pad.d.next = self.may_go_on.val();
        self.ready.d.next = self.may_go_on.val()
            & !self.flushing.q.val()
            & !(self.taken.val() & self.s_axis.tlast.val());
        if !self.flushing.q.val() | (self.never_stall.val() & self.taken.val()) {
            self.to_pad.d.next = self.pad_beats.val();
        } else if self.may_pad.q.val() {
            self.to_pad.d.next = self.to_pad.q.val() - 1;
        }

        self.beat_valid.d.next = self.taken.val() | self.pads.val();
        self.beat_is_pad.d.next = !self.taken.val();
        self.beat.d.next = 0.into();
        if self.taken.val() {
            self.beat.d.next = self.s_axis.tdata.val();
        }
        self.ended.d.next = (self.ended.q.val() << 1) | (self.ends.val() & !self.taken.val());
        self.stream_clock.next = self.clock.val();
        self.stream_clock.next.rst = self.clock.val().rst | self.ended.q.val().get_bit(1);

        for lane in 0..2 {
            self.quantizers[lane].x.next = self.beat.q.val().get_bits::<8>(8 * lane);
            self.lanes[lane].next =
                (self.quantizers[lane].y.val().get_bits::<11>(0) << 2) | self.beat_is_pad.q.val();
        }
        self.valid.d.next = self.beat_valid.q.val() & (self.wide.val() | self.half_full.q.val());
        self.half_full.d.next =
            (self.half_full.q.val() ^ self.beat_valid.q.val()) & !self.ended.q.val().get_bit(0);
        if self.wide.val() {
            self.i.d.next = self.lanes[0].val();
            self.q.d.next = self.lanes[1].val();
        } else if self.beat_valid.q.val() {
            self.i.d.next = self.q.q.val();
            self.q.d.next = self.lanes[0].val();
        }
        self.pairs.next.valid = self.valid.q.val();
        self.pairs.next.i = self.i.q.val().into();
        self.pairs.next.q = self.q.q.val().into();
        self.pairs.next.ones = (self.i.q.val().get_bits::<2>(10) << 1) | self.q.q.val().get_bit(10);
        self.pairs.next.slot = 0.into();
        self.pairs.next.notice = 0.into();
    }
}
