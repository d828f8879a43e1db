//! Chapter 24 TmNS messages as source packets (7.2.2.7). Their header is big-endian.

use crate::codes::golay;

/// The length of a message's header.
pub const HEADER_BYTES: usize = 24;
/// How much longer a source packet is than its message.
pub const GROWTH: usize = 12;

fn field(bytes: &[u8]) -> u32 {
    u32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

/// The length of the message that starts with this header, or why it is no header.
pub fn message_length(header: &[u8]) -> Result<usize, String> {
    if header.len() < HEADER_BYTES {
        return Err(format!(
            "it is shorter than the {HEADER_BYTES} bytes of a TmNS header; \
             give TmNS messages, or name their real type"
        ));
    }
    Ok(field(&header[12..]) as usize)
}

/// Composes the source packet of a well-formed message (figures 7-15 and 7-16).
pub fn to_source_packet(message: &[u8]) -> Vec<u8> {
    let (first, id, length) = (field(message), field(&message[4..]), field(&message[12..]));
    let (version_and_options, kind, flags) = (first >> 24, first >> 16 & 15, first & 0xFFFF);
    let words = [
        version_and_options << 4 | flags & 15,
        flags >> 4,
        id >> 24,
        id >> 12,
        id,
        kind << 8 | length >> 24,
        length >> 12,
        length,
    ];
    let protected = words.map(|word| golay::to_bytes(word as u16)).concat();
    [&protected, &message[8..12], &message[16..]].concat()
}

/// Turns a source packet back into a message, and gives whether its header is sound.
pub fn restore(packet: &mut Vec<u8>) -> bool {
    if packet.len() < HEADER_BYTES + GROWTH {
        return false;
    }
    let decoded: [golay::Decoded; 8] =
        std::array::from_fn(|at| golay::from_bytes(&packet[3 * at..]));
    let words = decoded.map(|decoded| u32::from(decoded.word));
    let first = words[0] >> 4 << 24 | words[5] >> 8 << 16 | words[1] << 4 | words[0] & 15;
    let [id, length] = [2, 5].map(|at| words[at] << 24 | words[at + 1] << 12 | words[at + 2]);
    let header = [first, id, field(&packet[24..]), length].map(u32::to_be_bytes).concat();
    packet.splice(..28, header);
    decoded.iter().all(|word| word.errors.is_some()) && length as usize == packet.len()
}
