//! Transfer frames in a CLTU: several into one, and back out by their length fields (6.6.2).
//!
//! This is the data link layer's work, so it wraps an end of the link on any engine and is in no core.

use super::{Coding, Settings, cltu};
use crate::codes::crc::FRAME_CRC;
use crate::codes::randomizer::Randomizer;
use crate::frame_layer::{tc, uslp};
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Setting};
use crate::stream::{Detail, Error, Frame, Receiver, Transmitter, Verdict};
use crate::symbols::Symbols;

/// The length of a TC transfer frame's primary header (CCSDS 232.0-B).
pub const HEADER_BYTES: usize = 5;

/// `--frames-per-cltu`.
pub const FRAMES_PER_CLTU: Key<usize> =
    Key::new("frames-per-cltu", "Frames, or lines, that are sent in one CLTU").or("1");
/// `--split-frames`.
pub const SPLIT_FRAMES: Key<bool> =
    Key::new("split-frames", "Cut each CLTU into frames by their length fields, and drop the fill");
/// `--fecf`.
pub const FECF: Key<bool> = Key::new("fecf", "Frames end with a CRC-16, which is checked");

/// The flags that [`FrameSettings::new`] reads for the receiving end.
pub const RECEIVING_SETTINGS: &[Setting] = &[
    SPLIT_FRAMES.setting,
    FECF.about("Frames end with a CRC-16, which is checked; implies --split-frames").setting,
];

/// The length that the frame at the start of `bytes` gives itself, once the field has arrived.
pub fn frame_length(bytes: &[u8]) -> Option<usize> {
    if uslp::is_version(*bytes.first()?) { uslp::length(bytes) } else { tc::length(bytes) }
}

/// For a reader of frames back to back: that length, or a USLP header's while the field is to come.
pub fn length_so_far(header: &[u8]) -> Result<usize, String> {
    Ok(frame_length(header).unwrap_or(uslp::HEADER_BYTES))
}

/// How frames go into CLTUs and come out of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameSettings {
    link: Settings,
    frames_per_cltu: usize,
    split: bool,
    fecf: bool,
}

impl FrameSettings {
    /// Checks the options of both ends, and ignores others.
    pub fn new(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let fecf = FECF.read(options)?;
        Ok(Self {
            link: *link,
            frames_per_cltu: FRAMES_PER_CLTU.within(1..=link.max_data_bytes()).read(options)?,
            split: SPLIT_FRAMES.read(options)? || fecf,
            fecf,
        })
    }

    /// Whether a frame's last two bytes are its Frame Error Control Field.
    pub fn fecf(&self) -> bool {
        self.fecf
    }

    /// A transmitter that takes frames, around one that takes the data of whole CLTUs.
    pub fn transmitter(self, cltus: Box<dyn Transmitter>) -> Box<dyn Transmitter> {
        Box::new(Joiner { framing: self, cltus, data: Vec::new(), frames: 0 })
    }

    /// A receiver that delivers frames if these settings split them, around one that delivers CLTUs.
    pub fn receiver(self, cltus: Box<dyn Receiver>) -> Box<dyn Receiver> {
        if !self.split {
            return cltus;
        }
        let mut fill = vec![cltu::FILL; self.link.max_data_bytes()];
        if let (Coding::Bch(_), Some(sequence)) = (self.link.coding(), self.link.randomizer()) {
            Randomizer::new(sequence, fill.len()).apply(&mut fill);
        }
        Box::new(Splitter { framing: self, cltus, derandomized_fill: fill })
    }
}

struct Joiner {
    framing: FrameSettings,
    cltus: Box<dyn Transmitter>,
    data: Vec<u8>,
    frames: usize,
}

impl Joiner {
    fn send(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.frames = 0;
        self.cltus.push(&std::mem::take(&mut self.data), out)
    }
}

impl Transmitter for Joiner {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.data.extend_from_slice(frame);
        self.frames += 1;
        self.framing.link.check_data(&self.data).inspect_err(|_| {
            self.data.truncate(self.data.len() - frame.len());
            self.frames -= 1;
        })?;
        if self.frames == self.framing.frames_per_cltu { self.send(out) } else { Ok(()) }
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        if self.frames > 0 {
            self.send(out)?;
        }
        self.cltus.finish(out)
    }

    fn cycles(&self) -> Option<u64> {
        self.cltus.cycles()
    }
}

struct Splitter {
    framing: FrameSettings,
    cltus: Box<dyn Receiver>,
    /// What fill that was sent plain has become at each place in a CLTU (7.2.2).
    derandomized_fill: Vec<u8>,
}

impl Splitter {
    /// Appends a CLTU's frames. What is left, if it is neither fill nor a whole frame, is a bad one.
    fn split(&self, cltu: &Frame, out: &mut Vec<Frame>) {
        let shortest = HEADER_BYTES + 1 + if self.framing.fecf { 2 } else { 0 };
        let mut offset = 0;
        while !self.is_fill(&cltu.data, offset) {
            let rest = &cltu.data[offset..];
            let (data, fault) = match frame_length(rest) {
                Some(length) if length < shortest => (rest, Some("length")),
                Some(length) if length <= rest.len() => {
                    let frame = &rest[..length];
                    (frame, (self.framing.fecf && !FRAME_CRC.holds(frame)).then_some("crc"))
                }
                _ => (rest, Some("truncated")),
            };
            let mut details = cltu.details.clone();
            details.push(("offset", Detail::Count(offset as u64)));
            details.extend(fault.map(|fault| ("fault", Detail::Word(fault))));
            let verdict = match fault {
                Some(_) => Verdict::Bad,
                None if self.framing.fecf => Verdict::Good,
                None => Verdict::Unchecked,
            };
            out.push(Frame { data: data.to_vec(), verdict, position: cltu.position, details });
            offset += data.len();
        }
    }

    /// Fill is known by its pattern: six derandomized octets of it can look like a frame (7.2.2).
    fn is_fill(&self, data: &[u8], offset: usize) -> bool {
        let rest = &data[offset..];
        rest.len() < self.framing.link.coding().information_bytes()
            && (rest.iter().all(|&byte| byte == cltu::FILL)
                || self.derandomized_fill[offset..].starts_with(rest))
    }
}

impl Receiver for Splitter {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut cltus = Vec::new();
        self.cltus.push(symbols, &mut cltus)?;
        cltus.iter().for_each(|cltu| self.split(cltu, out));
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut cltus = Vec::new();
        self.cltus.finish(&mut cltus)?;
        cltus.iter().for_each(|cltu| self.split(cltu, out));
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        self.cltus.cycles()
    }
}
