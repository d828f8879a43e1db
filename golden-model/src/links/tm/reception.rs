//! The choice between the two telemetry receivers.

use super::block_receiver::{BlockReceiver, BlockReceiverSettings};
use super::receiver::{ReceiverSettings, TmReceiver};
use super::{Settings, thresholds};
use crate::codes::convolutional::viterbi;
use crate::codes::{ldpc, turbo};
use crate::options::{Options, SettingsError};
use crate::parts::Parts;
use crate::setting::{Key, Kind, Legal, Setting};
use crate::stream::Receiver;

/// `--soft-bits` for any of the three decoders, each of which has its own range.
pub const SOFT_BITS: Key<Option<usize>> = viterbi::SOFT_BITS
    .kind(Kind::Number(Legal::Depends))
    .usually("in a core: Viterbi 4, turbo 5, LDPC 8; else full precision");
/// `--iterations` for either iterative decoder.
pub const ITERATIONS: Key<Option<usize>> = ldpc::ITERATIONS
    .about("Most iterations on a codeword")
    .kind(Kind::Number(Legal::Depends))
    .usually("turbo 10, and 20 for its quick attempt; LDPC 50, or 100 at full precision");

/// The flags that [`Reception`] reads beside the link's.
pub const RECEIVER_SETTINGS: &[Setting] = &[
    SOFT_BITS.setting,
    viterbi::TRACEBACK.setting,
    thresholds::SEARCH_ERRORS.setting,
    thresholds::LOCK_ERRORS.setting,
    thresholds::FLYWHEEL.setting,
    ITERATIONS.setting,
    turbo::ALL_ITERATIONS.setting,
    ldpc::LANES.setting,
];

/// A link, with the receiver that its code needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reception {
    /// Markers are found among bits, behind any Viterbi decoder.
    Bits(ReceiverSettings),
    /// Markers are found among the soft symbols that a turbo or LDPC decoder takes.
    Soft(BlockReceiverSettings),
}

impl Reception {
    /// At full precision, unless the flags say otherwise.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        Self::read(options, ReceiverSettings::new, BlockReceiverSettings::new)
    }

    /// At a core's precision.
    pub fn for_hardware(options: &Options) -> Result<Self, SettingsError> {
        Self::read(options, ReceiverSettings::for_hardware, BlockReceiverSettings::for_hardware)
    }

    fn read(
        options: &Options,
        bits: fn(&Settings, &Options) -> Result<ReceiverSettings, SettingsError>,
        soft: fn(&Settings, &Options) -> Result<BlockReceiverSettings, SettingsError>,
    ) -> Result<Self, SettingsError> {
        match Settings::new(options)? {
            link if link.coding().is_iterative() => soft(&link, options).map(Self::Soft),
            link => bits(&link, options).map(Self::Bits),
        }
    }

    /// The link.
    pub fn link(&self) -> &Settings {
        match self {
            Self::Bits(settings) => settings.link(),
            Self::Soft(settings) => settings.link(),
        }
    }

    /// The receiver, built from these parts.
    pub fn receiver(&self, parts: &'static dyn Parts) -> Box<dyn Receiver> {
        match self {
            Self::Bits(settings) => Box::new(TmReceiver::with(settings, parts)),
            Self::Soft(settings) => Box::new(BlockReceiver::with(settings, parts)),
        }
    }
}
