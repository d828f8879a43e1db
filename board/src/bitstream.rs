//! What is done with a finished bitstream: it is flashed, or turned back into a netlist.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use spacefec_flow::netlist::cell_models;
use spacefec_flow::tools::{Tool, scratch_error};
use spacefec_hdl::port::Port;
use spacefec_hdl::verilog::declaration;
use spacefec_model::stream::Error;
use spacefec_sim::Verilog;

use crate::boards::{ICE40, ICESTORM};
use crate::{Assembly, BOARDS, Board, pads};

/// Twice the bitstream of the largest ECP5.
pub const MOST_BYTES: u64 = 4 << 20;
/// The comments before a preamble are shorter than this.
const MOST_HEAD_BYTES: usize = 1024;
/// The last commands of an iCE40 bitstream: wake up, and a byte of padding.
const ICE40_ENDING: [u8; 3] = [0x01, 0x06, 0x00];
/// The last command of an ECP5 bitstream, before its padding of ones: programming is done.
const ECP5_ENDING: [u8; 4] = [0x5E, 0x00, 0x00, 0x00];

const MODULE: &str = "spacefec_unpacked";
const ICEUNPACK: Tool = Tool::new(&["iceunpack"], ICESTORM);
const ICEBOX_VLOG: Tool = Tool::new(&["icebox_vlog"], ICESTORM);

/// The first board whose FPGA takes a bitstream like this one, if it is whole.
pub fn board_of(bitstream: &[u8]) -> Result<&'static Board, Error> {
    let head = &bitstream[..bitstream.len().min(MOST_HEAD_BYTES)];
    let fits = |board: &&Board| head.windows(4).any(|word| word == board.family.preamble);
    let refused = |cause: &str| Error::Input(format!("{cause}; give what `board build` wrote"));
    let board = BOARDS.iter().find(fits);
    let board = board.ok_or_else(|| refused("it is no iCE40 or ECP5 bitstream"))?;
    let padding = bitstream.iter().rev().take_while(|&&byte| byte == 0xFF).count();
    let body = &bitstream[..bitstream.len() - padding];
    let ending: &[u8] = if is_ice40(board) { &ICE40_ENDING } else { &ECP5_ENDING };
    if body.ends_with(ending) { Ok(board) } else { Err(refused("the bitstream is cut off")) }
}

fn is_ice40(board: &Board) -> bool {
    board.family.preamble == ICE40.preamble
}

/// Writes a bitstream into the board's flash with its usual programmer.
pub fn flash(board: &Board, bitstream: &Path) -> Result<(), Error> {
    // No absolute path reads as a flag.
    let path = std::path::absolute(bitstream).map_err(|error| Error::Input(error.to_string()))?;
    let (programmer, flags) = board.programmer;
    let args: Vec<&OsStr> = flags.iter().map(OsStr::new).chain([path.as_os_str()]).collect();
    programmer.run(Path::new("."), &args).map(drop)
}

/// The netlist that an iCE40 bitstream configures, LUT by LUT, with the ports of a shell.
///
/// Only the bitstream and the names of the pins go in. Block RAMs get Yosys's model.
pub fn unpack(assembly: &Assembly, bitstream: &[u8], constraints: &str) -> Result<Verilog, Error> {
    let board = assembly.wiring.board;
    if !is_ice40(board) {
        let name = board.name;
        return Err(Error::Input(format!(
            "no open tool turns a bitstream of {name} into a netlist; simulate without it"
        )));
    }
    let scratch = tempfile::tempdir().map_err(scratch_error)?;
    let folder = scratch.path();
    // icebox_vlog knows nothing of a line but `set_io NAME PIN`.
    let line = |(name, site)| format!("set_io {} {site}\n", pad(name));
    let pins: String = pads::placed(constraints).into_iter().map(line).collect();
    fs::write(folder.join("board.pcf"), pins).map_err(scratch_error)?;
    fs::write(folder.join("board.bin"), bitstream).map_err(scratch_error)?;
    ICEUNPACK.run(folder, &["board.bin", "board.asc"])?;

    let package = board.device.rsplit(' ').next().unwrap_or_default();
    let chip = ICEBOX_VLOG.run(folder, &["-s", "-d", package, "-p", "board.pcf", "board.asc"])?;
    let mut text = with_ports(&chip, &assembly.design.ports)
        .ok_or_else(|| Error::Engine("icebox_vlog wrote no module".to_owned()))?;
    if text.contains("SB_RAM40_4K") {
        text += "\n";
        text += &cell_models(folder)?;
    }
    Ok(Verilog { text, module: MODULE.to_owned(), waveform: None })
}

/// The net of a pin in the netlist.
fn pad(pin: &str) -> String {
    format!("pad_{}", pin.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"))
}

/// icebox_vlog declares each port twice, which Verilator refuses. This keeps them as inner nets,
/// and joins them to the ports of a shell. An output without a pin is 0.
fn with_ports(chip: &str, ports: &[Port]) -> Option<String> {
    let body = chip.split_once("module chip (")?.1.split_once(");")?.1.rsplit_once("endmodule")?.0;
    let is_used = |pad: &str| body.split([' ', ';', '\n']).any(|word| word == pad);
    let clocking = [("aclk", true, 1), ("aresetn", true, 1)];
    let others = ports.iter().map(|port| (port.name.as_str(), port.is_input, port.bits));
    let (mut header, mut joins) = (Vec::new(), String::new());
    for (name, is_input, bits) in clocking.into_iter().chain(others) {
        header.push(declaration(if is_input { "input" } else { "output" }, bits, name));
        for bit in 0..bits {
            let pin = if bits == 1 { name.to_owned() } else { format!("{name}[{bit}]") };
            let (to, from) = match (is_input, pad(&pin)) {
                (true, pad) => (pad, pin),
                (false, pad) if is_used(&pad) => (pin, pad),
                (false, _) => (pin, "1'b0".to_owned()),
            };
            joins += &format!("assign {to} = {from};\n");
        }
    }
    Some(format!("module {MODULE} ({});{body}{joins}endmodule\n", header.join(", ")))
}
