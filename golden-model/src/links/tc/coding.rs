//! The code of a telecommand link, with the settings that belong to that code alone.

use super::cltu;
use crate::codes::bch::{Bch, CodeblockLength, Mode};
use crate::codes::ldpc::{self, DecoderSettings, LdpcCode};
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Kind, Setting};
use crate::{choices, refuse};

choices! {
    /// The values of `--code`.
    pub enum CodeName {
        /// BCH(63,56).
        Bch = "bch",
        /// LDPC (128,64).
        Ldpc128 = "ldpc128",
        /// LDPC (512,256).
        Ldpc512 = "ldpc512",
    }
}

choices! {
    /// The values of `--mode`.
    pub enum ModeName {
        /// Single error correction.
        Sec = "sec",
        /// Triple error detection.
        Ted = "ted",
    }
}

choices! {
    /// The tail pattern of a BCH CLTU.
    pub enum BchTail {
        /// C5 ... C5 79 (4.5.1).
        Standard = "standard",
        /// 55 ... 55, used until 1995 (4.5.3).
        Earlier = "earlier",
    }
}

choices! {
    /// The optional tail of a (128,64) CLTU.
    pub enum LdpcTail {
        /// [`cltu::LDPC_TAIL`].
        Original = "original",
        /// [`cltu::LDPC_TAIL_CORRIGENDUM`].
        Corrigendum = "corrigendum",
    }
}

/// `--code`.
pub const CODE: Key<CodeName> = Key::new("code", "Channel code").or("bch");
/// `--mode`.
pub const MODE: Key<ModeName> =
    Key::new("mode", "BCH decoding: correct one error, or only detect").or("sec");
/// `--fill-randomized`.
pub const FILL_RANDOMIZED: Key<bool> =
    Key::new("fill-randomized", "Randomize the fill of a BCH CLTU too");
/// `--tail`.
pub const TAIL: Key<BchTail> = Key::new(
    "tail",
    "Tail sequence: standard or earlier with BCH; none, original or corrigendum with ldpc128",
)
.kind(Kind::Choice(&["standard", "earlier", "original", "corrigendum"], true))
.usually("standard with BCH, none with LDPC");
/// `--tail` with an LDPC code.
pub const LDPC_TAIL: Key<Option<LdpcTail>> = TAIL.read_as();
/// `--start-errors`. At the (512,256) code's threshold the default misses four start sequences in
/// 10,000, and takes seven positions in a million of noise for one; a false start costs time but no
/// CLTU. Idle or a tail, and the first part of a start sequence, come within 22 symbols of the whole.
pub const START_ERRORS: Key<usize> =
    Key::new("start-errors", "Wrong symbols allowed in an LDPC start sequence")
        .within(0..=20)
        .or("14");
/// `--codeblock-bits`.
pub const CODEBLOCK_BITS: Key<CodeblockLength> =
    Key::new("codeblock-bits", "BCH codeblock length; all but 64 are obsolete").or("64");
/// `--double-tail`.
pub const DOUBLE_TAIL: Key<bool> =
    Key::new("double-tail", "Send the BCH tail sequence twice (obsolete)");
/// `--filler-augmentation`.
pub const FILLER_AUGMENTATION: Key<bool> =
    Key::new("filler-augmentation", "Correct nothing under a filler bit of 1 (obsolete)");

/// A link with BCH codeblocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BchCoding {
    /// The codeblock's length and the decoding mode.
    pub code: Bch,
    /// The tail's pattern.
    pub tail: BchTail,
    /// Whether the tail is sent twice (E3; obsolete).
    pub double_tail: bool,
    /// Whether the randomizer runs on over the fill (7.2.1).
    pub fill_randomized: bool,
}

impl BchCoding {
    fn new(options: &Options) -> Result<Self, SettingsError> {
        for setting @ Setting { name, .. } in [START_ERRORS.setting].iter().chain(ldpc::SETTINGS) {
            if setting.is_given(options) {
                refuse!(
                    "--{name} is for the LDPC codes: drop it, or use --code ldpc128 or ldpc512"
                );
            }
        }
        Ok(Self {
            code: bch_code(options)?,
            tail: TAIL.read_as::<BchTail>().or("standard").read(options)?,
            double_tail: DOUBLE_TAIL.read(options)?,
            fill_randomized: FILL_RANDOMIZED.read(options)?,
        })
    }

    /// One tail sequence, as long as a codeblock (4.5.2).
    pub fn tail_sequence(&self) -> Vec<u8> {
        let (body, last) = match self.tail {
            BchTail::Standard => (0xC5, 0x79),
            BchTail::Earlier => (cltu::FILL, cltu::FILL),
        };
        [vec![body; self.code.length.information_bytes()], vec![last]].concat()
    }
}

/// A link with LDPC codewords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LdpcCoding {
    /// One of the two telecommand codes.
    pub code: LdpcCode,
    /// The tail that is sent. A receiver knows both.
    pub tail: Option<LdpcTail>,
    /// The most wrong symbols in a start sequence that is accepted.
    pub start_errors: usize,
    /// How the receiver decodes.
    pub decoder: DecoderSettings,
}

impl LdpcCoding {
    fn new(code: LdpcCode, randomized: bool, options: &Options) -> Result<Self, SettingsError> {
        let of_bch = [
            ("--mode ted", MODE.read(options)? == ModeName::Ted),
            ("--codeblock-bits", CODEBLOCK_BITS.setting.is_given(options)),
            ("--double-tail", DOUBLE_TAIL.read(options)?),
            ("--filler-augmentation", FILLER_AUGMENTATION.read(options)?),
        ];
        if let Some((flag, _)) = of_bch.iter().find(|(_, given)| *given) {
            refuse!("{flag} is for the BCH code: drop it, or use --code bch");
        }
        let tail = LDPC_TAIL.read(options)?;
        if tail.is_some() && code != LdpcCode::Tc128 {
            refuse!("a CLTU of the (512,256) code has no tail: drop --tail, or use --code ldpc128");
        }
        let start_errors = START_ERRORS.read(options)?;
        let decoder = DecoderSettings::from_options(code, options)?;
        let decoder = if randomized { decoder.derandomized() } else { decoder };
        Ok(Self { code, tail, start_errors, decoder })
    }

    /// The patterns that end a CLTU without being decoded.
    pub fn endings(&self) -> &'static [u128] {
        if self.code == LdpcCode::Tc128 { &cltu::LDPC_ENDINGS } else { &[] }
    }
}

/// The code of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// BCH(63,56), or a shortened form.
    Bch(BchCoding),
    /// LDPC (128,64) or (512,256).
    Ldpc(LdpcCoding),
}

impl Coding {
    pub(super) fn new(
        name: CodeName,
        randomized: bool,
        options: &Options,
    ) -> Result<Self, SettingsError> {
        match name {
            CodeName::Bch => BchCoding::new(options).map(Self::Bch),
            CodeName::Ldpc128 => {
                LdpcCoding::new(LdpcCode::Tc128, randomized, options).map(Self::Ldpc)
            }
            CodeName::Ldpc512 => {
                LdpcCoding::new(LdpcCode::Tc512, randomized, options).map(Self::Ldpc)
            }
        }
    }

    /// The data octets in a codeblock.
    pub fn information_bytes(&self) -> usize {
        match self {
            Self::Bch(bch) => bch.code.length.information_bytes(),
            Self::Ldpc(ldpc) => ldpc.code.message_bytes(),
        }
    }

    /// The symbols in a codeblock.
    pub fn codeblock_bits(&self) -> usize {
        match self {
            Self::Bch(bch) => bch.code.length.bits(),
            Self::Ldpc(ldpc) => ldpc.code.codeword_symbols(),
        }
    }

    /// What precedes a CLTU's codeblocks.
    pub fn start(&self) -> Vec<u8> {
        match self {
            Self::Bch(_) => cltu::BCH_START.to_be_bytes().to_vec(),
            Self::Ldpc(_) => cltu::LDPC_START.to_be_bytes().to_vec(),
        }
    }

    /// What follows a CLTU's codeblocks: nothing, one tail sequence or two.
    pub fn tail(&self) -> Vec<u8> {
        match self {
            Self::Bch(bch) => bch.tail_sequence().repeat(if bch.double_tail { 2 } else { 1 }),
            Self::Ldpc(ldpc) => match ldpc.tail {
                None => Vec::new(),
                Some(LdpcTail::Original) => cltu::LDPC_TAIL.to_be_bytes().to_vec(),
                Some(LdpcTail::Corrigendum) => cltu::LDPC_TAIL_CORRIGENDUM.to_be_bytes().to_vec(),
            },
        }
    }

    pub(super) fn options(&self) -> Options {
        match self {
            Self::Bch(bch) => bch_options(bch.code)
                .and(CODE, CodeName::Bch)
                .and(TAIL, bch.tail)
                .and(DOUBLE_TAIL, bch.double_tail)
                .and(FILL_RANDOMIZED, bch.fill_randomized),
            Self::Ldpc(ldpc) => {
                let short = ldpc.code == LdpcCode::Tc128;
                Options::default()
                    .and(CODE, if short { CodeName::Ldpc128 } else { CodeName::Ldpc512 })
                    .and(LDPC_TAIL, ldpc.tail)
                    .and(START_ERRORS, ldpc.start_errors)
            }
        }
    }
}

/// Reads `--codeblock-bits`, `--mode` and `--filler-augmentation`.
pub fn bch_code(options: &Options) -> Result<Bch, SettingsError> {
    let length = CODEBLOCK_BITS.read(options)?;
    let name = MODE.read(options)?;
    let mode = match (name, FILLER_AUGMENTATION.read(options)?) {
        (ModeName::Sec, false) => Mode::Sec,
        (ModeName::Sec, true) => Mode::SecWithFillerAugmentation,
        (ModeName::Ted, false) => Mode::Ted,
        (ModeName::Ted, true) => {
            refuse!(
                "--filler-augmentation limits corrections, and --mode ted makes none: drop one of them"
            )
        }
    };
    Ok(Bch { length, mode })
}

/// The flags from which [`bch_code`] gives `code`.
pub fn bch_options(code: Bch) -> Options {
    Options::default()
        .and(CODEBLOCK_BITS, code.length)
        .and(MODE, if code.mode.corrects() { ModeName::Sec } else { ModeName::Ted })
        .and(FILLER_AUGMENTATION, code.mode == Mode::SecWithFillerAugmentation)
}
