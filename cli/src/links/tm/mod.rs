//! The telemetry link.

pub mod ber;
pub mod mismatch;
pub mod receiver;

use spacefec_model::links::tm::{self, Settings, TmTransmitter};
use spacefec_model::links::{ChannelSide, SPLIT_PHASE, WIDTH};
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, Transmitter};
use spacefec_sim::Engine;
use spacefec_sim::links::tm::transmitter::transmitter_on;

use super::{Ends, Sending};
use crate::formats::{FrameFormat, Framing, SymbolFormat};

/// The link of this module.
pub const LINKS: &[Ends] = &[Ends {
    name: "tm",
    summary: "CCSDS telemetry (101.0-B-6, 131.0-B-5)",
    example: "--rs 223 --interleave 5 --conv 1/2",
    encode_settings: &[tm::SETTINGS, &[WIDTH, SPLIT_PHASE]],
    decode_settings: receiver::SETTINGS,
    formats: (FrameFormat::Frames, SymbolFormat::Bits),
    sending,
    receiving: receiver::receiving,
}];

fn sending(options: &Options, engine: Engine) -> Result<Sending, Error> {
    let (link, side) = (Settings::new(options)?, ChannelSide::new(options)?);
    let transmitter: Box<dyn Transmitter> = match engine {
        Engine::Model => side.behind(TmTransmitter::new(&link)),
        _ => Box::new(transmitter_on(&link, side, engine)?),
    };
    Ok(Sending {
        transmitter,
        framing: Framing::Fixed(link.frame_bytes()),
        fecf: link.fecf(),
        non_standard: link.non_standard(),
    })
}
