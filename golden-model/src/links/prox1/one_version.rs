//! The rule that one stream has frames of one version (211.2-B-3, 3.2.4).

use super::pltu::Version;
use crate::stream::{Error, Frame, Transmitter};
use crate::symbols::Symbols;

/// A transmitter that refuses to mix version-3 and version-4 frames, as `--strict` asks.
pub struct OneVersion {
    transmitter: Box<dyn Transmitter>,
    /// That of the frames sent so far.
    number: Option<u8>,
}

impl OneVersion {
    /// Guards `transmitter`.
    pub fn new(transmitter: Box<dyn Transmitter>) -> Self {
        Self { transmitter, number: None }
    }
}

impl Transmitter for OneVersion {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        let number =
            Version::of(frame).map(|version| if version == Version::Three { 3 } else { 4 });
        if let Some((this, earlier)) = number.zip(self.number).filter(|(a, b)| a != b) {
            return Err(Error::Input(format!(
                "--strict refuses a version-{this} frame among version-{earlier} frames; send each \
                 version in a stream of its own, or allow both with --strict=false"
            )));
        }
        self.transmitter.push(frame, out)?;
        self.number = number;
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.transmitter.finish(out)
    }

    fn tagged(&self) -> &[Frame] {
        self.transmitter.tagged()
    }

    fn cycles(&self) -> Option<u64> {
        self.transmitter.cycles()
    }
}
