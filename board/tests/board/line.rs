//! The serial link: flow control, faults on the line, and boards that are not as expected.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_board::check::{Receiving, Sending};
use spacefec_board::host::{Port, Session, Simulated};
use spacefec_board::{Assembly, Wiring};
use spacefec_model::links::tc::{Settings, TcReceiver};
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, Transmitter, receive, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Beat;

use crate::{assemble, fails_with, fastest, frames, model, send};

const DAMAGED_LED: u8 = 1 << 6;

/// Changes a byte that passes, given its place in its direction.
type Fault = Box<dyn FnMut(u64, u8) -> Vec<u8> + Send>;

/// A line to a simulated board with faults in both directions.
struct Faulty {
    board: Simulated,
    faults: [Fault; 2],
    counts: [u64; 2],
}

impl Faulty {
    fn new(assembly: &Assembly, to_board: Fault, to_host: Fault) -> Self {
        let board = Simulated::verilator(assembly).unwrap();
        Self { board, faults: [to_board, to_host], counts: [0; 2] }
    }

    fn pass(&mut self, direction: usize, bytes: &[u8]) -> Vec<u8> {
        let first = self.counts[direction];
        self.counts[direction] += bytes.len() as u64;
        (first..).zip(bytes).flat_map(|(at, &byte)| self.faults[direction](at, byte)).collect()
    }
}

impl Port for Faulty {
    fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let bytes = self.pass(0, bytes);
        self.board.send(&bytes)
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), Error> {
        let mut sent = Vec::new();
        self.board.receive(&mut sent)?;
        bytes.extend(self.pass(1, &sent));
        Ok(())
    }
}

fn sound() -> Fault {
    Box::new(|_, byte| vec![byte])
}

fn flipping(place: u64, bit: u64) -> Fault {
    Box::new(move |at, byte| vec![byte ^ u8::from(at == place) << bit])
}

/// A transmitter without a buffer, whose output is longer than its input: it must refuse packets.
fn unbuffered() -> Assembly {
    assemble("tc-tx", "--randomizer 255", Wiring { buffer: Some(0), ..fastest() })
}

#[test]
fn a_core_that_stalls_loses_nothing() {
    let assembly = unbuffered();
    let mut board = Simulated::verilator(&assembly).unwrap();
    let (_, traffic) = send(&mut board, &assembly, &frames(12, 1)).unwrap();
    assert!(traffic.returns > 10, "{traffic:?}");
    assert_eq!(board.leds() & DAMAGED_LED, 0);
}

#[test]
fn a_receiver_takes_its_input_at_the_full_rate_of_the_line() {
    let assembly = assemble("tc-rx", "", fastest());
    let soft = transmit(&mut model(&Options::default()), &frames(12, 2)).unwrap().to_soft(32);
    let mut board = Simulated::verilator(&assembly).unwrap();
    let mut run = |flags: &str| {
        let model = TcReceiver::new(&Settings::new(&Options::from_flags(flags)).unwrap());
        let session = Session::open(&mut board, &assembly, true).unwrap();
        let mut board = Receiving::new(session, &assembly, Box::new(model)).unwrap();
        receive(&mut board, &soft).map(|frames| (frames.len(), board.session.traffic()))
    };
    let (found, traffic) = run("").unwrap();
    assert_eq!((found, traffic.returns), (12, 0));
    assert_eq!(traffic.sent, 18 * (2 + soft.len().div_ceil(12) as u64));

    fails_with(run("--randomizer 255"), "frame 0, byte 0 is wrong");
    fails_with(run("--code ldpc128"), "it gives 12 whole good frames, and the model 0");
}

#[test]
fn any_wrong_bit_of_a_packet_is_noticed_and_made_good() {
    let (assembly, frame) = (unbuffered(), [vec![0xA5; 12]]);
    // The restart, the packet that opens the session, and the frame.
    for place in spacefec_sim::sample(0..3 * 18 * 8, 16) {
        let mut line = Faulty::new(&assembly, flipping(place / 8, place % 8), sound());
        let (_, traffic) = send(&mut line, &assembly, &frame).unwrap();
        assert!(traffic.sent > 3 * 18, "bit {place}: nothing was sent again");
    }
}

#[test]
fn flipped_lost_and_added_bytes_on_the_way_to_the_board_change_nothing() {
    let (assembly, mut rng) = (unbuffered(), StdRng::seed_from_u64(3));
    let noise = move |_, byte: u8| match rng.gen_range(0..600) {
        0 => vec![],
        1 => vec![byte, rng.r#gen()],
        2 => vec![rng.r#gen()],
        _ => vec![byte],
    };
    let mut line = Faulty::new(&assembly, Box::new(noise), sound());
    send(&mut line, &assembly, &frames(10, 4)).unwrap();
    assert_ne!(line.board.leds() & DAMAGED_LED, 0);
}

#[test]
fn damage_on_the_way_back_is_harmless_or_fails_the_run() {
    let (assembly, sent) = (unbuffered(), [vec![0x3C; 40]]);
    let (mut harmless, mut fatal) = (0, 0);
    for place in (40..400).step_by(7) {
        let mut line = Faulty::new(&assembly, sound(), flipping(place, place % 8));
        match send(&mut line, &assembly, &sent) {
            Ok(_) => harmless += 1,
            failed => {
                fails_with(failed, "output of the board was lost");
                fatal += 1;
            }
        }
    }
    assert!(harmless > 0 && fatal > 0, "{harmless} and {fatal}");
}

#[test]
fn a_line_that_is_dead_or_garbled_ends_the_run() {
    let assembly = unbuffered();
    let mut garbled = Faulty::new(&assembly, sound(), Box::new(|_, byte| vec![byte ^ 0x10]));
    fails_with(send(&mut garbled, &assembly, &frames(1, 5)), "no packet of this design");
    assert_eq!(garbled.counts[0], 0);

    let cut = |at, byte| if at < 40 { vec![byte] } else { vec![] };
    let mut dead = Faulty::new(&assembly, Box::new(cut), sound());
    fails_with(send(&mut dead, &assembly, &frames(1, 5)), "accepts no packet");
}

#[test]
fn a_board_with_other_settings_is_refused_and_left_alone() {
    let mut line = Faulty::new(&unbuffered(), sound(), sound());
    let other = assemble("tc-tx", "", fastest());
    fails_with(send(&mut line, &other, &frames(1, 6)), "another core or other settings");
    assert_eq!(line.counts[0], 0);
}

#[test]
fn symbols_that_are_not_the_models_fail_the_run() {
    let assembly = unbuffered();
    let mut port = Simulated::verilator(&assembly).unwrap();
    let session = Session::open(&mut port, &assembly, true).unwrap();
    let mut board = Sending::new(session, &assembly, Box::new(model(&Options::default())));
    // The start sequence is not randomized, and the randomizer starts with ones.
    fails_with(transmit(&mut board, &frames(2, 7)), "symbol 16 is wrong");
}

#[test]
fn a_session_starts_clean_after_one_that_was_abandoned_while_the_core_was_stalled() {
    let assembly = unbuffered();
    let mut port = Simulated::verilator(&assembly).unwrap();
    let slow = Assembly { wiring: Wiring { symbol_rate: 1, ..assembly.wiring }, ..unbuffered() };
    let (mut session, mut out) = (Session::open(&mut port, &slow, true).unwrap(), Vec::new());
    Beat::frame(&[7; 100]).for_each(|beat| session.send(beat, false, &mut out).unwrap());
    (0..100).for_each(|_| session.exchange(&mut out).unwrap());
    assert!(!session.is_delivered());
    send(&mut port, &assembly, &frames(2, 8)).unwrap();
}

/// Holds the button for a few clocks, some way into a run.
struct Pressing(Simulated, u64);

impl Port for Pressing {
    fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.0.send(bytes)
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), Error> {
        self.1 += 1;
        self.0.pressed = self.1 == 60;
        self.0.clock();
        self.0.pressed = false;
        self.0.receive(bytes)
    }
}

#[test]
fn the_reset_button_fails_a_run_and_the_next_one_works() {
    let assembly = unbuffered();
    let mut port = Pressing(Simulated::verilator(&assembly).unwrap(), 0);
    fails_with(send(&mut port, &assembly, &frames(10, 9)), "or the board was reset");
    send(&mut port, &assembly, &frames(2, 9)).unwrap();
}

#[test]
fn the_hosts_rate_may_be_off_by_three_percent() {
    let assembly = assemble("tc-tx", "", Wiring { baud: 4_000_000, ..fastest() });
    for skew in [0.97, 1.03] {
        let mut board = Simulated::verilator(&assembly).unwrap();
        board.bit_clocks *= skew;
        let (_, traffic) = send(&mut board, &assembly, &frames(3, 10)).unwrap();
        assert_eq!((traffic.returns, traffic.damaged), (0, 0));
    }
}

#[test]
fn an_illegal_frame_never_reaches_the_board() {
    let assembly = unbuffered();
    let mut line = Faulty::new(&assembly, sound(), sound());
    let session = Session::open(&mut line, &assembly, true).unwrap();
    let mut board = Sending::new(session, &assembly, Box::new(model(&assembly.settings)));
    assert!(matches!(board.push(&[0; 100_000], &mut Symbols::default()), Err(Error::Input(_))));
    assert_eq!(board.session.traffic().sent, 18);
}
