//! The Proximity-1 link under `ber`.

use spacefec_model::channel::Noise;
use spacefec_model::links::Link;
use spacefec_model::links::prox1::pltu::{
    CRC_BYTES, LONGEST_VERSION_3, MARKER_BITS, VERSION_3_HEADER, Version,
};
use spacefec_model::links::prox1::{Code, Settings};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;

use crate::ber::{Experiment, Formula, Subject};

const FRAME_BYTES: Key<Option<usize>> =
    Key::new("frame-bytes", "The length of each frame").usually("256");

pub const SUBJECT: Subject = Subject {
    link: Link::Prox1,
    example: "--code ldpc --ebn0 1.5,1.75,2.0",
    settings: || [vec![FRAME_BYTES.setting], Link::Prox1.receiving_settings()].concat(),
    experiment,
};

fn experiment(options: &Options) -> Result<Experiment, SettingsError> {
    let link = Settings::new(options)?;
    let bytes = FRAME_BYTES.within(VERSION_3_HEADER..=link.max_frame_bytes).read(options)?;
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
