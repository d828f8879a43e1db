//! Telemetry whose markers are not where the link has them: codeblocks without, and frames with.

use std::io::Read;

use anyhow::{Result, bail};
use spacefec_model::links::tm::{Settings, marker};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Verdict};

use super::Input;
use super::cut::Cut;

/// What lies between a marker and the channel, and so is undone in stored codeblocks.
const UNDONE: [&str; 6] = ["conv", "conv-order", "modulation", "nrz-m", "nrz-s", "split-phase"];

/// Codeblocks back to back, as a frame synchronizer gives them.
#[derive(Clone)]
pub struct Codeblocks {
    /// The link whose channel they are once each has its marker again.
    pub options: Options,
    link: Settings,
}

impl Codeblocks {
    /// Those of a link.
    pub fn new(options: &Options) -> Result<Self> {
        let options = options.clone().without(&UNDONE);
        let link = Settings::new(&options)?;
        if !link.coding().codeblock_bits().is_multiple_of(8) {
            bail!(
                "this link's codeblocks end within a byte; store them with their markers, as bits"
            );
        }
        Ok(Self { options, link })
    }

    /// The codeblocks of an input, each behind its marker.
    pub fn with_markers(&self, input: Input) -> Input {
        let marker = self.link.marker().to_vec();
        records(input, self.link.coding().codeblock_bits() / 8, move |block, _, out| {
            out.extend([&marker, block].concat());
            Ok(())
        })
    }

    /// Takes the confirmation from a frame without a CRC. Codeblocks that are shifted, inverted or
    /// in another byte order decode too, and no marker tells.
    pub fn judge(&self, frame: &mut Frame) {
        if frame.verdict == Verdict::Good && !self.link.fecf() {
            frame.verdict = Verdict::Unchecked;
        }
    }
}

/// Frames that each stand behind their marker, without parity.
#[derive(Clone)]
pub struct MarkedFrames {
    /// The link's marker, and the standard's if that is another.
    markers: Vec<Vec<u8>>,
    frame_bytes: usize,
}

impl MarkedFrames {
    pub fn new(link: &Settings) -> Self {
        let markers = vec![link.marker().to_vec(), marker::STANDARD.to_vec()];
        Self { markers, frame_bytes: link.frame_bytes() }
    }

    /// The marker that most records have in a file that begins with `start`.
    fn marker_of(&self, start: &[u8]) -> Option<&[u8]> {
        let starts_most = |marker: &&[u8]| {
            let records = start.chunks_exact(marker.len() + self.frame_bytes);
            records.len() < 2 * records.filter(|record| record.starts_with(marker)).count()
        };
        self.markers.iter().map(Vec::as_slice).find(starts_most)
    }

    /// Whether a file of `length` bytes that begins with `start` is such frames. One record shows
    /// that only if the file is no whole number of bare frames.
    pub fn is_start_of(&self, start: &[u8], length: u64) -> bool {
        self.marker_of(start).is_some_and(|marker| {
            start.len() >= 2 * (marker.len() + self.frame_bytes)
                || !length.is_multiple_of(self.frame_bytes as u64)
        })
    }

    /// The frames of an input that begins with `start`, back to back.
    pub fn frames(&self, input: Input, start: &[u8]) -> Input {
        let marker = self.marker_of(start).unwrap_or(&self.markers[0]).to_vec();
        records(input, marker.len() + self.frame_bytes, move |record, offset, out| {
            let Some(frame) = record.strip_prefix(&marker[..]) else {
                bail!("the frame at byte {offset} lacks its marker; check --frame-bytes and --asm");
            };
            out.extend(frame);
            Ok(())
        })
    }

    /// Drops the marker from a frame that is too long by just that, as in a line of `hex`.
    pub fn strip(&self, frame: &mut Vec<u8>) {
        let leads =
            |m: &&Vec<u8>| frame.len() == m.len() + self.frame_bytes && frame.starts_with(m);
        let length = self.markers.iter().find(leads).map_or(0, Vec::len);
        frame.drain(..length);
    }
}

/// What `each` makes of the records of an input, given each with its offset.
fn records(
    input: Input,
    bytes: usize,
    each: impl Fn(&[u8], usize, &mut Vec<u8>) -> Result<()> + 'static,
) -> Input {
    let (cuts, mut record, mut offset) = (input.cuts.clone(), Vec::new(), 0);
    input.translated(move |source, out| {
        record.clear();
        if (1..bytes).contains(&source.take(bytes as u64).read_to_end(&mut record)?) {
            let cut =
                Cut(format!("the record at byte {offset} is cut off before its {bytes} bytes"));
            cuts.forgive::<()>(Err(cut.into()), offset > 0)?;
        }
        if record.len() == bytes {
            each(&record, offset, out)?;
            offset += bytes;
        }
        Ok(record.len() == bytes)
    })
}
