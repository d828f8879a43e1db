//! From the settings that found no frame to those that a search found: what to change.

use std::collections::BTreeSet;

use spacefec_model::options::Options;

use crate::link::Trials;
use crate::{Finding, Grade};

/// Settings that go with another, and need no word of their own when that one is dropped.
const DEPENDENT: [(&str, &[&str]); 3] = [
    ("rs", &["interleave", "basis"]),
    ("conv", &["conv-order"]),
    ("pcm", &["pcm-sync", "pcm-crc", "pcm-crc-sync", "rnrz-l"]),
];

/// The changes, such as "add --nrz-m", that turn the `given` flags of the finding's link into ones
/// that decode `symbols`, and those flags. A given setting stays wherever the data allows it.
pub fn changes(given: &Options, finding: &Finding, symbols: &[i8]) -> (Vec<String>, Options) {
    let link = finding.link;
    let now = link.effective(given).unwrap_or_default();
    let mut wanted = finding.options.clone();
    // A receiver of QPSK takes every symbol order, so it is kept first.
    let open = finding.undetermined.iter().map(|open| open.name);
    for name in ["modulation", "conv-order"].into_iter().chain(open) {
        let Some(value) = now.text(name).filter(|&value| wanted.text(name) != Some(value)) else {
            continue;
        };
        let kept = wanted.clone().with(name, value);
        let is_checked = finding.grade == Grade::Checked || name != "frame-bytes";
        if is_checked && 10 * link.count_frames(&kept, symbols) >= 9 * finding.frames {
            wanted = link.effective(&kept).unwrap_or(wanted);
        }
    }

    let stated = link.brief(&wanted);
    let is_off = |value: Option<&str>| matches!(value, None | Some("none" | "false"));
    let follows = |name: &str| {
        DEPENDENT.iter().any(|(lead, names)| names.contains(&name) && is_off(wanted.text(lead)))
    };
    let names: BTreeSet<&str> = now.iter().chain(wanted.iter()).map(|(name, _)| name).collect();
    let change = |name: &str| match (given.text(name), stated.text(name), wanted.text(name)) {
        (.., to) if now.text(name) == to => None,
        (None, None, _) => None,
        (Some(_), ..) if follows(name) && is_off(now.text(name)) => None,
        (Some(_), None, None | Some("none" | "false")) => Some(format!("drop --{name}")),
        (None | Some("false"), _, Some("true")) => Some(format!("add --{name}")),
        (None, _, to) => Some(format!("add --{name} {}", to?)),
        (Some(from), _, to) => Some(format!("change --{name} from {from} to {}", to?)),
    };
    let mut changes: Vec<String> = names.into_iter().filter_map(change).collect();
    // A frame length that follows from the other changes needs no word either.
    let implied =
        link.effective(&stated.clone().without(&["frame-bytes"])).as_ref() == Some(&wanted);
    changes.retain(|change| !(implied && change.starts_with("add --frame-bytes")));
    (changes, stated)
}
