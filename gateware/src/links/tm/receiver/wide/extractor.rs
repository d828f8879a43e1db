//! Takes a codeword's symbols out of the stream: in their lanes, upright and derandomized.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::tm::block_receiver::rules::{MOST_DELAY, SyncRules};

use super::LANES;
use super::tournament::Sighted;
use super::tracker::Events;
use crate::codes::randomizer::Lfsr;

/// The ages of a marker's last symbol in its beat, once the delay of each rail is added: that of the
/// odd rail above that of the even.
///
/// **Latency:** one clock.
#[derive(LogicBlock, Parts)]
pub struct RailAges {
    pub clock: Signal<In, Domain>,
    pub marker: Signal<In, Sighted>,
    pub ages: Signal<Out, Word<10>>,
    table: Table<7, 10>,
    result: DataReg<Word<10>>,
}

impl RailAges {
    pub fn new(rules: SyncRules) -> Self {
        let ages = |&[even, odd]: &[usize; 2]| {
            (0..LANES).rev().map(move |age| ((age + odd) << 5 | (age + even)) as u128)
        };
        parts!(RailAges { table: Table::new(rules.delays.iter().flat_map(ages)) })
    }
}

impl Logic for RailAges {
    #[hdl_gen]
    fn update(&mut self) {
        self.table.x.next =
            (bit_cast::<7>(self.marker.val().delays) << 4) | bit_cast::<7>(self.marker.val().lane);
        self.result.d.next = self.table.y.val();
        self.ages.next = self.result.q.val();
    }
}

/// Takes the latest `length` bits of a stream, the newest lowest, with each rail from its own age.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
struct RailAligner {
    pub clock: Signal<In, Domain>,
    pub bits: Signal<In, Word<84>>,
    pub ages: Signal<In, Word<10>>,
    pub aligned: Signal<Out, Word<64>>,
    even: DataReg<Word<84>>,
    odd: DataReg<Word<84>>,
    fine: DataReg<Word<10>>,
    result: DataReg<Word<64>>,
    odd_rail: Constant<Word<64>>,
}

impl RailAligner {
    fn new(length: usize) -> Self {
        parts!(RailAligner {
            even: DataReg::sized(length + 3),
            odd: DataReg::sized(length + 3),
            result: DataReg::sized(length),
            odd_rail: constant(u64::MAX / 3),
        })
    }
}

impl Logic for RailAligner {
    #[hdl_gen]
    fn update(&mut self) {
        self.even.d.next = self.bits.val() >> (self.ages.val().get_bits::<5>(0) & 28);
        self.odd.d.next = self.bits.val() >> (self.ages.val().get_bits::<5>(5) & 28);
        self.fine.d.next = self.ages.val();
        self.result.d.next = ((self.even.q.val() >> self.fine.q.val().get_bits::<2>(0))
            .get_bits::<64>(0)
            & !self.odd_rail.val())
            | ((self.odd.q.val() >> self.fine.q.val().get_bits::<2>(5)).get_bits::<64>(0)
                & self.odd_rail.val());
        self.aligned.next = self.result.q.val();
    }
}

/// Aligns each beat by the marker of the codeword being collected, and counts that marker's errors.
///
/// **Latency:** four clocks from a beat, and three from its events.
#[derive(LogicBlock, Parts)]
pub struct WideExtractor {
    pub clock: Signal<In, Domain>,
    /// A beat, whether it is the first of a stream, and the marker as it was before it.
    pub valid: Signal<In, bool>,
    pub symbols: Signal<In, Word<128>>,
    pub fresh: Signal<In, bool>,
    pub marker: Signal<In, Sighted>,
    pub events: Signal<In, Events>,
    /// A beat of the codeword, with those events.
    pub beat: Signal<Out, Word<128>>,
    pub beat_events: Signal<Out, Events>,
    /// Whether it had a positive and a negative symbol before the derandomizer.
    pub signs: Signal<Out, Word<2>>,
    /// The wrong decisions in the marker, some clocks after its start.
    pub errors: Signal<Out, Word<8>>,
    plane: Signal<Local, Word<16>>,
    symbol: Signal<Local, Word<8>>,
    flips: Signal<Local, Word<64>>,
    negative: Signal<Local, bool>,
    built: Signal<Local, Word<128>>,
    seen: Signal<Local, Word<2>>,
    sum: Signal<Local, Word<8>>,
    earlier: Signal<Local, Events>,
    /// The latest symbols bit by bit, and their hard decisions.
    planes: Vec<DataReg<Word<84>>>,
    decisions: DataReg<Word<84>>,
    ages: RailAges,
    aligners: Vec<RailAligner>,
    /// The polarity of the two rails, and the events, on their way beside the symbols.
    polarity: Delay<2>,
    later: Vec<Reg<Events>>,
    lfsr: Lfsr,
    result: DataReg<Word<128>>,
    result_signs: DataReg<Word<2>>,
    /// The decisions when the marker ended, those of them that are wrong, and their count by bytes.
    sighted: DataReg<Word<84>>,
    marker_aligner: RailAligner,
    wrong: DataReg<Word<64>>,
    counts: Vec<DataReg<Word<4>>>,
    total: DataReg<Word<8>>,
    pattern: Constant<Word<64>>,
    odd_rail: Constant<Word<64>>,
}

impl WideExtractor {
    pub fn new(marker: &[u8], sequence: Sequence, rules: SyncRules) -> Self {
        let history = |length: usize| DataReg::sized(length + LANES - 1 + MOST_DELAY);
        parts!(WideExtractor {
            planes: (0..8).map(|_| history(LANES)).collect(),
            decisions: history(rules.marker_symbols),
            ages: RailAges::new(rules),
            aligners: (0..8).map(|_| RailAligner::new(LANES)).collect(),
            polarity: Delay::in_registers(3, 2),
            later: (0..3).map(|_| Reg::default()).collect(),
            lfsr: Lfsr::new(sequence, LANES),
            sighted: history(rules.marker_symbols),
            marker_aligner: RailAligner::new(rules.marker_symbols),
            wrong: DataReg::sized(rules.marker_symbols),
            counts: marker.iter().map(|_| DataReg::default()).collect(),
            pattern: constant(marker.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte))),
            odd_rail: constant(u64::MAX / 3),
        })
    }
}

impl Logic for WideExtractor {
    #[hdl_gen]
    fn update(&mut self) {
        self.ages.marker.next = self.marker.val();
        for i in 0..self.planes.len() {
            self.plane.next = 0.into();
            for j in 0..LANES {
                self.plane.next = (self.plane.val() << 1) | self.symbols.val().get_bit(8 * j + i);
            }
            if self.valid.val() {
                self.planes[i].d.next =
                    (self.planes[i].q.val() << 16) | self.plane.val().get_bits::<84>(0);
            }
            self.aligners[i].bits.next = self.planes[i].q.val();
            self.aligners[i].ages.next = self.ages.ages.val();
        }
        self.polarity.step.next = true;
        self.polarity.clear.next = false;
        self.polarity.x.next =
            (bit_cast::<2>(self.marker.val().odd_inverted) << 1) | self.marker.val().even_inverted;
        self.later[0].d.next = self.events.val();
        for i in 1..self.later.len() {
            self.later[i].d.next = self.later[i - 1].q.val();
        }
        self.earlier.next = self.later[1].q.val();
        self.lfsr.step.next = self.earlier.val().inside;
        self.lfsr.restart.next = self.earlier.val().starts;

        self.flips.next = 0.into();
        if self.polarity.y.val().get_bit(0) {
            self.flips.next = !self.odd_rail.val();
        }
        if self.polarity.y.val().get_bit(1) {
            self.flips.next = self.flips.val() | self.odd_rail.val();
        }
        self.built.next = 0.into();
        self.seen.next = 0.into();
        for i in 0..LANES {
            self.symbol.next = 0.into();
            for j in 0..self.aligners.len() {
                self.symbol.next = self
                    .symbol
                    .val()
                    .replace_bit(j, self.aligners[j].aligned.val().get_bit(15 - i));
            }
            self.negative.next = self.symbol.val().get_bit(7) ^ self.flips.val().get_bit(15 - i);
            self.seen.next = self.seen.val()
                | (bit_cast::<2>(self.symbol.val().any() & self.negative.val()) << 1)
                | (self.symbol.val().any() & !self.negative.val());
            self.negative.next =
                self.flips.val().get_bit(15 - i) ^ self.lfsr.bits.val().get_bit(15 - i);
            if self.negative.val() {
                self.symbol.next = !self.symbol.val();
            }
            self.built.next = self.built.val()
                | ((self.symbol.val() + self.negative.val()).get_bits::<128>(0) << (8 * i));
        }
        self.result.d.next = self.built.val();
        self.result_signs.d.next = self.seen.val();
        self.beat.next = self.result.q.val();
        self.signs.next = self.result_signs.q.val();
        self.beat_events.next = self.later[2].q.val();

        self.plane.next = 0.into();
        for i in 0..LANES {
            self.symbol.next = self.symbols.val().get_bits::<8>(8 * i);
            self.plane.next =
                (self.plane.val() << 1) | (self.symbol.val().any() & !self.symbol.val().get_bit(7));
        }
        if self.valid.val() {
            self.decisions.d.next = bit_cast::<84>(self.plane.val());
            if !self.fresh.val() {
                self.decisions.d.next =
                    (self.decisions.q.val() << 16) | bit_cast::<84>(self.plane.val());
            }
        }
        if self.events.val().starts {
            self.sighted.d.next = self.decisions.q.val();
        }
        self.marker_aligner.bits.next = self.sighted.q.val();
        self.marker_aligner.ages.next = self.ages.ages.val();
        self.wrong.d.next =
            self.marker_aligner.aligned.val() ^ self.flips.val() ^ self.pattern.val();
        for i in 0..self.counts.len() {
            self.sum.next = 0.into();
            for j in 0..8 {
                self.sum.next = self.sum.val() + self.wrong.q.val().get_bit(8 * i + j);
            }
            self.counts[i].d.next = self.sum.val().get_bits::<4>(0);
        }
        self.sum.next = 0.into();
        for i in 0..self.counts.len() {
            self.sum.next = self.sum.val() + self.counts[i].q.val().get_bits::<8>(0);
        }
        self.total.d.next = self.sum.val();
        self.errors.next = self.total.q.val();
    }
}
