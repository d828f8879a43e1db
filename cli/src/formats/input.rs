//! A file or standard input, with a progress bar.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::progress;

/// An open input.
pub struct Input {
    pub reader: Box<dyn Read>,
    /// What messages call it.
    pub name: String,
    /// Its length, if it is a plain file.
    pub length: Option<u64>,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let (reader, name, length): (Box<dyn Read>, String, Option<u64>) = if path == Path::new("-")
        {
            (Box::new(io::stdin()), "standard input".to_owned(), None)
        } else {
            let name = path.display().to_string();
            let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                bail!("cannot read {name}: it is a folder; name a file");
            }
            (Box::new(file), name, metadata.is_file().then_some(metadata.len()))
        };
        Ok(Self { reader: Box::new(progress::of_bytes(length).wrap_read(reader)), name, length })
    }
}
