//! The file formats, read and written as streams.

mod cadu;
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
mod sink;
mod spelling;
mod symbol_writer;
mod symbols;
mod text;

use std::path::Path;

pub use cadu::{Cadu, Records};
pub use detect::{frame_format, start_of, symbol_format};
pub use frame_writer::{Clock, FrameWriter};
pub use frames::FrameReader;
pub use input::Input;
pub use live::{Bursts, Pause};
pub use packets::{PacketFormat, PacketReader, PacketWriter};
pub use report::write_report_line;
pub use sink::Sink;
use spacefec_model::choices;
pub use spacefec_model::stream::Framing;
pub use symbol_writer::SymbolWriter;
pub use symbols::SymbolReader;
use text::as_utf8;
pub use text::{check_plain, read_text};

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
            "f32" => Some(Self::SoftF32),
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
        matches!(self, Self::SoftI8 | Self::SoftU8 | Self::SoftF32 | Self::ReadmemhSoft)
    }
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
