//! Flips the flip-flops of one core, one at a time, and sums up what that costs.

use std::collections::BTreeMap;
use std::fmt;

use rand::rngs::StdRng;
use rand::seq::index;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::Spec;
use spacefec_hdl::port::Port;
use spacefec_model::options::Options;

use super::rig::{Rig, Upset};
use super::target::{Opener, Target};
use super::traffic::{Cost, Delivery, Traffic, cost};

/// The units of traffic in a run. An upset from which the core has not recovered by then is played
/// again in the long run, which starts alike and bears a longer silence.
pub const SHORT_RUN: usize = 12;
pub const LONG_RUN: usize = 64;
const LONG_PATIENCE: u64 = 1 << 17;

/// Makes this many units of traffic for a core with these flags. Fewer are the start of more.
pub type Maker = fn(&Options, usize) -> Traffic;

/// Which flip-flops are flipped. Each upset has a random clock of its own.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The upsets of each flip-flop.
    pub per_bit: usize,
    /// The least upsets of each register. The narrow ones hold the control state.
    pub per_register: usize,
    /// The most registers.
    pub registers: usize,
    /// What the name of each must contain.
    pub named: &'static str,
}

/// A run without an upset, and the frames that it gives.
pub struct Run {
    traffic: Traffic,
    pub rig: Rig,
    expected: Vec<Delivery>,
}

impl Run {
    pub fn new(
        core: &mut dyn Target,
        ports: &[Port],
        traffic: Traffic,
        unit: u64,
        patience: Option<u64>,
    ) -> Self {
        let start = core.save();
        let rig = Rig::new(core, ports, &traffic, unit, patience);
        core.restore(&start);
        let expected = (traffic.read)(&rig.undisturbed);
        let mut good: Vec<&Vec<u8>> = expected.iter().filter(|f| f.good).map(|f| &f.data).collect();
        let mut sent: Vec<&Vec<u8>> = traffic.frames.iter().collect();
        good.sort();
        sent.sort();
        assert!(good == sent, "{} of {} frames arrive without an upset", good.len(), sent.len());
        Self { traffic, rig, expected }
    }

    /// What an upset costs, unless the core hangs.
    pub fn cost(&mut self, core: &mut dyn Target, upset: Upset) -> Option<Cost> {
        let out = self.rig.strike(core, upset)?;
        Some(match out == self.rig.undisturbed {
            true => Cost { ends_right: true, ..Cost::default() },
            false => cost(&self.expected, &(self.traffic.read)(&out)),
        })
    }
}

/// The outcome of a campaign.
pub struct Report {
    pub flip_flops: usize,
    /// Each upset that the core recovered from: its register, its cost, and the flip-flops that it
    /// stands for.
    recovered: Vec<(String, Cost, f64)>,
    /// The others, by register.
    pub failures: BTreeMap<String, Vec<String>>,
}

/// Runs the campaign on what `open` makes of a core.
pub fn run(core: &str, flags: &str, maker: Maker, extent: Extent, open: Opener) -> Report {
    let options = Options::from_flags(flags);
    let design = Spec::new(core, &options).unwrap().design();
    let (ports, mut core) = (&design.ports, open(&design));
    let (registers, core) = (core.registers(), core.as_mut());

    let traffic = maker(&options, SHORT_RUN);
    let unit = Rig::input_clocks(core, ports, &traffic) / SHORT_RUN as u64;
    let mut short = Run::new(core, ports, traffic, unit, None);
    let mut long = Run::new(core, ports, maker(&options, LONG_RUN), unit, Some(LONG_PATIENCE));
    assert_eq!(short.rig.struck, long.rig.struck, "the two runs do not start alike");

    let mut rng = StdRng::seed_from_u64(1);
    let mut targets = Vec::new();
    let named = |&index: &usize| {
        registers[index].words == 1 && registers[index].name.contains(extent.named)
    };
    let named: Vec<usize> = (0..registers.len()).filter(named).collect();
    assert!(!named.is_empty(), "no register is called {}", extent.named);
    for index in index::sample(&mut rng, named.len(), extent.registers.min(named.len())) {
        let register = named[index];
        let bits = registers[register].bits;
        let upsets = extent.per_register.max(bits * extent.per_bit);
        let (first, weight) = (rng.gen_range(0..bits), bits as f64 / upsets as f64);
        targets.extend((first..first + upsets).map(|bit| (register, bit % bits, weight)));
    }

    let flip_flops = registers.iter().filter(|r| r.words == 1).map(|r| r.bits).sum();
    let mut report = Report { flip_flops, recovered: Vec::new(), failures: BTreeMap::new() };
    for (register, bit, weight) in targets {
        let clock = rng.gen_range(short.rig.struck.clone());
        let upset = Upset { register, word: 0, bit, bits: 1, clock };
        let name = registers[register].name.clone();
        let early = short.cost(core, upset).filter(|cost| cost.ends_right);
        match early.or_else(|| long.cost(core, upset)) {
            Some(cost) if cost.ends_right => report.recovered.push((name, cost, weight)),
            outcome => {
                let fate =
                    outcome.map_or("hung".to_owned(), |c| format!("misaligned, {} lost", c.lost));
                let failure = format!("bit {bit} at clock {}: {fate}", upset.clock);
                report.failures.entry(name).or_default().push(failure);
            }
        }
    }
    report
}

impl Report {
    /// The registers whose upsets cost the most frames, and gave the most wrong ones.
    pub fn worst(&self) -> String {
        let worst = |count: fn(&Cost) -> usize| {
            let worst = self.recovered.iter().max_by_key(|(_, cost, _)| count(cost));
            worst.map_or("", |(name, ..)| name)
        };
        format!("most lost by {}, most wrong by {}", worst(|c| c.lost), worst(|c| c.wrong))
    }

    /// The share in percent of the upsets with such a cost, if all flip-flops are as likely.
    fn share(&self, is: fn(&Cost) -> bool) -> f64 {
        let weights = self.recovered.iter().map(|(_, cost, weight)| (is(cost), weight));
        let (some, all) = weights.fold((0.0, 0.0), |(some, all), (counts, weight)| {
            (some + weight * f64::from(counts), all + weight)
        });
        100.0 * some / all
    }
}

/// The figures of a row of the table in `docs/evidence/upsets.md`.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let costs = || self.recovered.iter().map(|(_, cost, _)| cost);
        let failures: usize = self.failures.values().map(Vec::len).sum();
        let upsets = costs().count() + failures;
        write!(
            f,
            "{upsets} | {failures} | {:.1} | {:.1} | {:.1} | {} | {:.1} | {}",
            self.share(|cost| cost.lost == 0),
            self.share(|cost| cost.lost == 1),
            self.share(|cost| cost.lost > 1),
            costs().map(|cost| cost.lost).max().unwrap_or(0),
            self.share(|cost| cost.wrong > 0),
            costs().map(|cost| cost.wrong).max().unwrap_or(0),
        )
    }
}
