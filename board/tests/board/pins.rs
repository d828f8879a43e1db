//! The files in `constraints/`.

use rust_hdl_bsp_alchitry_cu::pins;
use rust_hdl_core::prelude::*;
use rust_hdl_fpga_support::toolchains::icestorm::generate_pcf;
use spacefec_board::BOARDS;

use crate::{assemble, fastest};

#[derive(LogicBlock)]
struct CuPins {
    aclk: Signal<In, Clock>,
    leds: Signal<Out, Bits<8>>,
    symbol_clock: Signal<Out, bool>,
    symbol_data: Signal<Out, bool>,
}

impl Logic for CuPins {
    fn update(&mut self) {}
}

#[test]
fn the_alchitry_cu_has_the_pins_and_the_clock_of_its_package() {
    let [symbol_clock, symbol_data] = ["A2", "A3"].map(|header| {
        let mut signal = Signal::default();
        signal.add_location(0, pins::map_alchitry_pin_to_cu_pad(header));
        signal
    });
    let package = CuPins { aclk: pins::clock(), leds: pins::leds(), symbol_clock, symbol_data };
    let (package, cu) = (generate_pcf(&package), &BOARDS[0]);
    assert_eq!((package.lines().count(), cu.clock_hz), (11, pins::CLOCK_SPEED_100MHZ));
    for line in package.lines() {
        assert!(cu.constraints.lines().any(|own| own == line), "the file lacks {line}");
    }
}

#[test]
fn every_board_places_each_pin_once_and_states_its_clock() {
    let mut names = vec!["aclk".to_owned(), "aresetn".to_owned()];
    for port in assemble("tc-tx", "", fastest()).design.ports {
        match port.bits {
            1 => names.push(port.name),
            bits => names.extend((0..bits).map(|bit| format!("{}[{bit}]", port.name))),
        }
    }
    names.sort();
    for board in BOARDS {
        let text = board.constraints.replace(['"', ';'], "");
        let (mut placed, mut sites, mut clocks) = (Vec::new(), Vec::new(), Vec::new());
        for line in text.lines() {
            match Vec::from_iter(line.split_whitespace())[..] {
                ["set_io", .., name, site] | ["LOCATE", "COMP", name, "SITE", site] => {
                    assert!(!sites.contains(&site), "{}: {site} is used twice", board.name);
                    placed.push(name);
                    sites.push(site);
                }
                ["set_frequency", "aclk", mhz] | ["FREQUENCY", "PORT", "aclk", mhz, "MHZ"] => {
                    clocks.push(mhz.parse::<u64>().unwrap() * 1_000_000);
                }
                _ => {}
            }
        }
        placed.sort();
        assert_eq!(
            (placed, clocks),
            (names.iter().map(String::as_str).collect(), vec![board.clock_hz])
        );
    }
}
