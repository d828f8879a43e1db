//! `--strict`, which refuses what lies outside the standards.

use spacefec_gateware::catalogue::Entry;
use spacefec_model::links::prox1::pltu::Version;
use spacefec_model::links::{ch7, prox1, tc, tm};
use spacefec_model::options::{Kind, Options, Setting, SettingsError};
use spacefec_model::refuse;
use spacefec_model::stream::{Error, Frame, Transmitter};
use spacefec_model::symbols::Symbols;

/// The flag, which every command with settings takes, and a link file too.
pub const STRICT: Setting =
    Setting::new("strict", Kind::Switch, "Refuse settings that lie outside the standard");

/// Under `--strict`, refuses non-standard settings of a link.
///
/// Settings that make no link pass: they are a single code's, or their user refuses them.
pub fn check_link(link: &str, options: &Options) -> Result<(), SettingsError> {
    if !options.switch(STRICT.name)? {
        return Ok(());
    }
    let flags = match link {
        "tm" => tm::Settings::new(options).map(|link| link.non_standard()),
        "tc" => tc::Settings::new(options).map(|link| link.non_standard()),
        "prox1" => prox1::Settings::new(options).map(|link| link.non_standard()),
        "ch7" => ch7::Settings::new(options).map(|link| link.non_standard()),
        _ => return Ok(()),
    };
    refuse_any(&flags.unwrap_or_default())
}

/// Under `--strict`, refuses non-standard settings of a core.
pub fn check_core(entry: &Entry, options: &Options) -> Result<(), SettingsError> {
    if !options.switch(STRICT.name)? {
        return Ok(());
    }
    refuse_any(&(entry.build)(options)?.non_standard)
}

/// Under `--strict`, has a Proximity-1 transmitter refuse to mix version-3 and version-4 frames
/// (211.2-B-3, 3.2.4).
pub fn with_one_version(
    transmitter: Box<dyn Transmitter>,
    options: &Options,
) -> Result<Box<dyn Transmitter>, SettingsError> {
    let is_strict = options.switch(STRICT.name)?;
    Ok(if is_strict { Box::new(OneVersion { transmitter, number: None }) } else { transmitter })
}

struct OneVersion {
    transmitter: Box<dyn Transmitter>,
    /// That of the frames sent so far.
    number: Option<u8>,
}

impl Transmitter for OneVersion {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        let number =
            Version::of(frame).map(|version| if version == Version::Three { 3 } else { 4 });
        if let Some((this, earlier)) = number.zip(self.number).filter(|(a, b)| a != b) {
            return Err(Error::Input(format!(
                "--strict refuses a version-{this} frame among version-{earlier} frames; send each \
                 version in a stream of its own, or allow both with --strict=false"
            )));
        }
        self.transmitter.push(frame, out)?;
        self.number = number;
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.transmitter.finish(out)
    }

    fn tagged(&self) -> &[Frame] {
        self.transmitter.tagged()
    }

    fn cycles(&self) -> Option<u64> {
        self.transmitter.cycles()
    }
}

fn refuse_any(flags: &[String]) -> Result<(), SettingsError> {
    if flags.is_empty() {
        return Ok(());
    }
    refuse!(
        "--strict refuses what lies outside the standard: {}; use the standard's values, or \
         allow these with --strict=false",
        flags.join(", ")
    )
}
