//! Faults and gaps on a telemetry link, judged against what was sent rather than against the model.

mod pass;

use std::ops::AddAssign;

use pass::Pass;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::channel::tally::never_sent;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::links::tm::Settings;
use spacefec_model::stream::{Error, Frame, Receiver, SOFT_LEVEL, Verdict, receive};

use crate::links::fault::Fault;
use crate::links::payload::Payload;

/// The frames that a fault may cost beyond those that it touches.
pub const MOST_COST: usize = 2;
/// The frames before the one that a fault strikes, and in the whole pass.
const FRAMES_BEFORE: usize = 4;
const FRAMES: usize = 10;
/// The faults that are tried on one pass, one at a time.
const FAULTS_A_PASS: usize = 10;
/// The frames of a pass with gaps.
const GAPPED_FRAMES: usize = 24;

/// What faults did.
#[derive(Clone, Debug, Default)]
pub struct Damage {
    /// The faults that were tried.
    pub faults: usize,
    /// Those after which a frame that was never sent was marked good.
    pub wrong_good: Vec<String>,
    /// The frames that were never sent and came as unchecked.
    pub wrong_unchecked: usize,
    /// The faults that cost more than [`MOST_COST`] on a clean channel.
    pub costly: Vec<String>,
    /// Those that did under noise, which can also spoil the markers after the fault.
    pub costly_in_noise: usize,
    /// The frames that were lost although no fault touched them.
    pub cost: usize,
}

impl AddAssign for Damage {
    fn add_assign(&mut self, other: Self) {
        self.faults += other.faults;
        self.wrong_good.extend(other.wrong_good);
        self.wrong_unchecked += other.wrong_unchecked;
        self.costly.extend(other.costly);
        self.costly_in_noise += other.costly_in_noise;
        self.cost += other.cost;
    }
}

/// What became of the frames of some passes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Yield {
    /// The frames that were sent.
    pub sent: usize,
    /// Those that were delivered right.
    pub delivered: usize,
    /// Those of them that were marked good.
    pub good: usize,
    /// The frames that were never sent and were marked good.
    pub wrong_good: usize,
}

impl AddAssign for Yield {
    fn add_assign(&mut self, other: Self) {
        self.sent += other.sent;
        self.delivered += other.delivered;
        self.good += other.good;
        self.wrong_good += other.wrong_good;
    }
}

/// A receiver on trial.
pub struct Campaign<'a> {
    link: Settings,
    receiver: &'a mut dyn Receiver,
    noise: Noise,
    rng: StdRng,
}

impl<'a> Campaign<'a> {
    /// Where there is noise, it is that of `ebn0_db`.
    pub fn new(link: &Settings, receiver: &'a mut dyn Receiver, ebn0_db: f64, seed: u64) -> Self {
        let noise = Noise::at_ebn0(ebn0_db, link.code_rate());
        Self { link: link.clone(), receiver, noise, rng: StdRng::seed_from_u64(seed) }
    }

    /// Strikes continuous streams, every other one noisy, with `count` faults.
    pub fn faults(&mut self, payload: Payload, count: usize) -> Result<Damage, Error> {
        let mut damage = Damage::default();
        while damage.faults < count {
            let pass = Pass::new(&self.link, payload, FRAMES, &mut self.rng, |_| Vec::new())?;
            let noisy = self.rng.r#gen();
            let symbols = self.channel(&pass, noisy);
            let unharmed = receive(self.receiver, &symbols)?;
            for _ in 0..FAULTS_A_PASS.min(count - damage.faults) {
                let fault = Fault::in_cadu(&self.link, pass.cadu_of(FRAMES_BEFORE), &mut self.rng);
                let frames = receive(self.receiver, &fault.strike(&symbols))?;
                let touched = fault.touched();
                let spared = pass.frames.iter().filter(|sent| {
                    (sent.symbols.end <= touched.start || touched.end <= sent.symbols.start)
                        && sent.among(&unharmed, sent.position).is_some()
                });
                let lost = spared.filter(|s| s.among(&frames, fault.moved(s.position)).is_none());
                let cost = lost.count();
                let name = || format!("{payload:?}, noise {noisy}, {fault:?}");
                let is_wrong = never_sent(&pass.frames, &frames, Verdict::Good) > 0;
                damage += Damage {
                    faults: 1,
                    wrong_good: Vec::from_iter(is_wrong.then(name)),
                    wrong_unchecked: never_sent(&pass.frames, &frames, Verdict::Unchecked),
                    costly: Vec::from_iter((cost > MOST_COST && !noisy).then(name)),
                    costly_in_noise: usize::from(cost > MOST_COST && noisy),
                    cost,
                };
            }
        }
        Ok(damage)
    }

    /// Receives noisy passes with so many bytes behind each CADU: zeros, a pattern or a record's
    /// header. A length of `None` is drawn anew for each gap, from 1 to 128.
    pub fn gaps(&mut self, payload: Payload, lengths: &[Option<usize>]) -> Result<Yield, Error> {
        let mut sum = Yield::default();
        for length in lengths {
            let fill = [Some(0x00), Some(0x55), Some(0xFF), None][self.rng.gen_range(0..4)];
            let gap = |rng: &mut StdRng| {
                let length = length.unwrap_or_else(|| rng.gen_range(1..=128));
                (0..length).map(|_| fill.unwrap_or_else(|| rng.r#gen())).collect()
            };
            let pass = Pass::new(&self.link, payload, GAPPED_FRAMES, &mut self.rng, gap)?;
            let symbols = self.channel(&pass, true);
            let frames = receive(self.receiver, &symbols)?;
            let right: Vec<&Frame> =
                pass.frames.iter().filter_map(|sent| sent.among(&frames, sent.position)).collect();
            sum.sent += pass.frames.len();
            sum.delivered += right.len();
            sum.good += right.iter().filter(|frame| frame.verdict == Verdict::Good).count();
            sum.wrong_good += never_sent(&pass.frames, &frames, Verdict::Good);
        }
        Ok(sum)
    }

    fn channel(&mut self, pass: &Pass, noisy: bool) -> Vec<i8> {
        match noisy {
            true => Channel::new(self.noise, self.rng.r#gen()).soft(&pass.symbols),
            false => pass.symbols.to_soft(SOFT_LEVEL),
        }
    }
}
