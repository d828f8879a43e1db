//! What a search gives.

use std::cmp::Reverse;
use std::fmt::Display;

use spacefec_model::links::LinkSettings;
use spacefec_model::options::Options;

use crate::link::Trials;
use crate::{Link, Sense};

/// What vouches for a finding, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// Nothing that proves a link: a pattern that repeats, or a marker that is not in step.
    Guessed,
    /// One of the standards' markers, in step.
    Marked,
    /// A code or a CRC.
    Checked,
}

/// A setting that the data cannot settle. The finding's options hold its default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undetermined {
    /// The flag without its dashes.
    pub name: &'static str,
    /// Why not, and what else it may be.
    pub reason: String,
}

/// A link with settings that decode frames.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The link.
    pub link: Link,
    /// Its settings, defaults included.
    pub options: Options,
    /// What vouches for them.
    pub grade: Grade,
    /// What was seen, a sentence each.
    pub evidence: Vec<String>,
    /// What the data leaves open.
    pub undetermined: Vec<Undetermined>,
    /// The frames that they decoded.
    pub frames: usize,
    /// On a link whose receiver must start with a unit: the symbols before the first, and in each.
    pub alignment: Option<(usize, usize)>,
    /// How much sense its frames make.
    pub sense: Sense,
    /// The symbols that the link accounts for.
    pub(crate) coverage: usize,
    /// The symbols that a code had to correct in a frame, on average.
    pub(crate) corrections: usize,
    /// Whether its marker was learnt from the recording.
    pub(crate) is_learnt: bool,
}

impl Finding {
    pub(crate) fn new(link: Link, options: Options, grade: Grade) -> Self {
        let (evidence, undetermined) = Default::default();
        let options = link.effective(&options).unwrap_or(options);
        Self {
            link,
            options,
            grade,
            evidence,
            undetermined,
            frames: 0,
            alignment: None,
            sense: Sense::default(),
            coverage: 0,
            corrections: 0,
            is_learnt: false,
        }
    }

    pub(crate) fn note(&mut self, evidence: impl Into<String>) {
        self.evidence.push(evidence.into());
    }

    pub(crate) fn leave_open(&mut self, name: &'static str, reason: impl Into<String>) {
        if self.open(name).is_none() {
            self.undetermined.push(Undetermined { name, reason: reason.into() });
        }
    }

    /// Why the setting `name` is undetermined, if it is.
    pub fn open(&self, name: &str) -> Option<&str> {
        self.undetermined.iter().find(|open| open.name == name).map(|open| open.reason.as_str())
    }

    /// Whether a stronger part of the recording may show more.
    pub fn is_doubtful(&self) -> bool {
        self.grade == Grade::Guessed
            || ["rs", "frame-bytes"].iter().any(|name| self.open(name).is_some())
    }

    /// Whether it shows how the file stores its symbols. A marker can be learnt from symbols in the
    /// wrong order too, and interleaved codewords survive an exchange of bytes.
    pub fn proves_storage(&self) -> bool {
        self.grade > Grade::Guessed && !self.is_learnt
    }

    /// Whether the same symbols may decode as well under another byte order or sense of G2.
    pub fn may_be_misread(&self) -> bool {
        self.is_learnt && !self.sense.is_sealed
    }

    /// Whether it is the better reading of the same symbols: it is proven, explains clearly more,
    /// or explains as much with fewer corrections and departures from the standard. One link may
    /// carry another's frames, and the outer explains more.
    fn beats(&self, other: &Self) -> bool {
        let explained = |f: &Self| f.coverage * if f.grade == Grade::Checked { 4 } else { 1 };
        let rank = |own: &Self, rival: &Self| {
            let link = LinkSettings::new(own.link, &own.options);
            let departures = link.map_or(0, |link| link.non_standard().len());
            let explains_more = 16 * explained(own) > 17 * explained(rival);
            let cost = Reverse((own.corrections, departures));
            (own.grade > Grade::Guessed, explains_more, cost, explained(own))
        };
        rank(self, other) > rank(other, self)
    }
}

/// The best finding so far, and what was seen without giving frames.
#[derive(Clone, Debug, Default)]
pub struct Search {
    /// The link, if one is proven.
    pub finding: Option<Finding>,
    /// Otherwise, settings that give frames which nothing confirms.
    pub guess: Option<Finding>,
    /// Signs of a link that gave no frame, a sentence each.
    pub clues: Vec<String>,
    /// What it took, in the unit of [`Scope::least_work`](crate::Scope::least_work).
    pub work: usize,
}

impl Search {
    /// What vouches for the finding, if there is one.
    pub fn grade(&self) -> Option<Grade> {
        self.finding.as_ref().map(|finding| finding.grade)
    }

    /// Keeps the better finding, or else the better guess.
    pub(crate) fn offer(&mut self, finding: Option<Finding>) {
        let best = self.finding.as_ref().or(self.guess.as_ref());
        match finding.filter(|new| best.is_none_or(|best| new.beats(best))) {
            Some(guess) if guess.grade == Grade::Guessed => self.guess = Some(guess),
            Some(proven) => (self.finding, self.guess) = (Some(proven), None),
            None => {}
        }
    }

    /// This search, for the split-phase chips that its symbols were made from.
    pub(crate) fn of_chips(mut self) -> Self {
        const SEEN: &str = "the symbols come as pairs of split-phase chips";
        for finding in self.finding.iter_mut().chain(&mut self.guess) {
            finding.options.set("split-phase", true);
            finding.evidence.insert(0, SEEN.to_owned());
            finding.alignment = finding.alignment.map(|(first, unit)| (2 * first, 2 * unit));
        }
        self.clues.iter_mut().for_each(|clue| *clue = format!("{SEEN}, and {clue}"));
        self
    }
}

/// A count with its noun: "1 frame", "2 frames".
pub(crate) fn counted(count: usize, noun: impl Display) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
