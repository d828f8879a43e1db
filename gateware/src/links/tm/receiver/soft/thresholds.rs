//! The correlations that a marker needs, from the weight of the symbols under it.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{SHARE_BITS, SyncRules};

/// A symbol's hard decision, and the magnitude of its weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Weighed {
    pub one: bool,
    pub magnitude: Word<3>,
}

/// The thresholds of a marker found anywhere and of one that is due.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Needed {
    pub search: Word<11>,
    pub lock: Word<11>,
}

/// Keeps a marker's length of symbols in a RAM, and the running sum of their magnitudes.
///
/// Stages are counted from the symbol's own, 0.
#[derive(LogicBlock, Parts)]
pub(super) struct Thresholds {
    pub clock: Signal<In, Domain>,
    /// Whether the pipeline moves, and whether stages 0 and 1 hold a symbol.
    pub moving: Signal<In, bool>,
    pub valid: Signal<In, Word<2>>,
    pub symbol: Signal<In, Weighed>,
    /// In stage 1: whether a marker's length of symbols came before it, and the decision of that long ago.
    pub filled: Signal<Out, bool>,
    pub old_decision: Signal<Out, bool>,
    /// In stage 8.
    pub needed: Signal<Out, Needed>,
    oldest: Signal<Local, Weighed>,
    history: Ram<8, 4>,
    place: Reg<Word<8>>,
    full: Reg<bool>,
    magnitude: DataReg<Word<3>>,
    change: DataReg<Word<4>>,
    changing: Reg<bool>,
    weight: Reg<Word<11>>,
    /// The same sum, started anew each time that `place` wraps, and whether it is whole. It then
    /// replaces the running sum, which would otherwise keep an upset for ever.
    recount: Reg<Word<11>>,
    recounted: Reg<bool>,
    floored: DataReg<Word<11>>,
    /// Stages 5 to 8.
    products: Vec<DataReg<Needed>>,
    length: Constant<Word<8>>,
    least_weight: Constant<Word<11>>,
    search_share: Constant<Word<17>>,
    lock_share: Constant<Word<17>>,
    share_bits: Constant<Int>,
}

impl Thresholds {
    pub(super) fn new(rules: SyncRules) -> Self {
        parts!(Thresholds {
            history: Ram::new(256),
            products: (0..4).map(|_| DataReg::default()).collect(),
            length: constant(rules.marker_symbols),
            least_weight: constant(rules.least_weight()),
            search_share: constant(rules.share(rules.search)),
            lock_share: constant(rules.share(rules.lock)),
            share_bits: int(SHARE_BITS),
        })
    }
}

impl Logic for Thresholds {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = true;
        self.history.write_address.next = self.place.q.val();
        self.history.write_data.next = self.symbol.val().into();
        self.history.read_enable.next = self.moving.val();
        self.history.read_address.next = self.place.q.val() - self.length.val();
        self.filled.next = self.full.q.val();
        self.oldest.next = self.history.read_data.val().into();
        self.old_decision.next = self.full.q.val() & self.oldest.val().one;

        if self.moving.val() {
            if self.valid.val().get_bit(0) {
                self.place.d.next = self.place.q.val() + 1;
                self.full.d.next = self.full.q.val() | (self.place.q.val() == self.length.val());
            }
            self.magnitude.d.next = self.symbol.val().magnitude;
            self.changing.d.next = self.valid.val().get_bit(1);
            self.change.d.next = bit_cast::<4>(self.magnitude.q.val());
            if self.full.q.val() {
                self.change.d.next = bit_cast::<4>(self.magnitude.q.val())
                    - bit_cast::<4>(self.oldest.val().magnitude);
            }
            self.recounted.d.next =
                self.valid.val().get_bit(1) & (self.place.q.val() == self.length.val());
            if self.valid.val().get_bit(1) {
                self.recount.d.next = self.recount.q.val() + bit_cast::<11>(self.magnitude.q.val());
                if self.place.q.val() == 0 {
                    self.recount.d.next = 0.into();
                }
            }
            if self.recounted.q.val() {
                self.weight.d.next = self.recount.q.val();
            } else if self.changing.q.val() {
                self.weight.d.next =
                    self.weight.q.val() + self.change.q.val().to_signed_bits().get_bits::<11>(0);
            }
            self.floored.d.next = self.weight.q.val();
            if self.weight.q.val() < self.least_weight.val() {
                self.floored.d.next = self.least_weight.val();
            }
            self.products[0].d.next.search = (bit_cast::<17>(self.floored.q.val())
                * self.search_share.val())
            .get_bits::<11>(self.share_bits.val().index());
            self.products[0].d.next.lock = (bit_cast::<17>(self.floored.q.val())
                * self.lock_share.val())
            .get_bits::<11>(self.share_bits.val().index());
            for i in 1..4 {
                self.products[i].d.next = self.products[i - 1].q.val();
            }
        }
        self.needed.next = self.products[3].q.val();
    }
}
