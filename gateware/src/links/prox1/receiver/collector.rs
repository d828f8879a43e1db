//! The bytes behind a marker: their length (3.6.4) and their CRC (3.6.5).

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::Settings;
use spacefec_model::links::prox1::pltu::CRC_32;

use crate::codes::crc::crc_step;
use crate::links::prox1::header::HeaderReader;

/// Takes bytes at least eight clocks apart, and answers each three clocks later.
///
/// It runs five bytes behind. So it gives nothing before the header is accepted and nothing of the
/// CRC, and wherever the frame ends, one byte is left to carry the verdict.
#[derive(LogicBlock, Parts)]
pub(super) struct PltuCollector {
    /// The clock; reset goes to the start of a frame.
    pub clock: Signal<In, Domain>,
    pub valid: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// The answers: the header is no frame's; a byte of the frame is given; the CRC has ended.
    pub refuses: Signal<Out, bool>,
    pub gives: Signal<Out, bool>,
    pub completes: Signal<Out, bool>,
    /// The byte that is given, and the one that is left.
    pub given: Signal<Out, Word<8>>,
    pub left: Signal<Out, Word<8>>,
    /// Whether the header was accepted, and whether the CRC holds so far.
    pub accepted: Signal<Out, bool>,
    pub holds: Signal<Out, bool>,
    pub sequence: Signal<Out, Word<8>>,
    pub expedited: Signal<Out, bool>,
    header: HeaderReader,
    recent: DataReg<Word<48>>,
    crc: Reg<Word<32>>,
    crc_step: XorMatrix<64, 32>,
    crc_is_zero: DataReg<bool>,
    /// `valid`, one and two clocks later.
    stages: Reg<Word<2>>,
    in_frame: Reg<bool>,
    /// One more than the bytes that are to come, and whether that is one byte.
    remaining: DataReg<Word<16>>,
    at_last: DataReg<bool>,
    refused: Reg<bool>,
    giving: Reg<bool>,
    complete: Reg<bool>,
}

impl PltuCollector {
    pub(super) fn new(link: &Settings) -> Self {
        parts!(PltuCollector {
            header: HeaderReader::new(link),
            crc_step: crc_step(CRC_32, 8),
            remaining: DataReg::sized(clog2(link.max_frame_bytes)),
        })
    }
}

impl Logic for PltuCollector {
    #[hdl_gen]
    fn update(&mut self) {
        self.header.valid.next = self.valid.val();
        self.header.byte.next = self.byte.val();
        self.crc_step.x.next =
            (bit_cast::<64>(self.crc.q.val()) << 32) | bit_cast::<64>(self.byte.val());
        if self.valid.val() {
            self.recent.d.next = (self.recent.q.val() << 8) | bit_cast::<48>(self.byte.val());
            self.crc.d.next = self.crc_step.y.val();
        }
        self.crc_is_zero.d.next = !self.crc.q.val().any();
        self.stages.d.next = (self.stages.q.val() << 1) | self.valid.val();
        self.at_last.d.next = self.remaining.q.val() == 2;

        self.refused.d.next = false;
        self.giving.d.next = false;
        self.complete.d.next = false;
        if self.stages.q.val().get_bit(1) {
            if self.in_frame.q.val() {
                self.remaining.d.next = self.remaining.q.val() - 1;
                self.giving.d.next = true;
                self.complete.d.next = self.at_last.q.val();
            } else {
                self.remaining.d.next = self.header.length_field.val();
                if self.header.at_length.val() {
                    self.in_frame.d.next = self.header.is_frame.val();
                    self.giving.d.next = self.header.is_frame.val();
                    self.refused.d.next = !self.header.is_frame.val();
                }
            }
        }

        self.refuses.next = self.refused.q.val();
        self.gives.next = self.giving.q.val();
        self.completes.next = self.complete.q.val();
        self.given.next = self.recent.q.val().get_bits::<8>(40);
        self.left.next = self.recent.q.val().get_bits::<8>(32);
        self.accepted.next = self.in_frame.q.val();
        self.holds.next = self.crc_is_zero.q.val();
        self.sequence.next = self.header.sequence.val();
        self.expedited.next = self.header.expedited.val();
    }
}
