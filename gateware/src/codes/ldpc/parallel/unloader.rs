//! Gives the messages of decoded blocks.

use spacefec_hdl::prelude::*;

use super::cursor::PairCursor;
use super::regrouper::{Grouping, Regrouper};
use super::shape::Shape;

/// The clocks from the request for a pair until it has come from its columns.
const LATENCY: usize = 5;
/// The beats that can wait for the consumer. Requests stop at half of them.
const QUEUE: usize = 64;

/// What travels with each beat of a message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Label {
    /// Whether the block failed, and its iterations.
    pub failed: bool,
    pub iterations: Word<7>,
    /// The whole blocks that came before it, modulo 16.
    pub block: Word<4>,
    /// A bit for each byte of the beat that counts as corrected.
    pub corrected: Word<8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Queued {
    last: bool,
    label: Word<20>,
    data: Word<64>,
}

/// Reads a block's decisions pair by pair, and regroups them into beats.
#[derive(LogicBlock, Parts)]
pub struct BlockUnloader {
    pub clock: Signal<In, Domain>,
    /// Whether a block is decoded, and its label. Both may take two clocks to follow `unloaded`.
    pub decoded: Signal<In, bool>,
    pub label: Signal<In, Label>,
    /// A strobe for the end of its reading.
    pub unloaded: Signal<Out, bool>,
    /// The address of a pair, the columns that are to give it, and what they gave.
    pub address: Signal<Out, Word<12>>,
    pub columns: Signal<Out, Word<20>>,
    pub pair: Signal<In, Word<28>>,
    pub m_axis: Source<64, 20, 8>,
    block_clock: Signal<Local, Domain>,
    gives: Signal<Local, bool>,
    bits: Signal<Local, Word<13>>,
    marked: Signal<Local, Label>,
    entry: Signal<Local, Queued>,
    stopped: Reg<bool>,
    /// Counts the clocks after a block in which `decoded` is out of date.
    pause: Reg<Word<2>>,
    cursor: PairCursor,
    gathered: DataReg<Word<28>>,
    regrouper: Regrouper,
    beats: Counter,
    /// For the beats on their way: whether there is one, and its label above its `tlast`.
    coming: Reg<Word<6>>,
    labels: Delay<13>,
    marks: Vec<Table<8, 1>>,
    queue: Ring<85>,
    /// It lets the queue's own register stay beside its RAM.
    out: Skid<64, 20, 8>,
    all_bytes: Constant<Word<8>>,
    last_bytes: Constant<Word<8>>,
}

impl BlockUnloader {
    /// The most clocks that a block takes when its consumer does not stall.
    pub fn clocks(shape: &Shape) -> usize {
        let (code, beat) = (shape.code, 8 * shape.frame_width);
        let bits = code.fill_bits() + code.message_bits().next_multiple_of(beat);
        bits.div_ceil(beat.min(shape.pair())) + 5
    }

    pub fn new(shape: &Shape) -> Self {
        let (pair, planes, bytes) = (shape.pair(), shape.planes(), shape.frame_width);
        let (dropped, message_bytes) = (shape.code.fill_bits(), shape.code.message_bytes());
        let mark = |least| Table::new((0..=255_u8).map(|bits| (bits.count_ones() >= least).into()));
        let plan = RingPlan {
            words: QUEUE,
            room_below: Some(QUEUE / 2),
            reading: Reading::Registered,
            ..RingPlan::default()
        };
        parts!(BlockUnloader {
            stopped: Reg::reset_to(true),
            cursor: PairCursor::new(shape, shape.message_columns()),
            gathered: DataReg::sized(planes * pair),
            regrouper: Regrouper::new(
                Grouping { from: pair, to: 8 * bytes, planes, dropped, latency: LATENCY },
                &|bit, plane| planes * (pair - 1 - bit) + plane,
                &|bit, plane| 64 * plane + (bit ^ 7),
            ),
            beats: Counter::new(message_bytes.div_ceil(bytes)),
            labels: Delay::in_registers(LATENCY + 1, 13),
            marks: (0..bytes).filter_map(|_| shape.corrected_bits.map(mark)).collect(),
            queue: Ring::new(plan).sized(21 + 8 * bytes),
            out: Skid::sized(8 * bytes),
            all_bytes: constant((1 << bytes) - 1),
            last_bytes: constant((2 << ((message_bytes - 1) % bytes)) - 1),
        })
    }
}

impl Logic for BlockUnloader {
    #[hdl_gen]
    fn update(&mut self) {
        self.block_clock.next = self.clock.val();
        self.block_clock.next.rst = self.stopped.q.val();
        clock!(self, block_clock, cursor, regrouper, beats);
        self.regrouper.take.next = self.regrouper.ready.val() & self.queue.room.val();
        self.cursor.step.next = self.regrouper.take.val();
        self.cursor.page.next = (bit_cast::<4>(self.label.val().block.get_bit(0)) << 1)
            | self.label.val().iterations.get_bit(0);
        self.address.next = self.cursor.address.val();
        self.columns.next = self.cursor.columns.val();
        self.gathered.d.next = self.pair.val();
        self.regrouper.x.next = bit_cast::<128>(self.gathered.q.val());

        self.gives.next = self.regrouper.gives.val() & !self.stopped.q.val();
        self.beats.step.next = self.regrouper.gives.val();
        self.unloaded.next = self.gives.val() & self.beats.last.val();
        self.pause.d.next = (self.pause.q.val() << 1) | self.unloaded.val();
        self.stopped.d.next = self.unloaded.val()
            | (self.stopped.q.val() & (self.pause.q.val().any() | !self.decoded.val()));

        self.coming.d.next = (self.coming.q.val() << 1) | self.gives.val();
        self.labels.step.next = true;
        self.labels.clear.next = false;
        self.bits.next = self.label.val().into();
        self.labels.x.next = (self.bits.val() << 1) | self.beats.last.val();
        self.marked.next = self.labels.y.val().get_bits::<12>(1).into();
        for i in 0..self.marks.len() {
            self.marks[i].x.next = self.regrouper.y.val().get_bits::<8>(64 + 8 * i);
            self.marked.next.corrected =
                self.marked.val().corrected.replace_bit(i, self.marks[i].y.val().any());
        }
        self.entry.next.last = self.labels.y.val().get_bit(0);
        self.entry.next.label = self.marked.val().into();
        self.entry.next.data = self.regrouper.y.val().get_bits::<64>(0);
        self.queue.write.next = self.coming.q.val().get_bit(5);
        self.queue.word.next = self.entry.val().into();
        self.queue.commit.next = false;
        self.queue.rewind.next = false;
        self.queue.release.next = false;
        self.queue.replay.next = false;

        self.entry.next = self.queue.m_axis.tdata.val().into();
        self.queue.m_axis.tready.next = self.out.s_axis.tready.val();
        self.out.s_axis.tvalid.next = self.queue.m_axis.tvalid.val();
        self.out.s_axis.tdata.next = self.entry.val().data;
        self.out.s_axis.tuser.next = self.entry.val().label;
        self.out.s_axis.tlast.next = self.entry.val().last;
        self.out.s_axis.tkeep.next = self.all_bytes.val();
        if self.entry.val().last {
            self.out.s_axis.tkeep.next = self.last_bytes.val();
        }
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
    }
}
