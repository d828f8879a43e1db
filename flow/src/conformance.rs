//! The table of `docs/conformance.md`, which is the only copy of it.

use spacefec_model::options::Options;
use spacefec_model::stream::Error;

/// The page.
pub const PAGE: &str = include_str!("../../docs/conformance.md");
/// How the last cell of a row starts if no core meets the requirement.
const OUT_OF_SCOPE: &str = "Not done: ";
/// The value of a setting that was not given and has no default.
const UNSET: &str = "unset";
/// A further value of every setting that lies outside the standard.
const NON_STANDARD: &str = "non-standard";

/// One requirement of a standard.
#[derive(Clone, Debug)]
pub struct Row {
    /// The heading above its table.
    pub standard: &'static str,
    /// Where the standard has it.
    pub clause: &'static str,
    /// What it asks, in a few words.
    pub requirement: &'static str,
    /// The cores that it concerns.
    pub cores: Vec<&'static str>,
    /// What their settings must be for it to apply: all the conditions of one of these lists.
    pub conditions: Vec<Vec<Condition>>,
    /// What shows that it is met.
    pub evidence: Evidence,
}

/// What shows that a requirement is met.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// These tests, each as `FOLDER::FUNCTION`.
    Tests(Vec<&'static str>),
    /// Nothing, for this reason.
    None(&'static str),
}

/// `--rs`, `--conv 2/3,3/4` or `no --turbo`.
#[derive(Clone, Debug)]
pub struct Condition {
    /// The setting.
    pub name: &'static str,
    /// The values of which it must have one. Without any, it must be in use.
    pub values: Vec<&'static str>,
    /// Whether the opposite is asked.
    pub negated: bool,
}

impl Condition {
    fn parse(text: &'static str) -> Option<Self> {
        let (negated, flag) = text.strip_prefix("no ").map_or((false, text), |flag| (true, flag));
        let mut words = flag.strip_prefix("--")?.split([' ', ',']);
        Some(Self { name: words.next()?, values: words.collect(), negated })
    }

    fn holds(&self, settings: &Options, non_standard: &[String]) -> bool {
        let names_it = |flag: &String| flag.split(' ').next() == Some(&format!("--{}", self.name));
        let outside = non_standard.iter().any(names_it).then_some(NON_STANDARD);
        let fits = |given: &str| match self.values[..] {
            [] => !matches!(given, "none" | "false" | UNSET | NON_STANDARD),
            _ => self.values.contains(&given),
        };
        settings.text(self.name).unwrap_or(UNSET).split(',').chain(outside).any(fits)
            != self.negated
    }
}

impl Row {
    /// Whether it applies to a core with these settings, defaults included.
    pub fn applies(&self, core: &str, settings: &Options, non_standard: &[String]) -> bool {
        let hold = |all: &Vec<Condition>| all.iter().all(|one| one.holds(settings, non_standard));
        self.cores.contains(&core) && self.conditions.iter().any(hold)
    }

    fn parse(standard: &'static str, line: &'static str) -> Option<Self> {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let ["", clause, requirement, cores, conditions, evidence, ""] = cells[..] else {
            return None;
        };
        let all = |text| quoted(text).map(Condition::parse).collect();
        let conditions = conditions.split(" or ").map(all).collect::<Option<_>>()?;
        let evidence = match evidence.strip_prefix(OUT_OF_SCOPE) {
            Some(reason) => Evidence::None(reason),
            None => Evidence::Tests(quoted(evidence).collect()),
        };
        let cores = quoted(cores).collect();
        Some(Self { standard, clause, requirement, cores, conditions, evidence })
    }
}

/// The pieces of a text that stand between backquotes.
pub fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// The rows of every table whose first column is "Clause".
pub fn rows() -> Result<Vec<Row>, Error> {
    let (mut rows, mut standard, mut lines) = (Vec::new(), "", PAGE.lines());
    while let Some(line) = lines.next() {
        standard = line.strip_prefix("## ").unwrap_or(standard);
        if !line.starts_with("| Clause |") {
            continue;
        }
        for line in lines.by_ref().skip(1).take_while(|line| line.starts_with('|')) {
            let fault = || Error::Engine(format!("docs/conformance.md has a broken row: {line}"));
            rows.push(Row::parse(standard, line).ok_or_else(fault)?);
        }
    }
    Ok(rows)
}
