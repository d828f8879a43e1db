//! What the receiver of a turbo or LDPC link may choose without the transmitter's consent.

use super::rules::SyncRules;
use crate::codes::{ldpc, turbo};
use crate::links::tm::{Coding, Settings};
use crate::options::{Kind, Options, Setting, SettingsError};
use crate::refuse;

/// The flags that [`BlockReceiverSettings`] reads.
pub const SETTINGS: &[Setting] = &[
    Setting::new(
        "soft-bits",
        Kind::Number,
        "Bits of a soft symbol; selects the cores' arithmetic [in a core: turbo 5, LDPC 8]",
    ),
    Setting::new(
        "iterations",
        Kind::Number,
        "Most iterations on a codeword [turbo 10; LDPC 50, or 100 at full precision]",
    ),
    turbo::DECODER_SETTINGS[2],
    ldpc::DecoderSettings::SETTINGS[2],
    Setting::new(
        "search-errors",
        Kind::Number,
        "Wrong symbols, weighted by magnitude, allowed in a marker found anywhere [8 of 64]",
    ),
    Setting::new(
        "lock-errors",
        Kind::Number,
        "Wrong symbols, weighted by magnitude, allowed in a marker where one is due [16 of 64]",
    ),
    Setting::new("flywheel", Kind::Number, "Missing markers in a row that lock outlasts [3]"),
];

/// The decoder of a link's block code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoding {
    /// A turbo decoder.
    Turbo(turbo::DecoderSettings),
    /// An LDPC decoder.
    Ldpc(ldpc::DecoderSettings),
}

/// A turbo or LDPC link, with the precision and the thresholds of its receiver.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockReceiverSettings {
    link: Settings,
    decoding: Decoding,
    fixed_point: bool,
    rules: SyncRules,
}

impl BlockReceiverSettings {
    /// Reads [`SETTINGS`]: full precision, unless `--soft-bits` asks for a core's arithmetic.
    pub fn new(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let fixed_point = options.text("soft-bits").is_some();
        Ok(Self { fixed_point, ..Self::for_hardware(link, options)? })
    }

    /// Reads [`SETTINGS`], with a core's arithmetic.
    pub fn for_hardware(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let (decoding, foreign) = match link.coding() {
            Coding::Turbo(code) => {
                (Decoding::Turbo(turbo::DecoderSettings::new(code, options)?), "lanes")
            }
            Coding::Ldpc(code) | Coding::SlicedLdpc { code, .. } => {
                // The synchronizer tells a dead signal from a constant message.
                let decoder = ldpc::DecoderSettings::from_options(code, options)?.derandomized();
                (Decoding::Ldpc(decoder), "all-iterations")
            }
            _ => refuse!("this receiver decodes a block code: give --turbo or --ldpc"),
        };
        for name in ["traceback", foreign] {
            if options.text(name).is_some_and(|value| value != "false") {
                refuse!("--{name} belongs to the decoder of another code: drop it");
            }
        }
        let rules = SyncRules::new(link, options)?;
        Ok(Self { link: link.clone(), decoding, fixed_point: true, rules })
    }

    /// The same for a link that randomizes its codewords and judges its frames itself.
    #[must_use]
    pub fn for_codewords_alone(mut self) -> Self {
        (self.rules.looks_behind, self.rules.shows_data) = (false, false);
        self
    }

    /// The link.
    pub fn link(&self) -> &Settings {
        &self.link
    }

    /// The decoder's settings.
    pub fn decoding(&self) -> Decoding {
        self.decoding
    }

    /// Whether the decoder uses a core's arithmetic.
    pub fn is_fixed_point(&self) -> bool {
        self.fixed_point
    }

    /// What the frame synchronizer accepts.
    pub fn rules(&self) -> SyncRules {
        self.rules
    }

    /// The flags that give these settings, those of the link and defaults included.
    pub fn options(&self) -> Options {
        let decoder = match (self.decoding, self.fixed_point) {
            (Decoding::Turbo(decoder), true) => decoder.options(),
            (Decoding::Ldpc(decoder), true) => decoder.options(),
            (Decoding::Turbo(decoder), false) => Options::default()
                .with("iterations", decoder.iterations())
                .with("all-iterations", !decoder.stops_early()),
            (Decoding::Ldpc(decoder), false) => {
                Options::default().with("iterations", decoder.full_precision_iterations())
            }
        };
        (self.link.options().merged(decoder))
            .with("search-errors", self.rules.search)
            .with("lock-errors", self.rules.lock)
            .with("flywheel", self.rules.flywheel)
    }
}
