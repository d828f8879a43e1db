//! `spacefec pack tm --rs 223 --spacecraft-id 157 in.packets -o out.frames`

use anyhow::Result;
use clap::{ArgMatches, Command};
use spacefec_model::links::Link;
use spacefec_model::stream::{Frame, Verdict};

use super::{Subcommand, choosing, on_engine, on_frame_layer, run_on_frame_layer, say};
use crate::frame_layer::{Direction, LINKS, Packed, packet_format_flag};
use crate::links::OnFiles;
use crate::links::frame_outputs::{Cargo, FrameOutputs};
use crate::links::jobs::Request;

pub const COMMAND: Subcommand = Subcommand {
    describe,
    run: |matches: &ArgMatches| run_on_frame_layer(matches, Direction::Pack, run),
};

fn describe() -> Command {
    let of_link = |link: Link| {
        let files = format!("in.packets -o out.{}", link.formats().0);
        let own = [packet_format_flag("input-format"), link.frame_flag("output-format")];
        on_frame_layer("pack", link, &files, own, Direction::Pack)
    };
    let command = Command::new("pack").about("Put packets into transfer frames");
    choosing(command, "LINK", LINKS.into_iter().map(of_link))
}

fn run(request: &Request) -> Result<()> {
    let mut packed = Packed::new(request, request.engine)?;
    let mut outputs = FrameOutputs::new(request, Cargo::Frames)?;
    while let Some(data) = packed.next_frame()? {
        let frame = Frame { data, verdict: Verdict::Good, position: 0, details: Vec::new() };
        outputs.write(&frame, None, None)?;
    }
    outputs.commit()?;
    say(&format!("{} ({})", packed.summary(), on_engine(request.engine, packed.cycles())));
    Ok(())
}
