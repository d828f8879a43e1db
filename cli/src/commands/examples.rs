//! Checks that every command's help has an example, and that each is a command line of its own.

use clap::Command;

use super::{chosen_core, program};

/// Every command below `command`, with the words that lead to it.
fn tree(words: String, command: &Command) -> Vec<(String, &Command)> {
    let below =
        command.get_subcommands().flat_map(|c| tree(format!("{words} {}", c.get_name()), c));
    below.chain([(words.clone(), command)]).collect()
}

#[test]
fn every_command_has_an_example_that_it_accepts() {
    let (program, mut parser) = (program(), program());
    for (words, command) in tree("spacefec".to_owned(), &program) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<&str> =
            help.lines().filter_map(|l| l.strip_prefix("Example: ")).collect();
        assert!(!examples.is_empty(), "`{words} --help` has no line `Example: {words} ...`");
        for example in examples {
            assert!(example.starts_with(&words), "`{words} --help` shows {example}");
            let matches = parser.try_get_matches_from_mut(example.split(' '));
            let matches = matches.unwrap_or_else(|error| panic!("{example}: {error}"));
            if let Some(("generate" | "verify" | "synth", matches)) = matches.subcommand() {
                assert!(chosen_core(matches).is_ok(), "{example}: the settings are illegal");
            }
        }
    }
}
