//! Transport packets in PCM minor frames (7.5): the period, the sync pattern and the layout.

use spacefec_model::links::ch7::Count;
use spacefec_model::links::ch7::minor_frame::FrameCrc;
use spacefec_model::options::{Choice, Options};

use super::Trial;
use super::headers::{Header, TP_BYTES};
use crate::Finding;
use crate::chance::{self, CONVINCING};
use crate::markers::part;
use crate::repetition::{self, Columns, Repetition};
use crate::view::{level, pack};

/// The recommended sync patterns of chapter 4, of 16 to 33 bits.
const SYNC_PATTERNS: [u64; 18] = [
    0xEB90,
    0x1E6A0,
    0x3CD40,
    0x7CCA0,
    0xEDE20,
    0x1DD2C0,
    0x3CDA80,
    0x7AE680,
    0xFAF320,
    0x1F2DC40,
    0x3E9ACC0,
    0x7D69980,
    0xF5E5980,
    0x1EBCCD00,
    0x3EBCCD00,
    0x7F37D420,
    0xFE6B2840,
    0x1F74E9498,
];
const SHORTEST_SYNC: usize = 16;
const LONGEST_FRAME: usize = 1 << 16;
/// The minor frames in which headers are looked for, and the likeliest places that are tried.
const SURVEYED_FRAMES: usize = 24;
const MOST_PLACES: usize = 3;

/// The link, if minor frames hold a transport packet in one piece.
pub fn find(symbols: &[i8]) -> Option<Finding> {
    let mut line = pack(symbols);
    line.extend(pack(&[&symbols[8 * line.len()..], &[0; 7]].concat()));
    for rnrz_l in [false, true] {
        let bits = if rnrz_l { derandomize(symbols) } else { symbols.to_vec() };
        for repetition in repetition::find(&bits).iter().filter(|r| r.period <= LONGEST_FRAME) {
            let found = in_minor_frames(&bits, repetition, &line, rnrz_l);
            if found.is_some() {
                return found;
            }
        }
    }
    None
}

/// Undoes RNRZ-L: each bit is the sum of a symbol and those 14 and 15 before it.
fn derandomize(symbols: &[i8]) -> Vec<i8> {
    let is_one = |index: usize, back: usize| index >= back && symbols[index - back] > 0;
    (0..symbols.len()).map(|at| level(is_one(at, 0) ^ is_one(at, 14) ^ is_one(at, 15))).collect()
}

/// The link whose minor frames are the `repetition` in `bits`, and came as the bytes of `line`.
fn in_minor_frames(
    bits: &[i8],
    repetition: &Repetition,
    line: &[u8],
    rnrz_l: bool,
) -> Option<Finding> {
    let (period, columns) = (repetition.period, repetition.columns(bits, false));
    let longest = (*TP_BYTES.end()).min((period - SHORTEST_SYNC) / 8);
    let shifted: Vec<Vec<u8>> = (0..8).map(|shift| pack(part(bits, shift..bits.len()))).collect();
    let from = |start: usize| shifted[start % 8].get(start / 8..).unwrap_or_default();
    let packets_at =
        |column: usize| columns.places(column).take(SURVEYED_FRAMES).map(|(at, _)| from(at));
    let evidence = |column: usize| -> f64 {
        packets_at(column).map(|bytes| Header::evidence(Header::read(bytes), longest)).sum()
    };
    let mut places: Vec<(f64, usize)> =
        (0..period).map(|column| (evidence(column), column)).collect();
    places.retain(|(bits, _)| bits - chance::among(period) >= CONVINCING);
    places.sort_by(|a, b| b.0.total_cmp(&a.0));

    let with_header_at = |&(_, column): &(f64, usize)| {
        let sync = Sync::before(&columns, column, period)?;
        let room = period - sync.bits - sync.words;
        let cut = |length: usize| {
            Vec::from_iter(packets_at(column).filter_map(|bytes| bytes.get(..length)))
        };
        let trials = (*TP_BYTES.start()..=longest.min(room / 8)).filter_map(|length| {
            let options = Options::default().with("tp-bytes", length);
            Some((Trial::new(options, &cut(length).concat())?.merit(), length))
        });
        let (_, length) = trials.max()?;
        let options = Options::default()
            .with("tp-bytes", length)
            .with("pcm-sync", format!("{:X}/{}", sync.pattern, sync.bits))
            .with("rnrz-l", rnrz_l);
        let trial = with_crc(&options, sync.words, room - 8 * length, line)?;
        let has_crc = trial.options.text("pcm-crc").is_some();
        let mut finding = trial.describe(&cut(length), line, period)?;
        finding.evidence.insert(
            0,
            format!(
                "the sync pattern {:X} of {} bits comes every {period} bits{}{}",
                sync.pattern,
                sync.bits,
                if rnrz_l { " once RNRZ-L is undone" } else { "" },
                if has_crc { ", and the minor frames' CRC holds" } else { "" },
            ),
        );
        if !SYNC_PATTERNS.contains(&sync.pattern) && !has_crc {
            finding.leave_open(
                "pcm-sync",
                "it is no recommended pattern, and constant words may adjoin it",
            );
        }
        Some(finding)
    };
    places.iter().take(MOST_PLACES).filter_map(with_header_at).max_by_key(|finding| finding.frames)
}

/// The trial with the CRC that holds, or with none, given the bits `before` and `behind` the
/// transport packet.
fn with_crc(options: &Options, before: usize, behind: usize, line: &[u8]) -> Option<Trial> {
    let laid_out = |behind: usize| {
        let words = |bits: usize| (bits > 0).then(|| bits.to_string());
        let fields = [words(before), Some("tp".to_owned()), words(behind)];
        options.clone().with("pcm", Vec::from_iter(fields.into_iter().flatten()).join(","))
    };
    let checked = |(crc, covers_sync): (FrameCrc, bool)| {
        let options = laid_out(behind.checked_sub(crc.code().bits)?).with("pcm-crc", crc);
        let trial = Trial::new(options.with("pcm-crc-sync", covers_sync), line)?;
        (trial.counts[Count::BadFrames] < trial.counts[Count::TransportPackets]).then_some(trial)
    };
    let mut crcs = FrameCrc::ALL.iter().flat_map(|&crc| [(crc, false), (crc, true)]);
    crcs.find_map(checked).or_else(|| Trial::new(laid_out(behind), line))
}

/// A sync pattern, and the bits of other words between it and the transport packet.
struct Sync {
    pattern: u64,
    bits: usize,
    words: usize,
}

impl Sync {
    /// The pattern before the header at `column`: a recommended one, or else the constant
    /// bits with the most changes, since words that are not in use are constant too.
    fn before(columns: &Columns, column: usize, period: usize) -> Option<Self> {
        let at = |words: usize, bits: usize| {
            let start =
                (column + period).checked_sub(words + bits).filter(|&start| start >= column)?;
            let more =
                |pattern: u64, at: usize| Some(pattern << 1 | u64::from(columns.shared(at)?));
            Some(Self { pattern: (start..start + bits).try_fold(0, more)?, bits, words })
        };
        let of_length = |bits: usize| (0..period).filter_map(move |words| at(words, bits));
        let lengths = || (SHORTEST_SYNC..SHORTEST_SYNC + SYNC_PATTERNS.len()).rev();
        let is_recommended = |sync: &Self| sync.pattern == SYNC_PATTERNS[sync.bits - SHORTEST_SYNC];
        lengths().flat_map(of_length).find(is_recommended).or_else(|| {
            let constant = lengths().skip(1).flat_map(of_length);
            let liveliness = |sync: &Self| (sync.pattern ^ sync.pattern >> 1).count_ones();
            constant.min_by_key(|sync| std::cmp::Reverse(liveliness(sync)))
        })
    }
}
