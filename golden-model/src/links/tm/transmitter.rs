//! The sending end: block code, randomizer, marker, NRZ-M and convolutional code (figure 6-1).

use super::{Coding, Settings, marker};
use crate::codes::randomizer::Randomizer;
use crate::codes::{convolutional, ldpc, nrz_m, reed_solomon, turbo};
use crate::links::bypass::{Bypass, Stage, TAIL};
use crate::parts::{Parts, Plain};
use crate::stream::{Error, Transmitter};
use crate::symbols::Symbols;

/// The encoder of a link's block code.
#[derive(Clone, Debug)]
enum BlockEncoder {
    None,
    ReedSolomon(reed_solomon::Encoder),
    Turbo(turbo::Encoder),
    /// With the length of a codeword's message.
    Ldpc(ldpc::Encoder, usize),
}

/// Turns transfer frames into channel symbols.
///
/// The stream starts with the first marker, from convolutional state zero, NRZ-M level 0 and the
/// start of the puncturing pattern, and has no tail.
#[derive(Clone, Debug)]
pub struct TmTransmitter {
    settings: Settings,
    block: BlockEncoder,
    /// The bytes of a sliced stream that do not yet fill a codeblock.
    unsliced: Vec<u8>,
    randomizer: Option<Randomizer>,
    nrz_m: Option<nrz_m::Encoder>,
    convolutional: Option<convolutional::Encoder>,
    bypass: Bypass,
    /// Whether the convolutional code has carried a CADU in this mode.
    owes_tail: bool,
}

impl TmTransmitter {
    /// A transmitter at the start of a stream.
    pub fn new(settings: &Settings) -> Self {
        Self::with(settings, &Plain)
    }

    /// The same, built from other parts.
    pub fn with(settings: &Settings, parts: &dyn Parts) -> Self {
        let codeblock_bytes = settings.coding().codeblock_bits().div_ceil(8);
        Self {
            settings: settings.clone(),
            block: match settings.coding() {
                Coding::Uncoded { .. } => BlockEncoder::None,
                Coding::ReedSolomon(code) => {
                    BlockEncoder::ReedSolomon(reed_solomon::Encoder::new(code))
                }
                Coding::Turbo(code) => BlockEncoder::Turbo(turbo::Encoder::new(code)),
                Coding::Ldpc(code) | Coding::SlicedLdpc { code, .. } => {
                    BlockEncoder::Ldpc(parts.ldpc_encoder(code), code.message_bytes())
                }
            },
            unsliced: Vec::new(),
            randomizer: settings.randomizer().map(|s| Randomizer::new(s, codeblock_bytes)),
            nrz_m: settings.nrz().map(nrz_m::Encoder::new),
            convolutional: settings.convolutional().map(convolutional::Encoder::new),
            bypass: Bypass::default(),
            owes_tail: false,
        }
    }

    /// Leaves these stages out from the next CADU on. They keep their state meanwhile.
    pub fn bypass(&mut self, bypass: Bypass, out: &mut Symbols) {
        if bypass != self.bypass {
            self.end_mode(out);
        }
        self.bypass = bypass;
    }

    /// Sends the [`TAIL`], if this mode has sent CADUs through the convolutional code.
    pub(super) fn end_mode(&mut self, out: &mut Symbols) {
        if std::mem::take(&mut self.owes_tail)
            && let Some(encoder) = &mut self.convolutional
        {
            encoder.encode(&TAIL, out);
        }
    }

    /// The bytes of a sliced stream that one codeblock carries.
    fn slice_bytes(&self) -> Option<usize> {
        match self.settings.coding() {
            Coding::SlicedLdpc { code, codewords, .. } => Some(codewords * code.message_bytes()),
            _ => None,
        }
    }

    /// Sends the codeblock of `message` behind its marker.
    fn send(&mut self, message: &[u8], out: &mut Symbols) {
        let mut codeblock = Symbols::default();
        let runs = |stage: Stage| self.bypass.runs(stage);
        match if runs(Stage::Code) { &self.block } else { &BlockEncoder::None } {
            BlockEncoder::None => codeblock.push_bytes(message),
            BlockEncoder::ReedSolomon(encoder) => {
                codeblock.push_bytes(message);
                codeblock.push_bytes(&encoder.check_symbols(message));
            }
            BlockEncoder::Turbo(encoder) => encoder.encode(message, &mut codeblock),
            BlockEncoder::Ldpc(encoder, bytes) => {
                message.chunks(*bytes).for_each(|slice| encoder.encode(slice, &mut codeblock));
            }
        }
        if let Some(randomizer) = self.randomizer.as_ref().filter(|_| runs(Stage::Randomizer)) {
            codeblock.modify(|bytes| randomizer.apply(bytes));
        }
        let mut cadu =
            Symbols::from(if runs(Stage::Marker) { self.settings.marker() } else { &[] });
        cadu.append(&codeblock);
        if let Some(nrz_m) = self.nrz_m.as_mut().filter(|_| runs(Stage::NrzM)) {
            cadu.modify(|bytes| nrz_m.encode(bytes));
        }
        match self.convolutional.as_mut().filter(|_| runs(Stage::Convolutional)) {
            Some(encoder) => encoder.encode(cadu.bytes(), out),
            None => out.append(&cadu),
        }
        self.owes_tail = self.bypass.runs(Stage::Convolutional);
        out.end_unit();
    }
}

impl Transmitter for TmTransmitter {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.settings.check_frame(frame)?;
        let Some(bytes) = self.slice_bytes() else {
            self.send(frame, out);
            return Ok(());
        };
        let stream = [&self.unsliced, &marker::STANDARD[..], frame].concat();
        let slices = stream.chunks_exact(bytes);
        self.unsliced = slices.remainder().to_vec();
        slices.for_each(|slice| self.send(slice, out));
        Ok(())
    }

    /// Completes the last codeblock of a sliced stream with zeros, and the last puncturing period
    /// if a symbol waits for it.
    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        let mut rest = std::mem::take(&mut self.unsliced);
        if let Some(bytes) = self.slice_bytes().filter(|_| !rest.is_empty()) {
            rest.resize(bytes, 0);
            self.send(&rest, out);
        }
        self.convolutional.iter_mut().for_each(|encoder| encoder.finish(out));
        Ok(())
    }
}
