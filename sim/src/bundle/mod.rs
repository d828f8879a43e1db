//! The parts of a bundle that come from the golden model or a simulation.

mod runs;
mod stated;
mod test_bench;
mod timing;
mod vectors;

use spacefec_flow::bundle::{self, File, Manifest};
use spacefec_flow::export::Export;
use spacefec_gateware::catalogue::Entry;
use spacefec_model::options::Options;
use spacefec_model::stream::Error;
pub use timing::timing;

/// Every file that goes beside an export with these settings, defaults included.
///
/// It runs no outside tool, and the same settings always give the same bytes.
pub fn files(entry: &Entry, settings: &Options, export: &Export) -> Result<Vec<File>, Error> {
    let (manifest, timing) = (Manifest::of(export)?, timing(entry, settings)?);
    let mut files = bundle::descriptions(entry, settings, &manifest, &timing)?;
    let runs = runs::plan(entry, settings, timing.period)?;
    let vectors = vectors::Vectors::new(&manifest, &runs);
    files.push(test_bench::file(&manifest, &vectors));
    files.push(vectors.file(&manifest));
    Ok(files)
}
