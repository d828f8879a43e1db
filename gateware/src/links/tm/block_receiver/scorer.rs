//! How well the symbols so far end with the marker, under every mapping.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{MOST_WEIGHT, SyncRules, weight};
use spacefec_model::symbols::Symbols;

use super::rail::Rail;
use super::thresholds::Thresholds;

/// The places in the tournament among the entries of [`SyncRules::delays`].
const MOST_ORDERS: usize = 8;

/// A mapping: the index of its delays in bits 4 to 2, and whether the odd and the even symbols are
/// inverted in bits 1 and 0.
pub(super) type Mapping = Word<5>;

/// Scores a marker ending at each symbol. A score is its correlation less its threshold.
///
/// The input register is stage 0, and the outputs are stage 10.
#[derive(LogicBlock, Parts)]
pub(super) struct Scorer {
    pub clock: Signal<In, Domain>,
    /// Whether the pipeline moves at the next edge.
    pub moving: Signal<In, bool>,
    /// A symbol, whether it is there, and whether it ends the stream.
    pub symbol_in: Signal<In, Word<8>>,
    pub valid_in: Signal<In, bool>,
    pub ends_in: Signal<In, bool>,
    /// The mapping of the marker that is due next.
    pub expected: Signal<In, Mapping>,
    /// The same symbol at the end of the pipeline.
    pub symbol: Signal<Out, Word<8>>,
    pub valid: Signal<Out, bool>,
    pub ends: Signal<Out, bool>,
    /// Whether a marker's length of symbols came before it, and the hard decision of that long ago.
    pub filled: Signal<Out, bool>,
    pub old_decision: Signal<Out, bool>,
    /// The best mapping and its score as a marker found anywhere.
    pub best: Signal<Out, Mapping>,
    pub search_score: Signal<Out, Word<12>>,
    /// The score of the expected mapping as a marker that is due, and whether it is no lower.
    pub lock_score: Signal<Out, Word<12>>,
    pub lock_wins: Signal<Out, bool>,
    /// What goes with the symbol in each stage, the newest lowest.
    symbols: DataReg<Word<88>>,
    valids: Reg<Word<11>>,
    endings: DataReg<Word<11>>,
    fillings: DataReg<Word<9>>,
    old_decisions: DataReg<Word<9>>,
    /// A symbol's raised weights as a 1 and as a 0, its weight's magnitude and its decision.
    weights: Table<8, 12>,
    /// Stage 1.
    raised: DataReg<Word<8>>,
    /// Stage 2: one rail for all symbols, or one for the even and one for the odd.
    rails: Vec<Rail>,
    thresholds: Thresholds,
    /// Stages 3 and 4, for each order of the rails: each rail's correlation, then its sign above its magnitude.
    signed: Vec<DataReg<Word<12>>>,
    magnitudes: Vec<DataReg<Word<12>>>,
    /// Stages 5 to 8, a tournament of correlations above their mappings: entry `i` is the winner
    /// of `2i + 1` and `2i + 2`, and the orders come last.
    rounds: Vec<DataReg<Word<16>>>,
    /// Stages 4 and 5: each rail's correlation in the expected order, then upright.
    held: Vec<DataReg<Word<12>>>,
    upright: Vec<DataReg<Word<12>>>,
    /// Stages 6 to 8: their sum.
    held_sums: Vec<DataReg<Word<12>>>,
    /// Stages 9 and 10: the best mapping, the lock score and the search score, from the top.
    scores: Vec<DataReg<Word<29>>>,
    wins: DataReg<bool>,
    /// For each order and rail, its delay.
    delays: Vec<Constant<Int>>,
    order_numbers: Vec<Constant<Word<3>>>,
    /// For each match of the tournament, whether it has a second player.
    contested: Vec<Constant<bool>>,
    two_rails: Constant<bool>,
    /// The rail that gives the odd symbols their polarity.
    odd_rail: Constant<Int>,
    _orders: usize,
}

fn registers<const N: usize>(count: usize) -> Vec<DataReg<Word<N>>> {
    (0..count).map(|_| DataReg::default()).collect()
}

impl Scorer {
    pub(super) fn new(marker: &[u8], rules: SyncRules) -> Self {
        let rails = 1 + usize::from(rules.two_rails);
        let rail = |rail: usize| {
            let marker = Symbols::from(marker);
            let taps = marker.iter().enumerate().map(|(i, one)| (i % rails == rail).then_some(one));
            Rail::new(&taps.collect::<Vec<Option<bool>>>())
        };
        let weights = |byte: u8| {
            let weight = weight(byte as i8);
            let (one, zero) = (MOST_WEIGHT + weight, MOST_WEIGHT - weight);
            (one << 8 | zero << 4 | weight.abs() << 1 | i16::from(byte as i8 > 0)) as u128
        };
        let orders = rules.delays.len();
        parts!(Scorer {
            weights: Table::new((0..=u8::MAX).map(weights)),
            rails: (0..rails).map(rail).collect(),
            thresholds: Thresholds::new(rules),
            signed: registers(2 * orders),
            magnitudes: registers(2 * orders),
            rounds: registers(2 * MOST_ORDERS - 1),
            held: registers(2),
            upright: registers(2),
            held_sums: registers(3),
            scores: registers(2),
            delays: rules.delays.iter().flatten().map(|&delay| int(delay)).collect(),
            order_numbers: (0..orders).map(constant).collect(),
            contested: [4, 2, 6, 1, 3, 5, 7]
                .into_iter()
                .map(|order| Constant::new(order < orders))
                .collect(),
            two_rails: Constant::new(rules.two_rails),
            odd_rail: int(rails - 1),
            _orders: orders,
        })
    }
}

impl Logic for Scorer {
    #[hdl_gen]
    fn update(&mut self) {
        self.weights.x.next = self.symbols.q.val().get_bits::<8>(0);
        self.thresholds.moving.next = self.moving.val();
        self.thresholds.valid.next = self.valids.q.val().get_bits::<2>(0);
        self.thresholds.symbol.next = self.weights.y.val().get_bits::<4>(0);
        for i in 0..self.rails.len() {
            self.rails[i].step.next = self.moving.val() & self.valids.q.val().get_bit(1);
            self.rails[i].as_one.next = self.raised.q.val().get_bits::<4>(4);
            self.rails[i].as_zero.next = self.raised.q.val().get_bits::<4>(0);
        }

        if self.moving.val() {
            self.symbols.d.next =
                (self.symbols.q.val() << 8) | bit_cast::<88>(self.symbol_in.val());
            self.valids.d.next = (self.valids.q.val() << 1) | self.valid_in.val();
            self.endings.d.next = (self.endings.q.val() << 1) | self.ends_in.val();
            self.fillings.d.next = (self.fillings.q.val() << 1) | self.thresholds.filled.val();
            self.old_decisions.d.next =
                (self.old_decisions.q.val() << 1) | self.thresholds.old_decision.val();
            self.raised.d.next = self.weights.y.val().get_bits::<8>(4);

            for i in 0..self._orders {
                self.signed[2 * i].d.next =
                    self.rails[0].correlations[self.delays[2 * i].val().index()].val();
                self.signed[2 * i + 1].d.next = 0.into();
                self.rounds[7 + i].d.next = ((self.magnitudes[2 * i].q.val()
                    + self.magnitudes[2 * i + 1].q.val())
                .get_bits::<16>(0)
                    << 5)
                    | (self.order_numbers[i].val().get_bits::<16>(0) << 2)
                    | (self.magnitudes[2 * i + self.odd_rail.val().index()]
                        .q
                        .val()
                        .get_bits::<16>(11)
                        << 1)
                    | self.magnitudes[2 * i].q.val().get_bit(11);
                if self.two_rails.val() {
                    self.signed[2 * i + 1].d.next =
                        self.rails[1].correlations[self.delays[2 * i + 1].val().index()].val();
                }
            }
            for i in 0..self.signed.len() {
                self.magnitudes[i].d.next = self.signed[i].q.val();
                if self.signed[i].q.val().get_bit(11) {
                    self.magnitudes[i].d.next = -self.signed[i].q.val() | 2048;
                }
            }
            for i in 0..7 {
                self.rounds[i].d.next = self.rounds[2 * i + 1].q.val();
                if self.contested[i].val()
                    & (self.rounds[2 * i + 1].q.val().get_bits::<11>(5)
                        < self.rounds[2 * i + 2].q.val().get_bits::<11>(5))
                {
                    self.rounds[i].d.next = self.rounds[2 * i + 2].q.val();
                }
            }

            self.held[0].d.next = self.signed[0].q.val();
            self.held[1].d.next = self.signed[1].q.val();
            for i in 1..self._orders {
                if self.expected.val().get_bits::<3>(2) == self.order_numbers[i].val() {
                    self.held[0].d.next = self.signed[2 * i].q.val();
                    self.held[1].d.next = self.signed[2 * i + 1].q.val();
                }
            }
            for i in 0..2 {
                self.upright[i].d.next = self.held[i].q.val();
                if self.expected.val().get_bit(i) {
                    self.upright[i].d.next = -self.held[i].q.val();
                }
            }
            self.held_sums[0].d.next = self.upright[0].q.val() + self.upright[1].q.val();
            self.held_sums[1].d.next = self.held_sums[0].q.val();
            self.held_sums[2].d.next = self.held_sums[1].q.val();

            self.scores[0].d.next = (self.rounds[0].q.val().get_bits::<29>(0) << 24)
                | ((self.held_sums[2].q.val() - self.thresholds.lock.val()).get_bits::<29>(0)
                    << 12)
                | (self.rounds[0].q.val().get_bits::<12>(5) - self.thresholds.search.val())
                    .get_bits::<29>(0);
            self.scores[1].d.next = self.scores[0].q.val();
            self.wins.d.next = self.scores[0].q.val().get_bits::<12>(12).to_signed_bits()
                >= self.scores[0].q.val().get_bits::<12>(0).to_signed_bits();
        }

        self.symbol.next = self.symbols.q.val().get_bits::<8>(80);
        self.valid.next = self.valids.q.val().get_bit(10);
        self.ends.next = self.endings.q.val().get_bit(10);
        self.filled.next = self.fillings.q.val().get_bit(8);
        self.old_decision.next = self.old_decisions.q.val().get_bit(8);
        self.best.next = self.scores[1].q.val().get_bits::<5>(24);
        self.lock_score.next = self.scores[1].q.val().get_bits::<12>(12);
        self.search_score.next = self.scores[1].q.val().get_bits::<12>(0);
        self.lock_wins.next = self.wins.q.val();
    }
}
