//! The settings on which the two ends of a telecommand link must agree.

use super::coding::{BchTail, CodeName, Coding, ModeName};
use crate::codes::bch::{CodeblockLength, Mode};
use crate::codes::randomizer::Sequence;
use crate::options::{Choice, Kind, Options, Setting, SettingsError, word_or_none};
use crate::stream::Error;
use crate::{choices, refuse};

/// The longest CLTU of table 8-8, which holds four frames of the greatest length.
const LONG_CLTU_CODEBLOCKS: usize = 586;
const LONG_CLTU_BYTES: usize = 7 * LONG_CLTU_CODEBLOCKS;
const MOST_CODEBLOCKS: usize = 65_535;
const MOST_SEQUENCE_BITS: usize = 65_535;

choices! {
    /// The one telecommand randomizer, named by its period in bits.
    enum Period {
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
        let acquisition_bits = options.number("acquisition-bits", 0..=MOST_SEQUENCE_BITS)?;
        let idle_bits = options.number("idle-bits", 0..=MOST_SEQUENCE_BITS)?;
        let procedure = options.choice_or_none("plop", None)?;
        if procedure.is_none() && acquisition_bits.or(idle_bits).is_some() {
            refuse!("bare CLTUs have no acquisition or idle sequence: add --plop 1 or --plop 2");
        }
        Ok(procedure.map(|procedure| Self {
            procedure,
            acquisition_bits: acquisition_bits.unwrap_or(128),
            idle_bits: idle_bits.unwrap_or(8),
        }))
    }
}

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    Setting::new("code", Kind::Choice(CodeName::WORDS), "Channel code [bch]"),
    Setting::new(
        "randomizer",
        Kind::Choice(&["none", "255"]),
        "Pseudo-randomizer [none with BCH, 255 with LDPC]",
    ),
    Setting::new(
        "mode",
        Kind::Choice(ModeName::WORDS),
        "BCH decoding: correct one error, or only detect [sec]",
    ),
    Setting::new("fill-randomized", Kind::Switch, "Randomize the fill of a BCH CLTU too"),
    Setting::new("nrz-m", Kind::Switch, "NRZ-M on the whole stream"),
    Setting::new(
        "max-codeblocks",
        Kind::Number,
        "Longest CLTU [586, or what holds 4102 bytes if that is more]",
    ),
    Setting::new(
        "plop",
        Kind::Choice(&["none", "1", "2"]),
        "Add acquisition and idle sequences by this procedure [none]",
    ),
    Setting::new("acquisition-bits", Kind::Number, "Length of the acquisition sequence [128]"),
    Setting::new("idle-bits", Kind::Number, "Length of the idle sequence after each CLTU [8]"),
    Setting::new(
        "tail",
        Kind::Choice(&["standard", "earlier", "none", "original", "corrigendum"]),
        "Tail sequence: standard or earlier with BCH [standard]; none, original or corrigendum with ldpc128 [none]",
    ),
    Setting::new(
        "start-errors",
        Kind::Number,
        "Wrong symbols allowed in an LDPC start sequence [14]",
    ),
    Setting::new(
        "codeblock-bits",
        Kind::Choice(CodeblockLength::WORDS),
        "BCH codeblock length; all but 64 are obsolete [64]",
    ),
    Setting::new("double-tail", Kind::Switch, "Send the BCH tail sequence twice (obsolete)"),
    Setting::new(
        "filler-augmentation",
        Kind::Switch,
        "Correct nothing under a filler bit of 1 (obsolete)",
    ),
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
        let name = options.choice("code")?.unwrap_or(CodeName::Bch);
        let ldpc = name != CodeName::Bch;
        let randomizer = options.choice_or_none("randomizer", ldpc.then_some(Period::Short))?;
        let coding = Coding::new(name, randomizer.is_some(), options)?;
        if options.switch("fill-randomized")? && randomizer.is_none() {
            refuse!("--fill-randomized needs the randomizer: add --randomizer 255");
        }
        let nrz_m = options.switch("nrz-m")?;
        if nrz_m && ldpc {
            refuse!(
                "--nrz-m does not go with an LDPC code: differential detection would spoil the \
                 soft symbols, and the start sequence already resolves polarity; drop --nrz-m"
            );
        }
        let long = LONG_CLTU_CODEBLOCKS.max(LONG_CLTU_BYTES.div_ceil(coding.information_bytes()));
        let max_codeblocks = options.number("max-codeblocks", 1..=MOST_CODEBLOCKS)?.unwrap_or(long);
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
        let options = self.coding.options().with("randomizer", word_or_none(self.randomizer));
        options.with("max-codeblocks", self.max_codeblocks)
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        let mut options = self.coding_options().with("nrz-m", self.nrz_m);
        if let Some(plop) = self.plop {
            options.set("acquisition-bits", plop.acquisition_bits);
            options.set("idle-bits", plop.idle_bits);
        }
        options.with("plop", word_or_none(self.plop.map(|plop| plop.procedure)))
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
