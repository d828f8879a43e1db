//! `spacefec.identify`.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use spacefec_files::formats::{Socket, SymbolFormat};
use spacefec_files::recording::{MOST_STRETCHES, Recording, report};
use spacefec_model::options::{Choice, either};

use crate::errors::{NotFoundError, illegal, refused};
use crate::{from_json, symbols};

/// What messages and the report's command call an array.
const ARRAY: &str = "ARRAY";

/// Finds the link and the settings of a recording, which is a file or an array of symbols, and
/// gives the object of `spacefec identify --json`.
#[pyfunction]
#[pyo3(signature = (recording, *, input_format = None, whole = false))]
pub fn identify<'py>(
    recording: &Bound<'py, PyAny>,
    input_format: Option<&str>,
    whole: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let py = recording.py();
    let unknown = || illegal(format!("--input-format takes {}", either(SymbolFormat::WORDS)));
    let stated = input_format.map(|word| SymbolFormat::named(word).ok_or_else(unknown));
    let mut stated = stated.transpose()?;
    let (path, bytes) = match recording.extract::<PathBuf>() {
        Ok(path) => (plain_file(path)?, None),
        Err(_) => {
            let (array, format) = symbols::bytes_of(recording)?;
            // Unsigned bytes may be bits, packed or not, or soft symbols: the search tries each.
            stated = stated.or(format.is_soft().then_some(format));
            (ARRAY.into(), Some(array.as_slice()?.to_vec()))
        }
    };
    let search = || {
        let mut recording = match bytes {
            Some(bytes) => Recording::in_memory(bytes, &path, stated)?,
            None => Recording::open(&path, stated)?,
        };
        let outcome = recording.search((!whole).then_some(MOST_STRETCHES))?;
        let failure = report::failure(&outcome, &path, recording.start(), whole);
        anyhow::Ok((report::json(&outcome, &path), failure))
    };
    let (report, failure) = py.detach(search).map_err(refused)?;
    let report = from_json(py, &report)?;
    let Some(failure) = failure else { return Ok(report) };
    let error = NotFoundError::new_err(failure);
    error.value(py).setattr("report", report)?;
    Err(error)
}

/// Refuses a live input, for which the command line takes over the process's signals.
fn plain_file(path: PathBuf) -> PyResult<PathBuf> {
    let is_special = path.exists() && !path.is_file() && !path.is_dir();
    if is_special || path == Path::new("-") || Socket::is_named(&path) {
        let name = path.display();
        return Err(refused(format!(
            "{name} is no plain file; read it into an array, and give that"
        )));
    }
    Ok(path)
}
