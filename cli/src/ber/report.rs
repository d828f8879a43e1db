//! The measured points as a table and as JSON.

use serde_json::{Value, json};
use spacefec_model::channel::Noise;
use spacefec_model::channel::tally::Tally;

use super::experiment::Experiment;

/// The result on one channel.
pub struct Point {
    pub noise: Noise,
    /// As the user gave it, or that which goes with the bit error rate that the user gave.
    pub ebn0_db: f64,
    pub tally: Tally,
}

/// The table's first line.
pub fn heading(experiment: &Experiment) -> String {
    let measured =
        ["Eb/N0 dB", "channel BER", "frames", "errors", "FER", "95 % from", "to", "BER", "wrong"];
    let formulas = experiment.formulas.iter().map(|formula| formula.heading);
    line(experiment, measured.into_iter().chain(formulas).map(String::from))
}

/// The table's line for one point.
pub fn row(experiment: &Experiment, point: &Point) -> String {
    let Point { noise, ebn0_db, tally } = point;
    let (low, high) = tally.interval();
    let measured = [
        format!("{ebn0_db:.2}"),
        rate(noise.symbol_error_rate()),
        tally.frames.to_string(),
        tally.frame_errors.to_string(),
        rate(tally.frame_error_rate()),
        rate(low),
        rate(high),
        rate(tally.bit_error_rate()),
        tally.undetected.to_string(),
    ];
    let formulas = experiment.formulas.iter().map(|formula| rate((formula.value)(*noise)));
    line(experiment, measured.into_iter().chain(formulas))
}

/// An array with an object for each point.
pub fn json(experiment: &Experiment, points: &[Point]) -> Value {
    let object = |Point { noise, ebn0_db, tally }: &Point| {
        let (low, high) = tally.interval();
        let mut object = json!({
            "ebn0_db": ebn0_db,
            "bit_error_rate": noise.symbol_error_rate(),
            "frames": tally.frames,
            "frame_errors": tally.frame_errors,
            "fer": tally.frame_error_rate(),
            "fer_low": low,
            "fer_high": high,
            "bit_errors": tally.bit_errors,
            "ber": tally.bit_error_rate(),
            "wrong_frames": tally.undetected,
        });
        for formula in &experiment.formulas {
            object[formula.field] = json!((formula.value)(*noise));
        }
        object
    };
    points.iter().map(object).collect()
}

fn rate(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        _ if value.is_nan() => "-".into(),
        _ => format!("{value:.2e}"),
    }
}

fn line(experiment: &Experiment, cells: impl Iterator<Item = String>) -> String {
    let formulas = experiment.formulas.iter().map(|formula| formula.heading.len().max(8));
    let widths = [8, 11, 9, 7, 8, 9, 8, 8, 5].into_iter().chain(formulas);
    let cells: Vec<String> =
        cells.zip(widths).map(|(cell, width)| format!("{cell:>width$}")).collect();
    cells.join("  ")
}
