//! The CLTU reception logic for BCH codeblocks (CCSDS 230.1-G-1, section 6).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::bch::{self, Checks};
use spacefec_model::links::tc::{BchCoding, Settings};

use super::bch_start::StartFinder;
use super::delivery::{Decision, Ending, Progress};
use super::tc_rx::{Reception, Symbol};
use crate::codes::bch::CodeblockDecoder;

/// The stage of the pipeline in which a bit meets `found` and enters the decoder.
const SEARCHED: usize = StartFinder::LATENCY - 1;
/// The stage in which the end of the stream meets the decision on a codeblock that it completed.
const DECIDED: usize = SEARCHED + 3;

/// Finds CLTUs of BCH codeblocks, and decodes them.
///
/// ```text
/// hard decision -> NRZ-M -> start finder -> polarity -> decoder -> m_axis
/// ```
///
/// A start sequence must lie wholly after the codeblock that was rejected. Those 16 bits give the
/// decision time to arrive, so the loop from DECODE back to SEARCH is pipelined and still misses
/// no CLTU that follows a tail at once.
///
/// **Latency:** at the core's ports, a codeblock's first octet 13 clocks after its filler bit;
/// its last octet waits for the next codeblock. **Throughput:** a symbol a clock. It stalls only if
/// the consumer has not taken a codeblock by the time that the next is nearly whole.
#[derive(LogicBlock, Parts)]
pub struct BchReception {
    pub clock: Signal<In, Domain>,
    pub symbol: Signal<In, Symbol>,
    /// Whether to stop taking symbols.
    pub stall: Signal<Out, bool>,
    pub state: Signal<Out, Reception>,
    pub progress: Signal<In, Progress>,
    pub decision: Signal<Out, Decision>,
    /// The data of accepted codeblocks.
    pub m_axis: Source<8>,
    step: Signal<Local, bool>,
    end: Signal<Local, bool>,
    found: Signal<Local, bool>,
    refused: Signal<Local, bool>,
    /// The last symbol, for NRZ-M.
    level: DataReg<bool>,
    finder: StartFinder,
    /// For each stage of the pipeline: whether it has a bit, and whether the stream ends there.
    steps: Reg<Word<4>>,
    ends: Reg<Word<7>>,
    active: DataReg<bool>,
    /// In the SEARCH state, with enough bits for a start sequence.
    armed: DataReg<bool>,
    decoding: DataReg<bool>,
    inverted: DataReg<bool>,
    decoder: CodeblockDecoder,
    close: DataReg<bool>,
    ending: DataReg<Ending>,
    /// `symbols` lags by two clocks, so it is read that long after a start sequence.
    symbols: Tally,
    just_found: DataReg<Word<2>>,
    start: DataReg<Word<32>>,
    searched: Constant<Int>,
    decided: Constant<Int>,
    nrz_m: Constant<bool>,
}

impl BchReception {
    pub fn new(settings: &Settings, coding: BchCoding) -> Self {
        let tail = Checks::of(bch::pack(&coding.tail_sequence()));
        parts!(BchReception {
            finder: StartFinder::new(coding.code.mode.corrects()),
            ends: Reg::reset_to(Word::new(u128::MAX)),
            decoder: CodeblockDecoder::new(coding.code, Some(tail)),
            searched: int(SEARCHED),
            decided: int(DECIDED),
            nrz_m: Constant::new(settings.nrz_m()),
        })
    }
}

impl Logic for BchReception {
    #[hdl_gen]
    fn update(&mut self) {
        self.stall.next =
            self.decoder.late.val() & (self.decoder.busy.val() | self.progress.val().closing);

        if self.symbol.val().end {
            self.level.d.next = false;
        } else if self.symbol.val().valid {
            self.level.d.next = self.symbol.val().one;
        }
        self.finder.step.next = self.symbol.val().valid;
        self.finder.bit.next = self.symbol.val().one ^ (self.nrz_m.val() & self.level.q.val());
        self.steps.d.next = (self.steps.q.val() << 1) | self.symbol.val().valid;
        self.ends.d.next = (self.ends.q.val() << 1) | self.symbol.val().end;
        self.step.next = self.steps.q.val().get_bit(self.searched.val().index());
        self.end.next = self.ends.q.val().get_bit(self.searched.val().index());

        // Table 6-1. While searching, the decoder's position counts the bits of a start sequence.
        self.found.next = self.armed.q.val() & self.step.val() & self.finder.found.val().any();
        self.refused.next =
            self.decoder.decided.val() & (self.progress.val().full | !self.decoder.passed.val());
        self.active.d.next = !self.end.val() & (self.active.q.val() | self.step.val());
        self.armed.d.next = !self.end.val()
            & !self.found.val()
            & (self.armed.q.val()
                | (!self.decoding.q.val()
                    & self.step.val()
                    & self.decoder.position.val().get_bits::<3>(1).all()));
        self.decoding.d.next =
            !self.end.val() & (self.found.val() | (self.decoding.q.val() & !self.close.q.val()));
        if self.armed.q.val() {
            self.inverted.d.next = self.finder.found.val().get_bit(1);
        }
        if !self.active.q.val() {
            self.state.next = Reception::Inactive;
        } else if self.decoding.q.val() {
            self.state.next = Reception::Decode;
        } else {
            self.state.next = Reception::Search;
        }

        self.decoder.step.next = self.step.val();
        self.decoder.bit.next = self.finder.delayed.val() ^ self.inverted.q.val();
        self.decoder.restart.next = self.armed.q.val() | self.end.val();
        self.decoder.veto.next = self.progress.val().full;

        self.close.d.next =
            self.refused.val() | self.ends.q.val().get_bit(self.decided.val().index());
        if !self.refused.val() {
            self.ending.d.next = Ending::Lost;
        } else if self.decoder.passed.val() {
            self.ending.d.next = Ending::TooLong;
        } else if self.decoder.tail.val() {
            self.ending.d.next = Ending::Tail;
        } else {
            self.ending.d.next = Ending::Rejected;
        }

        self.symbols.hit.next = self.step.val();
        self.just_found.d.next = (self.just_found.q.val() << 1) | self.found.val();
        if self.just_found.q.val().get_bit(1) {
            self.start.d.next = self.symbols.count.val();
        }

        axis::link(&mut self.m_axis, &mut self.decoder.m_axis);
        self.decision.next.accept = self.decoder.decided.val() & !self.refused.val();
        self.decision.next.corrected = self.decoder.corrected.val();
        self.decision.next.inverted = self.inverted.q.val();
        self.decision.next.start = self.start.q.val();
        self.decision.next.close = self.close.q.val();
        self.decision.next.ending = self.ending.q.val();
        self.decision.next.more = self.decoder.busy.val();
    }
}
