//! Turns a code's parity checks into the program of one iteration.
//!
//! A belief must not be read while an update of it is still in the pipeline, or the core would
//! differ from the model. The hardware has no interlock: the program is arranged so that this
//! seldom would happen, and has idle clocks where it still would.

use spacefec_model::codes::ldpc::{Circulant, ParityChecks};

use super::layout::Layout;

/// A belief that is read in clock t, for a check of degree d, can be read again in clock
/// t + d + `ROUND_TRIP`.
pub const ROUND_TRIP: usize = 14;

/// One clock of the program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// The circulant whose bits are read, if any.
    pub read: Option<Circulant>,
    /// It is the first step of a layer's loop.
    pub first: bool,
    /// It reads the last bit of each lane's check.
    pub completes: bool,
    /// The next step is the last of the loop.
    pub turns: bool,
}

/// Each layer is a loop that runs once for each word, with idle steps before it. The idle steps
/// at the end let the pipeline drain.
pub fn program(checks: &ParityChecks, layout: Layout) -> Vec<Step> {
    let mut timeline =
        Timeline { now: 0, readable: vec![0; layout.columns * layout.words], written: 0 };
    // The sequencer waits on the first step.
    let mut steps = vec![Step::default()];
    for circulants in &checks.layers {
        let layer = Layer::new(circulants, layout);
        let (wait, layer) = layer
            .starts()
            .map(|layer| (timeline.wait(&layer), layer))
            .min_by_key(|&(wait, _)| wait)
            .expect("a layer can start at its first row");
        timeline.run(wait, &layer);

        let first = steps.len() + wait;
        steps.resize(first + layer.period, Step::default());
        for (step, &circulant) in steps[first..].iter_mut().zip(&layer.circulants) {
            step.read = Some(circulant);
        }
        steps[first].first = true;
        steps[first + circulants.len() - 1].completes = true;
        steps[first + layer.period - 2].turns = true;
    }
    let drained =
        timeline.readable.iter().max().map_or(0, |last| last.saturating_sub(timeline.now));
    steps.resize(steps.len() + drained + 1, Step::default());
    steps
}

/// The clocks that a program runs for.
pub fn clocks(steps: &[Step], layout: Layout) -> usize {
    let marked =
        |mark: fn(&Step) -> bool| (0..steps.len()).filter(move |&index| mark(&steps[index]));
    let loops = marked(|step| step.first).zip(marked(|step| step.turns));
    steps.len() + loops.map(|(first, turn)| (turn + 2 - first) * (layout.words - 1)).sum::<usize>()
}

/// A block row in the order and at the pace at which it is run.
#[derive(Clone, Debug)]
struct Layer {
    circulants: Vec<Circulant>,
    /// The clocks from one group of rows to the next.
    period: usize,
    layout: Layout,
}

impl Layer {
    /// Where two circulants share a column, one touches a word some rows before the other needs
    /// it. The sooner, the earlier in the row it goes, so that the other has the least to wait.
    fn new(circulants: &[Circulant], layout: Layout) -> Self {
        let words = layout.words;
        let rows_between = |a: &Circulant, b: &Circulant| {
            (a != b && a.column == b.column).then(|| (a.shift + words - b.shift % words) % words)
        };
        let mut order = circulants.to_vec();
        order.sort_by_key(|a| {
            circulants
                .iter()
                .filter_map(|b| rows_between(a, b))
                .map(|rows| 2 * rows)
                .min()
                .unwrap_or(words)
        });

        let mut period = order.len();
        for (touched, a) in order.iter().enumerate() {
            for (needed, b) in order.iter().enumerate() {
                if let Some(rows) = rows_between(a, b) {
                    assert!(rows > 0, "two lanes would update one bit at once");
                    period =
                        period.max((touched + order.len() + ROUND_TRIP - needed).div_ceil(rows));
                }
            }
        }
        Self { circulants: order, period, layout }
    }

    /// The layer, begun at each of some rows. Only where no two rows share a bit does the
    /// result not depend on that.
    fn starts(&self) -> impl Iterator<Item = Self> + '_ {
        let shares = |a: &Circulant| self.circulants.iter().any(|b| a != b && a.column == b.column);
        let rows = if self.circulants.iter().any(shares) { 1 } else { self.layout.words.min(32) };
        let size = self.layout.words * self.layout.lanes;
        (0..rows).map(move |row| {
            let moved = |c: &Circulant| Circulant { shift: (c.shift + row) % size, ..*c };
            Self { circulants: self.circulants.iter().map(moved).collect(), ..*self }
        })
    }

    /// Each read: its clock, counted from the layer's start, and the word that it reads.
    fn reads(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let words = self.layout.words;
        (0..words).flat_map(move |row| {
            self.circulants.iter().enumerate().map(move |(index, circulant)| {
                (
                    row * self.period + index,
                    circulant.column * words + (row + circulant.shift) % words,
                )
            })
        })
    }
}

/// What the layers so far have left in the pipeline.
struct Timeline {
    now: usize,
    /// The first clock in which each word may be read.
    readable: Vec<usize>,
    /// The first clock in which a check may be complete, so that its writes follow the last one's.
    written: usize,
}

impl Timeline {
    /// The idle clocks that `layer` needs before it.
    fn wait(&self, layer: &Layer) -> usize {
        let for_writes = self.written.saturating_sub(self.now + layer.circulants.len());
        let for_word =
            |(clock, word): (usize, usize)| self.readable[word].saturating_sub(self.now + clock);
        layer.reads().map(for_word).fold(for_writes, usize::max)
    }

    fn run(&mut self, wait: usize, layer: &Layer) {
        let (start, degree) = (self.now + wait, layer.circulants.len());
        for (clock, word) in layer.reads() {
            self.readable[word] = start + clock + degree + ROUND_TRIP;
        }
        self.now = start + layer.layout.words * layer.period;
        self.written = self.now - layer.period + 2 * degree;
    }
}

#[cfg(test)]
mod tests {
    use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode};
    use spacefec_model::options::Options;

    use super::*;

    /// What is read in each clock when the sequencer runs `steps`: the row and the step.
    fn unrolled(steps: &[Step], rows: usize) -> Vec<(usize, Step)> {
        let (mut clocks, mut index) = (Vec::new(), 0);
        while index < steps.len() {
            let turn = steps[index..].iter().position(|step| step.turns);
            let (length, rows) =
                if steps[index].first { (turn.unwrap() + 2, rows) } else { (1, 1) };
            let body = &steps[index..index + length];
            clocks.extend((0..rows).flat_map(|row| body.iter().map(move |&step| (row, step))));
            index += length;
        }
        clocks
    }

    #[test]
    fn no_program_reads_a_belief_that_is_on_its_way() {
        for code in LdpcCode::ALL {
            let checks = ParityChecks::new(code);
            let with_lanes = |lanes| {
                DecoderSettings::from_options(code, &Options::default().with("lanes", lanes))
            };
            for settings in (1..=16).flat_map(with_lanes) {
                let layout = Layout::new(&settings, &checks);
                let steps = program(&checks, layout);
                let run = unrolled(&steps, layout.words);
                assert_eq!(run.len(), clocks(&steps, layout));

                let mut readable = vec![0; layout.columns * layout.words];
                let (mut check, mut written, mut edges) = (Vec::new(), 0, 0);
                for (clock, &(row, step)) in run.iter().enumerate() {
                    let Some(Circulant { column, shift }) = step.read else { continue };
                    let word = column * layout.words + (row + shift) % layout.words;
                    assert!(readable[word] <= clock, "{settings:?} in clock {clock}");
                    readable[word] = usize::MAX;
                    check.push((clock, word));
                    if step.completes {
                        assert!(written <= clock, "{settings:?} in clock {clock}");
                        let degree = check.len();
                        check
                            .drain(..)
                            .for_each(|(read, word)| readable[word] = read + degree + ROUND_TRIP);
                        (written, edges) = (clock + degree, edges + degree * layout.lanes);
                    }
                }
                assert!(readable.iter().all(|&clock| clock < run.len()) && edges == checks.edges());
            }
        }
    }
}
