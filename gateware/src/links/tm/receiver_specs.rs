//! `tm-rx` and `frame-sync`.

use spacefec_hdl::design::Design;
use spacefec_model::codes::convolutional::viterbi::TRACEBACK;
use spacefec_model::links::Link;
use spacefec_model::links::tm::block_receiver::Decoding;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::links::tm::{self, Reception, thresholds};
use spacefec_model::links::{FRAME_WIDTH, Receiving, SOFT_WIDE, SOFT_WIDTH, SPLIT_PHASE_INPUT};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::{Key, Setting};

use super::receiver::{self, BlockCoreSettings, CoreSettings};
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

/// `--never-stall`.
const NEVER_STALL: Key<bool> = Key::new(
    "never-stall",
    "Keep s_axis_tready high; a stalled consumer then loses whole frames, which are counted",
);
const NRZ_M: Setting =
    tm::NRZ_M.about("The bits are NRZ-M levels, which the core turns into data").setting;
const NRZ_S: Setting = tm::NRZ_S.about("The bits are NRZ-S levels, likewise").setting;

/// The settings of `tm-rx`, by what its synchronizer works on.
#[derive(Clone, Debug)]
pub enum TmRxSpec {
    /// A link without turbo or LDPC code.
    Bits(CoreSettings),
    /// A link with one.
    Soft(BlockCoreSettings),
}

impl TmRxSpec {
    /// Checks the channel side of a core with this receiver.
    pub fn new(
        reception: Reception,
        width: usize,
        never_stall: bool,
    ) -> Result<Self, SettingsError> {
        match reception {
            Reception::Bits(receiver) => {
                CoreSettings::new(receiver, width, never_stall).map(Self::Bits)
            }
            Reception::Soft(receiver) => {
                BlockCoreSettings::new(receiver, width, never_stall).map(Self::Soft)
            }
        }
    }

    /// With split-phase input, the chips in an input beat.
    pub fn chips(&self) -> Option<usize> {
        match self {
            Self::Bits(core) => core.chips,
            Self::Soft(core) => core.chips,
        }
    }

    /// The same end of the link in the model.
    pub fn end(&self) -> Receiving {
        Receiving::Tm(self.reception()).on_line(self.chips().is_some())
    }

    /// The model's receiver of symbols.
    pub fn reception(&self) -> Reception {
        match self {
            Self::Bits(core) => Reception::Bits(core.receiver.clone()),
            Self::Soft(core) => Reception::Soft(core.receiver.clone()),
        }
    }
}

impl CoreSpec for TmRxSpec {
    const ENTRY: Entry = Entry {
        name: "tm-rx",
        link: Some(Link::Tm),
        role: Role::Receiver,
        summary: "The whole telemetry receiver: soft symbols in, checked transfer frames out",
        settings: &[
            tm::RECEIVER_SETTINGS,
            &[NRZ_M, NRZ_S, SPLIT_PHASE_INPUT.setting],
            &[
                tm::RANDOMIZER.about("The pseudo-randomizer to remove, by its period").setting,
                tm::FECF
                    .about(
                        "Check the CRC-16 that ends each frame, and mark a frame that fails as bad",
                    )
                    .setting,
                tm::SOFT_BITS.usually("Viterbi 4, turbo 5, LDPC 8").setting,
                TRACEBACK.usually("128; 160 above rate 3/4").setting,
                tm::ITERATIONS.usually("turbo 10, LDPC 50").setting,
                SOFT_WIDE.setting,
                FRAME_WIDTH.setting,
                NEVER_STALL.setting,
            ],
        ],
        usual: Link::Tm.example(),
        small: &[],
        others: &[
            "--rs 223 --interleave 5 --conv 1/2 --width 2",
            "--rs 223 --frame-bytes 1 --never-stall",
            "--ldpc 1/2 --frame-bytes 128 --iterations 4 --never-stall",
            "--turbo 1/2 --frame-bytes 223 --fecf --iterations 2",
            "--rs 239 --conv 3/4",
            "--frame-bytes 100 --fecf --never-stall",
            "--rs 223 --frame-bytes 8",
            "--frame-bytes 100 --fecf",
            "--turbo 1/6 --frame-bytes 223 --iterations 1",
            "--turbo 1/2 --frame-bytes 223 --iterations 2 --never-stall",
            "--ldpc 1/2 --frame-bytes 128 --iterations 4",
            "--ldpc 1/2 --frame-bytes 128 --iterations 2 --lanes 60 --width 16 --frame-width 2",
            "--ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 300 --iterations 2",
            "--rs 239 --interleave 6 --frame-bytes 60 --nrz-s --split-phase",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let reception = Reception::for_hardware(options)?;
        let (width, frame_width) = (SOFT_WIDE.read(options)?, FRAME_WIDTH.read(options)?);
        let chips = SPLIT_PHASE_INPUT.read(options)?.then_some(width);
        let is_wide = matches!(&reception, Reception::Soft(receiver)
            if matches!(receiver.decoding(), Decoding::Ldpc(decoder) if decoder.is_parallel()));
        if is_wide && chips.is_some() {
            refuse!(
                "the wide receiver does not take --split-phase: drop --lanes for the small one"
            );
        }
        let remedy = "or give --lanes max with --ldpc 7/8 or with --ldpc 1/2 --frame-bytes 128";
        if !is_wide && width > 2 {
            refuse!("--width {width} needs the parallel decoder: use 1 or 2, {remedy}");
        }
        if !is_wide && frame_width > 1 {
            refuse!("--frame-width needs the parallel decoder: drop it, {remedy}");
        }
        let symbols = if chips.is_some() { 1 } else { width };
        let mut spec = Self::new(reception, symbols, NEVER_STALL.read(options)?)?;
        match &mut spec {
            Self::Bits(core) => core.chips = chips,
            Self::Soft(core) => (core.chips, core.frame_width) = (chips, frame_width),
        }
        Ok(spec)
    }

    fn options(&self) -> Options {
        let (receiver, width, never_stall) = match self {
            Self::Bits(core) => (core.receiver.options(), core.width, core.never_stall),
            Self::Soft(core) => (core.receiver.options(), core.width, core.never_stall),
        };
        let receiver = match self {
            Self::Soft(core) if core.frame_width > 1 => receiver.and(FRAME_WIDTH, core.frame_width),
            _ => receiver,
        };
        (receiver.and(SOFT_WIDE, self.chips().unwrap_or(width)).and(NEVER_STALL, never_stall))
            .and(SPLIT_PHASE_INPUT, self.chips().is_some())
    }

    fn non_standard(&self) -> Vec<String> {
        self.end().non_standard()
    }

    fn design(&self) -> Design {
        let design = match self {
            Self::Bits(core) => receiver::design(core),
            Self::Soft(core) => receiver::iterative_design(core),
        };
        let chips = "Soft split-phase chips, signed, high then low for 1; the first in lane 0";
        if self.chips().is_some() { design.describe("s_axis_tdata", chips) } else { design }
    }

    fn timing(&self) -> Timing {
        match self {
            Self::Bits(core) => core.timing(),
            Self::Soft(core) => core.timing(),
        }
    }
}

/// The settings of `frame-sync`, whose input has no convolutional code, or no longer.
#[derive(Clone, Debug)]
pub struct FrameSyncSpec(pub CoreSettings);

const fn refused(setting: Setting) -> Setting {
    Setting { about: "No effect in this core, which refuses it: use tm-rx", ..setting.inert() }
}

const RS: Setting =
    tm::RS.about("The Reed-Solomon code, for the codeblock's length; nothing is decoded").setting;
const RANDOMIZER: Setting = tm::RANDOMIZER
    .about(
        "Whether the link has one, to tell dead input and markers in the data; codeblocks leave \
         as they came",
    )
    .setting;

impl CoreSpec for FrameSyncSpec {
    const ENTRY: Entry = Entry {
        name: "frame-sync",
        link: Some(Link::Tm),
        role: Role::Decoder,
        summary: "Finds markers in any polarity and QPSK mapping, and gives the codeblocks behind them",
        settings: &[
            &[NRZ_M, NRZ_S, refused(tm::TURBO.setting), refused(tm::LDPC.setting)],
            &[
                tm::FRAME_BYTES.setting,
                RS,
                tm::INTERLEAVE.about("Its interleaving, for the codeblock's length").setting,
                RANDOMIZER,
                tm::ASM.setting,
                tm::MODULATION.setting,
                thresholds::SEARCH_ERRORS.usually("3 of 32").setting,
                thresholds::LOCK_ERRORS.usually("6 of 32").setting,
                thresholds::FLYWHEEL.setting,
                SOFT_WIDTH.setting,
                NEVER_STALL.setting,
            ],
        ],
        usual: "--rs 223 --interleave 5",
        small: &[],
        others: &["--rs 223 --modulation qpsk", "--rs 223 --interleave 5"],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        if tm::Settings::new(options)?.coding().is_iterative() {
            refuse!("the marker of a turbo or LDPC link is found among soft symbols: use tm-rx");
        }
        let options = options.clone().and(tm::CONV, None).without(&[tm::CONV_ORDER.setting.name]);
        let whole = ReceiverSettings::for_hardware(&tm::Settings::new(&options)?, &options)?;
        let (width, never_stall) = (SOFT_WIDTH.read(&options)?, NEVER_STALL.read(&options)?);
        CoreSettings::new(whole.of_codeblocks(), width, never_stall).map(Self)
    }

    fn options(&self) -> Options {
        TmRxSpec::Bits(self.0.clone()).options().without(&[SPLIT_PHASE_INPUT.setting.name])
    }

    fn non_standard(&self) -> Vec<String> {
        self.0.receiver.link().non_standard()
    }

    fn design(&self) -> Design {
        receiver::design(&self.0)
    }

    fn timing(&self) -> Timing {
        self.0.timing()
    }
}
