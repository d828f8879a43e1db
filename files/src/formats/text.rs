//! Bytes as text.

use std::io::Read;

use anyhow::{Result, bail, ensure};

/// Text without its byte order mark, and turned from UTF-16 into UTF-8 if the mark says so.
pub fn as_utf8(reader: impl Read) -> impl Read {
    encoding_rs_io::DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(reader)
}

/// A whole file of up to `most` bytes. `wanted` says what to give in place of a larger one.
pub fn read_text(file: impl Read, most: u64, wanted: &str) -> Result<String> {
    let mut bytes = Vec::new();
    as_utf8(file).take(most + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= most, "it is larger than {most} bytes; give {wanted}");
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Refuses control characters, and all but ASCII outside comments. They are hard to see in a
/// parser's message, and a lone CR would hide the lines behind a comment.
pub fn check_plain(text: &str) -> Result<()> {
    for (line, number) in text.lines().zip(1..) {
        let comment = ["#", "//"].iter().filter_map(|mark| line.find(mark)).min();
        let foreign = line[..comment.unwrap_or(line.len())].chars().find(|c| !c.is_ascii());
        let control = line.chars().find(|&c| c.is_ascii_control() && c != '\t');
        if let Some(letter) = control.or(foreign) {
            bail!(
                "line {number}: {letter:?} is not plain text; use straight quotes and ordinary \
                 spaces, and save the file as UTF-8 with LF or CRLF line ends"
            );
        }
    }
    Ok(())
}
