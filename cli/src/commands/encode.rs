//! `spacefec encode tm --rs 223 pass.frames -o pass.bits`

use anyhow::{Context, Result, bail};
use clap::{ArgMatches, Command};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::symbols::Symbols;

use super::{
    Subcommand, choosing, chosen_link, counted, files, note_non_standard, on_engine, on_link, say,
};
use crate::flags;
use crate::formats::{FrameFormat, FrameReader, Input, SymbolFormat, SymbolWriter};
use crate::links::{self, Ends, Sending};
use crate::output::Output;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let of_link = |link: &Ends| {
        let (frames, symbols) = link.formats;
        let command = on_link("encode", link, &format!("in.{frames} -o out.{symbols}"))
            .arg(flags::choice::<FrameFormat>(
                "input-format",
                format!("[default: by extension, else {frames}]"),
            ))
            .arg(flags::choice::<SymbolFormat>(
                "output-format",
                format!("[default: by extension, else {symbols}]"),
            ));
        flags::with_settings(command, link.encode_settings)
    };
    choosing(
        Command::new("encode").about("Turn frames into channel symbols"),
        "LINK",
        links::all().map(of_link),
    )
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (link, matches) = chosen_link(matches)?;
    let options = flags::options(matches, link.name, link.encode_settings)?;
    let (input, output) = files(matches, None)?;
    let input_format = matches.get_one("input-format").copied().or(FrameFormat::of(&input));
    let output_format = matches.get_one("output-format").copied().or(SymbolFormat::of(&output));
    let engine = flags::value(matches, "engine");
    let Sending { mut transmitter, framing, fecf, non_standard } =
        (link.sending)(&options, engine)?;
    note_non_standard(&non_standard);

    let input = Input::open(&input)?;
    let name = input.name.clone();
    let mut reader = FrameReader::new(input, input_format.unwrap_or(link.formats.0), framing)?;
    let mut writer = SymbolWriter::new(output_format.unwrap_or(link.formats.1));
    let mut output = Output::create(&output)?;
    let (mut frame, mut symbols) = (Vec::new(), Symbols::default());
    let (mut frames, mut failing, mut sent) = (0, 0, 0);
    let mut more = true;
    while more {
        symbols.clear();
        more = reader.read(&mut frame)?;
        if more {
            transmitter.push(&frame, &mut symbols).with_context(|| reader.place())?;
            frames += 1;
            failing += u64::from(fecf && !FRAME_CRC.holds(&frame));
        } else if frames == 0 {
            bail!("{name} holds no frame; give a file of frames");
        } else {
            transmitter.finish(&mut symbols)?;
        }
        writer.write(&mut output, &symbols)?;
        output.pass_on()?;
        sent += symbols.len() as u64;
    }
    drop(reader);
    writer.finish(&mut output)?;
    output.commit()?;

    if failing > 0 {
        say(&format!(
            "warning: sent {} with a wrong CRC; --fecf checks it and adds none",
            counted(failing, "frame")
        ));
    }
    let (frames, sent) = (counted(frames, "frame"), counted(sent, "symbol"));
    say(&format!("encoded {frames} into {sent} ({})", on_engine(engine, transmitter.cycles())));
    Ok(())
}
