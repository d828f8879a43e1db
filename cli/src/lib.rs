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
//! let export = spacefec::generate("tm-tx", &settings, None)?;
//! assert!(export.verilog.contains("module spacefec_tm_tx"));
//! # Ok::<(), spacefec::Error>(())
//! ```
//!
//! What this page shows is the whole stable interface. The `spacefec-*` crates are internal.

mod api;
mod ber;
#[cfg(test)]
mod campaign;
mod channel;
mod commands;
mod flags;
mod formats;
mod identify;
mod link_file;
mod links;
mod output;
mod presets;
mod progress;
mod signals;
mod strict;

pub use api::{Decoder, Encoder, Error, Export, Frame, Link, Settings, Verdict, generate};

#[doc(hidden)]
pub use commands::run_command_line;
