//! Plays traffic to a core: once without an upset, and then from any clock of that run with one.

use std::ops::Range;

use spacefec_hdl::port::Port;
use spacefec_sim::Beat;

use super::target::Target;
use super::traffic::Traffic;

/// The units during which upsets strike. They hold the pause and the first stall.
const STRUCK: Range<usize> = 1..5;
/// The units before which the producer pauses for a unit's time, and the consumer stalls for two.
const PAUSE: usize = 2;
const STALLS: [usize; 2] = [3, 6];
/// A core that never falls silent also goes without input before this unit, and behind the last,
/// for so many units' time.
const IDLE: usize = 8;
const RUN_ON: u64 = 8;

#[derive(Clone, Copy)]
enum Cue {
    Offer(Beat),
    Pause(u64),
    Stall(u64),
}

/// One stream's places among the pins.
#[derive(Clone, Copy)]
struct Wires {
    data: usize,
    valid: usize,
    ready: usize,
    last: usize,
    user: Option<usize>,
    keep: Option<usize>,
}

impl Wires {
    fn of(ports: &[Port], stream: &str) -> Self {
        let find = |wire| ports.iter().position(|port| port.name == format!("{stream}_{wire}"));
        let [data, valid, ready, last] =
            ["tdata", "tvalid", "tready", "tlast"].map(|wire| find(wire).unwrap());
        Self { data, valid, ready, last, user: find("tuser"), keep: find("tkeep") }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Producer {
    cue: usize,
    offering: bool,
    paused_until: u64,
}

/// All that changes in the rig. Its paces depend on the clock alone.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Progress {
    clock: u64,
    producers: [Producer; 2],
    stalled_until: u64,
    /// When a beat last moved or was held up by the rig, and when the input was last unfinished.
    last_move: u64,
    last_input: u64,
}

/// The run without an upset, at one clock.
struct Checkpoint {
    core: Vec<u8>,
    progress: Progress,
    beats: usize,
}

/// Neighbouring bits in a word of a register or a memory, and the clock before which they flip.
#[derive(Clone, Copy, Debug)]
pub struct Upset {
    pub register: usize,
    pub word: usize,
    pub bit: usize,
    pub bits: usize,
    pub clock: u64,
}

pub struct Rig {
    scripts: Vec<(Wires, Vec<Cue>)>,
    output: Wires,
    ending: Option<usize>,
    paces: [u64; 2],
    run_on: Option<u64>,
    pins: Vec<u128>,
    /// The clocks of silence that end a run, and the clock at which it is given up.
    patience: u64,
    deadline: u64,
    /// The clocks between checkpoints.
    spacing: u64,
    checkpoints: Vec<Checkpoint>,
    /// The clocks in which upsets may strike.
    pub struck: Range<u64>,
    /// The output without an upset.
    pub undisturbed: Vec<Beat>,
}

impl Rig {
    /// Runs `core`, which has just been reset. `unit_clocks` is the time of a unit; with 0 there is
    /// no pause and no stall. A run ends after `patience` clocks of silence, or with `None` after
    /// twice the longest that the core has without an upset.
    pub fn new(
        core: &mut dyn Target,
        ports: &[Port],
        traffic: &Traffic,
        unit_clocks: u64,
        patience: Option<u64>,
    ) -> Self {
        const MOST_CHECKPOINTS: u64 = 1000;
        const LONGEST_SILENCE: u64 = 1 << 15;
        let (mut cues, mut starts) = (Vec::new(), Vec::new());
        for (index, unit) in traffic.units.iter().enumerate() {
            starts.push(cues.len());
            cues.extend((index == PAUSE).then_some(Cue::Pause(unit_clocks)));
            let idles = traffic.endless && index == IDLE;
            cues.extend(idles.then_some(Cue::Pause(RUN_ON * unit_clocks)));
            let stalls = traffic.long_stalls && STALLS.contains(&index);
            cues.extend(stalls.then_some(Cue::Stall(2 * unit_clocks)));
            cues.extend(unit.iter().copied().map(Cue::Offer));
            cues.extend((traffic.rest > 0).then_some(Cue::Pause(traffic.rest)));
        }
        let mut scripts = vec![(Wires::of(ports, "s_axis"), cues)];
        if !traffic.urgent.is_empty() {
            let spaced = |packet: &Vec<Beat>| {
                let offers = packet.iter().copied().map(Cue::Offer);
                [Cue::Pause(unit_clocks)].into_iter().chain(offers).collect::<Vec<Cue>>()
            };
            let cues = traffic.urgent.iter().flat_map(spaced).collect();
            scripts.push((Wires::of(ports, "s_axis_ll"), cues));
        }
        let expected_clocks = unit_clocks * (traffic.units.len() as u64 + RUN_ON);
        let mut rig = Self {
            scripts,
            output: Wires::of(ports, "m_axis"),
            ending: ports.iter().position(|port| Some(port.name.as_str()) == traffic.ending),
            paces: traffic.paces,
            run_on: traffic.endless.then_some(RUN_ON * unit_clocks),
            pins: vec![0; ports.len()],
            patience: LONGEST_SILENCE,
            deadline: u64::MAX,
            spacing: if unit_clocks == 0 {
                1 << 20
            } else {
                16 + expected_clocks / MOST_CHECKPOINTS
            },
            checkpoints: Vec::new(),
            struck: 0..0,
            undisturbed: Vec::new(),
        };

        let (mut progress, mut out, mut longest_silence) = (Progress::default(), Vec::new(), 0);
        while !rig.is_over(&progress) {
            if progress.clock.is_multiple_of(rig.spacing) {
                rig.checkpoints.push(Checkpoint { core: core.save(), progress, beats: out.len() });
            }
            let (cue, before) = (progress.producers[0].cue, progress.last_move);
            rig.struck.start += u64::from(cue < starts[STRUCK.start]);
            rig.struck.end += u64::from(cue < starts[STRUCK.end]);
            rig.step(core, &mut progress, &mut out);
            longest_silence = longest_silence.max(progress.last_move - before);
        }
        assert!(rig.is_fed(&progress), "the core hangs without an upset");
        rig.patience = patience.unwrap_or(2 * longest_silence + 100);
        rig.deadline = 2 * progress.last_move + 2 * rig.patience;
        rig.undisturbed = out;
        rig
    }

    /// The clocks that the run without an upset took for its input.
    pub fn input_clocks(core: &mut dyn Target, ports: &[Port], traffic: &Traffic) -> u64 {
        let start = core.save();
        let rig = Self::new(core, ports, traffic, 0, Some(0));
        core.restore(&start);
        rig.deadline / 2
    }

    /// The output after an upset, unless the core stops taking input or never falls silent.
    pub fn strike(&mut self, core: &mut dyn Target, upset: Upset) -> Option<Vec<Beat>> {
        let from = &self.checkpoints[(upset.clock / self.spacing) as usize];
        core.restore(&from.core);
        let (mut progress, mut out) = (from.progress, self.undisturbed[..from.beats].to_vec());
        while progress.clock < upset.clock {
            self.step(core, &mut progress, &mut out);
        }
        (upset.bit..upset.bit + upset.bits).for_each(|b| core.flip(upset.register, upset.word, b));
        let mut next = (upset.clock / self.spacing + 1) as usize;
        while !self.is_over(&progress) {
            self.step(core, &mut progress, &mut out);
            let Some(point) = self.checkpoints.get(next) else { continue };
            if point.progress.clock == progress.clock {
                // With no trace of the upset left, the rest of the run is known.
                if point.progress == progress && core.save() == point.core {
                    out.extend(&self.undisturbed[point.beats..]);
                    return Some(out);
                }
                next += 1;
            }
        }
        (self.is_fed(&progress) && progress.clock < self.deadline).then_some(out)
    }

    fn is_fed(&self, progress: &Progress) -> bool {
        self.scripts.iter().zip(progress.producers).all(|((_, cues), at)| at.cue == cues.len())
    }

    fn is_over(&self, progress: &Progress) -> bool {
        progress.clock > progress.last_move + self.patience
            || progress.clock >= self.deadline
            || self.run_on.is_some_and(|clocks| {
                progress.clock > progress.last_input + clocks && self.is_fed(progress)
            })
    }

    fn step(&mut self, core: &mut dyn Target, progress: &mut Progress, out: &mut Vec<Beat>) {
        let (clock, fed) = (progress.clock, self.is_fed(progress));
        let [offers, takes] = [0, 1].map(|side| dice(2 * clock + side as u64) < self.paces[side]);
        let mut moves = clock < progress.stalled_until;
        let pins = &mut self.pins;
        pins[self.output.ready] = u128::from(takes && !moves);
        for ((wires, cues), producer) in self.scripts.iter().zip(&mut progress.producers) {
            let paused = clock < producer.paused_until;
            let mut beat = Beat::default();
            match cues.get(producer.cue).filter(|_| !paused) {
                Some(&Cue::Offer(next)) => {
                    (beat, producer.offering) = (next, producer.offering | offers)
                }
                Some(&Cue::Pause(clocks)) => {
                    (producer.paused_until, producer.cue) = (clock + clocks, producer.cue + 1);
                }
                Some(&Cue::Stall(clocks)) => {
                    (progress.stalled_until, producer.cue) = (clock + clocks, producer.cue + 1);
                }
                None => moves |= paused,
            }
            (pins[wires.data], pins[wires.last]) = (beat.data, beat.last.into());
            pins[wires.valid] = producer.offering.into();
            wires.user.into_iter().for_each(|user| pins[user] = beat.user.into());
            wires.keep.into_iter().for_each(|keep| pins[keep] = beat.keep.into());
        }
        self.ending.into_iter().for_each(|port| pins[port] = fed.into());

        core.clock(pins);

        for ((wires, _), producer) in self.scripts.iter().zip(&mut progress.producers) {
            if producer.offering && pins[wires.ready] == 1 {
                (producer.offering, producer.cue, moves) = (false, producer.cue + 1, true);
            }
        }
        let Wires { data, valid, ready, last, user, .. } = self.output;
        if pins[valid] & pins[ready] == 1 {
            let user = user.map_or(0, |user| pins[user] as u64);
            out.push(Beat { data: pins[data], last: pins[last] == 1, user, keep: 0 });
            moves = true;
        }
        if moves {
            progress.last_move = clock;
        }
        if !fed {
            progress.last_input = clock;
        }
        progress.clock += 1;
    }
}

/// A number below 100 that looks random and depends only on `seed`.
fn dice(seed: u64) -> u64 {
    let mixed = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) * 100) >> 32
}
