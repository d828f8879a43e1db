//! The memory of the beliefs.

use spacefec_hdl::prelude::*;

use super::layout::Layout;
use super::rotator::Rotator;

/// One RAM for each lane, with a rotator on either side.
///
/// **Latency:** three clocks from an address to `read_data`. A write is in the RAM at the third edge.
#[derive(LogicBlock, Parts)]
pub struct Beliefs {
    pub clock: Signal<In, Domain>,
    /// An address, and below it the RAM whose belief goes to lane 0.
    pub read_place: Signal<In, Word<20>>,
    pub read_data: Signal<Out, Word<128>>,
    /// Whether to write all RAMs, or only the one that lane 0 goes to.
    pub write_all: Signal<In, bool>,
    pub write_one: Signal<In, bool>,
    pub write_place: Signal<In, Word<20>>,
    pub write_data: Signal<In, Word<128>>,
    words: Signal<Local, Word<128>>,
    rotation: DataReg<Word<4>>,
    forward: Rotator,
    backward: Rotator,
    /// The write's address and enables, which keep pace with the rotator.
    addresses: Vec<DataReg<Word<16>>>,
    enables: Vec<DataReg<Word<16>>>,
    rams: Vec<Ram<16, 8>>,
    lane_bits: Constant<Int>,
    lane_mask: Constant<Word<20>>,
}

impl Beliefs {
    pub fn new(layout: Layout) -> Self {
        parts!(Beliefs {
            forward: Rotator::forward(layout.lanes),
            backward: Rotator::backward(layout.lanes),
            addresses: (0..2).map(|_| DataReg::sized(layout.address_bits())).collect(),
            enables: (0..2).map(|_| DataReg::sized(layout.lanes)).collect(),
            rams: (0..layout.lanes).map(|_| Ram::new(layout.depth())).collect(),
            lane_bits: int(layout.lane_bits()),
            lane_mask: constant((1 << layout.lane_bits()) - 1),
        })
    }
}

impl Logic for Beliefs {
    #[hdl_gen]
    fn update(&mut self) {
        self.backward.bytes.next = self.write_data.val();
        self.backward.amount.next = bit_cast::<4>(self.write_place.val() & self.lane_mask.val());
        self.addresses[0].d.next =
            self.write_place.val().get_bits::<16>(self.lane_bits.val().index());
        self.addresses[1].d.next = self.addresses[0].q.val();
        self.enables[0].d.next = 0.into();
        if self.write_all.val() {
            self.enables[0].d.next = 65535.into();
        } else if self.write_one.val() {
            self.enables[0].d.next = bit_cast::<16>(true) << self.backward.amount.val();
        }
        self.enables[1].d.next = self.enables[0].q.val();

        self.words.next = 0.into();
        for i in 0..self.rams.len() {
            self.rams[i].write_enable.next = self.enables[1].q.val().get_bit(i);
            self.rams[i].write_address.next = self.addresses[1].q.val();
            self.rams[i].write_data.next = self.backward.rotated.val().get_bits::<8>(8 * i);
            self.rams[i].read_enable.next = true;
            self.rams[i].read_address.next =
                self.read_place.val().get_bits::<16>(self.lane_bits.val().index());
            self.words.next =
                self.words.val() | (self.rams[i].read_data.val().get_bits::<128>(0) << (8 * i));
        }
        self.rotation.d.next = bit_cast::<4>(self.read_place.val() & self.lane_mask.val());
        self.forward.bytes.next = self.words.val();
        self.forward.amount.next = self.rotation.q.val();
        self.read_data.next = self.forward.rotated.val();
    }
}
