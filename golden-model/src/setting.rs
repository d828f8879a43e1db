//! The one declaration of a setting, from which its flag, its key in a link file, its help, its row
//! in the manual and its typed value all follow.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use crate::options::{Choice, Options, SettingsError, either};
use crate::refuse;

/// What a setting's value looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// On or off; the flag takes no value.
    Switch,
    /// A whole number, in decimal or with `0x` in hexadecimal.
    Number(Legal),
    /// One of these words, in any letter case, or `none` if that is true.
    Choice(&'static [&'static str], bool),
    /// Free text, shown in the help under this name.
    Text(&'static str),
}

/// The numbers that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Legal {
    /// They depend on other settings, so its reader gives them.
    Depends,
    /// From one to the other.
    Range(usize, usize),
    /// These.
    Among(&'static [usize]),
}

/// A setting, whatever its type.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// The flag without its dashes, which is also the key in a link file.
    pub name: &'static str,
    /// What its value looks like.
    pub kind: Kind,
    /// What it does, in a line.
    pub about: &'static str,
    /// Its value if it is not given.
    pub default: Option<&'static str>,
    /// The default in words, where it depends on other settings.
    pub usually: Option<&'static str>,
    /// Whether it changes anything. A core takes all settings of its link, so that one link file
    /// serves every core.
    pub has_effect: bool,
}

impl Setting {
    /// The words of a choice.
    pub fn words(&self) -> Vec<&'static str> {
        let Kind::Choice(words, none) = self.kind else { return Vec::new() };
        none.then_some("none").into_iter().chain(words.iter().copied()).collect()
    }

    /// The legal numbers in words, unless they depend on other settings.
    pub fn numbers(&self) -> Option<String> {
        match self.kind {
            Kind::Number(Legal::Range(least, most)) => Some(format!("{least} to {most}")),
            Kind::Number(Legal::Among(numbers)) => Some(either(numbers)),
            _ => None,
        }
    }

    /// One line of help, with the default in brackets.
    pub fn help(&self) -> String {
        if !self.has_effect {
            return self.about.to_owned();
        }
        let numbers = self.numbers().map(|numbers| format!(": {numbers}"));
        let default = self.usually.or(self.default).map(|default| format!(" [{default}]"));
        format!("{}{}{}", self.about, numbers.unwrap_or_default(), default.unwrap_or_default())
    }

    /// The same setting for a core that it leaves as it is.
    pub const fn inert(self) -> Self {
        Self { about: "No effect in this core", has_effect: false, ..self }
    }

    /// Whether the user gave it.
    pub fn is_given(&self, options: &Options) -> bool {
        options.text(self.name).is_some()
    }

    /// The settings of all groups. Of two with one name, the later takes the place of the earlier.
    pub fn merged(groups: &[&[Self]]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for setting in groups.concat() {
            match all.iter_mut().find(|other| other.name == setting.name) {
                Some(earlier) => *earlier = setting,
                None => all.push(setting),
            }
        }
        all
    }
}

/// A setting whose value is a `T`. With `Option`, it may be left out, or be `none` if it is a choice.
#[derive(Clone, Copy, Debug)]
pub struct Key<T> {
    /// Its description.
    #[doc(hidden)]
    pub setting: Setting,
    value: PhantomData<fn() -> T>,
}

#[doc(hidden)]
impl<T: Value> Key<T> {
    /// Declares a setting.
    pub const fn new(name: &'static str, about: &'static str) -> Self {
        let (default, usually) = (None, None);
        Self::of(Setting { name, kind: T::KIND, about, default, usually, has_effect: true })
    }

    const fn of(setting: Setting) -> Self {
        Self { setting, value: PhantomData }
    }

    /// With this default, as a user would write it.
    pub const fn or(self, default: &'static str) -> Self {
        Self::of(Setting { default: Some(default), usually: None, ..self.setting })
    }

    /// With these words for a default that its reader works out.
    pub const fn usually(self, words: &'static str) -> Self {
        Self::of(Setting { usually: Some(words), ..self.setting })
    }

    /// With other words for what it does, where a core needs them.
    pub const fn about(self, about: &'static str) -> Self {
        Self::of(Setting { about, ..self.setting })
    }

    /// With values of this kind.
    pub const fn kind(self, kind: Kind) -> Self {
        Self::of(Setting { kind, ..self.setting })
    }

    /// With these numbers.
    pub const fn within(self, legal: RangeInclusive<usize>) -> Self {
        self.kind(Kind::Number(Legal::Range(*legal.start(), *legal.end())))
    }

    /// With these numbers.
    pub const fn among(self, legal: &'static [usize]) -> Self {
        self.kind(Kind::Number(Legal::Among(legal)))
    }

    /// The same flag read as another choice, where its words depend on other settings.
    pub const fn read_as<U: Value>(self) -> Key<U> {
        Key::of(Setting { kind: U::KIND, ..self.setting })
    }

    /// Its value among `options`, or its default.
    pub fn read(self, options: &Options) -> Result<T, SettingsError> {
        let Setting { name, about, default, .. } = self.setting;
        match (options.text(name).or(default), T::ABSENT) {
            (Some(text), _) => T::parse(&self.setting, text),
            (None, Some(absent)) => Ok(absent),
            (None, None) => refuse!("give --{name}: {}{}", about[..1].to_lowercase(), &about[1..]),
        }
    }
}

impl Options {
    /// These options with a typed value for a setting. `None` leaves it out, unless it is a choice.
    #[must_use]
    pub fn and<T: Value>(self, key: Key<T>, value: T) -> Self {
        match value.text() {
            Some(text) => self.with(key.setting.name, text),
            None => self.without(&[key.setting.name]),
        }
    }
}

/// The type of a setting's value.
pub trait Value: Sized {
    /// What its text looks like.
    const KIND: Kind;
    /// The value of a setting that is not given and has no default, unless it must be given.
    const ABSENT: Option<Self> = None;
    /// Reads it, or says what is legal.
    fn parse(setting: &Setting, text: &str) -> Result<Self, SettingsError>;
    /// The text that gives it.
    fn text(&self) -> Option<String>;
}

impl Value for bool {
    const KIND: Kind = Kind::Switch;
    const ABSENT: Option<Self> = Some(false);

    fn parse(Setting { name, .. }: &Setting, text: &str) -> Result<Self, SettingsError> {
        let text = text.to_ascii_lowercase();
        text.parse().or_else(|_| refuse!("--{name} cannot be {text:?}: use true or false"))
    }

    fn text(&self) -> Option<String> {
        Some(self.to_string())
    }
}

impl Value for usize {
    const KIND: Kind = Kind::Number(Legal::Depends);

    fn parse(setting @ Setting { name, .. }: &Setting, text: &str) -> Result<Self, SettingsError> {
        let number = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
            Some(digits) => Self::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        };
        let (number, from) = match setting.kind {
            Kind::Number(Legal::Among(legal)) => (number.filter(|n| legal.contains(n)), ""),
            Kind::Number(Legal::Range(least, most)) => {
                (number.filter(|n| (least..=most).contains(n)), "a whole number from ")
            }
            _ => unreachable!("the reader of --{name} gives its numbers"),
        };
        let legal = setting.numbers().unwrap_or_default();
        number.map_or_else(|| refuse!("--{name} cannot be {text:?}: use {from}{legal}"), Ok)
    }

    fn text(&self) -> Option<String> {
        Some(self.to_string())
    }
}

impl Value for String {
    const KIND: Kind = Kind::Text("TEXT");

    fn parse(_: &Setting, text: &str) -> Result<Self, SettingsError> {
        Ok(text.to_owned())
    }

    fn text(&self) -> Option<String> {
        Some(self.clone())
    }
}

impl<T: Choice> Value for T {
    const KIND: Kind = Kind::Choice(T::WORDS, false);

    fn parse(setting @ Setting { name, .. }: &Setting, text: &str) -> Result<Self, SettingsError> {
        let refusal = || refuse!("--{name} cannot be {text:?}: use {}", either(&setting.words()));
        T::named(text).map_or_else(refusal, Ok)
    }

    fn text(&self) -> Option<String> {
        Some(self.word().to_owned())
    }
}

impl<T: Value> Value for Option<T> {
    const KIND: Kind =
        if let Kind::Choice(words, _) = T::KIND { Kind::Choice(words, true) } else { T::KIND };
    const ABSENT: Option<Self> = Some(None);

    fn parse(setting: &Setting, text: &str) -> Result<Self, SettingsError> {
        let is_none = matches!(T::KIND, Kind::Choice(..)) && text.eq_ignore_ascii_case("none");
        if is_none { Ok(None) } else { T::parse(setting, text).map(Some) }
    }

    fn text(&self) -> Option<String> {
        let none = || matches!(T::KIND, Kind::Choice(..)).then(|| "none".to_owned());
        self.as_ref().map_or_else(none, T::text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::choices! { enum Colour { Red = "red", Green = "green" } }
    const COLOUR: Key<Option<Colour>> = Key::new("a", "A colour").or("red");
    const COUNT: Key<usize> = Key::new("n", "The count");

    #[test]
    fn an_illegal_value_gives_the_legal_ones() {
        let options = Options::from_flags("--a blue --n 6");
        let refusal = "--a cannot be \"blue\": use none, red or green";
        assert_eq!(COLOUR.read(&options).unwrap_err().0, refusal);
        assert!(COUNT.among(&[1, 8]).read(&options).unwrap_err().0.ends_with("use 1 or 8"));
        assert!(COUNT.within(1..=5).read(&options).unwrap_err().0.ends_with("from 1 to 5"));
        assert_eq!(COUNT.read(&Options::default()).unwrap_err().0, "give --n: the count");
    }

    #[test]
    fn words_are_read_in_any_case_and_numbers_in_either_base() {
        let options = Options::from_flags("--a GREEN --n 0x1F");
        assert_eq!(COLOUR.read(&options), Ok(Some(Colour::Green)));
        assert_eq!(COUNT.within(0..=31).read(&options), Ok(31));
    }

    #[test]
    fn the_help_and_the_value_have_one_default() {
        let count = COUNT.within(1..=5).or("3");
        assert_eq!(count.setting.help(), "The count: 1 to 5 [3]");
        assert_eq!(count.read(&Options::default()), Ok(3));
        assert_eq!(COLOUR.read(&Options::default().and(COLOUR, None)), Ok(None));
    }
}
