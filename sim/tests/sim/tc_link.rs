//! The telecommand cores as the two ends of a link.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::codes::ldpc::LdpcDecoder;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::links::tc::{Coding, Settings, TcReceiver, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Receiver, receive, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::tc::{CoreReceiver, CoreTransmitter};
use spacefec_sim::{Beat, Driver, Engine, Load, Pace, Plan, Stalls, Verilog, verify, whole_sweep};

/// The settings that most tests share, so that Verilator compiles them once.
const USUAL: &str = "--randomizer 255";
const LDPC: &str = "--code ldpc128 --tail original --iterations 4";

fn settings(flags: &str) -> Settings {
    Settings::new(&Options::from_flags(flags)).unwrap()
}

fn driver(core: &str, flags: &str) -> Driver {
    let design = Spec::of(core, flags).design();
    Driver::new(design, Engine::RustHdl).unwrap()
}

fn frames(lengths: &[usize]) -> Vec<Vec<u8>> {
    let mut rng = StdRng::seed_from_u64(1);
    lengths.iter().map(|&length| Load::bytes(&mut rng, length)).collect()
}

fn send(flags: &str, frames: &[Vec<u8>]) -> Symbols {
    transmit(&mut TcTransmitter::new(&settings(flags)), frames).unwrap()
}

#[test]
fn at_full_load_the_transmitter_gives_the_models_symbols_with_every_plop() {
    for flags in [
        "--plop 1 --acquisition-bits 13 --idle-bits 3 --nrz-m",
        "--plop 2",
        "--plop 2 --idle-bits 0 --codeblock-bits 40",
        "--plop 2 --idle-bits 0 --code ldpc128",
        "--plop 2 --idle-bits 0 --code ldpc512",
    ] {
        let frames = frames(&[1, 1, 40, 1, 7]);
        let mut core = CoreTransmitter::new(&settings(flags), Engine::RustHdl).unwrap();
        assert_eq!(transmit(&mut core, &frames).unwrap(), send(flags, &frames), "{flags}");
    }
}

/// The modes in turn, and whether a modulator of a symbol a clock ever waited while modulating.
fn modes(flags: &str, clocks: usize) -> (Vec<u64>, bool) {
    let mut driver = driver("tc-tx", flags);
    frames(&[9, 20]).iter().for_each(|frame| driver.offer(Beat::frame(frame)));
    let (mut modes, mut gaps) = (Vec::new(), 0);
    for clock in 0..clocks + 50 {
        driver.set("flush", u64::from(clock >= clocks));
        let sent = driver.step().unwrap().is_some();
        gaps += usize::from(!sent && driver.get("cmm") != 1 && clock < clocks);
        modes.push(driver.get("cmm"));
    }
    modes.dedup();
    (modes, gaps > 0)
}

#[test]
fn the_carrier_modulation_modes_follow_figures_5_1_and_5_2() {
    assert_eq!(modes("--plop 1 --width 1", 1000), (vec![1, 2, 3, 4, 1, 2, 3, 4, 1], false));
    assert_eq!(modes("--plop 2 --width 1", 1000), (vec![1, 2, 3, 4, 3, 4, 1], false));
}

#[test]
fn the_longest_cltu_passes_through_both_cores() {
    let data = frames(&[7 * 586]);
    let mut transmitter = CoreTransmitter::new(&settings(USUAL), Engine::RustHdl).unwrap();
    let soft = transmit(&mut transmitter, &data).unwrap().to_soft(32);
    let mut receiver = CoreReceiver::new(&settings(USUAL), Engine::Verilator).unwrap();
    assert_eq!(receive(&mut receiver, &soft).unwrap()[0].data, data[0]);
}

#[test]
fn the_receiver_takes_a_symbol_in_every_clock() {
    for flags in [USUAL, "--codeblock-bits 40", "--codeblock-bits 48 --mode ted"] {
        let frames = frames(&[60, 1, 1, 30]);
        let soft = send(flags, &frames).to_soft(32);
        let (mut driver, mut out) = (driver("tc-rx", flags), Vec::new());
        let start = driver.cycle();
        driver.feed(Beat::soft(&soft, 1, true), 100, &mut out).unwrap();
        assert_eq!(driver.cycle() - start, soft.len() as u64, "{flags}");
        let first_filler = start + 15 + settings(flags).coding().codeblock_bits() as u64;
        assert_eq!(out[0].cycle - first_filler, 13, "the latency");
        driver.drain(100, &mut out).unwrap();
        assert_eq!(out.iter().filter(|taken| taken.beat.last).count(), frames.len());
    }
}

/// The rarest stalls: a consumer so slow that one CLTU is still leaving while others come and go.
#[test]
fn a_very_slow_consumer_loses_nothing() {
    let flags = "--codeblock-bits 40 --max-codeblocks 2";
    let symbols = send("--codeblock-bits 40", &frames(&[4, 12, 1, 8, 8, 3, 16, 4]));
    let soft = Channel::new(Noise::BinarySymmetric(0.015), 5).soft(&symbols);
    let expected = receive(&mut TcReceiver::new(&settings(flags)), &soft).unwrap();
    let (mut driver, mut out) = (driver("tc-rx", flags), Vec::new());
    driver.stall(Stalls::new(Pace::Full, Pace::Every(200)), 1);
    driver.feed(Beat::soft(&soft, 1, true), 100, &mut out).unwrap();
    driver.drain(3, &mut out).unwrap();
    let beats =
        expected.iter().flat_map(|cltu| Beat::frame(&cltu.data)).map(|beat| (beat.data, beat.last));
    assert!(
        expected.len() >= 5 && beats.eq(out.iter().map(|taken| (taken.beat.data, taken.beat.last)))
    );
}

#[test]
fn the_reports_equal_the_models_where_frames_fail() {
    for (flags, sigma) in [(USUAL, 0.37), (LDPC, 0.7)] {
        let frames = frames(&[5, 30, 130, 16].repeat(25));
        let soft = Channel::new(Noise::Gaussian(sigma), 2).soft(&send(flags, &frames));
        let mut core = CoreReceiver::new(&settings(flags), Engine::Verilator).unwrap();
        let mut model = TcReceiver::fixed_point(&settings(flags));
        for stream in soft.chunks(soft.len() / 3) {
            assert_eq!(
                receive(&mut core, stream).unwrap(),
                receive(&mut model, stream).unwrap(),
                "{flags}"
            );
        }
        assert!(model.counts().rejected >= 10 && model.counts().corrected >= 10);
    }
}

#[test]
fn an_ldpc_receiver_keeps_up_with_a_demodulator_that_leaves_it_time_to_decode() {
    let Coding::Ldpc(coding) = settings(LDPC).coding() else { unreachable!() };
    let clocks = (2 * 128 + LdpcDecoder::most_clocks_per_block(&coding.decoder)).div_ceil(128 - 20);
    let soft =
        Channel::new(Noise::Gaussian(0.75), 6).soft(&send(LDPC, &frames(&[40, 8, 16].repeat(8))));
    let design = Spec::of("tc-rx", LDPC).design();
    let (mut driver, mut octets) = (Driver::new(design, Engine::Verilator).unwrap(), 0);
    driver.stall(Stalls::new(Pace::Every(clocks as u32), Pace::Full), 1);
    driver.offer(Beat::soft(&soft, 1, true));
    while driver.pending() > 0 {
        octets += usize::from(driver.step().unwrap().is_some());
        assert_eq!(driver.get("s_axis_tready"), 1, "cycle {}", driver.cycle());
    }
    assert!(octets > 100 && driver.get("rejected_codeblocks") > 3);
}

/// Noise, then an acquisition sequence and a good CLTU, on the exported Verilog.
struct Acquisition {
    receiver: CoreReceiver,
    frame: Vec<u8>,
    sent: Vec<i8>,
    rng: StdRng,
}

impl Acquisition {
    fn new(flags: &str) -> Self {
        let frames = frames(&[16]);
        Self {
            receiver: CoreReceiver::new(&settings(flags), Engine::Verilator).unwrap(),
            sent: send(&format!("{flags} --plop 1"), &frames).to_soft(32),
            frame: frames[0].clone(),
            rng: StdRng::seed_from_u64(3),
        }
    }

    fn push(&mut self, soft: &[i8]) -> Vec<Frame> {
        let mut cltus = Vec::new();
        self.receiver.push(soft, &mut cltus).unwrap();
        cltus
    }

    fn noise(&mut self) {
        let noise = noise_alone(self.rng.gen_range(1000..2000), self.rng.r#gen());
        self.push(&noise);
    }

    fn lose_channel(&mut self) {
        self.receiver.finish(&mut Vec::new()).unwrap();
    }

    /// Sends the CLTU in a random polarity, and then loses the channel.
    fn is_delivered(&mut self) -> bool {
        let sign = if self.rng.r#gen() { 1 } else { -1 };
        let soft: Vec<i8> = self.sent.iter().map(|x| sign * x).collect();
        let cltus = receive(&mut self.receiver, &soft).unwrap();
        cltus.iter().any(|cltu| cltu.data.starts_with(&self.frame))
    }
}

/// The trials of the whole sweep, or of its sample, for each link.
fn links(whole: usize, sample: usize) -> Vec<(&'static str, usize)> {
    match whole_sweep() {
        true => vec![(USUAL, whole), ("--randomizer 255 --mode ted", whole)],
        false => vec![(USUAL, sample)],
    }
}

#[test]
fn after_noise_and_a_loss_of_the_channel_a_cltu_is_always_delivered() {
    for (flags, trials) in links(10_000, 300) {
        let (mut link, mut in_decode) = (Acquisition::new(flags), 0);
        for trial in 0..trials {
            link.noise();
            if trial % 2 == 0 {
                // The worst noise: the beginning of a CLTU, cut off anywhere.
                let cut = link.sent[128..128 + trial / 2 % 200].to_vec();
                link.push(&cut);
            }
            in_decode += usize::from(link.receiver.driver().get("state") == 3);
            link.lose_channel();
            assert!(link.is_delivered(), "{flags}: trial {trial}");
        }
        assert!(in_decode > trials / 3);
    }
}

/// `docs/evidence/telecommand-performance.md` has the figures that the whole sweep prints.
#[test]
fn without_a_loss_of_the_channel_a_false_start_can_cost_a_cltu() {
    for (flags, trials) in links(20_000, 500) {
        let mut link = Acquisition::new(flags);
        let is_lost = |_: &usize| {
            link.noise();
            !link.is_delivered()
        };
        let lost = (0..trials).filter(is_lost).count();
        println!("{flags}: {lost} of {trials} CLTUs lost");
        // In TED mode idle is always rejected, so the acquisition sequence ends any false start.
        let expected = if flags.contains("ted") { 0.0..=0.0 } else { 0.005..=0.04 };
        assert!(expected.contains(&(lost as f64 / trials as f64)), "{flags}: {lost} of {trials}");
    }
}

/// Idle can pass for codeblocks without end, so the worst false start lasts the greatest length.
#[test]
fn no_false_start_deafens_the_receiver_beyond_the_greatest_length() {
    let (mut link, mut longest) = (Acquisition::new(USUAL), 0);
    let (start, idle) = (link.sent[128..144].to_vec(), [32, -32].repeat(32));
    for _ in 0..if whole_sweep() { 400 } else { 12 } {
        link.noise();
        let noise = noise_alone(link.rng.gen_range(0..64), link.rng.r#gen());
        link.push(&[&start[..], &noise, &idle].concat());
        let mut codeblocks = 1;
        while link.receiver.driver().get("state") == 3 {
            link.push(&idle);
            codeblocks += 1;
            assert!(codeblocks <= 586 + 2);
        }
        longest = longest.max(codeblocks);
        assert!(link.is_delivered());
    }
    assert!(longest >= 586);
}

#[test]
fn a_wrong_tap_in_the_encoder_fails_verification() {
    let spec = Spec::of("bch-encoder", "");
    let mut verilog = Verilog::of(&spec.design()).unwrap();
    let tap = verilog.text.find("] ^ ").expect("the encoder's matrix has a sum of two bits") + 2;
    verilog.text.replace_range(tap..=tap, "|");
    let plan = Plan { seed: 1, frames: 4, verilog: Some(verilog), icarus: false };
    let message = verify(&spec, &plan, &|_| ()).unwrap_err().to_string();
    assert!(message.contains("mismatch on verilator"), "{message}");
}

#[test]
fn a_cltu_whose_start_lies_near_a_codeword_is_not_taken_for_the_end_of_the_one_before() {
    // The decoder makes a codeword of the start sequence and the first half of each of these.
    let sent = [0, 0xC001_B800_001B_01AA, 0x5E79_972B_E9C3_648F, 0x9A98_0F59_054F_E293];
    let sent = sent.map(|data| u64::to_be_bytes(data).to_vec());
    let (link, soft) = (settings("--code ldpc128"), send("--code ldpc128", &sent).to_soft(32));
    let receivers: [Box<dyn Receiver>; 3] = [
        Box::new(TcReceiver::new(&link)),
        Box::new(TcReceiver::fixed_point(&link)),
        Box::new(CoreReceiver::new(&link, Engine::Verilator).unwrap()),
    ];
    for mut receiver in receivers {
        let cltus = receive(&mut *receiver, &soft).unwrap();
        assert_eq!(Vec::from_iter(cltus.into_iter().map(|cltu| cltu.data)), sent);
    }
}
