//! Where the name of an output leads.

use std::iter::successors;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::formats::Socket;

/// The longest chain of links that Linux follows.
const MOST_LINKS: usize = 40;

/// Refuses to write one file or stream twice, or over a file that is read.
pub fn check_distinct(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    let is_file = |path: &Path| path != Path::new("-") && (path.is_file() || !path.exists());
    for (index, output) in outputs.iter().enumerate().filter(|(_, path)| !Socket::is_named(path)) {
        let (file, stream) = (resolved(spelt_out(output)), descriptor(output));
        let is_same_file = |other: &Path| is_file(other) && resolved(other) == file;
        let source = |input| if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
        if inputs.iter().any(|input| is_same_file(source(*input))) {
            bail!("{} is an input too; write to another file", output.display());
        }
        let is_same = |other: &&Path| {
            is_same_file(spelt_out(other)) || (stream.is_some() && descriptor(other) == stream)
        };
        if outputs[..index].iter().any(is_same) {
            bail!("two outputs both go to {}; give each its own file", output.display());
        }
    }
    Ok(())
}

fn spelt_out(output: &Path) -> &Path {
    if output == Path::new("-") { Path::new("/dev/stdout") } else { output }
}

/// The open descriptor that an output names, as `-`, `/dev/stdout` and `/dev/fd/3` do.
pub fn descriptor(output: &Path) -> Option<u32> {
    if output == Path::new("-") {
        return Some(1);
    }
    let descriptors = Path::new("/dev/fd").canonicalize().ok()?;
    let followed = |link: &PathBuf| in_real_folder(&link.parent()?.join(link.read_link().ok()?));
    let mut chain = successors(in_real_folder(output), followed).take(MOST_LINKS);
    chain.find_map(|path| path.strip_prefix(&descriptors).ok()?.to_str()?.parse().ok())
}

/// The file that a path leads to, through any links, whether or not it exists yet.
pub fn resolved(path: &Path) -> PathBuf {
    let real = path.canonicalize().ok().or_else(|| in_real_folder(path));
    real.or_else(|| std::path::absolute(path).ok()).unwrap_or_else(|| path.to_owned())
}

/// The path with every link followed but its last part.
fn in_real_folder(path: &Path) -> Option<PathBuf> {
    let absolute = std::path::absolute(path).ok()?;
    Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
}
