//! The systematic encoder.

use super::ring::Polynomial;
use super::{Generator, LdpcCode};
use crate::symbols::Symbols;

/// Multiplies a message by the generator circulants.
#[derive(Clone, Debug)]
pub struct Encoder {
    code: LdpcCode,
    generator: Generator,
}

impl Encoder {
    /// An encoder for `code`.
    pub fn new(code: LdpcCode) -> Self {
        Self { code, generator: Generator::new(code) }
    }

    /// Appends the codeword as it is sent: the message, then the parity without the punctured
    /// bits, then the padding.
    ///
    /// # Panics
    /// If `message` does not hold k/8 bytes.
    pub fn encode(&self, message: &[u8], out: &mut Symbols) {
        let code = self.code;
        assert_eq!(message.len(), code.message_bytes(), "the bytes of a {code} message");
        let size = code.circulant_size();
        let mut blocks = vec![Polynomial::zero(size); self.generator.rows()];
        for index in 0..code.message_bits() {
            let position = code.fill_bits() + index;
            blocks[position / size]
                .add_term(position % size, message[index / 8] << (index % 8) >= 0x80);
        }

        out.push_bytes(message);
        for column in 0..self.generator.columns() {
            let mut parity = Polynomial::zero(size);
            for (block, row) in blocks.iter().zip(&self.generator.circulants) {
                parity.add_product(block, &row[column]);
            }
            parity.append_to(out);
        }
        out.push_bits(0, code.padding_bits());
    }
}
