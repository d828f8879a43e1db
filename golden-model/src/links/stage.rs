//! The steps of a receiver.

use std::fmt::Debug;

/// Turns one stream into another. The output does not depend on how the input is cut into calls.
pub trait Stage<Input: ?Sized, Output>: Debug + Send {
    /// Takes input, and gives what is now known.
    fn push(&mut self, input: &Input, out: &mut Output);

    /// Ends the stream, and gives what was still held. No input may follow.
    fn finish(&mut self, out: &mut Output);
}

/// Does one job after another. Its result depends on that job alone.
pub type Worker<Job, Done> = Box<dyn FnMut(Job) -> Done + Send>;

/// Does jobs and gives their results in order. One [`Worker`] gives each at once.
pub trait Crew<Job, Done>: Send {
    /// Takes a job, and gives the results that are due.
    fn push(&mut self, job: Job, out: &mut dyn FnMut(Done));

    /// Gives the results of all other jobs.
    fn finish(&mut self, _out: &mut dyn FnMut(Done)) {}
}

impl<Job, Done> Crew<Job, Done> for Worker<Job, Done> {
    fn push(&mut self, job: Job, out: &mut dyn FnMut(Done)) {
        out(self(job));
    }
}
