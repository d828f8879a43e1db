//! The Communications Link Control Word (CCSDS 232.0-B, 4.2), in which a FARM reports.

use std::fmt;

/// A CLCW of COP-1. It prints as eight hexadecimal digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clcw {
    /// Three bits of the mission's.
    pub status: u8,
    /// The uplink's virtual channel.
    pub channel: usize,
    /// No RF is available.
    pub no_rf: bool,
    /// There is no bit lock.
    pub no_bit_lock: bool,
    /// The FARM takes no sequence-controlled frame until an Unlock.
    pub lockout: bool,
    /// It has no free buffer.
    pub wait: bool,
    /// It asks for the frames from `expected` on again.
    pub retransmit: bool,
    /// The expedited frames and control commands that it has taken, modulo 4.
    pub farm_b: u8,
    /// V(R): the sequence number that it expects next.
    pub expected: u8,
}

impl Clcw {
    /// Reads an Operational Control Field, if it is a CLCW of COP-1.
    pub fn parse(word: u32) -> Option<Self> {
        let [first, second, flags, expected] = word.to_be_bytes();
        (first & 0xE3 == 1).then_some(Self {
            status: first >> 2,
            channel: usize::from(second >> 2),
            no_rf: flags & 0x80 != 0,
            no_bit_lock: flags & 0x40 != 0,
            lockout: flags & 0x20 != 0,
            wait: flags & 0x10 != 0,
            retransmit: flags & 0x08 != 0,
            farm_b: flags >> 1 & 3,
            expected,
        })
    }

    /// The word as it is sent.
    pub fn word(&self) -> u32 {
        let flags = [self.no_rf, self.no_bit_lock, self.lockout, self.wait, self.retransmit];
        let flags = flags.into_iter().fold(0, |bits, flag| bits << 1 | u8::from(flag));
        let (first, second) = ((self.status & 7) << 2 | 1, (self.channel as u8) << 2);
        u32::from_be_bytes([first, second, flags << 3 | (self.farm_b & 3) << 1, self.expected])
    }
}

impl fmt::Display for Clcw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.word())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_word_that_hera_sent_is_read_and_printed() {
        let clcw = Clcw { channel: 1, lockout: true, farm_b: 1, ..Clcw::default() };
        assert_eq!(Clcw::parse(0x0104_2200), Some(clcw));
        assert_eq!(clcw.to_string(), "01042200");
        assert_eq!(Clcw::parse(0x1DFC_FEFF).unwrap().word(), 0x1DFC_FEFF);
        assert_eq!(Clcw::parse(0x8104_2200), None);
    }
}
