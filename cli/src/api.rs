//! The library interface: build settings, encode, decode, generate.

use std::fmt::{self, Display};

use spacefec_fast::Fast;
use spacefec_gateware::catalogue;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::soft::Scaler;
use spacefec_model::stream::{self, Receiver, Transmitter};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Engine;

use crate::links::{self, Ends};
use crate::strict;

/// An illegal setting or input. Its message names the cause and the fix.
#[derive(Clone, Debug)]
pub struct Error(stream::Error);

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

fn illegal(error: SettingsError) -> Error {
    Error(error.into())
}

/// A standard's link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// CCSDS telemetry.
    Tm,
    /// CCSDS telecommand.
    Tc,
    /// CCSDS Proximity-1.
    Prox1,
    /// IRIG 106 chapter 7. A frame is a source packet, and is sent as the first type in `content`.
    Ch7,
}

impl Link {
    /// The link's ends, once every name in `settings` is known to belong to it.
    fn ends(self, settings: &Settings) -> Result<&'static Ends, Error> {
        let name = match self {
            Self::Tm => "tm",
            Self::Tc => "tc",
            Self::Prox1 => "prox1",
            Self::Ch7 => "ch7",
        };
        settings.0.check_names(&links::every_setting(name)).map_err(illegal)?;
        strict::check_link(name, &settings.0).map_err(illegal)?;
        links::find(name).map_err(illegal)
    }
}

/// Settings under the names of the command line's flags, without their dashes.
///
/// They are checked where they are used. As with a link file, one value serves a link's encoder,
/// decoder and cores: each takes the settings that concern it. With `strict` on, those outside
/// the standard are refused.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings(Options);

impl Settings {
    /// Every setting at its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// These settings with one replaced. A switch takes `true` or `false`.
    #[must_use]
    pub fn with(self, name: &str, value: impl Display) -> Self {
        Self(self.0.with(name, value))
    }
}

/// The sending end of a link, in the golden model.
pub struct Encoder(Box<dyn Transmitter>);

impl Encoder {
    /// An encoder at the start of a stream.
    pub fn new(link: Link, settings: &Settings) -> Result<Self, Error> {
        let sending = (link.ends(settings)?.sending)(&settings.0, Engine::Model).map_err(Error)?;
        Ok(Self(sending.transmitter))
    }

    /// Takes one frame and gives the channel symbols that are ready.
    pub fn push(&mut self, frame: &[u8]) -> Result<Vec<bool>, Error> {
        let mut symbols = Symbols::default();
        self.0.push(frame, &mut symbols).map_err(Error)?;
        Ok(symbols.iter().collect())
    }

    /// Ends the stream and gives the symbols that were still held.
    pub fn finish(mut self) -> Result<Vec<bool>, Error> {
        let mut symbols = Symbols::default();
        self.0.finish(&mut symbols).map_err(Error)?;
        Ok(symbols.iter().collect())
    }
}

/// What a link's checks say of a received frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A code or a CRC confirmed the frame.
    Good,
    /// Nothing on this link can check the frame.
    Unchecked,
    /// A check failed: the data is not to be trusted.
    Bad,
}

/// A received frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// Its bytes.
    pub data: Vec<u8>,
    /// Whether they can be trusted.
    pub verdict: Verdict,
    /// The index in the input of the first symbol of its marker.
    pub position: u64,
}

/// The receiving end of a link, in the golden model.
pub struct Decoder {
    receiver: Box<dyn Receiver>,
    scaler: Scaler,
}

impl Decoder {
    /// A decoder at the start of a stream.
    pub fn new(link: Link, settings: &Settings) -> Result<Self, Error> {
        let receiving =
            (link.ends(settings)?.receiving)(&settings.0, Engine::Model).map_err(Error)?;
        Ok(Self { receiver: receiving.receiver, scaler: Scaler::new(&Fast) })
    }

    /// Takes soft symbols of any scale, positive for 1 and zero for an erasure, and gives the
    /// frames that are known, bad ones included.
    pub fn push(&mut self, symbols: &[f32]) -> Result<Vec<Frame>, Error> {
        let (mut scaled, mut frames) = (Vec::new(), Vec::new());
        self.scaler.push(symbols, &mut scaled);
        self.receiver.push(&scaled, &mut frames).map_err(Error)?;
        Ok(frames.into_iter().map(public_frame).collect())
    }

    /// Ends the stream and gives the frames that were still held.
    pub fn finish(mut self) -> Result<Vec<Frame>, Error> {
        let mut scaled = Vec::new();
        self.scaler.finish(&mut scaled);
        let frames = stream::receive(self.receiver.as_mut(), &scaled).map_err(Error)?;
        Ok(frames.into_iter().map(public_frame).collect())
    }
}

fn public_frame(frame: stream::Frame) -> Frame {
    let verdict = match frame.verdict {
        stream::Verdict::Good => Verdict::Good,
        stream::Verdict::Unchecked => Verdict::Unchecked,
        _ => Verdict::Bad,
    };
    Frame { data: frame.data, verdict, position: frame.position }
}

/// A core as `spacefec generate` writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The name of the top module.
    pub module: String,
    /// One self-contained Verilog-2005 file.
    pub verilog: String,
    /// Its settings and ports, as JSON.
    pub manifest: String,
}

/// Builds a core of `spacefec list`, with its top module called `module` or by its default name.
pub fn generate(core: &str, settings: &Settings, module: Option<&str>) -> Result<Export, Error> {
    let entry = catalogue::find(core).map_err(illegal)?;
    settings.0.check_names(&links::every_setting(entry.link)).map_err(illegal)?;
    strict::check_core(entry, &settings.0).map_err(illegal)?;
    let design = (entry.build)(&settings.0).map_err(illegal)?;
    let export = spacefec_bundle::export::Export::new(entry, &design, module).map_err(Error)?;
    Ok(Export { module: export.module, verilog: export.verilog, manifest: export.manifest })
}
