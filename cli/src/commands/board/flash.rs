//! `spacefec board flash build/spacefec_board_tc_rx.bin`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{ArgMatches, Command};
use spacefec_board::bitstream;

use super::{board_flag, read_bitstream};
use crate::commands::say;
use crate::{flags, progress};

pub fn describe() -> Command {
    Command::new("flash")
        .about("Write a bitstream into the board's flash, with iceprog or openFPGALoader")
        .after_help("Example: spacefec board flash build/spacefec_board_tc_rx.bin")
        .arg(flags::path("bitstream", "BITSTREAM", "What `board build` wrote").required(true))
        .arg(board_flag().help("The board [default: by the bitstream's FPGA family]"))
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let path: PathBuf = flags::value(matches, "bitstream");
    if path.exists() && !path.is_file() {
        bail!("{} is no plain file; name the bitstream that `board build` wrote", path.display());
    }
    let (_, board) = read_bitstream(&path, matches.get_one("board").copied())?;
    let spinner = progress::spinner("flashing");
    bitstream::flash(board, &path)?;
    drop(spinner);
    say(&format!("flashed {} into {}", path.display(), board.name));
    Ok(())
}
