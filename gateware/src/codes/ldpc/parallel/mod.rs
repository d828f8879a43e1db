//! The parallel LDPC decoder (CCSDS 131.0-B section 7), which works on all circulants at once.
//!
//! ```text
//!                        pacer
//!                          v
//! s_axis -> loader -> block column -> block column -> ... -> unloader -> m_axis
//!                        ^  |            ^  |
//!                        |  v            |  v
//!                     ==== rings of parity checks ====
//! ```
//!
//! Nothing is switched between columns and rings. The model's `wiring` says why.

mod bit_node;
mod check_ring;
mod column;
mod cursor;
mod loader;
mod pacer;
mod regrouper;
mod shape;
mod unloader;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::DecoderSettings;

use self::check_ring::CheckRing;
use self::column::BlockColumn;
use self::loader::BlockLoader;
use self::pacer::{Pacer, Step};
use self::shape::Shape;
use self::unloader::BlockUnloader;
pub(crate) use self::unloader::Label;

/// A sum-product decoder that loads, decodes and unloads different blocks at once, and stops when
/// the parity checks hold. It equals the model's `Decoder::fixed_point` bit for bit.
///
/// A block ends by its length, with or without `tlast`. One that `tlast` ends early is dropped
/// and counted.
///
/// **Throughput:** that of the slowest of its three jobs. Blocks wait in a buffer, so it is the
/// mean number of iterations that counts.
#[derive(LogicBlock, Parts)]
pub(crate) struct ParallelDecoder {
    pub clock: Signal<In, Domain>,
    /// Blocks of n soft symbols, the first of a beat in lane 0.
    pub s_axis: Sink<128>,
    /// Messages, failed ones too, with a [`Label`] on every beat.
    pub m_axis: Source<64, 20, 8>,
    /// The blocks that `tlast` ended early.
    pub short_blocks: Signal<Out, Word<32>>,
    /// The number that the next whole block will have in its label.
    pub block: Signal<Out, Word<4>>,
    step: Signal<Local, Step>,
    changed: Signal<Local, bool>,
    violated: Signal<Local, bool>,
    pair: Signal<Local, Word<28>>,
    outcome: Signal<Local, Label>,
    /// The blocks that have been loaded, decoded and unloaded, modulo 16.
    loaded: Reg<Word<4>>,
    decoded: Reg<Word<4>>,
    unloaded: Reg<Word<4>>,
    room: Reg<bool>,
    may_start: Reg<bool>,
    has_message: Reg<bool>,
    /// Whether the block in each slot is dead, and whether the one being decoded is.
    dead: DataReg<Word<8>>,
    is_dead: DataReg<bool>,
    /// The outcomes of the last even and the last odd block, and of the one being unloaded.
    outcomes: Vec<DataReg<Label>>,
    leaving: DataReg<Label>,
    loader: BlockLoader,
    pacer: Pacer,
    columns: Vec<BlockColumn>,
    rings: Vec<CheckRing>,
    unloader: BlockUnloader,
    short: Tally,
    /// For each edge: its column and its port there, its ring and its tap there.
    column: Vec<Constant<Int>>,
    port: Vec<Constant<Int>>,
    ring: Vec<Constant<Int>>,
    tap: Vec<Constant<Int>>,
    /// The bits of a number of blocks that the buffer has no room for.
    too_many: Constant<Word<4>>,
}

impl ParallelDecoder {
    /// A decoder of `width` symbols and `frame_width` bytes a beat. With `corrected_bits` it marks
    /// the bytes in which it has corrected at least so many.
    pub fn new(
        settings: &DecoderSettings,
        (width, frame_width): (usize, usize),
        corrected_bits: Option<u32>,
    ) -> Self {
        let shape = Shape { corrected_bits, ..Shape::new(settings, width, frame_width) };
        let (mut taps, mut ends) = (vec![Vec::new(); shape.wiring.rings], Vec::new());
        for (column, lanes) in shape.wiring.columns.iter().enumerate() {
            for (port, &edge) in lanes.iter().rev().flatten().enumerate() {
                ends.push([column, port, edge.ring, taps[edge.ring].len()]);
                taps[edge.ring].push(edge);
            }
        }
        let each = |field: usize| ends.iter().map(|end| int(end[field])).collect();
        let ring = |edges: &Vec<_>| CheckRing::new(shape.format, shape.wiring.steps, edges);
        parts!(ParallelDecoder {
            outcomes: vec![DataReg::sized(8), DataReg::sized(8)],
            leaving: DataReg::sized(12),
            loader: BlockLoader::new(settings, &shape),
            pacer: Pacer::new(&shape, settings.iterations()),
            columns: (0..shape.wiring.columns.len()).map(|i| BlockColumn::new(&shape, i)).collect(),
            rings: taps.iter().map(ring).collect(),
            unloader: BlockUnloader::new(&shape),
            column: each(0),
            port: each(1),
            ring: each(2),
            tap: each(3),
            too_many: constant(16 - shape.slots()),
        })
    }

    /// The most clocks that a block takes to load, to decode and to unload, if nothing stalls.
    pub fn most_clocks(
        settings: &DecoderSettings,
        (width, frame_width): (usize, usize),
    ) -> [usize; 3] {
        let shape = Shape::new(settings, width, frame_width);
        let passes = usize::from(settings.iterations()) + 1;
        let decoding = passes * shape.wiring.steps + Pacer::rest(&shape);
        [BlockLoader::clocks(&shape), decoding, BlockUnloader::clocks(&shape)]
    }
}

impl Logic for ParallelDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.loader.s_axis);
        axis::link(&mut self.m_axis, &mut self.unloader.m_axis);
        self.short.hit.next = self.loader.cut_short.val();
        self.short_blocks.next = self.short.count.val();
        self.block.next = self.loaded.q.val();

        self.room.d.next =
            !((self.loaded.q.val() - self.decoded.q.val()) & self.too_many.val()).any();
        self.loader.room.next = self.room.q.val();
        self.loader.slot.next = self.loaded.q.val();
        if self.loader.loaded.val() {
            self.loaded.d.next = self.loaded.q.val() + 1;
            self.dead.d.next = self
                .dead
                .q
                .val()
                .replace_bit(self.loaded.q.val().get_bits::<3>(0).index(), self.loader.dead.val());
        }

        self.may_start.d.next = (self.loaded.q.val() != self.decoded.q.val())
            & !((self.decoded.q.val() - self.unloaded.q.val()) & 14).any();
        self.pacer.may_start.next = self.may_start.q.val();
        self.pacer.slot.next = self.decoded.q.val().get_bits::<3>(0);
        self.is_dead.d.next =
            self.dead.q.val().get_bit(self.decoded.q.val().get_bits::<3>(0).index());
        self.outcome.next = 0.into();
        self.outcome.next.failed = self.pacer.failed.val() | self.is_dead.q.val();
        self.outcome.next.iterations = self.pacer.iterations.val();
        if self.pacer.finished.val() {
            self.decoded.d.next = self.decoded.q.val() + 1;
            if self.decoded.q.val().get_bit(0) {
                self.outcomes[1].d.next = self.outcome.val();
            } else {
                self.outcomes[0].d.next = self.outcome.val();
            }
        }

        self.outcome.next = self.outcomes[0].q.val();
        if self.unloaded.q.val().get_bit(0) {
            self.outcome.next = self.outcomes[1].q.val();
        }
        self.outcome.next.block = self.unloaded.q.val();
        self.leaving.d.next = self.outcome.val();
        self.unloader.label.next = self.leaving.q.val();
        self.has_message.d.next = self.decoded.q.val() != self.unloaded.q.val();
        self.unloader.decoded.next = self.has_message.q.val();
        self.unloaded.d.next = self.unloaded.q.val() + self.unloader.unloaded.val();

        self.step.next = self.pacer.step.val();
        self.changed.next = false;
        self.pair.next = 0.into();
        for i in 0..self.columns.len() {
            self.columns[i].step.next = self.step.val();
            self.step.next = self.columns[i].passed_on.val();
            self.columns[i].changed_before.next = self.changed.val();
            self.changed.next = self.columns[i].changed.val();
            self.pacer.done.next = self.columns[i].done.val();
            self.columns[i].load.next = self.loader.columns.val().get_bit(i);
            self.columns[i].load_address.next = self.loader.address.val();
            self.columns[i].loaded.next = self.loader.pair.val();
            self.columns[i].unload.next = self.unloader.columns.val().get_bit(i);
            self.columns[i].unload_address.next = self.unloader.address.val();
            self.pair.next = self.pair.val() | self.columns[i].unloaded.val();
        }
        self.pacer.changed.next = self.changed.val();
        self.unloader.pair.next = self.pair.val();
        self.violated.next = false;
        for i in 0..self.rings.len() {
            self.rings[i].clear.next = self.pacer.clear.val();
            self.violated.next = self.violated.val() | self.rings[i].violated.val();
        }
        self.pacer.violated.next = self.violated.val();
        for i in 0..self.tap.len() {
            self.columns[self.column[i].val().index()].checks[self.port[i].val().index()].next =
                self.rings[self.ring[i].val().index()].checks[self.tap[i].val().index()].val();
            self.rings[self.ring[i].val().index()].updates[self.tap[i].val().index()].next =
                self.columns[self.column[i].val().index()].updates[self.port[i].val().index()]
                    .val();
        }
    }
}
