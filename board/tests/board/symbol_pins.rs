//! The symbol clock and data on the header.

use std::sync::{Arc, Mutex};

use spacefec_board::gateware::pin;
use spacefec_board::host::Simulated;
use spacefec_board::{Assembly, Wiring};

use crate::{assemble, fastest, frames, send, wait};

type Trace = Arc<Mutex<Vec<[u128; pin::COUNT]>>>;

fn watch(board: &mut Simulated) -> Trace {
    let trace = Trace::default();
    let shared = trace.clone();
    board.probe = Some(Box::new(move |pins| shared.lock().unwrap().push(pins.try_into().unwrap())));
    trace
}

/// The clock and the data of each rising edge after power-up. The data may change only while the
/// symbol clock is low, and not as it rises.
fn edges(trace: &Trace) -> Vec<(usize, bool)> {
    let (trace, mut edges) = (trace.lock().unwrap(), Vec::new());
    for (cycle, pair) in trace.windows(2).enumerate().skip(16) {
        if pair[1][pin::SYMBOL_CLOCK] == 1 {
            assert_eq!(pair[0][pin::SYMBOL_DATA], pair[1][pin::SYMBOL_DATA], "cycle {cycle}");
            let rises = pair[0][pin::SYMBOL_CLOCK] == 0;
            edges.extend(rises.then_some((cycle, pair[1][pin::SYMBOL_DATA] == 1)));
        }
    }
    edges
}

fn transmitter(symbol_rate: u64) -> Assembly {
    let assembly = assemble("tc-tx", "--width 16", fastest());
    Assembly { wiring: Wiring { symbol_rate, ..assembly.wiring }, ..assembly }
}

#[test]
fn the_pins_carry_every_symbol_without_a_gap_at_the_rate_that_the_host_sets() {
    let mut board = Simulated::verilator(&transmitter(0)).unwrap();
    // More than the buffer holds, so the host has to go back. Then the pins are turned off.
    for (rate, sent) in [(3_141_593, frames(40, 1)), (0, frames(1, 2))] {
        let trace = watch(&mut board);
        let (symbols, traffic) = send(&mut board, &transmitter(rate), &sent).unwrap();
        let edges = edges(&trace);
        assert_eq!(trace.lock().unwrap().last().unwrap()[pin::HEADER_ON], u128::from(rate > 0));
        if rate == 0 {
            assert_eq!(edges, []);
            continue;
        }
        assert!(traffic.returns > 0);
        assert!(edges.iter().map(|edge| edge.1).eq(symbols.iter()));
        // The start sequence leaves before the rest of the first packet has been encoded.
        let (steady, period) = (&edges[16..], 1e8 / rate as f64);
        for (index, &(cycle, _)) in steady.iter().enumerate() {
            let due = steady[0].0 as f64 + index as f64 * period;
            assert!((cycle as f64 - due).abs() < 1.01, "symbol {index} comes in cycle {cycle}");
        }
    }
}

#[test]
fn at_the_highest_rate_the_clock_pauses_for_the_line_and_no_symbol_is_lost() {
    let assembly = transmitter(25_000_000);
    let mut board = Simulated::verilator(&transmitter(0)).unwrap();
    let trace = watch(&mut board);
    let (symbols, _) = send(&mut board, &assembly, &frames(4, 3)).unwrap();
    let edges = edges(&trace);
    assert!(edges.iter().map(|edge| edge.1).eq(symbols.iter()));
    let spaces = Vec::from_iter(edges.windows(2).map(|pair| pair[1].0 - pair[0].0));
    assert!(spaces.iter().all(|space| space % 4 == 0) && spaces.iter().any(|&space| space > 4));
    assert!(spaces.windows(48).any(|run| run == [4; 48]), "it keeps the rate from beat to beat");
}

#[test]
fn a_transmitter_with_idle_frames_sends_from_power_up_without_a_host() {
    let wiring = Wiring { symbol_rate: 25_000_000, ..fastest() };
    let flags = "--frame-bytes 16 --idle-frames --width 1";
    let mut board = Simulated::verilator(&assemble("tm-tx", flags, wiring)).unwrap();
    let trace = watch(&mut board);
    wait(&mut board, 4000);
    let edges = edges(&trace);
    assert!(edges.len() > 640 && edges.windows(2).all(|pair| pair[1].0 - pair[0].0 == 4));
    for cadu in edges.chunks_exact(160) {
        let marker = cadu[..32].iter().fold(0, |word, edge| word << 1 | u32::from(edge.1));
        assert_eq!(marker, 0x1ACF_FC1D);
    }
}

#[test]
fn rust_hdl_and_the_verilog_agree_on_every_pin_in_every_clock() {
    let boards = [Simulated::rust_hdl(transmitter(0)), Simulated::verilator(&transmitter(0))];
    let [a, b] = boards.map(|board| {
        let mut board = board.unwrap();
        // Until the reset has acted, the Verilog's registers are random.
        wait(&mut board, 32);
        let trace = watch(&mut board);
        send(&mut board, &transmitter(9_000_000), &frames(2, 4)).unwrap();
        trace.lock().unwrap().clone()
    });
    assert!(a.len() > 10_000);
    assert_eq!(a.iter().zip(&b).position(|(a, b)| a != b), None);
}
