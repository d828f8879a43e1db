//! One step of a receiver.

use std::fmt::Debug;

/// Turns one stream into another. The output does not depend on how the input is cut into calls.
pub trait Stage<Input: ?Sized, Output>: Debug + Send {
    /// Takes input, and gives what is now known.
    fn push(&mut self, input: &Input, out: &mut Output);

    /// Ends the stream, and gives what was still held. No input may follow.
    fn finish(&mut self, out: &mut Output);
}
