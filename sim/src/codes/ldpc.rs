//! The benches of the LDPC encoder and decoder.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::codes::ldpc::{DecoderSpec, EncoderSpec};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::ldpc::{Decoder, Encoder, LdpcCode};
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use crate::{Beat, Expect, GuardedFrames, Load, Workload};

pub(crate) fn encoding(
    &EncoderSpec { code, width, wide }: &EncoderSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let encoder = Encoder::new(code);
    let GuardedFrames { steps, frames, status, info_bits } =
        GuardedFrames::wide(load, code.message_bytes(), wide);
    let mut codewords = Symbols::default();
    for message in &frames {
        encoder.encode(message, &mut codewords);
        codewords.end_unit();
    }
    let expect = Expect::Beats(Beat::channel(&codewords, width));
    let patience = 100 + code.message_bits() as u64 / 4;
    Ok(Workload { status, patience, ..Workload::new(steps, expect, info_bits) })
}

/// At full load every block is noise, and so takes every iteration.
pub(crate) fn decoding(
    spec @ &DecoderSpec { decoder: settings, width, frame_width }: &DecoderSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let code = settings.code();
    let (encoder, mut decoder) = (Encoder::new(code), Decoder::fixed_point(settings));
    let (mut rng, mut input, mut output, mut short) = (load.rng(), Vec::new(), Vec::new(), 0);
    for _ in 0..load.frames {
        let n = code.codeword_symbols();
        if !load.full && rng.gen_ratio(1, 4) {
            let length =
                [1, n - width.max(2), n - width, rng.gen_range(1..=n - width)][rng.gen_range(0..4)];
            input.extend(Beat::soft(&noise_alone(length, rng.r#gen()), width, true));
            short += 1;
        }
        let soft =
            if load.full { noise_alone(n, rng.r#gen()) } else { block(code, &encoder, &mut rng) };
        input.extend(Beat::soft(&soft, width, load.full || rng.gen_ratio(3, 4)));
        let mut message = Vec::new();
        let outcome = decoder.decode(&soft, &mut message);
        let user = u64::from(outcome.iterations) << 1 | u64::from(!outcome.ok);
        output.extend(Beat::wide_frame(&message, frame_width).map(|beat| Beat { user, ..beat }));
    }
    Ok(Workload {
        patience: 2 * spec.timing().period as u64,
        status: vec![("short_blocks", short)],
        ..Workload::new(input, Expect::Beats(output), load.frames * code.message_bits())
    })
}

/// A block as a decoder may meet it: mostly a noisy codeword, at times hopeless, clipped or dead.
fn block(code: LdpcCode, encoder: &Encoder, rng: &mut StdRng) -> Vec<i8> {
    let (n, k) = (code.codeword_symbols(), code.message_bits());
    let mut codeword = Symbols::default();
    encoder.encode(&Load::bytes(rng, code.message_bytes()), &mut codeword);
    // From near the Shannon limit, where every code fails, to where few blocks do.
    let rate = k as f64 / n as f64;
    let ebn0_db = 7.0 * rate - 3.0 + rng.gen_range(0.0..4.0);
    let mut soft = Channel::new(Noise::at_ebn0(ebn0_db, rate), rng.r#gen()).soft(&codeword);
    match rng.gen_range(0..12) {
        0 => soft.fill([0, -32, 32, -128][rng.gen_range(0..4)]),
        // The codeword of zeros, with one symbol too few to count as received, or just enough.
        1 => {
            soft.fill(0);
            soft[..k - rng.gen_range(0..2)].fill(-32);
        }
        2 => soft.iter_mut().for_each(|symbol| *symbol = symbol.saturating_mul(5)),
        3 => soft.iter_mut().step_by(16).for_each(|symbol| *symbol = 0),
        _ => {}
    }
    soft
}
