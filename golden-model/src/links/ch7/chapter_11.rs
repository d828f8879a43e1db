//! Chapter 11 packets as source packets (7.2.2.4). Their header is little-endian.

use crate::codes::golay;

/// The length of the header, as a packet and as a source packet.
pub const HEADER_BYTES: usize = 24;
/// The start of every packet.
pub const SYNC: [u8; 2] = [0x25, 0xEB];
/// The bytes of the header that travel as Golay words.
const PROTECTED_BYTES: usize = 12;
/// The data length travels modulo this.
const LENGTH_MODULUS: usize = 1 << 19;

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The sum of `bytes` taken `unit` at a time.
fn sum(bytes: &[u8], unit: usize) -> usize {
    bytes.chunks(unit).map(number).fold(0, usize::wrapping_add)
}

fn store(field: &mut [u8], number: usize) {
    field.copy_from_slice(&number.to_le_bytes()[..field.len()]);
}

fn header_checksum_holds(header: &[u8]) -> bool {
    sum(&header[..22], 2) & 0xFFFF == number(&header[22..24])
}

/// The lengths of the secondary header and of the data checksum, which the flags give.
fn extras(header: &[u8]) -> (usize, usize) {
    (if header[14] & 0x80 == 0 { 0 } else { 12 }, [0, 1, 2, 4][usize::from(header[14] & 3)])
}

/// The length of the packet that starts with this header, or why it is no header.
pub fn packet_length(header: &[u8]) -> Result<usize, String> {
    if header.len() < HEADER_BYTES || header[..2] != SYNC {
        return Err("it does not start with a chapter 11 header (25 EB, then 22 bytes); \
                    give chapter 11 packets, or name their real type"
            .to_owned());
    }
    if !header_checksum_holds(header) {
        return Err("its header checksum is wrong; repair or remove the packet".to_owned());
    }
    let (secondary, checksum) = extras(header);
    let (length, data) = (number(&header[4..8]), number(&header[8..12]));
    if length < HEADER_BYTES + secondary + data + checksum {
        return Err(format!(
            "its header puts {data} bytes of data in a packet of {length}; repair or remove the packet"
        ));
    }
    Ok(length)
}

/// Composes the source packet of a well-formed packet (7.2.2.4.1).
///
/// The checksums are adjusted for the fill that is cut, so one that was wrong stays wrong.
pub fn to_source_packet(packet: &[u8]) -> Vec<u8> {
    let (secondary, checksum) = extras(packet);
    let data = number(&packet[8..12]);
    let fill = packet.len() - HEADER_BYTES - secondary - data - checksum;
    let trailer = secondary + fill % 4 + checksum;
    let (length, checksum_at) = (HEADER_BYTES + data + trailer, packet.len() - checksum);

    let mut source = [&packet[..length - checksum], &packet[checksum_at..]].concat();
    store(&mut source[4..8], length);
    let change = sum(&source[4..8], 2).wrapping_sub(sum(&packet[4..8], 2));
    store(&mut source[22..24], number(&packet[22..24]).wrapping_add(change));
    let cut = sum(&packet[length - checksum..checksum_at], checksum.max(1));
    store(&mut source[length - checksum..], number(&packet[checksum_at..]).wrapping_sub(cut));

    let (channel, lengths) = (number(&packet[2..4]), (trailer << 19) | (data % LENGTH_MODULUS));
    let words = [channel >> 12, channel, lengths >> 12, lengths];
    source[..PROTECTED_BYTES].copy_from_slice(&words.map(|w| golay::to_bytes(w as u16)).concat());
    source
}

/// Turns a source packet back into a packet (7.2.2.4.2), and gives whether its header is sound.
pub fn restore(packet: &mut [u8]) -> bool {
    if packet.len() < HEADER_BYTES {
        return false;
    }
    let words = [0, 3, 6, 9].map(|at| golay::from_bytes(&packet[at..]));
    let pair = |at: usize| usize::from(words[at].word) << 12 | usize::from(words[at + 1].word);
    let (length, trailer) = (packet.len(), pair(2) >> 19);
    let data = (length - HEADER_BYTES).checked_sub(trailer);
    packet[..2].copy_from_slice(&SYNC);
    store(&mut packet[2..4], pair(0));
    store(&mut packet[4..8], length);
    store(&mut packet[8..12], data.unwrap_or(0));
    words.iter().all(|word| word.errors.is_some())
        && data.is_some_and(|data| data % LENGTH_MODULUS == pair(2) % LENGTH_MODULUS)
        && header_checksum_holds(packet)
}
