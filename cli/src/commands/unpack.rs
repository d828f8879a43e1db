//! `spacefec unpack tm --frame-type aos --frame-bytes 892 pass.frames -o pass.packets`

use std::io::Write;

use anyhow::Result;
use clap::{ArgMatches, Command};
use serde_json::json;
use spacefec_model::frame_layer::tc::{self, Deliver};
use spacefec_model::links::{Link, Sending};

use super::{
    Subcommand, choosing, counted, failed, on_engine, on_frame_layer, run_on_frame_layer, say,
};
use crate::flags;
use crate::formats::with_details;
use crate::frame_layer::{Direction, Findings, LINKS, packet_format_flag, unpacked};
use crate::links::OnFiles;
use crate::links::frame_input::FrameInput;
use crate::links::frame_outputs::{Cargo, FrameOutputs, split_flag};
use crate::links::jobs::Request;
use crate::output::Output;

pub const COMMAND: Subcommand = Subcommand {
    describe,
    run: |matches: &ArgMatches| run_on_frame_layer(matches, Direction::Unpack, run),
};

fn describe() -> Command {
    let of_link = |link: Link| {
        let files = format!("in.{} -o out.packets", link.formats().0);
        let own = [
            link.frame_flag("input-format"),
            packet_format_flag("output-format"),
            split_flag(),
            flags::path("report", "FILE", "Write a line of JSON for each frame").long("report"),
        ];
        on_frame_layer("unpack", link, &files, own, Direction::Unpack)
    };
    let command = Command::new("unpack").about("Take the packets out of transfer frames");
    choosing(command, "LINK", LINKS.into_iter().map(of_link))
}

fn run(request: &Request) -> Result<()> {
    let Request { link, options, engine, .. } = request;
    let mut unpacked = unpacked(*link, options, *engine)?;
    let mut input = FrameInput::new(request, &Sending::new(*link, options)?)?;
    let has_packets = *link == Link::Tm || tc::Settings::new(options)?.deliver == Deliver::Packets;
    let mut outputs =
        FrameOutputs::new(request, if has_packets { Cargo::Packets } else { Cargo::Data })?;
    let report = request.paths("report").next().map(Output::lasting).transpose()?;
    let mut report = report.map(Output::for_report);

    let mut frames: u64 = 0;
    while !unpacked.must_stop()
        && let Some(frame) = input.next_frame()?
    {
        let (lines, units) = unpacked.take(&frame, 0)?;
        outputs.write_units(units, 0)?;
        for fields in lines {
            if let Some(report) = &mut report {
                writeln!(report, "{}", with_details(json!({ "frame": frames }), &fields))?;
                report.pass_on()?;
            }
            frames += 1;
        }
    }
    let Findings { mut lines, failure } = unpacked.finish()?;
    report.map_or(Ok(()), Output::commit)?;
    if failure.is_none() {
        lines.extend(outputs.commit()?);
    }
    let (packets, frames) = (counted(unpacked.packets, "packet"), counted(frames, "frame"));
    say(&format!("unpacked {packets} from {frames} ({})", on_engine(*engine, unpacked.cycles())));
    lines.iter().for_each(|line| say(line));
    failure.map_or(Ok(()), |failure| Err(failed(failure)))
}
