//! The model of each single code, in the shape of a link's end, so that a file can be run through it.

use spacefec_gateware::codes as cores;
use spacefec_gateware::links::tm::receiver::CoreSettings;
use spacefec_model::codes::convolutional::viterbi::StreamDecoder;
use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::codes::{bch, convolutional, golay, ldpc, reed_solomon, turbo};
use spacefec_model::links::ch7;
use spacefec_model::links::tc::cltu::FILL;
use spacefec_model::links::tm::Period;
use spacefec_model::links::tm::receiver::TmReceiver;
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, Frame, Receiver, Transmitter, Verdict};
use spacefec_model::symbols::Symbols;

/// The longest block of a code that takes any length.
pub const MOST_BLOCK_BYTES: usize = 1 << 16;
/// The Viterbi decoder's stream has no frames, and is cut into lines of this many bytes.
const VITERBI_PIECE: usize = 256;
const GOLAY_SYMBOLS: usize = 24;

type Encode = Box<dyn FnMut(&[u8], &mut Symbols)>;
/// Gives a block's data, and whether it can be trusted.
type Decode = Box<dyn FnMut(&[i8]) -> (Vec<u8>, bool)>;

/// An encoder of blocks.
pub struct Encoder {
    /// The length of a block, if it has only one.
    pub frame_bytes: Option<usize>,
    /// What every length is a multiple of.
    multiple: usize,
    encode: Encode,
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
        (self.encode)(frame, out);
        out.end_unit();
        Ok(())
    }

    fn finish(&mut self, _: &mut Symbols) -> Result<(), Error> {
        Ok(())
    }
}

/// The model of the single encoder of that name, if there is one.
pub fn encoder(core: &str, settings: &Options) -> Result<Option<Encoder>, Error> {
    let of = |frame_bytes, encode: Encode| Encoder { frame_bytes, multiple: 1, encode };
    Ok(Some(match core {
        "rs-encoder" => {
            let code = cores::reed_solomon::code(settings)?;
            let model = reed_solomon::Encoder::new(code);
            of(
                Some(code.frame_bytes()),
                Box::new(move |data, out| out.push_bytes(&model.encode(data))),
            )
        }
        "conv-encoder" => {
            let mut model = convolutional::Encoder::new(cores::convolutional::code(settings)?);
            of(None, Box::new(move |data, out| model.encode(data, out)))
        }
        "turbo-encoder" => {
            let code = turbo::TurboCode::from_options(settings)?;
            let model = turbo::Encoder::new(code);
            of(Some(code.frame_bytes()), Box::new(move |data, out| model.encode(data, out)))
        }
        "ldpc-encoder" => {
            let code = cores::ldpc::code(settings)?;
            let model = ldpc::Encoder::new(code);
            of(Some(code.message_bytes()), Box::new(move |data, out| model.encode(data, out)))
        }
        "randomizer" => {
            let period = Period::new(settings)?.unwrap_or(Period::Short);
            let model = Randomizer::new(period.sequence(), MOST_BLOCK_BYTES);
            let encode = move |data: &[u8], out: &mut Symbols| {
                let mut block = data.to_vec();
                model.apply(&mut block);
                out.push_bytes(&block);
            };
            of(None, Box::new(encode))
        }
        "bch-encoder" => {
            let octets = cores::bch::code(settings)?.length.information_bytes();
            let encode = move |data: &[u8], out: &mut Symbols| {
                for (index, chunk) in data.chunks(octets).enumerate() {
                    let mut information = chunk.to_vec();
                    information.resize(octets, FILL);
                    if index > 0 {
                        out.end_unit();
                    }
                    out.push_bytes(&information);
                    out.push_bytes(&[bch::error_control(&information)]);
                }
            };
            of(None, Box::new(encode))
        }
        "golay-encoder" => {
            let encode = |data: &[u8], out: &mut Symbols| {
                for pair in data.chunks(3).map(bch::pack) {
                    for word in [pair >> 12, pair & 0xFFF] {
                        out.push_bits(golay::encode(word as u16).into(), GOLAY_SYMBOLS);
                    }
                }
            };
            Encoder { multiple: 3, ..of(None, Box::new(encode)) }
        }
        _ => return Ok(None),
    }))
}

/// How a core that receives takes its symbols.
#[derive(Clone, Copy, Debug)]
pub(super) struct Intake {
    /// Whether a symbol is a signed byte, and not one bit.
    pub is_soft: bool,
    /// The symbols from one `tlast` to the next, unless it only ends the stream.
    pub block: Option<usize>,
    /// The bytes after which its output is cut, if it has no frames.
    pub piece: Option<usize>,
}

pub(super) fn intake(core: &str, settings: &Options) -> Result<Intake, Error> {
    let block = match core {
        "ch7-rx" => {
            let link = ch7::Settings::new(settings)?;
            link.minor_frame().is_none().then(|| 8 * link.tp_bytes())
        }
        _ => block_decoder(core, settings)?.map(|decoder| decoder.symbols),
    };
    Ok(Intake {
        is_soft: !["ch7-rx", "rs-decoder", "golay-decoder"].contains(&core),
        block,
        piece: (core == "viterbi-decoder").then_some(VITERBI_PIECE),
    })
}

/// The model of the single decoder of that name, at the core's precision, if there is one.
pub fn decoder(core: &str, settings: &Options) -> Result<Option<Box<dyn Receiver>>, Error> {
    Ok(match core {
        "frame-sync" => {
            let receiver = CoreSettings::of_frame_sync(settings)?.receiver;
            Some(Box::new(TmReceiver::new(&receiver)))
        }
        "viterbi-decoder" => {
            let (code, precision, _) = cores::convolutional::viterbi::settings(settings)?;
            Some(Box::new(Viterbi(StreamDecoder::new(code, precision), Vec::new())))
        }
        _ => block_decoder(core, settings)?.map(|decoder| Box::new(decoder) as Box<dyn Receiver>),
    })
}

/// A decoder that is given whole blocks.
struct BlockDecoder {
    symbols: usize,
    decode: Decode,
}

fn block_decoder(core: &str, settings: &Options) -> Result<Option<BlockDecoder>, Error> {
    let sliced = |soft: &[i8]| Symbols::from_iter(soft.iter().map(|&symbol| symbol > 0));
    let (symbols, decode): (usize, Decode) = match core {
        "rs-decoder" => {
            let code = cores::reed_solomon::code(settings)?;
            let decode = move |soft: &[i8]| {
                let mut block = sliced(soft).bytes().to_vec();
                let results = reed_solomon::Decoder::new(code).decode(&mut block);
                (block[..code.frame_bytes()].to_vec(), !results.contains(&None))
            };
            (8 * code.codeblock_bytes(), Box::new(decode))
        }
        "bch-decoder" => {
            let code = cores::bch::code(settings)?;
            let decode = move |soft: &[i8]| {
                let decoded = code.decode(bch::pack(sliced(soft).bytes()));
                (decoded.information().to_vec(), decoded.decision != bch::Decision::Rejected)
            };
            (code.length.bits(), Box::new(decode))
        }
        "golay-decoder" => {
            let decode = move |soft: &[i8]| {
                let decoded = golay::decode(bch::pack(sliced(soft).bytes()) as u32);
                (decoded.word.to_be_bytes().to_vec(), decoded.errors.is_some())
            };
            (GOLAY_SYMBOLS, Box::new(decode))
        }
        "turbo-decoder" => {
            let code = turbo::TurboCode::from_options(settings)?;
            let precision = turbo::DecoderSettings::new(code, settings)?;
            let mut model = turbo::Decoder::fixed_point(precision);
            let decode = move |soft: &[i8]| {
                let mut frame = Vec::new();
                let converged = model.decode(soft, &mut frame).converged();
                (frame, converged)
            };
            (code.codeblock_symbols(), Box::new(decode))
        }
        "ldpc-decoder" => {
            let precision = cores::ldpc::decoder_settings(settings)?;
            let mut model = ldpc::Decoder::fixed_point(precision);
            let decode = move |soft: &[i8]| {
                let mut message = Vec::new();
                let ok = model.decode(soft, &mut message).ok;
                (message, ok)
            };
            (precision.code().codeword_symbols(), Box::new(decode))
        }
        _ => return Ok(None),
    };
    Ok(Some(BlockDecoder { symbols, decode }))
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

/// The decoder, and its bits that make no piece yet.
struct Viterbi(StreamDecoder, Vec<bool>);

impl Viterbi {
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
