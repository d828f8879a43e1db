//! The figures and the waveform of a datasheet.

use spacefec_gateware::catalogue::Entry;
use spacefec_hdl::port::MAIN_WIRES;
use spacefec_model::options::Options;
use spacefec_model::stream::Error;

use crate::stated::{Stated, stated};
use spacefec_sim::{Driver, Engine, Load, Pace, Stalls, find_bench};

/// The clocks that a waveform shows.
const SHOWN: usize = 16;

/// A core's figures at full load, when neither side stalls.
#[derive(Clone, Debug)]
pub struct Timing {
    /// What the core works on, such as "frame".
    pub unit: &'static str,
    /// The bits that a unit carries.
    pub bits: usize,
    /// The clocks from one unit to the next.
    pub period: usize,
    /// The clocks from the first input beat to the first output beat.
    pub latency: Latency,
    /// What else the figures depend on, in sentences.
    pub remark: &'static str,
    /// The first clocks after a reset, as simulated, and those around the first output beat.
    pub clocks: Vec<Clock>,
}

/// How a latency is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latency {
    /// From a simulation of this core.
    Simulated(usize),
    /// As an upper bound, from the core's structure.
    AtMost(usize),
    /// The output does not wait for the input.
    Unrelated,
}

/// The stream ports in one clock.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Its number, from the end of reset.
    pub number: u64,
    /// The values of [`MAIN_WIRES`].
    pub values: [u64; 8],
}

impl Timing {
    /// The bits that the core carries in a clock.
    pub fn bits_per_clock(&self) -> f64 {
        self.bits as f64 / self.period as f64
    }
}

/// The timing of a core with these settings, defaults included.
pub fn timing(entry: &Entry, settings: &Options) -> Result<Timing, Error> {
    let Stated { unit, bits, period, latency, remark } = stated(entry.name, settings)?;
    let load = Load { seed: 1, frames: 1, full: true, stalls: Stalls::NONE };
    let workload = (find_bench(entry.name)?.workload)(settings, &load)?;
    let mut driver = Driver::new((entry.build)(settings)?, Engine::RustHdl)?;
    driver.offer(workload.input);

    let mut probe = Probe { driver, patience: workload.patience, clocks: Vec::new() };
    let latency = match latency {
        Some(latency) => latency,
        None => {
            probe.until_output()?;
            Latency::Simulated(probe.clocks.len() - 1 - probe.first_input().unwrap_or(0))
        }
    };
    let clocks = probe.waveform()?;
    Ok(Timing { unit, bits, period, latency, remark, clocks })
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
        let values = MAIN_WIRES.map(|port| self.driver.get(port));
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
