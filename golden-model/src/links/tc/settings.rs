//! The settings on which the two ends of a telecommand link must agree.

use super::coding::{self, BchTail, CodeName, Coding};
use crate::codes::bch::{CodeblockLength, Mode};
use crate::codes::randomizer::Sequence;
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Setting};
use crate::stream::Error;
use crate::{choices, refuse};

/// The longest CLTU of table 8-8, which holds four frames of the greatest length.
const LONG_CLTU_CODEBLOCKS: usize = 586;
const LONG_CLTU_BYTES: usize = 7 * LONG_CLTU_CODEBLOCKS;
const MOST_CODEBLOCKS: usize = 65_535;
const MOST_SEQUENCE_BITS: usize = 65_535;

choices! {
    /// The one telecommand randomizer, named by its period in bits.
    pub enum Period {
        /// That of section 7.
        Short = "255",
    }
}

choices! {
    /// The physical layer operations procedures (section 5).
    pub enum Procedure {
        /// Modulation ends after each CLTU, so each has its own acquisition sequence.
        One = "1",
        /// One acquisition sequence opens the session, and idle joins the CLTUs.
        Two = "2",
    }
}

/// What a transmitter sends around its CLTUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plop {
    /// PLOP-1 or PLOP-2.
    pub procedure: Procedure,
    /// The length of the acquisition sequence.
    pub acquisition_bits: usize,
    /// The least length of the idle sequence after each CLTU.
    pub idle_bits: usize,
}

impl Plop {
    fn new(options: &Options) -> Result<Option<Self>, SettingsError> {
        let (acquisition_bits, idle_bits) =
            (ACQUISITION_BITS.read(options)?, IDLE_BITS.read(options)?);
        let procedure = PLOP.read(options)?;
        let is_given =
            ACQUISITION_BITS.setting.is_given(options) || IDLE_BITS.setting.is_given(options);
        if procedure.is_none() && is_given {
            refuse!("bare CLTUs have no acquisition or idle sequence: add --plop 1 or --plop 2");
        }
        Ok(procedure.map(|procedure| Self { procedure, acquisition_bits, idle_bits }))
    }
}

/// `--randomizer`.
pub const RANDOMIZER: Key<Option<Period>> =
    Key::new("randomizer", "Pseudo-randomizer").usually("none with BCH, 255 with LDPC");
/// `--nrz-m`.
pub const NRZ_M: Key<bool> = Key::new("nrz-m", "NRZ-M on the whole stream");
/// `--max-codeblocks`.
pub const MAX_CODEBLOCKS: Key<Option<usize>> = Key::new("max-codeblocks", "Longest CLTU")
    .within(1..=MOST_CODEBLOCKS)
    .usually("586, or what holds 4102 bytes if that is more");
/// `--plop`.
pub const PLOP: Key<Option<Procedure>> =
    Key::new("plop", "Add acquisition and idle sequences by this procedure").or("none");
/// `--acquisition-bits`.
pub const ACQUISITION_BITS: Key<usize> =
    Key::new("acquisition-bits", "Length of the acquisition sequence")
        .within(0..=MOST_SEQUENCE_BITS)
        .or("128");
/// `--idle-bits`.
pub const IDLE_BITS: Key<usize> =
    Key::new("idle-bits", "Length of the idle sequence after each CLTU")
        .within(0..=MOST_SEQUENCE_BITS)
        .or("8");

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    coding::CODE.setting,
    RANDOMIZER.setting,
    coding::MODE.setting,
    coding::FILL_RANDOMIZED.setting,
    NRZ_M.setting,
    MAX_CODEBLOCKS.setting,
    PLOP.setting,
    ACQUISITION_BITS.setting,
    IDLE_BITS.setting,
    coding::TAIL.setting,
    coding::START_ERRORS.setting,
    coding::CODEBLOCK_BITS.setting,
    coding::DOUBLE_TAIL.setting,
    coding::FILLER_AUGMENTATION.setting,
];

/// A telecommand link. Every value of this type is legal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    coding: Coding,
    randomizer: Option<Period>,
    nrz_m: bool,
    max_codeblocks: usize,
    plop: Option<Plop>,
}

impl Settings {
    /// Checks the options named in [`SETTINGS`] and those of the LDPC decoder, and ignores others.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let name = coding::CODE.read(options)?;
        let ldpc = name != CodeName::Bch;
        let randomizer = RANDOMIZER.or(if ldpc { "255" } else { "none" }).read(options)?;
        let coding = Coding::new(name, randomizer.is_some(), options)?;
        if coding::FILL_RANDOMIZED.read(options)? && randomizer.is_none() {
            refuse!("--fill-randomized needs the randomizer: add --randomizer 255");
        }
        let nrz_m = NRZ_M.read(options)?;
        if nrz_m && ldpc {
            refuse!(
                "--nrz-m does not go with an LDPC code: differential detection would spoil the \
                 soft symbols, and the start sequence already resolves polarity; drop --nrz-m"
            );
        }
        let long = LONG_CLTU_CODEBLOCKS.max(LONG_CLTU_BYTES.div_ceil(coding.information_bytes()));
        let max_codeblocks = MAX_CODEBLOCKS.read(options)?.unwrap_or(long);
        Ok(Self { coding, randomizer, nrz_m, max_codeblocks, plop: Plop::new(options)? })
    }

    /// The code, with its start and tail sequences.
    pub fn coding(&self) -> Coding {
        self.coding
    }

    /// The sequence that is added to a BCH CLTU's data, or to each LDPC codeword.
    pub fn randomizer(&self) -> Option<Sequence> {
        self.randomizer.map(|Period::Short| Sequence::TC_255)
    }

    /// Whether the whole stream is NRZ-M coded.
    pub fn nrz_m(&self) -> bool {
        self.nrz_m
    }

    /// The most codeblocks that either end lets a CLTU have (4.2).
    pub fn max_codeblocks(&self) -> usize {
        self.max_codeblocks
    }

    /// The most data in one CLTU.
    pub fn max_data_bytes(&self) -> usize {
        self.max_codeblocks * self.coding.information_bytes()
    }

    /// The procedure around the CLTUs; `None` for bare CLTUs. Receivers do not depend on it.
    pub fn plop(&self) -> Option<Plop> {
        self.plop
    }

    /// The codeblocks of a CLTU with `bytes` of data (3.2).
    pub fn codeblocks(&self, bytes: usize) -> usize {
        bytes.div_ceil(self.coding.information_bytes())
    }

    /// Refuses data that no CLTU of this link can hold.
    pub fn check_data(&self, data: &[u8]) -> Result<(), Error> {
        match self.codeblocks(data.len()) {
            0 => Err(Error::Input("a CLTU cannot be empty: give it at least one byte".into())),
            needed if needed > self.max_codeblocks => Err(Error::Input(format!(
                "{} bytes need a CLTU of {needed} codeblocks, but this link allows {} ({} bytes): \
                 send less in one CLTU, or raise --max-codeblocks at both ends",
                data.len(),
                self.max_codeblocks,
                self.max_data_bytes()
            ))),
            _ => Ok(()),
        }
    }

    /// The flags that decide the bits of a CLTU, without what is sent around it or done to it after.
    pub fn coding_options(&self) -> Options {
        let options = self.coding.options().and(RANDOMIZER, self.randomizer);
        options.and(MAX_CODEBLOCKS, Some(self.max_codeblocks))
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        let mut options = self.coding_options().and(NRZ_M, self.nrz_m);
        if let Some(plop) = self.plop {
            options =
                options.and(ACQUISITION_BITS, plop.acquisition_bits).and(IDLE_BITS, plop.idle_bits);
        }
        options.and(PLOP, self.plop.map(|plop| plop.procedure))
    }

    /// The flags of [`Self::options`], and those of the decoder of `tc-rx`.
    pub fn receiver_options(&self) -> Options {
        match self.coding {
            Coding::Bch(_) => self.options(),
            Coding::Ldpc(ldpc) => self.options().merged(ldpc.decoder.options()),
        }
    }

    /// The settings that work but lie outside today's standard, as flags.
    pub fn non_standard(&self) -> Vec<String> {
        let flags = match self.coding {
            Coding::Bch(bch) => vec![
                (
                    bch.code.length != CodeblockLength::Bits64,
                    format!("--codeblock-bits {}", bch.code.length),
                ),
                (bch.tail == BchTail::Earlier, "--tail earlier".into()),
                (bch.double_tail, "--double-tail".into()),
                (bch.code.mode == Mode::SecWithFillerAugmentation, "--filler-augmentation".into()),
            ],
            Coding::Ldpc(_) => vec![(self.randomizer.is_none(), "--randomizer none".into())],
        };
        flags.into_iter().filter_map(|(used, flag)| used.then_some(flag)).collect()
    }
}
