//! Plays recorded inputs to a netlist, with one upset in each lane but the first.
//!
//! The inputs stay right for a lane as long as its stream outputs do, and the first that differs
//! ends the upset. So does a state that is the first lane's again. The lane then takes the next one.

use spacefec_flow::gates::{Circuit, Lanes, Machine, Net, Site};
use spacefec_hdl::port::{Kind, Port};
use spacefec_model::stream::Error;

use super::report::{Fate, Upset};

/// The clocks between two looks at the lanes' state. An upset is counted in less time.
const LOOK: usize = 16;

/// A bit to flip, and the clock before which that happens.
#[derive(Clone, Copy)]
pub(super) struct Strike {
    pub site: Site,
    pub clock: usize,
}

struct Pin<'a> {
    port: &'a Port,
    nets: &'a [Net],
    /// For the payload of a stream, the place of its `tvalid`.
    valid: Option<usize>,
}

pub(super) struct Replay<'a> {
    circuit: &'a Circuit,
    pins: Vec<Pin<'a>>,
    reset: &'a [Net],
    /// Whether reset is high in each clock, and every port's value.
    clocks: &'a [(bool, Vec<u128>)],
    start: Machine<'a>,
}

impl<'a> Replay<'a> {
    pub fn new(
        circuit: &'a Circuit,
        ports: &'a [Port],
        clocks: &'a [(bool, Vec<u128>)],
        start: Machine<'a>,
    ) -> Result<Self, Error> {
        let nets = |name: &str| {
            let missing = || Error::Engine(format!("the netlist has no port {name}"));
            circuit.port(name).ok_or_else(missing)
        };
        let pin = |port: &'a Port| {
            let (stream, wire) = port.name.rsplit_once('_').unwrap_or_default();
            let is_payload = port.kind == Kind::Stream && !["tvalid", "tready"].contains(&wire);
            let valid = ports.iter().position(|other| other.name == format!("{stream}_tvalid"));
            Ok(Pin { port, nets: nets(&port.name)?, valid: valid.filter(|_| is_payload) })
        };
        let pins = ports.iter().map(pin).collect::<Result<_, Error>>()?;
        Ok(Self { circuit, pins, reset: nets("aresetn")?, clocks, start })
    }

    /// Applies a clock's inputs, and gives the outputs that count in it with their recorded values.
    fn settle(
        &self,
        machine: &mut Machine,
        clock: usize,
    ) -> impl Iterator<Item = (&Pin<'a>, u128)> + use<'_, 'a> {
        let (reset, values) = &self.clocks[clock];
        machine.set(self.reset, (!reset).into());
        let pins = self.pins.iter().zip(values.iter().copied());
        pins.clone().filter(|(pin, _)| pin.port.is_input).for_each(|(p, v)| machine.set(p.nets, v));
        machine.settle();
        pins.filter(move |(pin, _)| {
            !reset && !pin.port.is_input && pin.valid.is_none_or(|valid| values[valid] == 1)
        })
    }

    /// Holds every output of the undisturbed netlist to the recording, and shows it to `watch`.
    pub fn check(&self, watch: &mut dyn FnMut(usize, &Machine)) -> Result<(), Error> {
        let mut machine = self.start.clone();
        for clock in 0..self.clocks.len() {
            for (Pin { port, nets, .. }, recorded) in self.settle(&mut machine, clock) {
                let value = machine.get(nets);
                if value != recorded {
                    return Err(Error::Engine(format!(
                        "mismatch in cycle {clock} without an upset: {} is {value:#x} in the \
                         netlist and {recorded:#x} in rust-hdl",
                        port.name
                    )));
                }
            }
            watch(clock, &machine);
            machine.edge();
        }
        Ok(())
    }

    /// Plays the run as often as it takes for each strike to find a free lane in its clock.
    pub fn strike(&self, mut waiting: Vec<Strike>) -> Vec<Upset> {
        let streams = self.pins.iter().filter(|p| p.port.kind == Kind::Stream && !p.port.is_input);
        let sources = self.circuit.sources(streams.flat_map(|pin| pin.nets).copied().collect());
        let (triples, mut upsets) = (self.circuit.triples(), Vec::new());
        let counter = self.circuit.port("corrected_upsets").unwrap_or_default();
        waiting.sort_by_key(|strike| strike.clock);
        while !waiting.is_empty() {
            let mut due = std::mem::take(&mut waiting).into_iter().peekable();
            let (mut machine, mut lanes) = (self.start.clone(), Occupancy::new());
            for clock in 0..self.clocks.len() {
                while let Some(strike) = due.next_if(|strike| strike.clock == clock) {
                    match lanes.take(strike) {
                        Some(lane) => machine.flip(strike.site, lane),
                        None => waiting.push(strike),
                    }
                }
                let outputs = self.settle(&mut machine, clock);
                let wrong = (outputs.filter(|(pin, _)| pin.port.kind == Kind::Stream))
                    .fold(0, |wrong, (pin, _)| wrong | machine.differing(pin.nets));
                lanes.counted |= machine.differing(counter);
                let mut gone = 0;
                if clock.is_multiple_of(LOOK) {
                    gone = lanes.older(clock) & !machine.disturbed(&sources, &triples) & !wrong;
                }
                if wrong | gone != 0 {
                    upsets.extend(lanes.free(wrong, Fate::Escaped, self.circuit));
                    upsets.extend(lanes.free(gone, Fate::Gone, self.circuit));
                    machine.restore(wrong | gone);
                }
                if lanes.busy == 0 && due.peek().is_none() {
                    break;
                }
                machine.edge();
                lanes.note_repairs(&machine, clock);
            }
            upsets.extend(lanes.free(lanes.busy, Fate::Latent, self.circuit));
        }
        upsets
    }
}

/// The upset in each lane.
struct Occupancy {
    strikes: [Option<Strike>; Lanes::BITS as usize],
    busy: Lanes,
    /// The lanes whose counter of corrected upsets has differed from the first lane's.
    counted: Lanes,
    /// The lanes whose flip-flop was right again after one clock.
    repaired: Lanes,
}

impl Occupancy {
    fn new() -> Self {
        Self { strikes: [None; Lanes::BITS as usize], busy: 0, counted: 0, repaired: 0 }
    }

    fn take(&mut self, strike: Strike) -> Option<Lanes> {
        let lane = (self.busy | 1).trailing_ones();
        *self.strikes.get_mut(lane as usize)? = Some(strike);
        self.busy |= 1 << lane;
        self.counted &= !(1 << lane);
        self.repaired &= !(1 << lane);
        Some(1 << lane)
    }

    fn note_repairs(&mut self, machine: &Machine, now: usize) {
        for (strike, lane) in self.strikes.iter().zip(0..) {
            if let &Some(Strike { site: Site::FlipFlop(index), clock }) = strike
                && clock == now
            {
                self.repaired |= !machine.flip_flop_differs(index) & 1 << lane;
            }
        }
    }

    /// The lanes whose upset has had the time to be counted.
    fn older(&self, clock: usize) -> Lanes {
        let is_old = |strike: &Option<Strike>| strike.is_some_and(|s| s.clock + LOOK <= clock);
        self.strikes.iter().rfold(0, |lanes, strike| lanes << 1 | Lanes::from(is_old(strike)))
    }

    fn free(&mut self, lanes: Lanes, fate: Fate, circuit: &Circuit) -> Vec<Upset> {
        self.busy &= !lanes;
        let chosen = self.strikes.iter_mut().zip(0..).filter(|(_, lane)| lanes >> lane & 1 == 1);
        Vec::from_iter(chosen.filter_map(|(strike, lane)| {
            let site = strike.take()?.site;
            let (name, is_counted) = (circuit.name(site).to_owned(), self.counted >> lane & 1 == 1);
            let is_in_memory = !matches!(site, Site::FlipFlop(_));
            let is_repaired = self.repaired >> lane & 1 == 1;
            Some(Upset { name, is_in_memory, fate, is_counted, is_repaired })
        }))
    }
}
