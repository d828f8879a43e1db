//! The LDPC codes (CCSDS 131.0-B section 7, CCSDS 231.0-B).

mod decoder;
mod encoder;
mod entries;
mod standalone;

pub use decoder::LdpcDecoder;
pub use encoder::LdpcEncoder;
pub use entries::{CORES, code, code_options, decoder_settings};
