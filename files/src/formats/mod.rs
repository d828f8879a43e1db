//! The file formats, read and written as streams.

mod cadu;
mod codeblocks;
mod cut;
mod detect;
mod frame_writer;
mod frames;
mod hex_text;
mod input;
mod kiss;
mod live;
mod packets;
mod pcap;
mod readmemh;
mod report;
pub mod samples;
mod signs;
mod sink;
mod socket;
mod spelling;
mod storage;
mod symbol_writer;
mod symbols;
mod text;

use std::path::Path;

pub use cadu::{Cadu, Records};
pub use codeblocks::{Codeblocks, MarkedFrames};
pub use detect::{are_floats, frame_format, packet_format, start_of, symbol_format};
pub use frame_writer::{Clock, FrameWriter};
pub use frames::FrameReader;
pub use input::Input;
pub use live::{Bursts, Pause};
pub use packets::{PacketFormat, PacketReader, PacketWriter};
pub use pcap::is_capture;
pub use report::{report_line, with_details, write_report_line};
pub use signs::{Signs, Unsigned};
pub use sink::Sink;
pub use socket::{Socket, TcpOutput};
use spacefec_model::choices;
use spacefec_model::links::Link;
pub use spacefec_model::stream::Framing;
pub use storage::Storage;
pub use symbol_writer::SymbolWriter;
pub use symbols::SymbolReader;
pub use text::{as_utf8, check_plain, read_text};

choices! {
    /// A format of the frame side.
    pub enum FrameFormat {
        /// Binary frames back to back.
        Frames = "frames",
        /// One frame a line.
        Hex = "hex",
        /// KISS, each frame behind its time.
        Kiss = "kiss",
        /// SatDump's records of a telemetry link.
        Cadu = "cadu",
        /// The bytes of `frames`, for Verilog's `$readmemh`.
        Readmemh = "readmemh",
        /// Binary telemetry frames, each behind its marker. They are only read.
        Marked = "marked",
    }
}

choices! {
    /// A format of the channel side.
    pub enum SymbolFormat {
        /// Eight symbols a byte, the first in the top bit.
        Bits = "bits",
        /// The bytes of `bits`, one CADU or CLTU a line.
        Hex = "hex",
        /// One symbol a byte, in its lowest bit.
        Unpacked = "unpacked",
        /// One signed byte a symbol.
        SoftI8 = "soft-i8",
        /// One unsigned byte a symbol, above 127 for 1.
        SoftU8 = "soft-u8",
        /// One little-endian float a symbol.
        SoftF32 = "soft-f32",
        /// SatDump's records: the `bits` of the link that [`Cadu`] gives.
        Cadu = "cadu",
        /// The bytes of `bits`, for Verilog's `$readmemh`.
        Readmemh = "readmemh",
        /// The bytes of `soft-i8`, likewise.
        ReadmemhSoft = "readmemh-soft",
        /// Eight symbols a byte, the first in the lowest bit.
        BitsLsb = "bits-lsb",
        /// The bytes of `bits` as little-endian words of 16 bits.
        BitsSwap16 = "bits-swap16",
        /// The same in words of 32 bits.
        BitsSwap32 = "bits-swap32",
        /// One little-endian signed 16-bit integer a symbol.
        SoftI16 = "soft-i16",
        /// One little-endian double a symbol.
        SoftF64 = "soft-f64",
        /// Two little-endian floats a symbol, of which the second is not used.
        ComplexF32 = "complex-f32",
        /// Telemetry codeblocks back to back, without markers. They are only read.
        Codeblocks = "codeblocks",
    }
}

/// The formats that only telemetry has, and those of them that are only read.
pub const OF_TELEMETRY: [&str; 3] = ["cadu", "codeblocks", "marked"];
pub const ONLY_READ: [&str; 2] = ["codeblocks", "marked"];

/// The formats of a link's two sides where neither a flag nor the file's extension gives one.
pub fn usual_formats(link: Link) -> (FrameFormat, SymbolFormat) {
    match link {
        Link::Tm => (FrameFormat::Frames, SymbolFormat::Bits),
        Link::Tc | Link::Prox1 | Link::Ch7 => (FrameFormat::Hex, SymbolFormat::Bits),
    }
}

impl FrameFormat {
    /// The format that an extension chooses for an output, on a link with or without `cadu`.
    pub fn of_output(path: &Path, has_cadus: bool) -> Option<Self> {
        match extension(path)?.as_str() {
            "frames" => Some(Self::Frames),
            "hex" => Some(Self::Hex),
            "kiss" | "kss" => Some(Self::Kiss),
            "cadu" if has_cadus => Some(Self::Cadu),
            "mem" | "memh" | "vmem" => Some(Self::Readmemh),
            _ => None,
        }
    }

    /// The format that an extension chooses for an input. Other programs use `.kiss`, `.cadu` and
    /// `.mem` for more than one thing, so there a plain file's content has to agree.
    pub fn of_input(path: &Path, has_cadus: bool) -> Option<Self> {
        let is_sure = |format: &Self| matches!(format, Self::Frames | Self::Hex) || !path.is_file();
        Self::of_output(path, has_cadus).filter(is_sure)
    }
}

impl SymbolFormat {
    /// The format that an extension chooses for an output, on a link with or without `cadu`.
    pub fn of_output(path: &Path, has_cadus: bool) -> Option<Self> {
        match extension(path)?.as_str() {
            "bits" => Some(Self::Bits),
            "hex" => Some(Self::Hex),
            "soft" | "i8" | "s8" => Some(Self::SoftI8),
            "i16" | "s16" => Some(Self::SoftI16),
            "f32" => Some(Self::SoftF32),
            "f64" => Some(Self::SoftF64),
            "cadu" if has_cadus => Some(Self::Cadu),
            "mem" | "memh" | "vmem" => Some(Self::Readmemh),
            _ => None,
        }
    }

    /// The format that an extension chooses for an input, as in [`FrameFormat::of_input`].
    pub fn of_input(path: &Path, has_cadus: bool) -> Option<Self> {
        let is_sure =
            |format: &Self| !matches!(format, Self::Cadu | Self::Readmemh) || !path.is_file();
        Self::of_output(path, has_cadus).filter(is_sure)
    }

    /// Whether a symbol has a magnitude.
    pub fn is_soft(self) -> bool {
        !self.is_packed() && self != Self::Unpacked
    }

    /// Whether a byte holds eight symbols.
    pub fn is_packed(self) -> bool {
        use SymbolFormat::*;
        matches!(
            self,
            Bits | Hex | Cadu | Readmemh | BitsLsb | BitsSwap16 | BitsSwap32 | Codeblocks
        )
    }

    /// The bytes that belong together: those of a soft symbol, or of a word of packed ones.
    pub fn word_bytes(self) -> usize {
        match self {
            Self::BitsSwap16 | Self::SoftI16 => 2,
            Self::BitsSwap32 | Self::SoftF32 => 4,
            Self::SoftF64 | Self::ComplexF32 => 8,
            _ => 1,
        }
    }
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
