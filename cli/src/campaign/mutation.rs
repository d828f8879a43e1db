//! Turns valid inputs into damaged ones, which reach further than random bytes do.

use std::io::{self, Cursor, Read};

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use spacefec_sim::Load;

use crate::formats::Input;

/// Values at the limits of lengths, floats and escapes.
const EXTREMES: [u8; 10] = [0x00, 0x01, 0x7F, 0x80, 0xFF, 0xFE, 0xC0, 0xDB, b'\n', b'0'];

/// Valid inputs of one kind, and the words that mean something in them.
pub struct Corpus {
    pub files: Vec<Vec<u8>>,
    pub words: Vec<Vec<u8>>,
}

impl Corpus {
    /// One input: random bytes, a truncated file, or a file with up to four changes.
    pub fn draw(&self, rng: &mut StdRng) -> Vec<u8> {
        let mut bytes = self.files.choose(rng).unwrap().clone();
        match rng.gen_range(0..16) {
            0 => {
                let length = rng.gen_range(0..=bytes.len());
                return Load::bytes(rng, length);
            }
            1..4 => bytes.truncate(rng.gen_range(0..=bytes.len())),
            _ => (0..rng.gen_range(1..=4)).for_each(|_| self.change(&mut bytes, rng)),
        }
        bytes
    }

    fn change(&self, bytes: &mut Vec<u8>, rng: &mut StdRng) {
        // Headers stand at the start, and short spans matter as much as long ones.
        let reach = if rng.gen_ratio(1, 4) { bytes.len().min(64) } else { bytes.len() };
        let start = rng.gen_range(0..=reach);
        let longest = 1 << rng.gen_range(0..10);
        let span = start..bytes.len().min(start + rng.gen_range(1..=longest));
        match (rng.gen_range(0..10), self.words.choose(rng)) {
            (0, _) => bytes[span].fill(*EXTREMES.choose(rng).unwrap()),
            (1, _) => rng.fill(&mut bytes[span]),
            (2, _) => drop(bytes.drain(span)),
            (3, _) => bytes[start..].iter_mut().for_each(|byte| *byte = !*byte),
            (4, _) => {
                let (copy, to) = (bytes[span].to_vec(), rng.gen_range(0..=bytes.len()));
                bytes.splice(to..to, copy);
            }
            (5, _) => {
                let other = self.files.choose(rng).unwrap();
                bytes.truncate(start);
                bytes.extend(&other[rng.gen_range(0..=other.len())..]);
            }
            (6, Some(word)) => drop(bytes.splice(start..start, word.clone())),
            (7 | 8, Some(word)) => {
                bytes.splice(start..bytes.len().min(start + word.len()), word.clone());
            }
            _ => bytes[span].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.gen_range(0..8)),
        }
    }
}

/// The bytes as a file, or as a pipe that gives them in pieces.
pub fn input(bytes: Vec<u8>, rng: &mut StdRng) -> Input {
    let file = Input::of_bytes("input", Vec::new());
    match rng.gen_range(0..4) {
        0 => Input {
            reader: Box::new(Pipe(Cursor::new(bytes), rng.gen_range(1..99))),
            length: None,
            ..file
        },
        _ => Input::of_bytes("input", bytes),
    }
}

struct Pipe(Cursor<Vec<u8>>, u64);

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(self.1).read(buffer)
    }
}
