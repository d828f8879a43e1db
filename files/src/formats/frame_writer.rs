//! Frames out.

use std::io::Write;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use spacefec_model::stream::Frame;

use super::{Cadu, FrameFormat, Sink, kiss, readmemh};

/// What gives a frame its time.
#[derive(Clone, Copy)]
pub enum Clock {
    /// The moment at which it is written.
    Wall,
    /// The position of its marker, in a recording with so many symbols a second.
    Recording { start: SystemTime, symbol_rate: f64 },
}

impl Clock {
    /// Milliseconds since 1970.
    fn time_of(self, frame: &Frame) -> u64 {
        let time = match self {
            Self::Wall => SystemTime::now(),
            Self::Recording { start, symbol_rate } => {
                start + Duration::from_secs_f64(frame.position as f64 / symbol_rate)
            }
        };
        let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
        ((since.as_micros() + 500) / 1000) as u64
    }
}

/// Writes frames to one output, and hands each on at once.
pub struct FrameWriter {
    sink: Sink,
    format: FrameFormat,
    clock: Clock,
    cadu: Option<Cadu>,
    has_written: bool,
}

impl FrameWriter {
    pub fn new(sink: Sink, format: FrameFormat, clock: Clock, cadu: Option<Cadu>) -> Self {
        Self { sink, format, clock, cadu, has_written: false }
    }

    pub fn write(&mut self, frame: &Frame) -> Result<()> {
        let (out, data) = (&mut self.sink, &frame.data);
        match self.format {
            FrameFormat::Frames | FrameFormat::Marked => out.write_all(data)?,
            FrameFormat::Hex => writeln!(out, "{}", hex::encode(data))?,
            FrameFormat::Kiss => kiss::write(out, data, self.clock.time_of(frame))?,
            FrameFormat::Readmemh => readmemh::write(out, data)?,
            FrameFormat::Cadu => {
                let cadu = self.cadu.as_mut().context("only telemetry has the format cadu")?;
                out.write_all(&cadu.record(frame)?)?;
            }
        }
        self.has_written = true;
        out.pass_on()
    }

    /// Puts a file in place, unless it would be empty.
    pub fn commit(self) -> Result<()> {
        if self.has_written { self.sink.commit() } else { Ok(()) }
    }
}
