//! Finds the best of several markers.

use spacefec_hdl::prelude::*;

/// A marker that ends in a beat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Sighted {
    /// Its correlation, or how far that is above its threshold, in two's complement.
    pub score: Word<10>,
    /// Which of the link's delays its rails have, and whether each is inverted.
    pub delays: Word<3>,
    pub even_inverted: bool,
    pub odd_inverted: bool,
    pub lane: Word<4>,
}

/// Gives the first of the entries with the highest score.
///
/// **Latency:** [`Self::latency`].
#[derive(LogicBlock, Parts)]
pub struct Tournament {
    pub clock: Signal<In, Domain>,
    pub entries: Vec<Signal<In, Sighted>>,
    pub winner: Signal<Out, Sighted>,
    /// The entries, then the winner of each match.
    players: Vec<Signal<Local, Sighted>>,
    one: Signal<Local, Sighted>,
    other: Signal<Local, Sighted>,
    matches: Vec<DataReg<Sighted>>,
    firsts: Vec<Constant<Int>>,
    seconds: Vec<Constant<Int>>,
    /// Whether a match has only one player.
    byes: Vec<Constant<bool>>,
    first_match: Constant<Int>,
}

impl Tournament {
    pub fn latency(entries: usize) -> usize {
        clog2(entries).max(1)
    }

    pub fn new(entries: usize) -> Self {
        let (mut round, mut pairs) = (Vec::from_iter(0..entries), Vec::new());
        for _ in 0..Self::latency(entries) {
            let before = entries + pairs.len();
            pairs.extend(round.chunks(2).map(|pair| (pair[0], pair[pair.len() - 1])));
            round = (before..entries + pairs.len()).collect();
        }
        parts!(Tournament {
            entries: (0..entries).map(|_| Signal::default()).collect(),
            players: (0..entries + pairs.len()).map(|_| Signal::default()).collect(),
            matches: pairs.iter().map(|_| DataReg::default()).collect(),
            firsts: pairs.iter().map(|pair| int(pair.0)).collect(),
            seconds: pairs.iter().map(|pair| int(pair.1)).collect(),
            byes: pairs.iter().map(|pair| Constant::new(pair.0 == pair.1)).collect(),
            first_match: int(entries),
        })
    }
}

impl Logic for Tournament {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.entries.len() {
            self.players[i].next = self.entries[i].val();
        }
        for i in 0..self.matches.len() {
            self.players[self.first_match.val().index() + i].next = self.matches[i].q.val();
            self.one.next = self.players[self.firsts[i].val().index()].val();
            self.other.next = self.players[self.seconds[i].val().index()].val();
            self.matches[i].d.next = self.one.val();
            if !self.byes[i].val()
                & (self.one.val().score.to_signed_bits() < self.other.val().score.to_signed_bits())
            {
                self.matches[i].d.next = self.other.val();
            }
            self.winner.next = self.matches[i].q.val();
        }
    }
}
