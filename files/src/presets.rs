//! `--preset`: the telemetry links of missions whose recordings these settings reproduce.

use spacefec_model::links::Link;
use spacefec_model::links::tm::Settings;
use spacefec_model::options::{Choice, Options, SettingsError, either};
use spacefec_model::refuse;
use spacefec_model::setting::{Key, Setting};

/// The flag, and the key of a link file.
pub const SETTING: Setting = Key::<Option<String>>::new(
    "preset",
    "A mission's telemetry settings; other flags override them",
)
.setting;

/// The link of every preset.
const LINK: Link = Link::Tm;

/// Each mission's name and flags. A frame length that the code implies is left out, so that it
/// follows an override of the code.
const MISSIONS: [(&str, &str); 9] = [
    ("astrocast-0.1", "--rs 223 --interleave 5 --fecf"),
    ("by70-1", "--rs 223 --frame-bytes 114 --basis conventional --conv 1/2 --nrz-m"),
    ("dslwp-b", "--turbo 1/4 --frame-bytes 223"),
    ("ks-1q", "--rs 223 --conv 1/2"),
    ("meteor-m2", "--rs 223 --interleave 4 --basis conventional --conv 1/2 --modulation qpsk"),
    (
        "meteor-m2-2",
        "--rs 223 --interleave 4 --basis conventional --conv 1/2 --conv-order ccsds-uninverted \
         --nrz-m --modulation oqpsk",
    ),
    ("noaa-21", "--rs 223 --interleave 5"),
    ("suomi-npp", "--rs 223 --interleave 4"),
    ("trisat", "--rs 223 --conv 1/2 --conv-order nasa-dsn"),
];

/// Each mission's name.
pub fn names() -> [&'static str; MISSIONS.len()] {
    MISSIONS.map(|(name, _)| name)
}

/// The settings of the preset `name` on `link`; none without a name.
pub fn options(name: Option<&str>, link: Option<Link>) -> Result<Options, SettingsError> {
    let Some(name) = name else { return Ok(Options::default()) };
    match MISSIONS.iter().find(|(known, _)| letters(known) == letters(name)) {
        Some((_, flags)) if link == Some(LINK) => Ok(Options::from_flags(flags)),
        Some((name, _)) => {
            let link = link.map_or("any", Link::word);
            refuse!("the preset {name} is for the link {LINK}, and this is {link}: drop it")
        }
        None => refuse!("there is no preset {name:?}: use {}", either(&names())),
    }
}

/// The presets whose settings are exactly these.
pub fn matching(link: Link, options: &Options) -> Vec<&'static str> {
    let wanted = Settings::new(options).ok().filter(|_| link == LINK);
    let same =
        |flags| wanted.is_some() && Settings::new(&Options::from_flags(flags)).ok() == wanted;
    MISSIONS.into_iter().filter(|(_, flags)| same(flags)).map(|(name, _)| name).collect()
}

/// A name without its punctuation, as in `ks1q`. It is taken in that form too.
pub fn letters(name: &str) -> String {
    name.to_ascii_lowercase().replace(['-', '_', '.', ' '], "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_is_a_legal_link_of_its_own() {
        for (name, _) in MISSIONS {
            assert_eq!(matching(LINK, &options(Some(name), Some(LINK)).unwrap()), [name]);
        }
    }

    #[test]
    fn a_name_is_read_as_missions_write_it() {
        assert_eq!(options(Some("Suomi NPP"), Some(LINK)), options(Some("suomi-npp"), Some(LINK)));
        assert!(
            options(Some("voyager"), Some(LINK)).unwrap_err().0.ends_with("suomi-npp or trisat")
        );
        assert!(
            options(Some("ks1q"), Some(Link::Tc)).unwrap_err().0.contains("is for the link tm")
        );
    }
}
