//! Channel symbols, packed eight to a byte.

/// A run of hard symbols, the first in the top bit of the first byte.
///
/// It also keeps where each unit ends: a CADU, a CLTU or a codeblock, as `tlast` does in a core.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols {
    bytes: Vec<u8>,
    len: usize,
    ends: Vec<usize>,
}

impl Symbols {
    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no symbol.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The symbols, with the last byte padded with zeros.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// For each unit that has ended, the number of symbols up to its end.
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// The symbol at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> bool {
        self.bytes[index / 8] & (0x80 >> (index % 8)) != 0
    }

    /// Each symbol in turn.
    pub fn iter(&self) -> impl Iterator<Item = bool> + '_ {
        (0..self.len).map(|index| self.get(index))
    }

    /// The symbols as a noiseless receiver sees them: `amplitude` for 1, its negative for 0.
    pub fn to_soft(&self, amplitude: i8) -> Vec<i8> {
        self.iter().map(|one| if one { amplitude } else { -amplitude }).collect()
    }

    /// Appends one symbol.
    pub fn push(&mut self, symbol: bool) {
        self.push_bits(symbol.into(), 1);
    }

    /// Appends the low `count` bits of `value`, up to 64, the highest first.
    pub fn push_bits(&mut self, value: u64, count: usize) {
        let mut left = count;
        while left > 0 {
            let room = 8 - self.len % 8;
            let taken = room.min(left);
            left -= taken;
            let piece = ((value >> left) as u8) << (8 - taken) >> (8 - room);
            match self.bytes.last_mut() {
                Some(last) if room < 8 => *last |= piece,
                _ => self.bytes.push(piece),
            }
            self.len += taken;
        }
    }

    /// Appends eight symbols for each byte.
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        if self.len.is_multiple_of(8) {
            self.bytes.extend_from_slice(bytes);
            self.len += 8 * bytes.len();
        } else {
            bytes.iter().for_each(|&byte| self.push_bits(byte.into(), 8));
        }
    }

    /// Appends the symbols of `other`, without its unit ends.
    pub fn append(&mut self, other: &Symbols) {
        let (whole, rest) = (other.len / 8, other.len % 8);
        self.push_bytes(&other.bytes[..whole]);
        if rest > 0 {
            self.push_bits((other.bytes[whole] >> (8 - rest)).into(), rest);
        }
    }

    /// Lets `change` rewrite the packed symbols in place; the padding stays zero.
    pub fn modify(&mut self, change: impl FnOnce(&mut [u8])) {
        change(&mut self.bytes);
        let padding = 8 * self.bytes.len() - self.len;
        if let Some(last) = self.bytes.last_mut() {
            *last &= 0xFF << padding;
        }
    }

    /// Ends a unit after the last symbol.
    pub fn end_unit(&mut self) {
        self.ends.push(self.len);
    }

    /// Removes everything and keeps the memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
        self.len = 0;
    }
}

/// Eight bits as a byte, the first highest.
#[inline(always)]
pub fn pack(bits: [bool; 8]) -> u8 {
    // The product brings the lowest bit of each byte to its place in the top byte, without a carry.
    (u64::from_le_bytes(bits.map(u8::from)).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8
}

/// Appends a one for each value that passes a test, packed. The last byte is padded with zeros.
#[inline(always)]
pub fn pack_tests<T: Copy>(values: &[T], passes: impl Fn(T) -> bool, out: &mut Vec<u8>) {
    // Testing many before packing any lets the compiler test them side by side.
    for part in values.chunks(512) {
        let mut bits = [false; 512];
        bits.iter_mut().zip(part).for_each(|(bit, &value)| *bit = passes(value));
        out.extend(bits.as_chunks().0[..part.len().div_ceil(8)].iter().map(|&byte| pack(byte)));
    }
}

impl From<&[u8]> for Symbols {
    fn from(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), len: 8 * bytes.len(), ends: Vec::new() }
    }
}

impl FromIterator<bool> for Symbols {
    fn from_iter<I: IntoIterator<Item = bool>>(symbols: I) -> Self {
        let mut packed = Self::default();
        symbols.into_iter().for_each(|symbol| packed.push(symbol));
        packed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_of_any_length_pack_from_the_top_bit() {
        let mut symbols = Symbols::default();
        symbols.push(true);
        symbols.push_bits(0xF05, 3);
        symbols.push_bytes(&[0xAB]);
        symbols.append(&[true, false, true, true, true].into_iter().collect());
        assert_eq!((symbols.bytes(), symbols.len()), (&[0xDA, 0xBB, 0x80][..], 17));
    }

    #[test]
    fn a_change_leaves_the_padding_zero() {
        let mut symbols: Symbols = [false; 12].into_iter().collect();
        symbols.modify(|bytes| bytes.fill(0xFF));
        assert_eq!(symbols.bytes(), [0xFF, 0xF0]);
    }
}
