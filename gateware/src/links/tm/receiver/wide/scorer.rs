//! Scores a marker that ends in any lane of a beat, under every mapping.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{MOST_DELAY, SyncRules, weight};

use super::LANES;
use super::arithmetic::{Picker, Rectifier, Threshold};
use super::sums::{SharedSums, Term};
use super::tournament::{Sighted, Tournament};

/// Gives the best marker of each beat, and the score of the one that is due. It never stops: what
/// it gives for a clock without a beat means nothing.
///
/// **Latency:** [`Self::latency`].
#[derive(LogicBlock, Parts)]
pub struct WideScorer {
    pub clock: Signal<In, Domain>,
    /// A beat, the lanes in which a marker may end, and whether it is the first of a stream.
    pub valid: Signal<In, bool>,
    pub symbols: Signal<In, Word<128>>,
    pub lanes: Signal<In, Word<16>>,
    pub fresh: Signal<In, bool>,
    /// The lane and the mapping of the marker that is due, and the ages of its two rails there.
    pub due: Signal<In, Sighted>,
    pub due_ages: Signal<In, Word<10>>,
    pub best: Signal<Out, Sighted>,
    /// In that lane: the score against the lock threshold, whether the search threshold is met
    /// under any mapping, and whether a marker may end there.
    pub lock_score: Signal<Out, Word<10>>,
    pub passes: Signal<Out, bool>,
    pub reached: Signal<Out, bool>,
    entry: Signal<Local, Sighted>,
    failing: Signal<Local, Word<16>>,
    signed: Vec<Table<8, 4>>,
    unsigned: Vec<Table<8, 4>>,
    /// The latest symbols' weights and their magnitudes, by their age.
    weights: Vec<DataReg<Word<4>>>,
    magnitudes: Vec<DataReg<Word<4>>>,
    /// By the age of a marker's end: the even rail's sums, the odd rail's, and the weight.
    sums: SharedSums,
    /// With one rail, the sum of those two in each lane.
    joined: Vec<DataReg<Word<10>>>,
    rectifiers: Vec<Rectifier>,
    /// With two rails, each mapping in each lane.
    mapped: Vec<DataReg<Sighted>>,
    mappings: Vec<Tournament>,
    thresholds: Vec<Threshold>,
    needed: Vec<Delay<10>>,
    scores: Vec<DataReg<Sighted>>,
    allowed: Delay<16>,
    was_allowed: DataReg<Word<16>>,
    beat: Tournament,
    /// The due marker's two rails and its weight, the rails upright, and their sum.
    pickers: Vec<Picker>,
    weight_picker: Picker,
    upright: Vec<DataReg<Word<10>>>,
    correlation: DataReg<Word<10>>,
    lock_correlation: DataReg<Word<10>>,
    lock_threshold: Threshold,
    lock_scores: Delay<10>,
    flags: Delay<2>,
    _ages: usize,
    _mappings: usize,
    ages: Constant<Int>,
    window: Constant<Int>,
    mapping_count: Constant<Int>,
    delays: Vec<Constant<Int>>,
    numbers: Vec<Constant<Word<4>>>,
    two_rails: Constant<bool>,
}

impl WideScorer {
    pub fn latency(rules: SyncRules) -> usize {
        Self::until_scores(rules) + Tournament::latency(LANES)
    }

    fn until_scores(rules: SyncRules) -> usize {
        clog2(rules.marker_symbols) + Tournament::latency(rules.delays.len()) + 3
    }

    pub fn new(marker: &[u8], rules: SyncRules) -> Self {
        let (length, mappings) = (rules.marker_symbols, rules.delays.len());
        let (ages, rounds) = (LANES + MOST_DELAY, Tournament::latency(mappings));
        let window = ages + length - 1;
        let rail = |rail: usize, age: usize| -> Vec<Term> {
            let is_zero = |index: usize| marker[index / 8] << (index % 8) < 0x80;
            (rail..length).step_by(2).map(|i| (age + length - 1 - i, is_zero(i))).collect()
        };
        let mut sums = Vec::from_iter((0..2 * ages).map(|sum| rail(sum / ages, sum % ages)));
        sums.extend((0..LANES).map(|age| (0..length).map(|i| (window + age + i, false)).collect()));
        let table = |of: fn(i16) -> i16| {
            let entries = move || (0..=255_u8).map(move |y| of(weight(y as i8)) as u128 % 16);
            (0..LANES).map(|_| Table::new(entries())).collect()
        };
        fn many<T: Default>(count: usize) -> Vec<T> {
            (0..count).map(|_| T::default()).collect()
        }
        let (rails, bits) = (usize::from(rules.two_rails), clog2(8 * length));
        let rectifier = |_| Rectifier::new(bits - rails);
        parts!(WideScorer {
            signed: table(|weight| weight),
            unsigned: table(i16::abs),
            weights: many(window),
            magnitudes: many(window),
            sums: SharedSums::new(2 * window, &sums),
            joined: many((1 - rails) * LANES),
            rectifiers: (0..if rules.two_rails { 2 * ages } else { LANES })
                .map(rectifier)
                .collect(),
            mapped: many(rails * LANES * mappings),
            mappings: (0..LANES).map(|_| Tournament::new(mappings)).collect(),
            thresholds: (0..LANES).map(|_| Threshold::new(rules, rules.search)).collect(),
            needed: (0..LANES).map(|_| Delay::in_registers(rounds - 1, bits)).collect(),
            scores: many(LANES),
            allowed: Delay::in_registers(Self::until_scores(rules) - 1, LANES),
            beat: Tournament::new(LANES),
            pickers: vec![Picker::new(ages), Picker::new(ages)],
            weight_picker: Picker::new(LANES),
            upright: many(2),
            lock_threshold: Threshold::new(rules, rules.lock),
            lock_scores: Delay::in_registers(rounds + Tournament::latency(LANES) - 1, 10),
            flags: Delay::in_registers(Tournament::latency(LANES), 2),
            _ages: ages,
            _mappings: rails * mappings,
            ages: int(ages),
            window: int(window),
            mapping_count: int(mappings),
            delays: rules.delays.iter().flatten().map(|&delay| int(delay)).collect(),
            numbers: (0..LANES).map(constant).collect(),
            two_rails: Constant::new(rules.two_rails),
        })
    }
}

impl Logic for WideScorer {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..LANES {
            self.signed[i].x.next = self.symbols.val().get_bits::<8>(8 * i);
            self.unsigned[i].x.next = self.symbols.val().get_bits::<8>(8 * i);
        }
        if self.valid.val() {
            for i in 0..LANES {
                self.weights[15 - i].d.next = self.signed[i].y.val();
                self.magnitudes[15 - i].d.next = self.unsigned[i].y.val();
            }
            for i in 16..self.weights.len() {
                self.weights[i].d.next = 0.into();
                self.magnitudes[i].d.next = 0.into();
                if !self.fresh.val() {
                    self.weights[i].d.next = self.weights[i - 16].q.val();
                    self.magnitudes[i].d.next = self.magnitudes[i - 16].q.val();
                }
            }
        }
        for i in 0..self.weights.len() {
            self.sums.inputs[i].next = self.weights[i].q.val();
            self.sums.inputs[self.window.val().index() + i].next = self.magnitudes[i].q.val();
        }

        for i in 0..self.rectifiers.len() {
            self.rectifiers[i].x.next = self.sums.sums[i].val();
        }
        self.allowed.step.next = true;
        self.allowed.clear.next = false;
        self.allowed.x.next = self.lanes.val();
        self.was_allowed.d.next = self.allowed.y.val();
        self.failing.next = 0.into();
        for i in 0..LANES {
            self.entry.next = 0.into();
            for j in 0..self._mappings {
                self.entry.next.score =
                    self.rectifiers[15 - i + self.delays[2 * j].val().index()].magnitude.val()
                        + self.rectifiers[self.ages.val().index() + 15 - i
                            + self.delays[2 * j + 1].val().index()]
                        .magnitude
                        .val();
                self.entry.next.even_inverted =
                    self.rectifiers[15 - i + self.delays[2 * j].val().index()].negative.val();
                self.entry.next.odd_inverted = self.rectifiers
                    [self.ages.val().index() + 15 - i + self.delays[2 * j + 1].val().index()]
                .negative
                .val();
                self.entry.next.delays = self.numbers[j].val().get_bits::<3>(0);
                self.mapped[i * self.mapping_count.val().index() + j].d.next = self.entry.val();
                self.mappings[i].entries[j].next =
                    self.mapped[i * self.mapping_count.val().index() + j].q.val();
            }
            if !self.two_rails.val() {
                self.joined[i].d.next = self.sums.sums[16 - i].val()
                    + self.sums.sums[self.ages.val().index() + 16 - i].val();
                self.rectifiers[i].x.next = self.joined[i].q.val();
                self.entry.next.score = self.rectifiers[i].magnitude.val();
                self.entry.next.even_inverted = self.rectifiers[i].negative.val();
                self.entry.next.odd_inverted = self.rectifiers[i].negative.val();
                self.mappings[i].entries[0].next = self.entry.val();
            }
            self.thresholds[i].weight.next =
                self.sums.sums[2 * self.ages.val().index() + 15 - i].val();
            self.needed[i].step.next = true;
            self.needed[i].clear.next = false;
            self.needed[i].x.next = self.thresholds[i].needed.val();
            self.entry.next = self.mappings[i].winner.val();
            self.entry.next.score = self.entry.val().score - self.needed[i].y.val();
            if !self.allowed.y.val().get_bit(i) {
                self.entry.next.score = self.entry.val().score | 512;
            }
            self.entry.next.lane = self.numbers[i].val();
            self.scores[i].d.next = self.entry.val();
            self.entry.next = self.scores[i].q.val();
            self.beat.entries[i].next = self.entry.val();
            self.failing.next =
                self.failing.val().replace_bit(i, self.entry.val().score.get_bit(9));
        }
        self.best.next = self.beat.winner.val();

        for i in 0..self.pickers.len() {
            for j in 0..self._ages {
                self.pickers[i].choices[j].next =
                    self.sums.sums[i * self.ages.val().index() + j].val();
            }
            self.pickers[i].index.next = self.due_ages.val().get_bits::<5>(5 * i);
        }
        for i in 0..LANES {
            self.weight_picker.choices[i].next =
                self.sums.sums[2 * self.ages.val().index() + 15 - i].val();
        }
        self.weight_picker.index.next = bit_cast::<5>(self.due.val().lane);
        self.upright[0].d.next = self.pickers[0].picked.val();
        if self.due.val().even_inverted {
            self.upright[0].d.next = -self.pickers[0].picked.val();
        }
        self.upright[1].d.next = self.pickers[1].picked.val();
        if self.due.val().odd_inverted {
            self.upright[1].d.next = -self.pickers[1].picked.val();
        }
        self.correlation.d.next = self.upright[0].q.val() + self.upright[1].q.val();
        self.lock_correlation.d.next = self.correlation.q.val();
        self.lock_threshold.weight.next = self.weight_picker.picked.val();
        self.lock_scores.step.next = true;
        self.lock_scores.clear.next = false;
        // A negative correlation never passes, and the difference could wrap.
        self.lock_scores.x.next = (self.lock_correlation.q.val()
            - self.lock_threshold.needed.val())
            | (self.lock_correlation.q.val() & 512);
        self.lock_score.next = self.lock_scores.y.val();
        self.flags.step.next = true;
        self.flags.clear.next = false;
        self.flags.x.next = (self.was_allowed.q.val().get_bits::<2>(self.due.val().lane.index())
            << 1)
            | !self.failing.val().get_bit(self.due.val().lane.index());
        self.passes.next = self.flags.y.val().get_bit(0);
        self.reached.next = self.flags.y.val().get_bit(1);
    }
}
