//! Source packets of chapter 7 in and out, each with its type.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use spacefec_model::choices;
use spacefec_model::links::ch7::{Content, MOST_PACKET_BYTES, chapter_11, tmns};

use super::cut::Cuts;
use super::detect::{is_readmemh, start_of};
use super::pcap::{self, CaptureReader};
use super::{FrameFormat, FrameReader, Framing, Input, Sink, Socket, extension, readmemh};
use crate::messages::counted;

choices! {
    /// A format of the packet side.
    pub enum PacketFormat {
        /// One packet a line.
        Hex = "hex",
        /// Binary packets back to back. It can be read if their headers give their lengths.
        Frames = "frames",
        /// A capture: pcap, and as an input pcapng too.
        Pcap = "pcap",
        /// A recording of chapter 11 packets.
        Ch11 = "ch11",
        /// The bytes of `frames`, for Verilog's `$readmemh`.
        Readmemh = "readmemh",
    }
}

impl PacketFormat {
    /// The format that an output's extension names, or else `hex`. A socket takes the packets themselves.
    pub fn of(path: &Path) -> Self {
        match extension(path).as_deref() {
            _ if Socket::is_named(path) => Self::Frames,
            Some("frames") => Self::Frames,
            Some("pcap" | "pcapng" | "cap") => Self::Pcap,
            Some("ch10" | "c10" | "ch11" | "c11") => Self::Ch11,
            _ if FrameFormat::of_output(path, false) == Some(FrameFormat::Readmemh) => {
                Self::Readmemh
            }
            _ => Self::Hex,
        }
    }

    /// The same for an input, where a `.mem` file may hold a packet a line too, as the lines that
    /// [`Input::of_frames`] makes of datagrams do.
    pub fn of_input(path: &Path) -> Self {
        match Self::of(path) {
            _ if Socket::is_udp(path) => Self::Hex,
            Self::Readmemh if path.is_file() && !is_readmemh(path, &start_of(path)) => Self::Hex,
            format => format,
        }
    }
}

fn ip_length(header: &[u8]) -> Result<usize, String> {
    let field = |at: usize| usize::from(u16::from_be_bytes([header[at], header[at + 1]]));
    match header[0] >> 4 {
        4 => Ok(field(2)),
        6 => Ok(40 + field(4)),
        version => Err(format!("its IP version is {version}; give IPv4 or IPv6 packets")),
    }
}

enum Source {
    Plain(FrameReader),
    Capture(CaptureReader, Cuts),
}

/// Reads one packet at a time.
pub struct PacketReader {
    source: Source,
    /// The type of the packets, unless a capture gives another.
    content: Content,
    /// What messages call the file.
    pub name: String,
    /// The packets read so far.
    pub packets: u64,
}

impl PacketReader {
    /// A reader of packets that are `content` where the format does not say.
    pub fn new(
        input: Input,
        format: PacketFormat,
        content: Content,
        holds_fcs: bool,
    ) -> Result<Self> {
        let input = if format == PacketFormat::Readmemh { readmemh::bytes(input) } else { input };
        let name = input.name.clone();
        let content = if format == PacketFormat::Ch11 { Content::Ch11 } else { content };
        let plain = |input, format, header, length| {
            let framing = Framing::Variable { most: MOST_PACKET_BYTES, header, length };
            FrameReader::new(input, format, framing).map(Source::Plain)
        };
        let source = match (format, content) {
            (PacketFormat::Pcap, _) => {
                Ok(Source::Capture(CaptureReader::new(input.reader, holds_fcs), input.cuts))
            }
            (PacketFormat::Hex, _) => {
                FrameReader::new(input, FrameFormat::Hex, Framing::in_lines(MOST_PACKET_BYTES))
                    .map(Source::Plain)
            }
            (_, Content::Ch11) => plain(
                input,
                FrameFormat::Frames,
                chapter_11::HEADER_BYTES,
                chapter_11::packet_length,
            ),
            (_, Content::Tmns) => {
                plain(input, FrameFormat::Frames, tmns::HEADER_BYTES, tmns::message_length)
            }
            (_, Content::Ip) => plain(input, FrameFormat::Frames, 20, ip_length),
            _ => bail!(
                "{name}: {content} packets do not give their lengths, so they cannot be read back \
                 to back; use hex or pcap, or name their real type with --content"
            ),
        };
        Ok(Self { source: source?, content, name, packets: 0 })
    }

    /// Where the last packet stands, for a message about it.
    pub fn place(&self) -> String {
        match &self.source {
            Source::Plain(reader) => reader.place(),
            Source::Capture(..) => format!("{}: packet {}", self.name, self.packets),
        }
    }

    /// Replaces `packet` with the next one and gives its type, or `None` at the end.
    pub fn read(&mut self, packet: &mut Vec<u8>) -> Result<Option<Content>> {
        self.packets += 1;
        let content = match &mut self.source {
            Source::Plain(reader) => reader.read(packet)?.then_some(self.content),
            Source::Capture(reader, cuts) => {
                let read = cuts.forgive(reader.read(packet, self.content), self.packets > 1);
                if reader.others > 0 && matches!(read, Ok(None | Some(None))) {
                    let others = counted(reader.others, "packet");
                    cuts.warn(&format!(
                        "the cooked capture has {others} of other protocols than IP"
                    ));
                }
                read.with_context(|| self.place())?.flatten()
            }
        };
        self.packets -= u64::from(content.is_none());
        Ok(content)
    }
}

/// Writes packets to one file.
pub struct PacketWriter {
    output: Sink,
    format: PacketFormat,
    /// The only type that the file takes. A capture without one takes that of its first frame or datagram.
    only: Option<Content>,
    holds_fcs: bool,
    packets: u64,
}

impl PacketWriter {
    pub fn new(
        output: Sink,
        format: PacketFormat,
        only: Option<Content>,
        holds_fcs: bool,
    ) -> Result<Self> {
        let only = match (format, only) {
            (PacketFormat::Ch11, None | Some(Content::Ch11)) => Some(Content::Ch11),
            (PacketFormat::Ch11, Some(other)) => {
                bail!("a chapter 11 file cannot hold {other} packets; use pcap or hex")
            }
            _ => only,
        };
        Ok(Self { output, format, only, holds_fcs, packets: 0 })
    }

    /// Whether the file can hold a packet of this type.
    pub fn takes(&self, content: Content) -> bool {
        match self.only {
            Some(only) => only == content,
            None if self.format == PacketFormat::Pcap => {
                matches!(content, Content::Ethernet | Content::Ip)
            }
            None => true,
        }
    }

    /// Whether such a packet would lose its frame check sequence.
    pub fn strips_fcs(&self, content: Content) -> bool {
        self.format == PacketFormat::Pcap && content == Content::Ethernet && !self.holds_fcs
    }

    /// Writes a packet that the file [takes](Self::takes), `time` after the start of the stream.
    pub fn write(&mut self, packet: &[u8], content: Content, time: Duration) -> Result<()> {
        match self.format {
            PacketFormat::Hex => writeln!(self.output, "{}", hex::encode(packet))?,
            PacketFormat::Readmemh => readmemh::write(&mut self.output, packet)?,
            PacketFormat::Pcap => {
                if self.packets == 0 {
                    self.only = Some(content);
                    pcap::write_header(&mut self.output, content)?;
                }
                let strip_fcs = self.strips_fcs(content);
                pcap::write_packet(&mut self.output, packet, time, strip_fcs)?;
            }
            _ => self.output.write_all(packet)?,
        }
        self.packets += 1;
        self.output.pass_on()
    }

    /// Puts the file in place if it has a packet, and gives whether it has.
    pub fn commit(self) -> Result<bool> {
        if self.packets > 0 {
            self.output.commit()?;
        }
        Ok(self.packets > 0)
    }
}
