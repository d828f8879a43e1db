//! Follows minor frames, and gives the transport packets of those that count.
//!
//! The search remembers where it saw the pattern during the last frame. It takes an inverted
//! pattern only at the start of the stream or one frame after another pattern, and then follows the
//! inverted stream, under every line code and with no setting. The search asks the same of any
//! pattern for one frame after a false lock that passed over others, so copies of the pattern in
//! the data do not delay it for long. Data that repeats the pattern at the same place in every
//! frame can hold the lock, unless the frames have a CRC.

use super::check;
use super::search::{Search, Sighting};
use crate::codes::crc::Crc;
use crate::links::ch7::minor_frame::{Field, MinorFrame};
use crate::links::ch7::{Count, Counts, FILL_BYTE};
use crate::symbols::Symbols;

/// A transport packet, and whether one was lost before it.
pub type Delivery = (Vec<u8>, bool);

/// With a CRC, a frame counts if the CRC holds. Without one it waits for the sync pattern behind
/// it, and if that is missed, any pattern out of step shows that the frame has slipped.
pub struct Deframer {
    frame: MinorFrame,
    crc: Option<Crc>,
    search: Search,
    /// The pattern in the latest byte, unless it starts the frame that is being followed, and
    /// whether there was another since that frame began.
    sighting: Option<Sighting>,
    passed: bool,
    /// The bits since the last sync pattern, upright, while in lock.
    body: Option<Symbols>,
    inverted: bool,
    /// Whether the lock opened the stream, or has met a right CRC or, if there is none, a pattern.
    confirmed: bool,
    /// The transport packet that waits, and whether nothing but a slip could still condemn it.
    held: Option<Delivery>,
    sound: bool,
    /// Whether a false lock passed over patterns, so that the search takes only a paired one.
    wary: bool,
    /// The bytes until the pattern behind a missed one is due, which settles `sound` and `wary`.
    until_due: usize,
    gap: bool,
}

impl Deframer {
    pub fn new(frame: &MinorFrame) -> Self {
        Self {
            frame: frame.clone(),
            crc: frame.crc.map(|crc| Crc::new(crc.code())),
            search: Search::new(frame),
            sighting: None,
            passed: false,
            body: None,
            inverted: false,
            confirmed: false,
            held: None,
            sound: false,
            wary: false,
            until_due: 0,
            gap: false,
        }
    }

    /// Takes eight bits, and appends the transport packets that now count.
    pub fn push(&mut self, byte: u8, counts: &mut Counts, out: &mut Vec<Delivery>) {
        self.passed |= std::mem::replace(&mut self.sighting, self.search.push(byte)).is_some();
        self.until_due = self.until_due.saturating_sub(1);
        if self.body.is_none() && self.until_due == 0 {
            self.wary = false;
            out.extend(self.held.take_if(|_| self.sound));
        }
        let mut unread = 8;
        loop {
            if self.body.is_none() {
                // After a slip, the pattern may end anywhere in the byte where it was missed.
                let Some(after) = self.hunt() else { return };
                unread = after;
            }
            if unread == 0 {
                return;
            }
            unread -= 1;
            self.follow(unread, counts, out);
        }
    }

    /// Ends the stream, so that no pattern can speak against the frame that waits.
    pub fn finish(&mut self, out: &mut Vec<Delivery>) {
        out.extend(self.held.take_if(|_| self.confirmed));
    }

    /// Locks to the pattern in the latest byte, if it will do, and gives the bits behind it.
    fn hunt(&mut self) -> Option<usize> {
        let Sighting { after, inverted, opens, paired } = self.sighting.take()?;
        self.held = None;
        if !(opens || paired) && (inverted || self.wary) {
            return None;
        }
        (self.inverted, self.confirmed, self.passed) = (inverted, opens, false);
        self.body = Some(Symbols::default());
        Some(after)
    }

    /// Takes one bit in lock.
    fn follow(&mut self, after: usize, counts: &mut Counts, out: &mut Vec<Delivery>) {
        let Some(mut body) = self.body.take() else { return };
        body.push(self.search.bit(after) != self.inverted);
        if body.len() == self.frame.bits() - self.frame.sync_bits {
            self.end_frame(&body, counts, out);
        } else if body.len() == self.frame.bits() {
            if !self.meet_pattern(self.search.errors(after, self.inverted), counts, out) {
                (self.gap, self.wary) = (true, self.passed && !self.confirmed);
                self.until_due = self.frame.bits() / 8;
                return;
            }
            body.clear();
        }
        self.body = Some(body);
    }

    fn end_frame(&mut self, body: &Symbols, counts: &mut Counts, out: &mut Vec<Delivery>) {
        let delivery = (self.transport_packet(body), std::mem::take(&mut self.gap));
        match &self.crc {
            None => self.held = Some(delivery),
            Some(crc) if check(&self.frame, crc, body) == 0 => {
                self.confirmed = true;
                out.push(delivery);
            }
            Some(_) => {
                self.gap = true;
                counts.add(Count::BadFrames);
            }
        }
    }

    /// Judges the pattern that is due by its wrong bits, and gives whether the lock holds.
    fn meet_pattern(
        &mut self,
        errors: usize,
        counts: &mut Counts,
        out: &mut Vec<Delivery>,
    ) -> bool {
        if errors > self.frame.sync_errors {
            counts.add(Count::SyncLosses);
            self.held.take_if(|_| self.passed || !self.confirmed);
            // Noise leaves most of the pattern, and a transmission ends with fill. A fade does neither.
            let ends_in_fill = |(packet, _): &Delivery| packet.ends_with(&[FILL_BYTE; 2]);
            self.sound =
                errors <= self.frame.noise_errors() || self.held.as_ref().is_some_and(ends_in_fill);
            return false;
        }
        self.sighting = None;
        self.confirmed |= self.crc.is_none();
        // Data can repeat the pattern in every frame. Then only the CRC tells it from the true one.
        if self.passed && !self.confirmed {
            return false;
        }
        self.passed = false;
        out.extend(self.held.take());
        true
    }

    fn transport_packet(&self, body: &Symbols) -> Vec<u8> {
        let (mut packet, mut at) = (Symbols::default(), 0);
        for &field in &self.frame.fields {
            if let Field::Segment(bits) = field {
                (at..at + bits / 8 * 8).for_each(|index| packet.push(body.get(index)));
            }
            at += field.bits();
        }
        packet.bytes().to_vec()
    }
}
