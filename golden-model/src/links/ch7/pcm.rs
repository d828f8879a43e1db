//! Puts transport packets into PCM minor frames and finds them again (7.5).

use super::minor_frame::{Field, MinorFrame};
use super::{Count, Counts};
use crate::codes::crc::Crc;
use crate::symbols::Symbols;

/// The last bits on an RNRZ-L line, which each new bit is added to.
#[derive(Debug, Default)]
struct Line(u16);

impl Line {
    fn mask(&self) -> bool {
        (self.0 >> 13 ^ self.0 >> 14) & 1 == 1
    }

    fn randomize(&mut self, bit: bool) -> bool {
        let sent = bit ^ self.mask();
        self.0 = self.0 << 1 | u16::from(sent);
        sent
    }

    fn derandomize(&mut self, received: bool) -> bool {
        let bit = received ^ self.mask();
        self.0 = self.0 << 1 | u16::from(received);
        bit
    }
}

/// The CRC of a frame whose bits behind the sync pattern start with `body`.
fn check(frame: &MinorFrame, crc: &Crc, body: &Symbols) -> u32 {
    let sync_bits = if frame.crc_covers_sync { frame.sync_bits } else { 0 };
    // Zeros in front make whole bytes, and do not change a CRC that starts at zero.
    let mut covered = Symbols::default();
    covered.push_bits(0, (sync_bits + body.len()).wrapping_neg() % 8);
    covered.push_bits(frame.sync, sync_bits);
    covered.append(body);
    crc.of(covered.bytes())
}

/// Makes minor frames. Their other words and fill bits are zeros.
pub(super) struct Framer {
    frame: MinorFrame,
    crc: Option<Crc>,
    line: Line,
}

impl Framer {
    pub fn new(frame: &MinorFrame) -> Self {
        let crc = frame.crc.map(|crc| Crc::new(crc.code()));
        Self { frame: frame.clone(), crc, line: Line::default() }
    }

    pub fn push(&mut self, mut packet: &[u8], out: &mut Symbols) {
        let mut body = Symbols::default();
        for &field in &self.frame.fields {
            let bytes = if let Field::Segment(bits) = field { bits / 8 } else { 0 };
            body.push_bytes(&packet[..bytes]);
            packet = &packet[bytes..];
            (8 * bytes..field.bits()).for_each(|_| body.push(false));
        }
        if let Some(crc) = &self.crc {
            body.push_bits(check(&self.frame, crc, &body).into(), self.frame.crc_bits());
        }
        let mut whole = Symbols::default();
        whole.push_bits(self.frame.sync, self.frame.sync_bits);
        whole.append(&body);
        if self.frame.rnrz_l {
            whole = whole.iter().map(|bit| self.line.randomize(bit)).collect();
        }
        out.append(&whole);
    }
}

/// Finds minor frames at any bit offset.
///
/// The search takes the first exact sync pattern. A frame counts if its CRC holds or, without a
/// CRC, if it opens the stream or has a sync pattern one frame before or after its own.
pub(super) struct Deframer {
    frame: MinorFrame,
    crc: Option<Crc>,
    line: Line,
    /// The last bits received, and the number of all.
    window: u64,
    received: u64,
    /// The bits since the last sync pattern, while in lock.
    body: Option<Symbols>,
    confirmed: bool,
    /// A transport packet that waits for the next sync pattern.
    unconfirmed: Option<Vec<u8>>,
    gap: bool,
}

impl Deframer {
    pub fn new(frame: &MinorFrame) -> Self {
        Self {
            frame: frame.clone(),
            crc: frame.crc.map(|crc| Crc::new(crc.code())),
            line: Line::default(),
            window: 0,
            received: 0,
            body: None,
            confirmed: false,
            unconfirmed: None,
            gap: false,
        }
    }

    /// Takes eight bits, and appends each transport packet with whether one was lost before it.
    pub fn push(&mut self, byte: u8, counts: &mut Counts, out: &mut Vec<(Vec<u8>, bool)>) {
        for bit in (0..8).rev().map(|at| byte >> at & 1 == 1) {
            let bit = if self.frame.rnrz_l { self.line.derandomize(bit) } else { bit };
            self.window = self.window << 1 | u64::from(bit);
        }
        self.received += 8;
        let mut unread = 8;
        loop {
            if self.body.is_none() {
                // After a slip, the pattern may end anywhere in the byte where it was missed.
                let Some(after) = (0..8).rev().find(|&after| self.sync_errors(after) == 0) else {
                    return;
                };
                self.confirmed = self.received == (self.frame.sync_bits + after) as u64;
                (self.body, unread) = (Some(Symbols::default()), after);
            }
            if unread == 0 {
                return;
            }
            unread -= 1;
            self.follow(unread, counts, out);
        }
    }

    /// The wrong bits in a sync pattern that ends `after` bits ago.
    fn sync_errors(&self, after: usize) -> usize {
        ((self.window >> after ^ self.frame.sync) << (64 - self.frame.sync_bits)).count_ones()
            as usize
    }

    /// Takes one bit in lock.
    fn follow(&mut self, after: usize, counts: &mut Counts, out: &mut Vec<(Vec<u8>, bool)>) {
        let Some(mut body) = self.body.take() else { return };
        body.push(self.window >> after & 1 == 1);
        let length = self.frame.bits();
        if body.len() == length - self.frame.sync_bits {
            self.unconfirmed = Some(self.transport_packet(&body));
            match self.crc.as_ref().map(|crc| check(&self.frame, crc, &body) == 0) {
                Some(false) => {
                    counts.add(Count::BadFrames);
                    (self.unconfirmed, self.gap) = (None, true);
                }
                None if !self.confirmed => {}
                _ => self.release(out),
            }
        } else if body.len() == length {
            if self.sync_errors(after) > self.frame.sync_errors {
                counts.add(Count::SyncLosses);
                (self.unconfirmed, self.gap) = (None, true);
                return;
            }
            self.release(out);
            self.confirmed = true;
            body.clear();
        }
        self.body = Some(body);
    }

    fn release(&mut self, out: &mut Vec<(Vec<u8>, bool)>) {
        if let Some(packet) = self.unconfirmed.take() {
            out.push((packet, std::mem::take(&mut self.gap)));
        }
    }

    fn transport_packet(&self, body: &Symbols) -> Vec<u8> {
        let (mut packet, mut at) = (Symbols::default(), 0);
        for &field in &self.frame.fields {
            if let Field::Segment(bits) = field {
                (at..at + bits / 8 * 8).for_each(|index| packet.push(body.get(index)));
            }
            at += field.bits();
        }
        packet.bytes().to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::links::ch7::minor_frame::FrameCrc;

    #[test]
    fn rnrz_l_gives_its_known_answer() {
        let mut line = Line::default();
        let sent: Symbols = (0..64).map(|at| line.randomize(at == 0)).collect();
        assert_eq!(hex::encode(sent.bytes()), "8003000a003c0088");
    }

    #[test]
    fn the_frame_crcs_have_their_catalogued_check_values() {
        let check = |crc: FrameCrc| Crc::new(crc.code()).of(b"123456789");
        let crcs = [FrameCrc::Ansi, FrameCrc::Ccitt, FrameCrc::Crc32];
        assert_eq!(crcs.map(check), [0xFEE8, 0x31C3, 0x89A1_897F]);
    }
}
