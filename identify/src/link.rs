//! Trials of a link's settings with the model's receivers.

use spacefec_fast::Fast;
pub use spacefec_model::links::Link;
use spacefec_model::links::ch7::{self, Ch7Receiver, Counts, Packet, PacketReceiver};
use spacefec_model::links::{LinkSettings, Receiving};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Verdict, receive};

use crate::chips;
use crate::view::pack;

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
/// Switches of `decode` for the input as a whole. They are stated only if they are on.
const OF_THE_INPUT: [&str; 2] = ["invert", "split-phase"];
/// Settings that a command states even where they are the default.
const STATED: [&str; 2] = ["code", "frame-bytes"];

/// Trials of a link's settings.
pub trait Trials {
    /// The link's settings under `options`, defaults included; `None` if they are illegal.
    fn effective(self, options: &Options) -> Option<Options>;
    /// `options` without those that only repeat a default.
    fn brief(self, options: &Options) -> Options;
    /// The frames or packets that `decode` would write.
    fn count_frames(self, options: &Options, symbols: &[i8]) -> usize;
    /// The frames that a link of frames gives, bad ones included; none if `options` are illegal.
    fn receive(self, options: &Options, symbols: &[i8]) -> Vec<Frame>;
}

impl Trials for Link {
    fn effective(self, options: &Options) -> Option<Options> {
        let all = match LinkSettings::new(self, options).ok()? {
            LinkSettings::Prox1(link) => link.receiver_options(),
            link => link.options(),
        };
        let on = OF_THE_INPUT.into_iter().filter(|name| options.text(name) == Some("true"));
        Some(on.fold(all.without(&UNSEEN), |all, name| all.with(name, true)))
    }

    fn brief(self, options: &Options) -> Options {
        let meaning = self.effective(options);
        let names = options.iter().map(|(name, _)| name).filter(|name| !STATED.contains(name));
        names.fold(options.clone(), |kept, name| {
            let fewer = kept.clone().without(&[name]);
            if self.effective(&fewer) == meaning { fewer } else { kept }
        })
    }

    fn count_frames(self, options: &Options, symbols: &[i8]) -> usize {
        match self {
            Self::Ch7 => {
                let [invert, split_phase] = OF_THE_INPUT.map(|n| options.text(n) == Some("true"));
                let mut bytes =
                    if split_phase { pack(&chips::joined(symbols)) } else { pack(symbols) };
                bytes.iter_mut().filter(|_| invert).for_each(|byte| *byte = !*byte);
                receive_packets(options, &bytes).0.len()
            }
            _ => usable(self.receive(options, symbols)).len(),
        }
    }

    fn receive(self, options: &Options, symbols: &[i8]) -> Vec<Frame> {
        let Ok(end) = Receiving::new(self, options) else { return Vec::new() };
        // Most trials are wrong, and a recovery would spend long on each of their frames.
        receive(end.in_one_pass().model(&Fast).as_mut(), symbols).unwrap_or_default()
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
