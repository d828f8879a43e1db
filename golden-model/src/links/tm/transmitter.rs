//! The sending end: block code, randomizer, marker, NRZ-M and convolutional code (figure 6-1).

use super::{Coding, Settings};
use crate::codes::randomizer::Randomizer;
use crate::codes::{convolutional, nrz_m, reed_solomon};
use crate::stream::{Error, Transmitter};
use crate::symbols::Symbols;

/// Turns transfer frames into channel symbols.
///
/// The stream starts with the first marker, from convolutional state zero, NRZ-M level 0 and the
/// start of the puncturing pattern, and has no tail.
#[derive(Clone, Debug)]
pub struct TmTransmitter {
    settings: Settings,
    reed_solomon: Option<reed_solomon::Encoder>,
    randomizer: Option<Randomizer>,
    nrz_m: Option<nrz_m::Encoder>,
    convolutional: Option<convolutional::Encoder>,
}

impl TmTransmitter {
    /// A transmitter at the start of a stream.
    pub fn new(settings: &Settings) -> Self {
        let codeblock_bytes = settings.coding().codeblock_bits().div_ceil(8);
        Self {
            settings: settings.clone(),
            reed_solomon: match settings.coding() {
                Coding::ReedSolomon(code) => Some(reed_solomon::Encoder::new(code)),
                _ => None,
            },
            randomizer: settings.randomizer().map(|s| Randomizer::new(s, codeblock_bytes)),
            nrz_m: settings.nrz_m().then(nrz_m::Encoder::default),
            convolutional: settings.convolutional().map(convolutional::Encoder::new),
        }
    }

    /// Sends one codeblock behind its marker.
    fn send(&mut self, mut codeblock: Symbols, out: &mut Symbols) {
        if let Some(randomizer) = &self.randomizer {
            codeblock.modify(|bytes| randomizer.apply(bytes));
        }
        let mut cadu = Symbols::from(self.settings.marker());
        cadu.append(&codeblock);
        if let Some(nrz_m) = &mut self.nrz_m {
            cadu.modify(|bytes| nrz_m.encode(bytes));
        }
        match &mut self.convolutional {
            Some(encoder) => encoder.encode(cadu.bytes(), out),
            None => out.append(&cadu),
        }
        out.end_unit();
    }
}

impl Transmitter for TmTransmitter {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.settings.check_frame(frame)?;
        let mut codeblock = Symbols::from(frame);
        if let Some(encoder) = &self.reed_solomon {
            codeblock.push_bytes(&encoder.check_symbols(frame));
        }
        self.send(codeblock, out);
        Ok(())
    }

    fn finish(&mut self, _: &mut Symbols) -> Result<(), Error> {
        Ok(())
    }
}
