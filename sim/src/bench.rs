//! What the golden model expects of each core.

use rand::rngs::StdRng;
use rand::{RngCore, SeedableRng};
use spacefec_model::stream::Error;

use crate::beats::{Beat, Step, Taken};
use crate::driver::Driver;
use crate::stalls::Stalls;

/// The workload that is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The seed of all that is random in it.
    pub seed: u64,
    /// The number of frames or blocks.
    pub frames: usize,
    /// Whether it measures throughput: frames alike, back to back, and the hardest to decode.
    /// Otherwise it should vary, and hold the faults that the core must survive.
    pub full: bool,
    /// The stalls under which it will run.
    pub stalls: Stalls,
}

impl Load {
    /// The generator for this load.
    pub fn rng(&self) -> StdRng {
        StdRng::seed_from_u64(self.seed)
    }

    /// Random bytes.
    pub fn bytes(rng: &mut StdRng, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        rng.fill_bytes(&mut bytes);
        bytes
    }
}

/// Says what is wrong with a core's whole output, given also the driver for its status ports.
pub type Judge = Box<dyn Fn(&[Taken], &Driver) -> Result<(), String>>;

/// What must come out.
pub enum Expect {
    /// Exactly these beats. `tuser` is compared where `tlast` is set.
    Beats(Vec<Beat>),
    /// Whatever the judge accepts, once the core has fallen silent.
    Judged(Judge),
    /// For a core that never falls silent: whatever the judge accepts, once this many more beats
    /// have come out after the last step.
    Endless(usize, Judge),
}

/// Input for a core, and what the model makes of it.
pub struct Workload {
    /// What to do on the input side.
    pub input: Vec<Step>,
    /// What must come out.
    pub expect: Expect,
    /// The information bits that it carries.
    pub info_bits: usize,
    /// The most clocks for which the core may be silent while it has work.
    pub patience: u64,
    /// The values that status ports must have at the end.
    pub status: Vec<(&'static str, u64)>,
    /// Stalls to use instead of the load's.
    pub stalls: Option<Stalls>,
}

impl Workload {
    /// A workload for a core that is never silent for more than 100 clocks.
    pub fn new(
        input: impl IntoIterator<Item = impl Into<Step>>,
        expect: Expect,
        info_bits: usize,
    ) -> Self {
        let input = input.into_iter().map(Into::into).collect();
        Self { input, expect, info_bits, patience: 100, status: Vec::new(), stalls: None }
    }

    /// Plays the whole workload and checks the result. The error names the first difference.
    pub fn play(&self, driver: &mut Driver) -> Result<Vec<Taken>, Error> {
        let mut out = self.play_steps(driver, self.input.len())?;
        let verdict = match &self.expect {
            Expect::Beats(beats) => {
                while out.len() < beats.len() && driver.silence() <= self.patience {
                    out.extend(driver.step()?);
                }
                // A beat too many would follow soon; the status also needs time to settle.
                for _ in 0..self.patience.min(1000) {
                    out.extend(driver.step()?);
                }
                compare(beats, &out, driver).and_then(|()| match beats.get(out.len()) {
                    Some(_) => Err(format!(
                        "{}: the output ends early",
                        place(beats, out.len(), driver, None)
                    )),
                    None => Ok(()),
                })
            }
            Expect::Judged(judge) => {
                driver.drain(self.patience, &mut out)?;
                judge(&out, driver)
            }
            Expect::Endless(more, judge) => {
                let total = out.len() + more;
                while out.len() < total {
                    out.extend(driver.step_within(self.patience)?);
                }
                judge(&out, driver)
            }
        };
        verdict.map_err(Error::Engine)?;
        match self.status.iter().find(|(port, value)| driver.get(port) != *value) {
            Some((port, value)) => {
                Err(Error::Engine(format!("{port} is {}, not {value}", driver.get(port))))
            }
            None => Ok(out),
        }
    }

    /// Plays the first steps, and checks what has come out so far where that is known.
    pub fn play_steps(&self, driver: &mut Driver, steps: usize) -> Result<Vec<Taken>, Error> {
        let mut out = Vec::new();
        let fed = driver.feed(self.input[..steps].iter().copied(), self.patience, &mut out);
        if let Expect::Beats(beats) = &self.expect {
            compare(beats, &out, driver).map_err(Error::Engine)?;
        }
        fed.map(|()| out)
    }
}

/// Finds the first beat that came out and is not the expected one.
pub(crate) fn compare(expected: &[Beat], out: &[Taken], driver: &Driver) -> Result<(), String> {
    let show = |beat: &Beat| match beat.last {
        true => format!("{:#04x} with tlast and tuser {:#x}", beat.data, beat.user),
        false => format!("{:#04x}", beat.data),
    };
    let differs = |(index, taken): &(usize, &Taken)| match expected.get(*index) {
        Some(wanted) if wanted.last => *wanted != taken.beat,
        Some(wanted) => (wanted.data, false) != (taken.beat.data, taken.beat.last),
        None => true,
    };
    match out.iter().enumerate().find(differs) {
        Some((index, taken)) => Err(format!(
            "{}: the model gives {}, the core {}",
            place(expected, index, driver, Some(taken)),
            expected.get(index).map_or("nothing".to_owned(), show),
            show(&taken.beat)
        )),
        None => Ok(()),
    }
}

/// The frame and the byte in it, both counted from 0, and the cycle of an output beat.
fn place(expected: &[Beat], index: usize, driver: &Driver, taken: Option<&Taken>) -> String {
    let before = &expected[..index];
    let frame = before.iter().filter(|beat| beat.last).count();
    let beats = before.iter().rev().take_while(|beat| !beat.last).count();
    let wrong_bits =
        taken.zip(expected.get(index)).map_or(0, |(got, wanted)| got.beat.data ^ wanted.data);
    let lane = if wrong_bits == 0 { 0 } else { wrong_bits.trailing_zeros() as usize / 8 };
    let cycle = taken.map_or(driver.cycle(), |taken| taken.cycle);
    format!("frame {frame}, byte {}, cycle {cycle}", beats * driver.output_bits() / 8 + lane)
}
