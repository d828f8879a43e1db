//! Recognises a recording that no demodulator has seen yet: audio, or IQ samples.

use std::path::Path;

use anyhow::{Result, bail};

use super::detect::is_floats;
use super::{Input, extension};

const AUDIO: &str = "an audio or IQ recording";
const ADVICE: &str = "needs demodulating first: make soft symbols of it with SatDump, \
                      gr-satellites or GNU Radio, or give --input-format if it does hold symbols, \
                      such as complex-f32 for BPSK or soft-f32 for QPSK";

/// What a file's header says that it is.
fn by_header(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'R', b'I', b'F', b'F' | b'X', rest @ ..] | [b'R', b'F', b'6', b'4', rest @ ..] => {
            (rest.get(4..8) == Some(b"WAVE")).then_some("a WAV recording")
        }
        _ if start.starts_with(b"fLaC") || start.starts_with(b"OggS") => Some(AUDIO),
        _ => start.starts_with(b"ZIQ_").then_some("an IQ recording"),
    }
}

/// What a file's extension says that it is.
fn by_name(path: &Path) -> Option<&'static str> {
    match extension(path)?.as_str() {
        "wav" | "flac" | "ogg" | "mp3" => Some(AUDIO),
        "iq" | "cfile" | "cf32" | "fc32" | "c32" | "c64" | "cs16" | "sc16" | "ci16" | "cs8"
        | "sc8" | "ci8" | "cu8" | "ziq" | "sigmf" | "sigmf-data" | "sigmf-meta" => {
            Some("an IQ recording")
        }
        _ => None,
    }
}

/// Refuses a file whose header or name says that it holds samples.
pub fn refuse(path: &Path, start: &[u8]) -> Result<()> {
    let name = Input::name_of(path);
    match (by_header(start), by_name(path)) {
        (Some(kind), _) => bail!("{name} is {kind}, which {ADVICE}"),
        (_, Some(kind)) => bail!("{name} is named as {kind}, which {ADVICE}"),
        _ => Ok(()),
    }
}

/// Whether a header says that the file holds samples.
pub fn have_header(start: &[u8]) -> bool {
    by_header(start).is_some()
}

/// Whether the content bears [`refuse`] out, so that the file cannot be packed bits.
pub fn are_evident(start: &[u8]) -> bool {
    have_header(start) || is_floats(start)
}

/// What to say of an input in which nothing was found, if it may hold samples.
pub fn hint(path: &Path, start: &[u8]) -> Option<String> {
    let name = Input::name_of(path);
    let likeness = || format!("{name} may be an IQ recording, which {ADVICE}");
    let refusal = refuse(path, start).err().map(|error| error.to_string());
    refusal.or_else(|| is_oversampled(start).then(likeness))
}

/// Whether, read as complex numbers of a usual type, each sample follows the one before.
fn is_oversampled(start: &[u8]) -> bool {
    /// Two samples a symbol give about 0.6 without noise, and randomized symbols none.
    const LEAST_CORRELATION: f32 = 0.35;
    let start = &start[..start.len().min(1 << 17) / 4 * 4];
    let readings: Vec<Vec<f32>> = if is_floats(start) {
        vec![start.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect()]
    } else {
        vec![
            start.iter().map(|&byte| f32::from(byte as i8)).collect(),
            start.iter().map(|&byte| f32::from(byte)).collect(),
            start.as_chunks().0.iter().map(|&word| f32::from(i16::from_le_bytes(word))).collect(),
        ]
    };
    readings.iter().any(|values| {
        // Fill and runs of erasures repeat exactly, which samples with their noise do not.
        let mut pairs = values.as_chunks().0.to_vec();
        pairs.dedup();
        pairs.len() >= 1024 && correlation(&pairs) > LEAST_CORRELATION
    })
}

/// The magnitude of the correlation between neighbouring pairs of I and Q, whatever the carrier.
fn correlation(pairs: &[[f32; 2]]) -> f32 {
    let mean = [0, 1].map(|rail| pairs.iter().map(|p| p[rail]).sum::<f32>() / pairs.len() as f32);
    let (mut real, mut imaginary, mut power) = (0.0_f32, 0.0, 0.0);
    for window in pairs.windows(2) {
        let [[i, q], [j, r]] = [window[0], window[1]].map(|[i, q]| [i - mean[0], q - mean[1]]);
        real += i * j + q * r;
        imaginary += i * r - q * j;
        power += i * i + q * q;
    }
    real.hypot(imaginary) / power.max(f32::MIN_POSITIVE)
}
