//! `spacefec board run tm-rx --rs 223 --conv 1/2 pass.soft -o pass.hex --port /dev/ttyUSB1`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, ArgGroup, ArgMatches, Command, value_parser};
use spacefec_board::check::{self, Tally};
use spacefec_board::host::{Port, Serial, Session, Simulated, Traffic};
use spacefec_board::{Assembly, Board, Role, Wiring, bitstream};

use super::{chosen_design, constraints, on_subject, rate_flag, read_bitstream, stream, turn};
use crate::commands::{counted, failed, say};
use crate::{flags, progress};

pub fn describe() -> Command {
    let about = "Stream a file through the board, and compare the result with the model";
    on_subject("run", about, |subject, command| {
        let port = flags::path("port", "DEVICE", "The board's serial port, such as /dev/ttyUSB1");
        let unpacked = flags::path("bitstream", "FILE", "Simulate the netlist in this bitstream");
        let command = command
            .arg(port.long("port"))
            .arg(flags::switch("simulate", "Run the whole design in Verilator instead"))
            .group(ArgGroup::new("where").args(["port", "simulate"]).required(true))
            .arg(unpacked.long("bitstream").conflicts_with("port"))
            .arg(rate_flag(
                "baud",
                "As for `board build` [1000000; simulating the design, a quarter of its clock]",
            ));
        if subject.role() != Role::TestsItself {
            let (command, files) = match subject.role() {
                Role::TurnsRound => turn::with_files(command),
                _ => stream::with_files(subject, command),
            };
            return (command, format!("{files} --simulate"));
        }
        let frames = Arg::new("frames").long("frames").value_name("N").default_value("300");
        let frames = frames.value_parser(value_parser!(u64).range(1..));
        (command.arg(frames.help("The frames to wait for")), "--simulate".to_owned())
    })
}

/// The board, or what stands in for it.
pub enum Line {
    Serial(Serial),
    Simulated(Box<Simulated>),
}

impl Line {
    pub fn open(assembly: &Assembly, matches: &ArgMatches) -> Result<Self> {
        let Wiring { board, baud, .. } = assembly.wiring;
        if let Some(port) = matches.get_one::<PathBuf>("port") {
            return Ok(Self::Serial(Serial::open(port, baud)?));
        }
        let _spinner = progress::spinner("compiling the design");
        let simulated = match matches.get_one::<PathBuf>("bitstream") {
            Some(path) => {
                let (bytes, _) = read_bitstream(path, Some(board))?;
                let netlist = bitstream::unpack(assembly, &bytes, &constraints(board, matches)?)?;
                Simulated::of_verilog(assembly, &netlist)?
            }
            None => Simulated::verilator(assembly)?,
        };
        Ok(Self::Simulated(Box::new(simulated)))
    }

    pub fn port(&mut self) -> &mut dyn Port {
        match self {
            Self::Serial(port) => port,
            Self::Simulated(port) => port.as_mut(),
        }
    }

    /// Says what a run found, and where and how it ran.
    pub fn summarize(&self, found: &str, Traffic { sent, received, returns, damaged }: Traffic) {
        if damaged > 0 {
            let damaged = counted(damaged, "status packet");
            say(&format!("warning: the line damaged {damaged}; no data was lost"));
        }
        let place = match self {
            Self::Serial(_) => "serial port".to_owned(),
            Self::Simulated(board) => {
                format!("simulated, {}", counted(board.cycles(), "clock cycle"))
            }
        };
        let returns = counted(returns, "time");
        say(&format!("{found} ({place}; {sent} bytes out, {received} in, went back {returns})"));
    }
}

fn default_baud(board: &Board, matches: &ArgMatches) -> u64 {
    let is_free = matches.get_flag("simulate") && !matches.contains_id("bitstream");
    if is_free { Wiring::top_baud(board) } else { Wiring::BAUD }
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (assembly, matches) = chosen_design(matches, default_baud)?;
    match assembly.subject.role() {
        Role::Sends => stream::send(&assembly, matches),
        Role::Receives => stream::receive(&assembly, matches),
        Role::TurnsRound => turn::run(&assembly, matches),
        Role::TestsItself => self_test(&assembly, matches),
    }
}

fn self_test(assembly: &Assembly, matches: &ArgMatches) -> Result<()> {
    let (mut line, wanted) = (Line::open(assembly, matches)?, flags::value(matches, "frames"));
    let mut session = Session::open(line.port(), assembly, true)?;
    let bar = progress::of_frames(wanted);
    let tally = check::self_test(&mut session, wanted, &|frames| bar.set_position(frames))?;
    drop(bar);
    let (Tally { frames, failed: wrong, corrected }, traffic) = (tally, session.traffic());
    let (passed, corrected) = (counted(frames - wrong, "frame"), counted(corrected, "error"));
    line.summarize(&format!("{passed} passed, with {corrected} corrected"), traffic);
    if frames - wrong < wanted {
        let lost = wanted - frames;
        return Err(failed(format!(
            "the self-test fails: of {}, {wrong} came wrong and {lost} did not come",
            counted(wanted, "frame")
        )));
    }
    Ok(())
}
