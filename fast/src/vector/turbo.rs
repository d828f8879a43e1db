//! Both attempts of the full-precision turbo decoder.
//!
//! The quick one has a window in each 16-bit lane. The exact one is the model's own arithmetic,
//! compiled a second time.

use std::array::from_fn;

use spacefec_model::codes::turbo::trellis::{Component, STATES, TAIL, demultiplex};
use spacefec_model::codes::turbo::windows::{EXCLUDED, PADDING, Progress, WINDOWS, gain};
use spacefec_model::codes::turbo::{Components, MOST_CONFIDENT, Map, Rate, TurboCode, permutation};

use super::{Avx2, widest};

/// Room for the longest codeblock, in which no index of 16 bits needs a check.
type Table = [i16; 1 << 16];

pub(crate) struct Widest(pub Map);

impl Components for Widest {
    fn load(&mut self, symbols: &[i8], permutation: &[usize]) {
        self.0.load(symbols, permutation);
    }

    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8 {
        let mut confidence = 0;
        widest(
            #[inline(always)]
            || confidence = self.0.pass(component, order, decisions),
        );
        confidence
    }
}

/// A value for one step of each window.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Row([i16; WINDOWS]);

/// An index for one step of each window.
type Places = [u16; WINDOWS];

/// One component decoder.
struct Half {
    /// For each step and each connection vector that is used, its place among [`Windows::values`].
    sources: Vec<Places>,
    /// The values there.
    channel: Vec<Row>,
    /// For each step, the slot of its bit in the other component.
    partners: Vec<Places>,
    /// The forward metrics at the start of each window, and the backward ones at its end.
    borders: [[Row; STATES]; 2],
}

pub(crate) struct Windows {
    avx2: Avx2,
    rate: Rate,
    progress: Progress,
    /// An erasure, [`PADDING`], and then the codeblock.
    values: Box<Table>,
    halves: [Half; 2],
    /// What the last pass found, in the slots of its component. The last slot stays zero.
    extrinsic: Box<Table>,
    /// For each step, the value of its bit before the last pass, and then after it.
    beliefs: Vec<Row>,
    forward: Vec<[Row; STATES]>,
}

impl Windows {
    pub fn new(avx2: Avx2, code: TurboCode) -> Self {
        let (bits, rate, order) =
            (code.frame_bits(), code.rate(), permutation::permutation(code.frame_bits()));
        let length = (bits + TAIL).div_ceil(WINDOWS);
        let (mut sorted, mut inverse) = (Default::default(), vec![0; bits]);
        demultiplex(rate, &order, 2..=u16::MAX, &mut sorted);
        order.iter().enumerate().for_each(|(step, &bit)| inverse[bit] = step);

        let outputs = if matches!(rate, Rate::Half | Rate::Third) { 2 } else { 4 };
        let slot = |step: usize| step % length * WINDOWS + step / length;
        let half = |sorted: &[[u16; 4]], partners: &[usize]| {
            let source =
                |step: usize, output: usize| sorted.get(step).unwrap_or(&[1, 0, 0, 0])[output];
            let partner =
                |step: usize| partners.get(step).map_or(u16::MAX, |&other| slot(other) as u16);
            let sources =
                |at: usize| from_fn(|window| source(window * length + at / outputs, at % outputs));
            Half {
                sources: (0..length * outputs).map(sources).collect(),
                channel: vec![Row::default(); length * outputs],
                partners: (0..length).map(|row| from_fn(|w| partner(w * length + row))).collect(),
                borders: Default::default(),
            }
        };
        Self {
            avx2,
            rate,
            progress: Progress::default(),
            values: bytemuck::zeroed_box(),
            halves: [half(&sorted[0], &inverse), half(&sorted[1], &order)],
            extrinsic: bytemuck::zeroed_box(),
            beliefs: vec![Row::default(); length],
            forward: vec![Default::default(); length + 1],
        }
    }
}

impl Components for Windows {
    fn load(&mut self, symbols: &[i8], _: &[usize]) {
        (self.values[1], self.progress) = (PADDING, Progress::default());
        let gain = gain(self.rate, self.avx2.measure(symbols));
        self.values[2..].iter_mut().zip(symbols).for_each(|(to, &symbol)| *to = gain.apply(symbol));
        for half in &mut self.halves {
            gather(&self.values, &half.sources, &mut half.channel);
            half.borders = Default::default();
        }
        self.extrinsic[..self.beliefs.len() * WINDOWS].fill(0);
    }

    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8 {
        let half = &mut self.halves[component as usize];
        for state in 0..STATES {
            let metric = if state == 0 { 0 } else { EXCLUDED };
            (half.borders[0][state].0[0], half.borders[1][state].0[WINDOWS - 1]) = (metric, metric);
        }
        gather(&self.extrinsic, &half.partners, &mut self.beliefs);
        let weakest = self.avx2.turbo_pass(self, component);
        let confidence = self.progress.advance(weakest);
        // Each window hands its last metrics on to its neighbours.
        let [forward, backward] = &mut self.halves[component as usize].borders;
        forward.iter_mut().for_each(|row| row.0.rotate_right(1));
        backward.iter_mut().for_each(|row| row.0.rotate_left(1));

        if confidence == MOST_CONFIDENT {
            for (window, bits) in order.chunks(self.beliefs.len()).enumerate() {
                for (&bit, row) in bits.iter().zip(&self.beliefs) {
                    decisions[bit] = row.0[window % WINDOWS] > 0;
                }
            }
        }
        confidence
    }
}

#[inline(never)]
fn gather(values: &Table, places: &[Places], rows: &mut [Row]) {
    for (row, places) in rows.iter_mut().zip(places) {
        row.0.iter_mut().zip(places).for_each(|(value, &at)| *value = values[usize::from(at)]);
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use spacefec_model::codes::turbo::trellis::{BUTTERFLIES, Component, STATES, STRAIGHT};
    use spacefec_model::codes::turbo::windows::{MOST_EXTRINSIC, WINDOWS};

    use super::{Row, Windows};

    type Pair = [__m256i; 2];

    /// A step moves a metric by at most 512, so this many leave the sum of two within an `i16`.
    const STEPS_BETWEEN_LEVELLINGS: usize = 8;

    /// Runs a component on the extrinsic values in `beliefs`, and gives the least magnitude of the
    /// values that replace them.
    #[target_feature(enable = "avx2")]
    pub fn pass(windows: &mut Windows, component: Component) -> u16 {
        match windows.halves[0].channel.len() / windows.beliefs.len() {
            2 => run::<2>(windows, component),
            _ => run::<4>(windows, component),
        }
    }

    /// Sixteen metrics would fill all registers, so each step goes from memory to memory.
    #[target_feature(enable = "avx2")]
    fn run<const OUTPUTS: usize>(windows: &mut Windows, component: Component) -> u16 {
        let damping = _mm256_set1_epi16(windows.progress.damping());
        let Windows { halves, extrinsic, beliefs, forward, .. } = windows;
        let half = &mut halves[component as usize];
        let channel = half.channel.as_chunks::<OUTPUTS>().0;

        let (mut alpha, later) = forward.split_first_mut().expect("it has a row for each step");
        *alpha = half.borders[0];
        for (step, ((channel, belief), next)) in
            channel.iter().zip(&mut *beliefs).zip(later).enumerate()
        {
            belief.0 = cast(_mm256_add_epi16(cast(belief.0), cast(channel[0].0)));
            let branches = branches(*belief, channel);
            for (j, branches) in branches.into_iter().enumerate() {
                let (even, odd) = (alpha[2 * j], alpha[2 * j + 1]);
                next[j] = best(paths([even, odd], branches));
                next[j + BUTTERFLIES] = best(paths([odd, even], branches));
            }
            if step % STEPS_BETWEEN_LEVELLINGS == 0 {
                level(next);
            }
            alpha = next;
        }
        level(alpha);
        half.borders[0] = *alpha;

        let (mut backward, mut weakest) = ([half.borders[1]; 2], _mm256_set1_epi16(-1));
        let [mut beta, mut next] = backward.each_mut();
        let steps = channel.iter().zip(beliefs).zip(&*forward).zip(extrinsic.as_chunks_mut().0);
        for (step, (((channel, belief), alpha), extrinsic)) in steps.enumerate().rev() {
            let mut with = [[_mm256_set1_epi16(i16::MIN); 2]; 2];
            let branches = branches(*belief, channel);
            // Written out, so that every index is known and `with` stays in registers.
            macro_rules! states {
                ($($state:literal)*) => {$(
                    let (j, odd) = ($state / 2, $state & 1);
                    let ends = [beta[j + odd * BUTTERFLIES], beta[j + (1 - odd) * BUTTERFLIES]];
                    let ([straight, crossed], before) = (paths(ends, branches[j]), cast(alpha[$state].0));
                    next[$state] = best([straight, crossed]);
                    let bit = usize::from(STRAIGHT[0][j]);
                    with[bit][odd] = _mm256_max_epi16(with[bit][odd], _mm256_add_epi16(before, straight));
                    with[1 - bit][odd] = _mm256_max_epi16(with[1 - bit][odd], _mm256_add_epi16(before, crossed));
                )*};
            }
            states!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
            let posterior = _mm256_sub_epi16(cast(best(with[1]).0), cast(best(with[0]).0));
            let found = _mm256_sub_epi16(posterior, cast(belief.0));
            let found = _mm256_mulhrs_epi16(found, damping);
            let found = _mm256_min_epi16(found, _mm256_set1_epi16(MOST_EXTRINSIC));
            *extrinsic = cast::<_, [i16; WINDOWS]>(_mm256_max_epi16(
                found,
                _mm256_set1_epi16(-MOST_EXTRINSIC),
            ));
            belief.0 = cast(posterior);
            weakest = _mm256_min_epu16(weakest, _mm256_abs_epi16(posterior));
            if step % STEPS_BETWEEN_LEVELLINGS == 0 {
                level(next);
            }
            std::mem::swap(&mut beta, &mut next);
        }
        half.borders[1] = *beta;
        cast::<_, [u16; WINDOWS]>(weakest).into_iter().fold(u16::MAX, u16::min)
    }

    /// The metrics of each butterfly's straight and crossed branches. The compiler shares equal sums.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn branches<const OUTPUTS: usize>(prior: Row, channel: &[Row; OUTPUTS]) -> [Pair; BUTTERFLIES] {
        let mut sums = [[_mm256_setzero_si256(); 2]; BUTTERFLIES];
        for (output, bits) in STRAIGHT.iter().enumerate().take(OUTPUTS) {
            let value = cast(if output == 0 { prior.0 } else { channel[output].0 });
            for (sums, &bit) in sums.iter_mut().zip(bits) {
                sums[usize::from(!bit)] = _mm256_add_epi16(sums[usize::from(!bit)], value);
            }
        }
        sums
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn paths([first, second]: [Row; 2], [straight, crossed]: Pair) -> Pair {
        [_mm256_add_epi16(cast(first.0), straight), _mm256_add_epi16(cast(second.0), crossed)]
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn best([first, second]: Pair) -> Row {
        Row(cast(_mm256_max_epi16(first, second)))
    }

    /// Inlined, it would make every step keep its metrics in registers too.
    #[inline(never)]
    #[target_feature(enable = "avx2")]
    fn level(metrics: &mut [Row; STATES]) {
        let level = cast(metrics[0].0);
        for metric in metrics {
            metric.0 = cast(_mm256_sub_epi16(cast(metric.0), level));
        }
    }
}
