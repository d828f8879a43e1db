//! Measures how much a core carries in a clock.

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_gateware::frame_layer::framer::FramerSpec;
use spacefec_model::links::tm::modes::MOST_FRAME_BYTES;
use spacefec_model::stream::Error;

use crate::bench::{Expect, Load};
use crate::cores::workload;
use crate::driver::Driver;
use crate::engines::Engine;
use crate::stalls::Stalls;

/// The information bits a clock at full load, measured on the exported Verilog.
///
/// It is the difference between a short run and a long one, so latency does not count.
pub fn info_bits_per_clock(spec: &Spec) -> Result<f64, Error> {
    let mut driver = Driver::new(spec.design(), Engine::Verilator)?;
    let mut run = |frames: usize| -> Result<(f64, f64), Error> {
        let load = Load { seed: 1, frames, full: true, stalls: Stalls::NONE };
        let workload = workload(spec, &load)?;
        driver.reset()?;
        let start = driver.cycle();
        let end = match (workload.play(&mut driver)?.last(), &workload.expect) {
            (None, _) | (_, Expect::Endless(..)) => driver.last_input(),
            (Some(taken), _) => taken.cycle,
        };
        Ok((workload.info_bits as f64, (end - start) as f64))
    };
    // A core whose output never ends is timed at its input, so its buffer must fill first.
    let held = |framer: &FramerSpec| {
        2 * (framer.max_packet_bytes + MOST_FRAME_BYTES) / framer.layout.data_bytes()
    };
    let filling = match &spec.core {
        AnyCore::TmFramer(framer) if framer.idle_channel.is_some() => held(framer),
        AnyCore::Transponder(core) => held(&core.framer),
        _ => 0,
    };
    let (short, long) = (run(filling + 8)?, run(filling + 24)?);
    Ok((long.0 - short.0) / (long.1 - short.1))
}
