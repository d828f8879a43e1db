//! The requirements in `conformance.toml`, and the page that is made from them.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use spacefec_bundle::conformance::{Row, standards};
use spacefec_gateware::catalogue;
use spacefec_sim::check_page;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/evidence/conformance.md");

/// The clauses that bind an implementation. A row cites each, alone or in a range.
const CLAUSES: [(&str, &str); 4] = [
    (
        "CCSDS 101.0-B-6",
        "1.4 2.1.1 2.1.2(1) 2.1.2(2) 2.1.2(3) 2.1.2(4) 2.1.2(5) 2.2.3 3.1 3.2(1) 3.2(2) 3.2(3) 3.2(4)
         3.2(5) 3.2(6) 3.2(7) 3.2(8) 3.2(9) 3.2(10) 3.2(11) 3.2(12) 3.2(13) 4.2(1) 4.2(2) 4.2(3)
         4.2(4) 4.2(5) 4.2(6) 4.2(7) 4.2(8) 4.2(9) 4.2(10) 4.2(11) 5.2 5.2.1 5.2.2 5.3 5.4 5.5 5.6
         6.1 6.2 6.3 6.4",
    ),
    (
        "CCSDS 230.1-G-1",
        "3.2 3.3.1 3.3.2 3.4 3.5 4.2 4.3 4.4 4.5.1 4.5.2 4.5.3 5.2.1 5.2.2 5.2.3 5.2.4 5.3 5.4 6.1 6.2
         6.3 6.4.3 6.5.1 6.5.2 6.5.3 6.5.3.3 6.6.1 6.6.2 6.7.1 6.7.2 7.1 7.2 7.3",
    ),
    (
        "CCSDS 211.2-B-2",
        "3.2.2 3.2.3 3.2.4 3.2.5 3.3.2 3.3.3 3.3.4 3.3.5 3.4.2.1 3.4.2.2 3.4.3.1 3.4.3.2 3.4.3.3
         3.4.4.1 3.4.4.2 3.4.4.3 3.4.4.4 3.4.4.5 3.4.4.6 3.4.4.7 3.4.4.8 3.4.5.2 3.5.1 3.5.2 3.5.3
         3.5.4 3.5.5 3.5.6 3.6.1 3.6.2 3.6.3 3.6.4 3.6.5 3.6.6 3.6.7 3.6.8 B3.1 B3.2 B4.2 B4.3 C1 C2",
    ),
    (
        "IRIG 106 chapter 7",
        "7.2.1 7.2.2.1 7.2.2.2 7.2.2.3 7.2.2.4.1 7.2.2.4.2 7.2.2.5 7.2.2.6 7.2.2.7 7.2.3 7.3.1 7.3.2.1
         7.3.2.2 7.3.2.3 7.4.1 7.4.2 7.5 A.2 A.3 A.4",
    ),
];

/// The clauses that a cell such as `3.2(1-3)` or `3.6.5-3.6.6, C2` cites.
fn cited(cell: &str) -> Vec<String> {
    let range = |text: &str| {
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (first, last) = text.split(' ').next().unwrap().split_once('-')?;
        let (last, close) = last.strip_suffix(')').map_or((last, ""), |last| (last, ")"));
        let stem = first.trim_end_matches(is_digit);
        let number =
            |text: &str| text.rsplit(|letter| !is_digit(letter)).next()?.parse::<u32>().ok();
        Some(Vec::from_iter((number(first)?..=number(last)?).map(|n| format!("{stem}{n}{close}"))))
    };
    cell.split(", ").flat_map(|text| range(text).unwrap_or(vec![text.to_owned()])).collect()
}

/// The test functions in a folder that are not ignored.
fn tests_in(folder: &Path, found: &mut HashSet<String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            tests_in(&path, found);
        } else if path.extension() == Some("rs".as_ref()) {
            for test in fs::read_to_string(&path).unwrap().split("#[test]\n").skip(1) {
                let (attributes, rest) = test.split_once("fn ").unwrap();
                let name = rest.split('(').next().unwrap();
                found.extend((!attributes.contains("ignore")).then(|| name.to_owned()));
            }
        }
    }
}

#[test]
fn the_page_has_a_table_for_each_standard() {
    let quoted = |words: Vec<&String>, between| {
        Vec::from_iter(words.iter().map(|word| format!("`{word}`"))).join(between)
    };
    let line = |Row { clause, requirement, cores, with, tests, not_done }: &Row| {
        let with = with.iter().map(|all| quoted(all.iter().map(|one| &one.0).collect(), ", "));
        let (cores, with) =
            (quoted(cores.iter().collect(), ", "), Vec::from_iter(with).join(" or "));
        let shown = match not_done {
            Some(reason) => format!("Not done: {reason}"),
            None => quoted(tests.iter().collect(), ", "),
        };
        format!("| {clause} | {requirement} | {cores} | {with} | {shown} |\n")
            .replace("|  |", "| |")
    };
    let tables = standards().into_iter().map(|standard| standard.rows.iter().map(line).collect());
    check_page(PAGE.as_ref(), "| Clause |", tables);
}

#[test]
fn every_test_that_the_page_names_exists_and_runs() {
    let page = fs::read_to_string(PAGE).unwrap();
    let quoted = page.split('`').skip(1).step_by(2);
    let mut named: HashSet<&str> = quoted.filter(|word| word.contains("::")).collect();
    for (prefix, folder) in [("model::", "golden-model"), ("sim::", "sim"), ("cli::", "cli")] {
        let mut found = HashSet::new();
        tests_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder), &mut found);
        named.retain(|name| !name.strip_prefix(prefix).is_some_and(|name| found.contains(name)));
    }
    assert!(named.is_empty(), "the page names tests that do not exist: {named:#?}");
}

#[test]
fn every_row_has_tests_or_a_reason_and_names_real_cores_and_flags() {
    for row in standards().into_iter().flat_map(|standard| standard.rows) {
        let reason = row.not_done.as_deref().unwrap_or_default();
        assert!(row.tests.is_empty() != reason.is_empty(), "{row:?}");
        assert!(row.tests.iter().all(|test| test.contains("::")), "{row:?}");
        let cores = row.cores.iter().map(|core| catalogue::find(core).unwrap());
        let flags: Vec<&str> = cores.flat_map(|c| c.flags()).map(|s| s.name).collect();
        assert!(!row.cores.is_empty(), "{row:?}");
        assert!(row.with.concat().iter().all(|one| flags.contains(&one.name())), "{row:?}");
    }
}

#[test]
fn every_binding_clause_and_every_core_of_a_link_has_a_row() {
    let standards = standards();
    for (standard, clauses) in CLAUSES {
        let own = standards.iter().filter(|own| own.name == standard).flat_map(|own| &own.rows);
        let cited: Vec<String> = own.flat_map(|row| cited(&row.clause)).collect();
        for clause in clauses.split_whitespace() {
            assert!(cited.iter().any(|cited| cited == clause), "{standard} {clause} has no row");
        }
    }
    for entry in catalogue::CORES.iter().filter(|entry| entry.link.is_some()) {
        let mut cores = standards.iter().flat_map(|all| &all.rows).flat_map(|row| &row.cores);
        assert!(cores.any(|core| core == entry.name), "{}", entry.name);
    }
}
