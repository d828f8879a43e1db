//! The figures and the waveform of a datasheet.

use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::timing::{Latency, Timing};
use spacefec_hdl::port::MAIN_WIRES;
use spacefec_model::stream::Error;
use spacefec_sim::{Driver, Engine, Load, Pace, Stalls, workload};

/// The clocks that a waveform shows.
const SHOWN: usize = 16;

/// What a datasheet says of a core's speed.
#[derive(Clone, Debug)]
pub struct Speed {
    /// What the core states.
    pub stated: Timing,
    /// Its latency: as stated, or else simulated.
    pub latency: Latency,
    /// The first clocks after a reset, as simulated, and those around the first output beat.
    pub clocks: Vec<Clock>,
}

/// The stream ports in one clock.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Its number, from the end of reset.
    pub number: u64,
    /// The values of [`MAIN_WIRES`].
    pub values: [u128; 8],
}

/// The speed of a core.
pub fn speed(spec: &Spec) -> Result<Speed, Error> {
    let stated = spec.timing();
    let load = Load { seed: 1, frames: 1, full: true, stalls: Stalls::NONE };
    let workload = workload(spec, &load)?;
    let mut driver = Driver::new(spec.design(), Engine::RustHdl)?;
    driver.offer(workload.input);

    let mut probe = Probe { driver, patience: workload.patience, clocks: Vec::new() };
    let latency = match stated.latency {
        Some(latency) => latency,
        None => {
            probe.until_output()?;
            Latency::Simulated(probe.clocks.len() - 1 - probe.first_input().unwrap_or(0))
        }
    };
    let clocks = probe.waveform()?;
    Ok(Speed { stated, latency, clocks })
}

/// Records a core's stream ports from reset on.
struct Probe {
    driver: Driver,
    patience: u64,
    clocks: Vec<Clock>,
}

impl Probe {
    /// Runs a clock, and gives whether a beat came out.
    fn step(&mut self) -> Result<bool, Error> {
        let taken = self.driver.step_within(self.patience)?;
        let values = MAIN_WIRES.map(|port| self.driver.word(port));
        self.clocks.push(Clock { number: self.clocks.len() as u64, values });
        Ok(taken.is_some())
    }

    fn until_output(&mut self) -> Result<(), Error> {
        while !self.step()? {}
        Ok(())
    }

    fn first_input(&self) -> Option<usize> {
        self.clocks.iter().position(|clock| matches!(clock.values, [_, 1, 1, ..]))
    }

    /// The first clocks, and those around the first output if it has come, with a stall behind it.
    fn waveform(mut self) -> Result<Vec<Clock>, Error> {
        let end = SHOWN.max(self.clocks.len() + SHOWN / 2 - 2);
        let stall = (!self.clocks.is_empty()).then_some(self.clocks.len() + 1);
        while self.clocks.len() < end {
            let sink = if Some(self.clocks.len()) == stall { Pace::Random(0) } else { Pace::Full };
            self.driver.stall(Stalls::new(Pace::Full, sink), 0);
            self.step()?;
        }
        self.clocks.drain(SHOWN / 2..end - SHOWN / 2);
        Ok(self.clocks)
    }
}
