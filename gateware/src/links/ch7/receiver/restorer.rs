//! Gives chapter 11 packets (7.2.2.4.2) and TmNS messages (7.2.2.7) their headers back.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{chapter_11, tmns};

use super::reader::Report;
use crate::codes::golay::Corrector;
use crate::links::ch7::header::{Chapter11Header, PacketType};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    /// Passes the packets of other types, and those too short to have a header.
    Idle,
    Collect,
    /// Decodes the last word and works out the lengths.
    Settle,
    Emit,
    Body,
}

/// The four words of figure 7-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Chapter11Words {
    data_length: Word<19>,
    trailer_bytes: Word<5>,
    channel: Word<16>,
}

/// Works out the header that a source packet's words stand for.
#[derive(LogicBlock, Parts)]
struct HeaderBuilder {
    pub clock: Signal<In, Domain>,
    pub is_tmns: Signal<In, bool>,
    /// The source packet's length.
    pub length: Signal<In, Word<24>>,
    /// The words, the last of them lowest, and a message's sequence number behind them.
    pub words: Signal<In, Word<96>>,
    pub sequence: Signal<In, Word<32>>,
    /// The header, its first byte lowest.
    pub bytes: Signal<Out, Word<128>>,
    /// Whether the packet cannot hold a header, and whether the words give another length.
    pub too_short: Signal<Out, bool>,
    pub disagrees: Signal<Out, bool>,
    fields: Signal<Local, Chapter11Words>,
    chapter_11: Signal<Local, Chapter11Header>,
    short: DataReg<bool>,
    overhead: DataReg<Word<6>>,
    /// The length that a header should give, with the borrow on top.
    data_length: DataReg<Word<25>>,
    differs: DataReg<bool>,
    tmns_header: XorMatrix<128, 128>,
    chapter_11_bytes: Constant<Word<24>>,
    tmns_bytes: Constant<Word<24>>,
}

impl Default for HeaderBuilder {
    fn default() -> Self {
        // From the words of figure 7-15 above the sequence number, to bytes with the first lowest.
        let tmns_header = |source: u128| {
            let field = |at: usize, bits: usize| source << at >> (128 - bits);
            let first = field(0, 8) << 24 | field(60, 4) << 16 | field(12, 12) << 4 | field(8, 4);
            (first << 96 | field(28, 32) << 64 | field(96, 32) << 32 | field(64, 32)).swap_bytes()
        };
        parts!(HeaderBuilder {
            tmns_header: XorMatrix::new(tmns_header),
            chapter_11_bytes: constant(chapter_11::HEADER_BYTES),
            tmns_bytes: constant(tmns::HEADER_BYTES + tmns::GROWTH),
        })
    }
}

impl Logic for HeaderBuilder {
    #[hdl_gen]
    fn update(&mut self) {
        self.too_short.next = self.short.q.val();
        self.disagrees.next = self.differs.q.val();
        self.data_length.d.next =
            bit_cast::<25>(self.length.val()) - bit_cast::<25>(self.overhead.q.val());
        self.tmns_header.x.next =
            (bit_cast::<128>(self.words.val()) << 32) | bit_cast::<128>(self.sequence.val());
        self.fields.next = self.words.val().into();
        self.chapter_11.next = 0.into();
        self.chapter_11.next.sync = 0xEB25.into();
        self.chapter_11.next.channel = self.fields.val().channel;
        self.chapter_11.next.packet_length = bit_cast::<32>(self.length.val());
        if !self.data_length.q.val().get_bit(24) {
            self.chapter_11.next.data_length = bit_cast::<32>(self.data_length.q.val());
        }
        if self.is_tmns.val() {
            self.short.d.next = self.length.val() < self.tmns_bytes.val();
            self.overhead.d.next = 12.into();
            self.differs.d.next =
                bit_cast::<32>(self.words.val()) != bit_cast::<32>(self.data_length.q.val());
            self.bytes.next = self.tmns_header.y.val();
        } else {
            self.short.d.next = self.length.val() < self.chapter_11_bytes.val();
            self.overhead.d.next = bit_cast::<6>(self.fields.val().trailer_bytes) + 24;
            self.differs.d.next = self.data_length.q.val().get_bit(24)
                | (self.fields.val().data_length != bit_cast::<19>(self.data_length.q.val()));
            self.bytes.next = self.chapter_11.val().into();
        }
    }
}

/// Decodes a source packet's Golay words, sends the fields that they stand for, and marks the
/// packet bad if a word cannot be corrected or a length does not agree.
///
/// **Throughput:** a byte a clock, and 21 clocks more for a chapter 11 packet, 25 for a message.
#[derive(LogicBlock, Parts)]
pub struct Restorer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 7>,
    /// The source packet's length, as a [`Reader`](super::reader::Reader) gives it.
    pub length: Signal<In, Word<24>>,
    pub m_axis: Source<8, 7>,
    is_tmns: Signal<Local, bool>,
    is_rewritten: Signal<Local, bool>,
    report: Signal<Local, Report>,
    state: Reg<State>,
    tmns: Reg<bool>,
    /// The bytes collected, the clocks spent settling, or the bytes sent.
    count: DataReg<Word<5>>,
    /// The last bytes collected.
    window: DataReg<Word<32>>,
    /// A one at the byte's place in its word, and one for each word within the corrector.
    place: DataReg<Word<3>>,
    decoding: Reg<Word<4>>,
    corrector: Corrector,
    /// The words, the last of them lowest.
    words: DataReg<Word<96>>,
    header: HeaderBuilder,
    bad: DataReg<bool>,
    next_byte: DataReg<Word<8>>,
    out: Skid<8, 7>,
    has_chapter_11: Constant<bool>,
    has_tmns: Constant<bool>,
}

impl Restorer {
    pub fn new(has_chapter_11: bool, has_tmns: bool) -> Self {
        parts!(Restorer {
            has_chapter_11: Constant::new(has_chapter_11),
            has_tmns: Constant::new(has_tmns),
        })
    }
}

impl Logic for Restorer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.report.next = self.s_axis.tuser.val().into();
        self.tmns.d.next = self.report.val().content == PacketType::Tmns;
        self.is_rewritten.next = (self.has_tmns.val() & self.tmns.d.val())
            | (self.has_chapter_11.val() & (self.report.val().content == PacketType::Chapter11));
        self.is_tmns.next = self.has_tmns.val() & (self.tmns.q.val() | !self.has_chapter_11.val());

        self.corrector.advance.next = true;
        self.corrector.codeword.next = self.window.q.val().get_bits::<24>(0);
        self.decoding.d.next = self.decoding.q.val() << 1;
        if self.decoding.q.val().get_bit(3) {
            self.words.d.next =
                (self.words.q.val() << 12) | bit_cast::<96>(self.corrector.word.val());
            self.bad.d.next = self.bad.q.val() | self.corrector.bad.val();
        }
        self.header.is_tmns.next = self.is_tmns.val();
        self.header.length.next = self.length.val();
        self.header.words.next = self.words.q.val();
        self.header.sequence.next = self.window.q.val();

        match self.state.q.val() {
            State::Idle => {
                self.count.d.next = 0.into();
                self.place.d.next = 1.into();
                self.bad.d.next = false;
                if self.s_axis.tvalid.val() & self.is_rewritten.val() {
                    self.report.next.bad = true;
                    if !self.header.too_short.val() {
                        self.out.s_axis.tvalid.next = false;
                        self.s_axis.tready.next = false;
                        self.state.d.next = State::Collect;
                    }
                }
            }
            State::Collect => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = true;
                if self.s_axis.tvalid.val() {
                    self.window.d.next =
                        (self.window.q.val() << 8) | bit_cast::<32>(self.s_axis.tdata.val());
                    self.place.d.next = (self.place.q.val() << 1) | self.place.q.val().get_bit(2);
                    self.decoding.d.next = (self.decoding.q.val() << 1)
                        | (self.place.q.val().get_bit(2)
                            & !self.count.q.val().get_bits::<2>(3).all());
                    self.count.d.next = self.count.q.val() + 1;
                    if (self.count.q.val() == 27)
                        | (!self.is_tmns.val() & (self.count.q.val() == 11))
                    {
                        self.count.d.next = 24.into();
                        self.state.d.next = State::Settle;
                    }
                }
            }
            State::Settle => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = false;
                self.count.d.next = self.count.q.val() + 1;
                self.next_byte.d.next = self.header.bytes.val().get_bits::<8>(0);
                if self.count.q.val().all() {
                    self.count.d.next = 1.into();
                    self.state.d.next = State::Emit;
                }
            }
            State::Emit => {
                self.s_axis.tready.next = false;
                self.out.s_axis.tvalid.next = true;
                self.out.s_axis.tlast.next = false;
                self.out.s_axis.tdata.next = self.next_byte.q.val();
                if self.out.s_axis.tready.val() {
                    self.count.d.next = self.count.q.val() + 1;
                    self.next_byte.d.next = (self.header.bytes.val()
                        >> (bit_cast::<7>(self.count.q.val()) << 3))
                        .get_bits::<8>(0);
                    if self.count.q.val().get_bit(4)
                        | (!self.is_tmns.val() & (self.count.q.val() == 12))
                    {
                        self.bad.d.next = self.bad.q.val() | self.header.disagrees.val();
                        self.state.d.next = State::Body;
                    }
                }
            }
            State::Body => {
                self.report.next.bad = self.report.val().bad | self.bad.q.val();
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() & self.out.s_axis.tready.val()
                {
                    self.state.d.next = State::Idle;
                }
            }
        }
        self.out.s_axis.tuser.next = self.report.val().into();
    }
}

/// Marks a chapter 11 packet bad if its header checksum is wrong.
#[derive(LogicBlock, Parts, Default)]
pub struct HeaderCheck {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 7>,
    pub m_axis: Source<8, 7>,
    added: Signal<Local, Word<9>>,
    wrong: Signal<Local, bool>,
    report: Signal<Local, Report>,
    /// The byte's index, up to 24.
    position: Reg<Word<5>>,
    at_checksum: Reg<bool>,
    /// The sum of the 16-bit words, turned so that the half for this byte is lowest.
    sum: Reg<Word<16>>,
    carry: Reg<bool>,
    bad: Reg<bool>,
    out: Skid<8, 7>,
}

impl Logic for HeaderCheck {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.wrong.next = self.bad.q.val()
            | (self.at_checksum.q.val()
                & (self.s_axis.tdata.val() != self.sum.q.val().get_bits::<8>(0)));
        self.report.next = self.s_axis.tuser.val().into();
        self.report.next.bad = self.report.val().bad | self.wrong.val();
        self.out.s_axis.tuser.next = self.report.val().into();
        self.added.next = bit_cast::<9>(self.s_axis.tdata.val())
            + (self.sum.q.val().get_bits::<9>(0) & 0xFF)
            + self.carry.q.val();
        if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.bad.d.next = self.wrong.val();
            self.sum.d.next = (self.sum.q.val() >> 8) | (bit_cast::<16>(self.added.val()) << 8);
            self.carry.d.next = self.added.val().get_bit(8) & !self.position.q.val().get_bit(0);
            self.at_checksum.d.next = (self.report.val().content == PacketType::Chapter11)
                & ((self.position.q.val() == 21) | (self.position.q.val() == 22));
            if !self.position.q.val().get_bits::<2>(3).all() {
                self.position.d.next = self.position.q.val() + 1;
            }
            if self.s_axis.tlast.val() {
                self.position.d.next = 0.into();
                self.at_checksum.d.next = false;
                self.sum.d.next = 0.into();
                self.carry.d.next = false;
                self.bad.d.next = false;
            }
        }
    }
}
