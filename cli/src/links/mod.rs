//! Each link's two ends on any engine, as `encode`, `decode` and the library need them.

pub mod ch7;
mod frame_files;
pub mod jobs;
pub mod prox1;
pub mod tc;
pub mod tm;

use std::fmt::Display;

use clap::Arg;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use spacefec_gateware::catalogue;
use spacefec_model::options::{Choice, Options, Setting, SettingsError, either};
use spacefec_model::refuse;
use spacefec_model::stream::{Error, Receiver, Transmitter};
use spacefec_sim::Engine;

use crate::formats::{FrameFormat, Framing, SymbolFormat};

/// One link.
pub struct Ends {
    /// Its name on the command line.
    pub name: &'static str,
    /// Its standard, in a line.
    pub summary: &'static str,
    /// Settings that work, for the examples in the help.
    pub example: &'static str,
    /// The flags of `encode`, in groups.
    pub encode_settings: &'static [&'static [Setting]],
    /// The flags of `decode`, in groups.
    pub decode_settings: &'static [&'static [Setting]],
    /// The formats of the two sides where neither a flag nor the file's extension gives one.
    pub formats: (FrameFormat, SymbolFormat),
    pub sending: fn(&Options, Engine) -> Result<Sending, Error>,
    pub receiving: fn(&Options, Engine) -> Result<Receiving, Error>,
}

impl Ends {
    /// How `encode` and `decode` join the link to files.
    pub fn files(&self) -> &'static jobs::Files {
        if self.name == ch7::NAME { &ch7::FILES } else { &frame_files::FILES }
    }

    /// Whether frames get a time tag as they are sent, so that `encode` has a report.
    pub fn tags_sent_frames(&self) -> bool {
        self.name == prox1::NAME
    }

    /// Whether the link has SatDump's `cadu` records.
    pub fn has_cadus(&self) -> bool {
        self.name == "tm"
    }

    /// The flag that chooses the format of the channel side.
    pub fn channel_flag(&self, name: &'static str) -> Arg {
        let alias = self.files().has_channel_frames.then_some(("frames", SymbolFormat::Bits));
        format_flag(name, self.formats.1, alias, self.has_cadus())
    }
}

/// A flag for `T`'s formats, perhaps with a further word for one.
pub fn format_flag<T: Choice + Send + Sync>(
    name: &'static str,
    default: impl Display,
    alias: Option<(&'static str, T)>,
    has_cadus: bool,
) -> Arg {
    let all = alias.into_iter().chain(T::WORDS.iter().copied().zip(T::ALL.iter().copied()));
    let own: Vec<(&str, T)> = all.filter(|format| has_cadus || format.0 != "cadu").collect();
    let words = PossibleValuesParser::new(own.iter().map(|format| format.0));
    let format = move |word: String| {
        let named = own.iter().find(|format| format.0.eq_ignore_ascii_case(&word));
        named.expect("clap has checked the word").1
    };
    let by = if name == "input-format" { "extension or content" } else { "extension" };
    crate::flags::choice::<T>(name, format!("[default: by {by}, else {default}]"))
        .value_parser(words.map(format))
}

/// The sending end, built.
pub struct Sending {
    pub transmitter: Box<dyn Transmitter>,
    /// How long its frames are.
    pub framing: Framing,
    /// Whether frames should end with a Frame Error Control Field.
    pub fecf: bool,
    pub non_standard: Vec<String>,
}

/// The receiving end, built.
pub struct Receiving {
    pub receiver: Box<dyn Receiver>,
    pub non_standard: Vec<String>,
}

/// Every link.
pub fn all() -> impl Iterator<Item = &'static Ends> {
    [tm::LINKS, tc::LINKS, prox1::LINKS, ch7::LINKS].into_iter().flatten()
}

/// The link of that name.
pub fn find(name: &str) -> Result<&'static Ends, SettingsError> {
    match all().find(|link| link.name == name) {
        Some(link) => Ok(link),
        None => {
            let names: Vec<&str> = all().map(|link| link.name).collect();
            refuse!("there is no link {name:?}: use {}", either(&names))
        }
    }
}

/// The settings that any command or core of a link takes, which a link file may therefore hold.
pub fn every_setting(link: &str) -> Vec<Setting> {
    let ends = all().filter(|ends| ends.name == link);
    let of_commands = ends.flat_map(|ends| [ends.encode_settings, ends.decode_settings]);
    let of_cores = catalogue::cores().filter(|core| core.link == link).map(|core| core.settings);
    crate::flags::distinct(&of_commands.chain(of_cores).collect::<Vec<_>>().concat())
}
