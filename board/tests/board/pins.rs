//! The files in `constraints/`.

use rust_hdl_bsp_alchitry_cu::pins;
use rust_hdl_core::prelude::*;
use rust_hdl_fpga_support::toolchains::icestorm::generate_pcf;
use spacefec_board::{BOARDS, Board, Wiring, pads};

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

fn board(name: &str) -> &'static Board {
    BOARDS.iter().find(|board| board.name == name).unwrap()
}

/// The sites of the pins whose names start so.
fn sites(name: &str, start: &str) -> Vec<&'static str> {
    let pins = pads::placed(board(name).constraints).into_iter();
    pins.filter(|(pin, _)| pin.starts_with(start)).map(|(_, site)| site).collect()
}

#[test]
fn the_alchitry_cu_v1_has_the_pins_and_the_clock_of_its_package() {
    let [symbol_clock, symbol_data] = ["A2", "A3"].map(|header| {
        let mut signal = Signal::default();
        signal.add_location(0, pins::map_alchitry_pin_to_cu_pad(header));
        signal
    });
    let package = CuPins { aclk: pins::clock(), leds: pins::leds(), symbol_clock, symbol_data };
    let (package, cu) = (generate_pcf(&package), board("alchitry-cu-v1"));
    assert_eq!((package.lines().count(), cu.clock_hz), (11, pins::CLOCK_SPEED_100MHZ));
    for pin in pads::placed(&package) {
        assert!(pads::placed(cu.constraints).contains(&pin), "the file lacks {pin:?}");
    }
}

#[test]
fn the_default_board_drives_only_pins_that_are_leds_on_both_versions() {
    let [v1, v2] = ["alchitry-cu-v1", "alchitry-cu-v2"].map(|name| sites(name, "leds"));
    assert_eq!(v2.join(" "), "J11 K11 G12 H12 K14 J12 L14 K12");
    assert_eq!(sites("alchitry-cu-v2", "symbol"), ["C1", "H3"]);
    let both = Vec::from_iter(v1.into_iter().filter(|site| v2.contains(site)));
    assert_eq!(sites(BOARDS[0].name, "leds"), both);
    assert_eq!(sites("alchitry-cu", "symbol"), sites("alchitry-cu-v1", "symbol"));
}

#[test]
fn every_ulx3s_holds_gpio0_of_its_esp32_high() {
    assert_eq!(sites("ulx3s-85f", "pulled_up"), ["L2", "F1"]);
    let receiver = assemble("tc-rx", "", fastest());
    for (name, site) in [("ulx3s-85f-v3.0", "L2"), ("ulx3s-85f-v3.1", "F1")] {
        assert_eq!(sites(name, "wifi_gpio0"), [site]);
        let verilog = pads::verilog(&receiver, board(name).constraints);
        assert!(verilog.contains(r"assign \wifi_gpio0 = 1'b1;"));
    }
}

#[test]
fn every_board_places_each_pin_of_a_transmitter_once_and_states_its_clock() {
    let transmitter = assemble("tc-tx", "", fastest());
    for board in BOARDS {
        let verilog = pads::verilog(&transmitter, board.constraints);
        let header = verilog.rsplit("\nmodule ").next().unwrap().split(");").next().unwrap();
        let ports =
            header.split(" wire ").skip(1).map(|port| port.split([',', ' ', '\n']).next().unwrap());
        let mut ports = Vec::from_iter(ports.map(|port| port.trim_start_matches('\\')));
        let (mut placed, mut sites): (Vec<_>, Vec<_>) =
            pads::placed(board.constraints).into_iter().unzip();
        [&mut ports, &mut placed, &mut sites].into_iter().for_each(|names| names.sort());
        assert_eq!(ports, placed, "{}", board.name);
        assert!(sites.windows(2).all(|two| two[0] != two[1]), "{}", board.name);
        let mhz = board.clock_hz / 1_000_000;
        let clocks = [format!("set_frequency aclk {mhz}\n"), format!("PORT \"aclk\" {mhz} MHZ")];
        assert!(clocks.iter().any(|line| board.constraints.contains(line)), "{}", board.name);
    }
}

#[test]
fn a_baud_rate_must_cross_the_usb_bridge_and_so_must_each_that_is_advised() {
    for (name, refused, taken) in [
        ("alchitry-cu", [25_000_000, 12_500_000, 12_000_000, 10_000_000, 0], 4_000_000),
        ("ulx3s-85f", [6_250_000, 3_125_000, 3_000_000, 2_500_000, 300], 1_000_000),
    ] {
        let check = |baud| Wiring { baud, ..Wiring::new(board(name)) }.check_bridge();
        assert_eq!(check(taken), Ok(()));
        for baud in refused {
            let message = check(baud).unwrap_err().0.replace(" or ", ", ");
            for advised in message.split_once("such as ").unwrap().1.split(", ") {
                assert_eq!(check(advised.parse().unwrap()), Ok(()), "{message}");
            }
        }
    }
}
