//! The telecommand link.

use spacefec_fast::Fast;
use spacefec_model::channel::Noise;
use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::links::tc::frames::{self, FrameSettings};
use spacefec_model::links::tc::performance::Performance;
use spacefec_model::links::tc::{self, Coding, Procedure, Settings, TcReceiver, TcTransmitter};
use spacefec_model::links::{ChannelSide, SPLIT_PHASE};
use spacefec_model::options::{Kind, Options, Setting, SettingsError};
use spacefec_model::stream::{Error, Receiver, Transmitter};
use spacefec_sim::Engine;
use spacefec_sim::links::tc::{CoreReceiver, CoreTransmitter};

use super::{Ends, Receiving, Sending};
use crate::ber::{Experiment, Formula, Subject};
use crate::formats::{FrameFormat, Framing, SymbolFormat};

/// The link of this module.
pub const LINKS: &[Ends] = &[Ends {
    name: "tc",
    summary: "CCSDS telecommand (230.1-G-1, 231.0-B-4)",
    example: "--randomizer 255",
    encode_settings: &[tc::SETTINGS, frames::SENDING_SETTINGS, &[SPLIT_PHASE]],
    decode_settings: &[tc::SETTINGS, DecoderSettings::SETTINGS, frames::RECEIVING_SETTINGS],
    formats: (FrameFormat::Hex, SymbolFormat::Bits),
    sending,
    receiving,
}];

const FRAME_BYTES: Setting = Setting::new(
    "frame-bytes",
    Kind::Number,
    "The data in each CLTU [what one codeblock holds, at least 5]",
);

/// The link under `ber`.
pub const SUBJECTS: &[Subject] = &[Subject {
    link: "tc",
    example: "--plop 2 --frame-bytes 112 --bit-error-rate 1e-4,1e-3 --frames 100000",
    settings: &[&[FRAME_BYTES], tc::SETTINGS, DecoderSettings::SETTINGS],
    experiment,
}];

fn sending(options: &Options, engine: Engine) -> Result<Sending, Error> {
    let link = Settings::new(options)?;
    let side = ChannelSide { width: 8, split_phase: options.switch(SPLIT_PHASE.name)? };
    let frames = FrameSettings::new(&link, options)?;
    let cltus: Box<dyn Transmitter> = match engine {
        Engine::Model => side.behind(TcTransmitter::new(&link)),
        _ => Box::new(CoreTransmitter::on_line(&link, side.split_phase, engine)?),
    };
    let length = |header: &[u8]| {
        frames::frame_length(header).ok_or_else(|| "its header is cut off".to_owned())
    };
    Ok(Sending {
        transmitter: frames.transmitter(cltus),
        framing: Framing::Variable {
            most: link.max_data_bytes(),
            header: frames::HEADER_BYTES,
            length,
        },
        fecf: frames.fecf(),
        non_standard: link.non_standard(),
    })
}

fn receiving(options: &Options, engine: Engine) -> Result<Receiving, Error> {
    let link = Settings::new(options)?;
    let frames = FrameSettings::new(&link, options)?;
    // The fixed-point decoder's own settings ask the model for that decoder.
    let fixed_point = ["soft-bits", "lanes"].iter().any(|name| options.text(name).is_some());
    let cltus: Box<dyn Receiver> = match engine {
        Engine::Model if fixed_point => Box::new(TcReceiver::fixed_point(&link)),
        Engine::Model => Box::new(TcReceiver::with(&link, &Fast)),
        _ => Box::new(CoreReceiver::new(&link, engine)?),
    };
    Ok(Receiving { receiver: frames.receiver(cltus), non_standard: link.non_standard() })
}

fn experiment(options: &Options) -> Result<Experiment, SettingsError> {
    let link = Settings::new(options)?;
    let coding = link.coding();
    let frame_bytes = options.number(
        FRAME_BYTES.name,
        frames::HEADER_BYTES..=link.max_data_bytes().max(frames::HEADER_BYTES),
    )?;
    let frame_bytes = frame_bytes.unwrap_or(coding.information_bytes().max(frames::HEADER_BYTES));
    let codeblocks = link.codeblocks(frame_bytes);
    let rate = (8 * frame_bytes) as f64 / (codeblocks * coding.codeblock_bits()) as f64;
    let mut experiment = Experiment::new(frame_bytes, rate);

    // The formulas take errors to be independent, and NRZ-M makes them in pairs.
    if let (Coding::Bch(bch), false) = (coding, link.nrz_m()) {
        let performance = Performance::new(bch.code, &coding.tail());
        let formula = |field, heading, plotted, of: fn(&Performance, usize, f64) -> f64| {
            let performance = performance.clone();
            let value = move |noise: Noise| of(&performance, codeblocks, noise.symbol_error_rate());
            Formula { field, heading, plotted, value: Box::new(value) }
        };
        let rejected = match link.plop().map(|plop| plop.procedure) {
            Some(Procedure::One) => Performance::frame_rejected_alone,
            _ => Performance::frame_rejected_in_sequence,
        };
        experiment.formulas = vec![
            formula("fer_formula", "FER by formula", true, rejected),
            formula(
                "undetected_formula",
                "undetected by formula",
                false,
                Performance::undetected_error,
            ),
        ];
    }
    Ok(experiment)
}
