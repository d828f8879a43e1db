//! A file, standard input or a socket, with a progress bar.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, bail};

use super::Socket;
use super::cut::Cuts;
use super::live::{Bursts, Live, Pause};
use crate::progress;

/// An open input.
pub struct Input {
    pub reader: Box<dyn Read>,
    /// What messages call it.
    pub name: String,
    /// Its length, if it is a plain file.
    pub length: Option<u64>,
    /// Whether the reader's end is only that of a burst.
    pub pause: Pause,
    pub cuts: Cuts,
}

/// The first bytes that were read from an input. Taking them ends the keeping.
pub type Start = Rc<RefCell<Option<Vec<u8>>>>;

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_in_bursts(path, None)
    }

    /// Like [`Self::open`], but a live input also ends with each of its `bursts`.
    pub fn open_in_bursts(path: &Path, bursts: Option<Bursts>) -> Result<Self> {
        Self::open_as(path, bursts, false)
    }

    /// Like [`Self::open`], but each datagram of a UDP input is a frame, and becomes a line of `hex`.
    pub fn of_frames(path: &Path) -> Result<Self> {
        Self::open_as(path, None, true)
    }

    fn open_as(path: &Path, bursts: Option<Bursts>, in_lines: bool) -> Result<Self> {
        let (reader, length): (Box<dyn Read + Send>, Option<u64>) = if path == Path::new("-") {
            (Box::new(io::stdin()), None)
        } else if let Some(socket) = Socket::of(path)? {
            let reader = socket.reader(in_lines);
            (reader.with_context(|| format!("cannot read {}", path.display()))?, None)
        } else {
            let name = path.display();
            let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                bail!("cannot read {name}: it is a folder; name a file");
            }
            (Box::new(file), metadata.is_file().then_some(metadata.len()))
        };
        let is_redirected = path == Path::new("-") && Path::new("/dev/stdin").is_file();
        let (is_live, pause) = (length.is_none() && !is_redirected, Pause::default());
        let reader: Box<dyn Read> =
            if is_live { Box::new(Live::new(reader, bursts, pause.clone())) } else { reader };
        let (name, bar) = (Self::name_of(path), progress::of_bytes(length));
        let reader = Box::new(bar.wrap_read(reader));
        let cuts = Cuts { voice: Some((name.clone(), bar)), is_live };
        Ok(Self { reader, name, length, pause, cuts })
    }

    /// What messages call the input at `path`.
    pub fn name_of(path: &Path) -> String {
        if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
    }

    /// An input that is in memory.
    pub fn of_bytes(name: &str, bytes: Vec<u8>) -> Self {
        let (length, (pause, cuts)) = (Some(bytes.len() as u64), Default::default());
        Self { reader: Box::new(Cursor::new(bytes)), name: name.to_owned(), length, pause, cuts }
    }

    /// This input, and a copy of up to `most` of its first bytes that grows as they are read.
    pub fn keeping_start(self, most: usize) -> (Self, Start) {
        let start = Rc::new(RefCell::new(Some(Vec::new())));
        let reader = Box::new(Keeping { reader: self.reader, start: start.clone(), most });
        (Self { reader, ..self }, start)
    }

    /// The bytes that `step` makes of this input. Each call takes some of the input, appends what
    /// follows from it, and gives whether more may follow.
    pub(super) fn translated(
        self,
        step: impl FnMut(&mut dyn BufRead, &mut Vec<u8>) -> Result<bool> + 'static,
    ) -> Self {
        let source = BufReader::with_capacity(1 << 16, self.reader);
        let reader = Box::new(Translated { source, step, ready: Cursor::default() });
        Self { reader, length: None, ..self }
    }
}

struct Keeping {
    reader: Box<dyn Read>,
    start: Start,
    most: usize,
}

impl Read for Keeping {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        if let Some(start) = self.start.borrow_mut().as_mut() {
            start.extend_from_slice(&buffer[..count.min(self.most - start.len())]);
        }
        Ok(count)
    }
}

struct Translated<Step> {
    source: BufReader<Box<dyn Read>>,
    step: Step,
    ready: Cursor<Vec<u8>>,
}

impl<Step: FnMut(&mut dyn BufRead, &mut Vec<u8>) -> Result<bool>> Read for Translated<Step> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut more = true;
        while more && self.ready.fill_buf()?.is_empty() {
            self.ready.set_position(0);
            self.ready.get_mut().clear();
            more = (self.step)(&mut self.source, self.ready.get_mut()).map_err(io::Error::other)?;
        }
        self.ready.read(buffer)
    }
}
