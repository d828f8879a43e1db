//! The decoder's memories and its two streams.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::pipeline::Pipeline;
use super::runs::Runs;
use super::search::SEARCH_LATENCY;
use super::solver::Folding;
use super::weave::Weave;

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
pub struct Corrector {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codeblocks. `tready` does not wait for `tvalid`, and `tlast` counts only at
    /// [`Speed::BitAClock`].
    pub s_axis: Sink<8>,
    /// Their frames.
    ///
    /// `tuser`: With `tlast`: in bit 0 whether any codeword failed, in bits 8 to 15 all corrections, and from
    /// bit 16 up six bits for each codeword: its corrections, or 32 if it failed. At
    /// [`Speed::BitAClock`], bit 1 is set by a run of corrections at either end. Otherwise 0.
    pub m_axis: Source<8, 64>,
    /// Whether bytes are taken, and whether the next block has been given its room.
    ready: Reg<bool>,
    admitted: Reg<bool>,
    admits: Reg<bool>,
    /// The admitted blocks that have not left, and those of them not yet read for their syndromes.
    inside: Reg<Word<4>>,
    unread: Reg<Word<2>>,
    taken: Signal<Local, bool>,
    ends_block: Signal<Local, bool>,
    writer: Weave,
    writes: Reg<bool>,
    stored: Reg<bool>,
    write_address: DataReg<Word<14>>,
    byte: DataReg<Word<8>>,
    received: Ram<14, 8>,
    /// Where blocks overlap, a copy of the latest two for the syndromes, and their rows in it.
    copy: Vec<Ram<14, 8>>,
    copy_rows: Vec<Table<6, 14>>,
    symbol: DataReg<Word<8>>,
    pipeline: Pipeline,
    runs: Vec<Runs>,
    errors: Ram<14, 8>,
    results: Ram<6, 15>,
    decoded: Reg<Word<4>>,
    begun: Reg<bool>,
    sending: Reg<bool>,
    reader: Weave,
    /// Whether the memories, and the registers behind them, hold a byte, and the last of a frame.
    valid: Reg<Word<2>>,
    last: Reg<Word<2>>,
    left: Reg<bool>,
    data: DataReg<Word<8>>,
    error: DataReg<Word<8>>,
    summary: DataReg<Word<9>>,
    /// The results of the latest bytes' codewords, the newest highest.
    outcomes: DataReg<Word<48>>,
    corrected: Signal<Local, Word<8>>,
    has_run: Signal<Local, bool>,
    out: Skid<66>,
    /// The clock of all before `out`, and its reset if the decoder holds one codeblock.
    block_clock: Signal<Local, Domain>,
    restart: Reg<bool>,
    overdue: Vec<Watchdog>,
    blocks: Constant<Word<4>>,
    newest: Constant<Int>,
}

impl Corrector {
    fn folding(code: ReedSolomonCode, speed: Speed) -> Folding {
        let symbols = code.codeword_symbols();
        // One block alone also spends a clock a symbol coming in, being read, searched and sent.
        Folding::within(
            code,
            match speed {
                Speed::ByteAClock => symbols,
                Speed::BitAClock => (4 * symbols).saturating_sub(HANDOVERS),
            },
        )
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
        let copy_row = |row: usize| ((row % (2 * depth)) << 8) as u128;
        parts!(Corrector {
            inside: Reg::sized(clog2(blocks + 1)),
            writer: Weave::new(depth, code.codeword_symbols(), blocks),
            received: Ram::new(256 * rows),
            copy: (0..copies).map(|_| Ram::new(512 * depth)).collect(),
            copy_rows: (0..copies).map(|_| Table::new((0..rows).map(copy_row))).collect(),
            pipeline: Pipeline::new(code, folding, 1 + copies, blocks),
            runs: Vec::from_iter((blocks == 1).then(|| Runs::new(code))),
            errors: Ram::new(256 * rows),
            results: Ram::new(rows),
            decoded: Reg::sized(clog2(blocks + 1)),
            reader: Weave::new(depth, code.frame_bytes() / depth, blocks),
            outcomes: DataReg::sized(6 * depth),
            out: Skid::sized(18 + 6 * depth),
            restart: Reg::reset_to(true),
            overdue: Vec::from_iter(
                (blocks == 1).then(|| Watchdog::new(Self::latency(code, speed) + 8)),
            ),
            blocks: constant(blocks),
            newest: int(6 * (depth - 1)),
        })
    }
}

impl Logic for Corrector {
    #[hdl_gen]
    fn update(&mut self) {
        self.block_clock.next = self.clock.val();
        for k in 0..self.overdue.len() {
            self.block_clock.next.rst = self.restart.q.val();
            self.overdue[k].suspect.next = !self.ready.q.val() & !self.out.m_axis.tvalid.val();
            self.restart.d.next = self.overdue[k].expired.val()
                | (self.out.s_axis.tready.val() & self.last.q.val().get_bit(1));
        }
        clock!(
            self,
            block_clock,
            ready,
            admitted,
            admits,
            inside,
            unread,
            writes,
            stored,
            byte,
            symbol
        );
        clock!(self, block_clock, write_address, decoded, sending, valid, last, left, data, error);
        clock!(self, block_clock, begun, summary, outcomes);
        clock!(self, block_clock, writer, received, pipeline, errors, results, reader);

        // Room for the next block is set aside while this one comes in, so no gap lies between.
        self.admits.d.next = !self.admits.q.val()
            & !self.admitted.q.val()
            & (self.inside.q.val() != self.blocks.val())
            & !self.unread.q.val().get_bit(1);
        self.inside.d.next = self.inside.q.val() + self.admits.q.val() - self.left.q.val();
        self.unread.d.next =
            self.unread.q.val() + self.admits.q.val() - self.pipeline.emptied.val();
        self.s_axis.tready.next = self.ready.q.val();
        self.taken.next = self.s_axis.tvalid.val() & self.ready.q.val();
        self.admitted.d.next = self.admitted.q.val() | self.admits.q.val();
        self.ends_block.next =
            self.writer.last.val() | (self.s_axis.tlast.val() & (self.blocks.val() == 1));
        if !self.ready.q.val() | (self.s_axis.tvalid.val() & self.ends_block.val()) {
            self.ready.d.next = self.admitted.q.val();
            self.admitted.d.next = self.admits.q.val();
        }
        self.writer.step.next = self.taken.val();
        self.writes.d.next = self.taken.val();
        self.stored.d.next = self.taken.val() & self.ends_block.val();
        self.write_address.d.next =
            (bit_cast::<14>(self.writer.row.val()) << 8) | bit_cast::<14>(self.writer.column.val());
        self.byte.d.next = self.s_axis.tdata.val();
        self.received.write_enable.next = self.writes.q.val();
        self.received.write_address.next = self.write_address.q.val();
        self.received.write_data.next = self.byte.q.val();

        self.pipeline.stored.next = self.stored.q.val();
        self.pipeline.symbol.next = self.symbol.q.val();
        self.errors.write_enable.next = self.pipeline.error_valid.val();
        self.errors.write_address.next = self.pipeline.error_address.val();
        self.errors.write_data.next = self.pipeline.error.val();
        self.results.write_enable.next = self.pipeline.result_valid.val();
        self.results.write_address.next = self.pipeline.result_row.val();
        self.results.write_data.next = self.pipeline.result.val();
        self.has_run.next = false;
        for k in 0..self.runs.len() {
            self.runs[k].clock.next = self.block_clock.val();
            self.runs[k].valid.next = self.pipeline.error_valid.val();
            self.runs[k].address.next = self.pipeline.error_address.val();
            self.runs[k].error.next = self.pipeline.error.val();
            self.has_run.next = self.runs[k].found.val();
        }

        self.errors.read_enable.next = self.out.s_axis.tready.val();
        self.errors.read_address.next =
            (bit_cast::<14>(self.reader.row.val()) << 8) | bit_cast::<14>(self.reader.column.val());
        self.results.read_enable.next = self.out.s_axis.tready.val();
        self.results.read_address.next = self.reader.row.val();
        // A block alone is never read for both purposes at once.
        self.received.read_enable.next = self.out.s_axis.tready.val() | self.pipeline.reading.val();
        self.received.read_address.next = self.errors.read_address.val();
        if self.pipeline.reading.val() {
            self.received.read_address.next = self.pipeline.read_address.val();
        }
        self.symbol.d.next = self.received.read_data.val();
        for k in 0..self.copy.len() {
            self.received.read_enable.next = self.out.s_axis.tready.val();
            self.received.read_address.next = self.errors.read_address.val();
            self.copy_rows[k].x.next = self.write_address.q.val().get_bits::<6>(8);
            self.copy[k].write_enable.next = self.writes.q.val();
            self.copy[k].write_address.next =
                self.copy_rows[k].y.val() | (self.write_address.q.val() & 255);
            self.copy[k].write_data.next = self.byte.q.val();
            self.copy[k].read_enable.next = true;
            self.copy[k].read_address.next = self.pipeline.read_address.val();
            self.symbol.d.next = self.copy[k].read_data.val();
        }

        self.decoded.d.next =
            self.decoded.q.val() + self.pipeline.decoded.val() - self.begun.q.val();
        self.begun.d.next =
            !self.sending.q.val() & !self.begun.q.val() & self.decoded.q.val().any();
        self.reader.step.next = self.sending.q.val() & self.out.s_axis.tready.val();
        if self.begun.q.val() {
            self.sending.d.next = true;
        } else if self.out.s_axis.tready.val() & self.reader.last.val() {
            self.sending.d.next = false;
        }
        if self.out.s_axis.tready.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.sending.q.val();
            self.last.d.next =
                (self.last.q.val() << 1) | (self.sending.q.val() & self.reader.last.val());
            self.data.d.next = self.received.read_data.val();
            self.error.d.next = self.errors.read_data.val();
            self.summary.d.next = self.results.read_data.val().get_bits::<9>(6);
            self.outcomes.d.next = (self.outcomes.q.val() >> 6)
                | (bit_cast::<48>(self.results.read_data.val().get_bits::<6>(0))
                    << self.newest.val().index());
        }
        self.left.d.next = self.out.s_axis.tready.val() & self.last.q.val().get_bit(1);
        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(1);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(1);
        self.corrected.next = self.data.q.val() ^ self.error.q.val();
        if self.outcomes.q.val().get_bit(self.newest.val().index() + 5) {
            self.corrected.next = self.data.q.val();
        }
        self.out.s_axis.tdata.next = (bit_cast::<66>(self.outcomes.q.val()) << 18)
            | (bit_cast::<66>(self.has_run.val()) << 17)
            | (bit_cast::<66>(self.summary.q.val()) << 8)
            | bit_cast::<66>(self.corrected.val());
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<8>(0);
        self.m_axis.tuser.next = 0.into();
        if self.out.m_axis.tlast.val() {
            self.m_axis.tuser.next = (self.out.m_axis.tdata.val().get_bits::<64>(18) << 16)
                | (bit_cast::<64>(self.out.m_axis.tdata.val().get_bits::<8>(8)) << 8)
                | bit_cast::<64>(self.out.m_axis.tdata.val().get_bits::<2>(16));
        }
    }
}
