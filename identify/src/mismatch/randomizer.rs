//! Finds the wrong randomizer where no code can: by what the frames hold under each.

use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::codes::reed_solomon::Encoder;
use spacefec_model::links::tm::{Coding, Period, Settings};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::Frame;

use super::signs::{Reading, Sign, Weight};
use super::{Check, FIRST_FRAMES, Mismatch, Opinion};

/// Before so many frames, a counter may have had no chance to speak for the given randomizer.
const FEWEST_FRAMES: usize = 4;

/// Another randomizer under which the same codeblocks pass.
pub struct Rival {
    period: Option<Period>,
    /// What turns a frame of the given randomizer into one of this.
    difference: Vec<u8>,
    given: Reading,
    other: Reading,
    /// The best sign of each reading, once it has been worked out for the frames so far.
    signs: Option<[Option<Sign>; 2]>,
}

/// The randomizers that the code of `link` cannot tell from its own.
pub fn rivals(link: &Settings) -> impl Iterator<Item = Rival> {
    let bytes = link.coding().codeblock_bits() / 8;
    let pattern = move |sequence: Option<Sequence>| match sequence {
        Some(sequence) => Randomizer::new(sequence, bytes).pattern().to_vec(),
        None => vec![0; bytes],
    };
    let is_coded = !matches!(link.coding(), Coding::Uncoded { .. });
    // With neither code nor randomizer, the user asks for the bytes as they were sent.
    let is_open = !link.coding().is_iterative() && (is_coded || link.randomizer().is_some());
    let others = [None, Some(Period::Short), Some(Period::Long)]
        .into_iter()
        .filter(move |period| is_open && period.map(Period::sequence) != link.randomizer());
    others.filter_map(move |period| {
        let patterns =
            pattern(link.randomizer()).into_iter().zip(pattern(period.map(Period::sequence)));
        let codeblock: Vec<u8> = patterns.map(|(given, other)| given ^ other).collect();
        let difference = codeblock[..link.frame_bytes()].to_vec();
        let passes = match link.coding() {
            Coding::ReedSolomon(code) => Encoder::new(code).encode(&difference) == codeblock,
            _ => true,
        };
        let [given, other] = [(); 2].map(|()| Reading::new(is_coded));
        passes.then_some(Rival { period, difference, given, other, signs: None })
    })
}

impl Check for Rival {
    fn see(&mut self, frame: &Frame) {
        self.other.push(frame.data.iter().zip(&self.difference).map(|(a, b)| a ^ b).collect());
        self.given.push(frame.data.clone());
        self.signs = None;
    }

    fn opinion(&mut self, is_due: bool) -> Opinion {
        let (given, other) = (&self.given, &self.other);
        let signs = self.signs.get_or_insert_with(|| [given.sign(other), other.sign(given)]);
        let defence = signs[0].map(|sign| sign.weight);
        let outweighs = |sign: &Sign| defence < Some(sign.weight.min(Weight::Strong));
        let Some(sign) = signs[1].filter(outweighs) else { return Opinion::Quiet };
        // Zeros alone prove nothing, since the sender may have filled its frames with the sequence.
        let is_padded = other.is_padded() && !given.is_padded() && sign.weight > Weight::Trace;
        if sign.weight == Weight::Proof || (is_padded && (is_due || given.len() >= FEWEST_FRAMES)) {
            let word = self.period.map_or("none", Period::word);
            let proof = format!("{} only under another randomizer", sign.shown);
            let changes = Options::default().with("randomizer", word);
            Opinion::Proven(Mismatch { changes, proof })
        } else if given.is_padded() || given.len() == FIRST_FRAMES {
            Opinion::Quiet
        } else {
            Opinion::Suspicious
        }
    }
}
