//! What `decode` says when it has found no frame.

use clap::Arg;
use spacefec_files::recording::{Found, Outcome, Recording, report, storages};
use spacefec_identify::{Link, Trials};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame};

use crate::formats::{Input, Storage, SymbolFormat, SymbolReader, samples};
use crate::links::OnFiles;
use crate::links::jobs::Request;

/// The stretches of the kept input that are searched.
const STRETCHES: usize = 2;
/// What is undone in a file of SatDump's records, whatever the link has.
const UNDONE_IN_CADU: [&str; 6] =
    ["--conv", "--modulation", "--nrz-m", "--nrz-s", "--split-phase", "--randomizer"];

/// Searches the `start` of an input that was read as `given`, and says what to change.
pub fn hint(request: &Request, given: Storage, start: &[u8]) -> String {
    let outcome = Recording::of_start(start, given.format).search(Some(STRETCHES));
    let Outcome { found, kind, guess, clues, .. } = outcome.unwrap_or_default();
    let nothing = "a search of the input's start found no link either; \
                   `spacefec identify` looks further into a long recording";
    let guessed = |guess: Found| {
        format!("no link is proven, and {}; {}", report::GUESS, advise(request, given, &guess))
    };
    let hint = (found.map(|found| advise(request, given, &found)))
        .or_else(|| Some(kind?.describe(&Input::name_of(request.input))))
        .or_else(|| samples::hint(request.input, start))
        .or_else(|| clues.into_iter().next())
        .or_else(|| guess.map(guessed));
    format!("hint: {}", hint.as_deref().unwrap_or(nothing))
}

/// A storage in which the user's own settings give far more frames from the `start` of an input than
/// in the `given` one. A start sequence is short, so misread symbols give a CLTU now and then.
pub fn better_storage(request: &Request, given: Storage, start: &[u8]) -> Option<Storage> {
    const BYTES: usize = 1 << 15;
    const BY_CHANCE: usize = 32;
    let start = &start[..start.len().min(BYTES)];
    let delivered = |storage: Storage| {
        let mut reader = SymbolReader::new(Input::of_bytes("", start.to_vec()), storage);
        let (mut symbols, mut batch, mut more) = (Vec::new(), Vec::new(), true);
        while more {
            more = reader.read(&mut batch).unwrap_or(false);
            symbols.extend(&batch);
        }
        let frames = request.link.receive(&request.options, &symbols);
        // Chance gives CLTUs of a few codeblocks, with corrections in nearly all.
        let is_clean =
            |frame: &&Frame| frame.detail("corrected_codeblocks") == Some(&Detail::Count(0));
        frames.iter().filter(is_clean).map(|frame| frame.data.len()).sum::<usize>()
    };
    let own = delivered(given);
    let others =
        storages::likeliest(None, start).into_iter().map(|other| (delivered(other), other));
    let clear = others.filter(|(bytes, _)| *bytes > 4 * own + BY_CHANCE);
    clear.min_by_key(|(bytes, _)| std::cmp::Reverse(*bytes)).map(|(_, storage)| storage)
}

/// The command that decodes what was found into the outputs that the user asked for.
fn command(request: &Request, found: &Found, settings: &Options) -> String {
    let outputs = output_flags(request, found.finding.link);
    report::command(found, settings, request.input, Some(outputs))
}

/// The user's flags about outputs, as far as `link` takes them.
fn output_flags(request: &Request, link: Link) -> String {
    let mut flags = vec![(link.files().format_flag)(link, "output-format")];
    flags.extend((link.files().more_outputs)());
    flags.extend(["udp-rate", "report"].map(Arg::new));
    let mut words = vec![format!("-o {}", report::word(&request.output.to_string_lossy()))];
    for flag in flags {
        let (name, legal) = (flag.get_id().as_str(), flag.get_possible_values());
        for value in request.matches.try_get_raw(name).ok().flatten().into_iter().flatten() {
            let value = value.to_string_lossy();
            if legal.is_empty() || legal.iter().any(|word| word.matches(&value, true)) {
                words.push(format!("--{name} {}", report::word(&value)));
            }
        }
    }
    words.extend(request.matches.get_flag("keep-bad").then(|| "--keep-bad".to_owned()));
    words.join(" ")
}

fn advise(request: &Request, given: Storage, found: &Found) -> String {
    let (finding, format) = (&found.finding, given.format);
    if finding.link != request.link {
        let command = command(request, found, &finding.link.brief(&finding.options));
        return format!("this is a {} link, and not {}:\n  {command}", finding.link, request.link);
    }

    let options = request.options.clone().with("invert", given.inverted);
    let (mut changes, settings) = spacefec_identify::changes(&options, finding, &found.symbols);
    if format == SymbolFormat::Cadu {
        changes.retain(|change| UNDONE_IN_CADU.iter().all(|flag| !change.contains(flag)));
    }
    let storage = report::storage(found);
    if storage != (Storage { inverted: false, ..given }) {
        changes.insert(0, format!("give --input-format {storage}"));
    }
    let is_changed = |name: &str| {
        changes.iter().any(|change| {
            change.split([' ', ',']).any(|word| word.strip_prefix("--") == Some(name))
        })
    };
    let doubts = finding.undetermined.iter().filter(|open| is_changed(open.name));
    let doubts: String =
        doubts.map(|open| format!("\n  --{} is not certain: {}", open.name, open.reason)).collect();
    let advice = match changes.is_empty() {
        true => "the link's settings are right; without the other flags the model decodes frames"
            .to_owned(),
        false => changes.join(", "),
    };
    let command = if format == SymbolFormat::Cadu {
        String::new()
    } else {
        format!(":\n  {}", command(request, found, &settings))
    };
    format!("{advice}{command}{doubts}")
}
