//! Checks the table in `docs/conformance.md`.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use spacefec_flow::conformance::{self, Evidence, PAGE, quoted};
use spacefec_gateware::catalogue;
use spacefec_model::links::tc::{Settings, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_sim::{Beat, Driver, Engine, Step};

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
fn every_test_that_the_page_names_exists_and_runs() {
    let mut named: HashSet<&str> = quoted(PAGE).filter(|word| word.contains("::")).collect();
    for (prefix, folder) in [("model::", "golden-model"), ("sim::", "sim"), ("cli::", "cli")] {
        let mut found = HashSet::new();
        tests_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder), &mut found);
        named.retain(|name| !name.strip_prefix(prefix).is_some_and(|name| found.contains(name)));
    }
    assert!(named.is_empty(), "docs/conformance.md names tests that do not exist: {named:#?}");
}

#[test]
fn every_row_has_tests_or_a_reason_and_names_real_cores_and_flags() {
    for row in conformance::rows().unwrap() {
        match &row.evidence {
            Evidence::Tests(tests) => {
                assert!(!tests.is_empty() && tests.iter().all(|t| t.contains("::")), "{row:?}")
            }
            Evidence::None(reason) => assert!(!reason.is_empty(), "{row:?}"),
        }
        let cores = row.cores.iter().map(|core| catalogue::find(core).unwrap());
        let flags: Vec<&str> = cores.flat_map(|c| c.settings.concat()).map(|s| s.name).collect();
        assert!(!row.cores.is_empty(), "{row:?}");
        assert!(row.conditions.concat().iter().all(|one| flags.contains(&one.name)), "{row:?}");
    }
}

#[test]
fn every_binding_clause_and_every_core_of_a_link_has_a_row() {
    let rows = conformance::rows().unwrap();
    for (standard, clauses) in CLAUSES {
        let own = rows.iter().filter(|row| row.standard == standard);
        let cited: Vec<String> = own.flat_map(|row| cited(row.clause)).collect();
        for clause in clauses.split_whitespace() {
            assert!(cited.iter().any(|cited| cited == clause), "{standard} {clause} has no row");
        }
    }
    for entry in catalogue::cores().filter(|entry| entry.link != "any") {
        assert!(rows.iter().any(|row| row.cores.contains(&entry.name)), "{}", entry.name);
    }
}

#[test]
fn the_receiver_goes_through_the_states_of_table_6_1() {
    const INACTIVE: u64 = 1;
    const SEARCH: u64 = 2;
    const DECODE: u64 = 3;
    let design = (catalogue::find("tc-rx").unwrap().build)(&Options::default()).unwrap();
    let mut driver = Driver::new(design, Engine::RustHdl).unwrap();
    let link = Settings::new(&Options::default()).unwrap();
    let cltu = transmit(&mut TcTransmitter::new(&link), &[[0; 14]]).unwrap().to_soft(32);
    let symbols = |soft: &[i8]| Vec::from_iter(Beat::soft(soft, 1, false).map(Step::Beat));
    let loss = vec![Step::Set("channel_lost", 1), Step::Wait(1), Step::Set("channel_lost", 0)];
    for (event, steps, state) in [
        ("reset", vec![], INACTIVE),
        ("E1", symbols(&[32, -32, 32]), SEARCH),
        ("E2 in search", loss.clone(), INACTIVE),
        ("E1", symbols(&cltu[..15]), SEARCH),
        ("E3", symbols(&cltu[15..100]), DECODE),
        ("E4", symbols(&cltu[100..]), SEARCH),
        ("E3", symbols(&cltu[..100]), DECODE),
        ("E2 in decode", loss, INACTIVE),
    ] {
        driver.feed(steps.into_iter().chain([Step::Wait(60)]), 100, &mut Vec::new()).unwrap();
        assert_eq!(driver.get("state"), state, "after {event}");
    }
}
