//! What the receiver of a turbo or LDPC link may choose without the transmitter's consent.

use super::rules::SyncRules;
use crate::codes::convolutional::viterbi::TRACEBACK;
use crate::codes::{ldpc, turbo};
use crate::links::tm::{Coding, Settings, thresholds};
use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::Setting;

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
    /// Reads the flags: full precision, unless `--soft-bits` asks for a core's arithmetic.
    pub fn new(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let fixed_point = ldpc::SOFT_BITS.setting.is_given(options);
        Ok(Self { fixed_point, ..Self::for_hardware(link, options)? })
    }

    /// Reads the flags, with a core's arithmetic.
    pub fn for_hardware(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let (decoding, foreign) = match link.coding() {
            Coding::Turbo(code) => {
                (Decoding::Turbo(turbo::DecoderSettings::new(code, options)?), ldpc::LANES.setting)
            }
            Coding::Ldpc(code) | Coding::SlicedLdpc { code, .. } => {
                // The synchronizer tells a dead signal from a constant message.
                let decoder = ldpc::DecoderSettings::from_options(code, options)?.derandomized();
                (Decoding::Ldpc(decoder), turbo::ALL_ITERATIONS.setting)
            }
            _ => refuse!("this receiver decodes a block code: give --turbo or --ldpc"),
        };
        for Setting { name, .. } in [TRACEBACK.setting, foreign] {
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
                .and(turbo::ITERATIONS, decoder.iterations())
                .and(turbo::ALL_ITERATIONS, !decoder.stops_early()),
            (Decoding::Ldpc(decoder), false) => Options::default()
                .and(ldpc::ITERATIONS, Some(decoder.full_precision_iterations().into())),
        };
        (self.link.options().merged(decoder)).merged(thresholds::options(
            self.rules.search,
            self.rules.lock,
            self.rules.flywheel,
        ))
    }
}
