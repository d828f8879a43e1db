//! `transponder`: its regression, and a closed loop with a ground station.

use std::collections::VecDeque;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::bus::{Bus, map};
use spacefec_gateware::catalogue::{self, AnyCore, Spec};
use spacefec_gateware::transponder::TransponderSpec;
use spacefec_model::frame_layer::tc::{self, Clcw, Segment, Service};
use spacefec_model::frame_layer::tm;
use spacefec_model::links::tc::TcTransmitter;
use spacefec_model::stream::transmit;
use spacefec_sim::frame_layer::FrameAudit;
use spacefec_sim::frame_layer::framer::space_packet;
use spacefec_sim::links::tm::transmitter::any_mode;
use spacefec_sim::transponder::Downlink;
use spacefec_sim::{Beat, Driver, Engine, Step, bus, regress, whole_sweep};

const COMMANDS: usize = 10_000;
const CHANGES: u64 = 1_000;
const FLAGS: &str = "--spacecraft-id 42 --fecf --window 32 --time-period 1 --idle-wait 4";

#[test]
fn the_transponder_agrees_with_the_model() {
    let examples = catalogue::find("transponder").unwrap().examples();
    let (count, frames) = if whole_sweep() { (usize::MAX, 12) } else { (1, 2) };
    examples.take(count).for_each(|flags| regress("transponder", flags, frames));
}

/// A sender that goes back to the first frame that the CLCW has not acknowledged, as FOP-1 does.
struct Ground {
    spec: TransponderSpec,
    commands: Vec<Vec<u8>>,
    acknowledged: usize,
    next: usize,
    must_wait: bool,
    /// The reports in a row that have acknowledged nothing, although all had been sent.
    stale: usize,
    /// Each clock's symbol on the two inputs, and which of them hear it.
    symbols: VecDeque<(u64, u64)>,
    cltus: usize,
    lost: usize,
    waits: usize,
}

impl Ground {
    fn report(&mut self, clcw: Clcw) {
        assert!(!clcw.lockout);
        let news = usize::from(clcw.expected.wrapping_sub(self.acknowledged as u8));
        self.acknowledged += news;
        self.next = self.next.max(self.acknowledged);
        self.waits += usize::from(clcw.wait && !self.must_wait);
        self.must_wait = clcw.wait;
        self.stale = if news > 0 || !self.symbols.is_empty() { 0 } else { self.stale + 1 };
        if self.stale > 2 || clcw.retransmit && (news > 0 || self.stale > 1) {
            (self.next, self.stale) = (self.acknowledged, 0);
        }
    }

    fn symbol(&mut self, rng: &mut StdRng) -> (u64, u64) {
        let window = (self.acknowledged + self.spec.deframer.frames.window / 2).min(COMMANDS);
        if self.symbols.is_empty() && self.next < window && !self.must_wait {
            let segment = Segment { header: None, data: self.commands[self.next].clone() };
            let packer = tc::Packer::new(&self.spec.deframer.frames);
            let frame = packer.frame(Service::Sequenced, self.next as u8, &segment);
            let cltu = transmit(&mut TcTransmitter::new(&self.spec.uplink), &[frame]).unwrap();
            let mut soft = [cltu.to_soft(32), [32, -32].repeat(24)].concat();
            // A lost CLTU is unheard, or has a burst of errors.
            let (is_lost, mut inputs) = (rng.gen_ratio(1, 10), rng.gen_range(1..4));
            match rng.gen_range(0..cltu.len() - 80) {
                at if is_lost && at % 2 == 0 => soft[at..at + 12].iter_mut().for_each(|s| *s = -*s),
                _ if is_lost => inputs = 0,
                _ => {}
            }
            self.symbols.extend(soft.iter().map(|&s| (0x101 * u64::from(s as u8), inputs)));
            (self.next, self.cltus) = (self.next + 1, self.cltus + 1);
            self.lost += usize::from(is_lost);
        }
        self.symbols.pop_front().unwrap_or_default()
    }
}

/// Plays a clock of a processor's steps, beside the driver's own.
fn play(steps: &mut VecDeque<Step>, driver: &mut Driver) {
    while let Some(step) = steps.front_mut() {
        match step {
            Step::Wait(clocks @ 1..) => return *clocks -= 1,
            Step::Set(port, value) => driver.set(port, *value),
            _ => {}
        }
        steps.pop_front();
    }
}

#[test]
fn commands_arrive_once_and_in_order_while_the_downlink_changes_its_mode() {
    let whole = Spec::of("transponder", FLAGS);
    let (AnyCore::Transponder(spec), Some(map)) = (&whole.core, whole.registers()) else {
        panic!()
    };
    let write = |name, word| bus::access(Bus::Apb, map.address(name).unwrap(), Some(word));
    let mut driver = Driver::new(whole.design(), Engine::Verilator).unwrap();
    let [data, keep, ready, strobe] =
        ["s_axis_tc_tdata", "s_axis_tc_tkeep", "m_axis_tc_tready", "time_strobe"]
            .map(|p| driver.port(p));
    driver.set("s_axis_tc_tvalid", 1);
    let mut rng = StdRng::seed_from_u64(1);
    let mut ground = Ground {
        spec: spec.clone(),
        commands: (0..COMMANDS).map(|_| space_packet(rng.gen_range(7..30), &mut rng)).collect(),
        acknowledged: 0,
        next: 0,
        must_wait: false,
        stale: 0,
        symbols: VecDeque::new(),
        cltus: 0,
        lost: 0,
        waits: 0,
    };
    let (mut downlink, mut audit) =
        (Downlink::new(&spec.modes.first), FrameAudit::new(&spec.framer));
    let frames = tm::Settings::new(&spec.framer.layout.options()).unwrap();
    let mut unpacker = tm::Unpacker::new(&frames).of_any_length();
    let (mut sent, mut arrived) = ([vec![], vec![]], Vec::new());
    let (mut processor, mut asked) = (VecDeque::new(), spec.modes.first.clone());
    let (mut cadu, mut last_symbol, mut strobed) = (Vec::new(), None, 0);
    let total: usize = ground.commands.iter().map(Vec::len).sum();

    while driver.commands().len() < total || downlink.changes < CHANGES || !audit.is_done() {
        let is_over = ground.acknowledged == COMMANDS && downlink.changes >= CHANGES;
        if driver.pending() == 0 && !is_over && rng.gen_ratio(3, 4) {
            let (channel, longest) =
                (rng.gen_range(0..2), [30, 30, 200, 2048][rng.gen_range(0..4)]);
            let packet = space_packet(rng.gen_range(7..=longest), &mut rng);
            driver.offer(Beat::frame(&packet).map(|beat| Beat { user: channel as u64, ..beat }));
            audit.expect(channel, &packet);
            sent[channel].push(packet);
        }
        if *downlink.link() == asked && !is_over && rng.gen_ratio(1, 4) {
            let word =
                any_mode(&spec.modes, if rng.gen_ratio(1, 40) { 1115 } else { 60 }, &mut rng);
            processor.extend([Step::Wait(rng.gen_range(0..500))]);
            processor.extend([write("key", map::KEY), write("mode", word)].concat());
            asked = spec.modes.link(word).unwrap_or(asked);
            downlink.announce(asked.clone());
        }
        while cadu.last().is_none_or(|beat: &Beat| !beat.last) {
            let (symbols, inputs) = ground.symbol(&mut rng);
            // The consumer is slow, and now and then takes nothing for long enough to fill the buffer.
            let takes = driver.cycle() % 1_000_000 > 200_000 && driver.cycle().is_multiple_of(3);
            for (port, value) in [(data, symbols), (keep, inputs), (ready, takes.into())] {
                driver.write(port, value);
            }
            play(&mut processor, &mut driver);
            let taken = driver.step_within(100).unwrap();
            strobed += driver.read(strobe);
            if let Some(taken) = taken {
                assert!(last_symbol.is_none_or(|last| taken.cycle == last + 2), "a gap: {taken:?}");
                last_symbol = Some(taken.cycle);
                cadu.push(taken.beat);
            }
        }
        let frame =
            downlink.read(&Vec::from_iter(cadu.drain(..).map(|beat| beat.data == 1))).unwrap();
        ground.report(Clcw::parse(audit.check(&frame).unwrap()).unwrap());
        let header = unpacker.push(&frame, &mut arrived).unwrap().header;
        // The strobe lasts for the marker of each frame of the first channel: 32 to 64 symbols.
        let marker = if header.channel == 0 { 64..=128 } else { 0..=0 };
        assert!(marker.contains(&std::mem::take(&mut strobed)));
        assert!(driver.cycle() < 100_000_000, "the loop has stopped");
    }

    let commands = ground.commands.iter().flat_map(|command| Beat::frame(command));
    assert!(commands.eq(driver.commands().iter().copied()));
    for (channel, sent) in sent.iter().enumerate() {
        let arrived = arrived.iter().filter(|unit| unit.channel == channel);
        assert!(arrived.map(|unit| &unit.data).eq(sent));
    }
    let counts =
        ["underruns", "overruns", "dropped_packets", "accepted_frames"].map(|p| driver.get(p));
    assert_eq!(counts, [0, 0, 0, COMMANDS as u64]);
    let Ground { cltus, lost, waits, .. } = ground;
    println!(
        "{cltus} CLTUs, {lost} lost, {waits} waits; {} changes, {} packets; {} clocks",
        downlink.changes,
        arrived.len(),
        driver.cycle()
    );
    assert!(lost * 11 > cltus && waits > 3 && arrived.len() > 500);
}
