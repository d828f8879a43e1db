//! How much some bytes look like the start of a transport packet (7.3.1).

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use spacefec_model::codes::golay;
use spacefec_model::links::ch7::{
    ACRA_NO_OFFSET, Content, EP_HEADER_BYTES, EpHeader, NO_OFFSET, TP_HEADER_BYTES,
};

use crate::chance;

/// The lengths of a transport packet.
pub const TP_BYTES: RangeInclusive<usize> =
    TP_HEADER_BYTES + EP_HEADER_BYTES..=TP_HEADER_BYTES + NO_OFFSET;
/// The evidence of a place where a header is due and none is.
const MISSING: f64 = -8.0;

/// The evidence that most true headers have, and noise about once in the bytes that are surveyed.
const TELLING: f64 = 17.0;

/// Bytes that can be a header.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    /// Where it says that an encapsulation packet starts, if it does.
    offset: Option<usize>,
    /// The evidence of its own bits, and of the encapsulation header at its offset.
    own: f64,
    pointed: f64,
    /// The bytes of both, by which a repetition is known.
    words: ([u8; 3], [u8; EP_HEADER_BYTES]),
}

/// A Golay word and its evidence. Zeros and ones are words too, and prove nothing.
fn word(bytes: &[u8]) -> Option<(u16, f64)> {
    let decoded = golay::from_bytes(bytes.get(..3)?);
    let bits = 12.0 - chance::placing(decoded.errors? as usize, 24);
    Some((decoded.word, if [0, 0xFFF].contains(&decoded.word) { 0.0 } else { bits }))
}

impl Header {
    /// The header at the start of `bytes`, unless its version or its Golay word rules it out.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let rest = bytes.split_first().filter(|(first, _)| *first & 3 == 0)?.1;
        let (field, own) = word(rest)?;
        let mut words = (*rest.first_chunk()?, [0; EP_HEADER_BYTES]);
        let offset = usize::from(field) & NO_OFFSET;
        if [NO_OFFSET, ACRA_NO_OFFSET].contains(&offset) {
            return Some(Self { offset: None, own: own + 10.0, pointed: 0.0, words });
        }
        let encapsulation = |header: &[u8]| {
            let ((first, a), (second, b)) = (word(header)?, word(&header[3..])?);
            let content = EpHeader::from_words(first, second).content;
            let is_known = content == 0 || Content::from_code(content).is_some();
            is_known.then_some(if a + b > 0.0 { a + b + 3.0 } else { 0.0 })
        };
        let pointed = bytes.get(TP_HEADER_BYTES + offset..).and_then(<[u8]>::first_chunk);
        words.1 = pointed.copied().unwrap_or_default();
        let pointed = pointed.map_or(0.0, |header| encapsulation(header).unwrap_or(MISSING));
        Some(Self { offset: Some(offset), own, pointed, words })
    }

    /// Its words, if they are enough to start a search from.
    pub fn telling_words(self) -> Option<impl Ord> {
        (self.own + self.pointed >= TELLING).then_some(self.words)
    }

    /// The evidence of all `headers`, among which one that comes again counts once.
    pub fn distinct_evidence(headers: impl Iterator<Item = Option<Self>>, length: usize) -> f64 {
        let (mut own_words, mut pointed_words) = (BTreeSet::new(), BTreeSet::new());
        let mut once = |header: Self| {
            let (own, pointed) = header.words;
            let own = if own_words.insert(own) { header.own } else { 0.0 };
            let is_new = pointed_words.insert(pointed);
            Self {
                own,
                pointed: if is_new { header.pointed } else { header.pointed.min(0.0) },
                ..header
            }
        };
        headers.map(|header| Self::evidence(header.map(&mut once), length)).sum()
    }

    /// The evidence that `header` starts a transport packet of `length` bytes.
    pub fn evidence(header: Option<Self>, length: usize) -> f64 {
        let Some(Self { offset, own, pointed, .. }) = header else { return MISSING };
        match offset.map(|offset| length.saturating_sub(TP_HEADER_BYTES + offset)) {
            Some(0) => MISSING,
            // The encapsulation header runs on behind the next transport packet's.
            Some(1..EP_HEADER_BYTES) | None => own,
            Some(_) if own + pointed > 0.0 => own + pointed + 2.0,
            Some(_) => own + pointed,
        }
    }
}
