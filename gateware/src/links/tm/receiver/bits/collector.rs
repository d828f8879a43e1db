//! Gathers the bits behind a marker into a codeblock.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::ReceiverSettings;

use super::marker_finder::MarkedBit;

/// Makes bytes of a codeblock's bits, counts them, and counts those that carry a signal.
///
/// Randomized data does not repeat itself, so there a byte equal to the last is as dead as one
/// whose symbols are constant.
#[derive(LogicBlock, Parts)]
pub(super) struct CodeblockCollector {
    pub clock: Signal<In, Domain>,
    pub bit: Signal<In, MarkedBit>,
    /// Whether that bit ends a marker, and whether one did in the last clock.
    pub starts: Signal<In, bool>,
    pub started: Signal<In, bool>,
    /// Whether the bit ends a byte, lies in those that a slip can reach, and ends the codeblock.
    pub ends_byte: Signal<Out, bool>,
    pub near_end: Signal<Out, bool>,
    pub ends_block: Signal<Out, bool>,
    /// The last eight bits, as they came.
    pub byte: Signal<Out, Word<8>>,
    /// Whether too few bytes carried a signal, in the second clock after the last.
    pub dead: Signal<Out, bool>,
    /// The index of its marker's first symbol in the stream.
    pub position: Signal<Out, Word<32>>,
    /// That of a marker that ended with the last bit, and that of the codeblock's.
    symbols: DataReg<Word<32>>,
    start: DataReg<Word<32>>,
    history: Reg<Word<8>>,
    /// One bit for each place in a byte, the first lowest.
    place: Reg<Word<8>>,
    /// Whether the bit is the first of the codeblock.
    fresh: Reg<bool>,
    counted_byte: Reg<bool>,
    /// The bytes after the present one. The two flags follow it well before the next byte ends.
    left: Reg<Word<16>>,
    before_tail: Reg<bool>,
    in_last: Reg<bool>,
    in_tail: Reg<bool>,
    /// Whether the present byte has had a lively bit, and has differed from the last.
    changed: Reg<bool>,
    differed: Reg<bool>,
    /// The live bytes, until there are too many for a dead block.
    live: Reg<Word<16>>,
    alive: Reg<bool>,
    first_position: Constant<Word<32>>,
    bytes_after_first: Constant<Word<16>>,
    tail_bytes: Constant<Word<16>>,
    least_live: Constant<Word<16>>,
    randomized: Constant<bool>,
}

impl CodeblockCollector {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let rules = settings.rules();
        parts!(CodeblockCollector {
            left: Reg::sized(clog2(rules.codeblock_bytes)),
            live: Reg::sized(clog2(rules.least_live + 1)),
            first_position: Constant::new(-Word::new(rules.marker_symbols as u128)),
            bytes_after_first: constant(rules.codeblock_bytes - 1),
            tail_bytes: constant(rules.correctable),
            least_live: constant(rules.least_live),
            randomized: Constant::new(settings.link().randomizer().is_some()),
        })
    }
}

impl Logic for CodeblockCollector {
    #[hdl_gen]
    fn update(&mut self) {
        if self.bit.val().valid {
            self.symbols.d.next = self.symbols.q.val() + bit_cast::<32>(self.bit.val().symbols);
            if self.bit.val().after_end {
                self.symbols.d.next = self.first_position.val();
            }
            self.history.d.next = (self.history.q.val() << 1) | self.bit.val().one;
            // A one enters only once the last is on its way out, so any upset heals.
            self.place.d.next =
                (self.place.q.val() << 1) | !self.place.q.val().get_bits::<7>(0).any();
            self.fresh.d.next = self.starts.val();
            if self.starts.val() {
                self.place.d.next = 1.into();
            }
            self.in_tail.d.next = !self.fresh.q.val()
                & (self.in_tail.q.val()
                    | (self.place.q.val().get_bit(7) & self.before_tail.q.val()));
            // The change of sign into the first bit belongs to the marker.
            self.changed.d.next = (self.changed.q.val() & !self.place.q.val().get_bit(0))
                | (self.bit.val().lively & !self.fresh.q.val());
            self.differed.d.next = (self.differed.q.val() & !self.place.q.val().get_bit(0))
                | (self.bit.val().one ^ self.history.q.val().get_bit(7))
                | !self.randomized.val();
        }

        self.counted_byte.d.next = self.bit.val().valid & self.place.q.val().get_bit(7);
        if self.started.val() {
            self.start.d.next = self.symbols.q.val();
            self.left.d.next = self.bytes_after_first.val();
            self.live.d.next = 0.into();
        } else if self.counted_byte.q.val() {
            self.left.d.next = self.left.q.val() - 1;
            self.live.d.next = self.live.q.val()
                + (self.changed.q.val() & self.differed.q.val() & !self.alive.q.val());
        }
        self.alive.d.next = self.live.q.val() >= self.least_live.val();
        self.before_tail.d.next = self.left.q.val() == self.tail_bytes.val();
        self.in_last.d.next = !self.left.q.val().any();

        self.ends_byte.next = self.place.q.val().get_bit(7);
        self.near_end.next = self.in_tail.q.val() & !self.fresh.q.val();
        self.ends_block.next = self.place.q.val().get_bit(7) & self.in_last.q.val();
        self.position.next = self.start.q.val();
        self.byte.next = self.history.q.val();
        self.dead.next = self.live.q.val() < self.least_live.val();
    }
}
