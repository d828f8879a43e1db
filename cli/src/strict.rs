//! `--strict`, which refuses the settings that lie outside the standards.

use spacefec_gateware::catalogue::Entry;
use spacefec_model::links::{ch7, prox1, tc, tm};
use spacefec_model::options::{Kind, Options, Setting, SettingsError};
use spacefec_model::refuse;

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
