//! Gives chapter 11 packets (7.2.2.4.2) and TmNS messages (7.2.2.7) their headers back.
//!
//! A beat is a byte below its packet's `tuser`: bit 8 says bad, and bits 11..9 are the type.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{chapter_11, tmns};

use crate::codes::golay::Corrector;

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

/// Decodes a source packet's Golay words, sends the fields that they stand for, and marks the
/// packet bad if a word cannot be corrected or a length does not agree.
///
/// **Throughput:** a byte a clock, and 21 clocks more for a chapter 11 packet, 25 for a message.
#[derive(LogicBlock, Parts)]
pub struct Restorer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<15>,
    /// The source packet's length, as a [`Reader`](super::reader::Reader) gives it.
    pub length: Signal<In, Word<24>>,
    pub m_axis: Source<15>,
    is_tmns: Signal<Local, bool>,
    is_rewritten: Signal<Local, bool>,
    header: Signal<Local, Word<128>>,
    state: Reg<State>,
    tmns: Reg<bool>,
    too_short: DataReg<bool>,
    count: DataReg<Word<5>>,
    window: DataReg<Word<32>>,
    /// A one at the byte's place in its word, and one for each word within the corrector.
    place: DataReg<Word<3>>,
    decoding: Reg<Word<4>>,
    corrector: Corrector,
    /// The words, the last of them lowest.
    words: DataReg<Word<96>>,
    overhead: DataReg<Word<6>>,
    /// The length that a header should give, with the borrow on top.
    data_length: DataReg<Word<25>>,
    disagrees: DataReg<bool>,
    bad: DataReg<bool>,
    next_byte: DataReg<Word<8>>,
    tmns_header: XorMatrix<128, 128>,
    out: Skid<15>,
    has_chapter_11: Constant<bool>,
    has_tmns: Constant<bool>,
    chapter_11_bytes: Constant<Word<24>>,
    tmns_bytes: Constant<Word<24>>,
}

impl Restorer {
    pub fn new(has_chapter_11: bool, has_tmns: bool) -> Self {
        // From the words of figure 7-15 above the sequence number, to bytes with the first lowest.
        let tmns_header = |source: u128| {
            let field = |at: usize, bits: usize| source << at >> (128 - bits);
            let first = field(0, 8) << 24 | field(60, 4) << 16 | field(12, 12) << 4 | field(8, 4);
            (first << 96 | field(28, 32) << 64 | field(96, 32) << 32 | field(64, 32)).swap_bytes()
        };
        parts!(Restorer {
            corrector: Corrector::default(),
            tmns_header: XorMatrix::new(tmns_header),
            has_chapter_11: Constant::new(has_chapter_11),
            has_tmns: Constant::new(has_tmns),
            chapter_11_bytes: constant(chapter_11::HEADER_BYTES),
            tmns_bytes: constant(tmns::HEADER_BYTES + tmns::GROWTH),
        })
    }
}

impl Logic for Restorer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.is_rewritten.next = (self.has_chapter_11.val()
            & (self.s_axis.tdata.val().get_bits::<3>(9) == 3))
            | (self.has_tmns.val() & (self.s_axis.tdata.val().get_bits::<3>(9) == 6));
        self.tmns.d.next = self.s_axis.tdata.val().get_bit(11);
        self.is_tmns.next = self.has_tmns.val() & (self.tmns.q.val() | !self.has_chapter_11.val());

        self.corrector.advance.next = true;
        self.corrector.codeword.next = self.window.q.val().get_bits::<24>(0);
        self.decoding.d.next = self.decoding.q.val() << 1;
        if self.decoding.q.val().get_bit(3) {
            self.words.d.next =
                (self.words.q.val() << 12) | bit_cast::<96>(self.corrector.word.val());
            self.bad.d.next = self.bad.q.val() | self.corrector.bad.val();
        }
        self.data_length.d.next =
            bit_cast::<25>(self.length.val()) - bit_cast::<25>(self.overhead.q.val());
        self.tmns_header.x.next =
            (bit_cast::<128>(self.words.q.val()) << 32) | bit_cast::<128>(self.window.q.val());
        if self.is_tmns.val() {
            self.too_short.d.next = self.length.val() < self.tmns_bytes.val();
            self.overhead.d.next = 12.into();
            self.disagrees.d.next =
                self.words.q.val().get_bits::<32>(0) != bit_cast::<32>(self.data_length.q.val());
            self.header.next = self.tmns_header.y.val();
        } else {
            self.too_short.d.next = self.length.val() < self.chapter_11_bytes.val();
            self.overhead.d.next = bit_cast::<6>(self.words.q.val().get_bits::<5>(19)) + 24;
            self.disagrees.d.next = self.data_length.q.val().get_bit(24)
                | (self.words.q.val().get_bits::<19>(0)
                    != self.data_length.q.val().get_bits::<19>(0));
            self.header.next = (bit_cast::<128>(self.length.val()) << 32)
                | (bit_cast::<128>(self.words.q.val().get_bits::<16>(24)) << 16)
                | 0xEB25;
            if !self.data_length.q.val().get_bit(24) {
                self.header.next = self.header.val()
                    | (bit_cast::<128>(self.data_length.q.val().get_bits::<24>(0)) << 64);
            }
        }

        match self.state.q.val() {
            State::Idle => {
                self.count.d.next = 0.into();
                self.place.d.next = 1.into();
                self.bad.d.next = false;
                if self.s_axis.tvalid.val() & self.is_rewritten.val() {
                    self.out.s_axis.tdata.next = self.s_axis.tdata.val() | 0x100;
                    if !self.too_short.q.val() {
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
                    self.window.d.next = (self.window.q.val() << 8)
                        | bit_cast::<32>(self.s_axis.tdata.val().get_bits::<8>(0));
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
                self.next_byte.d.next = self.header.val().get_bits::<8>(0);
                if self.count.q.val().all() {
                    self.count.d.next = 1.into();
                    self.state.d.next = State::Emit;
                }
            }
            State::Emit => {
                self.s_axis.tready.next = false;
                self.out.s_axis.tvalid.next = true;
                self.out.s_axis.tlast.next = false;
                self.out.s_axis.tdata.next =
                    (self.s_axis.tdata.val() & 0x7F00) | bit_cast::<15>(self.next_byte.q.val());
                if self.out.s_axis.tready.val() {
                    self.count.d.next = self.count.q.val() + 1;
                    self.next_byte.d.next = (self.header.val()
                        >> (bit_cast::<7>(self.count.q.val()) << 3))
                        .get_bits::<8>(0);
                    if self.count.q.val().get_bit(4)
                        | (!self.is_tmns.val() & (self.count.q.val() == 12))
                    {
                        self.bad.d.next = self.bad.q.val() | self.disagrees.q.val();
                        self.state.d.next = State::Body;
                    }
                }
            }
            State::Body => {
                self.out.s_axis.tdata.next =
                    self.s_axis.tdata.val() | (bit_cast::<15>(self.bad.q.val()) << 8);
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() & self.out.s_axis.tready.val()
                {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}

/// Marks a chapter 11 packet bad if its header checksum is wrong.
#[derive(LogicBlock, Parts)]
pub struct HeaderCheck {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<15>,
    pub m_axis: Source<15>,
    added: Signal<Local, Word<9>>,
    wrong: Signal<Local, bool>,
    /// The byte's index, up to 24.
    position: Reg<Word<5>>,
    at_checksum: Reg<bool>,
    /// The sum of the 16-bit words, turned so that the half for this byte is lowest.
    sum: Reg<Word<16>>,
    carry: Reg<bool>,
    bad: Reg<bool>,
    out: Skid<15>,
}

impl HeaderCheck {
    pub fn new() -> Self {
        parts!(HeaderCheck {})
    }
}

impl Logic for HeaderCheck {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.wrong.next = self.bad.q.val()
            | (self.at_checksum.q.val()
                & (self.s_axis.tdata.val().get_bits::<8>(0) != self.sum.q.val().get_bits::<8>(0)));
        self.out.s_axis.tdata.next =
            self.s_axis.tdata.val() | (bit_cast::<15>(self.wrong.val()) << 8);
        self.added.next = (self.s_axis.tdata.val().get_bits::<9>(0) & 0xFF)
            + (self.sum.q.val().get_bits::<9>(0) & 0xFF)
            + self.carry.q.val();
        if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.bad.d.next = self.wrong.val();
            self.sum.d.next = (self.sum.q.val() >> 8) | (bit_cast::<16>(self.added.val()) << 8);
            self.carry.d.next = self.added.val().get_bit(8) & !self.position.q.val().get_bit(0);
            self.at_checksum.d.next = (self.s_axis.tdata.val().get_bits::<3>(9) == 3)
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
