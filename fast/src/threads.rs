//! A crew with a thread for each of the processor's cores.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;

use spacefec_model::links::{Crew, Worker};

/// The bits that a thread is handed at once, so that waking it costs next to nothing.
const BATCH_BITS: usize = 1 << 18;
/// The batches for each thread that may be on their way. That bounds the memory, and lets the other
/// threads go on while one has a hard batch.
const BATCHES_AHEAD: usize = 4;

/// Some jobs, and where their results go.
type Batch<Job, Done> = (Vec<Job>, SyncSender<Vec<Done>>);

/// Its threads end once it is dropped.
struct Threads<Job, Done> {
    batch: Vec<Job>,
    batch_jobs: usize,
    queue: Sender<Batch<Job, Done>>,
    /// The results of the batches that are on their way, the oldest first.
    pending: VecDeque<Receiver<Vec<Done>>>,
    most_pending: usize,
}

/// A crew of `threads` workers for jobs of so many `bits`. A single one needs no thread.
pub fn crew<Job: Send + 'static, Done: Send + 'static>(
    threads: usize,
    hire: &dyn Fn() -> Worker<Job, Done>,
    bits: usize,
) -> Box<dyn Crew<Job, Done>> {
    if threads <= 1 {
        return Box::new(hire());
    }
    let (queue, batches) = channel::<Batch<Job, Done>>();
    let batches = Arc::new(Mutex::new(batches));
    for _ in 0..threads {
        let (mut worker, batches) = (hire(), Arc::clone(&batches));
        let next = move || batches.lock().ok()?.recv().ok();
        thread::spawn(move || {
            while let Some((jobs, results)) = next() {
                // If the crew is gone, nobody wants them.
                let _ = results.send(jobs.into_iter().map(&mut worker).collect());
            }
        });
    }
    let (batch_jobs, most_pending) = (BATCH_BITS.div_ceil(bits), BATCHES_AHEAD * threads);
    Box::new(Threads {
        batch: Vec::new(),
        batch_jobs,
        queue,
        pending: VecDeque::new(),
        most_pending,
    })
}

/// The cores that this process may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

impl<Job, Done> Threads<Job, Done> {
    /// Hands the batch over, and waits until at most `most` are on their way.
    fn hand_over(&mut self, most: usize, out: &mut dyn FnMut(Done)) {
        let (sender, results) = sync_channel(1);
        self.queue.send((std::mem::take(&mut self.batch), sender)).expect("no worker panics");
        self.pending.push_back(results);
        for results in self.pending.drain(..self.pending.len().saturating_sub(most)) {
            results.recv().expect("no worker panics").into_iter().for_each(&mut *out);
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
        for job in 0..201 {
            crew.push(job, &mut |result| done.push(result));
            assert!(job as usize - done.len() <= 2 * 3 * BATCHES_AHEAD);
        }
        crew.finish(&mut |result| done.push(result));
        assert_eq!(done, Vec::from_iter(0..201));
    }
}
