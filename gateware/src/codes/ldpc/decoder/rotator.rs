//! Moves beliefs between the lanes' RAMs and the lanes' check nodes.

use std::ops::Range;

use spacefec_hdl::prelude::*;

/// Rotates one byte for each lane. The amount may equal the number of lanes, a whole turn.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
pub struct Rotator {
    pub clock: Signal<In, Domain>,
    pub bytes: Signal<In, Word<128>>,
    pub amount: Signal<In, Word<4>>,
    pub rotated: Signal<Out, Word<128>>,
    early: RotatorStage,
    late: RotatorStage,
    late_amount: DataReg<Word<4>>,
}

impl Rotator {
    /// Lane `l` gets byte `l + amount`.
    pub fn forward(lanes: usize) -> Self {
        Self::new(lanes, |places| places)
    }

    /// Undoes [`Self::forward`].
    pub fn backward(lanes: usize) -> Self {
        Self::new(lanes, |places| lanes - places)
    }

    fn new(lanes: usize, down: impl Fn(usize) -> usize) -> Self {
        // The first stage is the smaller, since a RAM's output is late in its clock.
        let bits = clog2(lanes);
        parts!(Rotator {
            early: RotatorStage::new(lanes, 0..bits / 2, &down),
            late: RotatorStage::new(lanes, bits / 2..bits, &down),
        })
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.early.bytes.next = self.bytes.val();
        self.early.amount.next = self.amount.val();
        self.late_amount.d.next = self.amount.val();
        self.late.bytes.next = self.early.rotated.val();
        self.late.amount.next = self.late_amount.q.val();
        self.rotated.next = self.late.rotated.val();
    }
}

/// Rotates by some of the amount's bits, into a register.
#[derive(LogicBlock, Parts)]
struct RotatorStage {
    pub clock: Signal<In, Domain>,
    pub bytes: Signal<In, Word<128>>,
    pub amount: Signal<In, Word<4>>,
    pub rotated: Signal<Out, Word<128>>,
    moving: Signal<Local, Word<128>>,
    result: DataReg<Word<128>>,
    /// Those bits, and the two shifts that make up the rotation for each.
    bits: Vec<Constant<Int>>,
    down: Vec<Constant<Int>>,
    up: Vec<Constant<Int>>,
    used: Constant<Word<128>>,
}

impl RotatorStage {
    fn new(lanes: usize, bits: Range<usize>, down: &dyn Fn(usize) -> usize) -> Self {
        parts!(RotatorStage {
            result: DataReg::sized(8 * lanes),
            down: bits.clone().map(|bit| int(8 * down(1 << bit))).collect(),
            up: bits.clone().map(|bit| int(8 * (lanes - down(1 << bit)))).collect(),
            bits: bits.map(int).collect(),
            used: constant(u128::MAX >> (128 - 8 * lanes)),
        })
    }
}

impl Logic for RotatorStage {
    #[hdl_gen]
    fn update(&mut self) {
        self.moving.next = self.bytes.val();
        for i in 0..self.bits.len() {
            if self.amount.val().get_bit(self.bits[i].val().index()) {
                self.moving.next = (self.moving.val() >> self.down[i].val().index())
                    | ((self.moving.val() << self.up[i].val().index()) & self.used.val());
            }
        }
        self.result.d.next = self.moving.val();
        self.rotated.next = self.result.q.val();
    }
}
