//! Recognises data that has left its link already: transfer frames or space packets back to back.

use std::collections::HashMap;

use crate::contents;
use crate::finding::counted;

/// The lengths of a transfer frame that are tried.
const FRAME_BYTES: std::ops::RangeInclusive<usize> = 8..=4096;
/// The records that are looked at, and the fewest that show anything.
const MOST_RECORDS: usize = 24;
const FEWEST_RECORDS: usize = 4;

/// What a file holds that starts with `bytes`, if it is frames or packets.
pub fn describe_records(bytes: &[u8]) -> Option<String> {
    let frames = |length: usize| {
        let frames = bytes.chunks_exact(length).take(MOST_RECORDS).map(<[u8]>::to_vec);
        Some(Vec::from_iter(frames)).filter(|frames| frames.len() >= FEWEST_RECORDS)
    };
    let with_headers = |length: usize| {
        let ((standard, spacecraft), steps) = contents::counted_headers(&frames(length)?)?;
        let size = counted(length, "byte");
        Some((steps, format!("{standard} transfer frames of {size}, from spacecraft {spacecraft}")))
    };
    let with_crc = |length: usize| {
        let are_sealed = contents::crc_evidence(&frames(length)?) >= contents::PROVING_CRC;
        are_sealed.then(|| format!("frames of {length} bytes that end with a CRC-16"))
    };
    let counting = FRAME_BYTES.rev().filter_map(with_headers).max_by_key(|(steps, _)| *steps);
    let counting = counting.filter(|(steps, _)| *steps >= FEWEST_RECORDS - 1);
    (are_packets(bytes).then(|| "CCSDS space packets".to_owned()))
        .or(counting.map(|(_, frames)| frames))
        .or_else(|| contents::sealed_lengths(bytes).find_map(with_crc))
}

/// Whether length fields lead from packet to packet, and most sequence counts rise (CCSDS 133.0-B).
fn are_packets(mut bytes: &[u8]) -> bool {
    let (mut counts, mut packets, mut steps) = (HashMap::new(), 0, 0);
    while let [first @ ..0x20, second, high, low, longer, shorter, ..] = *bytes
        && packets < MOST_RECORDS
    {
        let count = u16::from_be_bytes([high, low]);
        let last = counts.insert((first, second), count);
        steps += usize::from(last == Some(count.wrapping_sub(1)));
        let length = 7 + usize::from(u16::from_be_bytes([longer, shorter]));
        (bytes, packets) = (bytes.get(length..).unwrap_or_default(), packets + 1);
    }
    steps >= FEWEST_RECORDS && 2 * steps >= packets
}
