//! `tm-framer` and `tc-deframer`.

use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_gateware::catalogue::{self, Spec};
use spacefec_model::frame_layer::Unpacking;
use spacefec_model::frame_layer::tc::{self, Clcw, Command, Segment, Service};
use spacefec_model::options::Options;
use spacefec_sim::frame_layer::framer::space_packet;
use spacefec_sim::{Beat, Driver, Engine, Pace, Stalls, Step, Taken, regress, sample, whole_sweep};

fn driver(core: &str, flags: &str) -> Driver {
    Driver::new(Spec::of(core, flags).design(), Engine::RustHdl).unwrap()
}

fn units(out: &[Taken]) -> Vec<Vec<u8>> {
    let bytes = |beats: &[Taken]| beats.iter().map(|taken| taken.beat.data as u8).collect();
    out.split_inclusive(|taken| taken.beat.last).map(bytes).collect()
}

fn regress_all(core: &str, more: &[&str]) {
    let frames = if whole_sweep() { 200 } else { 24 };
    let entry = catalogue::find(core).unwrap();
    let others = entry.others.iter().chain(more);
    entry.small.iter().chain(sample(others, 2)).for_each(|flags| regress(core, flags, frames));
}

#[test]
fn the_framer_makes_the_models_frames() {
    let more = [
        "--frame-bytes 13 --max-packet-bytes 40 --channels 2 --idle-wait 1",
        "--frame-type aos --frame-bytes 17 --fecf --max-packet-bytes 7",
        "--frame-bytes 20 --virtual-channel 7 --idle-frames --ocf",
    ];
    regress_all("tm-framer", &more);
}

#[test]
fn the_deframer_delivers_and_reports_what_the_model_does() {
    let more = [
        "--deliver packets --window 2 --virtual-channel 63",
        "--segments --deliver data --reassemblies 3 --max-frame-bytes 16 --max-packet-bytes 32 \
         --channels 3",
        "--deliver frames --max-frame-bytes 32 --fecf",
    ];
    regress_all("tc-deframer", &more);
}

#[test]
fn a_part_filled_frame_leaves_after_the_wait_and_not_before() {
    let mut rng = StdRng::seed_from_u64(1);
    for (input, units) in [(0, 2), (3, 3)] {
        let mut driver = driver("tm-framer", "--frame-bytes 40 --idle-wait 2");
        driver.set("idle_wait", input);
        driver.feed(Beat::frame(&space_packet(10, &mut rng)), 100, &mut Vec::new()).unwrap();
        let first = std::iter::repeat_with(|| driver.step_within(5000).unwrap()).flatten().next();
        let waited = first.unwrap().cycle - driver.last_input();
        assert!((1024 * units..1024 * units * 9 / 8 + 30).contains(&waited), "{waited}");
    }
}

#[test]
fn busy_channels_take_turns_and_the_strobe_marks_every_second_frame_of_the_first() {
    let mut driver = driver("tm-framer", "--frame-bytes 20 --channels 3 --time-period 2");
    let (mut rng, mut out, mut strobes) = (StdRng::seed_from_u64(1), Vec::new(), Vec::new());
    driver.stall(Stalls::new(Pace::Full, Pace::Random(0)), 0);
    for channel in 0..3 {
        let packet = space_packet(4 * 14, &mut rng);
        let beats = Beat::frame(&packet).map(|beat| Beat { user: channel, ..beat });
        driver.feed(beats, 100, &mut out).unwrap();
    }
    driver.stall(Stalls::NONE, 0);
    for _ in 0..1000 {
        out.extend(driver.step().unwrap());
        // The port shows in one clock what the beat of the clock before has done.
        strobes.extend((driver.get("time_strobe") == 1).then(|| (out.len() - 1) / 20));
    }
    strobes.dedup();
    let channels = Vec::from_iter(units(&out).iter().map(|frame| frame[1] >> 1));
    assert_eq!((channels, strobes), ([0, 1, 2].repeat(4), vec![0, 6]));
}

/// The events that need a consumer that stalls: E2, E10, and the others within Wait and Lockout.
#[test]
fn a_full_buffer_makes_the_farm_wait_and_leaves_room_for_an_expedited_frame() {
    let flags = "--fecf --max-frame-bytes 64 --spacecraft-id 0 --virtual-channel 0";
    let settings = tc::Settings::new(&Options::from_flags(flags)).unwrap();
    let (packer, mut model) = (tc::Packer::new(&settings), tc::Unpacker::new(&settings));
    let frame = |service, number: u8, data: Vec<u8>| {
        packer.frame(service, number, &Segment { header: None, data })
    };
    let sequenced = |number: u8| frame(Service::Sequenced, number, vec![number; 57]);
    let (mut driver, mut out, mut sent) = (driver("tc-deframer", flags), Vec::new(), Vec::new());
    // Each frame, whether the consumer stalls, whether there is room, and the flags that must follow.
    let script = [
        (sequenced(0), true, true, (false, false)),
        (sequenced(1), true, false, (true, false)),
        (sequenced(2), true, false, (true, false)),
        (frame(Service::Expedited, 0, vec![0xBD; 57]), true, false, (true, false)),
        (frame(Service::Control, 0, Command::Unlock.bytes()), true, false, (false, false)),
        (sequenced(1), true, false, (true, false)),
        (sequenced(100), true, false, (true, true)),
        (sequenced(1), false, true, (false, true)),
        (frame(Service::Control, 0, Command::Unlock.bytes()), false, true, (false, false)),
        (sequenced(1), false, true, (false, false)),
    ];
    for (frame, stalls, is_free, flags) in script {
        driver.stall(Stalls::new(Pace::Full, Pace::Random(if stalls { 0 } else { 100 })), 0);
        let steps = Beat::frame(&frame).map(Step::Beat).chain([Step::Wait(150)]);
        driver.feed([Step::Wait(150)].into_iter().chain(steps), 100, &mut out).unwrap();
        model.set_buffer_free(is_free);
        sent.extend(model.cltu(&frame).remove(0).units.into_iter().map(|unit| unit.data));
        let clcw = Clcw::parse(driver.get("clcw") as u32).unwrap();
        assert_eq!((clcw, (clcw.wait, clcw.lockout)), (model.clcw(), flags));
    }
    assert_eq!(units(&out), [[0; 57], [0xBD; 57], [1; 57]]);
    assert_eq!(units(&out), sent);
}

#[test]
fn an_expedited_frame_without_room_is_lost_whole_and_not_counted_in_the_clcw() {
    let flags = "--max-frame-bytes 64";
    let packer = tc::Packer::new(&tc::Settings::new(&Options::from_flags(flags)).unwrap());
    let (mut driver, mut out) = (driver("tc-deframer", flags), Vec::new());
    driver.stall(Stalls::new(Pace::Full, Pace::Random(0)), 0);
    for byte in 0..4 {
        let frame = packer.expedited(0, &[byte; 59]).unwrap().remove(0);
        driver.feed(Beat::frame(&frame), 100, &mut out).unwrap();
    }
    driver.feed([Step::Wait(20)], 100, &mut out).unwrap();
    driver.stall(Stalls::NONE, 0);
    driver.drain(100, &mut out).unwrap();
    assert_eq!(units(&out), [[0; 59], [1; 59]]);
    let farm_b = Clcw::parse(driver.get("clcw") as u32).unwrap().farm_b;
    assert_eq!((farm_b, driver.get("discarded_frames")), (2, 2));
}
