//! Counts errors by comparing the frames that a receiver delivered with those that were sent.

use std::ops::{AddAssign, Range};

use crate::stream::{Frame, Verdict};

/// The two-sided 95 % point of the normal distribution.
const Z_95: f64 = 1.959_964;

/// Error counts over some frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Frames that were sent.
    pub frames: u64,
    /// Frames that did not arrive whole, right and marked good.
    pub frame_errors: u64,
    /// Whole frames, not marked bad, that were never sent.
    pub undetected: u64,
    /// Bits that were sent.
    pub bits: u64,
    /// Wrong bits, and half of those that never arrived: what guessing them would give.
    pub bit_errors: u64,
}

impl Tally {
    /// Scores the `scored` frames of `sent`, which are random and all of one length.
    ///
    /// Frames are recognized by their content and order alone, so a receiver need not say where it
    /// found them. Exact copies are matched first; a damaged frame is then matched to a frame that
    /// was sent between its neighbours and that it resembles beyond chance. Delivered bytes
    /// past a frame's length are fill.
    pub fn of(sent: &[Vec<u8>], scored: Range<usize>, delivered: &[Frame]) -> Self {
        let frame_bits = 8 * sent[0].len() as u64;
        let mut tally = Self::default();
        let mut arrived = vec![false; sent.len()];
        let mut bit_errors = vec![frame_bits / 2; sent.len()];
        let mut damaged = Vec::new();
        let mut next = 0;
        for frame in delivered {
            let trusted = frame.verdict != Verdict::Bad;
            match (next..sent.len()).find(|&index| frame.data.starts_with(&sent[index])) {
                Some(index) => {
                    match_damaged(&damaged, &sent[next..index], &mut bit_errors[next..index]);
                    damaged.clear();
                    arrived[index] = trusted;
                    bit_errors[index] = 0;
                    next = index + 1;
                }
                None => {
                    tally.undetected += u64::from(trusted && frame.data.len() >= sent[0].len());
                    damaged.push(frame.data.as_slice());
                }
            }
        }
        match_damaged(&damaged, &sent[next..], &mut bit_errors[next..]);
        for index in scored {
            tally.frames += 1;
            tally.frame_errors += u64::from(!arrived[index]);
            tally.bits += frame_bits;
            tally.bit_errors += bit_errors[index];
        }
        tally
    }

    /// Frame errors for each frame.
    pub fn frame_error_rate(&self) -> f64 {
        self.frame_errors as f64 / self.frames as f64
    }

    /// Bit errors for each bit.
    pub fn bit_error_rate(&self) -> f64 {
        self.bit_errors as f64 / self.bits as f64
    }

    /// Wilson's 95 % confidence interval for the frame error rate.
    pub fn interval(&self) -> (f64, f64) {
        let (errors, frames) = (self.frame_errors as f64, self.frames as f64);
        let centre = errors + Z_95 * Z_95 / 2.0;
        let spread = Z_95 * (errors * (frames - errors) / frames + Z_95 * Z_95 / 4.0).sqrt();
        let bound = |count: f64| count / (frames + Z_95 * Z_95);
        let low = if self.frame_errors == 0 { 0.0 } else { bound(centre - spread) };
        let high = if self.frame_errors == self.frames { 1.0 } else { bound(centre + spread) };
        (low, high)
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.frames += other.frames;
        self.frame_errors += other.frame_errors;
        self.undetected += other.undetected;
        self.bits += other.bits;
        self.bit_errors += other.bit_errors;
    }
}

/// The frames with that verdict that were never sent, where frames may repeat or differ in length.
pub fn never_sent(sent: &[impl AsRef<[u8]>], delivered: &[Frame], verdict: Verdict) -> usize {
    let was_sent = |frame: &Frame| sent.iter().any(|data| data.as_ref() == frame.data);
    delivered.iter().filter(|frame| frame.verdict == verdict && !was_sent(frame)).count()
}

fn match_damaged(damaged: &[&[u8]], sent: &[Vec<u8>], bit_errors: &mut [u64]) {
    let mut next = 0;
    for data in damaged {
        let found = (next..sent.len())
            .find_map(|index| Some((index, errors_if_alike(data, &sent[index])?)));
        if let Some((index, errors)) = found {
            bit_errors[index] = errors;
            next = index + 1;
        }
    }
}

/// The bit errors of `data` as a copy of `frame`, if they agree five standard deviations beyond chance.
fn errors_if_alike(data: &[u8], frame: &[u8]) -> Option<u64> {
    let compared = 8 * data.len().min(frame.len()) as u64;
    let wrong: u64 = data.iter().zip(frame).map(|(a, b)| u64::from((a ^ b).count_ones())).sum();
    let alike = (wrong as f64) < compared as f64 / 2.0 - 2.5 * (compared as f64).sqrt();
    alike.then(|| wrong + (8 * frame.len() as u64 - compared) / 2)
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    fn sent() -> Vec<Vec<u8>> {
        let mut rng = StdRng::seed_from_u64(1);
        (0..6).map(|_| (0..20).map(|_| rng.r#gen()).collect()).collect()
    }

    fn good(data: &[u8]) -> Frame {
        Frame { data: data.to_vec(), verdict: Verdict::Good, position: 0, details: Vec::new() }
    }

    #[test]
    fn each_way_to_lose_a_frame_is_one_frame_error() {
        let sent = sent();
        let mut three_errors = sent[1].clone();
        three_errors[4] ^= 0b111;
        let delivered = [
            good(&[sent[0].as_slice(), &[0x55; 3]].concat()),
            good(&three_errors),
            // Frame 2 is lost.
            good(&sent[3][..14]),
            Frame { verdict: Verdict::Bad, ..good(&sent[4]) },
            good(&sent[5]),
        ];
        let expected =
            Tally { frames: 6, frame_errors: 4, undetected: 1, bits: 960, bit_errors: 3 + 80 + 24 };
        assert_eq!(Tally::of(&sent, 0..6, &delivered), expected);
        assert_eq!([Verdict::Good, Verdict::Bad].map(|v| never_sent(&sent, &delivered, v)), [3, 0]);
    }

    #[test]
    fn frames_outside_the_scored_range_may_be_lost() {
        let sent = sent();
        let delivered: Vec<_> = sent[1..5].iter().map(|frame| good(frame)).collect();
        assert_eq!(
            Tally::of(&sent, 1..5, &delivered),
            Tally { frames: 4, bits: 640, ..Tally::default() }
        );
    }

    #[test]
    fn interval_is_wilsons() {
        for (frame_errors, frames, expected) in
            [(81, 263, "0.2553 0.3662"), (0, 20, "0.0000 0.1611")]
        {
            let (low, high) = Tally { frames, frame_errors, ..Tally::default() }.interval();
            assert_eq!(format!("{low:.4} {high:.4}"), expected);
        }
    }
}
