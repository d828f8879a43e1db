//! `ldpc-encoder` and `ldpc-decoder` in the catalogue, and the flags that choose their code.

use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode};
use spacefec_model::links::ChannelSide;
use spacefec_model::links::{self, tm};
use spacefec_model::options::{Choice, Kind, Options, Setting, SettingsError};
use spacefec_model::{choices, refuse};

use super::standalone::{GuardedEncoder, WideDecoder};
use crate::catalogue::Entry;
use crate::codes::bch::SymbolPort;
use crate::design::Design;
use crate::links::outlet::Outlet;

choices! {
    /// The values of `--code`.
    enum Telecommand { Short = "ldpc128", Long = "ldpc512" }
}

const CODE: &[Setting] = &[Setting::new(
    "code",
    Kind::Choice(Telecommand::WORDS),
    "A telecommand code, in place of --ldpc",
)];

const DERANDOMIZED: Setting = Setting::new(
    "derandomized",
    Kind::Switch,
    "The symbols come from a derandomizer, so those of one sign are a message of zeros",
);

/// The cores of this module.
pub const CORES: &[Entry] = &[
    Entry {
        name: "ldpc-encoder",
        link: "tm",
        summary: "LDPC encoder: AR4JA, rate 7/8 or telecommand",
        settings: &[tm::SETTINGS, CODE, &[links::WIDTH]],
        build: encoder,
    },
    Entry {
        name: "ldpc-decoder",
        link: "tm",
        summary: "Layered sum-product LDPC decoder: AR4JA, rate 7/8 or telecommand",
        settings: &[
            tm::SETTINGS,
            CODE,
            DecoderSettings::SETTINGS,
            &[DERANDOMIZED, SymbolPort::WIDTH],
        ],
        build: decoder,
    },
];

/// The code that `--code`, or `--ldpc` with its length, names: (2048,1024) by default.
pub fn code(options: &Options) -> Result<LdpcCode, SettingsError> {
    if let Some(name) = options.choice::<Telecommand>("code")? {
        let rivals = ["ldpc", "frame-bytes", "slice-bytes", "slices", "rs", "turbo", "conv"];
        let is_given =
            |flag: &&str| options.text(flag).is_some_and(|word| !word.eq_ignore_ascii_case("none"));
        if let Some(flag) = rivals.into_iter().find(is_given) {
            refuse!("--code {name} names the code and its length: drop --{flag}");
        }
        // The link's other settings must be as legal as they are beside `--ldpc`.
        tm::Settings::new(&options.clone().with("ldpc", "7/8"))?;
        return Ok(if name == Telecommand::Short { LdpcCode::Tc128 } else { LdpcCode::Tc512 });
    }
    let mut link = options.clone().or("ldpc", "1/2");
    if link.text("ldpc") != Some("7/8") {
        link = link.or("frame-bytes", LdpcCode::PROXIMITY_1.message_bytes());
    }
    match tm::Settings::new(&link)?.coding() {
        tm::Coding::Ldpc(code) | tm::Coding::SlicedLdpc { code, .. } => Ok(code),
        _ => refuse!("this core needs an LDPC code: use --ldpc 1/2, 2/3, 4/5 or 7/8"),
    }
}

/// The flags from which [`code`] gives this code.
pub fn code_options(code: LdpcCode) -> Options {
    match code {
        LdpcCode::Tc128 => Options::default().with("code", Telecommand::Short),
        LdpcCode::Tc512 => Options::default().with("code", Telecommand::Long),
        _ => tm::Coding::Ldpc(code).options(),
    }
}

/// The settings of `ldpc-decoder`.
pub fn decoder_settings(options: &Options) -> Result<DecoderSettings, SettingsError> {
    let settings = DecoderSettings::from_options(code(options)?, options)?;
    Ok(if options.switch("derandomized")? { settings.derandomized() } else { settings })
}

fn encoder(options: &Options) -> Result<Design, SettingsError> {
    let (code, width) = (code(options)?, links::width(options)?);
    let design =
        Design::new(GuardedEncoder::new(code, width), code_options(code).with("width", width));
    Ok(Outlet::channel_side(design, ChannelSide::plain(width))
        .describe("s_axis_tdata", "A message byte")
        .describe("s_axis_tlast", "It ends a message")
        .describe("m_axis_tlast", "It ends a codeword"))
}

fn decoder(options: &Options) -> Result<Design, SettingsError> {
    let (settings, width) = (decoder_settings(options)?, SymbolPort::width(options)?);
    let flags = code_options(settings.code())
        .merged(settings.options())
        .with("derandomized", settings.is_derandomized())
        .with("width", width);
    Ok(SymbolPort::describe(Design::new(WideDecoder::new(&settings, width), flags), width)
        .describe("s_axis_tlast", "It ends a block; a block that ends early is dropped")
        .describe("m_axis_tdata", "A message byte")
        .describe("m_axis_tlast", "It ends a message"))
}
