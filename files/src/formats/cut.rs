//! An input that stops within a symbol, a frame or a packet, as when a recorder loses power.

use std::fmt::{self, Display};

use anyhow::Result;
use indicatif::ProgressBar;

use super::live::POLL;
use crate::messages::say;
use crate::signals;

/// The error of a reader that met the end of its input within a unit. It says which.
#[derive(Debug)]
pub struct Cut(pub String);

impl Display for Cut {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}; complete it, or check the file's format", self.0)
    }
}

impl std::error::Error for Cut {}

/// Tells the user what a cut has cost. The default, for a sample in memory, is silent.
#[derive(Clone, Default)]
pub struct Cuts {
    /// The input's name, and its bar, which makes way for the warning.
    pub(super) voice: Option<(String, ProgressBar)>,
    pub is_live: bool,
}

impl Cuts {
    /// Warns that the unit which `what` describes is not used.
    pub(super) fn warn(&self, what: &str) {
        if let Some((name, bar)) = &self.voice {
            bar.suspend(|| say(&format!("warning: {name}: {what}; it is left out")));
        }
    }

    /// Turns a [`Cut`] into a warning and `None`, if something whole has come before it.
    pub(super) fn forgive<T>(&self, read: Result<T>, follows_whole: bool) -> Result<Option<T>> {
        match read.as_ref().err().and_then(|error| error.downcast_ref()) {
            Some(Cut(what)) if follows_whole => {
                self.warn(what);
                Ok(None)
            }
            _ => read.map(Some),
        }
    }

    /// Whether a signal ended the input, which it can do anywhere.
    pub(super) fn is_by_signal(&self) -> bool {
        // Ctrl-C stops the pipe's writer too, and its end may be noticed before the signal.
        if self.is_live && !signals::have_ended_input() {
            std::thread::sleep(POLL);
        }
        self.is_live && signals::have_ended_input()
    }
}
