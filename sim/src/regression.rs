//! What the tests of every core share.

use std::fs;
use std::path::Path;

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use spacefec_gateware::catalogue::Spec;
use spacefec_model::options::Options;

use crate::verify::{Plan, verify};

/// Verifies a core with these flags on every engine, Icarus included.
///
/// # Panics
/// If they disagree or a tool is missing.
pub fn regress(core: &str, flags: &str, frames: usize) {
    let plan = Plan { seed: 1, frames, verilog: None, icarus: true };
    if let Err(error) = verify(&Spec::of(core, flags), &plan, &|_| ()) {
        panic!("{core} {flags}: {error}");
    }
}

/// Whether long sweeps run whole, as `make evidence` asks by setting `SPACEFEC_EVIDENCE`.
pub fn whole_sweep() -> bool {
    std::env::var_os("SPACEFEC_EVIDENCE").is_some()
}

/// All of `cases` in a [`whole_sweep`], else a seeded sample of `count`.
///
/// # Panics
/// If that is empty, since a test would then pass unseen.
pub fn sample<T>(cases: impl IntoIterator<Item = T>, count: usize) -> Vec<T> {
    let mut cases: Vec<T> = cases.into_iter().collect();
    assert!(count > 0 && !cases.is_empty(), "the sample is empty");
    if !whole_sweep() {
        cases.shuffle(&mut StdRng::seed_from_u64(1));
        cases.truncate(count);
    }
    cases
}

/// Holds the tables of a page whose heads start with `head` against the rows that they must have.
/// In a [`whole_sweep`] it rewrites them instead.
///
/// # Panics
/// If the page has other rows, or another number of tables.
pub fn check_page(page: &Path, head: &str, tables: impl IntoIterator<Item = String>) {
    let (old, mut new) = (fs::read_to_string(page).expect("the page exists"), String::new());
    let (mut lines, mut tables) = (old.split_inclusive('\n').peekable(), tables.into_iter());
    while let Some(line) = lines.next() {
        new += line;
        if line.starts_with(head) {
            new.extend(lines.next());
            new += &tables.next().expect("the page has a table too many");
            while lines.next_if(|row| row.starts_with('|')).is_some() {}
        }
    }
    assert!(tables.next().is_none(), "{} lacks a table", page.display());
    if whole_sweep() {
        return fs::write(page, new).expect("the page can be written");
    }
    assert!(
        new == old,
        "{} is out of date: run this test with SPACEFEC_EVIDENCE=1",
        page.display()
    );
}

/// Few lists of flags, one from each axis, in which every legal pair of two axes' values occurs.
pub fn pairwise(axes: &[&[&str]], is_legal: impl Fn(&Options) -> bool) -> Vec<String> {
    let mut candidates: Vec<Vec<usize>> = vec![Vec::new()];
    for axis in axes {
        let extended = |start: &Vec<usize>| {
            (0..axis.len()).map(|i| [start, &[i][..]].concat()).collect::<Vec<_>>()
        };
        candidates = candidates.iter().flat_map(extended).collect();
    }
    let flags = |case: &[usize]| -> String {
        let words = axes.iter().zip(case).map(|(axis, &value)| axis[value]);
        words.filter(|word| !word.is_empty()).collect::<Vec<&str>>().join(" ")
    };
    candidates.retain(|case| is_legal(&Options::from_flags(&flags(case))));
    candidates.shuffle(&mut StdRng::seed_from_u64(1));

    let widest = axes.iter().map(|axis| axis.len()).max().unwrap_or(0);
    let values = axes.len() * widest;
    let pairs = |case: &[usize]| -> Vec<usize> {
        let id = |axis: usize| axis * widest + case[axis];
        (0..case.len()).flat_map(|a| (0..a).map(move |b| id(a) * values + id(b))).collect()
    };
    let candidates: Vec<(Vec<usize>, Vec<usize>)> =
        candidates.into_iter().map(|c| (pairs(&c), c)).collect();
    let (mut covered, mut chosen) = (vec![false; values * values], Vec::new());
    loop {
        let new = |pairs: &[usize]| pairs.iter().filter(|&&pair| !covered[pair]).count();
        match candidates
            .iter()
            .max_by_key(|(pairs, _)| new(pairs))
            .filter(|(pairs, _)| new(pairs) > 0)
        {
            Some((pairs, case)) => {
                pairs.iter().for_each(|&pair| covered[pair] = true);
                chosen.push(flags(case));
            }
            None => return chosen,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_legal_pair_occurs_in_fewer_cases_than_the_product() {
        let axes: [&[&str]; 4] = [
            &["--a 1", "--a 2", "--a 3"],
            &["--b 1", "--b 2"],
            &["--c 1", "--c 2"],
            &["--d 1", "--d 2"],
        ];
        let cases = pairwise(&axes, |options| !options.to_string().starts_with("--a 3 --b 2"));
        assert!(cases.len() < 10);
        for (index, axis) in axes.iter().enumerate() {
            for (x, y) in axis
                .iter()
                .flat_map(|x| axes[index + 1..].concat().into_iter().map(move |y| (x, y)))
            {
                let occurs = cases.iter().any(|case| case.contains(x) && case.contains(y));
                assert_eq!(occurs, (*x, y) != ("--a 3", "--b 2"), "{x} {y}");
            }
        }
    }
}
