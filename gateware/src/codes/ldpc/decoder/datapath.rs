//! The pipeline from the beliefs through the check nodes and back.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::ParityChecks;

use super::beliefs::Beliefs;
use super::check_node::CheckNode;
use super::layout::Layout;
use super::queue::StageQueue;

/// Updates one bit of each lane's check a clock. For a check of degree d, a bit goes through:
///
/// | Stage  | What is there                                                    |
/// |--------|------------------------------------------------------------------|
/// | 0      | its address                                                      |
/// | 3      | its belief, in its lane, and the check's old message             |
/// | 4      | their difference, the extrinsic belief                           |
/// | 6      | its doubt, which is summed over the check                        |
/// | d + 8  | the doubt of the check's other bits                              |
/// | d + 9  | the new message                                                  |
/// | d + 11 | the new belief                                                   |
/// | d + 13 | the same at its RAM, from where it can be read in the next clock |
///
/// What a late stage needs from an early one waits in a [`StageQueue`]. A *place* is an address with a
/// rotation or a lane below it.
#[derive(LogicBlock, Parts)]
pub struct Datapath {
    pub clock: Signal<In, Domain>,
    /// Comes before each iteration, while the pipeline is empty.
    pub begin: Signal<In, bool>,
    /// Whether this is a block's first iteration.
    pub fresh: Signal<In, bool>,
    /// The place to read, a clock before stage 0; whether it is a check's, and its last.
    pub read_place: Signal<In, Word<20>>,
    pub read: Signal<In, bool>,
    pub read_completes: Signal<In, bool>,
    /// The decision in lane 0, four clocks after `read_place`.
    pub decision: Signal<Out, bool>,
    /// Since `begin`, a check has not held or a decision has changed. Final in stage d + 13.
    pub unsettled: Signal<Out, bool>,
    /// Whether symbols are written instead: `symbol`, and a clock later its place and whether it
    /// goes to that lane or to all.
    pub loading: Signal<In, bool>,
    pub symbol: Signal<In, Word<5>>,
    pub load_place: Signal<In, Word<20>>,
    pub load_one: Signal<In, bool>,
    pub load_all: Signal<In, bool>,
    /// The lanes' values, side by side.
    decisions: Signal<Local, Word<16>>,
    unsettling: Signal<Local, Word<16>>,
    extrinsics: Signal<Local, Word<128>>,
    magnitudes: Signal<Local, Word<128>>,
    new_messages: Signal<Local, Word<128>>,
    updated: Signal<Local, Word<128>>,
    new_decisions: Signal<Local, Word<16>>,
    /// Bit s of these three is about stage s.
    reading: Reg<Word<8>>,
    starts: DataReg<Word<8>>,
    completes: Reg<Word<8>>,
    /// Bit s is about stage d + 5 + s.
    writing: Reg<Word<7>>,
    /// A 1 for each bit of the check that has passed stage 5, and for each yet to reach d + 5.
    counted: DataReg<Word<32>>,
    owed: Reg<Word<32>>,
    /// Stages 0 to 3.
    places: Vec<DataReg<Word<20>>>,
    /// Stage d + 11.
    write_place: DataReg<Word<20>>,
    write_all: Reg<bool>,
    write_one: Reg<bool>,
    old_decisions: DataReg<Word<16>>,
    unsettled_lanes: DataReg<Word<16>>,
    any_unsettled: DataReg<bool>,
    beliefs: Beliefs,
    nodes: Vec<CheckNode>,
    messages: StageQueue,
    waiting_extrinsics: StageQueue,
    waiting_magnitudes: StageQueue,
    /// Each bit's place and, above it, the decisions as they were read.
    waiting_places: StageQueue,
    place_bits: Constant<Int>,
}

impl Datapath {
    pub fn new(checks: &ParityChecks, layout: Layout) -> Self {
        let (lanes, degree) = (layout.lanes, checks.largest_degree());
        let place_bits = layout.address_bits() + layout.lane_bits();
        let waiting = |bits: usize| StageQueue::new((degree + 8).next_power_of_two(), bits);
        parts!(Datapath {
            counted: DataReg::sized(degree - 1),
            owed: Reg::sized(degree - 1),
            places: (0..4).map(|_| DataReg::sized(place_bits)).collect(),
            write_place: DataReg::sized(place_bits),
            old_decisions: DataReg::sized(lanes),
            unsettled_lanes: DataReg::sized(lanes),
            beliefs: Beliefs::new(layout),
            nodes: (0..lanes).map(|_| CheckNode::default()).collect(),
            messages: StageQueue::new(checks.edges() / lanes, 4 * lanes),
            waiting_extrinsics: waiting(8 * lanes),
            waiting_magnitudes: waiting(4 * lanes),
            waiting_places: waiting(place_bits + lanes),
            place_bits: int(place_bits),
        })
    }
}

impl Logic for Datapath {
    #[hdl_gen]
    fn update(&mut self) {
        // Which stages hold what. A check's bits leave the queues as they came, d clocks later.
        self.reading.d.next = (self.reading.q.val() << 1) | self.read.val();
        self.completes.d.next = (self.completes.q.val() << 1) | self.read_completes.val();
        self.starts.d.next = (self.starts.q.val() << 1)
            | (self.completes.q.val().get_bit(0) | !self.reading.q.val().get_bit(0));
        self.counted.d.next = (self.counted.q.val() << 1) | 1;
        if self.starts.q.val().get_bit(4) {
            self.counted.d.next = 0.into();
        }
        self.owed.d.next = self.owed.q.val() >> 1;
        if self.completes.q.val().get_bit(5) {
            self.owed.d.next = self.counted.q.val();
        }
        self.writing.d.next = (self.writing.q.val() << 1)
            | (self.completes.q.val().get_bit(5) | self.owed.q.val().get_bit(0));

        self.places[0].d.next = self.read_place.val();
        for i in 0..3 {
            self.places[i + 1].d.next = self.places[i].q.val();
        }
        self.beliefs.read_place.next = self.places[0].q.val();
        self.decision.next = self.beliefs.read_data.val().get_bit(7);

        self.decisions.next = 0.into();
        self.unsettling.next = 0.into();
        self.extrinsics.next = 0.into();
        self.magnitudes.next = 0.into();
        self.new_messages.next = 0.into();
        self.updated.next = 0.into();
        self.new_decisions.next = 0.into();
        for i in 0..self.nodes.len() {
            self.nodes[i].fresh.next = self.fresh.val();
            self.nodes[i].loading.next = self.loading.val();
            self.nodes[i].symbol.next = self.symbol.val();
            self.nodes[i].starts.next = self.starts.q.val();
            self.nodes[i].completes.next = self.completes.q.val();
            self.nodes[i].old_message.next = self.messages.popped.val().get_bits::<4>(4 * i);
            self.nodes[i].belief.next = self.beliefs.read_data.val().get_bits::<8>(8 * i);
            self.nodes[i].extrinsic_again.next =
                self.waiting_extrinsics.popped.val().get_bits::<8>(8 * i);
            self.nodes[i].magnitude_again.next =
                self.waiting_magnitudes.popped.val().get_bits::<4>(4 * i);
            self.decisions.next =
                self.decisions.val().replace_bit(i, self.nodes[i].belief.val().get_bit(7));
            self.unsettling.next = self.unsettling.val().replace_bit(i, self.nodes[i].odd.val());
            self.extrinsics.next = self.extrinsics.val()
                | (self.nodes[i].extrinsic.val().get_bits::<128>(0) << (8 * i));
            self.magnitudes.next = self.magnitudes.val()
                | (self.nodes[i].magnitude.val().get_bits::<128>(0) << (4 * i));
            self.new_messages.next = self.new_messages.val()
                | (self.nodes[i].new_message.val().get_bits::<128>(0) << (4 * i));
            self.updated.next =
                self.updated.val() | (self.nodes[i].updated.val().get_bits::<128>(0) << (8 * i));
            self.new_decisions.next =
                self.new_decisions.val().replace_bit(i, self.nodes[i].updated.val().get_bit(7));
        }

        self.messages.clock.next.rst = self.begin.val();
        self.waiting_places.clock.next.rst = self.begin.val();
        self.waiting_extrinsics.clock.next.rst = self.begin.val();
        self.waiting_magnitudes.clock.next.rst = self.begin.val();
        self.messages.pop.next = self.reading.q.val().get_bit(1);
        self.waiting_places.push.next = self.reading.q.val().get_bit(3);
        self.waiting_places.pushed.next = (bit_cast::<128>(self.decisions.val())
            << self.place_bits.val().index())
            | bit_cast::<128>(self.places[3].q.val());
        self.waiting_extrinsics.push.next = self.reading.q.val().get_bit(4);
        self.waiting_extrinsics.pushed.next = self.extrinsics.val();
        self.waiting_magnitudes.push.next = self.reading.q.val().get_bit(5);
        self.waiting_magnitudes.pushed.next = self.magnitudes.val();
        self.waiting_magnitudes.pop.next = self.writing.q.val().get_bit(0);
        self.waiting_extrinsics.pop.next = self.writing.q.val().get_bit(3);
        self.waiting_places.pop.next = self.writing.q.val().get_bit(4);
        self.messages.push.next = self.writing.q.val().get_bit(4);
        self.messages.pushed.next = self.new_messages.val();

        self.write_place.d.next = bit_cast::<20>(self.waiting_places.popped.val());
        if self.loading.val() {
            self.write_place.d.next = self.load_place.val();
        }
        self.write_all.d.next = self.writing.q.val().get_bit(5) | self.load_all.val();
        self.write_one.d.next = self.load_one.val();
        self.beliefs.write_all.next = self.write_all.q.val();
        self.beliefs.write_one.next = self.write_one.q.val();
        self.beliefs.write_place.next = self.write_place.q.val();
        self.beliefs.write_data.next = self.updated.val();

        self.old_decisions.d.next =
            self.waiting_places.popped.val().get_bits::<16>(self.place_bits.val().index());
        if self.writing.q.val().get_bit(6) {
            self.unsettling.next =
                self.unsettling.val() | (self.old_decisions.q.val() ^ self.new_decisions.val());
        }
        self.unsettled_lanes.d.next = self.unsettled_lanes.q.val() | self.unsettling.val();
        if self.begin.val() {
            self.unsettled_lanes.d.next = 0.into();
        }
        self.any_unsettled.d.next = self.unsettled_lanes.q.val().any();
        self.unsettled.next = self.any_unsettled.q.val();
    }
}
