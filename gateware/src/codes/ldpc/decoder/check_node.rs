//! One lane's arithmetic: the sum-product update of a parity check, a bit each clock.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::quantization::{DOUBT_BITS, DOUBTS, LEVELS};

/// Takes a check's bits one by one, and then gives each its new message and belief.
///
/// The ports and registers are marked with the stage of the
/// [pipeline](super::datapath::Datapath) in which they hold a bit's value. A message is coded as
/// its sign above the index of its level.
#[derive(LogicBlock, Parts)]
pub struct CheckNode {
    pub clock: Signal<In, Domain>,
    /// Whether this is the first iteration, in which the old messages are 0.
    pub fresh: Signal<In, bool>,
    /// Whether to pass `symbol` to `updated`, in two clocks, instead of decoding.
    pub loading: Signal<In, bool>,
    pub symbol: Signal<In, Word<5>>,
    /// Bit s: the bit in stage s is the first of its check, or the last.
    pub starts: Signal<In, Word<8>>,
    pub completes: Signal<In, Word<8>>,
    /// 2.
    pub old_message: Signal<In, Word<4>>,
    /// 3.
    pub belief: Signal<In, Word<8>>,
    /// 4: the belief without the old message. It comes back in stage d + 9.
    pub extrinsic: Signal<Out, Word<8>>,
    pub extrinsic_again: Signal<In, Word<8>>,
    /// 5: its magnitude, at most 15. It comes back in stage d + 6.
    pub magnitude: Signal<Out, Word<4>>,
    pub magnitude_again: Signal<In, Word<4>>,
    /// 4: the check that is complete there does not hold.
    pub odd: Signal<Out, bool>,
    /// d + 9.
    pub new_message: Signal<Out, Word<4>>,
    /// d + 11.
    pub updated: Signal<Out, Word<8>>,
    folded: Signal<Local, Word<8>>,
    sum: Signal<Local, Word<10>>,
    /// 3, negated.
    old: DataReg<Word<5>>,
    /// 4.
    without_old: DataReg<Word<8>>,
    parity: DataReg<bool>,
    /// 5.
    size: DataReg<Word<4>>,
    signs: DataReg<bool>,
    /// 6.
    doubt: DataReg<Word<8>>,
    /// 7. The top bit stays once it is set: from 512 on, every message is 0.
    total: DataReg<Word<10>>,
    /// d + 5 to d + 9: the product of the check's signs.
    check_sign: DataReg<Word<5>>,
    /// d + 7: the check's total, and this bit's share of it, negated.
    check_total: DataReg<Word<10>>,
    own_doubt: DataReg<Word<9>>,
    /// d + 8.
    others: DataReg<Word<10>>,
    /// d + 9.
    level: DataReg<Word<3>>,
    /// d + 10.
    kept: DataReg<Word<8>>,
    new: DataReg<Word<5>>,
    /// d + 11.
    with_new: DataReg<Word<8>>,
    negated_value: Table<4, 5>,
    value: Table<4, 5>,
    doubts: Table<4, 8>,
    negated_doubts: Table<4, 9>,
    /// For each level from 1 up: its index, and the bits that the others' doubt must fit in.
    levels: Vec<Constant<Word<3>>>,
    doubt_bits: Vec<Constant<Int>>,
}

impl Default for CheckNode {
    fn default() -> Self {
        let values = |sign: i8| {
            let signed =
                [sign, -sign].into_iter().flat_map(|sign| LEVELS.map(|level| sign * level));
            Table::new(signed.map(|value| value as u128 % 32))
        };
        parts!(CheckNode {
            negated_value: values(-1),
            value: values(1),
            doubts: Table::new(DOUBTS.map(u128::from)),
            negated_doubts: Table::new(DOUBTS.map(|doubt| (512 - u128::from(doubt)) % 512)),
            levels: (1..LEVELS.len()).map(constant).collect(),
            doubt_bits: DOUBT_BITS.iter().map(|&bits| int(bits as usize)).collect(),
        })
    }
}

impl Logic for CheckNode {
    #[hdl_gen]
    fn update(&mut self) {
        // Reading: take the old message out, and sum the signs and the doubts.
        self.negated_value.x.next = self.old_message.val();
        self.old.d.next = self.negated_value.y.val();
        if self.fresh.val() {
            self.old.d.next = 0.into();
        }
        self.without_old.d.next =
            self.belief.val() + self.old.q.val().to_signed_bits().get_bits::<8>(0);
        self.extrinsic.next = self.without_old.q.val();
        self.parity.d.next =
            (self.parity.q.val() & !self.starts.val().get_bit(3)) ^ self.belief.val().get_bit(7);
        self.odd.next = self.parity.q.val() & self.completes.val().get_bit(4);

        self.folded.next =
            self.extrinsic.val() ^ self.extrinsic.val().to_signed_bits().get_bits::<8>(7);
        self.size.d.next = self.folded.val().get_bits::<4>(0);
        if self.folded.val().get_bits::<3>(4).any() {
            // The magnitudes from 12 on are alike: they have no doubt.
            self.size.d.next = self.folded.val().get_bits::<4>(0) | 12;
        }
        self.magnitude.next = self.size.q.val();
        self.signs.d.next =
            (self.signs.q.val() & !self.starts.val().get_bit(4)) ^ self.extrinsic.val().get_bit(7);

        self.doubts.x.next = self.size.q.val();
        self.doubt.d.next = self.doubts.y.val();
        self.sum.next = (self.total.q.val() & 511) + bit_cast::<10>(self.doubt.q.val());
        self.total.d.next = self.sum.val() | (self.total.q.val() & 512);
        if self.starts.val().get_bit(6) {
            self.total.d.next = bit_cast::<10>(self.doubt.q.val());
        }

        // The sums stay while the next check is read.
        self.check_sign.d.next =
            (self.check_sign.q.val() << 1) | self.check_sign.q.val().get_bit(0);
        if self.completes.val().get_bit(5) {
            self.check_sign.d.next = (self.check_sign.q.val() << 1) | self.signs.q.val();
        }
        if self.completes.val().get_bit(7) {
            self.check_total.d.next = self.total.q.val();
        }

        // Writing: take each bit's own share out of the sums, and add the new message.
        self.negated_doubts.x.next = self.magnitude_again.val();
        self.own_doubt.d.next = self.negated_doubts.y.val();
        self.others.d.next =
            self.check_total.q.val() + self.own_doubt.q.val().to_signed_bits().get_bits::<10>(0);
        self.level.d.next = 0.into();
        for i in 0..self.levels.len() {
            if !(self.others.q.val() >> self.doubt_bits[i].val().index()).any() {
                self.level.d.next = self.levels[i].val();
            }
        }
        self.new_message.next = bit_cast::<4>(self.level.q.val()).replace_bit(
            3,
            self.check_sign.q.val().get_bit(4) ^ self.extrinsic_again.val().get_bit(7),
        );
        self.value.x.next = self.new_message.val();
        self.new.d.next = self.value.y.val();
        self.kept.d.next = self.extrinsic_again.val();
        if self.loading.val() {
            self.new.d.next = 0.into();
            self.kept.d.next = self.symbol.val().to_signed_bits().get_bits::<8>(0);
        }
        self.with_new.d.next =
            self.kept.q.val() + self.new.q.val().to_signed_bits().get_bits::<8>(0);
        self.updated.next = self.with_new.q.val();
    }
}

const _: () = assert!(DOUBTS[12] == 0, "`size` saturates by setting its two upper bits");
