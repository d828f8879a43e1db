//! Every core. `list`, `generate`, `verify`, `synth` and the regression follow from this.

use spacefec_hdl::design::Design;
use spacefec_model::options::{Options, SettingsError, either};
use spacefec_model::refuse;

use crate::cdc_fifo::Shape;
use crate::codes::{bch, convolutional, golay, ldpc, randomizer, reed_solomon, turbo};
use crate::links::{ch7, prox1, tc, tm};
use crate::spec::{CoreSpec, Entry};
use crate::timing::Timing;

macro_rules! catalogue {
    ($($core:ident($spec:ty),)+) => {
        /// A core with its checked settings.
        #[derive(Clone, Debug)]
        #[expect(missing_docs, reason = "one for each core")]
        pub enum Spec {
            $($core($spec),)+
        }

        /// Every core: the links' ends, the single codes, and the clock crossing.
        pub const CORES: &[Entry] = &[$(<$spec>::ENTRY),+];

        impl Spec {
            /// Checks the settings of the core of that name.
            pub fn new(name: &str, options: &Options) -> Result<Self, SettingsError> {
                $(if name == <$spec>::ENTRY.name {
                    return <$spec>::read(options).map(Self::$core);
                })+
                Err(find(name).expect_err("every entry has a spec"))
            }

            /// [`CoreSpec::ENTRY`].
            pub fn entry(&self) -> &'static Entry {
                match self { $(Self::$core(_) => &<$spec>::ENTRY,)+ }
            }

            /// [`CoreSpec::options`].
            pub fn options(&self) -> Options {
                match self { $(Self::$core(spec) => CoreSpec::options(spec),)+ }
            }

            /// [`CoreSpec::non_standard`].
            pub fn non_standard(&self) -> Vec<String> {
                match self { $(Self::$core(spec) => CoreSpec::non_standard(spec),)+ }
            }

            /// [`CoreSpec::design`].
            pub fn design(&self) -> Design {
                match self { $(Self::$core(spec) => spec.design(),)+ }
            }

            /// [`CoreSpec::timing`].
            pub fn timing(&self) -> Timing {
                match self { $(Self::$core(spec) => spec.timing(),)+ }
            }
        }
    };
}

catalogue! {
    TmTx(spacefec_model::links::tm::TransmitterSettings),
    TmRx(tm::TmRxSpec),
    FrameSync(tm::FrameSyncSpec),
    TcTx(tc::transmitter::TcTxSpec),
    TcRx(tc::receiver::TcRxSpec),
    Prox1Tx(prox1::transmitter::TransmitterSettings),
    Prox1Rx(prox1::receiver::CoreSettings),
    Ch7Tx(ch7::Ch7TxSpec),
    Ch7Rx(ch7::Ch7RxSpec),
    RsEncoder(reed_solomon::EncoderSpec),
    RsDecoder(reed_solomon::DecoderSpec),
    ConvEncoder(convolutional::EncoderSpec),
    ViterbiDecoder(convolutional::DecoderSpec),
    Randomizer(randomizer::RandomizerSpec),
    BchEncoder(bch::EncoderSpec),
    BchDecoder(bch::DecoderSpec),
    TurboEncoder(turbo::EncoderSpec),
    TurboDecoder(turbo::DecoderSpec),
    LdpcEncoder(ldpc::EncoderSpec),
    LdpcDecoder(ldpc::DecoderSpec),
    GolayEncoder(golay::EncoderSpec),
    GolayDecoder(golay::DecoderSpec),
    CdcFifo(Shape),
}

impl Spec {
    /// A core with flags as they are typed, for tests.
    ///
    /// # Panics
    /// If they are illegal.
    pub fn of(name: &str, flags: &str) -> Self {
        let spec = Self::new(name, &Options::from_flags(flags));
        spec.unwrap_or_else(|error| panic!("{name} {flags}: {error}"))
    }
}

/// The core of that name.
pub fn find(name: &str) -> Result<&'static Entry, SettingsError> {
    let names = Vec::from_iter(CORES.iter().map(|entry| entry.name));
    let found = CORES.iter().find(|entry| entry.name == name);
    found.map_or_else(|| refuse!("there is no core {name:?}: use {}", either(&names)), Ok)
}
