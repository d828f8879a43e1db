//! The files of a link that carries frames.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use clap::{Arg, ArgAction, value_parser};
use spacefec_files::mismatch::Guard;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::{Link, Receiving, Sending, check_strict};
use spacefec_model::options::Options;
use spacefec_model::stream::Transmitter;
use spacefec_model::stream::{Frame, Receiver};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Engine;

use super::frame_input::FrameInput;
use super::jobs::{Decoding, Encoding, Files, Outcome, Request};
use super::{OnFiles, format_flag};
use crate::commands::{counted, note_non_standard};
use crate::flags;
use crate::formats::{Codeblocks, Input, Pause, Storage, SymbolFormat, SymbolReader};
use crate::frame_layer::{self, Direction, FrameDelivery, Packed};

pub const FILES: Files = Files {
    noun: "frame",
    encode_settings: &[],
    decode_settings: &[],
    format_flag: |link, name| {
        let packets = frame_layer::LINKS.contains(&link).then_some(frame_layer::PACKETS);
        format_flag(name, link.formats().0, packets, link.has_cadus())
    },
    has_channel_frames: false,
    more_inputs: Vec::new,
    more_outputs: decode_flags,
    encoding,
    decoding,
};

fn decode_flags() -> Vec<Arg> {
    let flag = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    let rate = |text: &str| match text.parse::<f64>() {
        Ok(rate) if (1.0..=1e12).contains(&rate) => Ok(rate),
        _ => Err("use a number from 1 to 1e12, such as 9600 or 2.5e6"),
    };
    vec![
        flags::path("tee", "OUTPUT", "A further output, in the format of its extension")
            .long("tee")
            .action(ArgAction::Append),
        flag("pause", "MS", "On a pipe, so many milliseconds without input end a burst")
            .value_parser(value_parser!(u64).range(1..=3_600_000)),
        flag("start-time", "TIME", "For kiss, the UTC time of the first symbol [the clock's time]")
            .value_parser(time)
            .requires("symbol-rate"),
        flag("symbol-rate", "N", "The input's symbols a second, counting I and Q each")
            .value_parser(rate)
            .requires("start-time"),
    ]
}

/// A time in UTC, as RFC 3339 has it or in seconds since 1970.
fn time(text: &str) -> Result<SystemTime, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.0..1e11).contains(seconds));
    match seconds {
        Some(seconds) => Ok(UNIX_EPOCH + Duration::from_secs_f64(seconds)),
        None => humantime::parse_rfc3339_weak(text.strip_suffix("+00:00").unwrap_or(text))
            .map_err(|_| "use UTC as in 2025-03-01T12:00:00.5Z, or seconds since 1970"),
    }
}

/// Where the frames of `encode` come from.
enum Source {
    Frames(FrameInput),
    Packets(Packed),
}

struct FrameEncoding {
    sending: Sending,
    transmitter: Box<dyn Transmitter>,
    source: Source,
    frames: u64,
    failing: u64,
}

fn encoding(request: &Request) -> Result<Box<dyn Encoding>> {
    let sending = Sending::new(request.link, &request.options)?;
    let transmitter = super::transmitter(&sending, request.engine)?;
    note_non_standard(&sending.link.non_standard());
    let source = match Direction::Pack.is_asked_for(request)? {
        true => Source::Packets(Packed::new(request, Engine::Model)?),
        false => Source::Frames(FrameInput::new(request, &sending)?),
    };
    Ok(Box::new(FrameEncoding { sending, transmitter, source, frames: 0, failing: 0 }))
}

impl Encoding for FrameEncoding {
    fn step(&mut self, out: &mut Symbols) -> Result<bool> {
        let frame = match &mut self.source {
            Source::Frames(input) => input.next_frame()?,
            Source::Packets(packed) => packed.next_frame()?,
        };
        let Some(frame) = frame else {
            self.transmitter.finish(out)?;
            return Ok(false);
        };
        self.transmitter.push(&frame, out).with_context(|| match &self.source {
            Source::Frames(input) => input.place(),
            Source::Packets(packed) => packed.place(),
        })?;
        self.frames += 1;
        self.failing += u64::from(self.sending.fecf() && !FRAME_CRC.holds(&frame));
        Ok(true)
    }

    fn tagged(&self) -> &[Frame] {
        self.transmitter.tagged()
    }

    fn finish(self: Box<Self>) -> Outcome {
        let failing = counted(self.failing, "frame");
        let warning =
            format!("warning: sent {failing} with a wrong CRC; --fecf checks it and adds none");
        let mut remarks = Vec::from_iter((self.failing > 0).then_some(warning));
        if let Source::Packets(packed) = &self.source {
            remarks.push(format!("note: {}", packed.summary()));
            remarks.extend((packed.raw_units > 0).then(|| {
                format!(
                    "warning: sent {} not made of whole packets, which `decode --packets` drops \
                     and `unpack tc` delivers",
                    counted(packed.raw_units, "data unit")
                )
            }));
        }
        Outcome {
            taken: self.frames,
            cycles: self.transmitter.cycles(),
            remarks,
            ..Outcome::default()
        }
    }
}

struct FrameDecoding {
    /// What the receiver of each burst is built from.
    recipe: (Link, Options, Engine),
    receiver: Box<dyn Receiver>,
    reader: SymbolReader,
    pause: Pause,
    soft: Vec<i8>,
    symbols: u64,
    /// The symbols and the clock cycles of earlier bursts.
    earlier: (u64, u64),
    delivery: FrameDelivery,
    guard: Guard,
    /// Whether the input is a recording, and the receiver has yet to be told so.
    may_work_ahead: bool,
    codeblocks: Option<Codeblocks>,
    /// The input's symbols for each that a position counts.
    chips: u64,
}

fn decoding(request: &Request, input: Input, storage: Storage) -> Result<Box<dyn Decoding>> {
    let format = storage.format;
    let codeblocks =
        (format == SymbolFormat::Codeblocks).then(|| Codeblocks::new(&request.options));
    let codeblocks = codeblocks.transpose()?;
    let (options, input) =
        match (request.cadu()?.filter(|_| format == SymbolFormat::Cadu), &codeblocks) {
            (Some(cadu), _) => (cadu.link(), cadu.upright(input)),
            (_, Some(codeblocks)) => (codeblocks.options.clone(), codeblocks.with_markers(input)),
            _ => (request.options.clone(), input),
        };
    let options = FrameDelivery::receiver_options(request, options);
    let receiver = super::receiver(request.link, &options, request.engine)?;
    let end = Receiving::new(request.link, &options)?;
    check_strict(&options, &end.non_standard())?;
    note_non_standard(&end.non_standard());
    let delivery = FrameDelivery::new(request, &end.link(), input.cuts.is_live)?;
    Ok(Box::new(FrameDecoding {
        guard: Guard::new(request.link, &options, format, !request.input.is_file())?,
        recipe: (request.link, options, request.engine),
        receiver,
        may_work_ahead: !input.cuts.is_live,
        pause: input.pause.clone(),
        reader: SymbolReader::for_decoding(input, storage),
        codeblocks,
        chips: 1 + u64::from(matches!(end, Receiving::SplitPhase(_))),
        soft: Vec::new(),
        symbols: 0,
        earlier: (0, 0),
        delivery,
    }))
}

impl Decoding for FrameDecoding {
    fn step(&mut self, out: &mut Vec<Frame>) -> Result<bool> {
        if !self.guard.is_watching() && std::mem::take(&mut self.may_work_ahead) {
            self.receiver.work_ahead();
        }
        // Input that turns bad ends there, so that the frames on their way are not lost.
        let read = self.reader.read(&mut self.soft).inspect_err(|_| self.soft.clear());
        let (more, first) = (matches!(read, Ok(true)), out.len());
        self.symbols += self.soft.len() as u64;
        self.receiver.push(&self.soft, out)?;
        if !more {
            self.receiver.finish(out)?;
        }
        out[first..].iter_mut().for_each(|frame| frame.position += self.earlier.0 / self.chips);
        if let Some(codeblocks) = &self.codeblocks {
            out[first..].iter_mut().for_each(|frame| codeblocks.judge(frame));
        }
        let is_right = self.guard.review(&self.soft, out, !more);
        let goes_on = self.delivery.review(out, !more || !is_right)?;
        read?;
        if !is_right || !goes_on {
            return Ok(false);
        }
        if more || !self.pause.resume() {
            return Ok(more);
        }
        let (link, options, engine) = &self.recipe;
        self.earlier = (self.symbols, self.earlier.1 + self.receiver.cycles().unwrap_or(0));
        self.receiver = super::receiver(*link, options, *engine)?;
        Ok(true)
    }

    fn write(&mut self, frame: &Frame) -> Result<bool> {
        self.delivery.write(frame).map(|()| true)
    }

    fn mismatch(&self) -> Option<String> {
        self.guard.complaint.clone()
    }

    fn commit(self: Box<Self>) -> Result<Outcome> {
        let findings = self.delivery.commit()?;
        let cycles = self.receiver.cycles().map(|cycles| self.earlier.1 + cycles);
        Ok(Outcome { taken: self.symbols, cycles, remarks: Vec::new(), findings })
    }
}
