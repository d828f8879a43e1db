//! Finds that the link's code is a subset of the given one, which therefore passes every frame.
//!
//! The roots of the (255,239) code are among those of the (255,223) code. And as the codes are
//! cyclic, a codeword with virtual fill is one with less fill once zeros follow it, which the
//! decoder puts in the place of whatever was sent there.

use std::collections::BTreeSet;

use spacefec_model::codes::reed_solomon::{Encoder, ReedSolomonCode, Strength};
use spacefec_model::stream::Frame;

use super::{Check, Mismatch, Opinion, codewords};

/// The symbols that must be as a narrower code has them. Chance gives them once in 2^48 tries.
const PROVING_SYMBOLS: usize = 6;

/// Compares the first frames with the codes inside the given one.
pub struct Narrower {
    code: ReedSolomonCode,
    encoder: Encoder,
    /// The (255,223) code with codeblocks of the same length, unless that is the given one.
    stronger: Option<(ReedSolomonCode, Encoder)>,
    is_stronger: bool,
    /// The fewest zeros that end a codeword, and the codewords that show it.
    zeros: usize,
    ending_in_zeros: BTreeSet<Vec<u8>>,
}

impl Narrower {
    pub fn new(code: ReedSolomonCode) -> Self {
        let stronger = shorter(code, Strength::E16, 16).filter(|_| code.strength() == Strength::E8);
        Self {
            code,
            encoder: Encoder::new(code),
            stronger: stronger.map(|code| (code, Encoder::new(code))),
            is_stronger: false,
            zeros: code.correctable(),
            ending_in_zeros: BTreeSet::new(),
        }
    }

    fn proven(&self, right: ReedSolomonCode, proof: &str) -> Opinion {
        let changes = codewords::changes(self.code, right);
        Opinion::Proven(Mismatch { changes, proof: proof.to_owned() })
    }
}

/// The code of that strength whose codewords carry so many `symbols` fewer than those of `code`.
fn shorter(code: ReedSolomonCode, strength: Strength, symbols: usize) -> Option<ReedSolomonCode> {
    let frame_bytes = code.frame_bytes().checked_sub(symbols * code.depth())?;
    ReedSolomonCode::new(strength, code.depth(), code.basis(), Some(frame_bytes)).ok()
}

impl Check for Narrower {
    fn see(&mut self, frame: &Frame) {
        if self.is_stronger || (self.stronger.is_none() && self.zeros == 0) {
            return;
        }
        let codeblock = self.encoder.encode(&frame.data);
        let crafted = || codewords::crafted(self.code, &codeblock);
        self.stronger.take_if(|(code, encoder)| {
            encoder.encode(&codeblock[..code.frame_bytes()]) != codeblock
        });
        self.is_stronger = self.stronger.is_some() && crafted().next().is_some();

        let zeros = codeblock.iter().rev().take_while(|&&symbol| symbol == 0).count();
        self.zeros = self.zeros.min(zeros / self.code.depth());
        if self.zeros > 0 && codewords::corrected(frame) > 0 {
            self.ending_in_zeros.extend(crafted());
        }
    }

    fn opinion(&mut self, is_due: bool) -> Opinion {
        if let Some((stronger, _)) = self.stronger.as_ref().filter(|_| self.is_stronger) {
            return self.proven(*stronger, "the frames end in check symbols of the (255,223) code");
        }
        let codewords = self.ending_in_zeros.len();
        // The fill is known once a codeword is among them whose last check symbol is not zero.
        let is_proven = self.zeros * codewords >= PROVING_SYMBOLS && (is_due || codewords >= 3);
        match shorter(self.code, self.code.strength(), self.zeros) {
            Some(right) if is_proven => self
                .proven(right, "the frames end in check symbols of a code with more virtual fill"),
            Some(_) if self.zeros * codewords > 0 => Opinion::Suspicious,
            _ => Opinion::Quiet,
        }
    }
}
