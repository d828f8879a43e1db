//! Each link's two ends on any engine and on files, as `encode` and `decode` need them.

pub mod ch7;
mod frame_files;
pub mod frame_input;
pub mod frame_outputs;
pub mod jobs;

use std::fmt::Display;

use clap::Arg;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use spacefec_fast::Fast;
use spacefec_gateware::catalogue::CORES;
use spacefec_model::links::{Link, Receiving, STRICT, Sending};
use spacefec_model::options::{Choice, Options};
use spacefec_model::setting::Setting;
use spacefec_model::stream::{Error, Receiver, Transmitter};
use spacefec_sim::Engine;

use crate::formats::{FrameFormat, OF_TELEMETRY, ONLY_READ, SymbolFormat, usual_formats};
use crate::frame_layer::Direction;

/// What a link is to the commands.
pub trait OnFiles: Copy {
    /// The flags of `encode`.
    fn encode_settings(self) -> Vec<Setting>;
    /// The flags of `decode`.
    fn decode_settings(self) -> Vec<Setting>;
    /// The formats of the two sides where neither a flag nor the file's extension gives one.
    fn formats(self) -> (FrameFormat, SymbolFormat);
    /// How `encode` and `decode` join the link to files.
    fn files(self) -> &'static jobs::Files;
    /// Whether the link has SatDump's `cadu` records.
    fn has_cadus(self) -> bool;

    /// The flag that chooses the format of a side that holds frames alone.
    fn frame_flag(self, name: &'static str) -> Arg {
        format_flag::<FrameFormat>(name, self.formats().0, None, self.has_cadus())
    }

    /// The flag that chooses the format of the channel side.
    fn channel_flag(self, name: &'static str) -> Arg {
        let alias = self.files().has_channel_frames.then_some(("frames", SymbolFormat::Bits));
        format_flag(name, self.formats().1, alias, self.has_cadus())
    }
}

impl OnFiles for Link {
    fn encode_settings(self) -> Vec<Setting> {
        let packing = Direction::Pack.further_settings(self);
        [&self.sending_settings(), self.files().encode_settings, &packing].concat()
    }

    fn decode_settings(self) -> Vec<Setting> {
        let unpacking = Direction::Unpack.further_settings(self);
        [&self.receiving_settings(), self.files().decode_settings, &unpacking].concat()
    }

    fn formats(self) -> (FrameFormat, SymbolFormat) {
        usual_formats(self)
    }

    fn files(self) -> &'static jobs::Files {
        match self {
            Self::Tm | Self::Tc | Self::Prox1 => &frame_files::FILES,
            Self::Ch7 => &ch7::FILES,
        }
    }

    fn has_cadus(self) -> bool {
        self == Self::Tm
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
    let is_legal = |(word, _): &(&str, T)| {
        (has_cadus || !OF_TELEMETRY.contains(word))
            && (name == "input-format" || !ONLY_READ.contains(word))
    };
    let own: Vec<(&str, T)> = all.filter(is_legal).collect();
    let words = PossibleValuesParser::new(own.iter().map(|format| format.0));
    let format = move |word: String| {
        let named = own.iter().find(|format| format.0.eq_ignore_ascii_case(&word));
        named.expect("clap has checked the word").1
    };
    let by = if name == "input-format" { "extension or content" } else { "extension" };
    crate::flags::choice::<T>(name, format!("[default: by {by}, else {default}]"))
        .value_parser(words.map(format))
}

/// A sending end on an engine.
pub fn transmitter(end: &Sending, engine: Engine) -> Result<Box<dyn Transmitter>, Error> {
    if engine == Engine::Model {
        Ok(end.model(&Fast))
    } else {
        spacefec_sim::links::transmitter(end, engine)
    }
}

/// A link's receiving end on an engine.
pub fn receiver(link: Link, options: &Options, engine: Engine) -> Result<Box<dyn Receiver>, Error> {
    let end = Receiving::new(link, options)?;
    match engine {
        Engine::Model => Ok(end.model(&Fast)),
        _ => spacefec_sim::links::receiver(&end, options, engine),
    }
}

/// The settings that any command or core of a link takes, which a link file may therefore hold.
pub fn every_setting(link: Option<Link>) -> Vec<Setting> {
    let cores = CORES.iter().filter(|core| core.link == link).flat_map(|core| core.flags());
    let commands = link.iter().flat_map(|link| [link.encode_settings(), link.decode_settings()]);
    let commands = commands.collect::<Vec<Vec<Setting>>>().concat();
    let cores = cores.chain(link.into_iter().flat_map(spacefec_model::frame_layer::settings));
    // Where a command has the setting, its words and its kind are the ones that stay.
    Setting::merged(&[&commands, &Vec::from_iter(cores), &commands, &[STRICT.setting]])
}
