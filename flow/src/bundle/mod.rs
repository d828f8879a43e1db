//! What `generate` writes beside a core's Verilog, for an integrator without Rust.
//!
//! All of it follows from the export's manifest. `spacefec-sim` adds what takes the golden model or
//! a simulation: the test bench, and the [`Timing`] that the datasheet gives.

mod constraints;
mod datasheet;
mod diagram;
mod fusesoc;
mod ground_station;
mod manifest;
mod templates;
mod timing;

pub use manifest::{Manifest, Port};
use spacefec_gateware::catalogue::Entry;
use spacefec_model::options::Options;
use spacefec_model::stream::Error;
pub use timing::{Clock, Latency, Timing};

/// What the head of every file of a bundle says, and no file of the user's.
pub const MARK: &str = "Made by spacefec";

/// One file of a bundle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Its place in the folder, with forward slashes. It holds the module's name.
    pub path: String,
    /// Its content.
    pub text: String,
}

/// The files that describe a core with these settings, defaults included.
pub fn descriptions(
    entry: &Entry,
    settings: &Options,
    manifest: &Manifest,
    timing: &Timing,
) -> Result<Vec<File>, Error> {
    let mut files = vec![datasheet::file(entry, settings, manifest, timing)?];
    files.push(fusesoc::file(entry, manifest));
    files.extend(templates::files(manifest));
    files.extend(constraints::files(manifest));
    Ok(files)
}
