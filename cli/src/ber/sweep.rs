//! Measures one point on all cores, with a result that does not depend on their number.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::thread;

use spacefec_model::channel::Noise;
use spacefec_model::channel::tally::Tally;
use spacefec_model::stream::Error;

use super::experiment::{Experiment, Path};

/// How long each point runs, and on what.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub seed: u64,
    pub frames: u64,
    /// Stop after the batch that brings the frame errors to this many.
    pub errors: Option<u64>,
    pub threads: usize,
}

/// Batches finish in any order, and are counted strictly in theirs.
#[derive(Default)]
struct Ledger {
    started: u64,
    counted: u64,
    finished: BTreeMap<u64, Tally>,
    total: Tally,
    failed: bool,
}

impl Ledger {
    fn is_closed(&self, effort: &Effort) -> bool {
        self.failed || effort.errors.is_some_and(|errors| self.total.frame_errors >= errors)
    }

    fn record(&mut self, batch: u64, tally: Tally, effort: &Effort) {
        self.finished.insert(batch, tally);
        while !self.is_closed(effort)
            && let Some(tally) = self.finished.remove(&self.counted)
        {
            self.total += tally;
            self.counted += 1;
        }
    }
}

/// Runs batches until `effort` is spent, showing `progress` each running total.
pub fn measure(
    experiment: &Experiment,
    path: Path,
    noise: Noise,
    effort: &Effort,
    progress: &(dyn Fn(&Tally) + Sync),
) -> Result<Tally, Error> {
    let batch_frames = experiment.batch_frames();
    let batches = effort.frames.div_ceil(batch_frames);
    let ledger = Mutex::new(Ledger::default());
    let lock = || ledger.lock().expect("no thread panics while it holds the ledger");
    let next_batch = || {
        let mut ledger = lock();
        let batch = ledger.started;
        ledger.started += 1;
        (batch < batches && !ledger.is_closed(effort)).then_some(batch)
    };
    let work = || -> Result<(), Error> {
        while let Some(batch) = next_batch() {
            let frames = batch_frames.min(effort.frames - batch * batch_frames);
            let tally = experiment
                .run_batch(path, noise, effort.seed, batch, frames)
                .inspect_err(|_| lock().failed = true)?;
            let mut ledger = lock();
            ledger.record(batch, tally, effort);
            progress(&ledger.total);
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> =
            (0..batches.min(effort.threads as u64)).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })?;
    Ok(lock().total)
}
