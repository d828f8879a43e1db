//! Makes flags from the tables of settings, and reads them back.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use spacefec_model::links::tm::ENCODER_LANES;
use spacefec_model::links::{Link, STRICT};
use spacefec_model::options::{Choice, Options};
use spacefec_model::setting::{Kind, Setting};
use spacefec_sim::Engine;

use crate::formats::{Storage, SymbolFormat};
use crate::{link_file, links, presets};

/// These settings and `--strict`.
pub fn and_strict(settings: &[Setting]) -> Vec<Setting> {
    [settings, &[STRICT.setting]].concat()
}

/// A command with a flag for each setting, `--config` and `--preset`.
pub fn with_settings(command: Command, settings: &[Setting]) -> Command {
    let flag = |setting: Setting| {
        let heading = match setting.has_effect {
            true => "Settings",
            false => "Other settings of the link, taken so that one link file serves every core",
        };
        let flag =
            Arg::new(setting.name).long(setting.name).help(setting.help()).help_heading(heading);
        match setting.kind {
            // `--nrz-m=false` overrides a link file.
            Kind::Switch => flag
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("true")
                .value_name("false"),
            Kind::Number(_) => flag.value_name("N").allow_negative_numbers(true),
            Kind::Choice(..) => flag.value_name(setting.words().join("|")),
            Kind::Text(name) => flag.value_name(name),
        }
    };
    let config = path(
        "config",
        "FILE.toml",
        "A link file with settings under the flags' names; flags override it",
    );
    let mut settings = and_strict(settings);
    settings.sort_by_key(|setting| !setting.has_effect);
    command
        .args_override_self(true)
        .arg(config.long("config"))
        .arg(preset())
        .args(settings.into_iter().map(flag))
}

/// `--preset`.
fn preset() -> Arg {
    let value = |name: &'static str| PossibleValue::new(name).alias(presets::letters(name));
    Arg::new(presets::SETTING.name)
        .long(presets::SETTING.name)
        .value_name("MISSION")
        .value_parser(PossibleValuesParser::new(presets::names().map(value)))
        .ignore_case(true)
        .help(presets::SETTING.about)
}

/// The settings of a command made by [`with_settings`]: the link file's, then the flags.
pub fn options(matches: &ArgMatches, link: Option<Link>, settings: &[Setting]) -> Result<Options> {
    let file = matches.get_one::<PathBuf>("config").map(PathBuf::as_path);
    let preset = matches.get_one::<String>(presets::SETTING.name).map(String::as_str);
    let beneath = link_file::with_preset(file, preset, link, &links::every_setting(link))?;
    let mut options = Options::default();
    for Setting { name, about, .. } in and_strict(settings) {
        let given = matches.get_one::<String>(name).map(String::as_str);
        // A number of lanes in a link file is the decoder's.
        let is_encoders = about == ENCODER_LANES.setting.about;
        let stored =
            beneath.text(name).filter(|word| !is_encoders || word.eq_ignore_ascii_case("max"));
        if let Some(value) = given.or(stored) {
            options.set(name, value);
        }
    }
    link.map(|link| link.check_strict(&options)).transpose()?;
    Ok(options)
}

/// The flags that [`storage`] reads.
pub fn of_storage() -> [Arg; 3] {
    let finite = |text: &str| {
        let value = text.parse::<f32>().ok().filter(|value| value.is_finite());
        value.ok_or("use a number, such as 0.5 or 3.5")
    };
    [
        Arg::new("midpoint")
            .long("midpoint")
            .value_name("X")
            .value_parser(finite)
            .allow_negative_numbers(true)
            .help("For soft symbols without a sign, the value between 0 and 1: 3.5 for 0 to 7"),
        Arg::new("skip-symbols")
            .long("skip-symbols")
            .value_name("N")
            .value_parser(value_parser!(u64))
            .help("Drop so many symbols from the start"),
        switch("invert", "Invert every symbol"),
    ]
}

/// A format with the flags of a command.
pub fn storage(format: SymbolFormat, matches: &ArgMatches) -> Result<Storage> {
    let midpoint = matches.get_one("midpoint").copied();
    let skipped = matches.get_one("skip-symbols").copied().unwrap_or(0);
    Storage { format, midpoint, skipped, inverted: matches.get_flag("invert") }.checked()
}

/// An argument that names a file or a folder.
pub fn path(id: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(id).value_name(value_name).value_parser(value_parser!(PathBuf)).help(help)
}

/// A flag without a value; read it with `get_flag`.
pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

/// A flag whose value is one of `T`'s words.
pub fn choice<T: Choice + Send + Sync>(name: &'static str, help: impl Into<String>) -> Arg {
    let value = |word: String| T::named(&word).expect("clap has checked the word");
    let parser = PossibleValuesParser::new(T::WORDS).map(value);
    Arg::new(name)
        .long(name)
        .value_name("WORD")
        .value_parser(parser)
        .ignore_case(true)
        .help(help.into())
}

/// `--engine`.
pub fn engine() -> Arg {
    choice::<Engine>("engine", "What computes the result").default_value("model")
}

/// `--seed`.
pub fn seed() -> Arg {
    let flag = Arg::new("seed").long("seed").value_name("N").value_parser(value_parser!(u64));
    flag.default_value("1").help("The seed of all that is random")
}

/// The value of an argument that is required or has a default.
pub fn value<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> T {
    matches.get_one::<T>(id).expect("the argument is required or has a default").clone()
}
