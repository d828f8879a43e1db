//! The cyclic redundancy checks of the CCSDS frames and of IRIG 106.

/// A CRC taken top bit first, without reflection or a final inversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CrcCode {
    /// The length of the check in bits: 8 to 32, a multiple of 8.
    pub bits: usize,
    /// The generator polynomial without its highest term.
    pub polynomial: u32,
    /// The register before the first bit.
    pub preset: u32,
}

/// The Frame Error Control Field of TM, AOS and TC transfer frames: x^16 + x^12 + x^5 + 1.
pub const FECF: CrcCode = CrcCode { bits: 16, polynomial: 0x1021, preset: 0xFFFF };

/// CRC-16-ANSI of IRIG 106 chapter 4, 4.3.3: x^16 + x^15 + x^2 + 1.
pub const ANSI_16: CrcCode = CrcCode { bits: 16, polynomial: 0x8005, preset: 0 };

/// Computes one [`CrcCode`], a byte at a time.
#[derive(Clone, Debug)]
pub struct Crc {
    code: CrcCode,
    /// What each top byte adds, with the register kept at the top of the word.
    table: [u32; 256],
}

impl Crc {
    /// Prepares the table of `code`.
    pub const fn new(code: CrcCode) -> Self {
        let polynomial = code.polynomial << (32 - code.bits);
        let mut table = [0; 256];
        let mut step = 0;
        while step < 256 * 8 {
            let byte = step / 8;
            let register = if step % 8 == 0 { (byte as u32) << 24 } else { table[byte] };
            table[byte] = (register << 1) ^ (polynomial * (register >> 31));
            step += 1;
        }
        Self { code, table }
    }

    /// The check of `data`.
    pub fn of(&self, data: &[u8]) -> u32 {
        self.remainder(data.iter().copied())
    }

    /// The reflected check of `data`: each byte enters low bit first, and the result is mirrored.
    pub fn reflected(&self, data: &[u8]) -> u32 {
        let remainder = self.remainder(data.iter().map(|byte| byte.reverse_bits()));
        remainder.reverse_bits() >> (32 - self.code.bits)
    }

    fn remainder(&self, data: impl Iterator<Item = u8>) -> u32 {
        let unused = 32 - self.code.bits;
        let step = |register: u32, byte: u8| {
            (register << 8) ^ self.table[usize::from((register >> 24) as u8 ^ byte)]
        };
        data.fold(self.code.preset << unused, step) >> unused
    }

    /// Whether `frame` ends with the check of the bytes before it.
    pub fn holds(&self, frame: &[u8]) -> bool {
        frame.len() >= self.code.bits / 8 && self.of(frame) == 0
    }

    /// Overwrites the end of `frame`, which must have room for it, with the check of the rest.
    pub fn seal(&self, frame: &mut [u8]) {
        let (data, field) = frame.split_at_mut(frame.len() - self.code.bits / 8);
        field.copy_from_slice(&self.of(data).to_be_bytes()[4 - field.len()..]);
    }
}

/// The calculator of [`FECF`].
pub static FRAME_CRC: Crc = Crc::new(FECF);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_crc_has_its_catalogued_check_value() {
        assert_eq!(FRAME_CRC.of(b"123456789"), 0x29B1);
    }

    #[test]
    fn both_variants_of_the_ansi_crc_have_their_catalogued_check_values() {
        let crc = Crc::new(ANSI_16);
        assert_eq!((crc.of(b"123456789"), crc.reflected(b"123456789")), (0xFEE8, 0xBB3D));
    }

    #[test]
    fn a_sealed_frame_holds_until_any_bit_changes() {
        let mut frame = *b"123456789..";
        FRAME_CRC.seal(&mut frame);
        assert!(frame.ends_with(&[0x29, 0xB1]) && FRAME_CRC.holds(&frame));
        for bit in 0..8 * frame.len() {
            let mut damaged = frame;
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(!FRAME_CRC.holds(&damaged));
        }
    }
}
