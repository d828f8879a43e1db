//! Split-phase level (SP-L, bi-phase-L, Manchester): a 1 is high then low, a 0 low then high.

use crate::stream::{Error, Frame, Receiver, Transmitter};
use crate::symbols::Symbols;

/// Appends two chips for each symbol. The units end where they did.
pub fn encode(symbols: &Symbols, out: &mut Symbols) {
    let mut ends = symbols.ends().iter().peekable();
    for done in 0..=symbols.len() {
        while ends.next_if_eq(&&done).is_some() {
            out.end_unit();
        }
        if done < symbols.len() {
            out.push_bits(if symbols.get(done) { 0b10 } else { 0b01 }, 2);
        }
    }
}

/// A transmitter whose symbols leave as chips. Time tags still count symbols.
pub struct SplitPhased<T> {
    transmitter: T,
    symbols: Symbols,
}

impl<T: Transmitter> SplitPhased<T> {
    /// Puts the line code behind `transmitter`.
    pub fn new(transmitter: T) -> Self {
        Self { transmitter, symbols: Symbols::default() }
    }
}

impl<T: Transmitter> Transmitter for SplitPhased<T> {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.symbols.clear();
        self.transmitter.push(frame, &mut self.symbols).map(|()| encode(&self.symbols, out))
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.symbols.clear();
        self.transmitter.finish(&mut self.symbols).map(|()| encode(&self.symbols, out))
    }

    fn tagged(&self) -> &[Frame] {
        self.transmitter.tagged()
    }
}

/// Turns soft chips into soft symbols, and finds which chips belong together.
///
/// The two chips of a symbol differ, so the pairing is kept at which equal signs are rarer. The
/// other scores a point for each pair of equal signs in the present one, and loses one for each of
/// its own. It takes over with [`Self::LEAD`] points, or after [`Self::STREAK`] without a loss.
#[derive(Clone, Debug, Default)]
pub struct Joiner {
    /// A chip that waits for the second of its pair, and the second of the last pair.
    held: Option<i8>,
    previous: i8,
    /// Whether a symbol starts with the second chip of a pair.
    is_late: bool,
    score: usize,
    streak: usize,
}

impl Joiner {
    /// The lead that noise does not give the wrong pairing where any of the codes still works.
    pub const LEAD: usize = 128;
    /// The streak with which a strong signal is paired, after about twice as many symbols.
    pub const STREAK: usize = 32;

    /// Takes chips, and appends a symbol for each two.
    pub fn push(&mut self, chips: &[i8], out: &mut Vec<i8>) {
        for &chip in chips {
            match self.held.take() {
                Some(first) => out.push(self.pair(first, chip)),
                None => self.held = Some(chip),
            }
        }
    }

    /// Ends the stream, in which an odd chip is completed with an erasure, and starts afresh.
    pub fn finish(&mut self, out: &mut Vec<i8>) {
        out.extend(self.held.take().map(|first| self.pair(first, 0)));
        *self = Self::default();
    }

    fn pair(&mut self, first: i8, second: i8) -> i8 {
        let (within, across) = ([first, second], [self.previous, first]);
        let [present, other] = if self.is_late { [across, within] } else { [within, across] };
        let fails = |[a, b]: [i8; 2]| usize::from((a < 0) == (b < 0));
        if self.score == Self::LEAD || self.streak == Self::STREAK {
            (self.is_late, self.score, self.streak) = (!self.is_late, 0, 0);
        } else {
            self.score = (self.score + fails(present)).saturating_sub(fails(other));
            self.streak = if fails(other) == 1 { 0 } else { self.streak + fails(present) };
        }
        self.previous = second;
        ((i16::from(present[0]) - i16::from(present[1])) >> 1) as i8
    }
}

/// A receiver whose symbols come as chips. Positions still count symbols.
pub struct Joined {
    joiner: Joiner,
    symbols: Vec<i8>,
    receiver: Box<dyn Receiver>,
}

impl Joined {
    /// Puts a [`Joiner`] ahead of `receiver`.
    pub fn new(receiver: Box<dyn Receiver>) -> Self {
        Self { joiner: Joiner::default(), symbols: Vec::new(), receiver }
    }
}

impl Receiver for Joined {
    fn push(&mut self, chips: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        self.symbols.clear();
        self.joiner.push(chips, &mut self.symbols);
        self.receiver.push(&self.symbols, out)
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.symbols.clear();
        self.joiner.finish(&mut self.symbols);
        self.receiver.push(&self.symbols, out)?;
        self.receiver.finish(out)
    }

    fn work_ahead(&mut self) {
        self.receiver.work_ahead();
    }

    fn cycles(&self) -> Option<u64> {
        self.receiver.cycles()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chips_are_paired_from_either_chip_on_and_again_after_a_slip() {
        let symbols: Symbols = (0..600_u32).map(|n| (n * n / 7).count_ones() % 2 == 1).collect();
        let mut chips = Symbols::default();
        encode(&symbols, &mut chips);
        for lost in [0, 401] {
            let (mut chips, mut joined) = (chips.to_soft(32), Vec::new());
            chips.remove(lost);
            let mut joiner = Joiner::default();
            chips.chunks(77).for_each(|piece| joiner.push(piece, &mut joined));
            joiner.finish(&mut joined);
            assert!(joined.ends_with(&symbols.to_soft(32)[lost / 2 + 100..]), "{lost}");
        }
    }

    #[test]
    fn a_one_falls_in_its_middle_and_a_zero_rises() {
        let (mut symbols, mut chips) = (Symbols::default(), Symbols::default());
        symbols.push_bits(0b110, 3);
        symbols.end_unit();
        symbols.push_bits(0b01, 2);
        encode(&symbols, &mut chips);
        assert_eq!((chips.bytes(), chips.ends()), (&[0b1010_0101, 0b1000_0000][..], &[6][..]));
    }
}
