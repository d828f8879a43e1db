//! Takes transport packets apart (7.3): the header, the low-latency packets and the rest.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{ACRA_NO_OFFSET, Settings};

use super::parser::{Events, Parser};
use super::window::Window;

/// Parses the low-latency packets itself, and passes the ordinary bytes on with their marks.
#[derive(LogicBlock, Parts)]
pub struct Transport {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub after_gap: Signal<In, bool>,
    /// Whether to take bytes from the next clock on.
    pub roomy: Signal<In, bool>,
    pub urgent: Events,
    pub valid: Signal<Out, bool>,
    pub byte: Signal<Out, Word<8>>,
    /// Bit 0: bytes are missing here. Bit 1: the offset points at this byte. Bit 2: a packet that
    /// runs on may end with it. Bit 3: it ends the transport packet. Bit 4: the offset may be
    /// AcraNetwork's way to say that there is none. Bit 5: a transport packet has begun.
    pub marks: Signal<Out, Word<6>>,
    pub stream_id: Signal<Out, Word<4>>,
    /// Events to count.
    pub other_stream: Signal<Out, bool>,
    pub stream_change: Signal<Out, bool>,
    pub reserved_version: Signal<Out, bool>,
    pub bad_header: Signal<Out, bool>,
    pub bad_offset: Signal<Out, bool>,
    pub bad_chain: Signal<Out, bool>,
    taken: Signal<Local, bool>,
    last: Signal<Local, bool>,
    opens: Signal<Local, bool>,
    offset: Signal<Local, Word<11>>,
    ready: Reg<bool>,
    position: Reg<Word<12>>,
    at_last: Reg<bool>,
    window: Window,
    parser: Parser,
    /// Bit 0: the byte is nearer to FF than to 00. Bit 1: it is as near to both.
    end_byte_table: Table<8, 2>,
    end_byte: DataReg<Word<2>>,
    foreign: DataReg<bool>,
    /// A one at the place of this byte in the header, or none behind the header.
    place: Reg<Word<4>>,
    skipping: Reg<bool>,
    id: Reg<Word<4>>,
    has_id: Reg<bool>,
    in_chain: Reg<bool>,
    at_chain_start: Reg<bool>,
    at_end_byte: Reg<bool>,
    ordinary: Reg<bool>,
    /// The bytes until the offset; bit `k` of `nearing` says that they are `k`.
    until: DataReg<Word<11>>,
    nearing: Reg<Word<2>>,
    doubtful: Reg<bool>,
    out_valid: Reg<bool>,
    out_byte: DataReg<Word<8>>,
    out_marks: Reg<Word<6>>,
    /// The events to count, in the order of their outputs.
    events: Reg<Word<5>>,
    before_last: Constant<Word<12>>,
    payload_bytes: Constant<Word<11>>,
    picks_stream: Constant<bool>,
    stream: Constant<Word<4>>,
    acra_no_offset: Constant<Word<11>>,
    acra_is_doubtful: Constant<bool>,
}

impl Transport {
    pub fn new(link: &Settings) -> Self {
        let class =
            |byte: u8| u128::from(byte.count_ones() > 4) + 2 * u128::from(byte.count_ones() == 4);
        parts!(Transport {
            position: Reg::sized(clog2(link.tp_bytes())),
            window: Window::new(),
            parser: Parser::new(),
            end_byte_table: Table::new((0..=255).map(class)),
            place: Reg::reset_to(1.into()),
            before_last: constant(link.tp_bytes() - 2),
            payload_bytes: constant(link.payload_bytes()),
            picks_stream: Constant::new(link.stream_id().is_some()),
            stream: constant(link.stream_id().unwrap_or(0)),
            acra_no_offset: constant(ACRA_NO_OFFSET),
            acra_is_doubtful: Constant::new(link.payload_bytes() > ACRA_NO_OFFSET),
        })
    }
}

impl Logic for Transport {
    #[hdl_gen]
    fn update(&mut self) {
        Events::link(&mut self.urgent, &mut self.parser.events);

        // The window's marks: bit 0 for a transport packet's last byte, bit 1 if that comes early,
        // bit 2 after a gap.
        self.ready.d.next = self.roomy.val();
        self.s_axis.tready.next = self.ready.q.val();
        self.taken.next = self.s_axis.tvalid.val() & self.ready.q.val();
        self.window.valid_in.next = self.taken.val();
        self.window.byte_in.next = self.s_axis.tdata.val();
        self.window.marks_in.next = 0.into();
        if self.taken.val() {
            self.window.marks_in.next = (bit_cast::<6>(self.after_gap.val()) << 2)
                | (bit_cast::<6>(self.s_axis.tlast.val() & !self.at_last.q.val()) << 1)
                | (self.s_axis.tlast.val() | self.at_last.q.val());
            self.position.d.next = self.position.q.val() + 1;
            self.at_last.d.next =
                (self.position.q.val() & self.before_last.val()) == self.before_last.val();
            if self.s_axis.tlast.val() | self.at_last.q.val() {
                self.position.d.next = 0.into();
                self.at_last.d.next = false;
            }
        }
        self.end_byte_table.x.next = self.window.next_byte.val();
        self.end_byte.d.next = self.end_byte_table.y.val();
        self.foreign.d.next = self.picks_stream.val()
            & (self.window.next_byte.val().get_bits::<4>(4) != self.stream.val());

        self.last.next = self.window.marks.val().get_bit(0);
        self.offset.next = self.window.word.val().get_bits::<11>(0);
        self.opens.next =
            self.place.q.val().get_bit(3) & !self.skipping.q.val() & !self.window.bad.val();
        self.parser.step.next = self.window.valid.val();
        self.parser.restart.next = self.at_chain_start.q.val();
        self.parser.live.next = self.in_chain.q.val();
        self.parser.may_end.next = !self.window.marks.val().get_bit(1);
        self.parser.byte.next = self.window.byte.val();
        self.parser.word.next = self.window.word.val();
        self.parser.bad.next = self.window.bad.val();
        self.parser.small.next = self.window.small.val();
        self.parser.abandon.next = false;
        self.events.d.next = 0.into();
        if self.window.valid.val() {
            self.place.d.next = self.place.q.val() << 1;
            if self.place.q.val().get_bit(0) {
                self.skipping.d.next =
                    self.foreign.q.val() | self.window.byte.val().get_bits::<2>(0).any();
                self.events.d.next = 1.into();
                if !self.foreign.q.val() {
                    self.id.d.next = self.window.byte.val().get_bits::<4>(4);
                    self.has_id.d.next = !self.picks_stream.val();
                    self.events.d.next =
                        (bit_cast::<5>(self.window.byte.val().get_bits::<2>(0).any()) << 2)
                            | (bit_cast::<5>(
                                self.has_id.q.val()
                                    & (self.id.q.val() != self.window.byte.val().get_bits::<4>(4)),
                            ) << 1);
                }
            }
            self.until.d.next = self.until.q.val() - 1;
            self.nearing.d.next =
                (self.nearing.q.val() >> 1) | (bit_cast::<2>(self.until.q.val() == 2) << 1);
            if self.place.q.val().get_bit(3) {
                self.until.d.next = self.offset.val();
                self.nearing.d.next = self.window.small.val().get_bits::<2>(0);
                self.doubtful.d.next =
                    self.acra_is_doubtful.val() & (self.offset.val() == self.acra_no_offset.val());
                self.events.d.next =
                    (bit_cast::<5>(!self.skipping.q.val() & self.window.bad.val()) << 3)
                        | (bit_cast::<5>(
                            self.opens.val()
                                & (self.offset.val() >= self.payload_bytes.val())
                                & !self.offset.val().get_bits::<10>(0).all(),
                        ) << 4);
            }

            self.at_chain_start.d.next = (self.opens.val() & self.window.word.val().get_bit(11))
                | (self.at_end_byte.q.val() & self.end_byte.q.val().get_bit(0));
            self.in_chain.d.next = (self.opens.val() & self.window.word.val().get_bit(11))
                | (self.at_end_byte.q.val() & self.end_byte.q.val().get_bit(0))
                | self.at_chain_start.q.val()
                | (self.in_chain.q.val() & !self.parser.ends.val() & !self.parser.fails.val());
            self.at_end_byte.d.next = false;
            self.ordinary.d.next = self.ordinary.q.val()
                | (self.opens.val() & !self.window.word.val().get_bit(11))
                | (self.at_end_byte.q.val() & !self.end_byte.q.val().get_bit(0));
            self.parser.abandon.next = (self.in_chain.q.val() & self.last.val())
                | (self.at_end_byte.q.val()
                    & (self.end_byte.q.val().get_bit(1)
                        | (self.end_byte.q.val().get_bit(0) & self.last.val())));
            if self.in_chain.q.val() & !self.at_chain_start.q.val() {
                self.at_end_byte.d.next = self.parser.ends.val() & !self.parser.fails.val();
                if self.parser.fails.val() {
                    self.ordinary.d.next = true;
                    self.parser.abandon.next = true;
                }
            }
            if self.last.val() {
                self.place.d.next = 1.into();
                self.at_chain_start.d.next = false;
                self.in_chain.d.next = false;
                self.at_end_byte.d.next = false;
                self.ordinary.d.next = false;
            }
        }

        self.out_valid.d.next = self.window.valid.val() & self.ordinary.q.val();
        self.out_byte.d.next = self.window.byte.val();
        self.out_marks.d.next = bit_cast::<6>(self.window.marks.val().get_bits::<2>(1).any())
            | (bit_cast::<6>(self.window.valid.val() & self.place.q.val().get_bit(0)) << 5);
        if self.window.valid.val() & self.ordinary.q.val() {
            self.out_marks.d.next = bit_cast::<6>(self.window.marks.val().get_bits::<2>(1).any())
                | (bit_cast::<6>(self.nearing.q.val().get_bit(0)) << 1)
                | (bit_cast::<6>(self.nearing.q.val().get_bit(1) | self.last.val()) << 2)
                | (bit_cast::<6>(self.last.val()) << 3)
                | (bit_cast::<6>(self.doubtful.q.val()) << 4);
        }
        self.valid.next = self.out_valid.q.val();
        self.byte.next = self.out_byte.q.val();
        self.stream_id.next = self.id.q.val();
        self.other_stream.next = self.events.q.val().get_bit(0);
        self.stream_change.next = self.events.q.val().get_bit(1);
        self.reserved_version.next = self.events.q.val().get_bit(2);
        self.bad_header.next = self.events.q.val().get_bit(3);
        self.bad_offset.next = self.events.q.val().get_bit(4);
        self.bad_chain.next = self.parser.events.abandons.val();
        self.marks.next = self.out_marks.q.val()
            | (self.events.q.val().get_bits::<3>(1).any() | self.bad_chain.val());
    }
}
