//! The files of a link that carries frames.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, bail};
use clap::{Arg, ArgAction, value_parser};
use spacefec_files::mismatch::Guard;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::{Link, LinkSettings, Receiving, Sending, check_strict};
use spacefec_model::options::Options;
use spacefec_model::stream::Transmitter;
use spacefec_model::stream::{Frame, Receiver};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Engine;

use super::jobs::{Decoding, Encoding, Files, Outcome, Request};
use super::{OnFiles, format_flag};
use crate::commands::{counted, note_content, note_non_standard};
use crate::flags;
use crate::formats::{
    Clock, Codeblocks, FrameFormat, FrameReader, FrameWriter, Input, MarkedFrames, Pause, Socket,
    Storage, SymbolFormat, SymbolReader, frame_format, start_of,
};
use crate::output::check_distinct;

pub const FILES: Files = Files {
    noun: "frame",
    encode_settings: &[],
    decode_settings: &[],
    format_flag: |link, name| {
        format_flag::<FrameFormat>(name, link.formats().0, None, link.has_cadus())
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

struct FrameEncoding {
    sending: Sending,
    transmitter: Box<dyn Transmitter>,
    reader: FrameReader,
    marked: Option<MarkedFrames>,
    name: String,
    frame: Vec<u8>,
    frames: u64,
    failing: u64,
}

fn encoding(request: &Request) -> Result<Box<dyn Encoding>> {
    let sending = Sending::new(request.link, &request.options)?;
    let transmitter = super::transmitter(&sending, request.engine)?;
    note_non_standard(&sending.link.non_standard());
    let stated = request.matches.get_one("input-format").copied();
    let mut input = if stated.is_some() {
        Input::open(request.input)?
    } else {
        Input::of_frames(request.input)?
    };
    let (name, cadu) = (input.name.clone(), request.cadu()?);
    let marked = match &sending.link {
        LinkSettings::Tm(link) => Some(MarkedFrames::new(link)),
        _ => None,
    };
    let (start, length) = (start_of(request.input), input.length.unwrap_or(0));
    let format = stated.unwrap_or_else(|| {
        let named = match request.input {
            path if Socket::is_udp(path) => Some(FrameFormat::Hex),
            path if Socket::is_named(path) => Some(FrameFormat::Frames),
            path => FrameFormat::of_input(path, cadu.is_some()),
        };
        let found =
            || frame_format(request.input, &start, length, sending.framing(), cadu.as_ref());
        let has_markers = marked.as_ref().is_some_and(|marked| marked.is_start_of(&start, length));
        let found = named.is_none().then(found).flatten();
        let found = found.or(has_markers.then_some(FrameFormat::Marked));
        found
            .inspect(|format| note_content(&name, format))
            .or(named)
            .unwrap_or(request.link.formats().0)
    });
    match (format, cadu, &marked) {
        (FrameFormat::Cadu, Some(cadu), _) => input = cadu.frames(input),
        (FrameFormat::Marked, _, Some(marked)) => input = marked.frames(input, &start),
        _ => {}
    }
    let reader = FrameReader::new(input, format, sending.framing())?;
    Ok(Box::new(FrameEncoding {
        sending,
        transmitter,
        reader,
        marked,
        name,
        frame: Vec::new(),
        frames: 0,
        failing: 0,
    }))
}

impl Encoding for FrameEncoding {
    fn step(&mut self, out: &mut Symbols) -> Result<bool> {
        let more = self.reader.read(&mut self.frame)?;
        if more {
            self.marked.iter().for_each(|marked| marked.strip(&mut self.frame));
            self.transmitter.push(&self.frame, out).with_context(|| self.reader.place())?;
            self.frames += 1;
            self.failing += u64::from(self.sending.fecf() && !FRAME_CRC.holds(&self.frame));
        } else if self.frames == 0 {
            bail!("{} holds no frame; give a file of frames", self.name);
        } else {
            self.transmitter.finish(out)?;
        }
        Ok(more)
    }

    fn tagged(&self) -> &[Frame] {
        self.transmitter.tagged()
    }

    fn finish(self: Box<Self>) -> Outcome {
        let failing = counted(self.failing, "frame");
        let warning =
            format!("warning: sent {failing} with a wrong CRC; --fecf checks it and adds none");
        Outcome {
            taken: self.frames,
            cycles: self.transmitter.cycles(),
            remarks: (self.failing > 0).then_some(warning).into_iter().collect(),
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
    writers: Vec<FrameWriter>,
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
    let receiver = super::receiver(request.link, &options, request.engine)?;
    let end = Receiving::new(request.link, &options)?;
    check_strict(&options, &end.non_standard())?;
    note_non_standard(&end.non_standard());
    Ok(Box::new(FrameDecoding {
        guard: Guard::new(request.link, &options, format, !request.input.is_file())?,
        recipe: (request.link, options, request.engine),
        receiver,
        may_work_ahead: !input.cuts.is_live,
        pause: input.pause.clone(),
        reader: SymbolReader::new(input, storage),
        codeblocks,
        chips: 1 + u64::from(matches!(end, Receiving::SplitPhase(_))),
        soft: Vec::new(),
        symbols: 0,
        earlier: (0, 0),
        writers: writers(request)?,
    }))
}

/// The writers of `-o` and of each `--tee`.
fn writers(request: &Request) -> Result<Vec<FrameWriter>> {
    let matches = request.matches;
    let paths = |id: &str| matches.get_many(id).into_iter().flatten().map(PathBuf::as_path);
    let outputs: Vec<&Path> = paths("output").chain(paths("tee")).chain(paths("report")).collect();
    check_distinct(&[&[request.input], request.config().as_slice()].concat(), &outputs)?;

    let link = request.link;
    let named = |path: &Path| match Socket::is_named(path) {
        true => FrameFormat::Frames,
        false => FrameFormat::of_output(path, link.has_cadus()).unwrap_or(link.formats().0),
    };
    let first = matches.get_one("output-format").copied().unwrap_or(named(request.output));
    let mut files = vec![(request.output, first)];
    files.extend(paths("tee").map(|tee| (tee, named(tee))));
    let clock = match matches.get_one("start-time").zip(matches.get_one("symbol-rate")) {
        Some(_) if files.iter().all(|file| file.1 != FrameFormat::Kiss) => {
            bail!("--start-time is for the times in KISS; add --output-format kiss")
        }
        Some((&start, &symbol_rate)) => Clock::Recording { start, symbol_rate },
        None => Clock::Wall,
    };
    let writer =
        |(path, format)| Ok(FrameWriter::new(request.sink(path)?, format, clock, request.cadu()?));
    files.into_iter().map(writer).collect()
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
        read?;
        if !is_right {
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
        self.writers.iter_mut().try_for_each(|writer| writer.write(frame)).map(|()| true)
    }

    fn mismatch(&self) -> Option<String> {
        self.guard.complaint.clone()
    }

    fn commit(self: Box<Self>) -> Result<Outcome> {
        self.writers.into_iter().try_for_each(FrameWriter::commit)?;
        let cycles = self.receiver.cycles().map(|cycles| self.earlier.1 + cycles);
        Ok(Outcome { taken: self.symbols, cycles, remarks: Vec::new() })
    }
}
