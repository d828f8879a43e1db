//! The two ends of a link, as every engine presents them: push input, collect output.

use crate::options::SettingsError;
use crate::symbols::Symbols;

/// The mean magnitude of the soft symbols that receivers take.
pub const SOFT_LEVEL: i8 = 32;

/// Why an end of a link could not be built, or could not go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The settings are illegal.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The input cannot be sent on this link.
    #[error("{0}")]
    Input(String),
    /// A tool that the engine needs is missing.
    #[error("{0}")]
    Missing(String),
    /// The engine ran and failed. The model never does.
    #[error("{0}")]
    Engine(String),
}

/// How long a link's frames are.
#[derive(Clone, Copy, Debug)]
pub enum Framing {
    /// All alike.
    Fixed(usize),
    /// Each says so itself.
    Variable {
        /// The longest that the link takes.
        most: usize,
        /// The bytes that `length` needs, which no frame is shorter than.
        header: usize,
        /// The length of the frame that starts so, or why it is no frame. For a longer header it
        /// gives that header's length, and is asked again.
        length: fn(&[u8]) -> Result<usize, String>,
    },
}

impl Framing {
    /// Up to `most` bytes, in units that do not give their lengths and so need a line each.
    pub fn in_lines(most: usize) -> Self {
        let length = |_: &[u8]| Err("it does not give its length; use hex".to_owned());
        Self::Variable { most, header: 1, length }
    }

    /// The length of the longest frame.
    pub fn most(self) -> usize {
        let (Self::Fixed(most) | Self::Variable { most, .. }) = self;
        most
    }
}

/// The sending end of a link.
pub trait Transmitter: Send {
    /// Takes one frame and appends the symbols that are ready, ending a unit after each CADU or CLTU.
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error>;

    /// Ends the stream and appends what was still held.
    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error>;

    /// On a link with time tags, the frames that got theirs during the last call.
    fn tagged(&self) -> &[Frame] {
        &[]
    }

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

/// The receiving end of a link.
pub trait Receiver: Send {
    /// Takes soft symbols and appends the frames that are known, bad ones included.
    ///
    /// A symbol is positive for 1 and zero for an erasure, with a mean magnitude of about
    /// [`SOFT_LEVEL`]. The frames do not depend on how the stream is cut into calls.
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error>;

    /// Ends the stream and appends the frames that were still held.
    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error>;

    /// Says, once in a stream, that nobody waits for the next frame, as with a recording. The same
    /// frames may then come some calls later, so that several cores can work on them.
    fn work_ahead(&mut self) {}

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

crate::choices! {
    /// What the link's checks say of a received frame.
    #[non_exhaustive]
    pub enum Verdict {
        /// A code or a CRC confirmed the frame.
        Good = "good",
        /// Nothing on this link can check the frame.
        Unchecked = "unchecked",
        /// A check failed: the data is not to be trusted.
        Bad = "bad",
    }
}

/// One value in a frame's report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Yes or no.
    Flag(bool),
    /// A count or a position.
    Count(u64),
    /// One of a few words.
    Word(&'static str),
    /// A word of 32 bits, which a report gives as eight hexadecimal digits.
    Hex(u32),
    /// A count for each part, such as a codeword; `None` where the part failed.
    Counts(Vec<Option<u64>>),
}

/// A received frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// The frame's bytes.
    pub data: Vec<u8>,
    /// Whether they can be trusted.
    pub verdict: Verdict,
    /// The index in the input of the first symbol of the frame's marker or start sequence.
    pub position: u64,
    /// What else the report says of it, under the report's field names.
    pub details: Vec<(&'static str, Detail)>,
}

impl Frame {
    /// The detail of that name.
    pub fn detail(&self, name: &str) -> Option<&Detail> {
        self.details.iter().find(|(field, _)| *field == name).map(|(_, detail)| detail)
    }
}

/// Sends a whole stream of frames.
pub fn transmit(
    transmitter: &mut dyn Transmitter,
    frames: &[impl AsRef<[u8]>],
) -> Result<Symbols, Error> {
    let mut symbols = Symbols::default();
    for frame in frames {
        transmitter.push(frame.as_ref(), &mut symbols)?;
    }
    transmitter.finish(&mut symbols)?;
    Ok(symbols)
}

/// Receives a whole stream of symbols.
pub fn receive(receiver: &mut dyn Receiver, symbols: &[i8]) -> Result<Vec<Frame>, Error> {
    let mut frames = Vec::new();
    receiver.push(symbols, &mut frames)?;
    receiver.finish(&mut frames)?;
    Ok(frames)
}
