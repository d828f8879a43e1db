//! How well the symbols so far end with the marker, under every mapping.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{MOST_WEIGHT, SyncRules, weight};
use spacefec_model::symbols::Symbols;

use super::rail::Rail;
use super::thresholds::{Thresholds, Weighed};

/// The places in the tournament among the entries of [`SyncRules::delays`].
const MOST_ORDERS: usize = 8;

/// Whether the even and the odd symbols are inverted, and the index of their delays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Mapping {
    pub even_inverted: bool,
    pub odd_inverted: bool,
    pub order: Word<3>,
}

/// The best mapping and its score as a marker found anywhere, and the score of the expected mapping
/// as a marker that is due.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Scores {
    pub best: Mapping,
    pub search: Word<12>,
    pub lock: Word<12>,
}

/// A symbol, and its weight raised as a 0 and as a 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Weights {
    symbol: Weighed,
    as_zero: Word<4>,
    as_one: Word<4>,
}

/// A player in the tournament.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Player {
    mapping: Mapping,
    correlation: Word<11>,
}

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
    /// Its scores, and whether that of lock is no lower.
    pub scores: Signal<Out, Scores>,
    pub lock_wins: Signal<Out, bool>,
    /// The scores that come next.
    pub coming: Signal<Out, Scores>,
    weighed: Signal<Local, Weights>,
    mapping: Signal<Local, Mapping>,
    player: Signal<Local, Player>,
    rival: Signal<Local, Player>,
    /// What goes with the symbol in each stage, the newest lowest.
    symbols: DataReg<Word<88>>,
    valids: Reg<Word<11>>,
    endings: DataReg<Word<11>>,
    fillings: DataReg<Word<9>>,
    old_decisions: DataReg<Word<9>>,
    weights: Table<8, { Weights::BITS }>,
    /// Stage 1.
    raised: DataReg<Weights>,
    /// Stage 2: one rail for all symbols, or one for the even and one for the odd.
    rails: Vec<Rail>,
    thresholds: Thresholds,
    /// Stages 3 and 4, for each order of the rails: each rail's correlation, then its sign above its magnitude.
    signed: Vec<DataReg<Word<12>>>,
    magnitudes: Vec<DataReg<Word<12>>>,
    /// Stages 5 to 8, a tournament: entry `i` is the winner
    /// of `2i + 1` and `2i + 2`, and the orders come last.
    rounds: Vec<DataReg<Player>>,
    /// Stages 4 and 5: each rail's correlation in the expected order, then upright.
    held: Vec<DataReg<Word<12>>>,
    upright: Vec<DataReg<Word<12>>>,
    /// Stages 6 to 8: their sum.
    held_sums: Vec<DataReg<Word<12>>>,
    /// Stages 9 and 10.
    scored: Vec<DataReg<Scores>>,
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

fn registers<T: Synth>(count: usize) -> Vec<DataReg<T>> {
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
            let symbol =
                Weighed { one: byte as i8 > 0, magnitude: Word::new(weight.unsigned_abs().into()) };
            let raised = |weight: i16| Word::new((MOST_WEIGHT + weight) as u128);
            Weights { symbol, as_zero: raised(-weight), as_one: raised(weight) }.to_number()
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
            scored: registers(2),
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
        self.weighed.next = self.weights.y.val().into();
        self.thresholds.moving.next = self.moving.val();
        self.thresholds.valid.next = self.valids.q.val().get_bits::<2>(0);
        self.thresholds.symbol.next = self.weighed.val().symbol;
        for i in 0..self.rails.len() {
            self.rails[i].step.next = self.moving.val() & self.valids.q.val().get_bit(1);
            self.rails[i].as_one.next = self.raised.q.val().as_one;
            self.rails[i].as_zero.next = self.raised.q.val().as_zero;
        }

        for i in 0..self._orders {
            self.mapping.next.order = self.order_numbers[i].val();
            self.mapping.next.even_inverted = self.magnitudes[2 * i].q.val().get_bit(11);
            self.mapping.next.odd_inverted =
                self.magnitudes[2 * i + self.odd_rail.val().index()].q.val().get_bit(11);
            self.player.next.mapping = self.mapping.val();
            self.player.next.correlation = (self.magnitudes[2 * i].q.val()
                + self.magnitudes[2 * i + 1].q.val())
            .get_bits::<11>(0);
            if self.moving.val() {
                self.rounds[7 + i].d.next = self.player.val();
            }
        }
        for i in 0..7 {
            self.player.next = self.rounds[2 * i + 1].q.val();
            self.rival.next = self.rounds[2 * i + 2].q.val();
            if self.contested[i].val()
                & (self.player.val().correlation < self.rival.val().correlation)
            {
                self.player.next = self.rival.val();
            }
            if self.moving.val() {
                self.rounds[i].d.next = self.player.val();
            }
        }

        if self.moving.val() {
            self.symbols.d.next =
                (self.symbols.q.val() << 8) | bit_cast::<88>(self.symbol_in.val());
            self.valids.d.next = (self.valids.q.val() << 1) | self.valid_in.val();
            self.endings.d.next = (self.endings.q.val() << 1) | self.ends_in.val();
            self.fillings.d.next = (self.fillings.q.val() << 1) | self.thresholds.filled.val();
            self.old_decisions.d.next =
                (self.old_decisions.q.val() << 1) | self.thresholds.old_decision.val();
            self.raised.d.next = self.weighed.val();

            for i in 0..self._orders {
                self.signed[2 * i].d.next =
                    self.rails[0].correlations[self.delays[2 * i].val().index()].val();
                self.signed[2 * i + 1].d.next = 0.into();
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

            self.held[0].d.next = self.signed[0].q.val();
            self.held[1].d.next = self.signed[1].q.val();
            for i in 1..self._orders {
                if self.expected.val().order == self.order_numbers[i].val() {
                    self.held[0].d.next = self.signed[2 * i].q.val();
                    self.held[1].d.next = self.signed[2 * i + 1].q.val();
                }
            }
            for i in 0..2 {
                self.upright[i].d.next = self.held[i].q.val();
                if bit_cast::<2>(self.expected.val()).get_bit(i) {
                    self.upright[i].d.next = -self.held[i].q.val();
                }
            }
            self.held_sums[0].d.next = self.upright[0].q.val() + self.upright[1].q.val();
            self.held_sums[1].d.next = self.held_sums[0].q.val();
            self.held_sums[2].d.next = self.held_sums[1].q.val();

            self.scored[0].d.next.best = self.rounds[0].q.val().mapping;
            self.scored[0].d.next.search = bit_cast::<12>(self.rounds[0].q.val().correlation)
                - bit_cast::<12>(self.thresholds.needed.val().search);
            self.scored[0].d.next.lock =
                self.held_sums[2].q.val() - bit_cast::<12>(self.thresholds.needed.val().lock);
            self.scored[1].d.next = self.scored[0].q.val();
            self.wins.d.next = self.scored[0].q.val().lock.to_signed_bits()
                >= self.scored[0].q.val().search.to_signed_bits();
        }

        self.symbol.next = self.symbols.q.val().get_bits::<8>(80);
        self.valid.next = self.valids.q.val().get_bit(10);
        self.ends.next = self.endings.q.val().get_bit(10);
        self.filled.next = self.fillings.q.val().get_bit(8);
        self.old_decision.next = self.old_decisions.q.val().get_bit(8);
        self.scores.next = self.scored[1].q.val();
        self.coming.next = self.scored[0].q.val();
        self.lock_wins.next = self.wins.q.val();
    }
}
