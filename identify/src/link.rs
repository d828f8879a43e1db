//! The four links, and trials of their settings with the model's receivers.

use spacefec_fast::Fast;
use spacefec_model::choices;
use spacefec_model::links::ch7::{self, Ch7Receiver, Counts, Packet, PacketReceiver};
use spacefec_model::links::prox1::{self, Prox1Receiver};
use spacefec_model::links::tc::{self, TcReceiver};
use spacefec_model::links::tm::block_receiver::{BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{self};
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, Frame, Receiver, Verdict, receive};

use crate::view::pack;

choices! {
    /// A link, by its name on the command line.
    pub enum Link {
        /// CCSDS telemetry.
        Tm = "tm",
        /// CCSDS telecommand.
        Tc = "tc",
        /// CCSDS Proximity-1.
        Prox1 = "prox1",
        /// IRIG 106 chapter 7.
        Ch7 = "ch7",
    }
}

/// Settings that are a transmitter's or a receiver's own choice, which no recording shows.
const UNSEEN: [&str; 10] = [
    "acquisition-bits",
    "ep-crc",
    "idle-bits",
    "max-codeblocks",
    "max-ep-bytes",
    "max-packet-bytes",
    "pcm-sync-errors",
    "plop",
    "start-errors",
    "test-counter",
];
/// Settings that a command states even where they are the default.
const STATED: [&str; 2] = ["code", "frame-bytes"];

impl Link {
    /// The link's settings under `options`, defaults included; `None` if they are illegal.
    pub fn effective(self, options: &Options) -> Option<Options> {
        let all = match self {
            Self::Tm => tm::Settings::new(options).ok()?.options(),
            Self::Tc => tc::Settings::new(options).ok()?.options(),
            Self::Prox1 => prox1::Settings::new(options).ok()?.receiver_options(),
            Self::Ch7 => ch7::Settings::new(options).ok()?.options(),
        };
        Some(without(&all, &UNSEEN))
    }

    /// `options` without those that only repeat a default.
    pub fn brief(self, options: &Options) -> Options {
        let meaning = self.effective(options);
        let names = options.iter().map(|(name, _)| name).filter(|name| !STATED.contains(name));
        names.fold(options.clone(), |kept, name| {
            let fewer = without(&kept, &[name]);
            if self.effective(&fewer) == meaning { fewer } else { kept }
        })
    }

    /// The frames or packets that `decode` would write.
    pub fn count_frames(self, options: &Options, symbols: &[i8]) -> usize {
        match self {
            Self::Ch7 => receive_packets(options, &pack(symbols)).0.len(),
            _ => usable(self.receive(options, symbols)).len(),
        }
    }

    /// The frames that a link of frames gives, bad ones included; none if `options` are illegal.
    pub(crate) fn receive(self, options: &Options, symbols: &[i8]) -> Vec<Frame> {
        let frames = self.receiver(options).and_then(|mut end| receive(end.as_mut(), symbols));
        frames.unwrap_or_default()
    }

    fn receiver(self, options: &Options) -> Result<Box<dyn Receiver>, Error> {
        Ok(match self {
            Self::Tm => match tm::Settings::new(options)? {
                link if link.coding().is_iterative() => Box::new(BlockReceiver::with(
                    &BlockReceiverSettings::new(&link, options)?,
                    &Fast,
                )),
                link => Box::new(TmReceiver::with(&ReceiverSettings::new(&link, options)?, &Fast)),
            },
            Self::Tc => Box::new(TcReceiver::with(&tc::Settings::new(options)?, &Fast)),
            Self::Prox1 => Box::new(Prox1Receiver::with(
                &prox1::receiver::ReceiverSettings::new(options)?,
                &Fast,
            )),
            Self::Ch7 => return Err(Error::Input("chapter 7 carries packets".to_owned())),
        })
    }
}

/// The packets of a chapter 7 stream that are not bad, and the receiver's counts.
pub(crate) fn receive_packets(options: &Options, bytes: &[u8]) -> (Vec<Packet>, Counts) {
    let Ok(link) = ch7::Settings::new(options) else { return Default::default() };
    let (mut receiver, mut packets) = (Ch7Receiver::new(&link), Vec::new());
    receiver.push(bytes, &mut packets).expect("the model never fails");
    receiver.finish(&mut packets).expect("the model never fails");
    packets.retain(|packet| !packet.bad);
    (packets, receiver.counts())
}

/// The data of the frames that are not bad.
pub(crate) fn usable(frames: Vec<Frame>) -> Vec<Vec<u8>> {
    let frames = frames.into_iter().filter(|frame| frame.verdict != Verdict::Bad);
    frames.map(|frame| frame.data).collect()
}

/// `options` without the settings `names`.
pub(crate) fn without(options: &Options, names: &[&str]) -> Options {
    let kept = options.iter().filter(|(name, _)| !names.contains(name));
    kept.fold(Options::default(), |all, (name, value)| all.with(name, value))
}
