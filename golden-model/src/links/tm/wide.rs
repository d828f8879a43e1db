//! The settings that make an LDPC encoder or transmitter wider.

use crate::codes::ldpc::{self, Generator, LdpcCode};
use crate::links::{ChannelSide, FRAME_WIDTH};
use crate::options::{Options, SettingsError};
use crate::setting::Key;

/// No encoder or decoder has more lanes, so one number can serve both ends of a link.
const MOST_LANES: usize = 16;

/// `--lanes` of an encoder.
pub const ENCODER_LANES: Key<Option<usize>> = ldpc::LANES
    .about("Most message bits that an LDPC encoder adds in a clock, or max")
    .usually("1");

/// How much an LDPC encoder takes at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wide {
    /// The message bits that it adds in a clock.
    pub lanes: usize,
    /// The bytes of an input beat.
    pub frame_width: usize,
}

impl Wide {
    /// A bit a clock from a byte a beat.
    pub const NARROW: Self = Self { lanes: 1, frame_width: 1 };

    /// Reads [`ENCODER_LANES`] and [`FRAME_WIDTH`], unless the narrow core serves them and `side`.
    pub fn new(
        code: LdpcCode,
        side: ChannelSide,
        options: &Options,
    ) -> Result<Option<Self>, SettingsError> {
        let most = ldpc::read_lanes(ENCODER_LANES.within(1..=MOST_LANES), options)?.unwrap_or(1);
        let has_parallel = matches!(code, LdpcCode::Ar4ja(..) | LdpcCode::C2);
        let lanes =
            Some(Generator::lanes(code)).filter(|&all| has_parallel && all <= most).unwrap_or(1);
        let wide = Self { lanes, frame_width: FRAME_WIDTH.read(options)? };
        Ok((wide != Self::NARROW || side.width > 16).then_some(wide))
    }

    /// The flags that give these settings.
    pub fn options(self) -> Options {
        Options::default().and(ENCODER_LANES, Some(self.lanes)).and(FRAME_WIDTH, self.frame_width)
    }
}
