//! The CLTU reception logic for LDPC codewords (CCSDS 231.0-B-4).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::{LdpcCoding, Settings};

use super::delivery::Delivery;
use super::ldpc_ending::EndingMatcher;
use super::ldpc_start::{StartMarker, mark};
use super::replay::Replay;
use crate::codes::bch::SymbolPort;
use crate::codes::ldpc::LdpcDecoder;
use crate::codes::randomizer::Lfsr;

/// The entries that can follow a stall: those in the port and the marker, and an end.
const IN_FLIGHT: usize = 3 + StartMarker::LATENCY + 1;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    /// Passes over entries until one ends a start sequence.
    Search,
    /// Lets go of all before the next codeword.
    Begin,
    /// Reads a codeword's symbols for a first time, to learn whether it is whole, and not a tail.
    Measure,
    /// Waits for the matchers.
    Settle,
    /// Goes back to the codeword's first symbol.
    Measured,
    /// Reads them again, for the decoder.
    Feed,
    Decode,
    /// Passes the message on.
    Deliver,
    /// Discards it.
    Discard,
    /// Ends the CLTU, and goes back to the first symbol that is not in it.
    Close,
}

/// The telecommand receiver for LDPC codewords.
///
/// ```text
/// s_axis -> start marker -> replay memory -> polarity, derandomizer -> decoder -> delivery -> m_axis
/// ```
///
/// A CLTU need not have a tail, so the codeword that fails may hold the next start sequence. The
/// memory keeps each codeword until it is decoded, and the search resumes at the first symbol of
/// one that fails. It has room for two codewords, so that symbols go on arriving meanwhile.
///
/// **Throughput:** a symbol a clock while searching; a codeword in twice its length and the
/// decoder's time.
#[derive(LogicBlock, Parts, Core)]
pub struct LdpcRx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// High while the demodulator has no bit lock: ends the CLTU, and symbols are discarded.
    pub channel_lost: Signal<In, bool>,
    /// `tuser`: With tlast. Bit 0: 0. Bits 2:1: ended by 0 tail, 1 rejection, 2 loss, 3 length. Bit
    /// 3: inverted. Bits 7:4: corrected codeblocks, up to 15.
    pub m_axis: Source<8, 8>,
    /// 1 INACTIVE, 2 SEARCH, 3 DECODE.
    pub state: Signal<Out, Word<2>>,
    /// CLTUs delivered.
    pub cltus: EventCount,
    /// Codeblocks accepted with a correction.
    pub corrected_codeblocks: EventCount,
    /// Codeblocks rejected, other than tail sequences.
    pub rejected_codeblocks: EventCount,
    /// Symbols up to the end of the start sequence of the CLTU that is being delivered.
    pub position: Signal<Out, Word<32>>,
    entry: Signal<Local, Word<13>>,
    taken: Signal<Local, bool>,
    has_symbol: Signal<Local, bool>,
    at_end: Signal<Local, bool>,
    negate: Signal<Local, bool>,
    is_tail: Signal<Local, bool>,
    port: SymbolPort,
    marker: StartMarker,
    memory: Replay<13>,
    step: Reg<State>,
    active: Reg<bool>,
    inverted: DataReg<bool>,
    /// The stream ends with the codeword's last symbol.
    ends_stream: DataReg<bool>,
    place: Counter,
    /// High in the clock before a codeword is measured.
    restart: Reg<bool>,
    matchers: Vec<EndingMatcher>,
    lfsr: Vec<Lfsr>,
    /// A symbol, and above it whether to change its sign.
    feed: Skid<9>,
    decoder: LdpcDecoder,
    /// The reset of `feed` and the decoder, which rest while a codeword is measured.
    resting: Reg<bool>,
    /// Closes the CLTU if an upset has left it waiting for what cannot come.
    stranded: Watchdog,
    accept: Reg<bool>,
    iterated: DataReg<bool>,
    ending: DataReg<Word<2>>,
    delivery: Delivery,
    /// The symbols that the memory has let go of, and by how many that is about to grow.
    passed: Reg<Word<32>>,
    passing: Reg<Word<10>>,
    /// `passed` lags by two clocks, so `start` follows it for that long after the search.
    searching: DataReg<Word<2>>,
    start: DataReg<Word<32>>,
    codeword_symbols: Constant<Word<10>>,
    one_bit: Constant<Int>,
    symbol_bit: Constant<Int>,
    end_bit: Constant<Int>,
    start_bit: Constant<Int>,
    inverted_bit: Constant<Int>,
}

impl LdpcRx {
    pub fn new(settings: &Settings, coding: LdpcCoding, width: usize) -> Self {
        let symbols = coding.code.codeword_symbols();
        parts!(LdpcRx {
            port: SymbolPort::new(width),
            marker: StartMarker::new(coding.start_errors),
            memory: Replay::new(2 * symbols, IN_FLIGHT),
            place: Counter::new(symbols),
            restart: Reg::reset_to(true),
            matchers: coding.endings().iter().copied().map(EndingMatcher::new).collect(),
            lfsr: settings
                .randomizer()
                .map(|sequence| Lfsr::new(sequence, 1))
                .into_iter()
                .collect(),
            decoder: LdpcDecoder::new(&coding.decoder),
            resting: Reg::reset_to(true),
            delivery: Delivery::new(settings.max_codeblocks(), None),
            codeword_symbols: constant(symbols),
            one_bit: int(mark::ONE),
            symbol_bit: int(mark::SYMBOL),
            end_bit: int(mark::END),
            start_bit: int(mark::START),
            inverted_bit: int(mark::INVERTED),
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

impl Logic for LdpcRx {
    #[hdl_gen]
    fn update(&mut self) {
        self.resting.d.next = self.step.q.val() == State::Measure;
        self.feed.clock.next.rst = self.clock.val().rst | self.resting.q.val();
        self.decoder.clock.next = self.feed.clock.val();
        axis::link(&mut self.s_axis, &mut self.port.s_axis);
        self.port.channel_lost.next = self.channel_lost.val();
        self.port.stall.next = self.memory.nearly_full.val();
        self.marker.valid.next = self.port.valid.val();
        self.marker.symbol.next = self.port.symbol.val();
        self.marker.one.next = self.port.one.val();
        self.marker.end.next = self.port.end.val();
        self.memory.write.next = self.marker.write.val();
        self.memory.entry.next = self.marker.marked.val();

        self.memory.release.next =
            (self.step.q.val() == State::Search) | (self.step.q.val() == State::Begin);
        self.memory.rewind.next =
            (self.step.q.val() == State::Measured) | (self.step.q.val() == State::Close);
        self.memory.m_axis.tready.next = (self.step.q.val() == State::Search)
            | (self.step.q.val() == State::Measure)
            | ((self.step.q.val() == State::Feed) & self.feed.s_axis.tready.val());
        self.entry.next = self.memory.m_axis.tdata.val();
        self.has_symbol.next = self.entry.val().get_bit(self.symbol_bit.val().index());
        self.at_end.next = self.entry.val().get_bit(self.end_bit.val().index());
        self.taken.next = self.memory.m_axis.tvalid.val() & self.memory.m_axis.tready.val();

        self.place.step.next = self.taken.val();
        self.place.clock.next.rst = self.restart.q.val();
        self.is_tail.next = false;
        for i in 0..self.matchers.len() {
            self.matchers[i].clock.next = self.place.clock.val();
            self.matchers[i].step.next = self.taken.val();
            self.matchers[i].place.next = self.place.count.val().get_bits::<7>(0);
            self.matchers[i].one.next =
                self.entry.val().get_bit(self.one_bit.val().index()) ^ self.inverted.q.val();
            self.is_tail.next = self.is_tail.val() | self.matchers[i].near.val();
        }
        self.negate.next = self.inverted.q.val();
        for i in 0..self.lfsr.len() {
            self.lfsr[i].restart.next = self.step.q.val() == State::Measured;
            self.lfsr[i].step.next = self.taken.val();
            self.negate.next = self.negate.val() ^ self.lfsr[i].bits.val().get_bit(0);
        }
        self.feed.s_axis.tvalid.next =
            (self.step.q.val() == State::Feed) & self.memory.m_axis.tvalid.val();
        self.feed.s_axis.tdata.next = (bit_cast::<9>(self.negate.val()) << 8)
            | bit_cast::<9>(self.entry.val().get_bits::<8>(0));
        self.feed.s_axis.tlast.next = false;
        self.feed.m_axis.tready.next = self.decoder.s_axis.tready.val();
        self.decoder.s_axis.tvalid.next = self.feed.m_axis.tvalid.val();
        self.decoder.s_axis.tlast.next = false;
        self.decoder.s_axis.tdata.next = self.feed.m_axis.tdata.val().get_bits::<8>(0);
        if self.feed.m_axis.tdata.val().get_bit(8) {
            self.decoder.s_axis.tdata.next = -self.feed.m_axis.tdata.val().get_bits::<8>(0);
        }

        self.delivery.s_axis.tvalid.next =
            (self.step.q.val() == State::Deliver) & self.decoder.m_axis.tvalid.val();
        self.delivery.s_axis.tdata.next = self.decoder.m_axis.tdata.val();
        self.delivery.s_axis.tlast.next = false;
        self.decoder.m_axis.tready.next = (self.step.q.val() == State::Discard)
            | ((self.step.q.val() == State::Deliver) & self.delivery.s_axis.tready.val());

        // The values of `Ending`: 0 tail, 1 rejected, 2 lost, 3 too long.
        self.accept.d.next = false;
        self.restart.d.next =
            (self.step.q.val() == State::Search) | (self.step.q.val() == State::Deliver);
        match self.step.q.val() {
            State::Search => {
                self.ends_stream.d.next = false;
                self.inverted.d.next = self.entry.val().get_bit(self.inverted_bit.val().index());
                if self.memory.m_axis.tvalid.val() {
                    self.active.d.next = !self.at_end.val();
                    if !self.at_end.val() & self.entry.val().get_bit(self.start_bit.val().index()) {
                        self.step.d.next = State::Begin;
                    }
                }
            }
            State::Begin => {
                self.ending.d.next = 2.into();
                self.step.d.next = State::Measure;
                if self.ends_stream.q.val() {
                    self.active.d.next = false;
                    self.step.d.next = State::Close;
                }
            }
            State::Measure => {
                if self.memory.m_axis.tvalid.val() {
                    self.ends_stream.d.next = self.at_end.val();
                    if self.place.last.val() & self.has_symbol.val() {
                        self.step.d.next = State::Settle;
                    } else if self.at_end.val() {
                        self.step.d.next = State::Close;
                    }
                }
            }
            State::Settle => {
                self.ending.d.next = 0.into();
                self.step.d.next = State::Measured;
            }
            State::Measured => {
                self.step.d.next = State::Feed;
                if self.is_tail.val() {
                    self.step.d.next = State::Close;
                }
            }
            State::Feed => {
                if self.taken.val() & self.place.last.val() {
                    self.step.d.next = State::Decode;
                }
            }
            State::Decode => {
                if self.decoder.m_axis.tvalid.val() & !self.delivery.closing.val() {
                    self.step.d.next = State::Discard;
                    if self.decoder.m_axis.tuser.val().get_bit(0) {
                        self.ending.d.next = 1.into();
                    } else if self.delivery.full.val() {
                        self.ending.d.next = 3.into();
                    } else {
                        self.accept.d.next = true;
                        self.step.d.next = State::Deliver;
                    }
                }
            }
            State::Deliver => {
                if self.decoder.m_axis.tvalid.val()
                    & self.decoder.m_axis.tlast.val()
                    & self.delivery.s_axis.tready.val()
                {
                    self.step.d.next = State::Begin;
                }
            }
            State::Discard => {
                if self.decoder.m_axis.tvalid.val() & self.decoder.m_axis.tlast.val() {
                    self.step.d.next = State::Close;
                }
            }
            State::Close => {
                self.step.d.next = State::Search;
            }
        }
        self.stranded.suspect.next = (self.memory.nearly_full.val()
            & !self.memory.m_axis.tvalid.val())
            | ((self.step.q.val() == State::Feed) & self.decoder.m_axis.tvalid.val())
            | (self.decoder.idle.val()
                & ((self.step.q.val() == State::Decode)
                    | (self.step.q.val() == State::Deliver)
                    | (self.step.q.val() == State::Discard)));
        if self.stranded.expired.val() {
            self.ending.d.next = 1.into();
            self.step.d.next = State::Close;
        }
        self.iterated.d.next = self.decoder.m_axis.tuser.val().get_bits::<6>(2).any();
        self.state.next = 3.into();
        if self.step.q.val() == State::Search {
            self.state.next = bit_cast::<2>(self.active.q.val()) + 1;
        }

        self.passing.d.next = bit_cast::<10>(
            (self.step.q.val() == State::Search)
                & self.memory.m_axis.tvalid.val()
                & self.has_symbol.val(),
        );
        if self.accept.q.val() {
            self.passing.d.next = self.codeword_symbols.val();
        }
        self.passed.d.next = self.passed.q.val() + bit_cast::<32>(self.passing.q.val());
        self.searching.d.next =
            (self.searching.q.val() << 1) | (self.step.q.val() == State::Search);
        if self.searching.q.val().get_bit(1) {
            self.start.d.next = self.passed.q.val();
        }

        self.delivery.accept.next = self.accept.q.val();
        self.delivery.corrected.next = self.iterated.q.val();
        self.delivery.inverted.next = self.inverted.q.val();
        self.delivery.start.next = self.start.q.val();
        self.delivery.close.next = self.step.q.val() == State::Close;
        self.delivery.ending.next = self.ending.q.val();
        self.delivery.more.next = false;
        axis::link(&mut self.m_axis, &mut self.delivery.m_axis);
        self.cltus.next = self.delivery.cltus.val();
        self.corrected_codeblocks.next = self.delivery.corrected_codeblocks.val();
        self.rejected_codeblocks.next = self.delivery.rejected_codeblocks.val();
        self.position.next = self.delivery.position.val();
    }
}
