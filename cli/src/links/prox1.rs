//! The Proximity-1 link.

use spacefec_fast::Fast;
use spacefec_gateware::codes::convolutional::viterbi::WIDTH;
use spacefec_model::channel::Noise;
use spacefec_model::links::prox1::pltu::{
    CRC_BYTES, LONGEST_VERSION_3, MARKER_BITS, VERSION_3_HEADER, Version,
};
use spacefec_model::links::prox1::receiver::{self, ReceiverSettings};
use spacefec_model::links::prox1::{self, Code, Prox1Receiver, Prox1Transmitter, Settings};
use spacefec_model::links::{ChannelSide, SPLIT_PHASE};
use spacefec_model::options::{Kind, Options, Setting, SettingsError};
use spacefec_model::stream::{Error, Receiver, Transmitter};
use spacefec_sim::Engine;
use spacefec_sim::links::prox1::{CoreReceiver, CoreTransmitter};

use super::{Ends, Receiving, Sending};
use crate::ber::{Experiment, Formula, Subject};
use crate::formats::{FrameFormat, Framing, SymbolFormat};
use crate::strict;

/// Its name on the command line.
pub const NAME: &str = "prox1";

/// The link of this module.
pub const LINKS: &[Ends] = &[Ends {
    name: NAME,
    summary: "CCSDS Proximity-1 (211.2-B-2, with version-4 frames)",
    example: "--code ldpc",
    encode_settings: &[prox1::SETTINGS, &[SPLIT_PHASE]],
    decode_settings: &[prox1::SETTINGS, receiver::SETTINGS, &[WIDTH]],
    formats: (FrameFormat::Hex, SymbolFormat::Bits),
    sending,
    receiving,
}];

const FRAME_BYTES: Setting =
    Setting::new("frame-bytes", Kind::Number, "The length of each frame [256]");

/// The link under `ber`.
pub const SUBJECTS: &[Subject] = &[Subject {
    link: NAME,
    example: "--code ldpc --ebn0 1.5,1.75,2.0",
    settings: &[&[FRAME_BYTES], prox1::SETTINGS, receiver::SETTINGS, &[WIDTH]],
    experiment,
}];

fn sending(options: &Options, engine: Engine) -> Result<Sending, Error> {
    let link = Settings::new(options)?;
    let side = ChannelSide { width: 8, split_phase: options.switch(SPLIT_PHASE.name)? };
    let transmitter: Box<dyn Transmitter> = match engine {
        Engine::Model => side.behind(Prox1Transmitter::new(&link)),
        _ => Box::new(CoreTransmitter::on_line(&link, side.split_phase, engine)?),
    };
    let transmitter = strict::with_one_version(transmitter, options)?;
    let framing = Framing::Variable {
        most: link.max_frame_bytes,
        header: VERSION_3_HEADER,
        length: Settings::length_so_far,
    };
    Ok(Sending { transmitter, framing, fecf: false, non_standard: link.non_standard() })
}

fn receiving(options: &Options, engine: Engine) -> Result<Receiving, Error> {
    let settings = ReceiverSettings::new(options)?;
    let receiver: Box<dyn Receiver> = match engine {
        Engine::Model => Box::new(Prox1Receiver::with(&settings, &Fast)),
        _ => Box::new(CoreReceiver::new(options, engine)?),
    };
    Ok(Receiving { receiver, non_standard: settings.link.non_standard() })
}

fn experiment(options: &Options) -> Result<Experiment, SettingsError> {
    let link = Settings::new(options)?;
    let bytes = options.number(FRAME_BYTES.name, VERSION_3_HEADER..=link.max_frame_bytes)?;
    let bytes = bytes.unwrap_or(link.max_frame_bytes.min(256));
    let code_rate = if link.code == Code::None { 1.0 } else { 0.5 };
    let version = if bytes > LONGEST_VERSION_3 { Version::Four } else { Version::Three };
    let mut experiment = Experiment {
        shape: Box::new(move |frame| version.stamp(frame)),
        ..Experiment::new(bytes, code_rate * bytes as f64 / (bytes + CRC_BYTES) as f64)
    };
    if link.code == Code::None {
        let bits = (MARKER_BITS + 8 * (bytes + CRC_BYTES)) as f64;
        let any_wrong = move |noise: Noise| -(bits * (-noise.symbol_error_rate()).ln_1p()).exp_m1();
        let value = Box::new(any_wrong);
        experiment.formulas =
            vec![Formula { field: "fer_theory", heading: "theory", plotted: true, value }];
    }
    Ok(experiment)
}
