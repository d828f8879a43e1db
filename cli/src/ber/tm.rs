//! The telemetry link under `ber`.

use spacefec_model::channel::Noise;
use spacefec_model::codes::convolutional::Rate;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;
use spacefec_model::links::Link;
use spacefec_model::links::tm::{Coding, Settings};
use spacefec_model::options::{Options, SettingsError};

use crate::ber::{Experiment, Formula, Subject};

/// The subject of this module.
pub const SUBJECT: Subject = Subject {
    link: Link::Tm,
    example: "--rs 223 --interleave 5 --conv 1/2 --ebn0 2.0,2.1,2.2",
    settings: || Link::Tm.receiving_settings(),
    experiment,
};

/// Eb/N0 in dB and frame error rate.
type Points = &'static [(f64, f64)];

/// The depth, JSON field, heading and points of each curve of RS(255,223) with the rate 1/2 code,
/// for a receiver with perfect synchronization.
const PUBLISHED: &[(usize, &str, &str, Points)] = &[
    // CCSDS 130.1-G-3, figures 6-7 and 6-8, as read off by the spacelink project.
    (1, "fer_green_book", "CCSDS 130.1", &[(2.45, 1e-2), (2.70, 1e-3), (2.91, 1e-4)]),
    // libfec, with 8-bit symbols and traceback over the whole block.
    (1, "fer_libfec", "libfec", &[(2.0, 1.8e-1), (2.2, 6.3e-2), (2.4, 1.5e-2), (2.6, 2.1e-3)]),
    (5, "fer_libfec", "libfec", &[(2.0, 2.0e-1), (2.1, 5.5e-2), (2.2, 1.2e-2), (2.3, 1.5e-3)]),
];

fn experiment(options: &Options) -> Result<Experiment, SettingsError> {
    let link = Settings::new(options)?;
    // A batch stands for part of an endless stream, so it has neither a first nor a last frame.
    let mut experiment = Experiment {
        lead_in: 1,
        lead_out: 1,
        ..Experiment::new(link.frame_bytes(), link.code_rate())
    };
    if link.fecf() {
        experiment.shape = Box::new(|frame| FRAME_CRC.seal(frame));
    }
    if let Coding::ReedSolomon(code) = link.coding() {
        experiment.formulas = references(&link, code);
    }
    Ok(experiment)
}

/// The frame error rates that are known for `link`.
fn references(link: &Settings, code: ReedSolomonCode) -> Vec<Formula> {
    let formula = |field, heading, value| Formula { field, heading, plotted: true, value };
    match link.convolutional().map(|code| code.rate()) {
        _ if link.nrz().is_some() => Vec::new(),
        None => vec![formula("fer_theory", "theory", Box::new(move |noise| theory(code, noise)))],
        Some(Rate::Half)
            if code.frame_bytes() == 223 * code.depth() && code.correctable() == 16 =>
        {
            let (rate, curves) = (link.code_rate(), PUBLISHED.iter());
            let curve = |&(_, field, heading, points): &(usize, _, _, Points)| {
                formula(field, heading, Box::new(move |noise| between(points, noise, rate)))
            };
            curves.filter(|curve| curve.0 == code.depth()).map(curve).collect()
        }
        Some(_) => Vec::new(),
    }
}

/// The chance that some codeword has more than E wrong symbols, with hard decisions.
fn theory(code: ReedSolomonCode, noise: Noise) -> f64 {
    let (length, right) = (code.codeword_symbols(), 8.0 * (-noise.symbol_error_rate()).ln_1p());
    let odds = -right.exp_m1() / right.exp();
    let exactly = (1..=length).scan((length as f64 * right).exp(), |chance, wrong| {
        *chance *= odds * (length + 1 - wrong) as f64 / wrong as f64;
        Some(*chance)
    });
    // With every other bit wrong the first term underflows, so the sum is taken from its far side.
    let bearable: f64 =
        (length as f64 * right).exp() + exactly.clone().take(code.correctable()).sum::<f64>();
    let failure =
        if bearable < 0.5 { 1.0 - bearable } else { exactly.skip(code.correctable()).sum() };
    -(code.depth() as f64 * (-failure).ln_1p()).exp_m1()
}

/// A published curve on a logarithmic scale between its points, and no number beyond them.
fn between(points: &[(f64, f64)], noise: Noise, rate: f64) -> f64 {
    const ROUNDING_DB: f64 = 1e-6;
    let x = if matches!(noise, Noise::Gaussian(_)) { noise.ebn0_db(rate) } else { f64::NAN };
    let span = points.windows(2).find(|p| p[0].0 - ROUNDING_DB <= x && x <= p[1].0 + ROUNDING_DB);
    span.map_or(f64::NAN, |p| p[0].1 * (p[1].1 / p[0].1).powf((x - p[0].0) / (p[1].0 - p[0].0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reference(flags: &str, ebn0_db: f64) -> f64 {
        let experiment = experiment(&Options::from_flags(flags)).unwrap();
        (experiment.formulas[0].value)(Noise::at_ebn0(ebn0_db, experiment.rate))
    }

    #[test]
    fn theory_meets_the_points_that_aff3ct_publishes() {
        for (flags, ebn0_db, rate) in [("--rs 223", 5.91, 1e-2), ("--rs 239", 7.17, 1e-4)] {
            assert!((reference(flags, ebn0_db) / rate - 1.0).abs() < 0.15, "{flags}");
        }
        assert_eq!(reference("--rs 223", -20.0), 1.0);
    }

    #[test]
    fn a_published_curve_is_not_extrapolated() {
        let flags = "--rs 223 --interleave 5 --conv 1/2";
        assert!((reference(flags, 2.2) - 1.2e-2).abs() < 1e-6);
        assert!(reference(flags, 2.4).is_nan());
    }
}
