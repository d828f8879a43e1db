//! What reports and summaries say of virtual channels.

use std::cmp::Reverse;

use spacefec_model::frame_layer::tm::{Census, Header};
use spacefec_model::options::Choice;
use spacefec_model::stream::Detail;

use super::Fields;
use crate::messages::counted;

/// The channels that a summary lists. Damaged headers can make up many more.
const MOST_LISTED: usize = 64;

/// Whose frame it is, and its place in the sequence if it has a count.
pub fn fields((spacecraft, channel): (usize, usize), count: Option<u64>) -> Fields {
    let numbers = [
        ("spacecraft", Some(spacecraft as u64)),
        ("channel", Some(channel as u64)),
        ("count", count),
    ];
    numbers.into_iter().filter_map(|(name, number)| Some((name, Detail::Count(number?)))).collect()
}

/// The same for a telemetry frame.
pub fn header_fields(header: &Header) -> Fields {
    let count = (header.count_bits > 0).then_some(header.count);
    let mut all = fields((header.spacecraft, header.channel), count);
    all.push(("frame_type", Detail::Word(header.frame_type.word())));
    all.extend(header.master_count.map(|count| ("master_count", Detail::Count(count.into()))));
    all
}

/// A line for each channel, with its missing frames.
pub fn summary(census: &Census) -> Vec<String> {
    let mut channels = Vec::from_iter(census.channels());
    channels.sort_by_key(|(_, tally)| Reverse(tally.frames));
    let others = channels.split_off(channels.len().min(MOST_LISTED)).len() as u64;
    channels.sort_by_key(|(address, _)| **address);
    let lines = channels.into_iter().map(|((spacecraft, channel), tally)| {
        let (frames, missing) = (counted(tally.frames, "frame"), tally.missing);
        let more = if tally.may_miss_more { " or more" } else { "" };
        format!("spacecraft {spacecraft}, channel {channel}: {frames}, {missing}{more} missing")
    });
    let others =
        (others > 0).then(|| format!("and {} with fewer frames", counted(others, "channel")));
    lines.chain(others).collect()
}
