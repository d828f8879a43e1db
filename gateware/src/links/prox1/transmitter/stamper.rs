//! The time tags of outgoing frames (3.5.6).

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::{Code, Settings};

use crate::links::prox1::header::HeaderReader;
use crate::links::prox1::time_tag::{TagOut, TagPort};

/// Follows the framer's bytes, and works out where each marker will end among the symbols.
///
/// The coder neither drops nor adds a symbol of its own accord, so the result is what
/// `symbol_clock` shows once the marker has left, however long that takes.
#[derive(LogicBlock, Parts)]
pub(super) struct Stamper {
    pub clock: Signal<In, Domain>,
    /// Whether there is no transmission, and the code of the one that there is.
    pub off: Signal<In, bool>,
    pub convolutional: Signal<In, bool>,
    pub ldpc: Signal<In, bool>,
    /// The framer's word on its byte, and that byte if it is a frame's.
    pub makes: Signal<In, bool>,
    pub ends_marker: Signal<In, bool>,
    pub in_frame: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// Whether an LDPC block has begun and is not whole.
    pub within_block: Signal<Out, bool>,
    /// Whether the next byte ends one.
    pub ends_block: Signal<Out, bool>,
    pub tag: TagOut,
    /// The bytes of this block, and whether there are any.
    block_bytes: Reg<Word<7>>,
    block_open: Reg<bool>,
    /// The symbols that the last clock's byte adds to the clock.
    span: DataReg<Word<11>>,
    now: DataReg<Word<32>>,
    stamp: DataReg<Word<32>>,
    /// `ends_marker` of a byte and `in_frame`, one and two clocks later.
    marker_ended: Reg<Word<2>>,
    was_in_frame: Reg<Word<2>>,
    frame_valid: Reg<bool>,
    frame_byte: DataReg<Word<8>>,
    header: HeaderReader,
    port: TagPort,
    first_span: Constant<Word<11>>,
    /// The clock before the first block: as if the parity of another had come before its marker.
    ldpc_origin: Constant<Word<32>>,
}

impl Stamper {
    pub(super) fn new(link: &Settings) -> Self {
        let first_span = Code::between_blocks() + 8;
        let origin = (Code::Ldpc.symbols_through(8) as u32).wrapping_sub(first_span as u32);
        // A time tag needs no frame's length.
        let mut link = *link;
        link.truncated_bytes = None;
        parts!(Stamper {
            header: HeaderReader::new(&link),
            port: TagPort::new(false),
            first_span: constant(first_span),
            ldpc_origin: constant(origin),
        })
    }
}

impl Logic for Stamper {
    #[hdl_gen]
    fn update(&mut self) {
        TagOut::link(&mut self.tag, &mut self.port.tag);
        self.within_block.next = self.ldpc.val() & self.block_open.q.val();
        self.ends_block.next = self.block_bytes.q.val().all();

        self.span.d.next = 0.into();
        if self.makes.val() {
            self.span.d.next = 8.into();
            if self.convolutional.val() {
                self.span.d.next = 16.into();
            }
            if self.ldpc.val() {
                self.block_bytes.d.next = self.block_bytes.q.val() + 1;
                self.block_open.d.next = !self.block_bytes.q.val().all();
                if !self.block_open.q.val() {
                    self.span.d.next = self.first_span.val();
                }
            }
        }
        self.now.d.next = self.now.q.val() + bit_cast::<32>(self.span.q.val());
        if self.off.val() {
            self.now.d.next = 0.into();
            if self.ldpc.val() {
                self.now.d.next = self.ldpc_origin.val();
            }
        }
        self.marker_ended.d.next =
            (self.marker_ended.q.val() << 1) | (self.makes.val() & self.ends_marker.val());
        if self.marker_ended.q.val().get_bit(1) {
            self.stamp.d.next = self.now.q.val();
        }

        self.frame_valid.d.next = self.makes.val() & self.in_frame.val();
        self.frame_byte.d.next = self.byte.val();
        self.was_in_frame.d.next = (self.was_in_frame.q.val() << 1) | self.in_frame.val();
        self.header.clock.next.rst = self.marker_ended.q.val().get_bit(0);
        self.header.valid.next = self.frame_valid.q.val();
        self.header.byte.next = self.frame_byte.q.val();
        self.port.capture.next = self.was_in_frame.q.val() == 2;
        self.port.stamp.next = self.stamp.q.val();
        self.port.sequence.next = self.header.sequence.val();
        self.port.expedited.next = self.header.expedited.val();
    }
}
