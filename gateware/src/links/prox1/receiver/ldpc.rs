//! The front end of an LDPC-coded link (3.4.4, 3.4.5).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::prox1::Code;
use spacefec_model::links::prox1::receiver::codeword_link;

use super::run::RunOut;
use crate::codes::ldpc::LdpcDecoder;
use crate::codes::randomizer::Lfsr;
use crate::links::tm::receiver::{SoftSynchronizer, SyncState, tuser};

/// Finds the codewords, derandomizes and decodes them. A failed one is passed on all the same.
///
/// A run is the messages of codewords that follow each other without a gap.
#[derive(LogicBlock, Parts)]
pub(super) struct LdpcFront {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    pub bits: RunOut,
    /// Whether the run that was closed has been dealt with.
    pub restart: Signal<In, bool>,
    /// Whether the stream ends with that run.
    pub over: Signal<Out, bool>,
    /// Whether `tlast` has come.
    pub ending: Signal<Out, bool>,
    /// Whether a run begins, and the clock at which a message before it would have ended.
    pub begins: Signal<Out, bool>,
    pub origin: Signal<Out, Word<32>>,
    /// Whether the run's symbols came inverted.
    pub inverted: Signal<Out, bool>,
    pub locked: Signal<Out, bool>,
    pub failed_codewords: Signal<Out, Word<32>>,
    taken: Signal<Local, bool>,
    ends_message: Signal<Local, bool>,
    synchronizer: SoftSynchronizer,
    sequence: Lfsr,
    decoder: LdpcDecoder,
    /// Whether a run has begun, whether a message is being taken, and whether the run has ended.
    open: Reg<bool>,
    within: Reg<bool>,
    closed: Reg<bool>,
    /// Whether `tlast` has come, whether the synchronizer has since emptied, and whether all has.
    last_seen: Reg<bool>,
    flushed: Reg<bool>,
    finished: Reg<bool>,
    beginning: Reg<bool>,
    /// Whether a message has just left, whose report is now taken.
    has_left: Reg<bool>,
    start: DataReg<Word<32>>,
    turned: Reg<bool>,
    /// The bits of the last byte, the next highest, and a 1 for each that is left.
    byte: DataReg<Word<8>>,
    pending: Reg<Word<8>>,
    failures: Tally,
    /// The parity symbols before a codeword's marker.
    parity_symbols: Constant<Word<32>>,
    position_at: Constant<Int>,
    inverted_at: Constant<Int>,
}

impl LdpcFront {
    pub(super) fn new(decoder: &DecoderSettings, width: usize) -> Self {
        parts!(LdpcFront {
            synchronizer: SoftSynchronizer::new(&codeword_link(), width, false),
            sequence: Lfsr::new(Sequence::TC_255, 1),
            decoder: LdpcDecoder::new(decoder),
            parity_symbols: constant(decoder.code().codeword_symbols() - Code::BLOCK_BITS),
            position_at: int(tuser::POSITION),
            inverted_at: int(tuser::INVERTED),
        })
    }
}

impl Logic for LdpcFront {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.synchronizer.s_axis);
        axis::join(&mut self.synchronizer.m_axis, &mut self.decoder.s_axis);
        if self.sequence.bits.val().get_bit(0) {
            self.decoder.s_axis.tdata.next = -self.synchronizer.m_axis.tdata.val();
        }
        self.sequence.step.next =
            self.synchronizer.m_axis.tvalid.val() & self.decoder.s_axis.tready.val();
        self.sequence.restart.next =
            self.sequence.step.val() & self.synchronizer.m_axis.tlast.val();

        self.decoder.m_axis.tready.next =
            self.within.q.val() & self.bits.room.val() & !self.pending.q.val().get_bit(7);
        self.taken.next = self.decoder.m_axis.tvalid.val() & self.decoder.m_axis.tready.val();
        self.ends_message.next = self.taken.val() & self.decoder.m_axis.tlast.val();
        self.has_left.d.next = self.ends_message.val();
        self.synchronizer.reports.tready.next = self.has_left.q.val();
        self.synchronizer.decoder_idle.next = self.decoder.idle.val();
        self.failures.hit.next =
            self.ends_message.val() & self.decoder.m_axis.tuser.val().get_bit(0);
        self.pending.d.next = self.pending.q.val() << 1;
        self.byte.d.next = self.decoder.m_axis.tdata.val();
        if self.pending.q.val().get_bit(7) {
            self.byte.d.next = self.byte.q.val() << 1;
        }
        if self.taken.val() {
            self.pending.d.next = 255.into();
            self.within.d.next = !self.decoder.m_axis.tlast.val();
        }

        if self.s_axis.tvalid.val() & self.s_axis.tready.val() & self.s_axis.tlast.val() {
            self.last_seen.d.next = true;
        }
        self.flushed.d.next =
            self.flushed.q.val() | (self.last_seen.q.val() & self.synchronizer.s_axis.tready.val());
        self.beginning.d.next = false;
        self.start.d.next =
            self.synchronizer.reports.tdata.val().get_bits::<32>(self.position_at.val().index())
                - self.parity_symbols.val();
        if self.restart.val() {
            self.open.d.next = false;
            self.closed.d.next = false;
            self.finished.d.next = false;
            if self.finished.q.val() {
                self.last_seen.d.next = false;
                self.flushed.d.next = false;
            }
        } else if !(self.within.q.val() | self.closed.q.val() | self.pending.q.val().get_bit(7)) {
            if self.decoder.m_axis.tvalid.val() {
                self.closed.d.next = self.open.q.val() & self.synchronizer.reports.tlast.val();
                self.within.d.next = !(self.open.q.val() & self.synchronizer.reports.tlast.val());
                self.beginning.d.next = !self.open.q.val();
                self.open.d.next = true;
            } else if !self.synchronizer.reports.tvalid.val() {
                // Once lock is lost, the next codeword can only come after a gap.
                self.closed.d.next = self.flushed.q.val()
                    | (self.open.q.val()
                        & (self.synchronizer.status.val().state == SyncState::Search));
                self.finished.d.next = self.flushed.q.val();
            }
        }
        // The whole run has one polarity. Reading it anew ends an upset.
        if self.beginning.q.val() | self.taken.val() {
            self.turned.d.next =
                self.synchronizer.reports.tdata.val().get_bit(self.inverted_at.val().index());
        }

        self.bits.valid.next = self.pending.q.val().get_bit(7);
        self.bits.one.next = self.byte.q.val().get_bit(7);
        self.bits.symbols.next = 1.into();
        self.bits.closed.next = self.closed.q.val();
        self.over.next = self.finished.q.val();
        self.ending.next = self.last_seen.q.val();
        self.begins.next = self.beginning.q.val();
        self.origin.next = self.start.q.val();
        self.inverted.next = self.turned.q.val();
        self.locked.next = bit_cast::<2>(self.synchronizer.status.val().state).get_bit(1);
        self.failed_codewords.next = self.failures.count.val();
    }
}
