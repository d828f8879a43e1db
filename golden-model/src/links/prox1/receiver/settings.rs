//! What a Proximity-1 receiver may choose without the transmitter's consent.

use crate::codes::convolutional::ConvolutionalCode;
use crate::codes::convolutional::viterbi::{Precision, TRACEBACK};
use crate::codes::ldpc::{self, DecoderSettings, LdpcCode};
use crate::links::prox1::{Code, Settings};
use crate::links::tm;
use crate::links::tm::block_receiver::BlockReceiverSettings;
use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::{Key, Setting};

/// `--soft-bits` for either decoder.
pub const SOFT_BITS: Key<Option<usize>> =
    tm::SOFT_BITS.usually("in a core: conv 4, LDPC 8; else full precision");
/// `--iterations` and `--lanes` in a core. With these defaults, both ends fit an iCE40 HX8K and keep
/// up with the standard's top rate.
pub const ITERATIONS: Key<Option<usize>> = ldpc::ITERATIONS.or("17");
/// See [`ITERATIONS`].
pub const LANES: Key<Option<usize>> = ldpc::LANES.among(&[1, 2, 4, 8, 16]).or("4");

/// The flags that [`ReceiverSettings`] reads beside the link's.
pub const SETTINGS: &[Setting] = &[
    SOFT_BITS.setting,
    TRACEBACK.usually("128 in a core, 256 in the model").setting,
    ITERATIONS.usually("17; 100 at full precision").setting,
    LANES.setting,
];

/// The decoder of a link's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoding {
    /// Hard decisions.
    None,
    /// A Viterbi decoder.
    Viterbi(Precision),
    /// An LDPC decoder, and whether it has a core's arithmetic.
    Ldpc(DecoderSettings, bool),
}

/// A link, with the precision of its receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReceiverSettings {
    /// The link.
    pub link: Settings,
    /// Its decoder.
    pub decoding: Decoding,
}

impl ReceiverSettings {
    /// Reads the flags: full precision, unless `--soft-bits` or `--lanes` asks for a core's.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        Self::read(options, ldpc::asks_for_fixed_point(options))
    }

    /// Reads the flags, with a core's defaults.
    pub fn for_hardware(options: &Options) -> Result<Self, SettingsError> {
        Self::read(options, true)
    }

    fn read(options: &Options, hardware: bool) -> Result<Self, SettingsError> {
        let link = Settings::new(options)?;
        let own: &[Setting] = match link.code {
            Code::None => &[],
            Code::Convolutional => &[SOFT_BITS.setting, TRACEBACK.setting],
            Code::Ldpc => ldpc::SETTINGS,
        };
        for setting @ Setting { name, .. } in SETTINGS {
            if setting.is_given(options) && own.iter().all(|own| own.name != *name) {
                refuse!(
                    "--{name} belongs to the decoder of another code: drop it or change --code"
                );
            }
        }
        let decoding = match link.code {
            Code::None => Decoding::None,
            Code::Convolutional => {
                let core = Precision::hardware(ConvolutionalCode::BASIC);
                Decoding::Viterbi(if hardware { core } else { Precision::FULL }.with(options)?)
            }
            Code::Ldpc => {
                let core = (options.clone().and(ITERATIONS, ITERATIONS.read(options)?))
                    .and(LANES, ldpc::read_lanes(LANES, options)?);
                let options = if hardware { &core } else { options };
                let decoder = DecoderSettings::from_options(LdpcCode::PROXIMITY_1, options)?;
                Decoding::Ldpc(decoder.derandomized(), hardware)
            }
        };
        Ok(Self { link, decoding })
    }

    /// The flags that give a core these settings.
    pub fn options(&self) -> Options {
        self.link.receiver_options().merged(match self.decoding {
            Decoding::None => Options::default(),
            Decoding::Viterbi(precision) => precision.options(),
            Decoding::Ldpc(decoder, _) => decoder.options(),
        })
    }
}

/// The telemetry link whose codewords and markers lie as those of Proximity-1 do, so that its
/// synchronizer serves here. Only the randomizer differs, and is left out.
pub fn codeword_link() -> BlockReceiverSettings {
    let options = Options::from_flags("--ldpc 1/2 --frame-bytes 128 --randomizer none");
    tm::Settings::new(&options)
        .and_then(|link| BlockReceiverSettings::for_hardware(&link, &options))
        .expect("these settings are legal")
        .for_codewords_alone()
}
