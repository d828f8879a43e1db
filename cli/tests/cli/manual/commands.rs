//! Runs the `sh` and `console` blocks of the README and of each guide, a page in a shell.
//!
//! `stand_ins.sh` says what happens in place of the commands that install things, need a board or
//! run these tests.

use std::os::unix::fs::symlink;
use std::path::Path;

use super::{blocks, pages, read, root};
use crate::common::{Folder, finish};

/// The words of lines whose figures follow the cores' design and the tools, and are not compared.
const MEASURES: [&str; 4] = ["cells", "MHz", "Mb/s", "clock"];

/// Each command of a page, with the lines that the page shows it to print.
fn steps(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut steps = Vec::new();
    for (language, text) in blocks(page) {
        match language {
            "sh" => steps.push((text, Vec::new())),
            "console" => text.lines().for_each(|line| match line.strip_prefix("$ ") {
                Some(command) => steps.push((command, Vec::new())),
                None => steps.last_mut().unwrap().1.push(line),
            }),
            // The Python package's tests run the first kind, and doctests the second.
            "python" | "rust" | "mermaid" => {}
            other => panic!("no test runs a block of {other:?}"),
        }
    }
    steps
}

/// Whether the `shown` lines were printed, in that order. `...` stands for the rest of a line.
fn was_printed(shown: &[&str], printed: &str) -> bool {
    let mut printed = printed.lines();
    shown.iter().filter(|&&line| line != "...").all(|line| {
        let measures = MEASURES.iter().any(|unit| line.contains(unit));
        let plain =
            |line: &str| line.replace(|letter: char| measures && letter.is_ascii_digit(), "");
        match line.strip_suffix("...") {
            Some(start) => printed.any(|other| plain(other).starts_with(&plain(start))),
            None => printed.any(|other| plain(other) == plain(line)),
        }
    })
}

fn run(page: &Path) {
    let (text, folder) = (read(page), Folder::new());
    let steps = steps(&text);
    assert!(!steps.is_empty(), "{} has no command", page.display());
    symlink(root().join("examples"), folder.path("examples")).unwrap();
    // `set -e` overlooks a failure before `&&`, so each step's status is also tested.
    let step = |(command, _): &(&str, _)| format!("{command}\n[ $? = 0 ]\nprintf '\\0'\n");
    let script =
        include_str!("stand_ins.sh").to_owned() + &String::from_iter(steps.iter().map(step));
    let run = finish(folder.shell("bash", &script).env("ROOT", root()), &[]);
    let printed = run.text();
    let printed = Vec::from_iter(printed.split('\0'));
    let failed = steps.get(printed.len() - 1).map(|step| step.0);
    let last = printed.last().unwrap();
    assert!(failed.is_none() && run.status == 0, "{}: {failed:?} fails:\n{last}", page.display());
    for ((command, shown), printed) in steps.iter().zip(printed) {
        assert!(was_printed(shown, printed), "`{command}` now prints:\n{printed}");
    }
}

#[test]
fn every_command_of_the_readme_works() {
    run(Path::new("README.md"));
}

#[test]
fn every_command_of_the_guides_works() {
    pages("docs/guide").iter().for_each(|page| run(page));
}

#[test]
fn output_that_differs_from_the_page_is_noticed() {
    let printed = "found 9 frames\n3 good\n";
    assert!(was_printed(&["found 9...", "...", "3 good"], printed));
    assert!(!was_printed(&["found 8 frames"], printed));
    assert!(!was_printed(&["3 good", "found 9 frames"], printed));
    assert!(was_printed(&["339 cells"], "337 cells"));
    assert!(!was_printed(&["3 bad"], printed));
}
