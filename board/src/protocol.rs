//! The packets on the serial line, which the gateware and the host both follow.
//!
//! Each byte holds a flag in bit 0, set in a packet's first byte only, and seven bits of the
//! packet. Fields go low bit first. A packet ends with the CRC-16 of the CCSDS frames over all its
//! bits, top bit first. So neither side needs a byte register, an escape or a length.
//!
//! ```text
//! to the board   sequence:7 restart:1 beats:4 last:1 flush:1 payload:96 CRC:16
//! to the host    { 1 beat | 0 1 beat tuser }  0 0 status:34 CRC:16, zeros to the byte's end
//! ```
//!
//! The concatenated receiver leaves no block RAM, and the Cu has no RTS or CTS. So the board keeps
//! one packet in flip-flops, and the host does the rest.
//!
//! - **To the board** go numbered packets of 18 bytes, each with 96 bits of beats and a CRC-16. The
//!   host sends up to 100 ahead. The board drops one that is damaged or finds no room, and all that
//!   follow; the host goes back to it once there is room. Nothing unchecked reaches the core.
//! - **To the host** go numbered packets with a CRC-16, without pause: up to 64 beats, and the
//!   board's status. They cannot be sent again, so losing one with beats fails the run.
//! - A run starts by resetting the core, whatever an earlier one left. It ends when nothing has
//!   moved on the board for longer than the core can be silent with work.

use spacefec_model::codes::crc::{CrcCode, FECF};

/// Part of every fingerprint, so that a host refuses a bitstream with other packets.
pub const VERSION: u32 = 1;
/// The check of every packet.
pub const CRC: CrcCode = FECF;
/// The bits of a packet in each byte.
pub const BITS_A_BYTE: usize = 7;
/// The clocks of a byte on the line, in bit times: start, eight bits, stop.
pub const BYTE_TIMES: usize = 10;
/// The width of sequence numbers, in both directions.
pub const SEQUENCE_BITS: usize = 7;
/// The sequence number and the restart bit.
pub const HEAD_BITS: usize = SEQUENCE_BITS + 1;
/// The number of beats, `tlast` and `flush`; those two belong to the final beat.
pub const CONTROL_BITS: usize = 6;
/// Beats, the first lowest. A packet of no beats opens a session: it holds the step of the symbol
/// clock in 32 bits, and above it whether the core's output goes to the host.
pub const PAYLOAD_BITS: usize = 96;
/// A whole packet to the board.
pub const REQUEST_BITS: usize = HEAD_BITS + CONTROL_BITS + PAYLOAD_BITS + CRC.bits;
/// The most beats in a packet to the host; a power of two.
pub const MOST_REPLY_BEATS: usize = 64;
/// The sequence number that the board expects, its count of earlier packets with beats, the flags
/// waiting, holding, missed and active, and the fingerprint.
pub const STATUS_BITS: usize = 2 * SEQUENCE_BITS + 4 + 16;

/// What the packets of one design hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The width of `s_axis_tdata`.
    pub input_bits: usize,
    /// The width of `m_axis_tdata`.
    pub output_bits: usize,
    /// The bits of `m_axis_tuser` that go to the host with `tlast`.
    pub user_bits: usize,
    /// A hash of the core's name and settings.
    pub fingerprint: u16,
}

impl Layout {
    /// The most beats in a packet to the board.
    pub fn beats_a_request(&self) -> usize {
        PAYLOAD_BITS / self.input_bits.max(8)
    }

    /// About the most symbols a second that a line of this rate brings back from a transmitter.
    pub fn echo_rate(&self, baud: u64) -> u64 {
        let bits = MOST_REPLY_BEATS * (1 + self.output_bits) + 2 + STATUS_BITS + CRC.bits;
        let times = bits.div_ceil(BITS_A_BYTE) * BYTE_TIMES;
        baud * (MOST_REPLY_BEATS * self.output_bits) as u64 / times as u64
    }

    /// The bits of an output beat in a packet to the host, without its prefix.
    pub fn reply_bits(&self, last: bool) -> usize {
        self.output_bits + if last { self.user_bits } else { 0 }
    }
}
