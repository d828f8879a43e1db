//! Frames of either link, taken apart.

use anyhow::Result;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::frame_layer::{FECF, Unit, Unpacking};
use spacefec_model::links::Link;
use spacefec_model::links::tc::frames::frame_length;
use spacefec_model::options::Options;

use super::downlink::Downlink;
use super::uplink::Uplink;
use super::{Fields, Findings};

/// So many frames in a row whose CRC holds prove that they have one.
const PROOF_OF_CRC: usize = 2;

/// A link's receiving end of the frame layer.
pub(super) trait Layer: Send {
    /// As [`Unpacked::take`], but it appends what is delivered.
    fn take(&mut self, frame: &[u8], lost: u64, units: &mut Vec<Unit>) -> Result<Vec<Fields>>;

    /// Ends the stream.
    fn finish(&mut self) -> Result<Findings>;

    /// Why nothing was delivered, and what to change.
    fn why_nothing(&self) -> String;

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

/// Gives what frames carry, and says what went wrong.
pub struct Unpacked {
    link: Link,
    layer: Box<dyn Layer>,
    /// The last frames in a row whose CRC holds, unless the user has said whether there is one.
    sealed: Option<usize>,
    pub packets: u64,
}

impl Unpacked {
    /// The ground's end of a telemetry link.
    pub fn downlink(options: &Options) -> Result<Self> {
        Ok(Self::new(Link::Tm, options, Box::new(Downlink::new(options)?)))
    }

    /// The spacecraft's end of a telecommand link, on any engine.
    pub fn uplink(options: &Options, unpacking: Box<dyn Unpacking>) -> Result<Self> {
        Ok(Self::new(Link::Tc, options, Box::new(Uplink::new(options, unpacking)?)))
    }

    fn new(link: Link, options: &Options, layer: Box<dyn Layer>) -> Self {
        Self { link, layer, sealed: (!FECF.setting.is_given(options)).then_some(0), packets: 0 }
    }

    /// Takes a frame, or a CLTU's data, before which `lost` frames may be missing. It gives the
    /// report's fields for each frame, and what that delivers.
    pub fn take(&mut self, frame: &[u8], lost: u64) -> Result<(Vec<Fields>, Vec<Unit>)> {
        let stated = frame_length(frame).filter(|_| self.link == Link::Tc);
        let is_sealed = FRAME_CRC.holds(stated.and_then(|end| frame.get(..end)).unwrap_or(frame));
        self.sealed =
            self.sealed.map(|row| if is_sealed || self.must_stop() { row + 1 } else { 0 });
        let mut units = Vec::new();
        if self.must_stop() {
            return Ok((Vec::new(), units));
        }
        let fields = self.layer.take(frame, lost, &mut units)?;
        self.packets += units.len() as u64;
        Ok((fields, units))
    }

    /// Whether the frames have proven that their CRC would be taken for data.
    pub fn must_stop(&self) -> bool {
        self.sealed >= Some(PROOF_OF_CRC)
    }

    /// Ends the stream.
    pub fn finish(&mut self) -> Result<Findings> {
        let Findings { lines, failure } = self.layer.finish()?;
        let wrong = self.must_stop().then(|| {
            "the frames end with a CRC, which would be taken for data; give --fecf".to_owned()
        });
        let failure = wrong.or(failure).map(|proof| format!("a setting is wrong: {proof}"));
        let nothing = || format!("no packet was found: {}", self.layer.why_nothing());
        Ok(Findings { lines, failure: failure.or_else(|| (self.packets == 0).then(nothing)) })
    }

    /// The clock cycles so far, if hardware is simulated.
    pub fn cycles(&self) -> Option<u64> {
        self.layer.cycles()
    }
}
