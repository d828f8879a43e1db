//! The whole design of a board in a simulator, reached only through its pins.

mod line;
mod pins;
mod self_tests;
mod symbol_pins;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_board::check::Sending;
use spacefec_board::host::{Port, Session, Simulated, Traffic};
use spacefec_board::{Assembly, BOARDS, Subject, Wiring};
use spacefec_model::links::tc::{Settings, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, transmit};
use spacefec_model::symbols::Symbols;

fn fastest() -> Wiring {
    Wiring { baud: Wiring::top_baud(&BOARDS[0]), ..Wiring::new(&BOARDS[0]) }
}

fn assemble(name: &str, flags: &str, wiring: Wiring) -> Assembly {
    Assembly::new(Subject::find(name).unwrap(), &Options::from_flags(flags), wiring).unwrap()
}

/// Lets the board run without a host.
fn wait(board: &mut Simulated, clocks: usize) {
    for _ in 0..clocks {
        board.clock();
    }
}

fn frames(count: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut rng = StdRng::seed_from_u64(seed);
    (0..count).map(|_| (0..rng.gen_range(1..120)).map(|_| rng.r#gen()).collect()).collect()
}

fn model(settings: &Options) -> TcTransmitter {
    TcTransmitter::new(&Settings::new(settings).unwrap())
}

/// Sends frames through `tc-tx`, and gives its symbols once they have proved to be the model's.
fn send(
    port: &mut dyn Port,
    assembly: &Assembly,
    frames: &[Vec<u8>],
) -> Result<(Symbols, Traffic), Error> {
    let session = Session::open(port, assembly, true)?;
    let mut board = Sending::new(session, assembly, Box::new(model(&assembly.settings)));
    let symbols = transmit(&mut board, frames)?;
    assert_eq!(symbols, transmit(&mut model(&assembly.settings), frames).unwrap());
    Ok((symbols, board.session.traffic()))
}

#[track_caller]
fn fails_with<T>(result: Result<T, Error>, words: &str) {
    let error = result.err().expect("it must fail").to_string();
    assert!(error.contains(words), "no {words:?} in: {error}");
}
