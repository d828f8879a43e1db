//! Each link's two ends on any engine, as `encode`, `decode` and the library need them.

pub mod ch7;
mod frame_files;
pub mod jobs;
pub mod prox1;
pub mod tc;
pub mod tm;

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

    /// The flag that chooses the format of the channel side.
    pub fn channel_flag(&self, name: &'static str) -> Arg {
        let help = format!("[default: by extension, else {}]", self.formats.1);
        let flag = crate::flags::choice::<SymbolFormat>(name, help);
        if !self.files().has_channel_frames {
            return flag;
        }
        let format = |word: String| {
            let named =
                SymbolFormat::ALL.iter().find(|f| f.to_string().eq_ignore_ascii_case(&word));
            named.copied().unwrap_or(SymbolFormat::Bits)
        };
        flag.value_parser(
            PossibleValuesParser::new([&["frames"], SymbolFormat::WORDS].concat()).map(format),
        )
    }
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
