//! The survivor memory.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::MEMORY;

use super::survivor::Survivor;
use super::trellis::Trellis;

/// Follows the survivor of state 0 back through 2T decisions every T steps, and gives the older T.
///
/// Odd and even steps have a RAM each, so one pointer goes back two steps a clock and needs no
/// second copy. A small RAM turns the bits round again.
///
/// **Latency:** [`Self::latency`] steps.
#[derive(LogicBlock, Parts)]
pub(super) struct Traceback {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    pub decisions: Signal<In, Word<64>>,
    pub one: Signal<Out, bool>,
    /// The number of the step whose decisions are being written.
    written: Reg<Word<12>>,
    even: Ram<11, 64>,
    odd: Ram<11, 64>,
    block: Counter,
    /// Bit k is set k steps after a block of T steps began.
    began: Reg<Word<7>>,
    /// The word that is read next.
    pointer: DataReg<Word<11>>,
    survivor: Survivor,
    result: DataReg<Word<2>>,
    result_address: DataReg<Word<11>>,
    /// Results from the newer T steps are written too, and overwritten before they are read.
    results: Ram<11, 2>,
    read: Reg<Word<12>>,
    out: DataReg<bool>,
    /// From `written` to the next `read`, which thus cannot drift from it.
    to_read: Constant<Word<12>>,
}

impl Traceback {
    /// The steps after the one that gives the trellis a bit's symbols until that bit is out.
    pub fn latency(depth: usize) -> usize {
        3 * depth + Trellis::LATENCY + 6 + MEMORY
    }

    pub fn new(depth: usize) -> Self {
        let words = (3 * depth / 2 + 1).next_power_of_two();
        let address = || DataReg::sized(clog2(words));
        let behind =
            |steps: usize| Reg::reset_to(-Word::new(steps as u128)).cut_to(clog2(words) + 1);
        parts!(Traceback {
            written: behind(Trellis::LATENCY + 1),
            even: Ram::new(words),
            odd: Ram::new(words),
            block: Counter::new(depth),
            pointer: address(),
            result_address: address(),
            results: Ram::new(words),
            read: behind(3 * depth + Trellis::LATENCY + 1),
            to_read: Constant::new(-Word::new(3 * depth as u128 - 1)),
        })
    }
}

impl Logic for Traceback {
    #[hdl_gen]
    fn update(&mut self) {
        self.one.next = self.out.q.val();
        // A block ends on an even step. After an upset it waits for one.
        self.block.step.next =
            self.step.val() & !(self.block.last.val() & self.written.q.val().get_bit(0));

        // Between steps the same word is written again, which does no harm.
        self.even.write_enable.next = !self.written.q.val().get_bit(0);
        self.odd.write_enable.next = self.written.q.val().get_bit(0);
        self.even.write_address.next = self.written.q.val().get_bits::<11>(1);
        self.odd.write_address.next = self.written.q.val().get_bits::<11>(1);
        self.even.write_data.next = self.decisions.val();
        self.odd.write_data.next = self.decisions.val();
        self.even.read_enable.next = self.step.val();
        self.odd.read_enable.next = self.step.val();
        self.even.read_address.next = self.pointer.q.val();
        self.odd.read_address.next = self.pointer.q.val();
        self.results.write_enable.next = self.step.val();
        self.results.write_address.next = self.result_address.q.val();
        self.results.write_data.next = self.result.q.val();
        self.results.read_enable.next = self.step.val();
        self.results.read_address.next = self.read.q.val().get_bits::<11>(1);

        self.survivor.step.next = self.step.val();
        self.survivor.odd.next = self.odd.read_data.val();
        self.survivor.even.next = self.even.read_data.val();
        self.survivor.began.next = self.began.q.val().get_bits::<3>(3);

        if self.step.val() {
            self.written.d.next = self.written.q.val() + 1;
            self.began.d.next = (self.began.q.val() << 1) | self.block.last.val();
            self.pointer.d.next = self.pointer.q.val() - 1;
            if self.began.q.val().get_bit(2) {
                self.pointer.d.next = self.written.q.val().get_bits::<11>(1);
            }

            self.result.d.next = self.survivor.latest.val();
            // Four steps after the pointer, so results lie two words above their decisions.
            self.result_address.d.next = self.result_address.q.val() - 1;
            if self.began.q.val().get_bit(6) {
                self.result_address.d.next = self.written.q.val().get_bits::<11>(1);
            }
            self.read.d.next = self.written.q.val() + self.to_read.val();
            self.out.d.next =
                self.results.read_data.val().get_bit(self.read.q.val().get_bits::<1>(0).index());
        }
    }
}
