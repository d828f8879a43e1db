//! Both attempts of the full-precision turbo decoder.
//!
//! The quick one has a window in each 16-bit lane, and the exact one is the model's own arithmetic,
//! compiled a second time for AVX2.

pub(super) mod pass;

use std::array::from_fn;

use spacefec_model::codes::turbo::trellis::{Component, STATES, TAIL, demultiplex};
use spacefec_model::codes::turbo::windows::{EXCLUDED, PADDING, Progress, WINDOWS, gain};
use spacefec_model::codes::turbo::{Components, MOST_CONFIDENT, Map, Rate, TurboCode, permutation};

use pass::Row;
use spacefec_model::codes::block_gain::measure;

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
    pub fn new(code: TurboCode) -> Self {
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
        let measure = Avx2::detect().map_or_else(|| measure(symbols), |avx2| avx2.measure(symbols));
        let gain = gain(self.rate, measure);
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
        let weakest = match Avx2::detect() {
            Some(avx2) => avx2.turbo_pass(self, component),
            None => pass::portable::pass(self, component),
        };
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
