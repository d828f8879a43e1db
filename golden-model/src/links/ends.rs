//! The two ends of any link. Each has a part that a core can take the place of, and around it what
//! is the same on every engine.

use super::prox1::pltu::VERSION_3_HEADER;
use super::prox1::{OneVersion, Prox1Receiver, Prox1Transmitter};
use super::tc::frames::{self, FrameSettings};
use super::tc::{TcReceiver, TcTransmitter};
use super::{ChannelSide, Link, LinkSettings, SPLIT_PHASE, STRICT, ch7, prox1, tc, tm};
use crate::codes::ldpc;
use crate::codes::split_phase::Joined;
use crate::options::{Options, SettingsError};
use crate::parts::Parts;
use crate::stream::{Framing, Receiver, Transmitter};

/// The sending end of a link.
#[derive(Clone, Debug)]
pub struct Sending {
    /// The link.
    pub link: LinkSettings,
    /// Its output's width in a core, and its line code.
    pub side: ChannelSide,
    /// How much its core takes at once, if that is a wide one.
    pub wide: Option<tm::Wide>,
    frames: Option<FrameSettings>,
    strict: bool,
}

impl Sending {
    /// Reads [`Link::sending_settings`].
    pub fn new(link: Link, options: &Options) -> Result<Self, SettingsError> {
        let link = LinkSettings::new(link, options)?;
        let (side, wide) = match link {
            LinkSettings::Tm(_) => {
                tm::TransmitterSettings::new(options).map(|core| (core.side(), core.wide()))?
            }
            _ => (ChannelSide { width: 8, split_phase: SPLIT_PHASE.read(options)? }, None),
        };
        let frames = if let LinkSettings::Tc(link) = &link { Some(link) } else { None };
        let frames = frames.map(|link| FrameSettings::new(link, options)).transpose()?;
        Ok(Self { link, side, wide, frames, strict: STRICT.read(options)? })
    }

    /// The end that a transmitter core is, with nothing around it.
    pub fn of_core(link: LinkSettings, side: ChannelSide) -> Self {
        Self { link, side, wide: None, frames: None, strict: false }
    }

    /// The whole end in the model, built from these parts.
    pub fn model(&self, parts: &dyn Parts) -> Box<dyn Transmitter> {
        self.around(match &self.link {
            LinkSettings::Tm(link) => self.side.behind(tm::TmTransmitter::with(link, parts)),
            LinkSettings::Tc(link) => self.side.behind(TcTransmitter::new(link)),
            LinkSettings::Prox1(link) => self.side.behind(Prox1Transmitter::with(link, parts)),
            LinkSettings::Ch7(link) => ch7::sender(link, Box::new(ch7::Ch7Transmitter::new(link))),
        })
    }

    /// The whole end, around what does a core's work.
    pub fn around(&self, core: Box<dyn Transmitter>) -> Box<dyn Transmitter> {
        match (&self.link, self.frames) {
            (_, Some(frames)) => frames.transmitter(core),
            (LinkSettings::Prox1(_), _) if self.strict => Box::new(OneVersion::new(core)),
            _ => core,
        }
    }

    /// How long its frames are.
    pub fn framing(&self) -> Framing {
        match &self.link {
            LinkSettings::Tm(link) => Framing::Fixed(link.frame_bytes()),
            LinkSettings::Tc(link) => Framing::Variable {
                most: link.max_data_bytes(),
                header: frames::HEADER_BYTES,
                length: frames::length_so_far,
            },
            LinkSettings::Prox1(link) => Framing::Variable {
                most: link.max_frame_bytes,
                header: VERSION_3_HEADER,
                length: prox1::Settings::length_so_far,
            },
            LinkSettings::Ch7(_) => Framing::in_lines(ch7::MOST_PACKET_BYTES),
        }
    }

    /// Whether its frames should end with a Frame Error Control Field.
    pub fn fecf(&self) -> bool {
        matches!(&self.link, LinkSettings::Tm(link) if link.fecf())
            || self.frames.is_some_and(|frames| frames.fecf())
    }
}

/// The receiving end of a link.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "one for each link")]
pub enum Receiving {
    Tm(tm::Reception),
    /// With whether an LDPC decoder has a core's arithmetic, and what is made of the CLTUs.
    Tc(tc::Settings, bool, Option<FrameSettings>),
    Prox1(prox1::receiver::ReceiverSettings),
    Ch7(ch7::Settings),
    /// One of those, whose symbols come as split-phase chips.
    SplitPhase(Box<Self>),
}

impl Receiving {
    /// Reads [`Link::receiving_settings`]: full precision, unless they ask for a core's.
    pub fn new(link: Link, options: &Options) -> Result<Self, SettingsError> {
        let end = match link {
            Link::Tm => Self::Tm(tm::Reception::new(options)?),
            Link::Tc => {
                let link = tc::Settings::new(options)?;
                let frames = FrameSettings::new(&link, options)?;
                Self::Tc(link, ldpc::asks_for_fixed_point(options), Some(frames))
            }
            Link::Prox1 => Self::Prox1(prox1::receiver::ReceiverSettings::new(options)?),
            Link::Ch7 => return ch7::Settings::new(options).map(Self::Ch7),
        };
        Ok(end.on_line(SPLIT_PHASE.read(options)?))
    }

    /// This end, giving up on a Reed-Solomon codeblock as soon as a core does.
    #[must_use]
    pub fn in_one_pass(self) -> Self {
        match self {
            Self::Tm(tm::Reception::Bits(end)) => Self::Tm(tm::Reception::Bits(end.in_one_pass())),
            Self::SplitPhase(end) => end.in_one_pass().on_line(true),
            other => other,
        }
    }

    /// This end, with or without split-phase input.
    #[must_use]
    pub fn on_line(self, split_phase: bool) -> Self {
        if split_phase { Self::SplitPhase(Box::new(self)) } else { self }
    }

    /// The settings that work but lie outside the standard, as flags. Split-phase is the line code
    /// of Proximity-1, and no part of the other two coding standards.
    pub fn non_standard(&self) -> Vec<String> {
        let link = self.link();
        let has_chips =
            matches!(self, Self::SplitPhase(_)) && !matches!(link, LinkSettings::Prox1(_));
        [link.non_standard(), Vec::from_iter(has_chips.then(|| "--split-phase".to_owned()))]
            .concat()
    }

    /// The link.
    pub fn link(&self) -> LinkSettings {
        match self {
            Self::Tm(reception) => LinkSettings::Tm(reception.link().clone()),
            Self::Tc(link, ..) => LinkSettings::Tc(*link),
            Self::Prox1(settings) => LinkSettings::Prox1(settings.link),
            Self::Ch7(link) => LinkSettings::Ch7(link.clone()),
            Self::SplitPhase(end) => end.link(),
        }
    }

    /// The whole end in the model, built from these parts.
    pub fn model(&self, parts: &'static dyn Parts) -> Box<dyn Receiver> {
        self.around(match self {
            Self::Tm(reception) => reception.receiver(parts),
            Self::Tc(link, true, _) => Box::new(TcReceiver::fixed_point(link)),
            Self::Tc(link, false, _) => Box::new(TcReceiver::with(link, parts)),
            Self::Prox1(settings) => Box::new(Prox1Receiver::with(settings, parts)),
            Self::Ch7(link) => ch7::reporter(link, Box::new(ch7::Ch7Receiver::new(link))),
            Self::SplitPhase(end) => Box::new(Joined::new(end.model(parts))),
        })
    }

    /// The whole end, around what does a core's work.
    pub fn around(&self, core: Box<dyn Receiver>) -> Box<dyn Receiver> {
        if let Self::Tc(_, _, Some(frames)) = self { frames.receiver(core) } else { core }
    }
}
