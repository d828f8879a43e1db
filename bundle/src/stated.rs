//! What each core's structure says of its speed.
//!
//! rust-hdl runs a soft decoder at a few hundred clocks a second, which is too slow to measure one
//! while the user waits. So the periods, and the latencies of the large cores, are worked out here,
//! and a test holds them against the Verilog.

use crate::Latency;
use spacefec_gateware::cdc_fifo::Shape;
use spacefec_gateware::codes::convolutional::viterbi;
use spacefec_gateware::codes::ldpc::{self, LdpcDecoder, LdpcEncoder};
use spacefec_gateware::codes::reed_solomon::{self, Corrector, Speed};
use spacefec_gateware::codes::turbo::TurboDecoder;
use spacefec_gateware::codes::{bch, convolutional};
use spacefec_gateware::links::prox1::{receiver as prox1_rx, transmitter as prox1_tx};
use spacefec_gateware::links::tm::block_receiver::BlockCoreSettings;
use spacefec_gateware::links::tm::receiver::CoreSettings;
use spacefec_model::codes::ldpc::LdpcCode;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;
use spacefec_model::codes::turbo::{self, TurboCode};
use spacefec_model::links::prox1::receiver::Decoding as Prox1Decoding;
use spacefec_model::links::prox1::{Code, pltu};
use spacefec_model::links::tm::block_receiver::Decoding;
use spacefec_model::links::tm::{self, Coding, marker};
use spacefec_model::links::{ChannelSide, ch7, prox1, tc};
use spacefec_model::options::Options;
use spacefec_model::stream::Error;

/// A multiple of every puncturing period.
const PUNCTURED_BITS: u64 = 840;
/// The longest telecommand transfer frame.
const TC_FRAME_BYTES: usize = 1024;
const ITERATIONS: &str =
    "The figures hold when every iteration is used; a good signal takes fewer.";

/// A core's speed. Without a latency, the core is quick to simulate up to its first output.
pub(crate) struct Stated {
    pub unit: &'static str,
    pub bits: usize,
    pub period: usize,
    pub latency: Option<Latency>,
    pub remark: &'static str,
}

impl Stated {
    fn new(unit: &'static str, bits: usize, period: usize) -> Self {
        Self { unit, bits, period, latency: None, remark: "" }
    }

    fn within(self, latency: usize) -> Self {
        Self { latency: Some(Latency::AtMost(latency)), ..self }
    }

    fn remark(self, remark: &'static str) -> Self {
        Self { remark, ..self }
    }
}

pub(crate) fn stated(core: &str, options: &Options) -> Result<Stated, Error> {
    match core {
        "tm-tx" => tm_transmitter(options),
        "tm-rx" if tm::Settings::new(options)?.coding().is_iterative() => block_receiver(options),
        "tm-rx" => Ok(tm_receiver(&CoreSettings::new(options)?)),
        "frame-sync" => Ok(tm_receiver(&CoreSettings::of_frame_sync(options)?)),
        "tc-tx" => tc_transmitter(options),
        "tc-rx" => tc_receiver(options),
        "prox1-tx" => prox1_transmitter(options),
        "prox1-rx" => prox1_receiver(options),
        "ch7-tx" | "ch7-rx" => chapter_7(options, core == "ch7-rx"),
        _ => single_code(core, options),
    }
}

/// The beats in which a transmitter sends this many symbols.
fn beats(symbols: usize, options: &Options) -> Result<usize, Error> {
    let side = ChannelSide::new(options)?;
    Ok((side.chips() * symbols).div_ceil(side.width))
}

/// The clocks in which a Reed-Solomon decoder solves the key equations of a codeblock at best.
fn solving(code: ReedSolomonCode) -> usize {
    code.depth() * (5 * (code.check_symbols() + 1) + 1)
}

fn single_code(core: &str, options: &Options) -> Result<Stated, Error> {
    Ok(match core {
        "rs-encoder" => {
            let code = reed_solomon::code(options)?;
            Stated::new("frame", 8 * code.frame_bytes(), code.codeblock_bytes())
        }
        "rs-decoder" => {
            let code = reed_solomon::code(options)?;
            Stated::new("frame", 8 * code.frame_bytes(), code.codeblock_bytes().max(solving(code)))
                .within(code.codeblock_bytes() + Corrector::latency(code, Speed::ByteAClock))
                .remark("The figures hold for any number of errors.")
        }
        "conv-encoder" => {
            let code = convolutional::code(options)?;
            let symbols = code.symbols_for(2 * PUNCTURED_BITS) as usize;
            let period = beats(symbols, options)?.max(2 * PUNCTURED_BITS as usize / 8);
            Stated::new("block", 2 * PUNCTURED_BITS as usize, period)
        }
        "viterbi-decoder" => {
            let (code, _, width) = viterbi::settings(options)?;
            let (bits, symbols) = (PUNCTURED_BITS as usize, code.symbols_for(PUNCTURED_BITS));
            Stated::new("block", bits, bits.max(symbols as usize / width))
        }
        "randomizer" => Stated::new("byte", 8, 1),
        "bch-encoder" | "bch-decoder" => {
            let length = bch::code(options)?.length;
            let period = if core == "bch-encoder" { length.bits() / 8 } else { length.bits() };
            Stated::new("codeblock", 8 * length.information_bytes(), period)
        }
        "turbo-encoder" => {
            let code = TurboCode::from_options(options)?;
            let period = beats(code.codeblock_symbols(), options)?.max(code.frame_bits() + 9);
            Stated::new("frame", code.frame_bits(), period)
        }
        "turbo-decoder" => {
            let code = TurboCode::from_options(options)?;
            let decoding =
                TurboDecoder::most_clocks_per_block(turbo::DecoderSettings::new(code, options)?);
            Stated::new("frame", code.frame_bits(), decoding.max(code.codeblock_symbols()))
                .within(code.codeblock_symbols() + decoding)
                .remark(ITERATIONS)
        }
        "ldpc-encoder" => {
            let code = ldpc::code(options)?;
            let sending = beats(code.codeword_symbols(), options)?;
            let period = ldpc_period(code, sending);
            Stated::new("message", code.message_bits(), period)
        }
        "ldpc-decoder" => {
            let settings = ldpc::decoder_settings(options)?;
            let period = LdpcDecoder::most_clocks_per_block(&settings);
            Stated::new("message", settings.code().message_bits(), period)
                .within(period)
                .remark(ITERATIONS)
        }
        "golay-encoder" | "golay-decoder" => Stated::new("word", 12, 1),
        "cdc-fifo" => Stated::new("beat", Shape::new(options)?.data_bits, 1)
            .remark("Both sides have one clock here. With two, the slower sets the rate."),
        _ => return Err(Error::Engine(format!("{core} states no timing"))),
    })
}

/// The clocks of a codeword that leaves in `beats` beats. Its message passes at a bit a clock.
fn ldpc_period(code: LdpcCode, beats: usize) -> usize {
    let (k, n) = (code.message_bits(), code.codeword_symbols());
    let (message, parity) = ((beats * k).div_ceil(n), (beats * (n - k)).div_ceil(n));
    message.max(k) + parity.max(LdpcEncoder::clocks_per_codeword(code) - k)
}

/// The clocks of a frame, from those of a CADU.
fn per_frame(link: &tm::Settings, clocks: usize) -> usize {
    match link.coding() {
        Coding::SlicedLdpc { code, codewords, frame_bytes } => (clocks
            * (marker::STANDARD.len() + frame_bytes))
            .div_ceil(codewords * code.message_bytes()),
        _ => clocks,
    }
}

/// The symbols of a CADU, rounded up.
fn cadu_symbols(link: &tm::Settings) -> usize {
    link.symbols_for(PUNCTURED_BITS).div_ceil(PUNCTURED_BITS) as usize
}

fn tm_transmitter(options: &Options) -> Result<Stated, Error> {
    let settings = tm::TransmitterSettings::new(options)?;
    let link = settings.link();
    let (symbols, marker) = (cadu_symbols(link), link.marker().len());
    let marking = beats(8 * marker, options)?.max(marker);
    let ldpc = |code: LdpcCode, codewords: usize| {
        beats(code.codeword_symbols(), options).map(|n| codewords * ldpc_period(code, n) + marking)
    };
    let work = match link.coding() {
        Coding::Turbo(code) => code.frame_bits() + 14 + marking,
        Coding::Ldpc(code) => ldpc(code, 1)?,
        Coding::SlicedLdpc { code, codewords, .. } => ldpc(code, codewords)?,
        coding => marker + coding.codeblock_bits() / 8,
    };
    let period = per_frame(link, work.max(beats(symbols, options)?));
    let stated = Stated::new("frame", 8 * link.frame_bytes(), period);
    Ok(match settings.idle() {
        Some(_) => Stated { latency: Some(Latency::Unrelated), ..stated }.remark(
            "A frame is stored whole, and leaves behind the frames and idle frames that have begun.",
        ),
        None => stated,
    })
}

fn tm_receiver(settings: &CoreSettings) -> Stated {
    let (link, rules) = (settings.receiver.link(), settings.receiver.rules());
    let bits = rules.marker_bits + 8 * rules.codeblock_bytes;
    let arriving = bits.max(cadu_symbols(link).div_ceil(settings.width));
    let detecting = 3 * rules.marker_bits
        + link.convolutional().map_or(0, |_| {
            viterbi::Decoder::latency(settings.receiver.precision()) + 4 * rules.marker_bits
        });
    let decoding = settings.reed_solomon().map_or(0, |c| Corrector::latency(c, Speed::BitAClock));
    let copying = rules.codeblock_bytes + settings.frame_bytes();
    let latency = arriving + (detecting * arriving).div_ceil(bits) + decoding + copying + 64;
    Stated::new("frame", 8 * settings.frame_bytes(), arriving).within(latency)
}

fn block_receiver(options: &Options) -> Result<Stated, Error> {
    let settings = BlockCoreSettings::new(options)?;
    let (link, rules) = (settings.receiver.link(), settings.receiver.rules());
    let codeword = match settings.receiver.decoding() {
        Decoding::Turbo(decoder) if !settings.never_stall => {
            TurboDecoder::most_clocks_per_block(decoder).max(cadu_symbols(link))
        }
        _ if settings.never_stall => settings.most_clocks_per_codeword() + 4 * link.frame_bytes(),
        _ => settings.most_clocks_per_codeword(),
    };
    let period = per_frame(link, rules.codewords * codeword + rules.marker_symbols);
    let each = settings.most_clocks_per_codeword() + 2 * rules.marker_symbols;
    let latency = match link.coding() {
        // A frame leaves once the marker behind it is decoded too.
        Coding::SlicedLdpc { code, frame_bytes, .. } => {
            let bytes = frame_bytes + 2 * marker::STANDARD.len();
            bytes.div_ceil(code.message_bytes()).max(rules.codewords) * each + 4 * frame_bytes
        }
        _ => each + 64,
    };
    Ok(Stated::new("frame", 8 * link.frame_bytes(), period).within(latency).remark(ITERATIONS))
}

/// The codeblocks and the symbols of the CLTU of the longest frame.
fn longest_cltu(link: &tc::Settings) -> (usize, usize) {
    let (coding, codeblocks) = (link.coding(), link.codeblocks(TC_FRAME_BYTES));
    let codeblocks = codeblocks.min(link.max_codeblocks());
    let around = 8 * (coding.start().len() + coding.tail().len());
    (codeblocks, around + codeblocks * coding.codeblock_bits())
}

fn tc_transmitter(options: &Options) -> Result<Stated, Error> {
    let link = tc::Settings::new(options)?;
    let (codeblocks, symbols) = longest_cltu(&link);
    let around = (symbols - codeblocks * link.coding().codeblock_bits()) / 8;
    let mut period = match link.coding() {
        tc::Coding::Bch(_) => beats(symbols, options)?.max(symbols / 8),
        tc::Coding::Ldpc(ldpc) => {
            let sending = beats(ldpc.code.codeword_symbols(), options)?;
            codeblocks * ldpc_period(ldpc.code, sending) + beats(8 * around, options)?.max(around)
        }
    };
    let mut remark = "";
    if let Some(plop) = link.plop() {
        let acquires = plop.procedure == tc::Procedure::One;
        let symbols = symbols + plop.idle_bits + if acquires { plop.acquisition_bits } else { 0 };
        period = period.max(symbols.max(beats(symbols, options)?) + 8);
        remark = "The first output is the acquisition sequence.";
    }
    Ok(Stated::new("CLTU", 8 * TC_FRAME_BYTES.min(link.max_data_bytes()), period).remark(remark))
}

fn tc_receiver(options: &Options) -> Result<Stated, Error> {
    let link = tc::Settings::new(options)?;
    let (coding, (codeblocks, symbols)) = (link.coding(), longest_cltu(&link));
    let bits = 8 * coding.information_bytes();
    Ok(match coding {
        tc::Coding::Bch(_) => Stated::new("CLTU", codeblocks * bits, symbols + 2),
        tc::Coding::Ldpc(ldpc) => {
            let symbols = coding.codeblock_bits();
            let period = 2 * symbols + LdpcDecoder::most_clocks_per_block(&ldpc.decoder);
            Stated::new("codeword", bits, period)
                .within(8 * coding.start().len() + period)
                .remark(ITERATIONS)
        }
    })
}

/// The bits of the longest PLTU, with the idle data that follows it.
fn pltu_bits(link: &prox1::Settings) -> usize {
    8 * (pltu::MARKER.len() + link.max_frame_bytes + pltu::CRC_BYTES + link.idle_bytes)
}

/// The clocks of so many bits, from those of an LDPC block.
fn in_blocks(bits: usize, clocks: usize) -> usize {
    (bits * clocks).div_ceil(Code::BLOCK_BITS)
}

fn prox1_transmitter(options: &Options) -> Result<Stated, Error> {
    let link = prox1_tx::TransmitterSettings::new(options)?.link;
    let bits = pltu_bits(&link);
    let period = match link.code {
        Code::Ldpc => {
            let code = LdpcCode::PROXIMITY_1;
            let codeword = ldpc_period(code, beats(code.codeword_symbols(), options)?);
            let marker = pltu::CODEWORD_MARKER.len();
            in_blocks(bits, codeword + beats(8 * marker, options)?.max(marker))
        }
        code => beats(bits * code.symbols_per_bit(), options)?.max(bits / 8),
    };
    Ok(Stated::new("frame", 8 * link.max_frame_bytes, period)
        .remark("The first output is the acquisition sequence."))
}

fn prox1_receiver(options: &Options) -> Result<Stated, Error> {
    let settings = prox1_rx::CoreSettings::new(options)?;
    let link = settings.receiver.link;
    let bits = pltu_bits(&link);
    let stated = |period| Stated::new("frame", 8 * link.max_frame_bytes, period);
    let acquiring = "The latency counts an acquisition sequence of the default length.";
    Ok(match settings.receiver.decoding {
        Prox1Decoding::None => stated(bits).remark(acquiring),
        Prox1Decoding::Viterbi(_) => stated(2 * bits / settings.width).remark(acquiring),
        Prox1Decoding::Ldpc(decoder, _) => {
            let block = LdpcDecoder::most_clocks_per_block(&decoder) + Code::between_blocks();
            // The acquisition sequence is one block, and the first frame starts in the next.
            stated(in_blocks(bits, block)).within(2 * block).remark(ITERATIONS)
        }
    })
}

fn chapter_7(options: &Options, receives: bool) -> Result<Stated, Error> {
    let link = ch7::Settings::new(options)?;
    let uneven = |frame: &ch7::minor_frame::MinorFrame| frame.fields.len() + 2;
    let extra = link.minor_frame().map_or(0, |frame| uneven(frame) + if receives { 4 } else { 0 });
    let unit = if link.minor_frame().is_some() { "minor frame" } else { "transport packet" };
    Ok(Stated::new(unit, link.frame_bits(), link.frame_bits() / 8 + extra).remark(
        "Packets have 1500 bytes here, or the greatest length if that is less, and each is stored \
         before it leaves. A chapter 11 packet or a TmNS message takes about 20 clocks more.",
    ))
}
