//! Settings as users name them, before they are checked.
//!
//! Flags, link files and library calls all fill one [`Options`]. Each link turns that into its own
//! settings type, in one function that holds all of its rules.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

/// A setting that is illegal, or illegal beside another. The message gives the legal values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(pub String);

/// Returns a [`SettingsError`] with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::options::SettingsError(format!($($message)*)).into())
    };
}

/// A setting's value that is one of a few words. Declare one with [`choices!`](crate::choices).
pub trait Choice: Copy + 'static {
    /// Every value.
    const ALL: &'static [Self];
    /// The word for each of [`Self::ALL`].
    const WORDS: &'static [&'static str];

    /// Its word.
    fn word(self) -> &'static str;

    /// The value with that word, in any letter case.
    fn named(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.word().eq_ignore_ascii_case(word))
    }
}

/// Declares an enum whose values users name by words, with [`Choice`] and `Display`.
#[macro_export]
macro_rules! choices {
    ($(#[$about:meta])* $visible:vis enum $name:ident {
        $($(#[$value_about:meta])* $value:ident = $word:literal),+ $(,)?
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $visible enum $name { $($(#[$value_about])* $value),+ }

        impl $crate::options::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$value),+];
            const WORDS: &'static [&'static str] = &[$($word),+];

            fn word(self) -> &'static str {
                Self::WORDS[self as usize]
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::options::Choice::word(*self))
            }
        }
    };
}

/// Named settings as text. A [`Key`](crate::setting::Key) reads one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options(BTreeMap<String, String>);

impl Options {
    /// Reads flags as they are typed, such as `--rs 223 --nrz-m`.
    pub fn from_flags(flags: &str) -> Self {
        let mut options = Self::default();
        let mut words = flags.split_whitespace().peekable();
        while let Some(flag) = words.next() {
            let value = words.next_if(|word| !word.starts_with("--")).unwrap_or("true");
            options.set(flag.trim_start_matches('-'), value);
        }
        options
    }

    /// Gives a setting its value, replacing an earlier one.
    pub fn set(&mut self, name: &str, value: impl Display) {
        self.0.insert(name.to_owned(), value.to_string().trim().to_owned());
    }

    /// These options with one setting replaced.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.set(name, value);
        self
    }

    /// These options with a value for a setting that was not given.
    #[must_use]
    pub fn or(self, name: &str, value: impl Display) -> Self {
        if self.text(name).is_some() { self } else { self.with(name, value) }
    }

    /// These options without the settings `names`.
    #[must_use]
    pub fn without(mut self, names: &[&str]) -> Self {
        self.0.retain(|name, _| !names.contains(&name.as_str()));
        self
    }

    /// These options with all of `others` laid over them.
    #[must_use]
    pub fn merged(mut self, others: Options) -> Self {
        self.0.extend(others.0);
        self
    }

    /// Every name and value, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Refuses a name that none of `known` has.
    pub fn check_names(&self, known: &[crate::setting::Setting]) -> Result<(), SettingsError> {
        match self.0.keys().find(|name| known.iter().all(|setting| setting.name != **name)) {
            Some(name) => {
                let names: Vec<&str> = known.iter().map(|setting| setting.name).collect();
                refuse!("there is no setting {name:?}: use {}", either(&names))
            }
            None => Ok(()),
        }
    }

    /// A setting's text.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }
}

/// Writes the options as flags.
impl Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = self.iter().filter(|(_, value)| *value != "false").map(|option| match option {
            (name, "true") => format!("--{name}"),
            (name, value) => format!("--{name} {value}"),
        });
        f.write_str(&flags.collect::<Vec<String>>().join(" "))
    }
}

/// Lists alternatives for a message: "1, 2 or 3".
pub fn either(values: &[impl Display]) -> String {
    let words: Vec<String> = values.iter().map(ToString::to_string).collect();
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_survive_a_round_trip() {
        let flags = "--conv 1/2 --nrz-m --rs 223";
        assert_eq!(Options::from_flags(flags).to_string(), flags);
    }
}
