//! The channel side: beats of one or two symbols in, single symbols out, and the end of a stream.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::MOST_DELAY;

/// Gives the synchronizer a symbol in each clock in which it moves, and erasures after `tlast`.
/// Then it takes nothing more until it is reset.
#[derive(LogicBlock, Parts)]
pub(super) struct Feeder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// Whether the symbol is taken at the next edge.
    pub moving: Signal<In, bool>,
    pub symbol: Signal<Out, Word<8>>,
    pub valid: Signal<Out, bool>,
    /// Whether it is the last of the erasures.
    pub ends: Signal<Out, bool>,
    /// Whether that one has left.
    pub spent: Signal<Out, bool>,
    /// The symbol in lane 1 of the last beat, and whether it has yet to leave.
    second: DataReg<Word<8>>,
    pending: Reg<bool>,
    closed: Reg<bool>,
    done: Reg<bool>,
    erasures: Counter,
    two_lanes: Constant<bool>,
}

impl Feeder {
    pub(super) fn new(width: usize) -> Self {
        parts!(Feeder { erasures: Counter::new(MOST_DELAY), two_lanes: Constant::new(width == 2) })
    }
}

impl Logic for Feeder {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.moving.val() & !self.pending.q.val() & !self.closed.q.val();
        self.erasures.step.next = false;
        self.ends.next = self.erasures.last.val();
        self.spent.next = self.done.q.val();
        if self.pending.q.val() {
            self.symbol.next = self.second.q.val();
            self.valid.next = true;
            self.pending.d.next = !self.moving.val();
        } else if self.closed.q.val() {
            self.symbol.next = 0.into();
            self.valid.next = !self.done.q.val();
            self.erasures.step.next = self.moving.val() & !self.done.q.val();
            self.done.d.next = self.done.q.val() | (self.moving.val() & self.erasures.last.val());
        } else {
            self.symbol.next = self.s_axis.tdata.val().get_bits::<8>(0);
            self.valid.next = self.s_axis.tvalid.val();
            self.done.d.next = false;
            self.second.d.next = self.s_axis.tdata.val().get_bits::<8>(8);
            if self.moving.val() & self.s_axis.tvalid.val() {
                self.pending.d.next = self.two_lanes.val();
                self.closed.d.next = self.s_axis.tlast.val();
            }
        }
    }
}
