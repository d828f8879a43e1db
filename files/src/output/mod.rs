//! Output to a stream or a file. A file appears whole or not at all, or grows with a live input.

mod draft;
mod paths;

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use draft::Draft;
pub use paths::check_distinct;

use crate::formats::{Socket, TcpOutput};
use crate::signals;

/// Held by each output that can still be read. A job goes on for as long as there is one.
pub struct Demand(Rc<()>);

thread_local!(static ALL: Rc<()> = Rc::default());
thread_local!(static REPORTS: Rc<()> = Rc::default());

impl Demand {
    pub fn shared() -> Self {
        Self(ALL.with(Rc::clone))
    }

    /// The outputs that can still be read, and that are no reports.
    pub fn for_data() -> usize {
        ALL.with(Rc::strong_count).saturating_sub(REPORTS.with(Rc::strong_count))
    }

    /// Whether another output has one: the count includes this one and the original.
    fn has_company(&self) -> bool {
        Rc::strong_count(&self.0) > 2
    }
}

/// Standard output for `-`; a descriptor, device or pipe as it is; a TCP peer; or a file.
pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    name: String,
    draft: Option<Draft>,
    /// `None` once the reader has left.
    demand: Option<Demand>,
    is_empty: bool,
    is_lasting: bool,
    /// Held by a report.
    _report: Option<Rc<()>>,
}

impl Output {
    /// Opens `path`. Unless [`Self::commit`] follows, an existing file ends up as it was.
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let (writer, draft) = Self::open(path).with_context(|| format!("cannot write {name}"))?;
        let (writer, demand) = (BufWriter::with_capacity(1 << 16, writer), Some(Demand::shared()));
        Ok(Self { writer, name, draft, demand, is_empty: true, is_lasting: false, _report: None })
    }

    /// This output as a report, which is no substitute for an output of the data.
    pub fn for_report(mut self) -> Self {
        self._report = Some(REPORTS.with(Rc::clone));
        self
    }

    /// Opens `path` for what is received: what a live input has given stays even if the job fails.
    pub fn lasting(path: &Path) -> Result<Self> {
        Ok(Self { is_lasting: true, ..Self::create(path)? })
    }

    fn open(path: &Path) -> Result<(Box<dyn Write>, Option<Draft>)> {
        if let Some(socket) = Socket::of(path)? {
            return Ok((Box::new(TcpOutput::new(socket, path.display().to_string())?), None));
        }
        let stream: Box<dyn Write> = match (paths::descriptor(path), fs::metadata(path)) {
            (Some(1), _) => Box::new(io::stdout()),
            (Some(2), _) => Box::new(io::stderr()),
            (Some(_), _) => Box::new(OpenOptions::new().append(true).open(path)?),
            (_, Ok(found)) if found.is_dir() => bail!("it is a folder; name a file"),
            (_, Ok(found)) if !found.is_file() => {
                Box::new(OpenOptions::new().write(true).open(path)?)
            }
            _ => {
                let (draft, file) = Draft::create(path)?;
                return Ok((Box::new(file), Some(draft)));
            }
        };
        Ok((stream, None))
    }

    /// Where the unfinished file is, for another writer.
    pub fn draft(&self) -> Option<&Path> {
        self.draft.as_ref()?.hidden()
    }

    /// Hands what is written on at once: to a stream, and on a live input to a file too.
    pub fn pass_on(&mut self) -> io::Result<()> {
        if self.is_empty || (self.draft.is_some() && !signals::has_live_input()) {
            return Ok(());
        }
        self.flush()?;
        let reveal = if self.is_lasting { Draft::keep } else { Draft::show };
        self.draft.as_mut().map_or(Ok(()), reveal).map_err(|error| self.named(error))
    }

    /// Finishes the output and gives a file its name.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        Ok(self.draft.as_mut().map_or(Ok(()), Draft::keep).map_err(|error| self.named(error))?)
    }

    /// Runs `write` unless the reader has left, which is an error only if no other output remains.
    fn attempt(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let Some(demand) = &self.demand else { return Ok(()) };
        let Err(error) = write(&mut self.writer) else { return Ok(()) };
        // A terminal that has hung up fails in its own way.
        let has_left = matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset)
            || (self.draft.is_none() && signals::have_ended_input());
        if !(has_left && demand.has_company()) {
            return Err(self.named(error));
        }
        self.demand = None;
        Ok(())
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_empty &= bytes.is_empty();
        self.attempt(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|writer| writer.flush())
    }
}
