//! `spacefec.Frame`.

use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use spacefec_files::formats::report_line;
use spacefec_model::options::Choice;
use spacefec_model::stream;

use crate::from_json;

/// A received frame. Each field of its `report` is an attribute too.
#[pyclass(frozen, eq, module = "spacefec")]
#[derive(PartialEq)]
pub struct Frame {
    /// Its place in the stream, counted from 0 with the bad frames.
    pub number: u64,
    /// The frames that would have fitted between the last sound one and this.
    pub lost: u64,
    pub frame: stream::Frame,
}

#[pymethods]
impl Frame {
    /// Its bytes.
    #[getter]
    fn data(&self) -> &[u8] {
        &self.frame.data
    }

    /// "good", "unchecked" or, with `keep_bad`, "bad".
    #[getter]
    fn status(&self) -> &'static str {
        self.frame.verdict.word()
    }

    /// The index in the input of the first symbol of its marker.
    #[getter]
    fn position(&self) -> u64 {
        self.frame.position
    }

    /// Its line of `decode --report`.
    #[getter]
    fn report<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        from_json(py, &report_line(self.number, &self.frame))
    }

    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let line = report_line(self.number, &self.frame);
        let missing = || PyAttributeError::new_err(format!("there is no {name:?} in {line}"));
        from_json(py, line.get(name).ok_or_else(missing)?)
    }

    fn __repr__(&self) -> String {
        format!("<spacefec.Frame {}>", report_line(self.number, &self.frame))
    }
}
