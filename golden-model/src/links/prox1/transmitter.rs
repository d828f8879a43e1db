//! The send side (3.5).

use super::pltu::{CODEWORD_MARKER, IDLE, MARKER_BITS, pltu};
use super::settings::{Code, Settings};
use super::time_tag::TimeTag;
use crate::codes::convolutional::{self, ConvolutionalCode};
use crate::codes::ldpc::{self, LdpcCode};
use crate::codes::randomizer::{Randomizer, Sequence};
use crate::parts::{Parts, Plain};
use crate::stream::{Error, Frame, Transmitter};
use crate::symbols::Symbols;

const BLOCK_BYTES: usize = Code::BLOCK_BITS / 8;

enum Encoder {
    None,
    Convolutional(convolutional::Encoder),
    Ldpc { encoder: ldpc::Encoder, randomizer: Randomizer, block: Vec<u8> },
}

impl Encoder {
    fn new(code: Code, parts: &dyn Parts) -> Self {
        match code {
            Code::None => Self::None,
            Code::Convolutional => {
                Self::Convolutional(convolutional::Encoder::new(ConvolutionalCode::BASIC))
            }
            Code::Ldpc => Self::Ldpc {
                encoder: parts.ldpc_encoder(LdpcCode::PROXIMITY_1),
                randomizer: Randomizer::new(Sequence::TC_255, 2 * BLOCK_BYTES),
                block: Vec::new(),
            },
        }
    }

    fn encode(&mut self, bytes: &[u8], out: &mut Symbols) {
        match self {
            Self::None => out.push_bytes(bytes),
            Self::Convolutional(encoder) => encoder.encode(bytes, out),
            Self::Ldpc { encoder, randomizer, block } => {
                block.extend(bytes);
                for message in block.chunks_exact(BLOCK_BYTES) {
                    let mut codeword = Symbols::default();
                    encoder.encode(message, &mut codeword);
                    codeword.modify(|bytes| randomizer.apply(bytes));
                    out.push_bytes(&CODEWORD_MARKER);
                    out.append(&codeword);
                    out.end_unit();
                }
                block.drain(..block.len() - block.len() % BLOCK_BYTES);
            }
        }
    }
}

/// Turns frames into transmissions: the first frame starts one, and `finish` ends it.
///
/// A unit of the output is a PLTU with the idle data before it, or an LDPC codeword.
pub struct Prox1Transmitter {
    settings: Settings,
    encoder: Encoder,
    /// The bytes of this transmission that have gone to the encoder.
    bytes: u64,
    sent: Option<Frame>,
}

impl Prox1Transmitter {
    /// A transmitter that is silent.
    pub fn new(settings: &Settings) -> Self {
        Self::with(settings, &Plain)
    }

    /// The same, built from other parts.
    pub fn with(settings: &Settings, parts: &dyn Parts) -> Self {
        let encoder = Encoder::new(settings.code, parts);
        Self { settings: *settings, encoder, bytes: 0, sent: None }
    }

    /// Sends a frame without looking at its length field, as a core does.
    pub fn send(&mut self, frame: &[u8], out: &mut Symbols) {
        let Settings { code, acquisition_bytes, idle_bytes, .. } = self.settings;
        self.idle(if self.bytes == 0 { acquisition_bytes } else { idle_bytes }, out);
        let bits = 8 * self.bytes + MARKER_BITS as u64;
        let tag = TimeTag::new(code.symbols_through(bits), frame, false);
        self.sent = Some(tag.report_sent(frame.to_vec(), code));
        self.encode(&pltu(frame), out);
        if code != Code::Ldpc {
            out.end_unit();
        }
    }

    /// Every run of idle data starts with the first bit of the pattern (3.3.2.3).
    fn idle(&mut self, bytes: usize, out: &mut Symbols) {
        self.encode(&Vec::from_iter(IDLE.into_iter().cycle().take(bytes)), out);
    }

    fn encode(&mut self, bytes: &[u8], out: &mut Symbols) {
        self.bytes += bytes.len() as u64;
        self.encoder.encode(bytes, out);
    }
}

impl Transmitter for Prox1Transmitter {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.settings.check_frame(frame)?;
        self.send(frame, out);
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        if self.bytes > 0 {
            let unit = if self.settings.code == Code::Ldpc { BLOCK_BYTES } else { 1 };
            let end = (self.bytes + self.settings.tail_bytes as u64).next_multiple_of(unit as u64);
            self.idle((end - self.bytes) as usize, out);
            *self = Self::new(&self.settings);
        }
        Ok(())
    }

    fn tagged(&self) -> &[Frame] {
        self.sent.as_slice()
    }
}
