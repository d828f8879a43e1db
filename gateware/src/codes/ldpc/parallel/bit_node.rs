//! The arithmetic of one bit.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::quantization::LARGEST_SYMBOL;
use spacefec_model::codes::ldpc::wiring::Format;

use super::check_ring::{Check, Update};

/// Hears a bit's checks, decides it, and tells each check what the others and the symbol say.
///
/// | Clock | Has |
/// |---|---|
/// | 0 | The checks, and the bit's record from the last pass |
/// | 1 | What the checks know without this bit |
/// | 2 | The level and the sign of each check's message |
/// | 3 | Their values, summed in pairs, and the symbol |
/// | 4 | The belief |
/// | 5 | The new record and the updates |
///
/// A record is the decision, and above it the sign and the class of each message to a check.
#[derive(LogicBlock, Parts)]
pub struct BitNode {
    pub clock: Signal<In, Domain>,
    /// Whether the checks have nothing to say. It comes in clock 1.
    pub is_deaf: Signal<In, bool>,
    pub checks: Vec<Signal<In, Check>>,
    pub old: Signal<In, Word<32>>,
    pub symbol: Signal<In, Word<5>>,
    pub new: Signal<Out, Word<32>>,
    pub updates: Vec<Signal<Out, Update>>,
    /// Whether the decision differs from the last, and whether from the symbol.
    pub flipped: Signal<Out, bool>,
    pub corrected: Signal<Out, bool>,
    check: Signal<Local, Check>,
    own: Signal<Local, Word<4>>,
    sum: Signal<Local, Word<8>>,
    magnitude: Signal<Local, Word<8>>,
    decision: Signal<Local, bool>,
    negative: Signal<Local, bool>,
    change: Signal<Local, Update>,
    built: Signal<Local, Word<32>>,
    /// The old record in clocks 1 to 4.
    olds: Vec<DataReg<Word<32>>>,
    doubts: Vec<Table<3, 10>>,
    others: Vec<DataReg<Word<10>>>,
    others_negative: Vec<DataReg<bool>>,
    levels: Vec<Table<10, 3>>,
    heard: Vec<DataReg<Word<4>>>,
    values: Vec<Table<4, 8>>,
    early: Vec<DataReg<Word<8>>>,
    pairs: Vec<DataReg<Word<8>>>,
    late: Vec<DataReg<Word<8>>>,
    belief: DataReg<Word<8>>,
    received: DataReg<bool>,
    classes: Vec<Table<8, 3>>,
    record: DataReg<Word<32>>,
    changes: Vec<DataReg<Update>>,
    differs: DataReg<bool>,
    _paired: usize,
    class_bits: Constant<Int>,
    message_bits: Constant<Int>,
    message_mask: Constant<Word<4>>,
    /// The bits of a doubt that leave nothing to say, and those of a magnitude that leave no doubt.
    hopeless: Constant<Word<10>>,
    certain: Constant<Word<8>>,
    /// The places of the sign in a belief, and in a belief without one message.
    belief_sign: Constant<Int>,
    extrinsic_sign: Constant<Int>,
}

impl BitNode {
    /// The bits of the record of a bit with so many checks.
    pub fn record_bits(format: Format, degree: usize) -> usize {
        1 + degree * (1 + format.class_bits())
    }

    pub fn with_degree(format: Format, degree: usize) -> Self {
        fn many<T>(count: usize, make: impl Fn() -> T) -> Vec<T> {
            (0..count).map(|_| make()).collect()
        }
        let most = format.levels[format.levels.len() - 1] as usize;
        let sign = |messages: usize| clog2(LARGEST_SYMBOL as usize + 1 + messages * most);
        let sum = || DataReg::sized(sign(degree) + 1);
        let record = || DataReg::sized(Self::record_bits(format, degree));
        // Bit 0 of these two tables' index says that the number above it was cut.
        let (hopeless, certain) = (1 << format.doubt_bits[0], 2 << format.bounds[0].ilog2());
        let levels = (0..hopeless).flat_map(|doubt| [format.level(doubt) as u128, 0]);
        let classes = (0..certain).flat_map(|magnitude| [format.class(magnitude) as u128, 0]);
        let values = format.levels.iter().flat_map(|&level| [level, -level]);
        parts!(BitNode {
            checks: many(degree, Signal::default),
            updates: many(degree, Signal::default),
            olds: many(4, record),
            doubts: many(degree, || Table::new(format.doubts.iter().map(|&doubt| doubt.into()))),
            others: many(degree, || DataReg::sized(format.sum_bits)),
            others_negative: many(degree, DataReg::default),
            levels: many(degree, || Table::new(levels.clone())),
            heard: many(degree, DataReg::default),
            values: many(degree, || Table::new(values.clone().map(|value| (value as u8).into()))),
            early: many(degree, sum),
            pairs: many(degree / 2, sum),
            late: many(degree, sum),
            belief: sum(),
            classes: many(degree, || Table::new(classes.clone())),
            record: record(),
            changes: many(degree, || DataReg::sized(2 + 2 * format.class_bits())),
            _paired: degree / 2 * 2,
            class_bits: int(format.class_bits()),
            message_bits: int(format.class_bits() + 1),
            message_mask: constant((2 << format.class_bits()) - 1),
            hopeless: constant((1 << format.sum_bits) - hopeless),
            certain: constant((1 << sign(degree - 1)) - certain),
            belief_sign: int(sign(degree)),
            extrinsic_sign: int(sign(degree - 1)),
        })
    }
}

impl Logic for BitNode {
    #[hdl_gen]
    fn update(&mut self) {
        self.olds[0].d.next = self.old.val();
        for i in 1..self.olds.len() {
            self.olds[i].d.next = self.olds[i - 1].q.val();
        }
        for i in 0..self.heard.len() {
            self.check.next = self.checks[i].val();
            self.own.next = self.old.val().get_bits::<4>(1 + i * self.message_bits.val().index());
            self.doubts[i].x.next = self.own.val().get_bits::<3>(1);
            self.others[i].d.next = self.check.val().doubt - self.doubts[i].y.val();
            self.others_negative[i].d.next = self.check.val().negative ^ self.own.val().get_bit(0);
            self.levels[i].x.next = (self.others[i].q.val() << 1)
                | (self.others[i].q.val() & self.hopeless.val()).any();
            self.heard[i].d.next = 0.into();
            if !self.is_deaf.val() {
                self.heard[i].d.next = (self.levels[i].y.val().get_bits::<4>(0) << 1)
                    | self.others_negative[i].q.val();
            }
            self.values[i].x.next = self.heard[i].q.val();
            self.early[i].d.next = self.values[i].y.val();
            self.late[i].d.next = self.early[i].q.val();
        }

        self.sum.next = self.symbol.val().to_signed_bits().get_bits::<8>(0);
        for i in 0..self.pairs.len() {
            self.pairs[i].d.next = self.values[2 * i].y.val() + self.values[2 * i + 1].y.val();
            self.sum.next = self.sum.val() + self.pairs[i].q.val();
        }
        for i in self._paired..self.early.len() {
            self.sum.next = self.sum.val() + self.early[i].q.val();
        }
        self.belief.d.next = self.sum.val();
        self.received.d.next = self.symbol.val().get_bit(4);

        self.decision.next = self.belief.q.val().get_bit(self.belief_sign.val().index());
        self.differs.d.next = self.decision.val() ^ self.received.q.val();
        self.built.next = bit_cast::<32>(self.decision.val());
        for i in 0..self.changes.len() {
            self.magnitude.next = self.belief.q.val() - self.late[i].q.val();
            self.negative.next = self.magnitude.val().get_bit(self.extrinsic_sign.val().index());
            if self.negative.val() {
                self.magnitude.next = !self.magnitude.val();
            }
            self.classes[i].x.next =
                (self.magnitude.val() << 1) | (self.magnitude.val() & self.certain.val()).any();
            self.built.next = self.built.val()
                | (((self.classes[i].y.val().get_bits::<32>(0) << 1) | self.negative.val())
                    << (1 + i * self.message_bits.val().index()));
            self.own.next = self.message_mask.val()
                & self.olds[3].q.val().get_bits::<4>(1 + i * self.message_bits.val().index());
            self.change.next.flipped = self.decision.val() ^ self.olds[3].q.val().get_bit(0);
            self.change.next.turned = self.negative.val() ^ self.own.val().get_bit(0);
            self.change.next.classes = self.own.val().get_bits::<6>(1)
                | (self.classes[i].y.val().get_bits::<6>(0) << self.class_bits.val().index());
            self.changes[i].d.next = self.change.val();
            self.updates[i].next = self.changes[i].q.val();
        }
        self.record.d.next = self.built.val();
        self.new.next = self.record.q.val();
        self.change.next = self.changes[0].q.val();
        self.flipped.next = self.change.val().flipped;
        self.corrected.next = self.differs.q.val();
    }
}
