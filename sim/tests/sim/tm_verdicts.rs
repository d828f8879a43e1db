//! The campaign of `docs/evidence/faults.md`: slips, flips, turns, fades and gaps on every kind of
//! telemetry link, judged against what was sent.

use spacefec_fast::Fast;
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::tm::block_receiver::{BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Coding, Settings};
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, Frame, Receiver, Verdict};
use spacefec_sim::links::payload::Payload;
use spacefec_sim::links::tm::campaign::{Campaign, Damage, Yield};
use spacefec_sim::links::tm::receiver::receiver;
use spacefec_sim::{Engine, whole_sweep};

/// Each link, an Eb/N0 about 1 dB above the one at which it loses a frame in 100, and the faults
/// for each payload in the whole campaign.
const LINKS: &[(&str, f64, usize)] = &[
    ("--frame-bytes 100", 11.0, 300),
    ("--frame-bytes 100 --fecf", 11.0, 300),
    ("--frame-bytes 100 --fecf --conv 1/2 --randomizer none", 6.0, 300),
    ("--rs 223", 6.6, 2500),
    ("--rs 223 --randomizer none", 6.6, 1500),
    ("--rs 223 --frame-bytes 100 --randomizer none --basis conventional", 7.5, 1000),
    ("--rs 223 --interleave 2 --nrz-m --randomizer 131071", 7.2, 500),
    ("--rs 223 --interleave 3 --fecf --modulation oqpsk", 6.6, 500),
    ("--rs 223 --interleave 4 --modulation qpsk", 6.6, 1000),
    ("--rs 223 --interleave 8 --randomizer none --modulation qpsk", 6.6, 400),
    ("--rs 239 --modulation oqpsk", 7.2, 1000),
    ("--rs 223 --conv 1/2", 3.4, 1000),
    ("--rs 223 --interleave 5 --conv 1/2 --modulation qpsk", 3.2, 300),
    ("--rs 223 --conv 1/2 --randomizer none --nrz-m --modulation oqpsk", 3.6, 500),
    ("--rs 223 --conv 2/3", 4.0, 500),
    ("--rs 223 --interleave 2 --conv 3/4 --randomizer none --modulation qpsk", 4.4, 500),
    ("--rs 223 --conv 5/6 --modulation oqpsk", 5.2, 500),
    ("--rs 239 --interleave 5 --conv 7/8", 5.8, 200),
    ("--ldpc 7/8", 4.7, 400),
    ("--ldpc 7/8 --randomizer none --modulation qpsk", 4.7, 200),
    ("--ldpc 1/2 --frame-bytes 128 --modulation oqpsk", 2.6, 200),
    ("--ldpc 1/2 --frame-bytes 128 --randomizer none", 2.6, 300),
    ("--ldpc 2/3 --frame-bytes 512 --randomizer none", 3.0, 60),
    ("--ldpc 4/5 --frame-bytes 128 --randomizer none", 4.4, 200),
    ("--ldpc 1/2 --slice-bytes 128 --frame-bytes 300", 2.6, 200),
    ("--ldpc 1/2 --slice-bytes 128 --frame-bytes 200 --randomizer none", 2.6, 100),
    ("--ldpc 7/8 --slice-bytes 892 --slices 2 --frame-bytes 2000", 4.7, 60),
    ("--turbo 1/2 --frame-bytes 223 --fecf", 2.2, 30),
    ("--turbo 1/3 --frame-bytes 223 --fecf --modulation qpsk", 1.5, 20),
    ("--turbo 1/4 --frame-bytes 223 --randomizer none", 1.3, 20),
    ("--turbo 1/6 --frame-bytes 223 --fecf --modulation oqpsk", 1.0, 20),
];

/// The same for the exported Verilog. CI takes the first two.
const CORES: &[(&str, f64, usize)] = &[
    ("--rs 239 --frame-bytes 24 --conv 1/2 --width 2 --never-stall", 5.5, 60),
    ("--ldpc 4/5 --slice-bytes 128 --slices 2 --frame-bytes 300 --iterations 8", 5.0, 10),
    ("--rs 223", 6.6, 100),
    ("--rs 223 --randomizer none --modulation qpsk", 6.6, 60),
    ("--rs 223 --interleave 5 --conv 1/2 --width 2", 3.3, 10),
    ("--rs 223 --conv 3/4 --randomizer none --modulation oqpsk", 4.8, 30),
    ("--ldpc 7/8 --iterations 8", 5.0, 10),
    ("--ldpc 1/2 --frame-bytes 128 --randomizer none --iterations 10", 3.2, 10),
    ("--ldpc 1/2 --slice-bytes 128 --frame-bytes 200 --randomizer none --iterations 10", 3.2, 10),
    ("--turbo 1/2 --frame-bytes 223 --iterations 2 --fecf --width 2", 4.0, 5),
];

fn model(options: &Options, as_core: bool) -> Box<dyn Receiver> {
    let link = Settings::new(options).unwrap();
    if link.coding().is_iterative() {
        let read = [BlockReceiverSettings::new, BlockReceiverSettings::for_hardware];
        return Box::new(BlockReceiver::with(
            &read[usize::from(as_core)](&link, options).unwrap(),
            &Fast,
        ));
    }
    let read = [ReceiverSettings::new, ReceiverSettings::for_hardware];
    Box::new(TmReceiver::with(&read[usize::from(as_core)](&link, options).unwrap(), &Fast))
}

/// A core that must also give the model's frames and reports.
struct Shadowed {
    core: Box<dyn Receiver>,
    model: Box<dyn Receiver>,
    frames: [Vec<Frame>; 2],
}

impl Shadowed {
    fn new(options: &Options, engine: Engine) -> Self {
        let core = Box::new(receiver(&TmRxSpec::read(options).unwrap(), engine).unwrap());
        Self { core, model: model(options, true), frames: Default::default() }
    }
}

impl Receiver for Shadowed {
    fn push(&mut self, symbols: &[i8], _: &mut Vec<Frame>) -> Result<(), Error> {
        // A core of two symbols a beat completes its last beat.
        let symbols = [symbols, &[0][..symbols.len() % 2]].concat();
        self.core.push(&symbols, &mut self.frames[0])?;
        self.model.push(&symbols, &mut self.frames[1])
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        let [mut of_core, mut of_model] = std::mem::take(&mut self.frames);
        self.core.finish(&mut of_core)?;
        self.model.finish(&mut of_model)?;
        // A sliced frame that the last stream cut short comes now, with a position in that one.
        for frame in of_core.iter_mut().take(1).chain(of_model.iter_mut().take(1)) {
            frame.position *= u64::from(frame.verdict != Verdict::Bad);
        }
        let reports = |frames: &[Frame]| -> Vec<String> {
            frames
                .iter()
                .map(|f| format!("{} {:?} {:?}", f.position, f.verdict, f.details))
                .collect()
        };
        assert_eq!(reports(&of_core), reports(&of_model));
        assert!(of_core == of_model);
        out.extend(of_core);
        Ok(())
    }
}

/// Whether a pattern at one place in every frame reaches a synchronizer, which only the code or a
/// CRC could tell from the marker.
fn is_ambiguous(link: &Settings, payload: Payload) -> bool {
    let shows_data =
        link.randomizer().is_none() || matches!(link.coding(), Coding::SlicedLdpc { .. });
    shows_data && payload == Payload::MarkerFixed
}

/// Gives the damage on payloads that are not ambiguous, then on those that are.
fn strike(flags: &str, receiver: &mut dyn Receiver, ebn0_db: f64, count: usize) -> [Damage; 2] {
    let link = Settings::new(&Options::from_flags(flags)).unwrap();
    let (mut campaign, mut sums) =
        (Campaign::new(&link, receiver, ebn0_db, 1), <[Damage; 2]>::default());
    for payload in Payload::TELEMETRY {
        let mut damage = campaign.faults(payload, count).unwrap();
        for name in damage.wrong_good.iter_mut().chain(&mut damage.costly) {
            *name = format!("{flags}: {name}");
        }
        sums[usize::from(is_ambiguous(&link, payload))] += damage;
    }
    sums
}

fn conclude(engine: &str, damages: impl Iterator<Item = [Damage; 2]>) -> usize {
    let [mut plain, mut ambiguous] = <[Damage; 2]>::default();
    for [first, second] in damages {
        plain += first;
        ambiguous += second;
    }
    for (payloads, damage) in [("all others", &plain), ("fixed pattern in view", &ambiguous)] {
        let Damage { faults, wrong_good, wrong_unchecked, costly, costly_in_noise, cost } = damage;
        let (wrong, costly, cost) = (wrong_good.len(), costly.len(), *cost as f64 / *faults as f64);
        println!(
            "| {engine} | {payloads} | {faults} | {wrong} | {wrong_unchecked} | {cost:.2} | {costly} \
             | {costly_in_noise} |"
        );
    }
    let wrong = [plain.wrong_good, ambiguous.wrong_good].concat();
    let costly = plain.costly;
    assert!(
        wrong.is_empty() && costly.is_empty(),
        "wrong and good: {wrong:#?}\ncostly: {costly:#?}"
    );
    assert!(plain.costly_in_noise <= 1 + plain.faults / 1000);
    assert!(ambiguous.costly.len() + ambiguous.costly_in_noise <= 1 + ambiguous.faults / 100);
    plain.faults + ambiguous.faults
}

#[test]
fn no_fault_makes_a_wrong_frame_good_or_costs_more_than_two_others() {
    let damages = LINKS.iter().map(|&(flags, ebn0_db, count)| {
        let count = if whole_sweep() { count } else { count.div_ceil(60) };
        // A codeword that fails takes every iteration.
        let iterations = if flags.contains("ldpc") { " --iterations 30" } else { "" };
        let options = Options::from_flags(&format!("{flags}{iterations}"));
        strike(flags, &mut *model(&options, false), ebn0_db, count)
    });
    let faults = conclude("model", damages);
    assert!(faults >= if whole_sweep() { 100_000 } else { 1000 });
}

#[test]
fn the_cores_judge_every_fault_as_the_model_does() {
    let cores = &CORES[..if whole_sweep() { CORES.len() } else { 2 }];
    let on = |engine: Engine, &(flags, ebn0_db, count): &(&str, f64, usize)| {
        let count = if whole_sweep() && engine == Engine::Verilator { count } else { count / 10 };
        strike(flags, &mut Shadowed::new(&Options::from_flags(flags), engine), ebn0_db, count)
    };
    conclude("verilator", cores.iter().map(|core| on(Engine::Verilator, core)));
    if whole_sweep() {
        let slow = ("--rs 239 --frame-bytes 24 --randomizer none --modulation qpsk", 9.0, 60);
        conclude("rust-hdl", [on(Engine::RustHdl, &slow)].into_iter());
    }
}

#[test]
fn gaps_of_any_length_cost_next_to_nothing() {
    let fixed = [1, 2, 3, 4, 8, 16, 17, 64, 128].map(Some);
    let lengths = if whole_sweep() { [&fixed[..], &[None; 3]].concat() } else { vec![None] };
    let on_model = LINKS.iter().map(|&(flags, ebn0_db, count)| (flags, ebn0_db, count, None));
    let on_cores =
        CORES[2..5].iter().map(|&(flags, db, n)| (flags, db, n, Some(Engine::Verilator)));
    for (flags, ebn0_db, count, engine) in on_model.chain(on_cores) {
        let (options, is_slow) = (Options::from_flags(flags), count < 200 || engine.is_some());
        if is_slow && !whole_sweep() {
            continue;
        }
        let mut receiver = match engine {
            Some(engine) => Box::new(Shadowed::new(&options, engine)),
            None => model(&options, false),
        };
        let link = Settings::new(&options).unwrap();
        let (mut campaign, mut sum) =
            (Campaign::new(&link, &mut *receiver, ebn0_db, 2), Yield::default());
        for (index, payload) in Payload::TELEMETRY.into_iter().enumerate() {
            let some = if is_slow { &lengths[index..index + 2] } else { &lengths[..] };
            sum += campaign.gaps(payload, some).unwrap();
        }
        let Yield { sent, delivered, good, wrong_good } = sum;
        let engine = engine.unwrap_or(Engine::Model);
        println!("| `{flags}` | {engine} | {sent} | {} | {} |", sent - delivered, delivered - good);
        assert_eq!(wrong_good, 0, "{flags}");
        assert!(100 * (sent - delivered) <= 3 * sent, "{flags}: {delivered} of {sent}");
    }
}
