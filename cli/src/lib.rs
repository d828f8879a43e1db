//! Open FPGA cores for spacecraft links, and the golden model that they are proven against.
//!
//! ```
//! use spacefec::{Decoder, Encoder, Link, Settings, Verdict};
//!
//! let settings = Settings::new().with("rs", 223).with("conv", "1/2");
//! let frame = [0x42; 223];
//!
//! let mut encoder = Encoder::new(Link::Tm, &settings)?;
//! let mut symbols = encoder.push(&frame)?;
//! symbols.extend(encoder.finish()?);
//!
//! let soft: Vec<f32> = symbols.iter().map(|&one| if one { 1.0 } else { -1.0 }).collect();
//! let mut decoder = Decoder::new(Link::Tm, &settings)?;
//! let mut frames = decoder.push(&soft)?;
//! frames.extend(decoder.finish()?);
//! assert_eq!((&frames[0].data[..], frames[0].verdict), (&frame[..], Verdict::Good));
//!
//! # #[cfg(feature = "program")] {
//! let export = spacefec::generate("tm-tx", &settings, None)?;
//! assert!(export.verilog.contains("module spacefec_tm_tx"));
//! # }
//! # Ok::<(), spacefec::Error>(())
//! ```
//!
//! [`keys`] gives the settings types, [`Symbol`] lets symbols be bytes or floats, and each [`Frame`]
//! has its whole report:
//!
//! ```
//! use spacefec::keys::tm::{INTERLEAVE, RS, Strength};
//! use spacefec::{Decoder, Detail, Encoder, ErrorKind, Link, Settings};
//!
//! let settings = Settings::new().set(RS, Some(Strength::E16)).set(INTERLEAVE, 2);
//! let mut encoder = Encoder::new(Link::Tm, &settings)?;
//! assert_eq!(encoder.push(&[0; 5]).unwrap_err().kind(), ErrorKind::Input);
//! let mut soft: Vec<i8> = encoder.push_as(&[0x42; 446])?;
//! soft[100] = -soft[100];
//!
//! let mut decoder = Decoder::new(Link::Tm, &settings)?;
//! assert_eq!(decoder.push_from(&[0u8, 1, 255]).unwrap_err().kind(), ErrorKind::Input);
//! let frames = std::thread::spawn(move || {
//!     Ok::<_, spacefec::Error>([decoder.push_from(&soft)?, decoder.finish()?].concat())
//! });
//! let frames = frames.join().unwrap()?;
//! assert_eq!(frames[0].detail("corrected"), Some(&Detail::Count(1)));
//! # Ok::<(), spacefec::Error>(())
//! ```
//!
//! With `default-features = false` the crate is this codec alone. The feature `program` adds the
//! command line, `generate`, `rust_hdl_core!`, and the settings that only a core takes.
//!
//! [`Link`], [`Detail`] and the enums of [`keys`] may gain variants, so give a `match` on one of them
//! a wildcard arm. What this page shows is the whole stable interface. The `spacefec-*` crates are
//! internal.

mod api;
pub mod keys;

pub use api::{Decoder, Encoder, Error, ErrorKind, Frame, Settings, Symbol};
pub use spacefec_model::links::Link;
pub use spacefec_model::setting::Key;
pub use spacefec_model::stream::{Detail, Verdict};

#[cfg(feature = "program")]
mod ber;
#[cfg(feature = "program")]
#[cfg(test)]
mod campaign;
#[cfg(feature = "program")]
mod channel;
#[cfg(feature = "program")]
mod commands;
#[cfg(feature = "program")]
mod export;
#[cfg(feature = "program")]
mod flags;
#[cfg(feature = "program")]
mod frame_layer;
#[cfg(feature = "program")]
mod identify;
#[cfg(feature = "program")]
mod links;
#[cfg(feature = "program")]
#[doc(hidden)]
pub mod rust_hdl;
#[cfg(feature = "program")]
#[doc(hidden)]
pub use commands::run_command_line;
#[cfg(feature = "program")]
pub use export::{Export, generate};
#[cfg(feature = "program")]
use spacefec_files::{formats, link_file, output, presets, progress};

#[cfg(all(doctest, feature = "program"))]
#[doc = include_str!("../../docs/guide/rust-hdl.md")]
struct RustHdlGuide;
