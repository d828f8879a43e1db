//! Writes the beacon's Verilog, its pins and its test bench: `cargo run -- FOLDER`.

mod beacon;

use std::error::Error;
use std::fs;
use std::path::Path;

use beacon::{Beacon, FRAME_BYTES, link};
use rust_hdl::fpga::toolchains::icestorm::generate_pcf;
use rust_hdl::prelude::*;
use spacefec::{Encoder, Link};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("name the folder to write into")?;
    export(folder.as_ref())
}

fn export(folder: &Path) -> Result<(), Box<dyn Error>> {
    let beacon = Beacon::new()?;
    let expected: String = expected()?.iter().map(|&one| if one { "1\n" } else { "0\n" }).collect();
    fs::create_dir_all(folder)?;
    fs::write(folder.join("beacon.v"), generate_verilog(&beacon))?;
    fs::write(folder.join("beacon.pcf"), generate_pcf(&beacon))?;
    fs::write(folder.join("beacon_tb.v"), include_str!("beacon_tb.v"))?;
    Ok(fs::write(folder.join("beacon_tb.mem"), expected)?)
}

/// The symbols of the first two frames, from the golden model.
fn expected() -> Result<Vec<bool>, spacefec::Error> {
    let mut encoder = Encoder::new(Link::Tm, &link())?;
    let bytes = Vec::from_iter(0..2 * FRAME_BYTES as u8);
    let (first, second) = bytes.split_at(FRAME_BYTES);
    Ok([encoder.push(first)?, encoder.push(second)?].concat())
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn the_stock_simulator_sends_the_models_symbols() {
        let mut simulation = Simulation::new();
        simulation.add_clock(5, |beacon: &mut Box<Beacon>| beacon.clock.next = !beacon.clock.val());
        simulation.add_testbench(|mut sim: Sim<Beacon>| {
            let mut beacon = sim.init()?;
            for symbol in expected().unwrap() {
                beacon = sim.watch(|beacon| beacon.strobe.val(), beacon)?;
                sim_assert_eq!(sim, beacon.symbol.val(), symbol, beacon);
                beacon = sim.watch(|beacon| !beacon.strobe.val(), beacon)?;
            }
            sim.done(beacon)
        });
        simulation.run(Box::new(Beacon::new().unwrap()), 200_000).unwrap();
    }

    #[test]
    fn the_stock_export_passes_its_test_bench_in_icarus_and_a_wrong_symbol_fails() {
        let folder = tempfile::tempdir().unwrap();
        let run = |script: &str| {
            let output = Command::new("sh").args(["-c", script]).current_dir(&folder).output();
            let output = output.unwrap();
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
        };
        export(folder.path()).unwrap();
        let printed = run("iverilog -o tb beacon.v beacon_tb.v && vvp -n tb");
        assert!(printed.contains("PASS"), "{printed}");
        let printed = run("sed -i 100y/01/10/ beacon_tb.mem && vvp -n tb");
        assert!(printed.contains("FAIL: symbol 99"), "{printed}");
    }
}
