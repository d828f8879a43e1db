//! The decoder's memories and its two streams.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::pipeline::{Finding, Pipeline};
use super::readout::{Corrections, Readout};
use super::runs::Runs;
use super::search::SEARCH_LATENCY;
use super::solver::Folding;
use super::weave::{Address, Weave};

/// More than the clocks that a codeblock spends in registers between the stages.
const HANDOVERS: usize = SEARCH_LATENCY + 33;

/// How fast a decoder takes codeblocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speed {
    /// A byte a clock. Several codeblocks are in the decoder at once.
    ByteAClock,
    /// A byte in eight clocks on average, as behind a Viterbi decoder, from a producer that can
    /// wait and then give a byte a clock. It holds one codeblock, and has fewer multipliers.
    BitAClock,
}

/// What waits in the output stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Beat {
    byte: Word<8>,
    corrections: Corrections,
}

/// Corrects interleaved codeblocks, which it counts off by their length (CCSDS 101.0-B-6, 3.2).
///
/// ```text
/// s_axis -> received symbols -----------------------------------------------+-> m_axis
///                 +-> syndromes -> key equation -> Chien and Forney -> errors -+
/// ```
///
/// The errors wait in a memory of their own until their codeword has passed, so one that fails
/// leaves as it came. The time taken does not depend on the errors.
///
/// At [`Speed::BitAClock`] it starts afresh after each codeblock, and after one that takes too
/// long, so an upset ends with the codeblock that it strikes.
///
/// **Latency:** at most [`Self::latency`] clocks. **Throughput:** that of its [`Speed`], unless
/// virtual fill leaves a codeword shorter than the key equation takes.
#[derive(LogicBlock, Parts)]
pub struct RsCorrector {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codeblocks. `tready` does not wait for `tvalid`, and `tlast` counts only at
    /// [`Speed::BitAClock`].
    pub s_axis: Sink<8>,
    /// Their frames.
    ///
    /// `tuser`: With `tlast` its `Corrections`, and otherwise 0. Only [`Speed::BitAClock`] looks
    /// for a run.
    pub m_axis: Source<8, 64>,
    ends_block: Signal<Local, bool>,
    copy_address: Signal<Local, Address>,
    corrections: Signal<Local, Corrections>,
    beat: Signal<Local, Beat>,
    /// Whether bytes are taken, and whether the next block has been given its room.
    ready: Reg<bool>,
    admitted: Reg<bool>,
    admits: Reg<bool>,
    /// The admitted blocks that have not left, and those of them not yet read for their syndromes.
    inside: Reg<Word<4>>,
    unread: Reg<Word<2>>,
    writer: Weave,
    writes: Reg<bool>,
    stored: Reg<bool>,
    write_address: DataReg<Address>,
    byte: DataReg<Word<8>>,
    received: Ram<14, 8>,
    /// Where blocks overlap, a copy of the latest two for the syndromes, and their rows in it.
    copy: Vec<Ram<14, 8>>,
    copy_rows: Vec<Table<6, 6>>,
    symbol: DataReg<Word<8>>,
    pipeline: Pipeline,
    runs: Vec<Runs>,
    readout: Readout,
    out: Skid<72>,
    /// The clock of all before `out`, and its reset if the decoder holds one codeblock.
    block_clock: Signal<Local, Domain>,
    restart: Reg<bool>,
    overdue: Vec<Watchdog>,
    blocks: Constant<Word<4>>,
}

impl RsCorrector {
    fn folding(code: ReedSolomonCode, speed: Speed) -> Folding {
        let symbols = code.codeword_symbols();
        // One block alone also spends a clock a symbol coming in, being read, searched and sent.
        let alone = (4 * symbols).saturating_sub(HANDOVERS);
        Folding::within(code, if speed == Speed::BitAClock { alone } else { symbols })
    }

    /// The most clocks from a codeblock's last byte to its frame's first, if no other is ahead.
    pub fn latency(code: ReedSolomonCode, speed: Speed) -> usize {
        let folding = Self::folding(code, speed);
        (code.depth() - 1) * Pipeline::period(code, folding)
            + 2 * code.codeword_symbols()
            + folding.clocks()
            + HANDOVERS
    }

    /// An empty decoder.
    pub fn new(code: ReedSolomonCode, speed: Speed) -> Self {
        let (depth, folding) = (code.depth(), Self::folding(code, speed));
        let stay = code.codeblock_bytes() + Self::latency(code, speed) + code.frame_bytes();
        let (blocks, copies) = match speed {
            Speed::ByteAClock => {
                (stay.div_ceil(depth * Pipeline::period(code, folding)).next_multiple_of(2), 1)
            }
            Speed::BitAClock => (1, 0),
        };
        let rows = depth * blocks;
        let copy_row = |row: usize| (row % (2 * depth)) as u128;
        parts!(RsCorrector {
            inside: Reg::sized(clog2(blocks + 1)),
            writer: Weave::new(depth, code.codeword_symbols(), blocks),
            blocks: constant(blocks),
            received: Ram::new(256 * rows),
            copy: (0..copies).map(|_| Ram::new(512 * depth)).collect(),
            copy_rows: (0..copies).map(|_| Table::new((0..rows).map(copy_row))).collect(),
            pipeline: Pipeline::new(code, folding, 1 + copies, blocks),
            runs: Vec::from_iter((blocks == 1).then(|| Runs::new(code))),
            readout: Readout::new(code, blocks),
            out: Skid::sized(Beat::BITS - Finding::BITS * (8 - depth)),
            restart: Reg::reset_to(true),
            overdue: Vec::from_iter(
                (blocks == 1).then(|| Watchdog::new(Self::latency(code, speed) + 8)),
            ),
        })
    }
}

impl Logic for RsCorrector {
    #[hdl_gen]
    fn update(&mut self) {
        self.block_clock.next = self.clock.val();
        for k in 0..self.overdue.len() {
            self.block_clock.next.rst = self.restart.q.val();
            self.overdue[k].suspect.next = !self.ready.q.val() & !self.out.m_axis.tvalid.val();
            self.restart.d.next = self.overdue[k].expired.val()
                | (self.out.s_axis.tready.val() & self.readout.m_axis.tlast.val());
        }
        clock!(self, block_clock, ready, admitted, admits, inside, unread, writes, stored);
        clock!(self, block_clock, writer, pipeline, readout);

        // Room for the next block is set aside while this one comes in, so no gap lies between.
        self.admits.d.next = !self.admits.q.val()
            & !self.admitted.q.val()
            & (self.inside.q.val() != self.blocks.val())
            & !self.unread.q.val().get_bit(1);
        self.inside.d.next = self.inside.q.val() + self.admits.q.val() - self.readout.left.val();
        self.unread.d.next =
            self.unread.q.val() + self.admits.q.val() - self.pipeline.emptied.val();
        self.s_axis.tready.next = self.ready.q.val();
        self.admitted.d.next = self.admitted.q.val() | self.admits.q.val();
        self.ends_block.next =
            self.writer.last.val() | (self.s_axis.tlast.val() & (self.blocks.val() == 1));
        if !self.ready.q.val() | (self.s_axis.tvalid.val() & self.ends_block.val()) {
            self.ready.d.next = self.admitted.q.val();
            self.admitted.d.next = self.admits.q.val();
        }
        self.writer.step.next = self.s_axis.tvalid.val() & self.ready.q.val();
        self.writes.d.next = self.writer.step.val();
        self.stored.d.next = self.writer.step.val() & self.ends_block.val();
        self.write_address.d.next = self.writer.address.val();
        self.byte.d.next = self.s_axis.tdata.val();

        self.received.write_enable.next = self.writes.q.val();
        self.received.write_address.next = self.write_address.q.val().into();
        self.received.write_data.next = self.byte.q.val();
        // A block alone is never read for both purposes at once.
        self.received.read_enable.next = self.out.s_axis.tready.val() | self.pipeline.reading.val();
        self.received.read_address.next = self.readout.address.val().into();
        if self.pipeline.reading.val() {
            self.received.read_address.next = self.pipeline.read_address.val().into();
        }
        self.symbol.d.next = self.received.read_data.val();
        for k in 0..self.copy.len() {
            self.received.read_enable.next = self.out.s_axis.tready.val();
            self.received.read_address.next = self.readout.address.val().into();
            self.copy_rows[k].x.next = self.write_address.q.val().row;
            self.copy_address.next.row = self.copy_rows[k].y.val();
            self.copy_address.next.column = self.write_address.q.val().column;
            self.copy[k].write_enable.next = self.writes.q.val();
            self.copy[k].write_address.next = self.copy_address.val().into();
            self.copy[k].write_data.next = self.byte.q.val();
            self.copy[k].read_enable.next = true;
            self.copy[k].read_address.next = self.pipeline.read_address.val().into();
            self.symbol.d.next = self.copy[k].read_data.val();
        }

        self.pipeline.stored.next = self.stored.q.val();
        self.pipeline.symbol.next = self.symbol.q.val();
        self.readout.error.next = self.pipeline.error.val();
        self.readout.decides.next = self.pipeline.decides.val();
        self.readout.row.next = self.pipeline.row.val();
        self.readout.decision.next = self.pipeline.decision.val();
        self.readout.decoded.next = self.pipeline.decoded.val();
        self.readout.received.next = self.received.read_data.val();
        self.corrections.next = self.readout.corrections.val();
        for k in 0..self.runs.len() {
            self.runs[k].clock.next = self.block_clock.val();
            self.runs[k].error.next = self.pipeline.error.val();
            self.corrections.next.run = self.runs[k].found.val();
        }

        self.beat.next.byte = self.readout.m_axis.tdata.val();
        self.beat.next.corrections = self.corrections.val();
        self.out.s_axis.tdata.next = self.beat.val().into();
        self.out.s_axis.tvalid.next = self.readout.m_axis.tvalid.val();
        self.out.s_axis.tlast.next = self.readout.m_axis.tlast.val();
        self.readout.m_axis.tready.next = self.out.s_axis.tready.val();
        self.beat.next = self.out.m_axis.tdata.val().into();
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.beat.val().byte;
        self.m_axis.tuser.next = 0.into();
        if self.out.m_axis.tlast.val() {
            self.m_axis.tuser.next = self.beat.val().corrections.into();
        }
    }
}
