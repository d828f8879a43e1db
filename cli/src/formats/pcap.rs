//! Packet captures: pcap and pcapng in, pcap out.

use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use pcap_file::pcap::{PcapHeader, PcapReader};
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionOption;
use pcap_file::pcapng::{Block, PcapNgReader};
use pcap_file::{DataLink, Endianness, PcapError};
use spacefec_model::links::ch7::Content;

const FCS_BYTES: usize = 4;
/// The longest packet that Wireshark reads.
const SNAP_LENGTH: usize = 262_144;
const PCAPNG_MAGIC: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
/// Above a pcap file's link type: the frames end with a check sequence of two 16-bit words.
const HAS_FCS: u32 = 0x2400_0000;

fn fcs(frame: &[u8]) -> [u8; FCS_BYTES] {
    crc32fast::hash(frame).to_le_bytes()
}

/// Whether an Ethernet frame ends with its frame check sequence.
pub fn fcs_holds(frame: &[u8]) -> bool {
    frame.split_last_chunk().is_some_and(|(body, check)| !body.is_empty() && fcs(body) == *check)
}

enum Source {
    Pcap(PcapReader<Box<dyn Read>>),
    PcapNg(PcapNgReader<Box<dyn Read>>),
}

/// Reads one captured packet at a time.
pub struct CaptureReader {
    source: Source,
    /// Whether Ethernet frames hold their check sequence even if the file does not say so.
    holds_fcs: bool,
}

fn unreadable(error: PcapError) -> anyhow::Error {
    match error {
        PcapError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("the capture is cut off here; `editcap IN OUT` keeps its whole packets")
        }
        PcapError::IoError(error) => error.into(),
        error => anyhow!(
            "it is no sound pcap or pcapng file ({error}); unpack it, or name its real format"
        ),
    }
}

impl CaptureReader {
    pub fn new(mut reader: Box<dyn Read>, holds_fcs: bool) -> Result<Self> {
        let mut magic = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut magic)?;
        let is_pcapng = magic == PCAPNG_MAGIC;
        let whole: Box<dyn Read> = Box::new(Cursor::new(magic).chain(reader));
        let source = match is_pcapng {
            true => PcapNgReader::new(whole).map(Source::PcapNg),
            false => PcapReader::new(whole).map(Source::Pcap),
        };
        Ok(Self { source: source.map_err(unreadable)?, holds_fcs })
    }

    /// Replaces `packet` with the next one and gives its type, which is `own` for a user link type.
    pub fn read(&mut self, packet: &mut Vec<u8>, own: Content) -> Result<Option<Content>> {
        let Some((link_type, length, has_fcs)) = self.record(packet)? else { return Ok(None) };
        if packet.len() < length {
            let found = packet.len();
            bail!("only {found} of its {length} bytes were captured; capture whole packets (-s 0)");
        }
        let content = match link_type {
            DataLink::ETHERNET => Content::Ethernet,
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => Content::Ip,
            DataLink::USER0 => own,
            other => bail!(
                "its link type is {other:?}; capture Ethernet or raw IP, on one named interface"
            ),
        };
        if link_type == DataLink::ETHERNET && !has_fcs && !self.holds_fcs {
            packet.extend(fcs(packet));
        }
        Ok(Some(content))
    }

    /// The next record's link type, its length on the wire, and whether the file gives it an FCS.
    fn record(&mut self, packet: &mut Vec<u8>) -> Result<Option<(DataLink, usize, bool)>> {
        let reader = match &mut self.source {
            Source::PcapNg(reader) => reader,
            Source::Pcap(reader) => {
                let field = u32::from(reader.header().datalink);
                let record = reader.next_raw_packet().transpose().map_err(unreadable)?;
                return Ok(record.map(|record| {
                    *packet = record.data.into_owned();
                    ((field & 0xFFFF).into(), record.orig_len as usize, field & HAS_FCS == HAS_FCS)
                }));
            }
        };
        while let Some(block) = reader.next_block().transpose().map_err(unreadable)? {
            let (interface, length, data) = match block {
                Block::EnhancedPacket(block) => {
                    (block.interface_id, block.original_len, block.data)
                }
                Block::Packet(block) => (block.interface_id.into(), block.original_len, block.data),
                Block::SimplePacket(block) => (0, block.original_len, block.data),
                _ => continue,
            };
            *packet = data.into_owned();
            packet.truncate(length as usize);
            let Some(interface) = reader.interfaces().get(interface as usize) else {
                bail!("its interface is not described; save the capture again");
            };
            let has_fcs = interface
                .options
                .iter()
                .any(|option| matches!(option, InterfaceDescriptionOption::IfFcsLen(1..)));
            return Ok(Some((interface.linktype, length as usize, has_fcs)));
        }
        Ok(None)
    }
}

fn unwritable(error: PcapError) -> io::Error {
    match error {
        PcapError::IoError(error) => error,
        error => io::Error::other(error),
    }
}

/// Starts a capture of packets of this type.
pub fn write_header(out: &mut impl Write, content: Content) -> io::Result<()> {
    let datalink = match content {
        Content::Ethernet => DataLink::ETHERNET,
        Content::Ip => DataLink::RAW,
        _ => DataLink::USER0,
    };
    let (snaplen, endianness) = (SNAP_LENGTH as u32, Endianness::Little);
    let header = PcapHeader { datalink, snaplen, endianness, ..PcapHeader::default() };
    header.write_to(out).map(drop).map_err(unwritable)
}

/// Writes one packet, without its last four bytes if `strip_fcs`.
pub fn write_packet(
    out: &mut impl Write,
    packet: &[u8],
    time: Duration,
    strip_fcs: bool,
) -> Result<()> {
    let packet = &packet[..packet.len().saturating_sub(if strip_fcs { FCS_BYTES } else { 0 })];
    if packet.len() > SNAP_LENGTH {
        let found = packet.len();
        bail!(
            "a packet has {found} bytes, and pcap holds {SNAP_LENGTH}; write hex or frames instead"
        );
    }
    let fields =
        [time.as_secs() as u32, time.subsec_micros(), packet.len() as u32, packet.len() as u32];
    out.write_all(fields.map(u32::to_le_bytes).as_flattened())?;
    Ok(out.write_all(packet)?)
}
