//! KISS files, with the time stamps of gr-satellites.

use std::io::{self, BufReader, Bytes, Read, Write};

use anyhow::{Result, bail};

use super::cut::Cut;

/// The byte that stands around each record, the escape, and what follows it for each of the two.
pub const FEND: u8 = 0xC0;
const FESC: u8 = 0xDB;
const TFEND: u8 = 0xDC;
const TFESC: u8 = 0xDD;

/// The commands, in the low half of a record's first byte: a frame, and the time of the next.
const DATA: u8 = 0x00;
const TIME: u8 = 0x09;

/// Whether a file starts as KISS does.
pub fn starts(bytes: &[u8]) -> bool {
    matches!(bytes, [FEND, FEND | DATA | TIME, ..])
}

/// Writes a frame behind its time, in milliseconds since 1970.
pub fn write(out: &mut impl Write, frame: &[u8], milliseconds: u64) -> io::Result<()> {
    let mut records = Vec::with_capacity(frame.len() + 32);
    for (command, content) in [(TIME, &milliseconds.to_be_bytes()[..]), (DATA, frame)] {
        records.extend([FEND, command]);
        for &byte in content {
            match byte {
                FEND => records.extend([FESC, TFEND]),
                FESC => records.extend([FESC, TFESC]),
                _ => records.push(byte),
            }
        }
        records.push(FEND);
    }
    out.write_all(&records)
}

/// Reads the frames of every port, and skips times and other commands.
pub struct Reader {
    bytes: Bytes<BufReader<Box<dyn Read>>>,
    count: u64,
}

impl Reader {
    pub fn new(reader: Box<dyn Read>) -> Self {
        Self { bytes: BufReader::new(reader).bytes(), count: 0 }
    }

    /// Appends the next frame, of at most `most` bytes, or nothing at the end.
    pub fn read(&mut self, most: usize, frame: &mut Vec<u8>) -> Result<()> {
        if self.count == 0 && self.next()?.is_some_and(|byte| byte != FEND) {
            bail!("it does not start with C0, as KISS does; give another --input-format");
        }
        let (mut command, mut start) = (None, self.count);
        let cut = |start: u64| Cut(format!("the record at byte {start} is cut off before its C0"));
        loop {
            let byte = match self.next()? {
                Some(FEND) if !frame.is_empty() => return Ok(()),
                Some(FEND) => {
                    (command, start) = (None, self.count);
                    continue;
                }
                Some(FESC) => match self.next()? {
                    Some(TFEND) => FEND,
                    Some(TFESC) => FESC,
                    None => bail!(cut(start)),
                    _ => bail!(
                        "the record at byte {start} has DB without DC or DD; escape it as DB DD"
                    ),
                },
                Some(byte) => byte,
                None if command.is_none() => return Ok(()),
                None => bail!(cut(start)),
            };
            match command {
                None => command = Some(byte & 0x0F),
                Some(DATA) if frame.len() == most => bail!(
                    "the frame at byte {start} is longer than this link's {most} bytes; \
                     check the link's settings"
                ),
                Some(DATA) => frame.push(byte),
                Some(_) => {}
            }
        }
    }

    fn next(&mut self) -> io::Result<Option<u8>> {
        self.count += 1;
        self.bytes.next().transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<String>> {
        let mut reader = Reader::new(Box::new(io::Cursor::new(hex::decode(text).unwrap())));
        let mut frames = Vec::new();
        loop {
            let mut frame = Vec::new();
            reader.read(3, &mut frame)?;
            if frame.is_empty() {
                return Ok(frames);
            }
            frames.push(hex::encode(frame));
        }
    }

    #[test]
    fn frame_and_time_are_both_escaped() {
        let mut out = Vec::new();
        write(&mut out, &[0xC0, 0xDB, 0xDC], 0x01C0).unwrap();
        assert_eq!(hex::encode(&out), "c00900000000000001dbdcc0c000dbdcdbdddcc0");
        assert_eq!(read(&hex::encode(out)).unwrap(), ["c0dbdc"]);
    }

    #[test]
    fn records_may_share_their_ends_and_have_any_port() {
        assert_eq!(read("c0c00001c01002c00132c000c0dbdc03c0").unwrap(), ["01", "02", "03"]);
    }

    #[test]
    fn damage_is_named() {
        for (text, message) in [
            ("0001c0", "does not start"),
            ("c00001c0c00002", "byte 5 is cut off"),
            ("c000db01c0", "DB without"),
            ("c00001020304c0", "longer than"),
        ] {
            assert!(read(text).unwrap_err().to_string().contains(message), "{text}");
        }
    }
}
