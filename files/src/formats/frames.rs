//! Frames in.

use std::collections::BTreeSet;
use std::io::{BufReader, Read};

use anyhow::{Context, Result, bail};
use spacefec_model::stream::Framing;

use super::cut::{Cut, Cuts};
use super::hex_text::{HexText, Token};
use super::{FrameFormat, Input, kiss, readmemh};

enum Source {
    Binary(BufReader<Box<dyn Read>>),
    Kiss(kiss::Reader),
    Hex(HexText),
}

/// Reads one frame at a time.
pub struct FrameReader {
    source: Source,
    framing: Framing,
    name: String,
    /// What messages call a frame.
    noun: &'static str,
    cuts: Cuts,
    frames: u64,
    bytes: u64,
    /// The bytes that whole frames have started with.
    first_bytes: BTreeSet<u8>,
    /// The length of the longest frame so far.
    longest: usize,
}

impl FrameReader {
    /// A reader. A file that cannot be a whole number of frames is refused before any is read.
    /// Records must have passed through [`Cadu::frames`](super::Cadu::frames) or
    /// [`MarkedFrames::frames`](super::MarkedFrames::frames).
    pub fn new(input: Input, format: FrameFormat, framing: Framing) -> Result<Self> {
        if let (FrameFormat::Frames, Framing::Fixed(length), Some(total)) =
            (format, framing, input.length)
        {
            check_whole_frames(total, length).with_context(|| input.name.clone())?;
        }
        let (name, cuts) = (input.name.clone(), input.cuts.clone());
        let binary = |input: Input| Source::Binary(BufReader::with_capacity(1 << 16, input.reader));
        let source = match format {
            FrameFormat::Frames | FrameFormat::Cadu | FrameFormat::Marked => binary(input),
            FrameFormat::Readmemh => binary(readmemh::bytes(input)),
            FrameFormat::Kiss => Source::Kiss(kiss::Reader::new(input.reader)),
            FrameFormat::Hex => Source::Hex(HexText::new(input.reader)),
        };
        Ok(Self {
            source,
            framing,
            name,
            noun: "frame",
            cuts,
            frames: 0,
            bytes: 0,
            first_bytes: BTreeSet::new(),
            longest: 0,
        })
    }

    /// This reader for units of another name.
    #[must_use]
    pub fn of(self, noun: &'static str) -> Self {
        Self { noun, ..self }
    }

    /// Where the last frame stands, for a message about it.
    pub fn place(&self) -> String {
        match &self.source {
            Source::Binary(_) | Source::Kiss(_) => {
                format!("{}: {} {}", self.name, self.noun, self.frames)
            }
            Source::Hex(text) => format!("{}: line {}", self.name, text.line()),
        }
    }

    /// Replaces `frame` with the next one, or gives `false` at the end.
    pub fn read(&mut self, frame: &mut Vec<u8>) -> Result<bool> {
        frame.clear();
        self.frames += 1;
        let read = match &mut self.source {
            Source::Binary(reader) => {
                read_binary(reader, self.framing, (self.noun, self.bytes), &self.cuts, frame)
            }
            Source::Kiss(reader) => reader.read(self.framing.most(), frame),
            Source::Hex(text) => read_line(text, self.framing, self.bytes > 0, &self.cuts, frame),
        };
        let may_be_cut = read.is_err() && self.bytes > 0 && self.may_be_cut(frame);
        if self.cuts.forgive(read, may_be_cut).with_context(|| self.name.clone())?.is_none() {
            frame.clear();
        }
        self.bytes += frame.len() as u64;
        self.longest = self.longest.max(frame.len());
        self.first_bytes.extend(frame.first());
        Ok(!frame.is_empty())
    }

    /// Whether an unfinished last `frame` shows a cut, and not a mistake that must not be sent.
    fn may_be_cut(&self, frame: &[u8]) -> bool {
        let is_evident = match (&self.source, self.framing) {
            // A wrong length field swallows later frames, or makes the next seem to start anywhere.
            (Source::Binary(_), _) => {
                frame.len() < self.longest
                    && frame.first().is_some_and(|b| self.first_bytes.contains(b))
            }
            (Source::Hex(_), Framing::Variable { .. }) => false,
            _ => true,
        };
        is_evident || self.cuts.is_by_signal()
    }
}

fn check_whole_frames(total: u64, length: usize) -> Result<()> {
    match total % length as u64 {
        0 => Ok(()),
        over => bail!(
            "it has {total} bytes, which is not a whole number of frames of {length} bytes \
             ({over} are left over); correct --frame-bytes, or give --input-format hex if it is text"
        ),
    }
}

fn read_binary(
    reader: &mut impl Read,
    framing: Framing,
    (noun, offset): (&str, u64),
    cuts: &Cuts,
    frame: &mut Vec<u8>,
) -> Result<()> {
    let mut fill = |frame: &mut Vec<u8>, length: usize| {
        reader.take(length.saturating_sub(frame.len()) as u64).read_to_end(frame)
    };
    let cut = |wanted: usize, found: usize| {
        Cut(format!("the {noun} at byte {offset} needs {wanted} bytes, and only {found} are left"))
    };
    match framing {
        Framing::Fixed(length) => {
            // Nothing else tells a cut from frames of another length.
            if (1..length).contains(&fill(frame, length)?) && cuts.is_by_signal() {
                bail!(cut(length, frame.len()));
            }
            check_whole_frames(offset + frame.len() as u64, length)
        }
        Framing::Variable { most, header, length } => {
            if fill(frame, header)? == 0 {
                return Ok(());
            }
            let mut wanted = header;
            while frame.len() == wanted {
                wanted = match length(frame) {
                    Ok(wanted) if wanted == frame.len() => return Ok(()),
                    Ok(wanted) if (frame.len()..=most).contains(&wanted) => wanted,
                    Ok(wanted) => bail!(
                        "the {noun} at byte {offset} gives its length as {wanted}, and this link takes \
                         {} to {most} bytes; correct it, or give --input-format hex if the file is text",
                        frame.len()
                    ),
                    Err(cause) => bail!("the {noun} at byte {offset}: {cause}"),
                };
                fill(frame, wanted)?;
            }
            bail!(cut(wanted, frame.len()))
        }
    }
}

/// Reads the next line that has a byte. One that is too long is refused before its end.
fn read_line(
    text: &mut HexText,
    framing: Framing,
    follows_whole: bool,
    cuts: &Cuts,
    frame: &mut Vec<u8>,
) -> Result<()> {
    /// How far a long line is followed, so that the message can give its length.
    const COUNTED_BEYOND: usize = 1 << 20;
    let most = framing.most();
    let is_cut = |found: usize| match framing {
        Framing::Fixed(length) => follows_whole && found < length,
        Framing::Variable { .. } => cuts.is_by_signal(),
    };
    loop {
        match text.token()? {
            Token::Byte(_) if frame.len() == most + COUNTED_BEYOND => bail!(
                "line {}: it has more than {} bytes, and a frame at most {most}; write one frame a line",
                text.line(),
                frame.len()
            ),
            Token::Byte(byte) => frame.push(byte),
            Token::EndOfLine if frame.is_empty() => {}
            Token::EndOfFile if !frame.is_empty() && is_cut(frame.len()) => {
                bail!(Cut(format!("line {} is cut off after {} bytes", text.line(), frame.len())))
            }
            Token::EndOfLine | Token::EndOfFile => return Ok(()),
        }
    }
}
