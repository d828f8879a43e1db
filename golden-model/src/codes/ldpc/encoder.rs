//! The systematic encoder.

use std::fmt::Debug;
use std::sync::Arc;

use super::ring::Polynomial;
use super::{Generator, LdpcCode};
use crate::symbols::Symbols;

/// The product of a message and the generator circulants.
pub trait Parity: Debug + Send + Sync {
    /// Appends the parity of a message, without the punctured bits.
    fn append(&self, message: &[u8], out: &mut Symbols);
}

/// Turns messages into codewords.
#[derive(Clone, Debug)]
pub struct Encoder {
    code: LdpcCode,
    parity: Arc<dyn Parity>,
}

impl Encoder {
    /// An encoder for `code`.
    pub fn new(code: LdpcCode) -> Self {
        Self::with(code, Arc::new(Products { code, generator: Generator::new(code) }))
    }

    /// The same, with another way to multiply.
    pub fn with(code: LdpcCode, parity: Arc<dyn Parity>) -> Self {
        Self { code, parity }
    }

    /// Appends the codeword as it is sent: the message, then the parity without the punctured
    /// bits, then the padding.
    ///
    /// # Panics
    /// If `message` does not hold k/8 bytes.
    pub fn encode(&self, message: &[u8], out: &mut Symbols) {
        let code = self.code;
        assert_eq!(message.len(), code.message_bytes(), "the bytes of a {code} message");
        out.push_bytes(message);
        self.parity.append(message, out);
        out.push_bits(0, code.padding_bits());
    }
}

#[derive(Debug)]
struct Products {
    code: LdpcCode,
    generator: Generator,
}

impl Parity for Products {
    fn append(&self, message: &[u8], out: &mut Symbols) {
        let (code, size) = (self.code, self.code.circulant_size());
        let mut blocks = vec![Polynomial::zero(size); self.generator.rows()];
        for index in 0..code.message_bits() {
            let position = code.fill_bits() + index;
            blocks[position / size]
                .add_term(position % size, message[index / 8] << (index % 8) >= 0x80);
        }
        for column in 0..self.generator.columns() {
            let mut parity = Polynomial::zero(size);
            for (block, row) in blocks.iter().zip(&self.generator.circulants) {
                parity.add_product(block, &row[column]);
            }
            parity.append_to(out);
        }
    }
}
