//! The benches of the turbo encoder and decoder.

use rand::Rng;
use spacefec_gateware::codes::turbo::{EncoderSpec, TurboDecoder};
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::turbo::{Decoder, DecoderSettings, Encoder, Rate};
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use crate::{Beat, Expect, GuardedFrames, Load, Step, Workload};

/// The Eb/N0 in dB at which about half of the shortest frames fail.
pub(crate) fn waterfall_db(rate: Rate) -> f64 {
    match rate {
        Rate::Half => 0.9,
        Rate::Third => 0.3,
        Rate::Quarter => 0.05,
        Rate::Sixth => -0.2,
    }
}

pub(crate) fn encoding(
    &EncoderSpec { code, width }: &EncoderSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let encoder = Encoder::new(code);
    let (mut input, mut symbols) =
        (GuardedFrames::new(load, code.frame_bytes()), Symbols::default());
    for frame in &input.frames {
        encoder.encode(frame, &mut symbols);
        symbols.end_unit();
    }
    input.steps.extend(Step::FLUSH);
    let expect = Expect::Beats(Beat::channel(&symbols, width));
    // Zeros complete a short frame while no beat moves.
    let patience = 2 * code.frame_bytes() as u64;
    Ok(Workload {
        status: input.status,
        patience,
        ..Workload::new(input.steps, expect, input.info_bits)
    })
}

pub(crate) fn decoding(settings: DecoderSettings, load: &Load) -> Result<Workload, Error> {
    let code = settings.code();
    let (encoder, mut decoder) = (Encoder::new(code), Decoder::fixed_point(settings));
    let (mut rng, mut input, mut output) = (load.rng(), Vec::new(), Vec::new());
    for index in 0..load.frames {
        let mut codeblock = Symbols::default();
        encoder.encode(&Load::bytes(&mut rng, code.frame_bytes()), &mut codeblock);
        let mut at = |above_waterfall: f64| {
            let rate = 1.0 / code.symbols_per_bit() as f64;
            let noise = Noise::at_ebn0(waterfall_db(code.rate()) + above_waterfall, rate);
            Channel::new(noise, rng.r#gen()).soft(&codeblock)
        };
        let symbols = match index % 5 {
            _ if load.full => noise_alone(codeblock.len(), load.seed + index as u64),
            0 => at(1.0),
            1 => at(-0.3),
            // The extremes of every number, with no frame behind them and with one.
            2 => at(-9.0).into_iter().map(|symbol| symbol.saturating_mul(100)).collect(),
            3 => codeblock.to_soft(i8::MAX),
            _ => at(0.1),
        };
        if !load.full && index % 3 == 1 {
            input.extend(Beat::soft(&symbols[..rng.gen_range(1..symbols.len())], 1, true));
        }
        input.extend(Beat::soft(&symbols, 1, true));
        let mut frame = Vec::new();
        let outcome = decoder.decode(&symbols, &mut frame);
        let user = u64::from(outcome.confidence) << 8
            | u64::from(outcome.iterations) << 1
            | u64::from(!outcome.converged());
        output.extend(Beat::frame(&frame).map(|beat| Beat { user, ..beat }));
    }
    let workload = Workload::new(input, Expect::Beats(output), load.frames * code.frame_bits());
    Ok(Workload { patience: TurboDecoder::most_clocks_per_block(settings) as u64, ..workload })
}
