//! Takes transport packets apart (7.3): the header, the low-latency packets and the rest.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Settings;

use super::parser::{Events, Parser};
use super::transport_header::{Faults, TransportHeader};
use super::window::Window;
use crate::links::ch7::header::PacketWord;

/// What travels with the ordinary bytes, or without one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Marks {
    /// Bytes are missing here.
    pub gap: bool,
    /// The offset points at this byte.
    pub at_offset: bool,
    /// A packet that runs on may end with it.
    pub may_end: bool,
    /// It ends the transport packet.
    pub last: bool,
    /// The offset may be AcraNetwork's way to say that there is none.
    pub doubtful: bool,
    /// A transport packet has begun.
    pub began: bool,
}

/// What travels with the bytes of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Arrival {
    /// It ends its transport packet, and whether that is too soon.
    last: bool,
    early: bool,
    after_gap: bool,
}

/// A byte read as the end byte of a low-latency packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct EndByte {
    /// It is nearer to FF than to 00.
    more: bool,
    /// It is as near to both.
    tied: bool,
}

/// Parses the low-latency packets itself, and passes the ordinary bytes on with their marks.
#[derive(LogicBlock, Parts)]
pub struct Transport {
    pub clock: Signal<In, Domain>,
    /// `tuser`: A transport packet was lost before this byte.
    pub s_axis: Sink<8, 1>,
    /// Whether to take bytes from the next clock on.
    pub roomy: Signal<In, bool>,
    /// What the [`Parser`] gives of the low-latency packets.
    pub events: Signal<Out, Events>,
    pub kind: Signal<Out, PacketWord>,
    /// Whether the byte is an ordinary one.
    pub valid: Signal<Out, bool>,
    pub byte: Signal<Out, Word<8>>,
    pub marks: Signal<Out, Marks>,
    pub stream_id: Signal<Out, Word<4>>,
    pub faults: Signal<Out, Faults>,
    taken: Signal<Local, bool>,
    arriving: Signal<Local, Arrival>,
    arrived: Signal<Local, Arrival>,
    passes: Signal<Local, bool>,
    chain_goes_on: Signal<Local, bool>,
    ready: Reg<bool>,
    /// The input's place in its transport packet.
    position: Reg<Word<12>>,
    at_last: Reg<bool>,
    window: Window,
    header: TransportHeader,
    parser: Parser,
    end_byte_table: Table<8, 2>,
    end_byte: DataReg<EndByte>,
    /// Whether the byte is in a low-latency packet, starts one, or is the end byte behind one.
    in_chain: Reg<bool>,
    at_chain_start: Reg<bool>,
    at_end_byte: Reg<bool>,
    ordinary: Reg<bool>,
    out_valid: Reg<bool>,
    out_marks: Reg<Marks>,
    before_last: Constant<Word<12>>,
}

impl Transport {
    pub fn new(link: &Settings) -> Self {
        let class = |ones: u32| EndByte { more: ones > 4, tied: ones == 4 }.to_number();
        parts!(Transport {
            position: Reg::sized(clog2(link.tp_bytes())),
            header: TransportHeader::new(link),
            end_byte_table: Table::new((0..=255).map(u8::count_ones).map(class)),
            before_last: constant(link.tp_bytes() - 2),
        })
    }
}

impl Logic for Transport {
    #[hdl_gen]
    fn update(&mut self) {
        self.ready.d.next = self.roomy.val();
        self.s_axis.tready.next = self.ready.q.val();
        self.taken.next = self.s_axis.tvalid.val() & self.ready.q.val();
        self.arriving.next = 0.into();
        if self.taken.val() {
            self.arriving.next.last = self.s_axis.tlast.val() | self.at_last.q.val();
            self.arriving.next.early = self.s_axis.tlast.val() & !self.at_last.q.val();
            self.arriving.next.after_gap = self.s_axis.tuser.val().any();
            self.position.d.next = self.position.q.val() + 1;
            self.at_last.d.next =
                (self.position.q.val() & self.before_last.val()) == self.before_last.val();
            if self.arriving.val().last {
                self.position.d.next = 0.into();
                self.at_last.d.next = false;
            }
        }
        self.window.valid_in.next = self.taken.val();
        self.window.byte_in.next = self.s_axis.tdata.val();
        self.window.marks_in.next = self.arriving.val().into();
        self.arrived.next = self.window.marks.val().into();
        self.end_byte_table.x.next = self.window.next_byte.val();
        self.end_byte.d.next = self.end_byte_table.y.val().into();
        self.header.valid.next = self.window.valid.val();
        self.header.decoded.next = self.window.decoded.val();
        self.header.next_byte.next = self.window.next_byte.val();
        self.header.last.next = self.arrived.val().last;

        self.parser.step.next = self.window.valid.val();
        self.parser.restart.next = self.at_chain_start.q.val();
        self.parser.live.next = self.in_chain.q.val();
        self.parser.may_end.next = !self.arrived.val().early;
        self.parser.decoded.next = self.window.decoded.val();
        self.parser.abandon.next = false;
        self.chain_goes_on.next = self.at_end_byte.q.val() & self.end_byte.q.val().more;
        if self.window.valid.val() {
            self.at_chain_start.d.next = self.header.opens_chain.val() | self.chain_goes_on.val();
            self.in_chain.d.next = self.header.opens_chain.val()
                | self.chain_goes_on.val()
                | self.at_chain_start.q.val()
                | (self.in_chain.q.val() & !self.parser.ends.val() & !self.parser.fails.val());
            self.at_end_byte.d.next = false;
            self.ordinary.d.next = self.ordinary.q.val()
                | self.header.opens_ordinary.val()
                | (self.at_end_byte.q.val() & !self.end_byte.q.val().more);
            self.parser.abandon.next = (self.at_end_byte.q.val() & self.end_byte.q.val().tied)
                | (self.arrived.val().last & (self.in_chain.q.val() | self.chain_goes_on.val()));
            if self.in_chain.q.val() & !self.at_chain_start.q.val() {
                self.at_end_byte.d.next = self.parser.ends.val() & !self.parser.fails.val();
                if self.parser.fails.val() {
                    self.ordinary.d.next = true;
                    self.parser.abandon.next = true;
                }
            }
            if self.arrived.val().last {
                self.at_chain_start.d.next = false;
                self.in_chain.d.next = false;
                self.at_end_byte.d.next = false;
                self.ordinary.d.next = false;
            }
        }

        self.passes.next = self.window.valid.val() & self.ordinary.q.val();
        self.out_valid.d.next = self.passes.val();
        self.out_marks.d.next.gap = self.arrived.val().early | self.arrived.val().after_gap;
        self.out_marks.d.next.at_offset =
            self.passes.val() & self.header.to_offset.val().get_bit(0);
        self.out_marks.d.next.may_end =
            self.passes.val() & (self.header.to_offset.val().get_bit(1) | self.arrived.val().last);
        self.out_marks.d.next.last = self.passes.val() & self.arrived.val().last;
        self.out_marks.d.next.doubtful = self.passes.val() & self.header.is_doubtful.val();
        self.out_marks.d.next.began = self.window.valid.val() & self.header.first.val();
        self.valid.next = self.out_valid.q.val();
        self.byte.next = self.parser.byte.val();
        self.events.next = self.parser.events.val();
        self.kind.next = self.parser.kind.val();
        self.stream_id.next = self.header.stream_id.val();
        self.faults.next = self.header.faults.val();
        self.marks.next = self.out_marks.q.val();
        self.marks.next.gap = self.out_marks.q.val().gap
            | self.faults.val().stream_change
            | self.faults.val().reserved_version
            | self.faults.val().bad_header
            | self.events.val().abandons;
    }
}
