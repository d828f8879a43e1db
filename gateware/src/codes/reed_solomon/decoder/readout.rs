//! The decoder's output.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::pipeline::{Decision, ErrorValue, Finding};
use super::weave::{Address, Weave};

/// A frame's `tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(crate) struct Corrections {
    /// Whether any codeword failed.
    pub failed: bool,
    /// Whether there is a run of corrections at either end, if the decoder looks for that.
    pub run: bool,
    pub unused: Word<6>,
    pub total: Word<8>,
    /// A [`Finding`] for each codeword, the first lowest.
    pub codewords: Word<48>,
}

/// Keeps the errors until their codeblock is decoded, and then adds them to its frame.
#[derive(LogicBlock, Parts)]
pub(super) struct Readout {
    pub clock: Signal<In, Domain>,
    pub error: Signal<In, ErrorValue>,
    /// Whether a codeword is decided, its row, the decision, and whether that ends a codeblock.
    pub decides: Signal<In, bool>,
    pub row: Signal<In, Word<6>>,
    pub decision: Signal<In, Decision>,
    pub decoded: Signal<In, bool>,
    /// The byte to read while `tready` is high, and that byte as it was received a clock later.
    pub address: Signal<Out, Address>,
    pub received: Signal<In, Word<8>>,
    pub m_axis: Source<8>,
    /// With `tlast`, the frame's corrections. It does not look for a run.
    pub corrections: Signal<Out, Corrections>,
    /// A strobe after a frame has left.
    pub left: Signal<Out, bool>,
    /// The decision that was read, and the finding that belongs to the byte on offer.
    read: Signal<Local, Decision>,
    finding: Signal<Local, Finding>,
    errors: Ram<14, 8>,
    decisions: Ram<6, 15>,
    /// The decoded blocks that have not begun to leave.
    waiting: Reg<Word<4>>,
    begun: Reg<bool>,
    sending: Reg<bool>,
    reader: Weave,
    /// Whether the memories, and the registers behind them, hold a byte, and the last of a frame.
    valid: Reg<Word<2>>,
    last: Reg<Word<2>>,
    has_left: Reg<bool>,
    data: DataReg<Word<8>>,
    correction: DataReg<Word<8>>,
    total: DataReg<Word<8>>,
    any_failed: DataReg<bool>,
    /// The findings of the latest bytes' codewords, the newest highest.
    findings: DataReg<Word<48>>,
    newest: Constant<Int>,
}

impl Readout {
    /// For a decoder that holds `blocks` codeblocks.
    pub fn new(code: ReedSolomonCode, blocks: usize) -> Self {
        let depth = code.depth();
        parts!(Readout {
            errors: Ram::new(256 * depth * blocks),
            decisions: Ram::new(depth * blocks),
            waiting: Reg::sized(clog2(blocks + 1)),
            reader: Weave::new(depth, code.frame_bytes() / depth, blocks),
            findings: DataReg::sized(Finding::BITS * depth),
            newest: int(Finding::BITS * (depth - 1)),
        })
    }
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        self.errors.write_enable.next = self.error.val().valid;
        self.errors.write_address.next = self.error.val().address.into();
        self.errors.write_data.next = self.error.val().value;
        self.decisions.write_enable.next = self.decides.val();
        self.decisions.write_address.next = self.row.val();
        self.decisions.write_data.next = self.decision.val().into();
        self.address.next = self.reader.address.val();
        self.errors.read_enable.next = self.m_axis.tready.val();
        self.errors.read_address.next = self.address.val().into();
        self.decisions.read_enable.next = self.m_axis.tready.val();
        self.decisions.read_address.next = self.address.val().row;
        self.read.next = self.decisions.read_data.val().into();

        self.waiting.d.next = self.waiting.q.val() + self.decoded.val() - self.begun.q.val();
        self.begun.d.next =
            !self.sending.q.val() & !self.begun.q.val() & self.waiting.q.val().any();
        self.reader.step.next = self.sending.q.val() & self.m_axis.tready.val();
        if self.begun.q.val() {
            self.sending.d.next = true;
        } else if self.m_axis.tready.val() & self.reader.last.val() {
            self.sending.d.next = false;
        }
        if self.m_axis.tready.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.sending.q.val();
            self.last.d.next =
                (self.last.q.val() << 1) | (self.sending.q.val() & self.reader.last.val());
            self.data.d.next = self.received.val();
            self.correction.d.next = self.errors.read_data.val();
            self.total.d.next = self.read.val().total;
            self.any_failed.d.next = self.read.val().any_failed;
            self.findings.d.next = (self.findings.q.val() >> 6)
                | (bit_cast::<48>(self.read.val().own) << self.newest.val().index());
        }
        self.has_left.d.next = self.m_axis.tready.val() & self.last.q.val().get_bit(1);
        self.left.next = self.has_left.q.val();

        self.m_axis.tvalid.next = self.valid.q.val().get_bit(1);
        self.m_axis.tlast.next = self.last.q.val().get_bit(1);
        self.finding.next = (self.findings.q.val() >> self.newest.val().index()).into();
        self.m_axis.tdata.next = self.data.q.val();
        if !self.finding.val().failed {
            self.m_axis.tdata.next = self.data.q.val() ^ self.correction.q.val();
        }
        self.corrections.next.run = false;
        self.corrections.next.unused = 0.into();
        self.corrections.next.failed = self.any_failed.q.val();
        self.corrections.next.total = self.total.q.val();
        self.corrections.next.codewords = self.findings.q.val();
    }
}
