//! The telecommand link under `ber`.

use spacefec_model::channel::Noise;
use spacefec_model::codes::ldpc;
use spacefec_model::links::Link;
use spacefec_model::links::tc::performance::Performance;
use spacefec_model::links::tc::{self, Coding, Procedure, Settings, frames};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;

use crate::ber::{Experiment, Formula, Subject};

const FRAME_BYTES: Key<Option<usize>> = Key::new("frame-bytes", "The data in each CLTU")
    .usually("what one codeblock holds, at least 5");

pub const SUBJECT: Subject = Subject {
    link: Link::Tc,
    example: "--plop 2 --frame-bytes 112 --bit-error-rate 1e-4,1e-3 --frames 100000",
    settings: || [&[FRAME_BYTES.setting], tc::SETTINGS, ldpc::SETTINGS].concat(),
    experiment,
};

fn experiment(options: &Options) -> Result<Experiment, SettingsError> {
    let link = Settings::new(options)?;
    let coding = link.coding();
    let frame_bytes = FRAME_BYTES
        .within(frames::HEADER_BYTES..=link.max_data_bytes().max(frames::HEADER_BYTES))
        .read(options)?;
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
