//! A file of frames, in whichever format a flag, its name or its content shows.

use std::path::Path;

use anyhow::{Result, bail};
use spacefec_model::links::{LinkSettings, Sending};

use super::OnFiles;
use super::jobs::Request;
use crate::commands::note_content;
use crate::formats::{
    FrameFormat, FrameReader, Input, MarkedFrames, Socket, frame_format, start_of,
};

/// Opens an input of frames or packets, and gives the format that `--input-format` states.
pub fn open(request: &Request) -> Result<(Input, Option<FrameFormat>)> {
    let stated = request.matches.get_one("input-format").copied();
    let input = if stated.is_some() { Input::open } else { Input::of_frames };
    Ok((input(request.input)?, stated))
}

/// The format that an input's name gives.
pub fn named_format(path: &Path, has_cadus: bool) -> Option<FrameFormat> {
    match path {
        path if Socket::is_udp(path) => Some(FrameFormat::Hex),
        path if Socket::is_named(path) => Some(FrameFormat::Frames),
        path => FrameFormat::of_input(path, has_cadus),
    }
}

/// The frames of an input, without any markers.
pub struct FrameInput {
    reader: FrameReader,
    marked: Option<MarkedFrames>,
    name: String,
    is_empty: bool,
}

impl FrameInput {
    /// Opens the input, whose frames are those that `sending` takes.
    pub fn new(request: &Request, sending: &Sending) -> Result<Self> {
        let (mut input, stated) = open(request)?;
        let (name, cadu) = (input.name.clone(), request.cadu()?);
        let marked = match &sending.link {
            LinkSettings::Tm(link) => Some(MarkedFrames::new(link)),
            _ => None,
        };
        let (start, length) = (start_of(request.input), input.length.unwrap_or(0));
        let format = stated.unwrap_or_else(|| {
            let named = named_format(request.input, cadu.is_some());
            let found =
                || frame_format(request.input, &start, length, sending.framing(), cadu.as_ref());
            let has_markers =
                marked.as_ref().is_some_and(|marked| marked.is_start_of(&start, length));
            let found = named.is_none().then(found).flatten();
            let found = found.or(has_markers.then_some(FrameFormat::Marked));
            found
                .inspect(|format| note_content(&name, format))
                .or(named)
                .unwrap_or(request.link.formats().0)
        });
        match (format, cadu, &marked) {
            (FrameFormat::Cadu, Some(cadu), _) => input = cadu.frames(input),
            (FrameFormat::Marked, _, Some(marked)) => input = marked.frames(input, &start),
            _ => {}
        }
        let reader = FrameReader::new(input, format, sending.framing())?;
        Ok(Self { reader, marked, name, is_empty: true })
    }

    /// The next frame, or `None` at the end. An input without any is refused.
    pub fn next_frame(&mut self) -> Result<Option<Vec<u8>>> {
        let mut frame = Vec::new();
        let more = self.reader.read(&mut frame)?;
        if std::mem::take(&mut self.is_empty) && !more {
            bail!("{} holds no frame; give a file of frames", self.name);
        }
        self.marked.iter().for_each(|marked| marked.strip(&mut frame));
        Ok(more.then_some(frame))
    }

    /// Where the last frame stands, for a message about it.
    pub fn place(&self) -> String {
        self.reader.place()
    }
}
