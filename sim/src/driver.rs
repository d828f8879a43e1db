//! Runs any core in any engine, clock by clock, and holds it to the handshake rules.

use std::collections::VecDeque;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_hdl::design::Design;
use spacefec_hdl::port::{Port, pin};
use spacefec_model::stream::Error;

use crate::beats::{Beat, Step, Taken};
use crate::engines::{self, Device, Engine, Verilog};
use crate::stalls::{Pacer, Stalls};

/// The clocks of reset that every core must be content with.
const RESET_CLOCKS: usize = 4;
/// A core that sends this many beats without taking one that is offered has stopped taking any.
const MOST_BEATS_FOR_ONE: u64 = 1 << 24;

/// A port, looked up once.
#[derive(Clone, Copy, Debug)]
pub struct PortId(usize);

/// The pins of a run, for comparing engines.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// A digest of the outputs in each clock since this was last emptied.
    pub digests: Vec<u64>,
    /// The first clocks whole: whether reset was high, and every pin.
    pub clocks: Vec<(bool, Vec<u128>)>,
    pub most_clocks: usize,
}

/// A core with a producer before it and a consumer behind it.
pub struct Driver {
    device: Box<dyn Device>,
    ports: Vec<Port>,
    /// The value of each port in the last clock.
    pins: Vec<u128>,
    tuser: [Option<PortId>; 2],
    tkeep: [Option<PortId>; 2],
    /// For each output's place, that of the `tvalid` without which it does not count, if any.
    valids: Vec<Option<usize>>,
    /// `tdata`, `tvalid`, `tready`, `tlast` and `tuser` of a second output, and what has left there.
    command_port: Option<[usize; 5]>,
    commands: Vec<Beat>,
    steps: VecDeque<Step>,
    stalls: Stalls,
    pacers: [Pacer; 2],
    rng: StdRng,
    /// Whether an input beat, and which output beat, was offered and not taken in the last clock.
    offering: bool,
    waiting: Option<Beat>,
    cycle: u64,
    last_input: u64,
    last_output: u64,
    /// The clocks in which only the core was waited for, since a beat last moved.
    silence: u64,
    pub(crate) trace: Option<Trace>,
}

impl Driver {
    /// Powers a core up in a hardware engine and resets it.
    pub fn new(design: Design, engine: Engine) -> Result<Self, Error> {
        let ports = design.ports.clone();
        Self::start(engines::open(design, engine)?, ports, None)
    }

    /// Like [`Self::new`] in Verilator, for Verilog that has the ports of `design`.
    pub fn of_verilog(design: &Design, verilog: &Verilog) -> Result<Self, Error> {
        Self::start(engines::compile(&design.ports, verilog)?, design.ports.clone(), None)
    }

    pub(crate) fn start(
        device: Box<dyn Device>,
        ports: Vec<Port>,
        trace: Option<Trace>,
    ) -> Result<Self, Error> {
        let find = |name: &str| ports.iter().position(|port| port.name == name).map(PortId);
        let valid = |port: &Port| find(&port.valid()?).map(|id| id.0);
        let wires = ["tdata", "tvalid", "tready", "tlast", "tuser"];
        let wires = wires.iter().map(|wire| find(&format!("m_axis_tc_{wire}")).map(|id| id.0));
        let mut driver = Self {
            device,
            valids: ports.iter().map(valid).collect(),
            command_port: wires.collect::<Option<Vec<usize>>>().and_then(|all| all.try_into().ok()),
            commands: Vec::new(),
            pins: vec![0; ports.len()],
            tuser: [find("s_axis_tuser"), find("m_axis_tuser")],
            tkeep: [find("s_axis_tkeep"), find("m_axis_tkeep")],
            ports,
            steps: VecDeque::new(),
            stalls: Stalls::NONE,
            pacers: Default::default(),
            rng: StdRng::seed_from_u64(0),
            offering: false,
            waiting: None,
            cycle: 0,
            last_input: 0,
            last_output: 0,
            silence: 0,
            trace,
        };
        driver.reset()?;
        Ok(driver)
    }

    /// Stalls both sides from now on.
    pub fn stall(&mut self, stalls: Stalls, seed: u64) {
        (self.stalls, self.pacers, self.rng) =
            (stalls, Default::default(), StdRng::seed_from_u64(seed));
    }

    /// Resets the core, drops the steps that are left and sets every input to 0.
    pub fn reset(&mut self) -> Result<(), Error> {
        self.steps.clear();
        self.commands.clear();
        (self.offering, self.waiting, self.silence) = (false, None, 0);
        for _ in 0..RESET_CLOCKS {
            // The first clock of reset still sees the inputs as they were.
            self.clock(true)?;
            self.pins.fill(0);
        }
        Ok(())
    }

    /// The port of that name.
    ///
    /// # Panics
    /// If the core has none.
    pub fn port(&self, name: &str) -> PortId {
        let index = self.ports.iter().position(|port| port.name == name);
        PortId(index.unwrap_or_else(|| panic!("the core has no port {name}")))
    }

    /// The width of `m_axis_tdata`.
    pub fn output_bits(&self) -> usize {
        self.ports[pin::M_DATA].bits
    }

    /// A port's value in the last clock.
    pub fn read(&self, port: PortId) -> u64 {
        u64::try_from(self.pins[port.0]).expect("only tdata is wider than 64 bits")
    }

    /// The same for a port of any width.
    pub fn word(&self, name: &str) -> u128 {
        self.pins[self.port(name).0]
    }

    /// [`Self::read`] by name.
    pub fn get(&self, name: &str) -> u64 {
        self.read(self.port(name))
    }

    /// Gives a side input its value from the next clock on.
    pub fn set(&mut self, name: &str, value: u64) {
        self.write(self.port(name), value);
    }

    /// [`Self::set`] of a port that has been looked up.
    pub fn write(&mut self, port: PortId, value: u64) {
        self.pins[port.0] = value.into();
    }

    /// Queues steps behind those that are left.
    pub fn offer(&mut self, steps: impl IntoIterator<Item = impl Into<Step>>) {
        self.steps.extend(steps.into_iter().map(Into::into));
    }

    /// The beats that have left a transponder's `m_axis_tc` since reset.
    pub fn commands(&self) -> &[Beat] {
        &self.commands
    }

    /// The steps that are left.
    pub fn pending(&self) -> usize {
        self.steps.len()
    }

    /// The clocks since power-up.
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// The clock in which an input beat last moved.
    pub fn last_input(&self) -> u64 {
        self.last_input
    }

    /// The clocks from the end of the first reset to the last beat that moved on either side.
    pub fn busy_cycles(&self) -> u64 {
        (self.last_input.max(self.last_output) + 1).saturating_sub(RESET_CLOCKS as u64)
    }

    /// For how many clocks no beat has moved although neither side was holding back.
    pub fn silence(&self) -> u64 {
        self.silence
    }

    /// Runs one clock, and gives the beat that came out in it.
    pub fn step(&mut self) -> Result<Option<Taken>, Error> {
        let source_holds_back = self.drive_source();
        let sink_willing = self.pacers[1].willing(self.stalls.sink, &mut self.rng);
        let ready = sink_willing && (!self.stalls.sink_waits || self.waiting.is_some());
        self.pins[pin::M_READY] = ready.into();
        let cycle = self.cycle;
        self.clock(false)?;
        self.silence += u64::from(sink_willing && !source_holds_back);

        if let Some([data, 1, 1, last, user]) =
            self.command_port.map(|at| at.map(|at| self.pins[at]))
        {
            self.commands.push(Beat { data, last: last == 1, user: user as u64, keep: 0 });
        }
        if self.offering && self.pins[pin::S_READY] == 1 {
            self.steps.pop_front();
            (self.offering, self.last_input, self.silence) = (false, cycle, 0);
        }
        let offered = (self.pins[pin::M_VALID] == 1).then(|| Beat {
            data: self.pins[pin::M_DATA],
            last: self.pins[pin::M_LAST] == 1,
            user: self.tuser[1].map_or(0, |port| self.read(port)),
            keep: self.tkeep[1].map_or(0, |port| self.read(port) as u16),
        });
        if let Some(waiting) = self.waiting.filter(|&waiting| offered != Some(waiting)) {
            return Err(Error::Engine(format!(
                "cycle {cycle}: the core changed a beat before it was taken: {waiting:x?} became {offered:x?}"
            )));
        }
        self.waiting = offered.filter(|_| !ready);
        if offered.is_some() && ready {
            (self.last_output, self.silence) = (cycle, 0);
        }
        Ok(offered.filter(|_| ready).map(|beat| Taken { beat, cycle }))
    }

    /// Like [`Self::step`], and fails if the core has been silent for more than `patience` clocks.
    pub fn step_within(&mut self, patience: u64) -> Result<Option<Taken>, Error> {
        if self.silence > patience {
            let cycle = self.cycle;
            return Err(Error::Engine(format!(
                "cycle {cycle}: no beat has moved for {patience} clocks"
            )));
        }
        self.step()
    }

    /// Queues steps and runs until all are done, collecting what comes out meanwhile.
    pub fn feed(
        &mut self,
        steps: impl IntoIterator<Item = impl Into<Step>>,
        patience: u64,
        out: &mut Vec<Taken>,
    ) -> Result<(), Error> {
        self.offer(steps);
        self.silence = 0;
        let mut sent_meanwhile = 0;
        while self.pending() > 0 {
            let taken = self.step_within(patience)?;
            sent_meanwhile =
                if self.offering { sent_meanwhile + u64::from(taken.is_some()) } else { 0 };
            if sent_meanwhile > MOST_BEATS_FOR_ONE {
                return Err(Error::Engine(format!(
                    "cycle {}: the core takes no input",
                    self.cycle
                )));
            }
            out.extend(taken);
        }
        Ok(())
    }

    /// Runs until the core has been silent for `patience` clocks, collecting what comes out.
    pub fn drain(&mut self, patience: u64, out: &mut Vec<Taken>) -> Result<(), Error> {
        let before = out.len();
        self.silence = 0;
        while self.silence <= patience {
            out.extend(self.step()?);
            if (out.len() - before) as u64 > MOST_BEATS_FOR_ONE {
                return Err(Error::Engine(format!(
                    "cycle {}: the output does not end",
                    self.cycle
                )));
            }
        }
        Ok(())
    }

    /// Sets the input stream's pins, and gives whether there is a step that is being held back.
    fn drive_source(&mut self) -> bool {
        while let Some(&step @ (Step::Set(..) | Step::Wait(0))) = self.steps.front() {
            if let Step::Set(name, value) = step {
                self.set(name, value);
            }
            self.steps.pop_front();
        }
        let willing = self.pacers[0].willing(self.stalls.source, &mut self.rng);
        let beat = match self.steps.front_mut() {
            Some(Step::Beat(beat)) if willing || self.offering => Some(*beat),
            Some(Step::Wait(clocks)) => {
                *clocks -= 1;
                None
            }
            _ => None,
        };
        self.offering = beat.is_some();
        // Between beats the wires carry noise, which a core must ignore.
        let Beat { data, last, user, keep } = beat.unwrap_or_else(|| {
            let noise: u64 = self.rng.r#gen();
            let data = u128::from(noise) << 63 | u128::from(noise >> 1);
            Beat { data, last: noise & 1 == 1, user: noise >> 32, keep: (noise >> 16) as u16 }
        });
        self.pins[pin::S_VALID] = self.offering.into();
        self.pins[pin::S_LAST] = last.into();
        let ports = [Some(PortId(pin::S_DATA)), self.tuser[0], self.tkeep[0]];
        for (port, value) in ports.into_iter().zip([data, user.into(), keep.into()]) {
            if let Some(PortId(index)) = port {
                self.pins[index] = value & self.ports[index].mask();
            }
        }
        !self.offering && !self.steps.is_empty()
    }

    /// Applies the inputs, samples the outputs and gives the clock its edge.
    fn clock(&mut self, reset: bool) -> Result<(), Error> {
        let before = self.trace.is_some().then(|| {
            self.device.sample(&mut self.pins);
            self.digest()
        });
        self.device.apply(reset, &self.pins);
        self.device.sample(&mut self.pins);
        if before.is_some() {
            let digest = if reset { 0 } else { self.digest() };
            if !reset && before != Some(digest) {
                let cycle = self.cycle;
                return Err(Error::Engine(format!(
                    "cycle {cycle}: an output follows an input without a clock"
                )));
            }
            if let Some(trace) = &mut self.trace {
                trace.digests.push(digest);
                if trace.clocks.len() < trace.most_clocks {
                    trace.clocks.push((reset, self.pins.clone()));
                }
            }
        }
        self.cycle += 1;
        self.device.edge();
        Ok(())
    }

    /// One number for all outputs. `tdata` counts only with `tvalid`.
    fn digest(&self) -> u64 {
        let counts = |&index: &usize| {
            !self.ports[index].is_input && self.valids[index].is_none_or(|at| self.pins[at] == 1)
        };
        let mix = |sum: u64, index: usize| {
            let folded = self.pins[index] ^ (self.pins[index] >> 64).wrapping_mul(3);
            (sum.rotate_left(23) ^ folded as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        (0..self.pins.len()).filter(counts).fold(1, mix)
    }
}
