//! A link's end joined to its files, as `encode` and `decode` run it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Arg, ArgMatches};
use spacefec_model::links::Link;
use spacefec_model::options::Options;
use spacefec_model::setting::Setting;
use spacefec_model::stream::Frame;
use spacefec_model::symbols::Symbols;
use spacefec_sim::Engine;

use super::OnFiles;
use crate::formats::{Cadu, Input, Sink, Storage};
use crate::frame_layer::Findings;

/// The datagrams a second of a recording, which would otherwise outrun the receiver's buffer.
pub const UDP_RATE_OF_FILES: u32 = 1000;

/// What differs between links of frames and links of packets.
pub struct Files {
    /// What the link carries, for messages.
    pub noun: &'static str,
    /// The settings of `encode` and of `decode` beside the link's.
    pub encode_settings: &'static [Setting],
    pub decode_settings: &'static [Setting],
    /// The flag that chooses the format of that side, under the name that it is given.
    pub format_flag: fn(Link, &'static str) -> Arg,
    /// Whether the channel side is whole bytes, which may then be called `frames` as well as `bits`.
    pub has_channel_frames: bool,
    /// Further flags of `encode` and of `decode`.
    pub more_inputs: fn() -> Vec<Arg>,
    pub more_outputs: fn() -> Vec<Arg>,
    pub encoding: fn(&Request) -> Result<Box<dyn Encoding>>,
    pub decoding: StartDecoding,
}

type StartDecoding = fn(&Request, Input, Storage) -> Result<Box<dyn Decoding>>;

/// What the command line asks for.
pub struct Request<'a> {
    pub link: Link,
    pub matches: &'a ArgMatches,
    pub options: Options,
    pub engine: Engine,
    pub input: &'a Path,
    pub output: &'a Path,
}

impl Request<'_> {
    /// The link file, which no output may replace.
    pub fn config(&self) -> Option<&Path> {
        self.matches.get_one::<PathBuf>("config").map(PathBuf::as_path)
    }

    /// The paths of a flag that not every command has.
    pub fn paths(&self, flag: &str) -> impl Iterator<Item = &Path> + use<'_> {
        let paths = self.matches.try_get_many::<PathBuf>(flag).ok().flatten();
        paths.into_iter().flatten().map(PathBuf::as_path)
    }

    /// The value of such a flag.
    pub fn given<T: Copy + Send + Sync + 'static>(&self, flag: &str) -> Option<T> {
        self.matches.try_get_one(flag).ok().flatten().copied()
    }

    /// The link's records, if it has any.
    pub fn cadu(&self) -> Result<Option<Cadu>> {
        Ok(self.link.has_cadus().then(|| Cadu::new(&self.options)).transpose()?)
    }

    /// Opens an output of frames or packets.
    pub fn sink(&self, path: &Path) -> Result<Sink> {
        let rate = self.given("udp-rate");
        Sink::create(path, rate.or(self.input.is_file().then_some(UDP_RATE_OF_FILES)))
    }
}

/// What a finished job has to say.
#[derive(Default)]
pub struct Outcome {
    /// The frames that were sent, or the symbols that were received.
    pub taken: u64,
    /// The clock cycles, if hardware was simulated.
    pub cycles: Option<u64>,
    /// Lines for the user, each starting with "warning" or "note".
    pub remarks: Vec<String>,
    /// What the frame layer adds to the summary of `decode`.
    pub findings: Findings,
}

/// A transmitter and its inputs.
pub trait Encoding {
    /// Sends one frame, or else ends the stream and gives `false`.
    fn step(&mut self, out: &mut Symbols) -> Result<bool>;

    /// The frames that got a time tag in the last step.
    fn tagged(&self) -> &[Frame] {
        &[]
    }

    /// Closes the inputs.
    fn finish(self: Box<Self>) -> Outcome;
}

/// A receiver, its input and its outputs.
pub trait Decoding {
    /// Receives what the input has ready, and gives whether more may follow.
    fn step(&mut self, out: &mut Vec<Frame>) -> Result<bool>;

    /// Writes a frame, and gives whether any output was for it.
    fn write(&mut self, frame: &Frame) -> Result<bool>;

    /// What to say if the frames have proven a setting wrong, which ends the job.
    fn mismatch(&self) -> Option<String> {
        None
    }

    /// Puts the files in place. One that would be empty does not replace an older one.
    fn commit(self: Box<Self>) -> Result<Outcome>;
}
