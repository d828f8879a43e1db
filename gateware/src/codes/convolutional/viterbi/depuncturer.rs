//! From pairs of channel symbols to the two symbols of each bit (CCSDS 101.0-B-6, table 2-1).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::viterbi::Slot;

use super::{PairsIn, StepsOut};

/// Enough for the pairs between `ready` and its effect on the input.
const QUEUED_PAIRS: usize = 32;

/// Makes one or two steps of each pair, with erasures for the punctured symbols.
///
/// At rate 1/2 every pair is one step. Otherwise a pair may need two clocks: either pairs come no
/// faster than that, or they wait in a queue, which `ready` keeps from overflowing.
///
/// **Latency:** two clocks without a queue. **Throughput:** a step a clock.
#[derive(LogicBlock, Parts)]
pub struct Depuncturer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Pairs with their slots.
    pub pairs: PairsIn,
    /// Whether more steps may come. At most three more do after it falls.
    pub room: Signal<In, bool>,
    /// Whether more pairs may come.
    pub ready: Signal<Out, bool>,
    /// The steps.
    pub steps: StepsOut,
    queue: Vec<Fifo<27>>,
    arriving: Signal<Local, Word<27>>,
    /// What the first and the second symbol of the arriving pair are, two bits each.
    kinds_of: Table<3, 4>,
    kinds: Reg<Word<4>>,
    /// Whether a step is made in this clock, whether from the second symbol, and whether another
    /// follows from the same pair.
    busy: Reg<bool>,
    at_q: DataReg<bool>,
    more: Reg<bool>,
    loads: Signal<Local, bool>,
    pops: Reg<bool>,
    i: DataReg<Word<10>>,
    q: Reg<Word<10>>,
    previous: DataReg<Word<10>>,
    notice: DataReg<Word<4>>,
    /// The symbols that the step takes: more than it uses if the slot has jumped.
    symbols: DataReg<Word<2>>,
    kind: Signal<Local, Word<2>>,
    this: Signal<Local, Word<10>>,
    before: Signal<Local, Word<10>>,
    valid: Reg<bool>,
    first: DataReg<Word<8>>,
    second: DataReg<Word<8>>,
    tag: DataReg<Word<8>>,
    punctured: Constant<bool>,
}

impl Depuncturer {
    /// The pairs that it may hold, which a flush must also push out.
    pub const HELD_PAIRS: usize = QUEUED_PAIRS + 4;

    /// A depuncturer for the slots of one period, with a queue if `queued`.
    pub fn new(slots: &[Slot], queued: bool) -> Self {
        let kind = |slot: usize| match slots[slot % slots.len()] {
            Slot::Opens => 0,
            Slot::Closes => 1,
            Slot::OnlyFirst => 2,
            Slot::OnlySecond => 3,
        };
        parts!(Depuncturer {
            queue: queued.then(|| Fifo::new(QUEUED_PAIRS)).into_iter().collect(),
            kinds_of: Table::new((0..slots.len().max(2)).map(|s| kind(s + 1) << 2 | kind(s))),
            kinds: Reg::reset_to(0b0100.into()),
            punctured: Constant::new(slots != [Slot::Opens, Slot::Closes]),
        })
    }
}

impl Logic for Depuncturer {
    #[hdl_gen]
    fn update(&mut self) {
        self.arriving.next = (bit_cast::<27>(self.pairs.notice.val()) << 23)
            | (bit_cast::<27>(self.pairs.q.val()) << 13)
            | (bit_cast::<27>(self.pairs.i.val()) << 3)
            | bit_cast::<27>(self.pairs.slot.val());
        self.loads.next = self.pairs.valid.val();
        self.ready.next = self.room.val();
        self.pops.d.next = self.room.val();
        for k in 0..self.queue.len() {
            self.queue[k].s_axis.tdata.next = self.arriving.val();
            self.queue[k].s_axis.tvalid.next = self.pairs.valid.val();
            self.queue[k].s_axis.tlast.next = false;
            // Each clock that could take a pair out lets one more in.
            self.queue[k].m_axis.tready.next = self.pops.q.val() & !self.more.q.val();
            self.ready.next = self.pops.q.val() & !self.more.q.val();
            self.loads.next =
                self.pops.q.val() & !self.more.q.val() & self.queue[k].m_axis.tvalid.val();
            self.arriving.next = self.queue[k].m_axis.tdata.val();
        }

        self.kinds_of.x.next = self.arriving.val().get_bits::<3>(0);
        self.busy.d.next = self.loads.val() | self.more.q.val();
        self.more.d.next = false;
        if self.loads.val() {
            self.i.d.next = self.arriving.val().get_bits::<10>(3);
            self.q.d.next = self.arriving.val().get_bits::<10>(13);
            self.previous.d.next = self.q.q.val();
            self.kinds.d.next = self.kinds_of.y.val();
            self.more.d.next = self.punctured.val()
                & self.kinds_of.y.val().get_bits::<2>(0).any()
                & self.kinds_of.y.val().get_bits::<2>(2).any();
        }
        if self.more.q.val() {
            self.at_q.d.next = true;
            self.notice.d.next = 0.into();
            self.symbols.d.next = 1.into();
        } else {
            self.at_q.d.next = !self.kinds_of.y.val().get_bits::<2>(0).any();
            self.notice.d.next = self.arriving.val().get_bits::<4>(23);
            self.symbols.d.next = bit_cast::<2>(!self.kinds_of.y.val().get_bits::<2>(0).any())
                + !self.kinds.q.val().get_bits::<2>(2).any()
                + 1;
        }

        if self.at_q.q.val() {
            self.kind.next = self.kinds.q.val().get_bits::<2>(2);
            self.this.next = self.q.q.val();
            self.before.next = self.i.q.val();
        } else {
            self.kind.next = self.kinds.q.val().get_bits::<2>(0);
            self.this.next = self.i.q.val();
            self.before.next = self.previous.q.val();
        }
        self.valid.d.next = self.busy.q.val();
        self.first.d.next = self.before.val().get_bits::<8>(2);
        self.second.d.next = self.this.val().get_bits::<8>(2);
        if self.punctured.val() & self.kind.val().get_bit(1) {
            self.before.next = self.this.val();
            self.first.d.next = 0.into();
            if !self.kind.val().get_bit(0) {
                self.first.d.next = self.this.val().get_bits::<8>(2);
                self.second.d.next = 0.into();
            }
        }
        self.tag.d.next = (bit_cast::<8>(self.notice.q.val()) << 4)
            | (bit_cast::<8>(self.symbols.q.val()) << 2)
            | ((self.this.val() | self.before.val()).get_bits::<8>(0) & 2)
            | (self.this.val() & self.before.val()).get_bit(0);
        self.steps.valid.next = self.valid.q.val();
        self.steps.first.next = self.first.q.val();
        self.steps.second.next = self.second.q.val();
        self.steps.tag.next = self.tag.q.val();
    }
}
