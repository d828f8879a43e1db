//! A file that replaces an older one only when it has something to show.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tempfile::{NamedTempFile, TempPath};

use super::paths::resolved;
use crate::signals;

/// A file that is being written. Dropping it undoes all, unless it was [kept](Self::keep).
pub struct Draft {
    target: PathBuf,
    /// Its name until it is shown.
    hidden: Option<TempPath>,
    /// The file that it has displaced.
    older: Option<TempPath>,
    is_kept: bool,
}

impl Draft {
    /// Starts the file that is to be `path`, under a hidden name beside it.
    pub fn create(path: &Path) -> Result<(Self, File)> {
        let target = resolved(path);
        if let Some(folder) = target.parent().filter(|folder| !folder.is_dir()) {
            bail!("the folder {} does not exist; make it first", folder.display());
        }
        let (file, hidden) = hidden_beside(&target, |name| File::create_new(name))?;
        if let Ok(older) = fs::metadata(&target) {
            file.set_permissions(older.permissions())?;
        }
        Ok((Self { target, hidden: Some(hidden), older: None, is_kept: false }, file))
    }

    /// Where the file is while it is hidden.
    pub fn hidden(&self) -> Option<&Path> {
        self.hidden.as_deref()
    }

    /// Gives the file its name, and sets an older one aside.
    pub fn show(&mut self) -> io::Result<()> {
        if self.hidden.is_some() && self.target.exists() {
            self.older = Some(hidden_beside(&self.target, |to| fs::rename(&self.target, to))?.1);
        }
        self.name()
    }

    /// Gives the file its name for good.
    pub fn keep(&mut self) -> io::Result<()> {
        self.name()?;
        (self.older, self.is_kept) = (None, true);
        Ok(())
    }

    fn name(&mut self) -> io::Result<()> {
        let Some(hidden) = self.hidden.take() else { return Ok(()) };
        hidden.persist(&self.target).map_err(|failure| {
            self.hidden = Some(failure.path);
            failure.error
        })
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // The job has failed already, and says why.
        if let Some(older) = self.older.take() {
            let _ = older.persist(&self.target);
        } else if self.hidden.is_none() && !self.is_kept {
            let _ = fs::remove_file(&self.target);
        }
    }
}

fn hidden_beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let folder = target.parent().unwrap_or(Path::new("."));
    let made = tempfile::Builder::new().prefix(".spacefec-").make_in(folder, make);
    made.map(NamedTempFile::into_parts).inspect(|(_, hidden)| signals::remove_if_stopped(hidden))
}
