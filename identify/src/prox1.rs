//! Proximity-1: its receiver needs only the code, and the CRC-32 says which.

use spacefec_model::links::prox1::Code;
use spacefec_model::links::prox1::pltu::{CRC, CRC_BYTES, LONGEST_VERSION_3, MARKER_BITS, Version};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::{Frame, Verdict};

use crate::finding::counted;
use crate::link::Trials;
use crate::link::usable;
use crate::markers::{Markers, part};
use crate::{Finding, Grade, Link};

/// The longest version-4 frame, and the longest with a truncated header.
const LONGEST: usize = 1 << 16;
const LONGEST_TRUNCATED: usize = 32;
/// The symbols of an LDPC link that are decoded: four of the longest version-3 frames.
const LDPC_SYMBOLS: usize = 140_000;

/// The link, if a PLTU's CRC holds under one of the codes. `long_markers` are the LDPC code's.
pub fn find(symbols: &[i8], long_markers: Option<&Markers>) -> Option<Finding> {
    let with = |&code: &Code| match code {
        Code::Ldpc => under(code, part(symbols, long_markers?.best_stretch(LDPC_SYMBOLS))),
        _ => under(code, symbols),
    };
    Code::ALL.iter().filter_map(with).max_by_key(|finding| finding.coverage)
}

fn under(code: Code, symbols: &[i8]) -> Option<Finding> {
    let mut options = Options::default().with("code", code);
    let receive = |truncated: usize| {
        let widest = options.clone().with("max-frame-bytes", LONGEST);
        // Few iterations, since a link that is not this one takes them all.
        let widest = if code == Code::Ldpc { widest.with("iterations", 30) } else { widest };
        Link::Prox1.receive(&widest.with("truncated-bytes", truncated), symbols)
    };
    let mut frames = receive(LONGEST_TRUNCATED);
    let mut lengths = Vec::from_iter(frames.iter().filter_map(truncated_length));
    lengths.sort_unstable();
    // A CRC that ends in a zero byte holds a byte early too.
    let truncated = lengths.chunk_by(usize::eq).max_by_key(|same| same.len()).map(|same| same[0]);
    if let Some(bytes) = truncated.filter(|&bytes| bytes != LONGEST_TRUNCATED) {
        frames = receive(bytes);
    }
    let (found, frames) = (frames.len(), usable(frames));
    let longest = frames.iter().map(Vec::len).max()?;
    let has = |version| frames.iter().any(|frame| Version::of(frame) == Some(version));
    if let Some(bytes) = truncated.filter(|_| has(Version::Truncated)) {
        options.set("truncated-bytes", bytes);
    }
    if longest > LONGEST_VERSION_3 {
        options.set("max-frame-bytes", LONGEST);
    }

    let mut finding = Finding::new(Link::Prox1, options, Grade::Checked);
    let place = match code {
        Code::None => "among the symbols",
        Code::Convolutional => "behind the rate 1/2 convolutional code",
        Code::Ldpc => "behind the (2048,1024) LDPC code and its randomizer",
    };
    finding.note(format!("the marker FAF320 starts {} {place}", counted(found, "PLTU")));
    finding.note(format!("the CRC-32 holds in {}, of up to {longest} bytes", frames.len()));
    let bits: usize = frames.iter().map(|frame| MARKER_BITS + 8 * (frame.len() + CRC_BYTES)).sum();
    finding.coverage = if code == Code::None { bits } else { 2 * bits };
    finding.frames = frames.len();
    Some(finding)
}

/// The length of a truncated frame that was taken for one of the greatest length: where its CRC,
/// or as much of that as was delivered, follows.
fn truncated_length(frame: &Frame) -> Option<usize> {
    let data = &frame.data;
    if Version::of(data) != Some(Version::Truncated) {
        return None;
    }
    let ends_at = |&bytes: &usize| {
        let check = CRC.of(&data[..bytes]).to_be_bytes();
        check.iter().zip(&data[bytes..]).all(|(computed, sent)| computed == sent)
    };
    match frame.verdict {
        Verdict::Good => Some(data.len()),
        _ => (6..data.len()).find(ends_at),
    }
}
