//! Each single code in the shape of a link's end, so that a file can be run through it.

use super::convolutional::viterbi::{Precision, StreamDecoder};
use super::convolutional::{self, ConvolutionalCode};
use super::randomizer::{Randomizer, Sequence};
use super::{bch, golay, ldpc, reed_solomon, turbo};
use crate::soft::signs;
use crate::stream::{Error, Frame, Framing, Receiver, Transmitter, Verdict};
use crate::symbols::Symbols;

/// The longest block of a code that takes any length.
const MOST_BLOCK_BYTES: usize = 1 << 16;
/// The Viterbi decoder's stream has no frames, and is cut into lines of this many bytes.
pub const VITERBI_PIECE: usize = 256;
const GOLAY_SYMBOLS: usize = 24;

type Encode = Box<dyn FnMut(&[u8], &mut Symbols) + Send>;
/// Gives a block's data, and whether it can be trusted.
type Decode = Box<dyn FnMut(&[i8]) -> (Vec<u8>, bool) + Send>;

/// An encoder of blocks.
pub struct Encoder {
    /// The length of a block, if it has only one.
    frame_bytes: Option<usize>,
    /// What every length is a multiple of.
    multiple: usize,
    coder: Coder,
}

enum Coder {
    Blocks(Encode),
    /// Its code runs on from block to block.
    Stream(convolutional::Encoder),
}

impl Transmitter for Encoder {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        let (length, multiple) = (frame.len(), self.multiple);
        let legal = match self.frame_bytes {
            Some(bytes) => (length != bytes).then(|| bytes.to_string()),
            None => (length == 0 || length > MOST_BLOCK_BYTES || length % multiple != 0)
                .then(|| format!("{multiple} to {MOST_BLOCK_BYTES}, in steps of {multiple}")),
        };
        if let Some(legal) = legal {
            return Err(Error::Input(format!(
                "the block has {length} bytes; the code takes {legal}"
            )));
        }
        match &mut self.coder {
            Coder::Blocks(encode) => encode(frame, out),
            Coder::Stream(encoder) => encoder.encode(frame, out),
        }
        out.end_unit();
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        if let Coder::Stream(encoder) = &mut self.coder {
            encoder.finish(out);
        }
        Ok(())
    }
}

#[expect(missing_docs, reason = "each is named for its code")]
impl Encoder {
    fn new(
        frame_bytes: Option<usize>,
        encode: impl FnMut(&[u8], &mut Symbols) + Send + 'static,
    ) -> Self {
        Self { frame_bytes, multiple: 1, coder: Coder::Blocks(Box::new(encode)) }
    }

    /// How long its blocks are.
    pub fn framing(&self) -> Framing {
        self.frame_bytes.map_or(Framing::in_lines(MOST_BLOCK_BYTES), Framing::Fixed)
    }

    pub fn reed_solomon(code: reed_solomon::ReedSolomonCode) -> Self {
        let model = reed_solomon::Encoder::new(code);
        Self::new(Some(code.frame_bytes()), move |data, out| out.push_bytes(&model.encode(data)))
    }

    pub fn convolutional(code: ConvolutionalCode) -> Self {
        let coder = Coder::Stream(convolutional::Encoder::new(code));
        Self { frame_bytes: None, multiple: 1, coder }
    }

    pub fn turbo(code: turbo::TurboCode) -> Self {
        let model = turbo::Encoder::new(code);
        Self::new(Some(code.frame_bytes()), move |data, out| model.encode(data, out))
    }

    pub fn ldpc(code: ldpc::LdpcCode) -> Self {
        let model = ldpc::Encoder::new(code);
        Self::new(Some(code.message_bytes()), move |data, out| model.encode(data, out))
    }

    pub fn randomizer(sequence: Sequence) -> Self {
        let model = Randomizer::new(sequence, MOST_BLOCK_BYTES);
        Self::new(None, move |data, out| {
            let mut block = data.to_vec();
            model.apply(&mut block);
            out.push_bytes(&block);
        })
    }

    /// Each codeblock is a unit, and `fill` completes the last.
    pub fn bch(length: bch::CodeblockLength, fill: u8) -> Self {
        let octets = length.information_bytes();
        Self::new(None, move |data, out| {
            for (index, chunk) in data.chunks(octets).enumerate() {
                let mut information = chunk.to_vec();
                information.resize(octets, fill);
                if index > 0 {
                    out.end_unit();
                }
                out.push_bytes(&information);
                out.push_bytes(&[bch::error_control(&information)]);
            }
        })
    }

    /// Three bytes are two words.
    pub fn golay() -> Self {
        let encode = |data: &[u8], out: &mut Symbols| {
            for pair in data.chunks(3).map(bch::pack) {
                for word in [pair >> 12, pair & 0xFFF] {
                    out.push_bits(golay::encode(word as u16).into(), GOLAY_SYMBOLS);
                }
            }
        };
        Self { multiple: 3, ..Self::new(None, encode) }
    }
}

/// A decoder that is given whole blocks, at a core's precision.
pub struct BlockDecoder {
    /// The length of a block.
    pub symbols: usize,
    decode: Decode,
}

#[expect(missing_docs, reason = "each is named for its code")]
impl BlockDecoder {
    fn new(symbols: usize, decode: impl FnMut(&[i8]) -> (Vec<u8>, bool) + Send + 'static) -> Self {
        Self { symbols, decode: Box::new(decode) }
    }

    pub fn reed_solomon(code: reed_solomon::ReedSolomonCode) -> Self {
        let model = reed_solomon::Decoder::new(code);
        Self::new(8 * code.codeblock_bytes(), move |soft| {
            let mut block = signs(soft);
            let results = model.decode(&mut block);
            (block[..code.frame_bytes()].to_vec(), !results.contains(&None))
        })
    }

    pub fn bch(code: bch::Bch) -> Self {
        Self::new(code.length.bits(), move |soft| {
            let decoded = code.decode(bch::pack(&signs(soft)));
            (decoded.information().to_vec(), decoded.decision != bch::Decision::Rejected)
        })
    }

    pub fn golay() -> Self {
        Self::new(GOLAY_SYMBOLS, |soft| {
            let decoded = golay::decode(bch::pack(&signs(soft)) as u32);
            (decoded.word.to_be_bytes().to_vec(), decoded.errors.is_some())
        })
    }

    pub fn turbo(settings: turbo::DecoderSettings) -> Self {
        let mut model = turbo::Decoder::fixed_point(settings);
        Self::new(settings.code().codeblock_symbols(), move |soft| {
            let mut frame = Vec::new();
            let converged = model.decode(soft, &mut frame).converged();
            (frame, converged)
        })
    }

    pub fn ldpc(settings: ldpc::DecoderSettings) -> Self {
        let mut model = ldpc::Decoder::fixed_point(settings);
        Self::new(settings.code().codeword_symbols(), move |soft| {
            let mut message = Vec::new();
            let ok = model.decode(soft, &mut message).ok;
            (message, ok)
        })
    }
}

fn frame(data: Vec<u8>, verdict: Verdict) -> Frame {
    Frame { data, verdict, position: 0, details: Vec::new() }
}

impl Receiver for BlockDecoder {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        for block in symbols.chunks_exact(self.symbols) {
            let (data, good) = (self.decode)(block);
            out.push(frame(data, if good { Verdict::Good } else { Verdict::Bad }));
        }
        Ok(())
    }

    fn finish(&mut self, _: &mut Vec<Frame>) -> Result<(), Error> {
        Ok(())
    }
}

/// The Viterbi decoder, and its bits that make no piece yet.
pub struct Viterbi(StreamDecoder, Vec<bool>);

impl Viterbi {
    /// A decoder at the start of a stream.
    pub fn new(code: ConvolutionalCode, precision: Precision) -> Self {
        Self(StreamDecoder::new(code, precision), Vec::new())
    }

    fn cut(&mut self, bits: usize, out: &mut Vec<Frame>) {
        let bytes = Symbols::from_iter(self.1.drain(..bits));
        let pieces = bytes.bytes().chunks(VITERBI_PIECE);
        out.extend(pieces.map(|piece| frame(piece.to_vec(), Verdict::Unchecked)));
    }
}

impl Receiver for Viterbi {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        self.0.push(symbols, &mut self.1);
        self.cut(self.1.len() - self.1.len() % (8 * VITERBI_PIECE), out);
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.0.clone().finish(&mut self.1);
        self.cut(self.1.len(), out);
        Ok(())
    }
}
