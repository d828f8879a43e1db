//! The CLTU reception logic for BCH codeblocks (CCSDS 230.1-G-1, section 6).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::bch::{self, Checks};
use spacefec_model::links::tc::{BchCoding, Settings};

use super::bch_start::StartFinder;
use super::delivery::Delivery;
use crate::codes::bch::{CodeblockDecoder, SymbolPort};

/// The stage of the pipeline in which a bit meets `found` and enters the decoder.
const SEARCHED: usize = StartFinder::LATENCY - 1;
/// The stage in which the end of the stream meets the decision on a codeblock that it completed.
const DECIDED: usize = SEARCHED + 3;

/// The telecommand receiver for BCH codeblocks.
///
/// ```text
/// s_axis -> hard decision -> NRZ-M -> start finder -> polarity -> decoder -> delivery -> m_axis
/// ```
///
/// A start sequence must lie wholly after the codeblock that was rejected. Those 16 bits give the
/// decision time to arrive, so the loop from DECODE back to SEARCH is pipelined and still misses
/// no CLTU that follows a tail at once.
///
/// **Latency:** a codeblock's first octet 13 clocks after its filler bit; its last octet waits for
/// the next codeblock. **Throughput:** a symbol a clock. `s_axis.tready` falls only if the consumer
/// has not taken a codeblock by the time that the next is nearly whole.
#[derive(LogicBlock, Parts, Core)]
pub struct BchRx {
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
    step: Signal<Local, bool>,
    end: Signal<Local, bool>,
    found: Signal<Local, bool>,
    refused: Signal<Local, bool>,
    port: SymbolPort,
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
    ending: DataReg<Word<2>>,
    delivery: Delivery,
    /// `symbols` lags by two clocks, so it is read that long after a start sequence.
    symbols: Tally,
    just_found: DataReg<Word<2>>,
    start: DataReg<Word<32>>,
    searched: Constant<Int>,
    decided: Constant<Int>,
    nrz_m: Constant<bool>,
}

impl BchRx {
    pub fn new(settings: &Settings, coding: BchCoding, width: usize) -> Self {
        let tail = Checks::of(bch::pack(&coding.tail_sequence()));
        parts!(BchRx {
            port: SymbolPort::new(width),
            finder: StartFinder::new(coding.code.mode.corrects()),
            ends: Reg::reset_to(Word::new(u128::MAX)),
            decoder: CodeblockDecoder::new(coding.code, Some(tail)),
            delivery: Delivery::new(settings.max_codeblocks(), settings.randomizer()),
            searched: int(SEARCHED),
            decided: int(DECIDED),
            nrz_m: Constant::new(settings.nrz_m()),
        })
    }
}

impl Logic for BchRx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.port.s_axis);
        self.port.channel_lost.next = self.channel_lost.val();
        self.port.stall.next =
            self.decoder.late.val() & (self.decoder.busy.val() | self.delivery.closing.val());

        if self.port.end.val() {
            self.level.d.next = false;
        } else if self.port.valid.val() {
            self.level.d.next = self.port.one.val();
        }
        self.finder.step.next = self.port.valid.val();
        self.finder.bit.next = self.port.one.val() ^ (self.nrz_m.val() & self.level.q.val());
        self.steps.d.next = (self.steps.q.val() << 1) | self.port.valid.val();
        self.ends.d.next = (self.ends.q.val() << 1) | self.port.end.val();
        self.step.next = self.steps.q.val().get_bit(self.searched.val().index());
        self.end.next = self.ends.q.val().get_bit(self.searched.val().index());

        // Table 6-1. While searching, the decoder's position counts the bits of a start sequence.
        self.found.next = self.armed.q.val() & self.step.val() & self.finder.found.val().any();
        self.refused.next =
            self.decoder.decided.val() & (self.delivery.full.val() | !self.decoder.passed.val());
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
        self.state.next = 1.into();
        if self.active.q.val() {
            self.state.next = bit_cast::<2>(self.decoding.q.val()) | 2;
        }

        self.decoder.step.next = self.step.val();
        self.decoder.bit.next = self.finder.delayed.val() ^ self.inverted.q.val();
        self.decoder.restart.next = self.armed.q.val() | self.end.val();
        self.decoder.veto.next = self.delivery.full.val();

        // The values of `Ending`: 0 tail, 1 rejected, 2 lost, 3 too long.
        self.close.d.next =
            self.refused.val() | self.ends.q.val().get_bit(self.decided.val().index());
        self.ending.d.next = 2.into();
        if self.refused.val() {
            self.ending.d.next =
                (bit_cast::<2>(self.decoder.passed.val()) << 1) | !self.decoder.tail.val();
        }

        self.symbols.hit.next = self.step.val();
        self.just_found.d.next = (self.just_found.q.val() << 1) | self.found.val();
        if self.just_found.q.val().get_bit(1) {
            self.start.d.next = self.symbols.count.val();
        }

        axis::join(&mut self.decoder.m_axis, &mut self.delivery.s_axis);
        self.delivery.accept.next = self.decoder.decided.val() & !self.refused.val();
        self.delivery.corrected.next = self.decoder.corrected.val();
        self.delivery.inverted.next = self.inverted.q.val();
        self.delivery.start.next = self.start.q.val();
        self.delivery.close.next = self.close.q.val();
        self.delivery.ending.next = self.ending.q.val();
        self.delivery.more.next = self.decoder.busy.val();
        axis::link(&mut self.m_axis, &mut self.delivery.m_axis);
        self.cltus.next = self.delivery.cltus.val();
        self.corrected_codeblocks.next = self.delivery.corrected_codeblocks.val();
        self.rejected_codeblocks.next = self.delivery.rejected_codeblocks.val();
        self.position.next = self.delivery.position.val();
    }
}
