//! The correlations that a marker needs, from the weight of the symbols under it.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{SHARE_BITS, SyncRules};

/// Keeps a marker's length of symbols in a RAM, and the running sum of their magnitudes.
///
/// Stages are counted from the symbol's own, 0.
#[derive(LogicBlock, Parts)]
pub(super) struct Thresholds {
    pub clock: Signal<In, Domain>,
    /// Whether the pipeline moves, and whether stages 0 and 1 hold a symbol.
    pub moving: Signal<In, bool>,
    pub valid: Signal<In, Word<2>>,
    /// The symbol: the magnitude of its weight above its hard decision.
    pub symbol: Signal<In, Word<4>>,
    /// In stage 1: whether a marker's length of symbols came before it, and the decision of that long ago.
    pub filled: Signal<Out, bool>,
    pub old_decision: Signal<Out, bool>,
    /// In stage 8: the thresholds of a marker found anywhere and of one that is due.
    pub search: Signal<Out, Word<12>>,
    pub lock: Signal<Out, Word<12>>,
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
    /// The two thresholds in stages 5 to 8, that of search lowest.
    products: Vec<DataReg<Word<22>>>,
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
        self.history.write_data.next = self.symbol.val();
        self.history.read_enable.next = self.moving.val();
        self.history.read_address.next = self.place.q.val() - self.length.val();
        self.filled.next = self.full.q.val();
        self.old_decision.next = self.full.q.val() & self.history.read_data.val().get_bit(0);

        if self.moving.val() {
            if self.valid.val().get_bit(0) {
                self.place.d.next = self.place.q.val() + 1;
                self.full.d.next = self.full.q.val() | (self.place.q.val() == self.length.val());
            }
            self.magnitude.d.next = self.symbol.val().get_bits::<3>(1);
            self.changing.d.next = self.valid.val().get_bit(1);
            self.change.d.next = bit_cast::<4>(self.magnitude.q.val());
            if self.full.q.val() {
                self.change.d.next =
                    bit_cast::<4>(self.magnitude.q.val()) - (self.history.read_data.val() >> 1);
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
            self.products[0].d.next = bit_cast::<22>(bit_cast::<11>(
                (bit_cast::<17>(self.floored.q.val()) * self.search_share.val())
                    >> self.share_bits.val().index(),
            )) | (bit_cast::<22>(
                (bit_cast::<17>(self.floored.q.val()) * self.lock_share.val())
                    >> self.share_bits.val().index(),
            ) << 11);
            for i in 1..4 {
                self.products[i].d.next = self.products[i - 1].q.val();
            }
        }
        self.search.next = bit_cast::<12>(self.products[3].q.val().get_bits::<11>(0));
        self.lock.next = self.products[3].q.val().get_bits::<12>(11);
    }
}
