//! Writes and reads the packets of [`crate::protocol`].

use spacefec_sim::Beat;

use crate::protocol::{
    BITS_A_BYTE, CRC, Layout, MOST_REPLY_BEATS, PAYLOAD_BITS, REQUEST_BITS, SEQUENCE_BITS,
};

/// More bytes than any packet to the host has.
const MOST_REPLY_BYTES: usize = 16 * MOST_REPLY_BEATS;

/// A packet to the board, as it goes on the line.
pub type RequestBytes = [u8; REQUEST_BITS / BITS_A_BYTE];

/// A packet to the board.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub restart: bool,
    pub beats: usize,
    pub last: bool,
    pub flush: bool,
    pub payload: u128,
}

impl Request {
    /// Its bytes as packet `number` of a session.
    pub fn bytes(&self, number: u64) -> RequestBytes {
        let fields = [
            (number.into(), SEQUENCE_BITS),
            (self.restart.into(), 1),
            (self.beats as u128, 4),
            (self.last.into(), 1),
            (self.flush.into(), 1),
            (self.payload, PAYLOAD_BITS),
        ];
        let spread = |(value, bits): (u128, usize)| (0..bits).map(move |bit| value >> bit & 1 == 1);
        let mut bits: Vec<bool> = fields.into_iter().flat_map(spread).collect();
        let check = remainder(&bits);
        bits.extend((0..CRC.bits).rev().map(|bit| check >> bit & 1 == 1));
        std::array::from_fn(|index| {
            let seven = number_of(&bits[index * BITS_A_BYTE..][..BITS_A_BYTE]) as u8;
            seven << 1 | u8::from(index == 0)
        })
    }
}

fn remainder(bits: &[bool]) -> u16 {
    let step = |register: u16, &bit: &bool| {
        (register << 1) ^ (u16::from((register >> 15 == 1) != bit) * CRC.polynomial as u16)
    };
    bits.iter().fold(CRC.preset as u16, step)
}

fn number_of(bits: &[bool]) -> u64 {
    bits.iter().rfold(0, |number, &bit| number << 1 | u64::from(bit))
}

/// A packet to the host whose check holds.
#[derive(Clone, Debug)]
pub struct Reply {
    pub beats: Vec<Beat>,
    /// The number of the packet that the board wants next.
    pub expected: u64,
    /// The packets with beats before this one.
    pub earlier: u64,
    /// The board has been restarted, and waits for a session to open.
    pub waiting: bool,
    /// It has no room for a packet.
    pub holding: bool,
    /// It may have dropped the expected one.
    pub missed: bool,
    /// A beat or a symbol has moved since the last reply.
    pub active: bool,
    pub fingerprint: u16,
    /// Its length on the line.
    pub bytes: usize,
}

/// Cuts the bytes from the board into packets.
#[derive(Debug)]
pub struct ReplyReader {
    layout: Layout,
    bits: Vec<bool>,
}

impl ReplyReader {
    pub fn new(layout: Layout) -> Self {
        Self { layout, bits: Vec::new() }
    }

    /// Takes a byte. If it ends a packet by starting the next, gives that, or `None` if it is damaged.
    pub fn push(&mut self, byte: u8) -> Option<Option<Reply>> {
        let ends = byte & 1 == 1 || self.bits.len() > BITS_A_BYTE * MOST_REPLY_BYTES;
        let ended = (ends && !self.bits.is_empty()).then(|| self.parse());
        if ends {
            self.bits.clear();
        }
        self.bits.extend((1..=BITS_A_BYTE).map(|bit| byte >> bit & 1 == 1));
        ended
    }

    fn parse(&self) -> Option<Reply> {
        let mut rest = &self.bits[..];
        let mut take = |bits: usize| rest.split_off(..bits).map(number_of);
        let mut beats = Vec::new();
        loop {
            let last = take(1)? == 0;
            if last && take(1)? == 0 {
                break;
            }
            let data = take(self.layout.output_bits)?.into();
            let user = if last { take(self.layout.user_bits)? } else { 0 };
            beats.push(Beat { data, last, user, keep: 0 });
        }
        let reply = Reply {
            beats,
            expected: take(SEQUENCE_BITS)?,
            earlier: take(SEQUENCE_BITS)?,
            waiting: take(1)? == 1,
            holding: take(1)? == 1,
            missed: take(1)? == 1,
            active: take(1)? == 1,
            fingerprint: take(16)? as u16,
            bytes: self.bits.len() / BITS_A_BYTE,
        };
        take(CRC.bits)?;
        let whole = rest.len() < BITS_A_BYTE && !rest.contains(&true);
        (whole && remainder(&self.bits[..self.bits.len() - rest.len()]) == 0).then_some(reply)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_is_that_of_the_catalogue_of_crcs() {
        let bits =
            b"123456789".iter().flat_map(|byte| (0..8).rev().map(move |at| byte >> at & 1 == 1));
        assert_eq!(remainder(&Vec::from_iter(bits)), 0x29B1);
    }

    #[test]
    fn a_line_without_flags_takes_no_more_memory_than_a_packet() {
        let layout = Layout { input_bits: 8, output_bits: 8, user_bits: 0, fingerprint: 0 };
        let mut reader = ReplyReader::new(layout);
        assert!((0..100_000).filter_map(|_| reader.push(0xFE)).all(|reply| reply.is_none()));
        assert!(reader.bits.len() <= BITS_A_BYTE * (MOST_REPLY_BYTES + 1));
    }
}
