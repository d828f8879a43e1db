//! Reads a decoded message out of the beliefs.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::LdpcCode;

use super::cursor::BeliefCursor;
use super::layout::Layout;

/// Eight reads, their latency and the handshake.
pub const CLOCKS_PER_BYTE: usize = 13;

/// Gathers each byte a bit a clock, once the one before it has left.
#[derive(LogicBlock, Parts)]
pub struct MessageUnloader {
    pub clock: Signal<In, Domain>,
    pub start: Signal<In, bool>,
    /// Whether a message is leaving, and the first column that it still needs.
    pub busy: Signal<Out, bool>,
    pub column: Signal<Out, Word<6>>,
    /// The place to read, and its decision four clocks later.
    pub place: Signal<Out, Word<20>>,
    pub decision: Signal<In, bool>,
    pub m_axis: Source<8>,
    leaves: Signal<Local, bool>,
    /// Whether it is busy, and yet neither gathers nor offers a byte: only after an upset.
    stranded: Signal<Local, bool>,
    active: Reg<bool>,
    /// A 1 for each bit that is yet to be asked for, and for each that is on its way.
    asking: Reg<Word<8>>,
    coming: Reg<Word<4>>,
    byte: DataReg<Word<8>>,
    valid: Reg<bool>,
    cursor: BeliefCursor,
    bytes: Counter,
}

impl MessageUnloader {
    pub fn new(code: LdpcCode, layout: Layout) -> Self {
        parts!(MessageUnloader {
            cursor: BeliefCursor::new(layout, code.fill_bits()),
            bytes: Counter::new(code.message_bytes()),
        })
    }
}

impl Logic for MessageUnloader {
    #[hdl_gen]
    fn update(&mut self) {
        self.m_axis.tdata.next = self.byte.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.bytes.last.val();
        self.leaves.next = self.valid.q.val() & self.m_axis.tready.val();
        self.bytes.step.next = self.leaves.val();
        self.active.d.next =
            self.start.val() | (self.active.q.val() & !(self.leaves.val() & self.bytes.last.val()));
        self.busy.next = self.active.q.val();

        self.asking.d.next = self.asking.q.val() >> 1;
        self.stranded.next = self.active.q.val()
            & !(self.valid.q.val() | self.asking.q.val().get_bit(0) | self.coming.q.val().any());
        if self.start.val() | self.stranded.val() | (self.leaves.val() & !self.bytes.last.val()) {
            self.asking.d.next = 255.into();
        }
        self.cursor.restart.next = self.start.val();
        self.cursor.step.next = self.asking.q.val().get_bit(0);
        self.cursor.all_lanes.next = false;
        self.place.next = self.cursor.place.val();
        self.column.next = self.cursor.column.val();

        self.coming.d.next = (self.coming.q.val() << 1) | self.asking.q.val().get_bit(0);
        // Never while a beat is on offer, which thus holds whatever the state.
        if self.coming.q.val().get_bit(3) & !self.valid.q.val() {
            self.byte.d.next = (self.byte.q.val() << 1) | self.decision.val();
        }
        self.valid.d.next = (self.coming.q.val().get_bits::<2>(2) == 2)
            | (self.valid.q.val() & !self.m_axis.tready.val());
    }
}
