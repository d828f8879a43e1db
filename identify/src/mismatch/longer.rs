//! Finds that the given codeblock is only the start of the link's, as under too small a depth.
//!
//! The check symbols are then never read. A frame passes only if its start lies near a codeword by
//! nature, as idle data does, and its header is "corrected" away.

use spacefec_model::codes::reed_solomon::{Basis, DEPTHS, ReedSolomonCode, Strength};
use spacefec_model::links::tm::RANDOMIZER;
use spacefec_model::links::tm::{Coding, Period, Settings};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::{Detail, Frame, Verdict};

use super::{Check, Mismatch, Opinion, codewords, is_witness};
use crate::link::Trials;
use crate::{Link, chance};

/// The frames behind whose markers other codes are tried.
const MOST_TRIALS: usize = 8;
/// The symbols that are kept for a frame that the receiver has yet to give.
const KEPT_SYMBOLS: usize = 1 << 17;
/// The symbols that a trial takes around what it decodes, and those by which two
/// receivers may differ on a marker's position.
const MARGIN: u64 = 256;
const SLACK: u64 = 8;
/// The wrong bits with which a marker is beyond doubt.
const MARKER_ERRORS: u64 = 3;
/// The evidence that no trial reaches by chance.
const SURE: f64 = 48.0;

/// Decodes the symbols of doubtful frames with the other codes.
pub struct Longer {
    options: Options,
    link: Settings,
    code: ReedSolomonCode,
    /// The newest symbols, and the position of the first of them.
    kept: Vec<i8>,
    kept_from: u64,
    /// The positions of the frames that await their trial.
    suspects: Vec<u64>,
    trials_left: usize,
    /// Where the given length puts the next marker.
    due: Option<u64>,
    /// The position of the last marker, if the code failed behind it.
    failed: Option<u64>,
}

impl Longer {
    pub fn new(options: &Options, link: &Settings, code: ReedSolomonCode) -> Self {
        Self {
            options: options.clone(),
            link: link.clone(),
            code,
            kept: Vec::new(),
            kept_from: 0,
            suspects: Vec::new(),
            trials_left: MOST_TRIALS,
            due: None,
            failed: None,
        }
    }

    /// The symbols of a CADU with so many bytes behind its marker.
    fn symbols_for(&self, codeblock_bytes: usize) -> u64 {
        let bits = 8 * (self.link.marker().len() + codeblock_bytes) as u64;
        self.link.convolutional().map_or(bits, |code| code.symbols_for(bits))
    }

    /// The symbols from a marker on that a trial needs: the longest CADU, and a given one behind it.
    pub fn reach(&self) -> u64 {
        self.symbols_for(255 * DEPTHS[DEPTHS.len() - 1]) + self.link.symbols_for(1) + MARGIN
    }

    /// The model's frames under `options` in so many `symbols` from `position` on.
    fn receive(&self, options: &Options, position: u64, symbols: u64) -> Vec<Frame> {
        // An even start keeps I and Q in their places.
        let start = (position.saturating_sub(MARGIN).max(self.kept_from) + 1) & !1;
        let index = |at: u64| (at.saturating_sub(self.kept_from) as usize).min(self.kept.len());
        let stretch = &self.kept[index(start)..index(start.max(position + symbols))];
        let mut frames = Link::Tm.receive(options, stretch);
        frames.iter_mut().for_each(|frame| frame.position += start);
        frames
    }

    /// The longer codes that have no virtual fill, or whose CADU spans one of the `distances`
    /// to other markers.
    fn rivals(&self, distances: &[u64]) -> Vec<ReedSolomonCode> {
        let ends_at_marker = |code: &ReedSolomonCode| {
            let symbols = self.symbols_for(code.codeblock_bytes());
            distances.iter().any(|distance| distance.abs_diff(symbols) < SLACK / 2)
        };
        let shapes = Strength::ALL.iter().flat_map(|&strength| DEPTHS.map(|d| (strength, d)));
        let shapes = shapes.flat_map(|shape| Basis::ALL.iter().map(move |&basis| (shape, basis)));
        let lengths = |((strength, depth), basis): ((Strength, usize), Basis)| {
            let code = move |length| ReedSolomonCode::new(strength, depth, basis, Some(length));
            (depth..).step_by(depth).map_while(move |length| code(length).ok())
        };
        let is_rival = |code: &ReedSolomonCode| {
            code.codeblock_bytes() > self.code.codeblock_bytes()
                && (code.codeword_symbols() == 255 || ends_at_marker(code))
        };
        shapes.flat_map(lengths).filter(is_rival).collect()
    }

    /// Whether a codeblock that only an encoder of `code` can have made follows that marker.
    fn follows(&self, position: u64, code: ReedSolomonCode, randomizer: Option<Period>) -> bool {
        let options = self.options.clone().merged(Coding::ReedSolomon(code).options());
        let options = options.and(RANDOMIZER, randomizer);
        let proves = |frame: &Frame| {
            let (errors, checks) =
                (codewords::corrected(frame), code.check_symbols() * code.depth());
            let evidence = 8.0 * (checks as f64 - errors as f64)
                - chance::placing(errors, code.codeblock_bytes());
            frame.position.abs_diff(position) <= SLACK
                && is_witness(frame)
                && frame.verdict != Verdict::Bad
                && evidence >= SURE
                && codewords::is_crafted(code, frame)
        };
        // What follows the codeblock has no say.
        let symbols = self.symbols_for(code.codeblock_bytes()) + 2 * SLACK;
        self.receive(&options, position, symbols).iter().any(proves)
    }

    /// Tries the other codes behind the marker at `position`.
    fn trial(&self, position: u64) -> Option<Mismatch> {
        let from = position.saturating_sub(self.reach());
        let mut others = self.receive(&self.options, from, position - from + self.reach());
        let was_sent = |frame: &Frame| {
            is_marked(frame)
                || (frame.verdict != Verdict::Bad && codewords::is_crafted(self.code, frame))
        };
        others.retain(|frame| frame.position.abs_diff(position) > SLACK && was_sent(frame));
        let distances =
            Vec::from_iter(others.iter().map(|frame| frame.position.abs_diff(position)));
        // A codeword with virtual fill is still one amid zeros, so no rival may span a marker.
        let next = others.iter().find(|frame| frame.position > position);
        let room = next.map_or(u64::MAX, |frame| frame.position - position + SLACK);
        let mut rivals = self.rivals(&distances);
        rivals.retain(|code| self.symbols_for(code.codeblock_bytes()) <= room);

        // Idle data passes as well with the 255-bit sequence as without it.
        let given = RANDOMIZER.read(&self.options).ok()?;
        let other = if given.is_none() { Some(Period::Short) } else { None };
        let mut tries = rivals.into_iter().flat_map(|code| [(code, given), (code, other)]);
        let (right, randomizer) = tries.find(|&(code, with)| self.follows(position, code, with))?;
        let mut changes = codewords::changes(self.code, right);
        if randomizer != given {
            changes = changes.and(RANDOMIZER, randomizer);
        }
        let (long, short) = (right.codeblock_bytes(), self.code.codeblock_bytes());
        Some(Mismatch { changes, proof: format!("the codeblocks have {long} bytes, not {short}") })
    }

    fn suspect(&mut self, position: u64) {
        if self.trials_left > 0 {
            self.suspects.push(position);
            self.trials_left -= 1;
        }
    }

    fn is_over(&self) -> bool {
        self.trials_left == 0 && self.suspects.is_empty()
    }
}

/// Whether a frame's marker was surely sent. Idle data can come near enough for a receiver to take it.
fn is_marked(frame: &Frame) -> bool {
    matches!(frame.detail("marker_errors"), Some(Detail::Count(..=MARKER_ERRORS)))
}

impl Check for Longer {
    fn hear(&mut self, symbols: &[i8]) {
        if self.is_over() {
            return;
        }
        if self.suspects.is_empty() && self.kept.len() > 2 * KEPT_SYMBOLS {
            self.kept_from += self.kept.drain(..self.kept.len() - KEPT_SYMBOLS).len() as u64;
        }
        self.kept.extend(symbols);
    }

    fn see(&mut self, frame: &Frame) {
        if self.is_over() {
            return;
        }
        // A marker where the given length has one, or check symbols that hold, confirm that length.
        let next = frame.position + self.link.symbols_for(1);
        let due = if is_marked(frame) { self.due.replace(next) } else { None };
        let is_in_step = due.is_some_and(|due| due.abs_diff(frame.position) < SLACK / 2);
        if is_in_step || codewords::is_crafted(self.code, frame) {
            (self.suspects, self.trials_left) = (Vec::new(), 0);
        } else {
            self.glance(frame);
            self.suspect(frame.position);
        }
    }

    /// A header may be too long to be corrected away, while the flywheel takes the data behind it.
    fn glance(&mut self, frame: &Frame) {
        if is_marked(frame) {
            let has_failed = frame.detail("fault") == Some(&Detail::Word("code"));
            self.failed = has_failed.then_some(frame.position);
        } else if let Some(position) = self.failed.take_if(|_| frame.verdict != Verdict::Bad) {
            self.suspect(position);
        }
    }

    fn opinion(&mut self, is_due: bool) -> Opinion {
        let (heard, reach) = (self.kept_from + self.kept.len() as u64, self.reach());
        let ripe = self.suspects.partition_point(|position| is_due || position + reach <= heard);
        let ripe: Vec<u64> = self.suspects.drain(..ripe).collect();
        match ripe.into_iter().find_map(|position| self.trial(position)) {
            Some(mismatch) => Opinion::Proven(mismatch),
            None if self.suspects.is_empty() => Opinion::Quiet,
            None => Opinion::Suspicious,
        }
    }
}
