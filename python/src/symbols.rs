//! NumPy arrays as the bytes of a file.

use numpy::{PyReadonlyArray1, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use spacefec_files::formats::SymbolFormat;

use crate::errors::refused;

/// Each type of array that holds symbols, and the format of a file with the same bytes.
const FORMATS: [(&str, SymbolFormat); 6] = [
    ("|b1", SymbolFormat::Unpacked),
    ("|u1", SymbolFormat::Unpacked),
    ("|i1", SymbolFormat::SoftI8),
    ("<i2", SymbolFormat::SoftI16),
    ("<f4", SymbolFormat::SoftF32),
    ("<f8", SymbolFormat::SoftF64),
];

/// The bytes of an array of symbols, which are copied only if they are not in a row, and their
/// format. An array of `uint8` is `Unpacked`.
pub fn bytes_of<'py>(
    symbols: &Bound<'py, PyAny>,
) -> PyResult<(PyReadonlyArray1<'py, u8>, SymbolFormat)> {
    let Ok(array) = symbols.cast::<PyUntypedArray>() else {
        let kind = symbols.get_type().name()?;
        return Err(refused(format!(
            "symbols are a NumPy array, and this is {kind}; use numpy.frombuffer or numpy.array, \
             with their dtype"
        )));
    };
    if array.ndim() != 1 {
        let count = array.ndim();
        return Err(refused(format!(
            "the array has {count} dimensions, and symbols one; use ravel()"
        )));
    }
    let dtype = array.dtype();
    let code: String = dtype.getattr("str")?.extract()?;
    let Some(&(_, format)) = FORMATS.iter().find(|(known, _)| *known == code) else {
        let advice = match code.contains('c') {
            true => "give x.real for BPSK, or x.view(x.real.dtype) for QPSK",
            false => {
                "use int8, int16, float32 or float64 for soft ones, and uint8 or bool for bits"
            }
        };
        return Err(refused(format!("an array of {dtype} holds no symbols; {advice}")));
    };
    let in_a_row = symbols.py().import("numpy")?.call_method1("ascontiguousarray", (array,))?;
    Ok((in_a_row.call_method1("view", ("uint8",))?.extract()?, format))
}

/// The bytes of a frame or a packet. `bytes(5)` would be five zeros, and an array of wider numbers
/// would give several bytes for each.
pub fn frame_bytes(frame: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    let view = pyo3::types::PyMemoryView::from(frame).ok();
    let is_bytes = |view: &Bound<PyAny>| -> PyResult<bool> {
        Ok(view.getattr("itemsize")?.eq(1)? && view.getattr("ndim")?.eq(1)?)
    };
    match view {
        Some(view) if is_bytes(&view)? => view.call_method0("tobytes")?.extract(),
        _ => Err(refused("give a frame or a packet as bytes, or as one row of uint8")),
    }
}
