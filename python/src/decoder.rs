//! `spacefec.Decoder`.

use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use spacefec_fast::Fast;
use spacefec_files::formats::{Signs, Storage, SymbolFormat};
use spacefec_files::frame_layer::Headers;
use spacefec_files::messages::counted;
use spacefec_files::mismatch::Guard;
use spacefec_model::frame_layer::tm::{FHEC, FRAME_TYPE, Gaps};
use spacefec_model::links::{Link, LinkSettings, Receiving, check_strict};
use spacefec_model::setting::Setting;
use spacefec_model::soft::{self, Scaler};
use spacefec_model::stream::{Receiver, Verdict};

use crate::errors::{MismatchError, NotFoundError, finished, illegal, of_stream, refused};
use crate::frame::Frame;
use crate::signals::Signals;
use crate::{settings, symbols};

/// The bytes that are decoded at once, so that their symbols stay in the cache.
const BATCH: usize = 1 << 16;
/// So many symbols in one call are a recording, whose frames nobody waits for one by one.
const RECORDING: usize = 1 << 20;

/// The receiving end of a link, as `spacefec decode` has it. The settings have the flags' names.
#[pyclass(frozen, module = "spacefec")]
pub struct Decoder(Mutex<Option<Stream>>);

struct Stream {
    receiver: Box<dyn Receiver>,
    guard: Guard,
    headers: Headers,
    gaps: Option<Gaps>,
    scaler: Scaler,
    signs: Signs,
    /// Its format is that of the last array.
    storage: Storage,
    keeps_bad: bool,
    works_ahead: bool,
    symbols: u64,
    found: u64,
    has_delivered: bool,
    /// The frames that no call has given yet. An interrupted call leaves some.
    ready: Vec<Frame>,
}

#[pymethods]
impl Decoder {
    #[new]
    #[pyo3(signature = (
        link, *, preset = None, config = None, keep_bad = false, invert = false, midpoint = None,
        skip_symbols = 0, **settings
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords")]
    fn new(
        link: &str,
        preset: Option<&str>,
        config: Option<PathBuf>,
        keep_bad: bool,
        invert: bool,
        midpoint: Option<f32>,
        skip_symbols: u64,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let (link, options) =
            settings::of_link(link, config.as_deref(), preset, settings, for_headers)?;
        let headers = Headers::new(link, &options, false, false).map_err(illegal)?;
        let options = settings::of_end(&options, &link.receiving_settings());
        let end = Receiving::new(link, &options).map_err(illegal)?;
        check_strict(&options, &end.non_standard()).map_err(illegal)?;
        if midpoint.is_some_and(|midpoint| !midpoint.is_finite()) {
            return Err(illegal("--midpoint takes a number, such as 0.5 or 3.5"));
        }
        let format = SymbolFormat::SoftI8;
        let storage = Storage { format, midpoint, skipped: skip_symbols, inverted: invert };
        Ok(Self(Mutex::new(Some(Stream {
            receiver: end.model(&Fast),
            guard: Guard::new(link, &options, format, true).map_err(illegal)?,
            headers,
            gaps: if let LinkSettings::Tm(link) = end.link() {
                Some(Gaps::new(&link))
            } else {
                None
            },
            scaler: Scaler::new(&Fast),
            signs: Signs::new(storage),
            storage,
            keeps_bad: keep_bad,
            works_ahead: false,
            symbols: 0,
            found: 0,
            has_delivered: false,
            ready: Vec::new(),
        }))))
    }

    /// Takes the next symbols, and gives the frames that are known.
    ///
    /// Soft symbols have any scale, and are positive for 1 and zero for an erasure. An array of
    /// `uint8` or `bool` holds bits.
    fn push(&self, symbols: &Bound<PyAny>) -> PyResult<Vec<Frame>> {
        let (array, format) = symbols::bytes_of(symbols)?;
        let bytes = array.as_slice()?;
        symbols.py().detach(|| {
            let mut held = self.0.lock().map_err(|_| finished())?;
            held.as_mut().ok_or_else(finished)?.push(bytes, format)
        })
    }

    /// Ends the stream, and gives the frames that were still held.
    ///
    /// Raises `NotFoundError` if symbols came and the whole stream gave no frame.
    fn finish(&self, py: Python) -> PyResult<Vec<Frame>> {
        py.detach(|| {
            let mut stream = self.0.lock().map_err(|_| finished())?.take().ok_or_else(finished)?;
            let mut soft = Vec::new();
            stream.scaler.finish(&mut soft);
            stream.receive(&mut soft, true)?;
            stream.release(true);
            if stream.symbols > 0 && !stream.has_delivered {
                let (symbols, bad) =
                    (counted(stream.symbols, "symbol"), counted(stream.found, "bad frame"));
                return Err(NotFoundError::new_err(format!(
                    "no frame was decoded, with {bad} in {symbols}; check the link's settings, \
                     which spacefec.identify finds from the symbols"
                )));
            }
            Ok(stream.ready)
        })
    }
}

/// The settings that say which header the frames have.
fn for_headers(link: Link) -> Vec<Setting> {
    if link == Link::Tm { vec![FRAME_TYPE.setting, FHEC.setting] } else { Vec::new() }
}

impl Stream {
    fn push(&mut self, bytes: &[u8], format: SymbolFormat) -> PyResult<Vec<Frame>> {
        let are_bits = format == SymbolFormat::Unpacked && self.storage.midpoint.is_none();
        if are_bits && bytes.iter().fold(0, |all, byte| all | byte) > 1 {
            return Err(refused(
                "a uint8 symbol is 0 or 1; use numpy.unpackbits on packed bits, view soft symbols \
                 as int8, or give their midpoint, such as 127.5",
            ));
        }
        self.storage.format = if format.is_soft() { format } else { SymbolFormat::SoftU8 };
        let is_recording = bytes.len() / format.word_bytes() >= RECORDING;
        let (mut soft, mut signals) = (Vec::new(), Signals::default());
        for batch in bytes.chunks(BATCH) {
            if is_recording && !self.works_ahead && !self.guard.is_watching() {
                self.receiver.work_ahead();
                self.works_ahead = true;
            }
            soft.clear();
            if are_bits {
                self.scaler.finish(&mut soft);
                soft::from_bits(batch, &mut soft);
            } else {
                self.storage.scale(&mut self.scaler, batch, &mut soft);
            }
            self.receive(&mut soft, false)?;
            signals.check()?;
        }
        self.release(true);
        self.check_settings()?;
        Ok(std::mem::take(&mut self.ready))
    }

    fn receive(&mut self, soft: &mut Vec<i8>, ends: bool) -> PyResult<()> {
        let mut frames = Vec::new();
        self.symbols += soft.len() as u64;
        self.storage.undo(soft);
        if let Err(unsigned) = self.signs.review(soft, ends) {
            self.guard.complaint = Some(unsigned.to_string());
            return self.check_settings();
        }
        self.receiver.push(soft, &mut frames).map_err(of_stream)?;
        if ends {
            self.receiver.finish(&mut frames).map_err(of_stream)?;
        }
        self.guard.review(soft, &mut frames, ends);
        frames.into_iter().for_each(|frame| self.headers.push(frame, 0));
        self.release(false);
        self.check_settings()
    }

    /// Makes frames ready. Within a call they may wait for a later one to prove their headers.
    fn release(&mut self, all: bool) {
        let mut frames = Vec::new();
        self.headers.release(all, &mut frames);
        for frame in frames {
            let is_bad = frame.verdict == Verdict::Bad;
            let gaps = self.gaps.as_mut().filter(|_| !is_bad);
            let lost = gaps.map_or(0, |gaps| gaps.before(frame.position));
            if self.keeps_bad || !is_bad {
                self.has_delivered = true;
                self.ready.push(Frame { number: self.found, lost, frame });
            }
            self.found += 1;
        }
    }

    /// Once a setting is proven wrong, every call says so.
    fn check_settings(&mut self) -> PyResult<()> {
        let Some(complaint) = &self.guard.complaint else { return Ok(()) };
        self.ready.clear();
        Err(MismatchError::new_err(complaint.clone()))
    }
}
