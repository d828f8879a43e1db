//! The module `spacefec._native`. `spacefec/_native.pyi` has its types.

mod decoder;
mod encoder;
mod errors;
mod frame;
mod identify;
mod packets;
mod settings;
mod signals;
mod symbols;

use pyo3::prelude::*;
use serde_json::Value;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        decoder::Decoder,
        encoder::Encoder,
        errors::{Error, InputError, MismatchError, NotFoundError, SettingsError},
        frame::Frame,
        identify::identify,
        packets::{pack, unpack},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}

/// What the command line would print as JSON, in Python's own types.
fn from_json<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (value.to_string(),))
}
