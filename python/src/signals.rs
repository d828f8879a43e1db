//! Lets Ctrl-C end a long call that has released the interpreter's lock.

use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Taking the lock back can cost milliseconds, so it is done no more often than this.
const PERIOD: Duration = Duration::from_millis(200);

/// When signals were last looked for.
pub struct Signals(Instant);

impl Default for Signals {
    fn default() -> Self {
        Self(Instant::now())
    }
}

impl Signals {
    /// Runs Python's handlers now and then, and gives what they raise.
    pub fn check(&mut self) -> PyResult<()> {
        if self.0.elapsed() < PERIOD {
            return Ok(());
        }
        self.0 = Instant::now();
        Python::attach(|py| py.check_signals())
    }
}
