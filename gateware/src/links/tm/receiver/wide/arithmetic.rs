//! The small steps of scoring a marker.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{SHARE_BITS, SyncRules};

/// The correlation that a marker needs: a share of the weight under it.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
pub struct Threshold {
    pub clock: Signal<In, Domain>,
    pub weight: Signal<In, Word<10>>,
    pub needed: Signal<Out, Word<10>>,
    product: Signal<Local, Word<15>>,
    assumed: DataReg<Word<9>>,
    result: DataReg<Word<10>>,
    least: Constant<Word<9>>,
    share: Constant<Word<6>>,
}

impl Threshold {
    pub fn new(rules: SyncRules, errors: usize) -> Self {
        const { assert!(SHARE_BITS == 5) };
        let bits = clog2(8 * rules.marker_symbols);
        parts!(Threshold {
            assumed: DataReg::sized(bits),
            result: DataReg::sized(bits),
            least: constant(rules.least_weight()),
            share: constant(rules.share(errors)),
        })
    }
}

impl Logic for Threshold {
    #[hdl_gen]
    fn update(&mut self) {
        // The least weight is a power of two.
        self.assumed.d.next = self.least.val();
        if (self.weight.val().get_bits::<9>(0) & -self.least.val()).any() {
            self.assumed.d.next = self.weight.val().get_bits::<9>(0);
        }
        self.product.next = 0.into();
        for i in 0..6 {
            if self.share.val().get_bit(i) {
                self.product.next =
                    self.product.val() + (self.assumed.q.val().get_bits::<15>(0) << i);
            }
        }
        self.result.d.next = self.product.val().get_bits::<10>(5);
        self.needed.next = self.result.q.val();
    }
}

/// A number's sign and its magnitude.
///
/// **Latency:** one clock.
#[derive(LogicBlock, Parts)]
pub struct Rectifier {
    pub clock: Signal<In, Domain>,
    pub x: Signal<In, Word<10>>,
    pub negative: Signal<Out, bool>,
    pub magnitude: Signal<Out, Word<10>>,
    ones: Signal<Local, Word<10>>,
    sign: DataReg<bool>,
    size: DataReg<Word<10>>,
}

impl Rectifier {
    /// For magnitudes of so many bits.
    pub fn new(bits: usize) -> Self {
        parts!(Rectifier { size: DataReg::sized(bits) })
    }
}

impl Logic for Rectifier {
    #[hdl_gen]
    fn update(&mut self) {
        self.ones.next = self.x.val();
        if self.x.val().get_bit(9) {
            self.ones.next = !self.x.val();
        }
        self.sign.d.next = self.x.val().get_bit(9);
        self.size.d.next = self.ones.val() + self.x.val().get_bit(9);
        self.negative.next = self.sign.q.val();
        self.magnitude.next = self.size.q.val();
    }
}

/// One of several numbers.
///
/// **Latency:** one clock.
#[derive(LogicBlock, Parts)]
pub struct Picker {
    pub clock: Signal<In, Domain>,
    pub choices: Vec<Signal<In, Word<10>>>,
    pub index: Signal<In, Word<5>>,
    pub picked: Signal<Out, Word<10>>,
    plane: Signal<Local, Word<32>>,
    built: Signal<Local, Word<10>>,
    result: DataReg<Word<10>>,
}

impl Picker {
    pub fn new(choices: usize) -> Self {
        parts!(Picker { choices: (0..choices).map(|_| Signal::default()).collect() })
    }
}

impl Logic for Picker {
    #[hdl_gen]
    fn update(&mut self) {
        self.built.next = 0.into();
        for i in 0..10 {
            self.plane.next = 0.into();
            for j in 0..self.choices.len() {
                self.plane.next = self.plane.val().replace_bit(j, self.choices[j].val().get_bit(i));
            }
            self.built.next =
                self.built.val().replace_bit(i, self.plane.val().get_bit(self.index.val().index()));
        }
        self.result.d.next = self.built.val();
        self.picked.next = self.result.q.val();
    }
}
