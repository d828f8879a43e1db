//! A core in Verilator whose flip-flops can be flipped, and whose state can be saved and restored.

#![allow(unsafe_code, reason = "calls upsettable.cpp, and writes the state that it points to")]

use std::ffi::{CStr, c_char, c_int, c_void};

use libloading::Library;
use spacefec_hdl::port::Port;
use spacefec_model::stream::Error;

use super::{Verilog, build};

const EXTENSION: &str = include_str!("upsettable.cpp");
const RESET_CLOCKS: usize = 4;

type Open = unsafe extern "C" fn(waveform: *const c_char) -> *mut c_void;
type Apply = unsafe extern "C" fn(core: *mut c_void, reset: bool, pins: *const u128);
type Call = unsafe extern "C" fn(core: *mut c_void);
type Clock = unsafe extern "C" fn(core: *mut c_void, pins: *mut u128);
type List = Vec<Register>;
type Visit =
    unsafe extern "C" fn(*mut List, *const c_char, *const c_char, c_int, c_int, *mut u8, usize);
type Variables = unsafe extern "C" fn(core: *mut c_void, visit: Visit, list: *mut List);

/// A `reg` of the export: a register, a memory, or the word last read from a memory.
#[derive(Clone, Debug)]
pub struct Register {
    /// Its path below the core, such as `u_queue.read_kept`.
    pub name: String,
    /// The bits of each word.
    pub bits: usize,
    /// Its words, of which only a memory has several.
    pub words: usize,
    bytes: *mut [u8],
}

/// Exported Verilog that has been powered up from random values and reset.
pub struct Upsettable {
    core: *mut c_void,
    ports: usize,
    registers: Vec<Register>,
    clock: Clock,
    close: Call,
}

impl Upsettable {
    /// Compiles Verilog with these ports, whose state `Netlist::expose_state` has marked.
    pub fn new(ports: &[Port], verilog: &Verilog) -> Result<Self, Error> {
        let path = build::extended_library(ports, verilog, EXTENSION)?;
        let failed = |error: libloading::Error| {
            Error::Engine(format!(
                "cannot load the compiled core: {error}; delete {}",
                path.display()
            ))
        };
        // SAFETY: the types are those of the two C++ files, and the library is never unloaded.
        unsafe {
            let library = Box::leak(Box::new(Library::new(&path).map_err(failed)?));
            let core = library.get::<Open>(b"core_open").map_err(failed)?(c"".as_ptr());
            let pins = vec![0; ports.len()];
            for _ in 0..RESET_CLOCKS {
                library.get::<Apply>(b"core_apply").map_err(failed)?(core, true, pins.as_ptr());
                library.get::<Call>(b"core_edge").map_err(failed)?(core);
            }
            let mut registers = List::new();
            let variables = library.get::<Variables>(b"core_variables").map_err(failed)?;
            variables(core, note, &raw mut registers);
            Ok(Self {
                core,
                ports: ports.len(),
                registers,
                clock: *library.get(b"core_clock").map_err(failed)?,
                close: *library.get(b"core_close").map_err(failed)?,
            })
        }
    }

    /// Every register and memory, in the order of their names.
    pub fn registers(&self) -> &[Register] {
        &self.registers
    }

    /// Applies the inputs among `pins`, reads the outputs into it, and gives the clock its edge.
    pub fn clock(&mut self, pins: &mut [u128]) {
        // SAFETY: the core is open, and the slice has a value for each port.
        unsafe { (self.clock)(self.core, pins[..self.ports].as_mut_ptr()) }
    }

    /// Inverts one bit in a word of the register or the memory with this index.
    pub fn flip(&mut self, register: usize, word: usize, bit: usize) {
        let Register { bits, words, bytes, .. } = self.registers[register];
        assert!(bit < bits && cfg!(target_endian = "little"));
        // SAFETY: the core is open, and nothing else refers to its state meanwhile.
        unsafe { (&mut *bytes)[bytes.len() / words * word + bit / 8] ^= 1 << (bit % 8) }
    }

    /// The state now.
    pub fn save(&self) -> Vec<u8> {
        // SAFETY: the core is open, and changes only through `&mut self`.
        let parts = self.registers.iter().map(|part| unsafe { &*part.bytes });
        Vec::from_iter(parts).concat()
    }

    /// Goes back to a state that this core has saved.
    pub fn restore(&mut self, mut saved: &[u8]) {
        for &Register { bytes: part, .. } in &self.registers {
            let own = saved.split_off(..part.len()).expect("the state is this core's");
            // SAFETY: as in `flip`.
            unsafe { (&mut *part).copy_from_slice(own) }
        }
    }
}

impl Drop for Upsettable {
    fn drop(&mut self) {
        // SAFETY: the core is open, and is not used again.
        unsafe { (self.close)(self.core) }
    }
}

/// Adds a variable to the list, for `core_variables`.
unsafe extern "C" fn note(
    list: *mut List,
    scope: *const c_char,
    name: *const c_char,
    bits: c_int,
    words: c_int,
    data: *mut u8,
    bytes: usize,
) {
    // SAFETY: Verilator's names end with a zero, and `list` is the one that `new` has passed.
    let (scope, name, list) = unsafe { (CStr::from_ptr(scope), CStr::from_ptr(name), &mut *list) };
    let path = format!("{}.{}", scope.to_string_lossy(), name.to_string_lossy());
    let name = path.split_once("u_core.").map_or(path.as_str(), |(_, below)| below).to_owned();
    list.push(Register {
        name,
        bits: bits as usize,
        words: words as usize,
        bytes: std::ptr::slice_from_raw_parts_mut(data, bytes),
    });
}
