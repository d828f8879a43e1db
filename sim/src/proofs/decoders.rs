//! The two decoders whose every input a solver can cover. The harnesses state what is right from
//! the standards' constants alone.

use spacefec_gateware::codes::bch::DecoderSpec;
use spacefec_model::codes::bch::{GENERATOR, HAMMING_GENERATOR, Mode};
use spacefec_model::codes::golay::{self, PARITY_ROWS};
use spacefec_model::stream::Error;

use super::prover::{Method, Prover};

pub(super) fn prove_bch(
    prover: &Prover,
    &DecoderSpec { code, width }: &DecoderSpec,
) -> Result<String, Error> {
    let bits = code.length.bits();
    // The reset, two codeblocks, and the time that the second takes to leave.
    let clocks = 4 + 2 * bits + 38;
    let values = [
        ("WIDTH", width),
        ("BITS", bits),
        ("CLOCKS", clocks),
        ("GENERATOR", GENERATOR.into()),
        ("HAMMING_GENERATOR", HAMMING_GENERATOR.into()),
        ("CORRECTS", code.mode.corrects().into()),
        ("AUGMENTED", (code.mode == Mode::SecWithFillerAugmentation).into()),
    ];
    let values = values.map(|(name, value)| (name, value.to_string()));
    let claim =
        format!("each of the 2^{bits} codeblocks is accepted, corrected or rejected rightly");
    let harness = harness(prover, &values, include_str!("bch_decoder.v"));
    prover.check(&claim, &harness, Method::Sat(clocks)).map(|()| claim)
}

pub(super) fn prove_golay(prover: &Prover) -> Result<String, Error> {
    // A clock for `tready` to rise, one for the beat, and the latency.
    const CLOCKS: usize = 6;
    let rows: String = PARITY_ROWS.iter().map(|row| format!("{row:03X}")).collect();
    let correctable: String =
        correctable().iter().rev().map(|&is| if is { '1' } else { '0' }).collect();
    let values = [
        ("PARITY_ROWS", format!("144'h{rows}")),
        ("CORRECTABLE", format!("4096'b{correctable}")),
        ("CLOCKS", CLOCKS.to_string()),
    ];
    let claim = "each of the 2^24 words is corrected or marked bad rightly".to_owned();
    let harness = harness(prover, &values, include_str!("golay_decoder.v"));
    prover.check(&claim, &harness, Method::Diagrams(CLOCKS)).map(|()| claim)
}

/// For each Golay syndrome, whether three errors or fewer give it.
fn correctable() -> Vec<bool> {
    let mut found = vec![false; 1 << 12];
    let bits = || (0..24).map(|bit| 1 << bit).chain([0u32]);
    for errors in bits().flat_map(|a| bits().flat_map(move |b| bits().map(move |c| a | b | c))) {
        found[(golay::encode((errors >> 12) as u16) ^ errors) as usize] = true;
    }
    found
}

fn harness(prover: &Prover, values: &[(&str, String)], text: &str) -> String {
    let lines = values.iter().map(|(name, value)| format!("`define {name} {value}\n"));
    format!("`define CORE {}\n{}{text}", prover.module, lines.collect::<String>())
}
