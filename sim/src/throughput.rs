//! Measures how much a core carries in a clock.

use spacefec_gateware::catalogue::Spec;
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
    let (short, long) = (run(8)?, run(24)?);
    Ok((long.0 - short.0) / (long.1 - short.1))
}
