//! `spacefec.Encoder`.

use std::path::PathBuf;
use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use spacefec_fast::Fast;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::Sending;
use spacefec_model::stream::Transmitter;
use spacefec_model::symbols::Symbols;

use crate::errors::{finished, illegal, of_stream};
use crate::{settings, symbols};

type Bits<'py> = Bound<'py, PyArray1<u8>>;

/// The sending end of a link, as `spacefec encode` has it. The settings have the flags' names.
#[pyclass(frozen, module = "spacefec")]
pub struct Encoder {
    transmitter: Mutex<Option<Box<dyn Transmitter>>>,
    has_fecf: bool,
}

#[pymethods]
impl Encoder {
    #[new]
    #[pyo3(signature = (link, *, preset = None, config = None, **settings))]
    fn new(
        link: &str,
        preset: Option<&str>,
        config: Option<PathBuf>,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let (link, options) =
            settings::of_link(link, config.as_deref(), preset, settings, |_| Vec::new())?;
        let options = settings::of_end(&options, &link.sending_settings());
        let end = Sending::new(link, &options).map_err(illegal)?;
        Ok(Self { transmitter: Mutex::new(Some(end.model(&Fast))), has_fecf: end.fecf() })
    }

    /// Takes one frame, and gives the channel symbols that are ready, as 0 and 1.
    fn push<'py>(&self, frame: &Bound<'py, PyAny>) -> PyResult<Bits<'py>> {
        let (py, frame) = (frame.py(), symbols::frame_bytes(frame)?);
        let bits = self.send(py, Some(&frame))?;
        if self.has_fecf && !FRAME_CRC.holds(&frame) {
            let warning = c"sent a frame with a wrong CRC; --fecf checks it and adds none";
            PyErr::warn(py, &py.get_type::<PyUserWarning>(), warning, 1)?;
        }
        Ok(bits)
    }

    /// Ends the stream, and gives the symbols that were still held.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bits<'py>> {
        self.send(py, None)
    }
}

impl Encoder {
    /// Sends a frame, or else ends the stream.
    fn send<'py>(&self, py: Python<'py>, frame: Option<&[u8]>) -> PyResult<Bits<'py>> {
        let bits = py.detach(|| {
            let mut held = self.transmitter.lock().map_err(|_| finished())?;
            let mut sent = Symbols::default();
            match frame {
                Some(frame) => held.as_mut().ok_or_else(finished)?.push(frame, &mut sent),
                None => held.take().ok_or_else(finished)?.finish(&mut sent),
            }
            .map_err(of_stream)?;
            let mut levels = Vec::new();
            spacefec_fast::symbols::unpack(sent.bytes(), &mut levels);
            levels.truncate(sent.len());
            PyResult::Ok(Vec::from_iter(levels.into_iter().map(|level| u8::from(level > 0))))
        })?;
        Ok(bits.into_pyarray(py))
    }
}
