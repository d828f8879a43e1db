//! The folder of compiled cores, whose entries are made once and checked before each use.

use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use spacefec_flow::tools::scratch_error;
use spacefec_model::stream::Error;

/// The file of an entry that holds the hash of its other files.
const SEAL: &str = "seal";

/// The entry made from `sources`, if it is there and unchanged.
pub(super) fn find(sources: &[&str]) -> Option<PathBuf> {
    place(sources).ok().filter(|folder| is_sealed(folder))
}

/// The entry that `build` makes from `sources`. It appears whole, whoever else is building it.
///
/// One that has changed since is made again: loading a library that is cut short ends the process.
pub(super) fn entry(
    sources: &[&str],
    build: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    let root = root();
    let unwritable = |error: std::io::Error| {
        let root = root.display();
        Error::Missing(format!(
            "cannot write {root}: {error}; set SPACEFEC_CACHE to a writable folder"
        ))
    };
    let folder = place(sources).map_err(unwritable)?;
    if is_sealed(&folder) {
        return Ok(folder);
    }
    fs::create_dir_all(&root).map_err(unwritable)?;
    let work = tempfile::tempdir_in(&root).map_err(unwritable)?;
    build(work.path())?;
    fs::write(work.path().join(SEAL), seal(work.path())?).map_err(unwritable)?;
    if !is_sealed(&folder) {
        // Either step fails if another process is first, whose entry is as good.
        let _ = fs::remove_dir_all(&folder);
        fs::rename(work.path(), &folder)
            .or_else(|error| if is_sealed(&folder) { Ok(()) } else { Err(unwritable(error)) })?;
    }
    Ok(folder)
}

/// The names in a folder, sorted.
pub(super) fn files(folder: &Path) -> Result<Vec<String>, Error> {
    let entries = fs::read_dir(folder).map_err(scratch_error)?.flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().to_string_lossy().into()));
    names.sort();
    Ok(names)
}

/// `SPACEFEC_CACHE` if it is set, else `spacefec` in the user's cache folder.
fn root() -> PathBuf {
    match std::env::var_os("SPACEFEC_CACHE").filter(|folder| !folder.is_empty()) {
        Some(folder) => folder.into(),
        None => dirs::cache_dir().unwrap_or_else(|| PathBuf::from(".cache")).join("spacefec"),
    }
}

fn place(sources: &[&str]) -> std::io::Result<PathBuf> {
    std::path::absolute(root().join(hex::encode(&Sha256::digest(sources.join("\0"))[..12])))
}

fn seal(folder: &Path) -> Result<String, Error> {
    let mut hash = Sha256::new();
    for name in files(folder)?.into_iter().filter(|name| name != SEAL) {
        hash.update(fs::read(folder.join(&name)).map_err(scratch_error)?);
        hash.update(name);
    }
    Ok(hex::encode(hash.finalize()))
}

fn is_sealed(folder: &Path) -> bool {
    fs::read_to_string(folder.join(SEAL))
        .is_ok_and(|kept| seal(folder).is_ok_and(|now| now == kept))
}
