//! The requirements of the standards, from `conformance.toml`.

use serde::Deserialize;
use spacefec_model::options::Options;

/// The value of a setting that was not given and has no default.
const UNSET: &str = "unset";
/// A further value of every setting that lies outside the standard.
const NON_STANDARD: &str = "non-standard";

/// One document.
#[derive(Clone, Debug, Deserialize)]
pub struct Standard {
    /// Its number.
    pub name: String,
    /// Its requirements.
    pub rows: Vec<Row>,
}

/// One requirement of a standard.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    /// Where the standard has it.
    pub clause: String,
    /// What it asks, in a few words.
    pub requirement: String,
    /// The cores that it concerns.
    pub cores: Vec<String>,
    /// If it does not always apply: all the conditions of one of these lists must hold.
    #[serde(default)]
    pub with: Vec<Vec<Condition>>,
    /// The tests that show that it is met, each as `FOLDER::FUNCTION`.
    #[serde(default)]
    pub tests: Vec<String>,
    /// Why there are none.
    pub not_done: Option<String>,
}

/// `--rs`, `--conv 2/3,3/4` or `no --turbo`.
#[derive(Clone, Debug, Deserialize)]
pub struct Condition(pub String);

impl Condition {
    /// The setting that it is about.
    pub fn name(&self) -> &str {
        self.words().next().unwrap_or_default()
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.trim_start_matches("no ").trim_start_matches('-').split([' ', ','])
    }

    /// Without values, the setting must be in use.
    fn holds(&self, settings: &Options, non_standard: &[String]) -> bool {
        let (name, values) = (self.name(), Vec::from_iter(self.words().skip(1)));
        let names_it = |flag: &String| flag.split(' ').next() == Some(&format!("--{name}"));
        let outside = non_standard.iter().any(names_it).then_some(NON_STANDARD);
        let fits = |given: &str| match values[..] {
            [] => !matches!(given, "none" | "false" | UNSET | NON_STANDARD),
            _ => values.contains(&given),
        };
        let mut given = settings.text(name).unwrap_or(UNSET).split(',').chain(outside);
        given.any(fits) != self.0.starts_with("no ")
    }
}

impl Row {
    /// Whether it applies to a core with these settings, defaults included.
    pub fn applies(&self, core: &str, settings: &Options, non_standard: &[String]) -> bool {
        let hold = |all: &Vec<Condition>| all.iter().all(|one| one.holds(settings, non_standard));
        self.cores.iter().any(|own| own == core)
            && (self.with.is_empty() || self.with.iter().any(hold))
    }
}

/// Every standard.
pub fn standards() -> Vec<Standard> {
    #[derive(Deserialize)]
    struct Data {
        standards: Vec<Standard>,
    }
    toml::from_str::<Data>(include_str!("conformance.toml")).expect("a test reads it").standards
}
