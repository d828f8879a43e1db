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
mod registers;
mod runs;
mod soc;
mod templates;
mod test_bench;
mod timing;
mod vectors;

use export::Export;
pub use manifest::{File, MARK};
use manifest::{Manifest, Port};
use spacefec_gateware::catalogue::Spec;
use spacefec_model::stream::Error;
pub use timing::{Clock, Speed, speed};

/// Every file that goes beside the export of a core.
///
/// It runs no outside tool, and the same settings always give the same bytes.
pub fn files(spec: &Spec, export: &Export) -> Result<Vec<File>, Error> {
    let (manifest, speed) = (Manifest::of(export)?, speed(spec)?);
    let mut files = vec![datasheet::file(spec, &manifest, &speed)];
    files.push(fusesoc::file(spec.entry(), &manifest));
    files.extend(templates::files(&manifest));
    files.extend(wrappers(export)?);
    files.extend(constraints::files(&manifest));
    files.extend(spec.registers().iter().flat_map(|map| registers::files(&manifest, map)));
    let runs = runs::plan(spec, speed.stated.period)?;
    let vectors = vectors::Vectors::new(&manifest, &runs);
    files.push(test_bench::file(&manifest, &vectors));
    files.push(vectors.file(&manifest));
    Ok(files)
}

/// Of those files, the Amaranth component and the LiteX core, which need no simulation.
pub fn wrappers(export: &Export) -> Result<[File; 2], Error> {
    Ok(soc::files(&Manifest::of(export)?))
}
