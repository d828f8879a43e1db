//! The benches of the Reed-Solomon cores.

use spacefec_gateware::codes::reed_solomon::code;
use spacefec_model::codes::reed_solomon::Encoder;
use spacefec_model::options::Options;
use spacefec_model::stream::Error;

use crate::{Beat, Bench, Expect, GuardedFrames, Load, Workload};

/// The benches of this module.
pub const BENCHES: &[Bench] = &[Bench { core: "rs-encoder", workload: encoding }];

fn encoding(options: &Options, load: &Load) -> Result<Workload, Error> {
    let code = code(options)?;
    let GuardedFrames { steps, frames, status, info_bits } =
        GuardedFrames::new(load, code.frame_bytes());
    let (encoder, mut output) = (Encoder::new(code), Vec::new());
    frames.iter().for_each(|frame| output.extend(Beat::frame(&encoder.encode(frame))));
    Ok(Workload { status, ..Workload::new(steps, Expect::Beats(output), info_bits) })
}
