//! Link files: settings in TOML, under the flags' names.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use spacefec_model::links::Link;
use spacefec_model::options::{Choice, Options};
use spacefec_model::setting::{Kind, Setting};
use toml::{Spanned, Value};

use crate::formats::{check_plain, read_text};
use crate::presets;

/// A larger file is no link file, and is refused unread.
const MOST_BYTES: u64 = 64 * 1024;

/// The settings that lie beneath the flags. A `preset` overrides the link file, and a preset that
/// the file names lies under its other settings. The file's keys must be among `known`.
pub fn with_preset(
    file: Option<&Path>,
    preset: Option<&str>,
    link: Option<Link>,
    known: &[Setting],
) -> Result<Options> {
    let known = [known, &[presets::SETTING]].concat();
    let stored = file.map(|file| read(file, link.map_or("any", Link::word), &known));
    let stored = stored.transpose()?.unwrap_or_default();
    Ok(match preset {
        Some(_) => stored.merged(presets::options(preset, link)?),
        None => presets::options(stored.text(presets::SETTING.name), link)?.merged(stored),
    })
}

fn read(path: &Path, link: &str, known: &[Setting]) -> Result<Options> {
    let read = || read_from(File::open(path)?, link, known);
    read().with_context(|| format!("cannot read the link file {}", path.display()))
}

/// Reads a file of `link`, whose keys must be among `known`.
pub fn read_from(file: impl Read, link: &str, known: &[Setting]) -> Result<Options> {
    parse(&read_text(file, MOST_BYTES, "--config a TOML file of settings")?, link, known)
}

/// The line as TOML, if its value is a word without quotes.
fn quoted(line: &str) -> Option<String> {
    let (key, word) = line.split('#').next()?.split_once('=')?;
    let word = word.trim();
    let is_bare = !word.is_empty() && !word.contains(['"', '\'', '=', '[']);
    (is_bare && toml::from_str::<toml::Table>(line).is_err()).then(|| format!("{key}= '{word}'"))
}

fn parse(text: &str, link: &str, known: &[Setting]) -> Result<Options> {
    check_plain(text)?;
    let text: String =
        text.lines().map(|line| quoted(line).unwrap_or_else(|| line.into()) + "\n").collect();
    let table: BTreeMap<String, Spanned<Value>> = toml::from_str(&text).map_err(|error| {
        anyhow!("{error}write nothing but one setting a line, as in: conv = \"1/2\"")
    })?;
    let mut options = Options::default();
    for (key, value) in &table {
        let name = key.trim_start_matches('-').replace('_', "-").to_lowercase();
        let kind = known.iter().find(|setting| setting.name == name).map(|setting| setting.kind);
        let word = match (value.get_ref(), kind) {
            (Value::String(word), _) => word.clone(),
            // A marker such as 0x034776C7 must keep its base and its leading zero.
            (Value::Integer(_), Some(Kind::Text(_))) => text[value.span()].to_owned(),
            (Value::Integer(number), _) => number.to_string(),
            (Value::Float(number), _) => number.to_string(),
            (Value::Boolean(on), _) => on.to_string(),
            _ => bail!(
                "{key} is not a word, a number, true or false; write settings without tables or lists"
            ),
        };
        match name.as_str() {
            "link" if word.eq_ignore_ascii_case(link) => {}
            "link" => bail!("it is for the link {word:?}, and this command is for {link}"),
            _ if options.text(&name).is_some() => bail!("{name} is given twice; keep one"),
            _ => options.set(&name, word),
        }
    }
    options.check_names(known)?;
    Ok(options)
}

#[cfg(test)]
mod tests {
    use spacefec_model::links::tm::SETTINGS;

    use super::*;

    fn flags(text: &str) -> String {
        parse(text, "tm", SETTINGS)
            .map_or_else(|error| error.to_string(), |options| options.to_string())
    }

    #[test]
    fn values_may_be_words_numbers_or_switches() {
        let text = "link = 'tm'\nrs = 223\r\nNRZ_M = true\nconv = \"1/2\" # café\nasm = 0x034776C7";
        assert_eq!(flags(text), "--asm 0x034776C7 --conv 1/2 --nrz-m --rs 223");
    }

    #[test]
    fn a_word_needs_no_quotes() {
        let text = "conv = 1/2 # inner\nasm=034776C7\nfecf = True\nbasis = 'dual'";
        assert_eq!(flags(text), "--asm 034776C7 --basis dual --conv 1/2 --fecf True");
    }

    #[test]
    fn a_mistake_is_named_with_its_fix() {
        assert!(flags("interleaving = 5").contains("no setting \"interleaving\": use frame-bytes"));
        assert!(flags("rs = 223\nconv = \"1/2").contains("line 2"));
        assert!(flags("conv = \u{201c}1/2\u{201d}").contains("straight quotes"));
        assert!(flags("conv = 1/2 # inner\rrs = 223").starts_with(r"line 1: '\r' is not"));
        assert!(flags("```toml\nrs = 223\n```").contains("nothing but one setting a line"));
        assert!(flags("[tm]\nrs = 223").contains("without tables"));
        assert!(flags("link = 'tc'").contains("is for the link \"tc\""));
        assert!(flags("nrz-m = true\nnrz_m = false").contains("twice"));
    }
}
