//! What ships: all that `generate` writes, for an integrator without Rust.
//!
//! This crate is internal: the stable interface is the `spacefec` crate.

pub mod conformance;
mod constraints;
mod datasheet;
mod diagram;
pub mod export;
mod fusesoc;
mod ground_station;
mod manifest;
mod runs;
mod stated;
mod templates;
mod test_bench;
mod timing;
mod vectors;

use export::Export;
pub use manifest::{File, MARK};
use manifest::{Manifest, Port};
use spacefec_gateware::catalogue::Entry;
use spacefec_model::options::Options;
use spacefec_model::stream::Error;
pub use timing::{Clock, Latency, Timing, timing};

/// Every file that goes beside an export with these settings, defaults included.
///
/// It runs no outside tool, and the same settings always give the same bytes.
pub fn files(entry: &Entry, settings: &Options, export: &Export) -> Result<Vec<File>, Error> {
    let (manifest, timing) = (Manifest::of(export)?, timing(entry, settings)?);
    let mut files = vec![datasheet::file(entry, settings, &manifest, &timing)?];
    files.push(fusesoc::file(entry, &manifest));
    files.extend(templates::files(&manifest));
    files.extend(constraints::files(&manifest));
    let runs = runs::plan(entry, settings, timing.period)?;
    let vectors = vectors::Vectors::new(&manifest, &runs);
    files.push(test_bench::file(&manifest, &vectors));
    files.push(vectors.file(&manifest));
    Ok(files)
}
