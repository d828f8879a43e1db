//! Seeded random frames on a telemetry link, and what the other decoders need done around them.

use std::collections::HashSet;

use anyhow::Result;
use rand::rngs::StdRng;
use rand::{RngCore, SeedableRng};
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_model::symbols::Symbols;

pub type Frames = Vec<Vec<u8>>;

pub struct Pass {
    pub flags: &'static str,
    pub link: Settings,
    pub frames: Frames,
    pub symbols: Symbols,
    seed: u64,
}

impl Pass {
    pub fn new(flags: &'static str, count: usize, seed: u64) -> Result<Self> {
        let (link, mut rng) =
            (Settings::new(&Options::from_flags(flags))?, StdRng::seed_from_u64(seed));
        let mut frames = vec![vec![0; link.frame_bytes()]; count];
        frames.iter_mut().for_each(|frame| rng.fill_bytes(frame));
        let symbols = transmit(&mut TmTransmitter::new(&link), &frames)?;
        Ok(Self { flags, link, frames, symbols, seed })
    }

    pub fn noise(&self, ebn0_db: f64) -> Noise {
        Noise::at_ebn0(ebn0_db, self.link.code_rate())
    }

    /// The soft symbols that arrive at an Eb/N0.
    pub fn received(&self, ebn0_db: f64) -> Vec<i8> {
        Channel::new(self.noise(ebn0_db), self.seed).soft(&self.symbols)
    }

    /// The length of a codeblock.
    pub fn codeblock_bytes(&self) -> usize {
        self.link.coding().codeblock_bits() / 8
    }

    pub fn randomizer(&self) -> Randomizer {
        Randomizer::new(Sequence::TM_255, self.codeblock_bytes())
    }

    /// The derandomized codeblocks of an aligned stream of CADUs: perfect synchronization.
    pub fn codeblocks(&self, cadus: &[u8]) -> Frames {
        let (marker, randomizer) = (self.link.marker().len(), self.randomizer());
        let codeblock = |cadu: &[u8]| {
            let mut block = cadu[marker..].to_vec();
            randomizer.apply(&mut block);
            block
        };
        cadus.chunks_exact(marker + self.codeblock_bytes()).map(codeblock).collect()
    }
}

/// How many of the frames that were `sent` are missing or wrong.
pub fn lost(sent: &[Vec<u8>], received: &[Vec<u8>]) -> usize {
    let received: HashSet<&Vec<u8>> = received.iter().collect();
    sent.iter().filter(|frame| !received.contains(frame)).count()
}
