//! The LDPC codes of CCSDS 131.0-B section 7 (AR4JA and C2) and CCSDS 231.0-B (telecommand).
//!
//! ```
//! use spacefec_model::codes::ldpc::{Decoder, DecoderSettings, Encoder, LdpcCode};
//! use spacefec_model::symbols::Symbols;
//!
//! let mut codeword = Symbols::default();
//! Encoder::new(LdpcCode::Tc128).encode(b"spacefec", &mut codeword);
//! let mut soft = codeword.to_soft(32);
//! soft[5] = -soft[5];
//!
//! let mut message = Vec::new();
//! let outcome = Decoder::new(DecoderSettings::new(LdpcCode::Tc128)).decode(&soft, &mut message);
//! assert!(outcome.ok);
//! assert_eq!(message, b"spacefec");
//! ```

mod checks;
mod code;
mod decoder;
mod encoder;
mod fixed_point;
mod generator;
pub mod min_sum;
pub mod quantization;
mod ring;
mod settings;
pub mod sum_product;
mod tables;

pub use checks::{Circulant, ParityChecks};
pub use code::{Ar4jaLength, Ar4jaRate, LdpcCode};
pub use decoder::{Decoder, Outcome};
pub use encoder::{Encoder, Parity};
pub use generator::Generator;
pub use settings::{
    DecoderSettings, ITERATIONS, LANES, SETTINGS, SOFT_BITS, asks_for_fixed_point, read_lanes,
};
