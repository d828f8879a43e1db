//! Chapter 7: the length of a transport packet by the headers that come in step.

mod headers;
mod pcm;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use headers::{Header, TP_BYTES};
use spacefec_model::links::ch7::{Count, Counts, Packet};
use spacefec_model::options::{Choice, Options};

use crate::chance::{self, CONVINCING};
use crate::finding::counted;
use crate::link::receive_packets;
use crate::view::pack;
use crate::{Finding, Grade, Link, Scope};

/// The bytes whose headers are read: sixteen of the longest transport packets.
const SURVEYED_BYTES: usize = 16 * *TP_BYTES.end();
/// The most different headers through which transport packets of every length are laid.
const MOST_SEEDS: usize = 32;
/// The most lengths that a receiver is tried on.
const MOST_TRIALS: usize = 12;

/// The link, if transport packets lie back to back or in minor frames.
pub fn find(scope: Scope, symbols: &[i8]) -> Option<Finding> {
    let bytes = pack(symbols);
    // Only a sync pattern shows a receiver the polarity.
    let inverted = || {
        let mut finding = back_to_back(&Vec::from_iter(bytes.iter().map(|byte| !byte)))?;
        finding.options.set("invert", true);
        finding.evidence.insert(0, "every bit is inverted".to_owned());
        Some(finding)
    };
    let (bare, framed) = (back_to_back(&bytes).or_else(inverted), pcm::find(scope, symbols));
    // Fill at the end of each transport packet can pass for a sync pattern, and a sync pattern for
    // the end of a transport packet.
    let is_better = |framed: &Finding| {
        framed.open("pcm-sync").is_none()
            || bare
                .as_ref()
                .is_none_or(|bare| (framed.grade, framed.frames) > (bare.grade, bare.frames))
    };
    framed.filter(is_better).or(bare)
}

fn back_to_back(bytes: &[u8]) -> Option<Finding> {
    let surveyed = bytes.len().min(SURVEYED_BYTES);
    let headers = Vec::from_iter((0..surveyed).map(|at| Header::read(&bytes[at..])));
    let evidence = |(length, first): (usize, usize)| {
        let places = || headers.iter().skip(first).step_by(length);
        places().take(3).flatten().next()?;
        let each = || places().map(|header| Header::evidence(*header, length));
        let tries = if first == 0 { *TP_BYTES.end() } else { TP_BYTES.end() * length };
        let bits = each().sum::<f64>() - chance::among(tries);
        let are_most = || 3 * each().filter(|&bits| bits >= 0.0).count() > 2 * each().count();
        (bits >= CONVINCING && are_most()).then_some((bits, length, first))
    };
    let lengths = *TP_BYTES.start()..=surveyed.min(*TP_BYTES.end());
    let mut seen = BTreeSet::new();
    let is_new =
        |&at: &usize| headers[at].and_then(Header::telling_words).is_some_and(|w| seen.insert(w));
    let seeds = Vec::from_iter((0..surveyed).filter(is_new).take(MOST_SEEDS));
    seeds.first()?;
    let layouts = lengths.flat_map(|length| {
        let firsts = BTreeSet::from_iter(seeds.iter().map(|at| at % length).chain([0]));
        firsts.into_iter().map(move |first| (length, first))
    });
    let mut likely: Vec<(f64, usize, usize)> = layouts.filter_map(evidence).collect();
    likely.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A run of fill packets looks like transport packets from many a byte on.
    let from_start = likely.iter().filter(|(.., first)| *first == 0).take(MOST_TRIALS);
    let trials =
        from_start.chain(likely.iter().take(MOST_TRIALS)).filter_map(|&(_, length, first)| {
            let options = Options::default().with("tp-bytes", length);
            Some((Trial::new(options, &bytes[first..])?, length, first))
        });
    let (trial, length, first) = trials.min_by_key(|(trial, ..)| Reverse(trial.merit()))?;
    let is_faultless = trial.faults() == 0;
    let packets: Vec<&[u8]> = bytes[first..].chunks_exact(length).collect();
    let mut finding = trial.describe(&packets, &bytes[first..], 8 * length)?;
    finding.alignment = Some((8 * first, 8 * length));
    // Packets that end where the offsets say settle the length, and leave only the start to chance.
    let distinct =
        Header::distinct_evidence(headers.iter().skip(first).step_by(length).copied(), length);
    let lengths = if is_faultless { 1 } else { *TP_BYTES.end() };
    if distinct - chance::among(lengths * if first == 0 { 1 } else { length }) < CONVINCING {
        finding.grade = Grade::Guessed;
    }
    Some(finding)
}

/// Settings under which the receiver delivers packets, and what it met.
struct Trial {
    options: Options,
    packets: Vec<Packet>,
    counts: Counts,
}

impl Trial {
    /// Receives `bytes`; `None` if that gives no packet, or mostly faults.
    fn new(options: Options, bytes: &[u8]) -> Option<Self> {
        let (packets, counts) = receive_packets(&options, bytes);
        let trial = Self { options, packets, counts };
        let tolerated = 2 + counts[Count::TransportPackets] / 2 + 2 * counts[Count::StreamChanges];
        (!trial.packets.is_empty() && trial.faults() <= tolerated).then_some(trial)
    }

    fn faults(&self) -> u64 {
        use Count::{
            BadChains, BadFrames, BadHeaders, BadOffsets, Breaks, ReservedTypes, ReservedVersions,
        };
        let faults =
            [BadChains, BadFrames, BadHeaders, BadOffsets, Breaks, ReservedTypes, ReservedVersions];
        faults.into_iter().map(|count| self.counts[count]).sum()
    }

    /// Orders trials: by the bytes delivered, then by the fewest faults.
    fn merit(&self) -> (usize, i64) {
        (self.packets.iter().map(|packet| packet.data.len()).sum(), -(self.faults() as i64))
    }

    /// The finding for the commonest stream among some of the `transport_packets` in `bytes`, each
    /// of which takes `bits`.
    fn describe(
        self,
        transport_packets: &[impl AsRef<[u8]>],
        bytes: &[u8],
        bits: usize,
    ) -> Option<Finding> {
        let mut streams = BTreeMap::<u8, usize>::new();
        let whole =
            transport_packets.iter().map(AsRef::as_ref).filter(|tp| Header::read(tp).is_some());
        whole.for_each(|packet| *streams.entry(packet[0] >> 4).or_default() += 1);
        let (&stream, &most) = streams.iter().max_by_key(|(_, count)| **count)?;
        // The stream ID is not protected, so a rare one is an error.
        streams.retain(|_, count| 16 * *count > most);
        let trial = Self::new(self.options.with("stream-id", stream), bytes)?;

        // Among all the readings that are tried, one header can be right by chance.
        let total = trial.counts[Count::TransportPackets] as usize;
        let grade = if total > 1 { Grade::Checked } else { Grade::Guessed };
        let mut finding = Finding::new(Link::Ch7, trial.options, grade);
        finding.note(format!(
            "Golay-coded headers start {}, {bits} bits apart; {} cannot be corrected",
            counted(total, "transport packet"),
            trial.counts[Count::BadHeaders]
        ));
        let mut types = BTreeMap::<&str, usize>::new();
        trial
            .packets
            .iter()
            .for_each(|packet| *types.entry(packet.content.word()).or_default() += 1);
        let types =
            Vec::from_iter(types.iter().map(|(content, count)| format!("{count} {content}")));
        finding.note(format!(
            "their offsets lead to {} of stream {stream}: {}",
            counted(trial.packets.len(), "packet"),
            types.join(", ")
        ));
        let breaks = trial.counts[Count::Breaks] as usize;
        if breaks > 1 + total / 8 {
            finding.leave_open("tp-bytes", format!("the run of packets breaks {breaks} times: transport packets were lost, or other words \
                     lie within them, which --pcm must then describe"));
        }
        if streams.len() > 1 {
            let all = Vec::from_iter(streams.keys().map(u8::to_string)).join(", ");
            finding.leave_open(
                "stream-id",
                format!("there are the streams {all}; this is the commonest"),
            );
        }
        (finding.frames, finding.coverage) = (trial.packets.len(), total * bits);
        Some(finding)
    }
}
