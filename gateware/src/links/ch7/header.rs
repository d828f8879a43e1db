//! The headers of encapsulation packets (7.2.1), transport packets (7.3) and chapter 11 packets.

use spacefec_hdl::prelude::*;

/// What a packet holds, by its type code.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub enum PacketType {
    Fill,
    Application,
    TestCounter,
    Chapter11,
    Ethernet,
    Ip,
    Tmns,
    Reserved,
}

/// The first Golay word of an encapsulation packet. The second is the rest of the length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct PacketWord {
    pub length_high: Word<4>,
    /// The fragment flags: whether it is a first or a last fragment, and whether it follows one.
    pub outer: bool,
    pub continued: bool,
    pub content: Word<4>,
    pub reserved: bool,
    pub has_crc: bool,
}

/// The Golay word of a transport packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct TransportWord {
    /// The bytes before the first ordinary packet that starts in it, or all ones.
    pub offset: Word<11>,
    /// Whether it starts with low-latency packets.
    pub has_chain: bool,
}

/// The first 16 bytes of a chapter 11 packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Chapter11Header {
    pub sync: Word<16>,
    pub channel: Word<16>,
    pub packet_length: Word<32>,
    pub data_length: Word<32>,
    pub version: Word<8>,
    pub sequence: Word<8>,
    /// The data checksum has 0, 1, 2 or 4 bytes.
    pub checksum: Word<2>,
    pub other_flags: Word<5>,
    pub has_secondary_header: bool,
    pub data_type: Word<8>,
}

#[test]
fn the_type_codes_are_those_of_the_model() {
    use PacketType::*;
    use spacefec_model::links::ch7::Content;
    let codes = [Content::TestCounter, Content::Ch11, Content::Tmns].map(Content::code);
    assert_eq!(codes, [TestCounter, Chapter11, Tmns].map(|content| content as u8));
}
