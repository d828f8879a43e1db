//! The files of `board run`, and the model that each core is held against.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{ArgMatches, Command};
use spacefec_board::check::{self, Receiving, Sending};
use spacefec_board::host::Session;
use spacefec_board::{Assembly, Role, Subject};
use spacefec_fast::Fast;
use spacefec_gateware::catalogue::Spec;
use spacefec_model::links::prox1::OneVersion;
use spacefec_model::links::{self, Link, STRICT};
use spacefec_model::stream::{Receiver, Transmitter};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Model;

use super::rate_flag;
use super::run::Line;
use crate::commands::{counted, failed, note_content, say};
use crate::flags;
use crate::formats::{
    Cadu, Clock, FrameFormat, FrameReader, FrameWriter, Framing, Input, Records, Sink,
    SymbolFormat, SymbolReader, SymbolWriter, frame_format, samples, start_of, symbol_format,
};
use crate::links::{OnFiles, format_flag};
use crate::output::{Output, check_distinct};

/// The formats of the two sides where nothing else gives one. Blocks of any length need lines.
fn default_formats(subject: Subject) -> (FrameFormat, SymbolFormat) {
    let formats = subject.link().formats();
    let Subject::Core(entry) = subject else { return formats };
    let model = Model::of(&Spec::of(entry.name, entry.usual));
    let takes_any_length =
        matches!(model, Model::Encoder(code) if !matches!(code.framing(), Framing::Fixed(_)));
    (if takes_any_length { FrameFormat::Hex } else { formats.0 }, formats.1)
}

/// Whether the core gives telemetry frames, which may be stored as SatDump's records.
fn has_cadus(subject: Subject) -> bool {
    matches!(subject, Subject::Core(core) if core.is_end())
        && subject.role() == Role::Receives
        && subject.link().has_cadus()
}

/// Adds the arguments of a core that takes a file, and gives those of an example.
pub fn with_files(subject: Subject, command: Command) -> (Command, String) {
    let (frames, symbols) = default_formats(subject);
    let of_frames = |name| format_flag::<FrameFormat>(name, frames, None, has_cadus(subject));
    let of_symbols = |name| format_flag::<SymbolFormat>(name, symbols, None, false);
    let input = flags::path("input", "INPUT", "The file to read, or - for standard input");
    let output = flags::path("output", "OUTPUT", "Also write the result, if it is the model's");
    let command = command.arg(input.required(true)).arg(output.short('o').long("output"));
    if subject.role() == Role::Receives {
        let command = command.args([of_symbols("input-format"), of_frames("output-format")]);
        return (command, format!("in.soft -o out.{frames}"));
    }
    let pins = [
        rate_flag("symbol-rate", "Also send this many symbols a second to the header [0: off]"),
        flags::switch("no-echo", "Send them only there, unchecked, for rates beyond the line's")
            .requires("symbol-rate")
            .conflicts_with("output"),
    ];
    let command = command
        .args([of_frames("input-format"), of_symbols("output-format")])
        .args(pins.into_iter().filter(|_| subject.is_transmitter()));
    (command, format!("in.{frames} -o out.{symbols}"))
}

/// The input and the output, once the output is none of the files that are read.
pub fn files(matches: &ArgMatches) -> Result<(&Path, Option<&Path>)> {
    let path = |id: &str| matches.get_one::<PathBuf>(id).map(PathBuf::as_path);
    let read = Vec::from_iter(
        ["input", "config", "bitstream", "constraints"].map(path).into_iter().flatten(),
    );
    check_distinct(&read, path("output").as_slice())?;
    Ok((read[0], path("output")))
}

fn spec(assembly: &Assembly) -> &Spec {
    assembly.spec.as_ref().expect("only a core takes a file")
}

/// The model of a core that sends, and the lengths of its frames.
fn transmitter(assembly: &Assembly) -> (Box<dyn Transmitter>, Framing) {
    match Model::of(spec(assembly)) {
        Model::Transmitter(end) => (end.model(&Fast), end.framing()),
        Model::Encoder(code) => {
            let framing = code.framing();
            (Box::new(code), framing)
        }
        _ => unreachable!("the core sends"),
    }
}

/// The model of a core that receives, or of the other end of a transmitter's link.
fn receiver(assembly: &Assembly) -> Result<Box<dyn Receiver>> {
    Ok(match Model::of(spec(assembly)).receiver(&Fast) {
        Some(model) => model,
        None => links::Receiving::new(assembly.subject.link(), &assembly.settings)?.model(&Fast),
    })
}

/// Runs frames through a transmitter or an encoder.
pub fn send(assembly: &Assembly, matches: &ArgMatches) -> Result<()> {
    let ((path, output), defaults) = (files(matches)?, default_formats(assembly.subject));
    let ((model, framing), input) = (transmitter(assembly), Input::open(path)?);
    let model = match spec(assembly).entry() {
        core if core.link == Some(Link::Prox1)
            && STRICT.read(&flags::options(matches, core.link, &core.flags())?)? =>
        {
            Box::new(OneVersion::new(model))
        }
        _ => model,
    };
    let name = input.name.clone();
    let named = FrameFormat::of_input(path, false);
    let format = matches.get_one("input-format").copied().or(named).or_else(|| {
        let found = frame_format(path, &start_of(path), input.length.unwrap_or(0), framing, None);
        found.inspect(|format| note_content(&name, format))
    });
    let mut reader = FrameReader::new(input, format.unwrap_or(defaults.0), framing)?;
    let named = output.and_then(|path| SymbolFormat::of_output(path, false));
    let format = matches.get_one("output-format").copied().or(named);
    let mut writer = SymbolWriter::new(format.unwrap_or(defaults.1));
    let mut output = output.map(Output::create).transpose()?;
    let mut frame = Vec::new();
    if !reader.read(&mut frame)? {
        bail!("{name} holds no frame; give a file of frames");
    }

    let echo = !(assembly.subject.is_transmitter() && matches.get_flag("no-echo"));
    let most = assembly.layout.echo_rate(assembly.wiring.baud);
    if echo && assembly.wiring.symbol_rate > most {
        say(&format!(
            "warning: the line carries about {most} symbols a second, so the symbol clock will \
             pause; use a higher --baud, or --no-echo"
        ));
    }
    let mut line = Line::open(assembly, matches)?;
    let board = Sending::new(Session::open(line.port(), assembly, echo)?, assembly, model);
    let (mut board, verdict) = match check::fills_gaps(spec(assembly)) {
        _ if !echo => (board.unseen(), "none came back to be checked"),
        true => (board.decoded_by(receiver(assembly)?), "the model decodes every frame from them"),
        false => (board, "all are the model's"),
    };
    let (mut symbols, mut frames, mut sent, mut more) = (Symbols::default(), 0, 0, true);
    let mut pass_on = |symbols: &mut Symbols| -> Result<()> {
        sent += symbols.len() as u64;
        if let Some(output) = &mut output {
            writer.write(output, symbols)?;
            output.pass_on()?;
        }
        symbols.clear();
        Ok(())
    };
    while more {
        board.push(&frame, &mut symbols).with_context(|| reader.place())?;
        pass_on(&mut symbols)?;
        frames += 1;
        more = reader.read(&mut frame)?;
    }
    board.finish(&mut symbols)?;
    pass_on(&mut symbols)?;
    if let Some(mut output) = output {
        writer.finish(&mut output)?;
        output.commit()?;
    }
    let traffic = board.session.traffic();
    let sent = if echo { counted(sent, "symbol") } else { "symbols".to_owned() };
    let frames = counted(frames, "frame");
    line.summarize(&format!("encoded {frames} into {sent}; {verdict}"), traffic);
    Ok(())
}

/// Runs symbols through a receiver or a decoder.
pub fn receive(assembly: &Assembly, matches: &ArgMatches) -> Result<()> {
    let ((path, output), defaults) = (files(matches)?, default_formats(assembly.subject));
    let (model, input) = (receiver(assembly)?, Input::open(path)?);
    let cadu = has_cadus(assembly.subject).then(|| Cadu::new(&assembly.settings)).transpose()?;
    let named = SymbolFormat::of_input(path, false);
    let format = match matches.get_one("input-format").copied().or(named) {
        Some(format) => format,
        None => {
            let start = start_of(path);
            if samples::are_evident(&start) {
                samples::refuse(path, &start)?;
            }
            let records = cadu.as_ref().and_then(|cadu| cadu.judge(path, &start));
            if records.is_some_and(|records| records != Records::Randomized) {
                bail!(
                    "{} may hold derandomized records, and a core takes symbols; make those with \
                     `encode tm --input-format cadu`, or give --input-format bits",
                    input.name
                );
            }
            let found = symbol_format(path, &start);
            found.inspect(|format| note_content(&input.name, format)).unwrap_or(defaults.1)
        }
    };
    let mut reader = SymbolReader::new(input, format);
    let writer = |path: &Path| -> Result<FrameWriter> {
        let named = FrameFormat::of_output(path, cadu.is_some());
        let format = matches.get_one("output-format").copied().or(named);
        Ok(FrameWriter::new(
            Sink::create(path, None)?,
            format.unwrap_or(defaults.0),
            Clock::Wall,
            cadu,
        ))
    };
    let mut writer = output.map(writer).transpose()?;

    let mut line = Line::open(assembly, matches)?;
    let mut board = Receiving::new(Session::open(line.port(), assembly, true)?, assembly, model)?;
    let (mut soft, mut frames, mut symbols, mut found) = (Vec::new(), Vec::new(), 0, 0);
    let mut more = true;
    while more {
        more = reader.read(&mut soft)?;
        symbols += soft.len() as u64;
        board.push(&soft, &mut frames)?;
        if !more {
            board.finish(&mut frames)?;
        }
        for frame in frames.drain(..) {
            found += 1;
            writer.iter_mut().try_for_each(|writer| writer.write(&frame))?;
        }
    }
    writer.map_or(Ok(()), FrameWriter::commit)?;

    if board.left_over() > 0 {
        let left = counted(board.left_over() as u64, "symbol");
        say(&format!("note: left out {left} at the end, less than a block"));
    }
    let (traffic, bad) = (board.session.traffic(), board.bad);
    let (frames, symbols) = (counted(found, "frame"), counted(symbols, "symbol"));
    let summary = format!("decoded {frames} from {symbols}, and {bad} bad; all are the model's");
    line.summarize(&summary, traffic);
    if found == 0 {
        return Err(failed(format!(
            "no frame was decoded; check the link's settings, and --input-format (now {format})"
        )));
    }
    Ok(())
}
