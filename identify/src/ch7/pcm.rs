//! Transport packets in PCM minor frames (7.5): the period, the sync pattern and the layout.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use spacefec_model::codes::nrz_m::Nrz;
use spacefec_model::links::ch7::Count;
use spacefec_model::links::ch7::minor_frame::{FrameCrc, NRZ_M, NRZ_S};
use spacefec_model::options::{Choice, Options};

use super::Trial;
use super::headers::{Header, TP_BYTES};
use crate::chance::{self, CONVINCING};
use crate::markers::part;
use crate::repetition::{self, Columns, Repetition};
use crate::view::{level, pack};
use crate::{Finding, Grade, Scope};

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
const PERIODS: RangeInclusive<usize> = SHORTEST_SYNC + 8 * *TP_BYTES.start()..=1 << 16;
/// The minor frames in which headers are looked for, and the likeliest places that are tried.
const SURVEYED_FRAMES: usize = 24;
const MOST_PLACES: usize = 3;

/// The bits in which a pattern of a range's own is looked for: eight of the longest frames.
const LEARNT_BITS: usize = 8 * *PERIODS.end();
/// The most periods of recommended patterns that are tried. Packets may carry PCM of their own.
const MOST_PERIODS: usize = 4;

/// The line codes that have been undone.
#[derive(Clone, Copy)]
struct LineCode {
    rnrz_l: bool,
    is_differential: bool,
    /// Whether the bits then came inverted. Under a differential code, that makes it NRZ-S.
    inverted: bool,
}

impl LineCode {
    /// The bits of the minor frames. RNRZ-L adds to each bit those 14 and 15 before it.
    fn undo(self, symbols: &[i8]) -> Vec<i8> {
        let sums = |bits: Vec<bool>, delays: &[usize]| {
            let mut sums = bits.clone();
            for delay in delays {
                sums.iter_mut().skip(*delay).zip(&bits).for_each(|(sum, bit)| *sum ^= bit);
            }
            sums
        };
        let levels = symbols.iter().map(|&symbol| symbol > 0).collect();
        let bits = sums(levels, if self.is_differential { &[1] } else { &[] });
        let bits = sums(bits, if self.rnrz_l { &[14, 15] } else { &[] });
        bits.into_iter().map(|bit| level(bit != self.inverted)).collect()
    }

    fn options(self) -> Options {
        let nrz =
            self.is_differential.then_some(if self.inverted { Nrz::Space } else { Nrz::Mark });
        Nrz::options(nrz, [NRZ_M, NRZ_S]).with("rnrz-l", self.rnrz_l)
    }

    /// What to add to a sentence about the sync pattern.
    fn describe(self) -> String {
        let nrz = if self.inverted { "NRZ-S" } else { "NRZ-M" };
        let undone = match (self.is_differential, self.rnrz_l) {
            (true, true) => format!(" once {nrz} and RNRZ-L are undone"),
            (true, false) => format!(" once {nrz} is undone"),
            (false, true) => " once RNRZ-L is undone".to_owned(),
            (false, false) => String::new(),
        };
        undone + if self.inverted && !self.is_differential { ", inverted" } else { "" }
    }
}

/// The link, if minor frames hold a transport packet in one piece.
pub fn find(scope: Scope, symbols: &[i8]) -> Option<Finding> {
    let mut line = pack(symbols);
    line.extend(pack(&[&symbols[8 * line.len()..], &[0; 7]].concat()));
    let codes = [(false, false), (true, false), (false, true), (true, true)].map(
        |(rnrz_l, is_differential)| {
            let code = LineCode { rnrz_l, is_differential, inverted: false };
            (code, code.undo(symbols))
        },
    );
    let under = |(code, bits): &(LineCode, Vec<i8>), repetitions: Vec<Repetition>| {
        let inverse = LazyCell::new(|| Vec::from_iter(bits.iter().map(|bit| -bit)));
        repetitions.iter().filter(|r| PERIODS.contains(&r.period)).find_map(|repetition| {
            let inverted = LineCode { inverted: true, ..*code };
            in_minor_frames(bits, repetition, &line, *code)
                .or_else(|| in_minor_frames(&inverse, repetition, &line, inverted))
        })
    };
    let learnt = || {
        codes.iter().find_map(|code| under(code, repetition::find(part(&code.1, 0..LEARNT_BITS))))
    };
    let known = codes.iter().find_map(|code| under(code, recommended(&code.1)));
    known.or_else(|| (scope == Scope::Any).then(learnt)?)
}

/// The recommended patterns that come in step, in either polarity. What else repeats in the
/// packets does not matter to them.
fn recommended(bits: &[i8]) -> Vec<Repetition> {
    let mut may_end = vec![false; 1 << SHORTEST_SYNC];
    for pattern in SYNC_PATTERNS {
        (may_end[usize::from(pattern as u16)], may_end[usize::from(!pattern as u16)]) =
            (true, true);
    }
    let (mut window, mut ends) = (0_u64, vec![Vec::new(); SYNC_PATTERNS.len()]);
    for (index, &bit) in bits.iter().enumerate() {
        window = window << 1 | u64::from(bit > 0);
        if may_end[usize::from(window as u16)] {
            for ((pattern, length), ends) in
                SYNC_PATTERNS.iter().zip(SHORTEST_SYNC..).zip(&mut ends)
            {
                let is_at = |window: u64| (window ^ pattern) << (64 - length) == 0;
                ends.extend((is_at(window) || is_at(!window)).then_some(index));
            }
        }
    }
    let mut found: Vec<Repetition> = Vec::new();
    for repetition in ends.iter().rev().flat_map(|ends| repetition::among(ends)) {
        if found.len() < MOST_PERIODS && found.iter().all(|r| r.period != repetition.period) {
            found.push(repetition);
        }
    }
    found
}

/// The link whose minor frames are the `repetition` in `bits`, and came as the bytes of `line`.
fn in_minor_frames(
    bits: &[i8],
    repetition: &Repetition,
    line: &[u8],
    code: LineCode,
) -> Option<Finding> {
    let (period, columns) = (repetition.period, repetition.columns(bits, false));
    let longest = (*TP_BYTES.end()).min((period - SHORTEST_SYNC) / 8);
    // Each frame from each of its first eight bits on, with room for a packet at its last.
    let shifted = |(start, _): (usize, bool)| -> [Vec<u8>; 8] {
        std::array::from_fn(|shift| pack(part(bits, start + shift..start + 2 * period + 8)))
    };
    let frames = Vec::from_iter(columns.places(0).take(SURVEYED_FRAMES).map(shifted));
    let packets_at = |column: usize| {
        frames.iter().map(move |frame| frame[column % 8].get(column / 8..).unwrap_or_default())
    };
    let evidence = |column: usize| -> f64 {
        packets_at(column).map(|bytes| Header::evidence(Header::read(bytes), longest)).sum()
    };
    let mut places: Vec<(f64, usize)> =
        (0..period).map(|column| (evidence(column), column)).collect();
    places.retain(|(bits, _)| bits - chance::among(period) >= CONVINCING);
    places.sort_by(|a, b| b.0.total_cmp(&a.0));
    places.truncate(SURVEYED_FRAMES);
    let distinct =
        |column: usize| Header::distinct_evidence(packets_at(column).map(Header::read), longest);
    places.retain(|&(_, column)| distinct(column) >= CONVINCING);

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
        // The surveyed frames may lie within one long packet, so all frames decide among the
        // best length there and those that leave no bits over.
        let (_, likeliest) = trials.max()?;
        let filling = [0, 16, 32].into_iter().filter_map(|crc| Some(room.checked_sub(crc)? / 8));
        let lengths = BTreeSet::from_iter(filling.chain([likeliest]));
        let pattern = format!("{:X}/{}", sync.pattern, sync.bits);
        let options = code.options().with("pcm-sync", pattern);
        let whole = lengths.into_iter().filter_map(|length| {
            let options = options.clone().with("tp-bytes", length);
            Some((with_crc(&options, sync.words, room - 8 * length, line)?, length))
        });
        let is_checked = |trial: &Trial| trial.options.text("pcm-crc").is_some();
        let (trial, length) = whole.max_by_key(|(trial, length)| {
            (is_checked(trial), trial.merit(), *length == likeliest)
        })?;
        let has_crc = is_checked(&trial);
        let mut finding = trial.describe(&cut(length), line, period)?;
        finding.evidence.insert(
            0,
            format!(
                "the sync pattern {:X} of {} bits comes every {period} bits{}{}",
                sync.pattern,
                sync.bits,
                code.describe(),
                if has_crc { ", and the minor frames' CRC holds" } else { "" },
            ),
        );
        if !SYNC_PATTERNS.contains(&sync.pattern) && !has_crc {
            finding.leave_open(
                "pcm-sync",
                "it is no recommended pattern, and constant words may adjoin it",
            );
        }
        let bits = distinct(column) - chance::among(period);
        if finding.open("pcm-sync").is_some() && bits < CONVINCING {
            finding.grade = Grade::Guessed;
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
        // For each number of other words, the shared bits that end there, the last lowest.
        let (mut pattern, mut shared) = (0_u64, 0);
        let mut runs = Vec::from_iter((column..column + period).map(|at| {
            let bit = columns.shared(at);
            (pattern, shared) =
                bit.map_or((0, 0), |bit| (pattern << 1 | u64::from(bit), shared + 1));
            (pattern, shared)
        }));
        runs.reverse();
        let of_length = |bits: usize| {
            let long_enough = runs.iter().enumerate().filter(move |(_, run)| run.1 >= bits);
            long_enough.map(move |(words, run)| Self { pattern: run.0 % (1 << bits), bits, words })
        };
        let lengths = || (SHORTEST_SYNC..SHORTEST_SYNC + SYNC_PATTERNS.len()).rev();
        let is_recommended = |sync: &Self| sync.pattern == SYNC_PATTERNS[sync.bits - SHORTEST_SYNC];
        lengths().flat_map(of_length).find(is_recommended).or_else(|| {
            let constant = lengths().skip(1).flat_map(of_length);
            let liveliness = |sync: &Self| (sync.pattern ^ sync.pattern >> 1).count_ones();
            constant.min_by_key(|sync| std::cmp::Reverse(liveliness(sync)))
        })
    }
}
