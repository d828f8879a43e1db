//! The codec: build settings, encode, decode.

use std::fmt::{self, Debug, Display};

use spacefec_fast::Fast;
use spacefec_model::links::{Link, Receiving, STRICT, Sending};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::{Key, Setting, Value};
use spacefec_model::soft::Scaler;
use spacefec_model::stream::{self, Detail, Receiver, SOFT_LEVEL, Transmitter, Verdict};
use spacefec_model::symbols::Symbols;

/// An illegal setting or input. Its message names the cause and the fix.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) stream::Error);

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is unknown, illegal, or illegal beside another.
    Settings,
    /// A frame cannot be sent on this link, or a `u8` symbol is neither 0 nor 1. Nothing of the
    /// call was taken, and the next can follow.
    Input,
    /// The fault is spacefec's own.
    Internal,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            stream::Error::Settings(_) => ErrorKind::Settings,
            stream::Error::Input(_) => ErrorKind::Input,
            stream::Error::Missing(_) | stream::Error::Engine(_) => ErrorKind::Internal,
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

impl std::error::Error for Error {}

pub(crate) fn illegal(error: SettingsError) -> Error {
    Error(error.into())
}

/// Settings under the names of the command line's flags, without their dashes.
///
/// They are checked where they are used. As with a link file, one value serves a link's encoder,
/// decoder and cores: each takes the settings that concern it. With `strict` on, those outside
/// the standard are refused.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings(pub(crate) Options);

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

    /// The same with a key of [`keys`](crate::keys), so that the compiler checks name and type.
    #[must_use]
    pub fn set<T: Value>(self, key: Key<T>, value: T) -> Self {
        Self(self.0.and(key, value))
    }

    /// The options, once each is known to belong to `link`.
    fn of(&self, link: Link) -> Result<&Options, SettingsError> {
        let known = [link.sending_settings(), link.receiving_settings(), vec![STRICT.setting]];
        #[cfg(feature = "program")]
        let known = [known.concat(), crate::links::every_setting(Some(link))];
        self.0.check_names(&Setting::merged(&[&known.concat()]))?;
        link.check_strict(&self.0).map(|()| &self.0)
    }
}

/// A channel symbol: `bool`, `u8` as 0 or 1, or `i8` or `f32` as a soft symbol that is positive for
/// 1 and zero for an erasure.
pub trait Symbol: Copy {
    /// A symbol as it is sent.
    fn of_bit(one: bool) -> Self;
    /// Its level, at any scale, if it is a symbol.
    fn level(self) -> Option<f32>;
}

macro_rules! symbol {
    ($($type:ty: $zero:expr, $one:expr, $level:expr;)+) => {$(
        impl Symbol for $type {
            fn of_bit(one: bool) -> Self {
                if one { $one } else { $zero }
            }
            fn level(self) -> Option<f32> {
                $level(self)
            }
        }
    )+};
}

symbol! {
    bool: false, true, |one| Some(f32::of_bit(one));
    u8: 0, 1, |bit| (bit <= 1).then(|| f32::of_bit(bit == 1));
    i8: -SOFT_LEVEL, SOFT_LEVEL, |level| Some(f32::from(level));
    f32: -1.0, 1.0, Some;
}

/// The sending end of a link, in the golden model.
pub struct Encoder {
    end: Sending,
    transmitter: Box<dyn Transmitter>,
}

impl Encoder {
    /// An encoder at the start of a stream.
    pub fn new(link: Link, settings: &Settings) -> Result<Self, Error> {
        let end = settings.of(link).and_then(|all| Sending::new(link, all)).map_err(illegal)?;
        Ok(Self { transmitter: end.model(&Fast), end })
    }

    /// Takes one frame and gives the channel symbols that are ready.
    pub fn push(&mut self, frame: &[u8]) -> Result<Vec<bool>, Error> {
        self.push_as(frame)
    }

    /// Like [`Self::push`], for any type of symbol.
    pub fn push_as<S: Symbol>(&mut self, frame: &[u8]) -> Result<Vec<S>, Error> {
        let mut symbols = Symbols::default();
        self.transmitter.push(frame, &mut symbols).map_err(Error)?;
        Ok(symbols.iter().map(S::of_bit).collect())
    }

    /// Ends the stream and gives the symbols that were still held.
    pub fn finish(self) -> Result<Vec<bool>, Error> {
        self.finish_as()
    }

    /// Like [`Self::finish`], for any type of symbol.
    pub fn finish_as<S: Symbol>(mut self) -> Result<Vec<S>, Error> {
        let mut symbols = Symbols::default();
        self.transmitter.finish(&mut symbols).map_err(Error)?;
        Ok(symbols.iter().map(S::of_bit).collect())
    }
}

impl Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Encoder").field(&self.end).finish()
    }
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
    /// The link's other fields of `decode --report`, under their names there.
    pub report: Vec<(&'static str, Detail)>,
}

impl Frame {
    fn new(stream::Frame { data, verdict, position, details }: stream::Frame) -> Self {
        Self { data, verdict, position, report: details }
    }

    /// The field of the report with that name.
    pub fn detail(&self, name: &str) -> Option<&Detail> {
        self.report.iter().find(|(field, _)| *field == name).map(|(_, detail)| detail)
    }
}

/// The receiving end of a link, in the golden model.
pub struct Decoder {
    end: Receiving,
    receiver: Box<dyn Receiver>,
    scaler: Scaler,
}

impl Decoder {
    /// A decoder at the start of a stream.
    pub fn new(link: Link, settings: &Settings) -> Result<Self, Error> {
        let end = settings.of(link).and_then(|all| Receiving::new(link, all)).map_err(illegal)?;
        Ok(Self { receiver: end.model(&Fast), end, scaler: Scaler::new(&Fast) })
    }

    /// Takes soft symbols of any scale, positive for 1 and zero for an erasure, and gives the
    /// frames that are known, bad ones included.
    pub fn push(&mut self, symbols: &[f32]) -> Result<Vec<Frame>, Error> {
        let (mut scaled, mut frames) = (Vec::new(), Vec::new());
        self.scaler.push(symbols, &mut scaled);
        self.receiver.push(&scaled, &mut frames).map_err(Error)?;
        Ok(frames.into_iter().map(Frame::new).collect())
    }

    /// Like [`Self::push`], for any type of symbol.
    pub fn push_from<S: Symbol>(&mut self, symbols: &[S]) -> Result<Vec<Frame>, Error> {
        let cause = "a u8 symbol is 0 or 1; unpack packed bits, and give soft symbols as i8 or f32";
        let levels: Option<Vec<f32>> = symbols.iter().map(|symbol| symbol.level()).collect();
        self.push(&levels.ok_or_else(|| Error(stream::Error::Input(cause.into())))?)
    }

    /// Ends the stream and gives the frames that were still held.
    pub fn finish(mut self) -> Result<Vec<Frame>, Error> {
        let mut scaled = Vec::new();
        self.scaler.finish(&mut scaled);
        let frames = stream::receive(self.receiver.as_mut(), &scaled).map_err(Error)?;
        Ok(frames.into_iter().map(Frame::new).collect())
    }
}

impl Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decoder").field(&self.end).finish()
    }
}
