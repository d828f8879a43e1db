//! A file of packets, read as the frames that carry them.

use std::path::Path;

use anyhow::{Context, Result, bail};
use spacefec_files::frame_layer::check_length;
use spacefec_model::frame_layer::{MAX_PACKET_BYTES, Packing, packet};
use spacefec_sim::Engine;

use super::engines;
use crate::commands::{counted, note_content};
use crate::formats::{FrameFormat, FrameReader, packet_format};
use crate::links::frame_input;
use crate::links::jobs::Request;

/// The packets of an input, on their way into frames.
pub struct Packed {
    reader: FrameReader,
    packing: Box<dyn Packing>,
    name: String,
    most_bytes: usize,
    /// The frames that are ready, the next one last.
    ready: Vec<Vec<u8>>,
    has_ended: bool,
    pub packets: u64,
    pub frames: u64,
    /// The units of a telecommand link that are no series of packets.
    pub raw_units: u64,
}

impl Packed {
    /// Opens the input.
    pub fn new(request: &Request, engine: Engine) -> Result<Self> {
        let packing = engines::packing(request.link, &request.options, engine)?;
        let (input, stated) = frame_input::open(request)?;
        let by_content =
            |path: &Path| packet_format(path).inspect(|found| note_content(&input.name, found));
        let format = stated
            .or_else(|| frame_input::named_format(request.input, false))
            .or_else(|| by_content(request.input))
            .unwrap_or(FrameFormat::Frames);
        check_format(format)?;
        Ok(Self {
            name: input.name.clone(),
            reader: FrameReader::new(input, format, packet::FRAMING)?.of("packet"),
            packing,
            most_bytes: MAX_PACKET_BYTES.read(&request.options)?,
            ready: Vec::new(),
            has_ended: false,
            packets: 0,
            frames: 0,
            raw_units: 0,
        })
    }

    /// The next frame, or `None` at the end.
    pub fn next_frame(&mut self) -> Result<Option<Vec<u8>>> {
        let mut packet = Vec::new();
        while self.ready.is_empty() && !self.has_ended {
            if self.reader.read(&mut packet)? {
                self.push(&packet).with_context(|| self.place())?;
            } else {
                self.has_ended = true;
                self.packing.finish(&mut self.ready)?;
            }
            self.ready.reverse();
            self.frames += self.ready.len() as u64;
        }
        if self.frames == 0 {
            bail!("{} holds no packet; give a file of packets", self.name);
        }
        Ok(self.ready.pop())
    }

    fn push(&mut self, packet: &[u8]) -> Result<()> {
        check_length(packet, self.most_bytes)?;
        self.packets += 1;
        self.raw_units += u64::from(packet::series(packet).is_none());
        Ok(self.packing.push(packet, &mut self.ready)?)
    }

    /// Where the last packet stands, for a message about it.
    pub fn place(&self) -> String {
        self.reader.place()
    }

    /// The clock cycles so far, if hardware is simulated.
    pub fn cycles(&self) -> Option<u64> {
        self.packing.cycles()
    }

    /// What has been done, in words.
    pub fn summary(&self) -> String {
        format!("packed {} into {}", counted(self.packets, "packet"), counted(self.frames, "frame"))
    }
}

/// Refuses, for packets, the formats that only frames have.
pub fn check_format(format: FrameFormat) -> Result<()> {
    if matches!(format, FrameFormat::Cadu | FrameFormat::Marked) {
        bail!("the format {format} holds frames; for packets use packets, hex or kiss");
    }
    Ok(())
}
