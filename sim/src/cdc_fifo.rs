//! The bench of `cdc-fifo`, whose model is the identity. The engines give both sides one clock.

use rand::Rng;
use spacefec_gateware::cdc_fifo::Shape;
use spacefec_model::stream::Error;

use crate::{Beat, Expect, Load, Workload};

pub(crate) fn workload(shape: &Shape, load: &Load) -> Result<Workload, Error> {
    let mut rng = load.rng();
    // A frame overfills the memory when the output stalls.
    let frame_beats = 2 * shape.depth + 5;
    let beat = |count: usize| Beat {
        data: (rng.r#gen::<u64>() >> (64 - shape.data_bits)).into(),
        last: count.is_multiple_of(frame_beats) || rng.gen_ratio(1, 8),
        user: rng.gen_range(0..1 << shape.user_bits),
        keep: 0,
    };
    let beats: Vec<Beat> = (1..=load.frames * frame_beats).map(beat).collect();
    let info_bits = shape.data_bits * beats.len();
    Ok(Workload::new(beats.clone(), Expect::Beats(beats), info_bits))
}
