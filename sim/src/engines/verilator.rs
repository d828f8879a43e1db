//! A core compiled by Verilator, loaded as a shared library.

#![allow(unsafe_code, reason = "calls the functions of harness.cpp")]

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use libloading::Library;
use spacefec_model::stream::Error;

use super::Device;

type Open = unsafe extern "C" fn(waveform: *const c_char) -> *mut c_void;
type Apply = unsafe extern "C" fn(core: *mut c_void, reset: bool, pins: *const u128);
type Sample = unsafe extern "C" fn(core: *mut c_void, pins: *mut u128);
type Call = unsafe extern "C" fn(core: *mut c_void);

pub(super) struct Simulation {
    core: *mut c_void,
    ports: usize,
    apply: Apply,
    sample: Sample,
    edge: Call,
    close: Call,
}

// SAFETY: each simulation has a Verilator context of its own, which the harness makes current.
unsafe impl Send for Simulation {}

impl Simulation {
    /// `library` must have been built from `harness.cpp` for a core with this many ports.
    pub fn new(library: &Path, ports: usize, waveform: Option<&Path>) -> Result<Self, Error> {
        let failed = |error: libloading::Error| {
            Error::Engine(format!(
                "cannot load the compiled core: {error}; delete {}",
                library.display()
            ))
        };
        let waveform =
            waveform.map_or(Vec::new(), |path| path.as_os_str().as_encoded_bytes().to_vec());
        let waveform = CString::new(waveform).map_err(|error| Error::Input(error.to_string()))?;
        // SAFETY: the types are those of harness.cpp. The library is never unloaded, so its
        // functions and the destructors of its thread-local data stay valid.
        unsafe {
            let library = Box::leak(Box::new(Library::new(library).map_err(failed)?));
            Ok(Self {
                ports,
                apply: *library.get(b"core_apply").map_err(failed)?,
                sample: *library.get(b"core_sample").map_err(failed)?,
                edge: *library.get(b"core_edge").map_err(failed)?,
                close: *library.get(b"core_close").map_err(failed)?,
                core: library.get::<Open>(b"core_open").map_err(failed)?(waveform.as_ptr()),
            })
        }
    }
}

impl Device for Simulation {
    fn apply(&mut self, reset: bool, pins: &[u128]) {
        // SAFETY: the core is open, and the slice has a value for each port.
        unsafe { (self.apply)(self.core, reset, pins[..self.ports].as_ptr()) }
    }

    fn sample(&mut self, pins: &mut [u128]) {
        // SAFETY: as in `apply`.
        unsafe { (self.sample)(self.core, pins[..self.ports].as_mut_ptr()) }
    }

    fn edge(&mut self) {
        // SAFETY: the core is open.
        unsafe { (self.edge)(self.core) }
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        // SAFETY: the core is open, and is not used again.
        unsafe { (self.close)(self.core) }
    }
}
