//! What `identify` prints.

use std::path::Path;

use serde_json::{Map, Value, json};
use spacefec_identify::Trials;
use spacefec_identify::{Finding, Grade, Link};
use spacefec_model::options::{Options, either};
use spacefec_model::setting::Kind as Type;

use super::kind::Kind;
use super::{Found, Outcome};
use crate::formats::{Input, Socket, Storage, samples, usual_formats};
use crate::messages::counted;
use crate::presets;

/// What is said of a guess.
pub const GUESS: &str =
    "the settings are a guess, which no code, CRC or standard's marker in step confirms";

/// The report for a reader, with the command as its last line.
pub fn text(found: &Found, input: &Path) -> String {
    let (finding, storage) = (&found.finding, storage(found));
    let heading = if finding.grade == Grade::Guessed { "guess:" } else { "link:" };
    let (link, settings) = (finding.link, finding.link.brief(&finding.options));
    let mut lines = vec![
        format!("{heading:<9} {link}, {}", link.summary()),
        format!("format:   {storage}"),
        format!("settings: {settings}"),
        "evidence:".to_owned(),
    ];
    lines.extend(evidence(found).iter().map(|line| format!("  {line}")));
    lines.extend((!finding.undetermined.is_empty()).then(|| "undetermined:".to_owned()));
    lines.extend(finding.undetermined.iter().map(|open| {
        format!("  --{}, taken as {}: {}", open.name, value(finding, open.name), open.reason)
    }));
    lines.push(format!("\n{}\n", command(found, &settings, input, None)));
    lines.join("\n")
}

/// The report for a program. Without a finding its `link` is null.
pub fn json(outcome: &Outcome, input: &Path) -> Value {
    let mut report =
        outcome.found.as_ref().map(|found| object(found, input)).unwrap_or_else(|| {
            let kind = outcome.kind.iter().map(|kind| kind.describe(&Input::name_of(input)));
            let evidence = Vec::from_iter(kind.chain(outcome.clues.iter().cloned()));
            json!({ "link": null, "options": {}, "undetermined": {}, "evidence": evidence })
        });
    report["guess"] = json!(outcome.guess.as_ref().map(|guess| object(guess, input)));
    report["kind"] = json!(outcome.kind.as_ref().map(Kind::word));
    report
}

/// Why no link is named, if none is. The input begins with `start`, and `is_whole` is `--whole`.
pub fn failure(outcome: &Outcome, input: &Path, start: &[u8], is_whole: bool) -> Option<String> {
    if outcome.found.is_some() {
        return None;
    }
    let name = Input::name_of(input);
    if let Some(kind) = &outcome.kind {
        return Some(kind.describe(&name));
    }
    let tried = outcome.searched.iter().filter(|(_, symbols)| *symbols > 0);
    let tried = tried
        .map(|(storage, symbols)| format!("{} of {storage}", counted(*symbols as u64, "symbol")));
    let mut lines = vec![match outcome.guess {
        Some(_) => format!("no link is proven in {name}: {}", GUESS),
        None => {
            let tried = either(&Vec::from_iter(tried));
            format!("found nothing in {name}: no link gives a frame in {tried}")
        }
    }];
    lines.extend(outcome.clues.iter().cloned());
    lines.extend(samples::hint(input, start));
    lines.extend(
        (outcome.is_partial && !is_whole)
            .then(|| "that is not all of it; --whole searches all".to_owned()),
    );
    Some(lines.join("\n"))
}

fn object(found: &Found, input: &Path) -> Value {
    let (finding, link) = (&found.finding, found.finding.link);
    let known = [link.sending_settings(), link.receiving_settings()].concat();
    let options = finding.options.clone().merged(storage(found).options());
    let typed = |name: &str| {
        let (text, setting) =
            (options.text(name).unwrap_or("none"), known.iter().find(|s| s.name == name));
        let value = match setting.map(|setting| setting.kind) {
            None | Some(Type::Switch | Type::Number(_)) => text.parse().ok(),
            _ => None,
        };
        (name.to_owned(), value.unwrap_or_else(|| text.into()))
    };
    let open = || finding.undetermined.iter();
    json!({
        "link": link.to_string(),
        "options": Map::from_iter(options.iter().map(|(name, _)| typed(name))),
        "input_format": found.storage.format.to_string(),
        "confirmed_by": match finding.grade {
            Grade::Checked => "code",
            Grade::Marked => "marker",
            Grade::Guessed => "repetition",
        },
        "undetermined": Map::from_iter(open().map(|open| typed(open.name))),
        "undetermined_because": Map::from_iter(open().map(|o| (o.name.to_owned(), json!(o.reason)))),
        "evidence": evidence(found),
        "command": command(found, &link.brief(&finding.options), input, None),
    })
}

fn value<'a>(finding: &'a Finding, name: &str) -> &'a str {
    finding.options.text(name).unwrap_or("none")
}

fn evidence(found: &Found) -> Vec<String> {
    let finding = &found.finding;
    let mut lines = finding.evidence.clone();
    if found.first > 0 {
        lines.push(format!(
            "all this lies in the {} symbols from {} on",
            found.symbols.len(),
            found.first
        ));
    }
    lines.extend(misalignment(found));
    let presets = presets::matching(finding.link, &finding.options);
    lines.extend(presets.iter().map(|name| format!("these are the settings of --preset {name}")));
    lines
}

/// The storage, with the symbols to drop so that the input starts as its link's receiver needs.
pub fn storage(found: &Found) -> Storage {
    let skipped = |(first, unit): (usize, usize)| (found.first + first as u64) % unit as u64;
    Storage { skipped: found.finding.alignment.map_or(0, skipped), ..found.storage }
}

/// What to say of an input that starts within a transport packet.
fn misalignment(found: &Found) -> Option<String> {
    let symbols = storage(found).skipped;
    (symbols > 0).then(|| format!("the first whole transport packet starts {symbols} symbols in"))
}

/// One word for a shell, which no program takes for a flag.
pub fn word(name: &str) -> String {
    let name = if name.starts_with('-') && name != "-" { &format!("./{name}") } else { name };
    shlex::try_quote(name).map_or_else(|_| name.to_owned(), String::from)
}

/// The `-o` of a user who has not named one: a file that is named after the input.
fn default_output(link: Link, input: &Path) -> String {
    let stem = input
        .file_stem()
        .filter(|&stem| stem != "-" && !Socket::is_named(input))
        .unwrap_or("out".as_ref());
    let mut output = format!("{}.{}", stem.to_string_lossy(), usual_formats(link).0);
    if input.file_name().is_some_and(|name| name.eq_ignore_ascii_case(&output)) {
        output.insert_str(0, "decoded-");
    }
    format!("-o {}", word(&output))
}

/// The `decode` command for a shell, with `settings` and the flags of the user's `outputs`.
pub fn command(found: &Found, settings: &Options, input: &Path, outputs: Option<String>) -> String {
    let link = found.finding.link;
    let outputs = outputs.unwrap_or_else(|| default_output(link, input));
    let flags = format!("{settings} --input-format {}", storage(found));
    let input = word(&input.to_string_lossy());
    format!("spacefec decode {link} {} {input} {outputs}", flags.trim())
}
