//! The bench of the Viterbi decoder.

use rand::Rng;
use spacefec_gateware::codes::convolutional::{DecoderSpec, viterbi::Decoder};
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::convolutional::Encoder;
use spacefec_model::codes::convolutional::viterbi::StreamDecoder;
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use crate::{Beat, Expect, Load, Workload};

/// The bytes that count as a frame: enough to find the phase of a fair signal.
const BLOCK: usize = 140;

/// At full load, one stream. Otherwise a stream for each frame, of any phase and length, from
/// clean and clipped to so noisy that decisions are wrong.
pub(crate) fn workload(
    &DecoderSpec { code, precision, width }: &DecoderSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let rate = code.period_bits() as f64 / code.period_symbols() as f64;
    let (mut rng, mut input, mut output) = (load.rng(), Vec::new(), Vec::new());
    let (streams, bytes) = if load.full { (1, load.frames * BLOCK) } else { (load.frames, BLOCK) };
    for _ in 0..streams {
        let mut sent = Symbols::default();
        Encoder::new(code).encode(&Load::bytes(&mut rng, bytes), &mut sent);
        let noise = Noise::at_ebn0([1.0, 3.0, 6.0, 9.0][rng.gen_range(0..4)], rate);
        let mut symbols = Channel::new(noise, rng.r#gen()).soft(&sent);
        if !load.full {
            let gain = [1, 1, -1, 4][rng.gen_range(0..4)];
            symbols.iter_mut().for_each(|symbol| *symbol = symbol.saturating_mul(gain));
            symbols.drain(..rng.gen_range(0..16));
            symbols.truncate(symbols.len() - rng.gen_range(0..16));
        }
        symbols.resize(symbols.len().next_multiple_of(width), 0);

        let (mut decoder, mut bits) = (StreamDecoder::new(code, precision), Vec::new());
        decoder.push(&symbols, &mut bits);
        decoder.finish(&mut bits);
        input.extend(Beat::soft(&symbols, width, true));
        output.extend(Beat::frame(bits.into_iter().collect::<Symbols>().bytes()));
    }
    let patience = 2 * Decoder::latency(precision) as u64 + 200;
    Ok(Workload { patience, ..Workload::new(input, Expect::Beats(output), 8 * streams * bytes) })
}
