//! Finds symbol pairing and puncture phase from the code alone, before decoding.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::{NodeSync as Rules, ParityCheck};

use super::Pair;

/// Gives each pair the slot at which the code's [`ParityCheck`] fails least.
///
/// Every other phase scores a point when the present one fails and loses one, down to zero, when
/// it fails itself. One that reaches the check's lead takes over, as does one that does not fail
/// during a streak of the present one's failures. The scores rest while the pairs mostly repeat,
/// since constant data passes the check at more than one phase.
///
/// **Latency:** two clocks. **Throughput:** a pair a clock.
#[derive(LogicBlock, Parts)]
pub struct NodeSync {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Pairs in.
    pub pairs: Signal<In, Pair>,
    /// The same pairs with their slots.
    pub aligned: Signal<Out, Pair>,
    /// The hard decisions that the check spans, the newest lowest.
    signs: Reg<Word<57>>,
    /// Whether the check fails at the first symbol of a pair, in bit 0, and at the second.
    failed: DataReg<Word<2>>,
    valid: Reg<Word<2>>,
    /// The pair in the first stage and in the second.
    checked: DataReg<Pair>,
    scored: DataReg<Pair>,
    slot: Reg<Word<3>>,
    /// From a slot and `failed`, the slots at which the check failed.
    failed_slots: Table<5, 8>,
    /// The score of each phase, by the slot that it takes for the last of a period.
    scores: Vec<Reg<Word<8>>>,
    /// Likewise, the failures of the present phase since each last failed itself.
    streaks: Vec<Reg<Word<8>>>,
    /// Whether the pair repeats the last, and a count that goes up if so and down if not.
    repeats: DataReg<bool>,
    steadiness: Reg<Word<8>>,
    /// The slots by which the winning phase is ahead, or 0.
    jump: Signal<Local, Word<3>>,
    jumps: Vec<Constant<Word<3>>>,
    /// From a slot and a jump, the next pair's slot.
    next_slot: Table<6, 3>,
    taps: Constant<Word<57>>,
    sum: Constant<bool>,
    last: Constant<Int>,
    lead_bit: Constant<Int>,
    streak_bit: Constant<Int>,
    steady_bit: Constant<Int>,
    steadiest: Constant<Word<8>>,
}

impl NodeSync {
    /// A synchronizer that takes the stream to start with a period.
    pub fn new(code: ConvolutionalCode) -> Self {
        let (check, period) = (ParityCheck::new(code), code.period_symbols());
        assert!(check.lead.is_power_of_two(), "a score's top bit shows the lead");
        let failed_slots = |index: usize| {
            let slot = index >> 2;
            ((index & 1) << (slot % period) | (index >> 1 & 1) << ((slot + 1) % period)) as u128
        };
        let next_slot = |index: usize| (((index >> 3) + 2 + (index & 7)) % period) as u128;
        parts!(NodeSync {
            signs: Reg::sized(check.taps.ilog2() as usize + 2),
            slot: Reg::sized(clog2(period)),
            failed_slots: Table::new((0..4 * period).map(failed_slots)),
            scores: (1..period).map(|_| Reg::sized(clog2(check.lead) + 1)).collect(),
            streaks: (1..period).map(|_| Reg::sized(clog2(Rules::STREAK) + 1)).collect(),
            steadiness: Reg::sized(clog2(Rules::STEADY) + 1),
            jumps: (1..period).rev().map(constant).collect(),
            next_slot: Table::new((0..8 * period).map(next_slot)),
            taps: constant(check.taps),
            sum: Constant::new(check.sum),
            last: int(period - 1),
            lead_bit: int(clog2(check.lead)),
            streak_bit: int(clog2(Rules::STREAK)),
            steady_bit: int(clog2(Rules::STEADY)),
            steadiest: constant(2 * Rules::STEADY - 1),
        })
    }
}

impl Logic for NodeSync {
    #[hdl_gen]
    fn update(&mut self) {
        if self.pairs.val().valid {
            self.signs.d.next = (self.signs.q.val() << 2) | bit_cast::<57>(self.pairs.val().ones);
        }
        self.failed.d.next =
            (bit_cast::<2>((self.signs.q.val() & self.taps.val()).xor() ^ self.sum.val()) << 1)
                | (((self.signs.q.val() >> 1) & self.taps.val()).xor() ^ self.sum.val());
        self.repeats.d.next =
            self.signs.q.val().get_bits::<2>(0) == self.signs.q.val().get_bits::<2>(2);
        self.valid.d.next = (self.valid.q.val() << 1) | self.pairs.val().valid;
        self.checked.d.next = self.pairs.val();
        self.scored.d.next = self.checked.q.val();

        self.jump.next = 0.into();
        for k in 0..self.scores.len() {
            if (self.scores[k].q.val().get_bit(self.lead_bit.val().index())
                | self.streaks[k].q.val().get_bit(self.streak_bit.val().index()))
                & !self.jump.val().any()
            {
                self.jump.next = self.jumps[k].val();
            }
        }
        self.failed_slots.x.next =
            (bit_cast::<5>(self.slot.q.val()) << 2) | bit_cast::<5>(self.failed.q.val());
        self.next_slot.x.next =
            (bit_cast::<6>(self.slot.q.val()) << 3) | bit_cast::<6>(self.jump.val());
        if self.valid.q.val().get_bit(1) {
            self.slot.d.next = self.next_slot.y.val();
            if self.repeats.q.val() & (self.steadiness.q.val() != self.steadiest.val()) {
                self.steadiness.d.next = self.steadiness.q.val() + 1;
            } else if !self.repeats.q.val() & self.steadiness.q.val().any() {
                self.steadiness.d.next = self.steadiness.q.val() - 1;
            }
        }
        for k in 0..self.scores.len() {
            if self.valid.q.val().get_bit(1) {
                if self.jump.val().any() | self.failed_slots.y.val().get_bit(k) {
                    self.streaks[k].d.next = 0.into();
                } else if self.failed_slots.y.val().get_bit(self.last.val().index()) {
                    self.streaks[k].d.next = self.streaks[k].q.val() + 1;
                }
                if self.jump.val().any() {
                    self.scores[k].d.next = 0.into();
                } else if !self.steadiness.q.val().get_bit(self.steady_bit.val().index()) {
                    if self.failed_slots.y.val().get_bit(self.last.val().index()) {
                        if !self.failed_slots.y.val().get_bit(k) {
                            self.scores[k].d.next = self.scores[k].q.val() + 1;
                        }
                    } else if self.failed_slots.y.val().get_bit(k) & self.scores[k].q.val().any() {
                        self.scores[k].d.next = self.scores[k].q.val() - 1;
                    }
                }
            }
        }

        self.aligned.next = self.scored.q.val();
        self.aligned.next.valid = self.valid.q.val().get_bit(1);
        self.aligned.next.slot = self.slot.q.val();
    }
}
