//! What a file is when it is no recording of channel symbols.

use std::io::Read;
use std::path::Path;

use spacefec_identify::describe_records;
use spacefec_model::links::ch7::chapter_11;

use crate::formats::{
    FrameFormat, FrameReader, Framing, Input, SymbolFormat, as_utf8, is_capture, symbol_format,
};

/// The lines or KISS records that are looked at.
const MOST_RECORDS: usize = 64;

/// Something other than a recording.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Capture,
    Chapter10,
    Text,
    /// With what they are.
    Frames(String),
}

impl Kind {
    /// What a file that begins with `start` plainly is.
    fn evident(start: &[u8]) -> Option<Self> {
        match start {
            _ if is_capture(start) => Some(Self::Capture),
            _ if chapter_11::packet_length(start).is_ok() => Some(Self::Chapter10),
            _ => is_prose(start).then_some(Self::Text),
        }
    }

    /// What a file is in which no link was proven, if that shows.
    pub fn of(start: &[u8]) -> Option<Self> {
        let joined = |format: FrameFormat| {
            let input = Input::of_bytes("", start.to_vec());
            let mut reader =
                FrameReader::new(input, format, Framing::in_lines(start.len())).ok()?;
            let (mut frame, mut all) = (Vec::new(), Vec::new());
            while reader.read(&mut frame).unwrap_or(false) && all.len() < MOST_RECORDS {
                all.push(frame.clone());
            }
            describe_records(&all.concat()).map(|records| format!("{records}, as {format}"))
        };
        let frames = || {
            let stored = || [FrameFormat::Hex, FrameFormat::Kiss].into_iter().find_map(joined);
            describe_records(start).or_else(stored).map(Self::Frames)
        };
        Self::evident(start).or_else(frames)
    }

    /// Its name in JSON.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Capture => "capture",
            Self::Chapter10 => "chapter-10",
            Self::Text => "text",
            Self::Frames(_) => "frames",
        }
    }

    /// A sentence about the file called `name`.
    pub fn describe(&self, name: &str) -> String {
        let (what, advice) = match self {
            Self::Capture => (
                "is a packet capture",
                "`encode ch7` sends its packets; if they carry symbols, extract those first",
            ),
            Self::Chapter10 => (
                "is a chapter 10 file",
                "`encode ch7` sends its packets; to decode one of its channels, export that first",
            ),
            Self::Text => ("is text", "symbols are read from text only as hex, or as 0 and 1"),
            Self::Frames(frames) => (&*format!("holds {frames}"), "they are decoded already"),
        };
        format!("{name} {what}, and no recording of channel symbols: {advice}")
    }
}

/// Whether a file is text that spells no symbols. A log may be in any encoding, so only control
/// characters count against it; soft bytes of one magnitude have too few values.
fn is_prose(start: &[u8]) -> bool {
    let mut text = Vec::new();
    // Reading from memory cannot fail.
    let _ = as_utf8(start).read_to_end(&mut text);
    let is_plain = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let controls = text.iter().filter(|byte| byte.is_ascii() && !is_plain(byte)).count();
    let values = (0..=u8::MAX).filter(|value| text.contains(value)).count();
    let spelt = symbol_format(Path::new(""), start);
    values > 4
        && 256 * controls <= text.len()
        && 8 * text.iter().filter(is_plain).count() >= 7 * text.len()
        && !matches!(spelt, Some(SymbolFormat::Hex | SymbolFormat::Unpacked))
}
