//! A crew with a worker for each of the processor's cores.
//!
//! The caller is one of them: it does a batch itself whenever the other threads have enough to do.
//! So no core is shared, and that batch is still in its cache.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;

use spacefec_model::links::{Crew, Worker};

/// The bits that a thread is handed at once, so that waking it costs next to nothing.
const BATCH_BITS: usize = 1 << 17;
/// The batches for each other thread that may wait for one to take them.
const BATCHES_QUEUED: usize = 2;
/// The batches for each thread whose results may be held. That bounds the memory, and lets the other
/// threads go on while one has a hard batch.
const BATCHES_AHEAD: usize = 16;

/// Some jobs, and where their results go.
type Batch<Job, Done> = (Vec<Job>, SyncSender<Vec<Done>>);

/// Its threads end once it is dropped.
struct Threads<Job, Done> {
    own: Worker<Job, Done>,
    batch: Vec<Job>,
    batch_jobs: usize,
    queue: SyncSender<Batch<Job, Done>>,
    /// The results of the batches that are on their way, the oldest first.
    pending: VecDeque<Receiver<Vec<Done>>>,
    most_pending: usize,
}

/// A crew of `threads` workers for jobs of so many `bits`.
pub fn crew<Job: Send + 'static, Done: Send + 'static>(
    threads: usize,
    hire: &dyn Fn() -> Worker<Job, Done>,
    bits: usize,
) -> Box<dyn Crew<Job, Done>> {
    if threads <= 1 {
        return Box::new(hire());
    }
    let (queue, batches) = sync_channel(BATCHES_QUEUED * (threads - 1));
    let batches = Arc::new(Mutex::new(batches));
    for _ in 1..threads {
        let (mut worker, batches) = (hire(), Arc::clone(&batches));
        let next = move || batches.lock().ok()?.recv().ok();
        thread::spawn(move || std::iter::from_fn(next).for_each(|batch| work(&mut worker, batch)));
    }
    Box::new(Threads {
        own: hire(),
        batch: Vec::new(),
        batch_jobs: BATCH_BITS.div_ceil(bits),
        queue,
        pending: VecDeque::new(),
        most_pending: BATCHES_AHEAD * threads,
    })
}

/// The cores that this process may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

fn work<Job, Done>(worker: &mut Worker<Job, Done>, (jobs, results): Batch<Job, Done>) {
    // If the crew is gone, nobody wants them.
    let _ = results.send(jobs.into_iter().map(worker).collect());
}

impl<Job, Done> Threads<Job, Done> {
    /// Has the batch done, and gives the results that are ready. It waits for all but the last `most`.
    fn hand_over(&mut self, most: usize, out: &mut dyn FnMut(Done)) {
        let (sender, results) = sync_channel(1);
        self.pending.push_back(results);
        if let Err(TrySendError::Full(batch) | TrySendError::Disconnected(batch)) =
            self.queue.try_send((std::mem::take(&mut self.batch), sender))
        {
            work(&mut self.own, batch);
        }
        while let Some(oldest) = self.pending.front() {
            let results = match self.pending.len() > most {
                true => Ok(oldest.recv().expect("no worker panics")),
                false => oldest.try_recv(),
            };
            let Ok(results) = results else { return };
            results.into_iter().for_each(&mut *out);
            self.pending.pop_front();
        }
    }
}

impl<Job: Send, Done: Send> Crew<Job, Done> for Threads<Job, Done> {
    fn push(&mut self, job: Job, out: &mut dyn FnMut(Done)) {
        self.batch.push(job);
        if self.batch.len() == self.batch_jobs {
            self.hand_over(self.most_pending, out);
        }
    }

    fn finish(&mut self, out: &mut dyn FnMut(Done)) {
        self.hand_over(0, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_few_jobs_wait() {
        let uneven = |job: u64| {
            thread::sleep(std::time::Duration::from_micros(job * 7919 % 300));
            job
        };
        let (mut crew, mut done) = (crew(3, &|| Box::new(uneven), BATCH_BITS / 2), Vec::new());
        for job in 0..401 {
            crew.push(job, &mut |result| done.push(result));
            assert!(job as usize + 1 - done.len() <= 1 + 2 * 3 * BATCHES_AHEAD);
        }
        crew.finish(&mut |result| done.push(result));
        assert_eq!(done, Vec::from_iter(0..401));
    }
}
