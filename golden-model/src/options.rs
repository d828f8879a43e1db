//! Settings as users name them, before they are checked.
//!
//! Flags, link files and library calls all fill one [`Options`]. Each link turns that into its own
//! settings type, in one function that holds all of its rules.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::ops::RangeInclusive;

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

/// What a setting's value looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// On or off; the flag takes no value.
    Switch,
    /// A whole number.
    Number,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// Free text, shown in the help under this name.
    Text(&'static str),
}

/// The description of one setting, from which its flag and its help are made.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// The flag without its dashes, which is also the key in a link file.
    pub name: &'static str,
    /// What its value looks like.
    pub kind: Kind,
    /// One line of help, with the default in brackets.
    pub help: &'static str,
}

impl Setting {
    /// Describes a setting.
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { name, kind, help }
    }
}

/// A setting's value that is one of a few words. Declare one with [`choices!`](crate::choices).
pub trait Choice: Copy + 'static {
    /// Every value.
    const ALL: &'static [Self];
    /// The word for each of [`Self::ALL`].
    const WORDS: &'static [&'static str];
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
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$value => $word),+ })
            }
        }
    };
}

/// Named settings as text. Getters return `None` for a setting that was not given.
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
    pub fn check_names(&self, known: &[Setting]) -> Result<(), SettingsError> {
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

    /// A switch, which is off unless given.
    pub fn switch(&self, name: &str) -> Result<bool, SettingsError> {
        match self.text(name).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false") => Ok(false),
            Some("true") => Ok(true),
            Some(other) => refuse!("--{name} cannot be {other:?}: use true or false"),
        }
    }

    /// A whole number within `legal`, in decimal or with `0x` in hexadecimal.
    pub fn number(
        &self,
        name: &str,
        legal: RangeInclusive<usize>,
    ) -> Result<Option<usize>, SettingsError> {
        let Some(text) = self.text(name) else { return Ok(None) };
        match parse_number(text) {
            Some(number) if legal.contains(&number) => Ok(Some(number)),
            _ => {
                let (least, most) = legal.into_inner();
                refuse!("--{name} cannot be {text:?}: use a whole number from {least} to {most}")
            }
        }
    }

    /// One of the numbers in `legal`.
    pub fn number_among(
        &self,
        name: &str,
        legal: &[usize],
    ) -> Result<Option<usize>, SettingsError> {
        let Some(text) = self.text(name) else { return Ok(None) };
        match parse_number(text) {
            Some(number) if legal.contains(&number) => Ok(Some(number)),
            _ => refuse!("--{name} cannot be {text:?}: use {}", either(legal)),
        }
    }

    /// One of a [`Choice`]'s words, in any letter case.
    pub fn choice<T: Choice>(&self, name: &str) -> Result<Option<T>, SettingsError> {
        self.text(name).map(|text| find_choice(name, text, &[])).transpose()
    }

    /// Like [`Self::choice`] for a stage that `none` leaves out, and that is `default` if not given.
    pub fn choice_or_none<T: Choice>(
        &self,
        name: &str,
        default: Option<T>,
    ) -> Result<Option<T>, SettingsError> {
        match self.text(name) {
            None => Ok(default),
            Some(text) if text.eq_ignore_ascii_case("none") => Ok(None),
            Some(text) => find_choice(name, text, &["none"]).map(Some),
        }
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

/// The word of a stage that may be left out: its own, or `none`.
pub fn word_or_none(choice: Option<impl Display>) -> String {
    choice.map_or_else(|| "none".to_owned(), |choice| choice.to_string())
}

/// Lists alternatives for a message: "1, 2 or 3".
pub fn either(values: &[impl Display]) -> String {
    let words: Vec<String> = values.iter().map(ToString::to_string).collect();
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}

fn find_choice<T: Choice>(name: &str, text: &str, also: &[&str]) -> Result<T, SettingsError> {
    match T::WORDS.iter().position(|word| word.eq_ignore_ascii_case(text)) {
        Some(index) => Ok(T::ALL[index]),
        None => refuse!("--{name} cannot be {text:?}: use {}", either(&[also, T::WORDS].concat())),
    }
}

fn parse_number(text: &str) -> Option<usize> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    choices! { enum Colour { Red = "red", Green = "green" } }

    #[test]
    fn flags_survive_a_round_trip() {
        let flags = "--conv 1/2 --nrz-m --rs 223";
        assert_eq!(Options::from_flags(flags).to_string(), flags);
    }

    #[test]
    fn an_illegal_value_gives_the_legal_ones() {
        let options = Options::from_flags("--a blue --n 6");
        let message = |error: SettingsError| error.to_string();
        assert_eq!(
            message(options.choice_or_none::<Colour>("a", None).unwrap_err()),
            "--a cannot be \"blue\": use none, red or green"
        );
        assert!(message(options.number_among("n", &[1, 8]).unwrap_err()).ends_with("use 1 or 8"));
        assert!(message(options.number("n", 1..=5).unwrap_err()).ends_with("from 1 to 5"));
    }

    #[test]
    fn words_are_read_in_any_case_and_numbers_in_either_base() {
        let options = Options::from_flags("--a GREEN --n 0x1F");
        assert_eq!(options.choice("a"), Ok(Some(Colour::Green)));
        assert_eq!(options.number("n", 0..=31), Ok(Some(31)));
    }
}
