//! The CLTU reception logic for LDPC codewords (CCSDS 231.0-B-4).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{LdpcCoding, Settings};

use super::delivery::{Decision, Progress};
use super::ldpc_ending::EndingMatcher;
use super::ldpc_start::{Marked, StartMarker};
use super::ldpc_steps::{LdpcSteps, State};
use super::tc_rx::{Reception, Symbol};
use crate::codes::ldpc::LdpcDecoder;
use crate::codes::randomizer::Lfsr;

/// The entries that can follow a stall: those in the port and the marker, and an end.
const IN_FLIGHT: usize = 3 + StartMarker::LATENCY + 1;

/// Turns a codeword's symbols upright and derandomizes them, for the decoder.
#[derive(LogicBlock, Parts)]
struct CodewordFeed {
    pub clock: Signal<In, Domain>,
    /// Goes to the start of a codeword.
    pub restart: Signal<In, bool>,
    pub inverted: Signal<In, bool>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<8>,
    negate: Signal<Local, bool>,
    lfsr: Vec<Lfsr>,
    /// A symbol, and above it whether to change its sign.
    out: Skid<9>,
}

impl CodewordFeed {
    fn new(settings: &Settings) -> Self {
        let lfsr = settings.randomizer().map(|sequence| Lfsr::new(sequence, 1));
        parts!(CodewordFeed { lfsr: Vec::from_iter(lfsr) })
    }
}

impl Logic for CodewordFeed {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.out.s_axis.tready.val();
        self.negate.next = self.inverted.val();
        for i in 0..self.lfsr.len() {
            self.lfsr[i].restart.next = self.restart.val();
            self.lfsr[i].step.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
            self.negate.next = self.negate.val() ^ self.lfsr[i].bits.val().get_bit(0);
        }
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val();
        self.out.s_axis.tdata.next =
            bit_cast::<9>(self.s_axis.tdata.val()).replace_bit(8, self.negate.val());
        self.out.s_axis.tlast.next = false;
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = false;
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<8>(0);
        if self.out.m_axis.tdata.val().get_bit(8) {
            self.m_axis.tdata.next = -self.out.m_axis.tdata.val().get_bits::<8>(0);
        }
    }
}

/// Finds CLTUs of LDPC codewords, and decodes them.
///
/// ```text
/// start marker -> replay memory -> polarity, derandomizer -> decoder -> m_axis
/// ```
///
/// A CLTU need not have a tail, so the codeword that fails may hold the next start sequence. The
/// memory keeps each codeword until it is decoded, and the search resumes at the first symbol of
/// one that fails. It has room for two codewords, so that symbols go on arriving meanwhile.
///
/// **Throughput:** a symbol a clock while searching; a codeword in twice its length and the
/// decoder's time.
#[derive(LogicBlock, Parts)]
pub struct LdpcReception {
    pub clock: Signal<In, Domain>,
    pub symbol: Signal<In, Symbol>,
    /// Whether to stop taking symbols.
    pub stall: Signal<Out, bool>,
    pub state: Signal<Out, Reception>,
    pub progress: Signal<In, Progress>,
    pub decision: Signal<Out, Decision>,
    /// The data of accepted codeblocks.
    pub m_axis: Source<8>,
    step: Signal<Local, State>,
    entry: Signal<Local, Marked>,
    taken: Signal<Local, bool>,
    is_tail: Signal<Local, bool>,
    marker: StartMarker,
    memory: Ring<14>,
    steps: LdpcSteps,
    place: Counter,
    /// High in the clock before a codeword is measured.
    restart: Reg<bool>,
    matchers: Vec<EndingMatcher>,
    feed: CodewordFeed,
    decoder: LdpcDecoder,
    /// The reset of `feed` and the decoder, which rest while a codeword is measured.
    resting: Reg<bool>,
    /// Closes the CLTU if an upset has left it waiting for what cannot come.
    stranded: Watchdog,
    /// Whether the decoder took more than one iteration.
    iterated: DataReg<bool>,
    /// A clear start sequence ends in the block, which then counts only if it needs no correction.
    holds_start: DataReg<bool>,
    /// The symbols that the memory has let go of, and by how many that is about to grow.
    passed: Reg<Word<32>>,
    passing: Reg<Word<10>>,
    /// `passed` lags by two clocks, so `start` follows it for that long after the search.
    searching: DataReg<Word<2>>,
    start: DataReg<Word<32>>,
    codeword_symbols: Constant<Word<10>>,
}

impl LdpcReception {
    pub fn new(settings: &Settings, coding: LdpcCoding) -> Self {
        let symbols = coding.code.codeword_symbols();
        let memory = RingPlan {
            words: 2 * symbols,
            // `room` is two clocks late, and one place stays empty to tell full from empty.
            room_below: Some(2 * symbols - IN_FLIGHT - 3),
            replays: true,
            reading: Reading::Registered,
            ..RingPlan::default()
        };
        parts!(LdpcReception {
            marker: StartMarker::new(coding.start_errors),
            memory: Ring::new(memory),
            place: Counter::new(symbols),
            restart: Reg::reset_to(true),
            matchers: coding.endings().iter().copied().map(EndingMatcher::new).collect(),
            feed: CodewordFeed::new(settings),
            decoder: LdpcDecoder::new(&coding.decoder),
            resting: Reg::reset_to(true),
            codeword_symbols: constant(symbols),
        })
    }

    /// The most clocks for which the core neither takes nor gives a beat, short of a memory full
    /// of false start sequences.
    pub fn longest_silence(coding: &LdpcCoding) -> u64 {
        const FAILED_CODEWORDS: usize = 8;
        let codeword = 2 * coding.code.codeword_symbols()
            + LdpcDecoder::most_clocks_per_block(&coding.decoder);
        (FAILED_CODEWORDS * codeword) as u64
    }
}

impl Logic for LdpcReception {
    #[hdl_gen]
    fn update(&mut self) {
        self.step.next = self.steps.now.val();
        self.resting.d.next = self.step.val() == State::Measure;
        self.feed.clock.next.rst = self.clock.val().rst | self.resting.q.val();
        self.decoder.clock.next = self.feed.clock.val();
        self.stall.next = !self.memory.room.val();
        self.marker.valid.next = self.symbol.val().valid;
        self.marker.symbol.next = self.symbol.val().soft;
        self.marker.one.next = self.symbol.val().one;
        self.marker.end.next = self.symbol.val().end;
        self.memory.write.next = self.marker.write.val();
        self.memory.word.next = self.marker.marked.val();
        self.memory.commit.next = false;
        self.memory.rewind.next = false;

        self.memory.release.next =
            (self.step.val() == State::Search) | (self.step.val() == State::Begin);
        self.memory.replay.next =
            (self.step.val() == State::Measured) | (self.step.val() == State::Close);
        self.memory.m_axis.tready.next = (self.step.val() == State::Search)
            | (self.step.val() == State::Measure)
            | ((self.step.val() == State::Feed) & self.feed.s_axis.tready.val());
        self.entry.next = self.memory.m_axis.tdata.val().into();
        self.taken.next = self.memory.m_axis.tvalid.val() & self.memory.m_axis.tready.val();

        self.place.step.next = self.taken.val();
        self.place.clock.next.rst = self.restart.q.val();
        self.is_tail.next = false;
        for i in 0..self.matchers.len() {
            self.matchers[i].clock.next = self.place.clock.val();
            self.matchers[i].step.next = self.taken.val();
            self.matchers[i].place.next = self.place.count.val().get_bits::<7>(0);
            self.matchers[i].one.next = self.entry.val().one ^ self.steps.is_inverted.val();
            self.is_tail.next = self.is_tail.val() | self.matchers[i].near.val();
        }
        self.feed.restart.next = self.step.val() == State::Measured;
        self.feed.inverted.next = self.steps.is_inverted.val();
        self.feed.s_axis.tvalid.next =
            (self.step.val() == State::Feed) & self.memory.m_axis.tvalid.val();
        self.feed.s_axis.tdata.next = self.entry.val().symbol;
        self.feed.s_axis.tlast.next = false;
        axis::join(&mut self.feed.m_axis, &mut self.decoder.s_axis);

        self.m_axis.tvalid.next =
            (self.step.val() == State::Deliver) & self.decoder.m_axis.tvalid.val();
        self.m_axis.tdata.next = self.decoder.m_axis.tdata.val();
        self.m_axis.tlast.next = false;
        self.decoder.m_axis.tready.next = (self.step.val() == State::Discard)
            | ((self.step.val() == State::Deliver) & self.m_axis.tready.val());

        self.restart.d.next =
            (self.step.val() == State::Search) | (self.step.val() == State::Deliver);
        self.iterated.d.next = self.decoder.m_axis.tuser.val().get_bits::<6>(2).any();
        self.steps.entry.next = self.entry.val();
        self.steps.has_entry.next = self.memory.m_axis.tvalid.val();
        self.steps.taken.next = self.taken.val();
        self.steps.at_last.next = self.place.last.val();
        self.steps.is_tail.next = self.is_tail.val();
        self.steps.decoded.next = self.decoder.m_axis.tvalid.val();
        self.holds_start.d.next = !self.restart.q.val()
            & (self.holds_start.q.val() | (self.taken.val() & self.entry.val().is_clear));
        self.steps.failed.next = self.decoder.m_axis.tuser.val().get_bit(0)
            | (self.holds_start.q.val() & self.decoder.m_axis.tuser.val().get_bits::<6>(2).any());
        self.steps.message_ends.next = self.decoder.m_axis.tvalid.val()
            & self.decoder.m_axis.tlast.val()
            & self.decoder.m_axis.tready.val();
        self.steps.progress.next = self.progress.val();
        self.steps.gives_up.next = self.stranded.expired.val();
        self.stranded.suspect.next = (!self.memory.room.val() & !self.memory.m_axis.tvalid.val())
            | ((self.step.val() == State::Feed) & self.decoder.m_axis.tvalid.val())
            | (self.decoder.idle.val()
                & ((self.step.val() == State::Decode)
                    | (self.step.val() == State::Deliver)
                    | (self.step.val() == State::Discard)));
        self.state.next = self.steps.state.val();

        self.passing.d.next = bit_cast::<10>(
            (self.step.val() == State::Search)
                & self.memory.m_axis.tvalid.val()
                & self.entry.val().has_symbol,
        );
        if self.steps.accepts.val() {
            self.passing.d.next = self.codeword_symbols.val();
        }
        self.passed.d.next = self.passed.q.val() + bit_cast::<32>(self.passing.q.val());
        self.searching.d.next = (self.searching.q.val() << 1) | (self.step.val() == State::Search);
        if self.searching.q.val().get_bit(1) {
            self.start.d.next = self.passed.q.val();
        }

        self.decision.next.accept = self.steps.accepts.val();
        self.decision.next.corrected = self.iterated.q.val();
        self.decision.next.inverted = self.steps.is_inverted.val();
        self.decision.next.start = self.start.q.val();
        self.decision.next.close = self.step.val() == State::Close;
        self.decision.next.ending = self.steps.reason.val();
        self.decision.next.more = false;
    }
}
