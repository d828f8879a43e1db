//! The bench of the convolutional encoder.

use rand::Rng;
use spacefec_gateware::codes::convolutional::EncoderSpec;
use spacefec_model::codes::convolutional::Encoder;
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use crate::{Beat, Expect, Load, Step, Workload};

/// A multiple of every puncturing period, so that a full load measures the rate exactly.
const LONGEST_BLOCK: usize = 210;

pub(crate) fn workload(
    &EncoderSpec { code, width }: &EncoderSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let mut encoder = Encoder::new(code);
    let (mut rng, mut steps, mut symbols) = (load.rng(), Vec::new(), Symbols::default());
    for block in 0..load.frames {
        let longest = if block % 2 == 0 { LONGEST_BLOCK } else { 3 };
        let length = if load.full { LONGEST_BLOCK } else { rng.gen_range(1..=longest) };
        let block = Load::bytes(&mut rng, length);
        steps.extend(Beat::frame(&block).map(Step::Beat));
        encoder.encode(&block, &mut symbols);
        symbols.end_unit();
    }
    let info_bits = 8 * steps.len();
    steps.extend(Step::FLUSH);
    encoder.finish(&mut symbols);
    Ok(Workload::new(steps, Expect::Beats(Beat::channel(&symbols, width)), info_bits))
}
