//! Puts transport packets into PCM minor frames and finds them again (7.5).

mod deframer;
mod search;

pub(super) use deframer::{Deframer, Delivery};

use super::minor_frame::{Field, MinorFrame};
use crate::codes::crc::Crc;
use crate::codes::nrz_m;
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
    nrz: Option<nrz_m::Encoder>,
}

impl Framer {
    pub fn new(frame: &MinorFrame) -> Self {
        let crc = frame.crc.map(|crc| Crc::new(crc.code()));
        let nrz = frame.nrz.map(nrz_m::Encoder::new);
        Self { frame: frame.clone(), crc, line: Line::default(), nrz }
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
        if let Some(nrz) = &mut self.nrz {
            whole = whole.iter().map(|bit| nrz.encode_bit(bit)).collect();
        }
        out.append(&whole);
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
