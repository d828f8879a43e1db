//! The files of a link that carries frames: one input and one output.

use anyhow::{Context, Result, bail};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::stream::{Frame, Receiver};
use spacefec_model::symbols::Symbols;

use super::jobs::{Decoding, Encoding, Files, Outcome, Request};
use super::{Receiving, Sending};
use crate::commands::{counted, note_non_standard};
use crate::flags;
use crate::formats::{FrameFormat, FrameReader, Input, SymbolFormat, SymbolReader, write_frame};
use crate::output::Output;

pub const FILES: Files = Files {
    noun: "frame",
    format_flag: |link, name| {
        flags::choice::<FrameFormat>(
            name,
            format!("[default: by extension, else {}]", link.formats.0),
        )
    },
    has_channel_frames: false,
    more_inputs: Vec::new,
    more_outputs: Vec::new,
    encoding,
    decoding,
};

struct FrameEncoding {
    sending: Sending,
    reader: FrameReader,
    name: String,
    frame: Vec<u8>,
    frames: u64,
    failing: u64,
}

fn encoding(request: &Request) -> Result<Box<dyn Encoding>> {
    let sending = (request.link.sending)(&request.options, request.engine)?;
    note_non_standard(&sending.non_standard);
    let format =
        request.matches.get_one("input-format").copied().or(FrameFormat::of(request.input));
    let input = Input::open(request.input)?;
    let name = input.name.clone();
    let reader =
        FrameReader::new(input, format.unwrap_or(request.link.formats.0), sending.framing)?;
    Ok(Box::new(FrameEncoding { sending, reader, name, frame: Vec::new(), frames: 0, failing: 0 }))
}

impl Encoding for FrameEncoding {
    fn step(&mut self, out: &mut Symbols) -> Result<bool> {
        let more = self.reader.read(&mut self.frame)?;
        if more {
            self.sending.transmitter.push(&self.frame, out).with_context(|| self.reader.place())?;
            self.frames += 1;
            self.failing += u64::from(self.sending.fecf && !FRAME_CRC.holds(&self.frame));
        } else if self.frames == 0 {
            bail!("{} holds no frame; give a file of frames", self.name);
        } else {
            self.sending.transmitter.finish(out)?;
        }
        Ok(more)
    }

    fn tagged(&self) -> &[Frame] {
        self.sending.transmitter.tagged()
    }

    fn finish(self: Box<Self>) -> Outcome {
        let failing = counted(self.failing, "frame");
        let warning =
            format!("warning: sent {failing} with a wrong CRC; --fecf checks it and adds none");
        Outcome {
            taken: self.frames,
            cycles: self.sending.transmitter.cycles(),
            remarks: (self.failing > 0).then_some(warning).into_iter().collect(),
        }
    }
}

struct FrameDecoding {
    receiver: Box<dyn Receiver>,
    reader: SymbolReader,
    soft: Vec<i8>,
    symbols: u64,
    output: Output,
    format: FrameFormat,
    has_written: bool,
}

fn decoding(request: &Request, input_format: SymbolFormat) -> Result<Box<dyn Decoding>> {
    let Receiving { receiver, non_standard } =
        (request.link.receiving)(&request.options, request.engine)?;
    note_non_standard(&non_standard);
    let format =
        request.matches.get_one("output-format").copied().or(FrameFormat::of(request.output));
    Ok(Box::new(FrameDecoding {
        receiver,
        reader: SymbolReader::new(Input::open(request.input)?, input_format)?,
        soft: Vec::new(),
        symbols: 0,
        output: Output::create(request.output)?,
        format: format.unwrap_or(request.link.formats.0),
        has_written: false,
    }))
}

impl Decoding for FrameDecoding {
    fn step(&mut self, out: &mut Vec<Frame>) -> Result<bool> {
        let more = self.reader.read(&mut self.soft)?;
        self.symbols += self.soft.len() as u64;
        self.receiver.push(&self.soft, out)?;
        if !more {
            self.receiver.finish(out)?;
        }
        Ok(more)
    }

    fn write(&mut self, frame: &Frame) -> Result<bool> {
        write_frame(&mut self.output, self.format, &frame.data)?;
        self.output.pass_on()?;
        self.has_written = true;
        Ok(true)
    }

    fn commit(self: Box<Self>) -> Result<Outcome> {
        if self.has_written {
            self.output.commit()?;
        }
        Ok(Outcome { taken: self.symbols, cycles: self.receiver.cycles(), remarks: Vec::new() })
    }
}
