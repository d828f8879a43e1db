//! Output that appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use anyhow::{Context, Result, bail};
use tempfile::TempPath;

/// The exit status after an interruption, as shells give it for Ctrl-C.
const INTERRUPTED: i32 = 130;

/// The unfinished files, which an interruption removes.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Standard output for `-`, a device or pipe as it is, or a file that [`Self::commit`] puts in place.
pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    name: String,
    /// The file being written, and the name that it is to get.
    draft: Option<(TempPath, PathBuf)>,
}

impl Output {
    /// Opens `path`. An existing file stays as it is until [`Self::commit`].
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let (writer, draft) = Self::open(path).with_context(|| format!("cannot write {name}"))?;
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, writer), name, draft })
    }

    #[expect(clippy::type_complexity, reason = "the two fields that `create` fills")]
    fn open(path: &Path) -> Result<(Box<dyn Write>, Option<(TempPath, PathBuf)>)> {
        if path == Path::new("-") {
            return Ok((Box::new(io::stdout()), None));
        }
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(found) if found.is_dir() => bail!("it is a folder; name a file"),
            Some(found) if !found.is_file() => {
                return Ok((Box::new(OpenOptions::new().write(true).open(path)?), None));
            }
            _ => {}
        }
        let target = resolved(path);
        let folder = target.parent().unwrap_or(Path::new("."));
        if !folder.is_dir() {
            bail!("the folder {} does not exist; make it first", folder.display());
        }
        let new = |draft: &Path| File::create_new(draft);
        let (file, draft) =
            tempfile::Builder::new().prefix(".spacefec-").make_in(folder, new)?.into_parts();
        remove_if_interrupted(&draft);
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok((Box::new(file), Some((draft, target))))
    }

    /// Where the unfinished file is, for another writer.
    pub fn draft(&self) -> Option<&Path> {
        self.draft.as_ref().map(|(draft, _)| draft.as_ref())
    }

    /// Hands what is written on at once, unless it goes to a file that nobody can read yet.
    pub fn pass_on(&mut self) -> io::Result<()> {
        if self.draft.is_none() { self.flush() } else { Ok(()) }
    }

    /// Finishes the output and gives a file its name.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Some((draft, target)) = self.draft {
            draft.persist(target).with_context(|| format!("cannot write {}", self.name))?;
        }
        Ok(())
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
    }
}

/// Refuses to write one file twice, or over one that is read.
pub fn check_distinct(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    let is_file = |path: &Path| path != Path::new("-") && (path.is_file() || !path.exists());
    for (index, output) in outputs.iter().enumerate() {
        let same = |other: &&Path| is_file(other) && resolved(other) == resolved(output);
        if inputs.iter().any(same) {
            bail!("{} is an input too; write to another file", output.display());
        }
        if outputs[..index]
            .iter()
            .any(|other| same(other) || (*other == Path::new("-") && other == output))
        {
            bail!("two outputs both go to {}; give each its own file", output.display());
        }
    }
    Ok(())
}

/// The file that a path leads to, through any links, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder =
        || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(in_real_folder).unwrap_or(absolute)
}

fn remove_if_interrupted(draft: &Path) {
    static HANDLER: Once = Once::new();
    let unfinished = || UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished().push(draft.to_owned());
    HANDLER.call_once(|| {
        // Without a handler an interruption leaves a hidden draft behind, and nothing worse.
        let _ = ctrlc::try_set_handler(move || {
            unfinished().iter().for_each(|draft| drop(fs::remove_file(draft)));
            std::process::exit(INTERRUPTED);
        });
    });
}
