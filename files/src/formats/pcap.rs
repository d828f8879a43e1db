//! Packet captures: pcap and pcapng in, pcap out.

use std::io::{self, BufReader, Read, Write};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype, PcapError, PcapNGOption, nom};
use spacefec_model::links::ch7::Content;
use spacefec_model::links::ch7::fcs;

use super::cut::Cut;

const FCS_BYTES: usize = 4;
/// The shortest Ethernet frame before its check sequence (figure 7-10).
const SHORTEST_FRAME: usize = 60;
/// The longest packet that Wireshark reads.
const SNAP_LENGTH: usize = 262_144;
/// The longest block that Wireshark reads.
const MOST_RECORD_BYTES: usize = 16 << 20;
/// The longest record of an IP packet. One that claims more than is left is damage, and no cut.
const MOST_CUT_BYTES: usize = 66_000;
const USER0: Linktype = Linktype(147);
/// IPv4 and IPv6, as a cooked header names them.
const IP_PROTOCOLS: [[u8; 2]; 2] = [[0x08, 0x00], [0x86, 0xDD]];
/// Above a pcap file's link type: the frames end with a check sequence of two 16-bit words.
const HAS_FCS: i32 = 0x2400_0000;

const PCAPNG_MAGIC: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
/// The options `if_fcslen` and `epb_flags`, and the bits of the latter that give the same length.
const IF_FCSLEN: u16 = 13;
const EPB_FLAGS: u16 = 2;
const FLAGS_FCS_LENGTH: u32 = 0xF << 5;

const UNSOUND: &str = "it is no sound pcap or pcapng file; unpack it, or name its real format";

/// What a capture says of the packets from one place.
#[derive(Clone, Copy)]
struct Interface {
    link_type: Linktype,
    has_fcs: bool,
}

struct Packet {
    interface: u32,
    data: Vec<u8>,
    /// Its length on the wire.
    length: u32,
    /// Whether it has a check sequence whatever its interface says.
    has_fcs: bool,
}

impl Packet {
    fn record(interface: u32, data: &[u8], length: u32, has_fcs: bool) -> Record {
        Record::Packet(Self { interface, data: data.to_vec(), length, has_fcs })
    }
}

/// How the records that follow a header are written.
#[derive(Clone, Copy)]
struct Layout {
    parse: fn(&[u8], bool) -> Parsed,
    is_big_endian: bool,
}

/// One piece of either kind of file.
enum Record {
    /// In pcap it describes the only interface too.
    Header(Layout, Option<Interface>),
    Interface(Interface),
    Packet(Packet),
    Other,
}

/// A record, or else the bytes that it still lacks if it can be one.
type Parsed = Result<Record, Option<usize>>;

fn lack(error: nom::Err<PcapError<&[u8]>>) -> Option<usize> {
    match error {
        nom::Err::Incomplete(nom::Needed::Size(bytes)) => Some(bytes.get()),
        _ => None,
    }
}

fn first_header(bytes: &[u8], _: bool) -> Parsed {
    if bytes.starts_with(&PCAPNG_MAGIC) {
        return pcapng_block(bytes, false);
    }
    let (_, header) = pcap_parser::parse_pcap_header(bytes).map_err(lack)?;
    if header.is_modified_format() {
        return Err(None);
    }
    let Linktype(field) = header.network;
    let interface =
        Interface { link_type: Linktype(field & 0xFFFF), has_fcs: field & HAS_FCS == HAS_FCS };
    let layout = Layout { parse: pcap_packet, is_big_endian: header.is_bigendian() };
    Ok(Record::Header(layout, Some(interface)))
}

fn pcap_packet(bytes: &[u8], is_big_endian: bool) -> Parsed {
    use pcap_parser::{parse_pcap_frame, parse_pcap_frame_be};
    let parse = if is_big_endian { parse_pcap_frame_be } else { parse_pcap_frame };
    let (_, packet) = parse(bytes).map_err(lack)?;
    Ok(Packet::record(0, packet.data, packet.origlen, false))
}

fn pcapng_block(bytes: &[u8], is_big_endian: bool) -> Parsed {
    use pcap_parser::{parse_block_be, parse_block_le};
    let parse = if is_big_endian { parse_block_be } else { parse_block_le };
    let word = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
    let has_bits = |options: &[PcapNGOption], code: u16, mask: &[u8]| {
        let found = options.iter().find(|option| option.code.0 == code);
        found.is_some_and(|option| option.value.iter().zip(mask).any(|(a, b)| a & b != 0))
    };
    Ok(match parse(bytes).map_err(lack)?.1 {
        Block::SectionHeader(header) => {
            Record::Header(Layout { parse: pcapng_block, is_big_endian: header.big_endian() }, None)
        }
        Block::InterfaceDescription(block) => Record::Interface(Interface {
            link_type: block.linktype,
            has_fcs: has_bits(&block.options, IF_FCSLEN, &[0xFF]),
        }),
        Block::EnhancedPacket(block) => {
            let has_fcs = has_bits(&block.options, EPB_FLAGS, &word(FLAGS_FCS_LENGTH));
            Packet::record(block.if_id, block.packet_data(), block.origlen, has_fcs)
        }
        Block::SimplePacket(block) => Packet::record(0, block.packet_data(), block.origlen, false),
        // The obsolete packet block is an enhanced one whose interface has only two bytes.
        Block::Unknown(_) if bytes.starts_with(&word(2)) => {
            let [first, second] = [bytes[8], bytes[9]];
            let interface =
                if is_big_endian { [0, 0, first, second] } else { [first, second, 0, 0] };
            let enhanced = [&word(6), &bytes[4..8], &interface, &bytes[12..]].concat();
            pcapng_block(&enhanced, is_big_endian).map_err(|_| None)?
        }
        _ => Record::Other,
    })
}

/// Whether a file that begins with `start` is a capture.
pub fn is_capture(start: &[u8]) -> bool {
    first_header(start, false).is_ok()
}

/// Reads one captured packet at a time.
pub struct CaptureReader {
    reader: BufReader<Box<dyn Read>>,
    layout: Layout,
    interfaces: Vec<Interface>,
    /// Whether Ethernet frames hold their check sequence even if the file does not say so.
    holds_fcs: bool,
    /// The packets of a cooked capture that were left out because they are not IP.
    pub others: u64,
}

impl CaptureReader {
    pub fn new(reader: Box<dyn Read>, holds_fcs: bool) -> Self {
        let layout = Layout { parse: first_header, is_big_endian: false };
        let reader = BufReader::with_capacity(1 << 16, reader);
        Self { reader, layout, interfaces: Vec::new(), holds_fcs, others: 0 }
    }

    /// Replaces `packet` with the next one and gives its type, which is `own` for a user link type.
    pub fn read(&mut self, packet: &mut Vec<u8>, own: Content) -> Result<Option<Content>> {
        loop {
            match self.record()? {
                None => return Ok(None),
                Some(Record::Header(layout, interface)) => {
                    (self.layout, self.interfaces) = (layout, Vec::from_iter(interface));
                }
                Some(Record::Interface(interface)) => self.interfaces.push(interface),
                Some(Record::Packet(captured)) => {
                    if let Some(content) = self.unwrap(captured, packet, own)? {
                        return Ok(Some(content));
                    }
                }
                Some(Record::Other) => {}
            }
        }
    }

    /// Replaces `packet` with what is sent of a captured one and gives its type, if anything is.
    fn unwrap(
        &mut self,
        Packet { interface, data, length, has_fcs }: Packet,
        packet: &mut Vec<u8>,
        own: Content,
    ) -> Result<Option<Content>> {
        let interface = self.interfaces.get(interface as usize).copied();
        let interface =
            interface.context("its interface is not described; save the capture again")?;
        if data.len() < length as usize {
            let found = data.len();
            bail!("only {found} of its {length} bytes were captured; capture whole packets (-s 0)");
        }
        *packet = data;
        let content = match interface.link_type {
            Linktype::ETHERNET => Content::Ethernet,
            Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => Content::Ip,
            USER0 => own,
            // The link's own header is gone, and the one in its place gives the protocol.
            Linktype::LINUX_SLL | Linktype::LINUX_SLL2 => {
                let (bytes, at) =
                    if interface.link_type == Linktype::LINUX_SLL { (16, 14) } else { (20, 0) };
                ensure!(packet.len() > bytes, "it ends within its cooked header; repair it");
                if !IP_PROTOCOLS.contains(&[packet[at], packet[at + 1]]) {
                    self.others += 1;
                    return Ok(None);
                }
                packet.drain(..bytes);
                Content::Ip
            }
            other => {
                bail!("its link type is {other}; capture Ethernet, raw IP or Linux's `any`")
            }
        };
        let has_fcs = has_fcs || interface.has_fcs || self.holds_fcs;
        if interface.link_type == Linktype::ETHERNET && !has_fcs {
            // A sending host captures a frame before its adapter pads it.
            packet.resize(packet.len().max(SHORTEST_FRAME), 0);
            packet.extend(fcs(packet));
        }
        Ok(Some(content))
    }

    /// Reads no further than the next record, so that none waits for a later one in a pipe.
    fn record(&mut self) -> Result<Option<Record>> {
        /// A parser asks for the fields of a head, the body and the tail, and then has all.
        const MOST_REQUESTS: usize = 16;
        let mut bytes = Vec::new();
        for _ in 0..MOST_REQUESTS {
            let lacking = match (self.layout.parse)(&bytes, self.layout.is_big_endian) {
                Ok(record) => return Ok(Some(record)),
                Err(Some(lacking)) if bytes.len() + lacking <= MOST_RECORD_BYTES => lacking,
                Err(_) => break,
            };
            let claimed = bytes.len() + lacking;
            if self.reader.by_ref().take(lacking as u64).read_to_end(&mut bytes)? < lacking {
                if claimed > MOST_CUT_BYTES {
                    bail!("a record claims {claimed} bytes, which is more than is left; repair it");
                }
                let cut =
                    Cut(format!("the capture is cut off {} bytes into a record", bytes.len()));
                return if bytes.is_empty() { Ok(None) } else { Err(cut.into()) };
            }
        }
        bail!(UNSOUND)
    }
}

fn write_words(out: &mut impl Write, words: &[u32]) -> io::Result<()> {
    words.iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))
}

/// Starts a capture of packets of this type: version 2.4, with times in microseconds.
pub fn write_header(out: &mut impl Write, content: Content) -> io::Result<()> {
    let Linktype(link_type) = match content {
        Content::Ethernet => Linktype::ETHERNET,
        Content::Ip => Linktype::RAW,
        _ => USER0,
    };
    write_words(out, &[0xA1B2_C3D4, 0x0004_0002, 0, 0, SNAP_LENGTH as u32, link_type as u32])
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
    let length = packet.len() as u32;
    write_words(out, &[time.as_secs() as u32, time.subsec_micros(), length, length])?;
    Ok(out.write_all(packet)?)
}
