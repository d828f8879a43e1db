//! The frame length of a link without a block code.

use std::collections::BTreeSet;

use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::links::tm::Coding;
use spacefec_model::links::tm::marker::{EMBEDDED, STANDARD};

use super::{RANDOMIZERS, Sighting, Survey, iterative, link, reed_solomon};
use crate::chance::CONVINCING;
use crate::{Finding, Grade, contents};

/// The frames in which a CRC is looked for at every length, and the greatest such length.
const FRAMES: usize = 6;
const LONGEST_SEALED: usize = 2048;

/// The link, if the markers alone show one.
pub fn find(survey: &Survey, seen: &Sighting) -> Option<Finding> {
    let markers = &seen.markers;
    // A marker that was learnt from one of its own hits must prove itself in the others.
    let needed = CONVINCING + if seen.is_learnt { markers.length() as f64 } else { 0.0 };
    let room = markers.room().unwrap_or(seen.view.soft.len() - markers.hits[0].end);
    let is_regular = 2 * markers.regular() >= markers.hits.len() && room.is_multiple_of(8);
    let fits_code = iterative::codings().any(|coding| iterative::codewords(coding, room).is_some());
    let is_plain = [&STANDARD[..], &EMBEDDED].contains(&&markers.marker[..]) || seen.is_learnt;
    if !seen.shows(needed) || !(is_plain || (is_regular && !fits_code)) {
        return None;
    }

    let frame_bytes = sealed_length(seen, room / 8).unwrap_or(room / 8);
    let mut finding = link::confirm(survey, seen, Coding::Uncoded { frame_bytes }, &RANDOMIZERS)?;
    if finding.grade == Grade::Checked {
        return Some(finding);
    }
    if !is_regular && seen.is_learnt {
        return None;
    }
    if finding.grade == Grade::Marked
        && let Some(coded) = reed_solomon::by_length(survey, seen)
    {
        return Some(coded);
    }
    if !is_regular {
        finding.leave_open(
            "frame-bytes",
            "the markers do not come in step and no CRC ends the frames; this is the most that fits",
        );
    }
    if frame_bytes.is_multiple_of(255) {
        let reason = "the length is that of a Reed-Solomon codeblock, but none decodes";
        finding.leave_open("rs", format!("{reason}: {}", link::why_no_code(seen)));
    }
    if seen.is_learnt {
        finding.undetermined.retain(|open| open.name != "asm");
        finding.leave_open(
            "asm",
            "these bits start every frame, but no code or CRC shows where the marker ends or its polarity",
        );
    }
    Some(finding)
}

/// The length, up to `most`, at which most frames end with a right CRC, if two or more do.
fn sealed_length(seen: &Sighting, most: usize) -> Option<usize> {
    let count = most.min(LONGEST_SEALED);
    let best = seen.markers.best(FRAMES);
    let blocks =
        BTreeSet::from_iter(best.iter().map(|hit| seen.view.bytes(hit.end, count, hit.inverted)));
    let mut lengths = Vec::new();
    for randomizer in RANDOMIZERS {
        let sequence = randomizer.map(|period| Randomizer::new(period.sequence(), count));
        let mut blocks = Vec::from_iter(blocks.iter().cloned());
        sequence
            .iter()
            .for_each(|sequence| blocks.iter_mut().for_each(|block| sequence.apply(block)));
        let mut sealed = vec![BTreeSet::new(); count + 1];
        for block in &blocks {
            for length in contents::sealed_lengths(block) {
                sealed[length].insert(&block[..length]);
            }
        }
        lengths.extend(sealed.iter().map(BTreeSet::len).zip(0..));
    }
    // Zeros behind a CRC make it hold again, so the shortest of equals is taken.
    let best =
        lengths.into_iter().max_by_key(|&(sealed, length)| (sealed, std::cmp::Reverse(length)));
    best.filter(|&(sealed, _)| sealed >= 2).map(|(_, length)| length)
}
