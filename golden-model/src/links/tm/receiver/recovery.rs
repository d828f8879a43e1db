//! A further effort on a codeblock that Reed-Solomon could not correct.
//!
//! The codewords that did decode are right, and lie between the bytes of the others. With their bytes
//! pinned, a second run of the trellis errs less in between (feedback). It also says which bytes are
//! least sure, and those are erased. Each codeword that this wins is pinned for a further run.
//! Without a convolutional code, the soft symbols themselves say which bytes to erase.
//!
//! # The chance of a wrong frame
//!
//! Each erasure spends a check symbol that would have shown a miscorrection. With 16 erasures, one
//! random word in 80,000 would pass RS(255,223). So a trial counts only if the errors that it finds
//! are themselves among the less sure bytes. True errors nearly always are, and those of a
//! miscorrection lie anywhere.
//!
//! With f erasures and t errors that must lie among the m least sure bytes, a word with random
//! syndromes passes with the chance
//!
//! ```text
//! C(m - f, t) * 255^t / 256^(2E - f)
//! ```
//!
//! The receiver chooses m for each f and t so that the sum over all trials, all codewords and all
//! runs of one frame is **under 1e-8**. The bound takes the syndromes of a word that is beyond
//! correction to be random, as the usual estimate for Reed-Solomon codes does. That holds for noise
//! and fades. A slipped or inverted block is close to another codeword, and is left to the rules
//! below. A codeword of RS(255,239) that needed 7 or 8 corrections in the first pass is not that
//! certain, so it is not pinned, and has to pass this test too.
//!
//! The bound is for frames that are recovered. A frame that decodes in one pass has the code's own
//! risk: a word that is beyond correction passes RS(255,223) with a chance of 3e-14, and
//! RS(255,239) with one of 2e-5.
//!
//! # Which frames are tried
//!
//! A recovered frame is judged by the same rule as any other. Erasures could hide a longer slip
//! than that rule looks for, so a frame keeps its failure if any of these holds:
//!
//! - Neither its markers nor a codeword that decoded show that a frame was sent. Noise therefore
//!   costs no time.
//! - The marker behind it speaks against it, or its symbols carried no signal.
//! - Its corrections form a run at one end, and it needed erasures or has no marker in step behind
//!   it.
//! - Its corrections form a run at both ends, as they do between two flips of the polarity.
//! - It would have been constant on the channel, as a carrier without modulation is.

use super::ReceiverSettings;
use super::report::Recovered;
use crate::codes::convolutional::soft_output::{Guess, SoftOutput};
use crate::codes::nrz_m::Nrz;
use crate::codes::randomizer::Randomizer;
use crate::codes::reed_solomon::{ErasureDecoder, ReedSolomonCode};
use crate::symbols::pack;

/// The most that the chance may be that a codeblock which is beyond help comes out wrong.
pub const MOST_RISK: f64 = 1e-8;
/// The bits on either side of a codeblock that the trellis runs over, if the traceback is as deep.
const MARGIN: usize = 96;

/// Recovers the codeblocks of one link.
#[derive(Debug)]
pub struct Recovery {
    code: ReedSolomonCode,
    decoder: ErasureDecoder,
    trellis: Option<SoftOutput>,
    nrz: Option<Nrz>,
    /// What the randomizer adds to each byte.
    sequence: Vec<u8>,
    /// The bits before and behind a codeblock whose symbols it needs: a multiple of 8.
    pub(super) margin: usize,
}

impl Recovery {
    /// The recovery that a receiver has, if it has one.
    pub fn new(settings: &ReceiverSettings) -> Option<Self> {
        let (code, link) = (settings.recovered_code()?, settings.link());
        let (bytes, nrz) = (code.codeblock_bytes(), link.nrz());
        let trellis = link.convolutional().map(|code| SoftOutput::new(code, nrz.is_some()));
        let randomizer = settings.randomizer().map(|sequence| Randomizer::new(sequence, bytes));
        Some(Self {
            code,
            decoder: ErasureDecoder::new(code, MOST_RISK / decodings(code, trellis.is_some())),
            trellis,
            nrz,
            sequence: randomizer.map_or(vec![0; bytes], |randomizer| randomizer.pattern().to_vec()),
            // The Viterbi decoder has seen that much behind any bit that it has given.
            margin: MARGIN.min(settings.precision().traceback() / 8 * 8),
        })
    }

    /// The chance, at worst, that a codeblock which is beyond help comes out wrong.
    pub fn risk(&self) -> f64 {
        self.decoder.chance() * decodings(self.code, self.trellis.is_some())
    }

    /// The right codeblock, given it as the first pass left it, that pass's corrections in each
    /// codeword, the symbols around it, and whether they came inverted.
    pub(super) fn recover(
        &self,
        first_pass: &[u8],
        corrections: &[Option<usize>],
        steps: &[[i8; 2]],
        inverted: bool,
    ) -> Option<(Vec<u8>, Recovered)> {
        let (depth, mut block) = (self.code.depth(), first_pass.to_vec());
        // NRZ-S is NRZ-M of the complement.
        let polarity = if inverted || self.nrz == Some(Nrz::Space) { 0xFF } else { 0 };
        let as_sent = |place: usize, byte: u8| byte ^ self.sequence[place] ^ polarity;
        // With E = 8, a codeword that needed nearly all corrections must be won again.
        let is_trusted = |count: &Option<usize>| count.is_some_and(|n| self.decoder.trusts(n));
        let mut won = Vec::from_iter(corrections.iter().map(is_trusted));
        let (mut fed_back, mut erased) = (false, false);

        while won.contains(&false) {
            let pins = (0..block.len()).map(|at| won[at % depth].then(|| as_sent(at, block[at])));
            let (guesses, before) = (self.guess(steps, pins), won.clone());
            fed_back |= self.trellis.is_some() && won.contains(&true);
            for first in (0..depth).filter(|&codeword| !before[codeword]) {
                let places = (first..block.len()).step_by(depth);
                let guess = |at: usize| (as_sent(at, guesses[at].byte), guesses[at].sureness);
                let (mut codeword, sureness): (Vec<u8>, Vec<u16>) =
                    places.clone().map(guess).unzip();
                if let Some(erasures) = self.decoder.decode(&mut codeword, &sureness) {
                    places.zip(codeword).for_each(|(at, byte)| block[at] = byte);
                    (won[first], erased) = (true, erased || erasures > 0);
                }
            }
            if won.contains(&false) && (won == before || self.trellis.is_none()) {
                return None;
            }
        }

        // A signal that is stuck under noise gives a codeblock too, and more noise than the first
        // pass can correct makes it look alive.
        let is_stuck = (1..block.len()).all(|at| as_sent(at, block[at]) == as_sent(0, block[0]));
        let how = match (fed_back, erased) {
            (_, false) => Recovered::Feedback,
            (false, true) => Recovered::Erasures,
            (true, true) => Recovered::Both,
        };
        (!is_stuck).then_some((block, how))
    }

    /// Each byte of the codeblock as it was sent.
    fn guess(&self, steps: &[[i8; 2]], pins: impl Iterator<Item = Option<u8>>) -> Vec<Guess> {
        let (lead, bytes) = (self.margin / 8, self.sequence.len());
        let Some(trellis) = &self.trellis else {
            return (0..bytes)
                .map(|at| self.slice(&steps[self.margin + 8 * at - 1..][..9]))
                .collect();
        };
        let margin = || std::iter::repeat_n(None, lead);
        let known = Vec::from_iter(margin().chain(pins).chain(margin()));
        trellis.decode(steps, &known)[lead..lead + bytes].to_vec()
    }

    /// The byte in the last eight of nine symbols, which is as sure as its weakest.
    fn slice(&self, steps: &[[i8; 2]]) -> Guess {
        let bit = |at: usize| (steps[at + 1][0] > 0) != (self.nrz.is_some() && steps[at][0] > 0);
        let weakest =
            steps[usize::from(self.nrz.is_none())..].iter().map(|s| s[0].unsigned_abs()).min();
        Guess { byte: pack(std::array::from_fn(bit)), sureness: weakest.unwrap_or(0).into() }
    }
}

/// The most codewords that are decoded for one codeblock. The first pass takes each, and with
/// feedback each further run takes at least one fewer than the last.
fn decodings(code: ReedSolomonCode, feeds_back: bool) -> f64 {
    let depth = code.depth();
    (depth + if feeds_back { depth * (depth + 1) / 2 } else { depth }) as f64
}
