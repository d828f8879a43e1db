//! Every core. `list`, `generate`, `verify`, `synth` and the regression follow from this.

use spacefec_hdl::design::Design;
use spacefec_model::options::{Options, SettingsError, either};
use spacefec_model::refuse;

use crate::bus::map::RegisterMap;
use crate::bus::{BUS, Bus};
use crate::cdc_fifo::Shape;
use crate::codes::{bch, convolutional, golay, ldpc, randomizer, reed_solomon, turbo};
use crate::frame_layer::deframer::DeframerSpec;
use crate::frame_layer::framer::FramerSpec;
use crate::links::{ch7, prox1, tc, tm};
use crate::spec::{CoreSpec, Entry, PAD_TDATA};
use crate::timing::Timing;
use crate::transponder::TransponderSpec;
use crate::upsets::{self, HARDEN, Harden};

macro_rules! catalogue {
    ($($core:ident($spec:ty),)+) => {
        /// A core with its own checked settings.
        #[derive(Clone, Debug)]
        #[expect(missing_docs, reason = "one for each core")]
        pub enum AnyCore {
            $($core($spec),)+
        }

        /// Every core: the links' ends, the frame layer, the single codes, and the clock crossing.
        pub const CORES: &[Entry] = &[$(<$spec>::ENTRY),+];

        impl AnyCore {
            fn new(name: &str, options: &Options) -> Result<Self, SettingsError> {
                $(if name == <$spec>::ENTRY.name {
                    return <$spec>::read(options).map(Self::$core);
                })+
                Err(find(name).expect_err("every entry has a spec"))
            }

            fn entry(&self) -> &'static Entry {
                match self { $(Self::$core(_) => &<$spec>::ENTRY,)+ }
            }

            fn options(&self) -> Options {
                match self { $(Self::$core(spec) => CoreSpec::options(spec),)+ }
            }

            fn non_standard(&self) -> Vec<String> {
                match self { $(Self::$core(spec) => CoreSpec::non_standard(spec),)+ }
            }

            fn design(&self) -> Design {
                match self { $(Self::$core(spec) => spec.design(),)+ }
            }

            fn timing(&self) -> Timing {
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
    Transponder(TransponderSpec),
    TmFramer(FramerSpec),
    TcDeframer(DeframerSpec),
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

/// A core with its checked settings, and what any core can have around it.
#[derive(Clone, Debug)]
pub struct Spec {
    /// The core.
    pub core: AnyCore,
    /// The bus of its registers.
    pub bus: Option<Bus>,
    /// Whether each `tdata` is widened to whole bytes.
    pub pads_tdata: bool,
    /// What is protected against upsets.
    pub harden: Option<Harden>,
}

impl From<AnyCore> for Spec {
    fn from(core: AnyCore) -> Self {
        Self { core, bus: None, pads_tdata: false, harden: None }
    }
}

impl Spec {
    /// Checks the settings of the core of that name.
    pub fn new(name: &str, options: &Options) -> Result<Self, SettingsError> {
        let core = AnyCore::new(name, options)?;
        let (pads_tdata, harden) = (PAD_TDATA.read(options)?, HARDEN.read(options)?);
        harden.map(|_| upsets::require_check(&core)).transpose()?;
        Ok(Self { bus: core.entry().bus().read(options)?, core, pads_tdata, harden })
    }

    /// [`CoreSpec::ENTRY`].
    pub fn entry(&self) -> &'static Entry {
        self.core.entry()
    }

    /// [`CoreSpec::options`], the hardening if there is any, and the bus unless this core has none
    /// by default or by choice.
    pub fn options(&self) -> Options {
        let usual = self.entry().bus().read(&Options::default()).ok().flatten();
        let options = self.core.options();
        let options = if self.pads_tdata { options.and(PAD_TDATA, true) } else { options };
        let options =
            if self.harden.is_some() { options.and(HARDEN, self.harden) } else { options };
        if self.bus.or(usual).is_some() { options.and(BUS, self.bus) } else { options }
    }

    /// [`CoreSpec::non_standard`].
    pub fn non_standard(&self) -> Vec<String> {
        self.core.non_standard()
    }

    /// [`CoreSpec::timing`].
    pub fn timing(&self) -> Timing {
        self.core.timing()
    }

    /// The hardware, with the ports that these settings have.
    pub fn design(&self) -> Design {
        let hardening = self.harden.map(|harden| harden.of(&self.core));
        let design = Design { hardening, ..self.with_bus() };
        if self.pads_tdata { design.with_padded_tdata() } else { design }
    }

    fn with_bus(&self) -> Design {
        let design = self.ahead_of_bus();
        let Some(bus) = self.bus else { return design };
        let map = self.map_of(&design);
        bus.around(design, &map)
    }

    /// The registers, if there is a bus.
    pub fn registers(&self) -> Option<RegisterMap> {
        self.bus.map(|_| self.map_of(&self.ahead_of_bus()))
    }

    fn ahead_of_bus(&self) -> Design {
        let design = self.core.design();
        if self.harden.is_some() { upsets::monitored(design, &self.core) } else { design }
    }

    fn map_of(&self, design: &Design) -> RegisterMap {
        let inert = self.entry().flags().into_iter().filter(|setting| !setting.has_effect);
        let options = self.options().without(&Vec::from_iter(inert.map(|setting| setting.name)));
        RegisterMap::new(&design.ports, &format!("{} {options}", self.entry().name))
    }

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
