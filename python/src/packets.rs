//! `spacefec.pack` and `spacefec.unpack`.

use std::ffi::CString;
use std::path::PathBuf;

use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use spacefec_files::frame_layer::{Findings, Unpacked, check_length};
use spacefec_model::frame_layer::{self, MAX_PACKET_BYTES, Packing, tc, tm};
use spacefec_model::links::Link;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::stream::Verdict;

use crate::errors::{MismatchError, NotFoundError, illegal, refused};
use crate::frame::Frame;
use crate::settings;
use crate::symbols::frame_bytes;

/// Puts packets into the transfer frames of "tm" or "tc", as `spacefec pack` does.
#[pyfunction]
#[pyo3(signature = (link, packets, *, preset = None, config = None, **settings))]
pub fn pack(
    link: &str,
    packets: &Bound<PyAny>,
    preset: Option<&str>,
    config: Option<PathBuf>,
    settings: Option<&Bound<PyDict>>,
) -> PyResult<Vec<Vec<u8>>> {
    let (link, options) = read_settings(link, config, preset, settings)?;
    let mut packing = packing(link, &options).map_err(illegal)?;
    let most_bytes = MAX_PACKET_BYTES.read(&options).map_err(illegal)?;
    let all = packets.try_iter()?.map(|packet| frame_bytes(&packet?));
    let all = all.collect::<PyResult<Vec<Vec<u8>>>>()?;
    packets.py().detach(|| {
        let mut frames = Vec::new();
        for (index, packet) in all.iter().enumerate() {
            let pushed = check_length(packet, most_bytes)
                .and_then(|()| Ok(packing.push(packet, &mut frames)?));
            pushed.map_err(|error| refused(format!("the packet at index {index}: {error:#}")))?;
        }
        packing.finish(&mut frames).map_err(refused)?;
        Ok(frames)
    })
}

/// Takes the packets out of the transfer frames of "tm" or "tc", as `spacefec unpack` does. A
/// packet with a piece missing is left out, with a warning.
#[pyfunction]
#[pyo3(signature = (link, frames, *, preset = None, config = None, **settings))]
pub fn unpack(
    link: &str,
    frames: &Bound<PyAny>,
    preset: Option<&str>,
    config: Option<PathBuf>,
    settings: Option<&Bound<PyDict>>,
) -> PyResult<Vec<Vec<u8>>> {
    let (link, options) = read_settings(link, config, preset, settings)?;
    let mut unpacked = unpacked(link, &options).map_err(illegal)?;
    let (py, mut sound) = (frames.py(), Vec::new());
    for frame in frames.try_iter()? {
        let frame = frame?;
        match frame.cast::<Frame>().map(Bound::get) {
            Ok(Frame { frame, .. }) if frame.verdict == Verdict::Bad => {}
            Ok(Frame { frame, lost, .. }) => sound.push((frame.data.clone(), *lost)),
            Err(_) => sound.push((frame_bytes(&frame)?, 0)),
        }
    }
    if sound.is_empty() {
        return Err(refused("there is no frame to unpack"));
    }
    let unpack = || {
        let mut packets = Vec::new();
        for (frame, lost) in sound {
            packets.extend(unpacked.take(&frame, lost)?.1.into_iter().map(|unit| unit.data));
        }
        anyhow::Ok((packets, unpacked.finish()?))
    };
    let (packets, Findings { lines, failure }) = py.detach(unpack).map_err(refused)?;
    match failure {
        Some(failure) if packets.is_empty() && !unpacked.must_stop() => {
            return Err(NotFoundError::new_err(failure));
        }
        Some(failure) => return Err(MismatchError::new_err(failure)),
        None => {}
    }
    for warning in lines.iter().filter_map(|line| line.strip_prefix("warning: ")) {
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(warning)?, 1)?;
    }
    Ok(packets)
}

fn read_settings(
    link: &str,
    config: Option<PathBuf>,
    preset: Option<&str>,
    keywords: Option<&Bound<PyDict>>,
) -> PyResult<(Link, Options)> {
    match settings::of_link(link, config.as_deref(), preset, keywords, frame_layer::settings)? {
        found @ (Link::Tm | Link::Tc, _) => Ok(found),
        _ => Err(illegal(format!("the link {link:?} has no frame layer: use tm or tc"))),
    }
}

fn packing(link: Link, options: &Options) -> Result<Box<dyn Packing>, SettingsError> {
    Ok(match link {
        Link::Tm => Box::new(tm::ChannelPacker::new(&tm::Settings::new(options)?)?),
        _ => Box::new(tc::Session::new(&tc::Settings::new(options)?, options)?),
    })
}

fn unpacked(link: Link, options: &Options) -> anyhow::Result<Unpacked> {
    match link {
        Link::Tm => Unpacked::downlink(options),
        _ => Unpacked::uplink(options, Box::new(tc::Unpacker::new(&tc::Settings::new(options)?))),
    }
}
