//! The receive side (3.6).
//!
//! ```text
//! symbols -> hard decisions                             -+
//!            node sync, Viterbi                          +-> delimiter -> frames
//!            codeword sync, derandomizer, LDPC decoder  -+
//! ```

mod delimiter;
mod settings;
mod viterbi;

use delimiter::Delimiter;
pub use delimiter::Reception;
pub use settings::*;
use viterbi::TimedViterbi;

use super::pltu::CODEWORD_MARKER;
use crate::codes::ldpc::{self, LdpcCode};
use crate::codes::randomizer::{Randomizer, Sequence};
use crate::links::Stage;
use crate::links::tm::block_receiver::rules::MOST_DELAY;
use crate::links::tm::block_receiver::synchronizer::{Codeword, Joint, Synchronizer};
use crate::parts::{Parts, Plain};
use crate::stream::{Error, Frame, Receiver};
use crate::symbols::Symbols;

/// The symbols that are decoded at a time, which bounds the bits that wait for the delimiter.
const PIECE: usize = 4096;

enum Front {
    None {
        symbols: u64,
    },
    Viterbi(Box<TimedViterbi>),
    Ldpc {
        synchronizer: Box<dyn Stage<[i8], Vec<Codeword>>>,
        randomizer: Randomizer,
        decoder: ldpc::Decoder,
    },
}

impl Front {
    fn new(decoding: Decoding, parts: &dyn Parts) -> Self {
        match decoding {
            Decoding::None => Self::None { symbols: 0 },
            Decoding::Viterbi(precision) => {
                Self::Viterbi(Box::new(TimedViterbi::new(precision, parts)))
            }
            Decoding::Ldpc(settings, fixed_point) => {
                let (link, symbols) = (codeword_link(), LdpcCode::PROXIMITY_1.codeword_symbols());
                Self::Ldpc {
                    synchronizer: parts
                        .soft_synchronizer(Synchronizer::new(link.link(), link.rules())),
                    randomizer: Randomizer::new(Sequence::TC_255, symbols / 8),
                    decoder: match fixed_point {
                        true => ldpc::Decoder::fixed_point(settings),
                        false => parts.ldpc(settings),
                    },
                }
            }
        }
    }
}

/// Turns soft symbols of unknown offset and polarity into checked, time-tagged frames.
pub struct Prox1Receiver {
    settings: ReceiverSettings,
    parts: &'static dyn Parts,
    front: Front,
    delimiter: Delimiter,
}

impl Prox1Receiver {
    /// A receiver at the start of a stream.
    pub fn new(settings: &ReceiverSettings) -> Self {
        Self::with(settings, &Plain)
    }

    /// The same, built from other parts.
    pub fn with(settings: &ReceiverSettings, parts: &'static dyn Parts) -> Self {
        Self {
            settings: *settings,
            parts,
            front: Front::new(settings.decoding, parts),
            delimiter: Delimiter::new(settings.link, false),
        }
    }

    /// The frames of a whole stream.
    pub fn receive_all(settings: &ReceiverSettings, symbols: &[i8]) -> Vec<Reception> {
        let (mut receiver, mut out) = (Self::new(settings), Vec::new());
        symbols.chunks(PIECE).for_each(|piece| receiver.decode(piece, &mut out));
        receiver.end(&mut out);
        out
    }

    fn decode(&mut self, symbols: &[i8], out: &mut Vec<Reception>) {
        match &mut self.front {
            Front::None { symbols: count } => {
                self.delimiter.push(symbols.iter().map(|&s| s > 0).zip(*count + 1..), out);
                *count += symbols.len() as u64;
            }
            Front::Viterbi(decoder) => self.delimiter.push(decoder.push(symbols), out),
            Front::Ldpc { synchronizer, randomizer, decoder } => {
                let mut codewords = Vec::new();
                synchronizer.push(symbols, &mut codewords);
                for mut codeword in codewords {
                    if matches!(codeword.joint, Joint::OutOfStep | Joint::AfterLoss) {
                        self.delimiter.restart(codeword.sighting.inverted, out);
                    }
                    randomizer.apply_soft(&mut codeword.symbols);
                    // A failed block is passed on: the CRC judges each frame in it.
                    let mut message = Vec::new();
                    decoder.decode(&codeword.symbols, &mut message);
                    let start = codeword.sighting.position + 8 * CODEWORD_MARKER.len() as u64;
                    self.delimiter.push(Symbols::from(&message[..]).iter().zip(start + 1..), out);
                }
            }
        }
    }

    fn end(&mut self, out: &mut Vec<Reception>) {
        if let Front::Ldpc { .. } = self.front {
            self.decode(&[0; MOST_DELAY], out);
        }
        let fresh = Front::new(self.settings.decoding, self.parts);
        if let Front::Viterbi(decoder) = std::mem::replace(&mut self.front, fresh) {
            self.delimiter.push(decoder.finish(), out);
        }
        self.delimiter.restart(false, out);
    }

    fn report(&self, received: Vec<Reception>, out: &mut Vec<Frame>) {
        out.extend(received.into_iter().map(|frame| frame.report(self.settings.link.code)));
    }
}

impl Receiver for Prox1Receiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut received = Vec::new();
        symbols.chunks(PIECE).for_each(|piece| self.decode(piece, &mut received));
        self.report(received, out);
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut received = Vec::new();
        self.end(&mut received);
        self.report(received, out);
        Ok(())
    }
}
