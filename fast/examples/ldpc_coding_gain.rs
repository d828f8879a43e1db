//! Measures the Eb/N0 at which each LDPC decoder loses one block in a hundred, on aligned blocks.
//!
//! `cargo run --example ldpc_coding_gain` prints the table of `docs/links/ldpc.md`, and
//! fails if a decoder is further from the reference than that page allows.

use std::process::ExitCode;

use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;
use spacefec_fast::Fast;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::ldpc::{
    Ar4jaLength, Ar4jaRate, Decoder, DecoderSettings, Encoder, LdpcCode,
};
use spacefec_model::parts::Parts;
use spacefec_model::symbols::Symbols;

/// Where floating-point layered sum-product, told the noise level, needs to be with 50 iterations.
const REFERENCES: [(LdpcCode, f64); 9] = [
    (LdpcCode::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K1024), 1.40),
    (LdpcCode::Ar4ja(Ar4jaRate::TwoThirds, Ar4jaLength::K1024), 2.23),
    (LdpcCode::Ar4ja(Ar4jaRate::FourFifths, Ar4jaLength::K1024), 3.20),
    (LdpcCode::Ar4ja(Ar4jaRate::Half, Ar4jaLength::K4096), 1.03),
    (LdpcCode::Ar4ja(Ar4jaRate::TwoThirds, Ar4jaLength::K4096), 1.84),
    (LdpcCode::Ar4ja(Ar4jaRate::FourFifths, Ar4jaLength::K4096), 2.81),
    (LdpcCode::C2, 3.65),
    (LdpcCode::Tc128, 3.51),
    (LdpcCode::Tc512, 2.64),
];

const TARGET: f64 = 1e-2;
const STEP_DB: f64 = 0.05;
/// A point ends at this many errors, or at the blocks that would give them at the target.
const ERRORS: u32 = 60;

fn main() -> ExitCode {
    println!("| Code | Reference | Full precision | Fixed point |\n|---|--:|--:|--:|");
    let mut within = true;
    for (code, reference) in REFERENCES {
        let settings = DecoderSettings::new(code);
        let full = threshold(code, Fast.ldpc(settings), reference - 3.0 * STEP_DB);
        let fixed = threshold(code, Decoder::fixed_point(settings), reference - STEP_DB);
        println!("| {code} | {reference:.2} | {full:.2} | {fixed:.2} |");
        within &= (full - reference).abs() <= 0.1 && (-0.1..=0.3).contains(&(fixed - reference));
    }
    if within {
        return ExitCode::SUCCESS;
    }
    eprintln!(
        "full precision must be within 0.1 dB of the reference, and fixed point within 0.3 dB"
    );
    ExitCode::FAILURE
}

/// Steps from `start` towards the target, and interpolates between the points on either side.
fn threshold(code: LdpcCode, mut decoder: Decoder, start: f64) -> f64 {
    let mut excess = |ebn0_db: f64| (error_rate(code, &mut decoder, ebn0_db) / TARGET).ln();
    let (mut ebn0_db, mut here) = (start, excess(start));
    let step = STEP_DB.copysign(here);
    loop {
        let next = excess(ebn0_db + step);
        if here * next <= 0.0 {
            return ebn0_db + step * here / (here - next);
        }
        (ebn0_db, here) = (ebn0_db + step, next);
    }
}

fn error_rate(code: LdpcCode, decoder: &mut Decoder, ebn0_db: f64) -> f64 {
    let rate = code.message_bits() as f64 / code.codeword_symbols() as f64;
    let mut channel = Channel::new(Noise::at_ebn0(ebn0_db, rate), 1);
    let (encoder, mut rng) = (Encoder::new(code), Pcg64Mcg::seed_from_u64(2));
    // The short codes' curves are flatter, and their blocks cheap.
    let enough = if code.message_bits() < 1024 { 8 * ERRORS } else { ERRORS };
    let (mut blocks, mut errors) = (0.0, 0);
    while errors < enough && blocks < f64::from(enough) / TARGET {
        let (mut sent, mut codeword, mut received) =
            (vec![0; code.message_bytes()], Symbols::default(), Vec::new());
        rng.fill_bytes(&mut sent);
        encoder.encode(&sent, &mut codeword);
        let outcome = decoder.decode(&channel.soft(&codeword), &mut received);
        errors += u32::from(!outcome.ok || received != sent);
        blocks += 1.0;
    }
    f64::from(errors.max(1)) / blocks
}
