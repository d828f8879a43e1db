//! The bench of the randomizer.

use rand::Rng;
use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::links::tm::Period;
use spacefec_model::stream::Error;

use crate::{Beat, Expect, Load, Workload};

/// Long enough for the short sequence to repeat at every bit position.
const LONGEST_BLOCK: usize = 600;

pub(crate) fn workload(period: Period, load: &Load) -> Result<Workload, Error> {
    let randomizer = Randomizer::new(period.sequence(), LONGEST_BLOCK);
    let (mut rng, mut input, mut output) = (load.rng(), Vec::new(), Vec::new());
    for frame in 0..load.frames {
        let longest = if frame % 2 == 0 { LONGEST_BLOCK } else { 3 };
        let length = if load.full { LONGEST_BLOCK } else { rng.gen_range(1..=longest) };
        let mut block = Load::bytes(&mut rng, length);
        input.extend(Beat::frame(&block));
        randomizer.apply(&mut block);
        output.extend(Beat::frame(&block));
    }
    let info_bits = 8 * input.len();
    Ok(Workload::new(input, Expect::Beats(output), info_bits))
}
