//! `spacefec board run transponder --simulate in.packets -o out.packets`

use anyhow::{Context, Result, bail};
use clap::{ArgMatches, Command};
use spacefec_board::Assembly;
use spacefec_board::check::Turning;
use spacefec_board::host::Session;
use spacefec_fast::Fast;
use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_model::frame_layer::{Unit, packet};
use spacefec_model::links::{Link, Receiving, SPLIT_PHASE};
use spacefec_model::stream::{Frame, Verdict};

use super::run::Line;
use super::stream::files;
use crate::commands::counted;
use crate::flags;
use crate::formats::{Clock, FrameFormat, FrameReader, FrameWriter, Input, Sink, packet_format};
use crate::frame_layer::packet_format_flag;

/// Adds the arguments of a core that turns packets round, and gives those of an example.
pub fn with_files(command: Command) -> (Command, String) {
    let input = flags::path("input", "INPUT", "The packets to send up, or - for standard input");
    let output = flags::path("output", "OUTPUT", "Also write the packets that come down");
    let command = command
        .args([input.required(true), output.short('o').long("output")])
        .args(["input-format", "output-format"].map(packet_format_flag));
    (command, "in.packets -o out.packets".to_owned())
}

pub fn run(assembly: &Assembly, matches: &ArgMatches) -> Result<()> {
    let Some(spec @ Spec { core: AnyCore::Transponder(core), .. }) = &assembly.spec else {
        unreachable!("only a transponder turns round");
    };
    let (path, output) = files(matches)?;
    let format = |flag: &str, named: Option<FrameFormat>| {
        matches.get_one(flag).copied().or(named).unwrap_or(FrameFormat::Frames)
    };
    let input = Input::open(path)?;
    let name = input.name.clone();
    let input_format =
        format("input-format", FrameFormat::of_input(path, false).or_else(|| packet_format(path)));
    let mut reader = FrameReader::new(input, input_format, packet::FRAMING)?.of("packet");
    let writer = |path| -> Result<FrameWriter> {
        let format = format("output-format", FrameFormat::of_output(path, false));
        Ok(FrameWriter::new(Sink::create(path, None)?, format, Clock::Wall, None))
    };
    let mut writer = output.map(writer).transpose()?;
    let mut packet = Vec::new();
    if !reader.read(&mut packet)? {
        bail!("{name} holds no packet; give a file of packets");
    }

    let downlink = core.modes.first.options().and(SPLIT_PHASE, core.side.split_phase);
    let receiver = Receiving::new(Link::Tm, &downlink)?.model(&Fast);
    let mut line = Line::open(assembly, matches)?;
    let (session, map) = (Session::open(line.port(), assembly, true)?, spec.registers());
    let mut board = Turning::new(session, core, map.expect("it has a bus"), receiver)?;
    let (mut down, mut packets, mut more) = (Vec::new(), 0, true);
    while more {
        board.push(&packet, &mut down).with_context(|| reader.place())?;
        more = reader.read(&mut packet)?;
        if !more {
            board.finish(&mut down)?;
        }
        for Unit { data, .. } in down.drain(..) {
            let frame = Frame { data, verdict: Verdict::Good, position: 0, details: Vec::new() };
            writer.iter_mut().try_for_each(|writer| writer.write(&frame))?;
            packets += 1;
        }
    }
    writer.map_or(Ok(()), FrameWriter::commit)?;
    let found = format!(
        "{} went up in {} and came down in {}; all are the model's",
        counted(packets, "packet"),
        counted(board.commands, "frame"),
        board.frames
    );
    let traffic = board.session.traffic();
    line.summarize(&found, traffic);
    Ok(())
}
