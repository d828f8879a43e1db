//! What a search gives.

use std::fmt::Display;

use spacefec_model::options::Options;

use crate::Link;
use crate::link::Trials;

/// What vouches for a finding, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// Only that a pattern repeats.
    Guessed,
    /// One of the standards' markers.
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
    /// The symbols that the link accounts for.
    pub(crate) coverage: usize,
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
            coverage: 0,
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

    /// Orders findings. One link may carry another's frames, and the outer accounts for more.
    fn rank(&self) -> (bool, usize) {
        let weight = if self.grade == Grade::Checked { 4 } else { 1 };
        (self.grade > Grade::Guessed, weight * self.coverage)
    }
}

/// The best finding so far, and what was seen without giving frames.
#[derive(Clone, Debug, Default)]
pub struct Search {
    /// The link, if one was found.
    pub finding: Option<Finding>,
    /// Signs of a link that gave no frame, a sentence each.
    pub clues: Vec<String>,
    /// The rank of a link that was seen and cannot be decoded as it is. No lesser one is named.
    bar: Option<(bool, usize)>,
}

impl Search {
    /// What vouches for the finding, if there is one.
    pub fn grade(&self) -> Option<Grade> {
        self.finding.as_ref().map(|finding| finding.grade)
    }

    /// Whether what explains the symbols best is a link that cannot be decoded, as a clue says.
    pub fn is_barred(&self) -> bool {
        self.bar.is_some() && self.finding.is_none()
    }

    /// Keeps the better finding.
    pub(crate) fn offer(&mut self, finding: Option<Finding>) {
        let best = self.finding.as_ref().map(Finding::rank).max(self.bar);
        if finding.as_ref().map(Finding::rank) > best {
            self.finding = finding;
        }
    }

    /// Weighs a finding that holds only once the recording is changed as `clue` says.
    pub(crate) fn offer_barred(&mut self, finding: &Finding, clue: String) {
        self.bar = self.bar.max(Some(finding.rank()));
        self.finding.take_if(|other| Some(other.rank()) < self.bar);
        self.clues.push(clue);
    }
}

/// A count with its noun: "1 frame", "2 frames".
pub(crate) fn counted(count: usize, noun: impl Display) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
