//! Turns chapter 11 packets (7.2.2.4.1) and TmNS messages (7.2.2.7) into source packets.

use spacefec_hdl::prelude::*;

use crate::codes::golay;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    /// Passes the packets of other types.
    Idle,
    Collect,
    /// Works out the lengths.
    Settle,
    Emit,
    Body,
    /// Drops the fill behind a packet that has ended.
    Discard,
}

/// Holds back a packet's first 16 bytes and sends Golay words for 12 of them. The rest streams
/// through, while fill is cut and both checksums lose what was cut.
///
/// **Throughput:** a byte a clock, and about 20 clocks more for each packet that is rewritten.
#[derive(LogicBlock, Parts)]
pub struct Rewriter {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<11>,
    pub m_axis: Source<11>,
    /// Whether a byte will come out without further input.
    pub busy: Signal<Out, bool>,
    /// Whether a packet ends within the bytes held back.
    pub drops: Signal<Out, bool>,
    content: Signal<Local, Word<3>>,
    is_tmns: Signal<Local, bool>,
    byte: Signal<Local, Word<9>>,
    fields: Signal<Local, Word<128>>,
    /// The byte plus, or less, the lowest byte of `sum`.
    added: Signal<Local, Word<9>>,
    reduced: Signal<Local, Word<9>>,
    state: Reg<State>,
    tmns: Reg<bool>,
    /// The bytes held back, the first of them lowest.
    header: DataReg<Word<128>>,
    count: Reg<Word<4>>,
    checksum_bytes: DataReg<Word<3>>,
    fill: DataReg<Word<2>>,
    trailer: DataReg<Word<5>>,
    overhead: DataReg<Word<6>>,
    length: DataReg<Word<28>>,
    old_sum: DataReg<Word<16>>,
    new_sum: DataReg<Word<16>>,
    /// The next word, and the bytes being sent with a one for each that is left.
    word: DataReg<Word<12>>,
    word_index: DataReg<Word<4>>,
    words_done: DataReg<bool>,
    group: DataReg<Word<32>>,
    group_left: DataReg<Word<4>>,
    last_group: DataReg<bool>,
    /// A one that walks through the rest of the header.
    early: DataReg<Word<8>>,
    /// The byte's index, plus the data checksum's length, plus 2.
    position: DataReg<Word<28>>,
    /// Whether the byte is the last of the fill that stays, or the last before the data checksum.
    at_cut: DataReg<bool>,
    at_sum: DataReg<bool>,
    cutting: DataReg<bool>,
    adjusting: DataReg<bool>,
    /// What a checksum must lose, its next byte lowest.
    sum: DataReg<Word<32>>,
    carry: DataReg<bool>,
    chapter_11_words: XorMatrix<128, 128>,
    tmns_words: XorMatrix<128, 128>,
    generator: XorMatrix<12, 24>,
    out: Skid<11>,
    has_chapter_11: Constant<bool>,
    has_tmns: Constant<bool>,
}

/// Lays 12-bit words out 16 bits apart.
fn spaced<const N: usize>(words: [u128; N]) -> u128 {
    words.iter().rfold(0, |all, word| all << 16 | word & 0xFFF)
}

impl Rewriter {
    pub fn new(has_chapter_11: bool, has_tmns: bool) -> Self {
        // Figure 7-8, but for the trailer's length.
        let chapter_11_words = |header: u128| {
            spaced([header >> 28 & 15, header >> 16, header >> 76 & 127, header >> 64])
        };
        // Figure 7-15.
        let tmns_words = |header: u128| {
            let field = |at: usize, bits: usize| header.swap_bytes() << at >> (128 - bits);
            spaced([
                field(0, 8) << 4 | field(28, 4),
                field(16, 12),
                field(32, 8),
                field(40, 12),
                field(52, 12),
                field(12, 4) << 8 | field(96, 8),
                field(104, 12),
                field(116, 12),
            ])
        };
        parts!(Rewriter {
            chapter_11_words: XorMatrix::new(chapter_11_words),
            tmns_words: XorMatrix::new(tmns_words),
            generator: golay::generator(),
            has_chapter_11: Constant::new(has_chapter_11),
            has_tmns: Constant::new(has_tmns),
        })
    }
}

impl Logic for Rewriter {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.busy.next = self.out.m_axis.tvalid.val()
            | (self.state.q.val() == State::Settle)
            | (self.state.q.val() == State::Emit);
        self.drops.next = false;
        self.content.next = self.s_axis.tdata.val().get_bits::<3>(8);
        self.byte.next = self.s_axis.tdata.val().get_bits::<9>(0) & 0xFF;
        self.is_tmns.next = self.has_tmns.val() & (self.tmns.q.val() | !self.has_chapter_11.val());

        self.checksum_bytes.d.next = self.header.q.val().get_bits::<3>(112) & 3;
        if self.header.q.val().get_bits::<2>(112).all() {
            self.checksum_bytes.d.next = 4.into();
        }
        self.fill.d.next = self.header.q.val().get_bits::<2>(32)
            - self.header.q.val().get_bits::<2>(64)
            - self.checksum_bytes.q.val().get_bits::<2>(0);
        self.trailer.d.next =
            bit_cast::<5>(self.checksum_bytes.q.val() + bit_cast::<3>(self.fill.q.val()))
                + (-bit_cast::<5>(self.header.q.val().get_bit(119)) & 12);
        self.overhead.d.next = bit_cast::<6>(self.trailer.q.val()) + 24;
        self.length.d.next =
            self.header.q.val().get_bits::<28>(64) + bit_cast::<28>(self.overhead.q.val());
        self.old_sum.d.next =
            self.header.q.val().get_bits::<16>(32) + self.header.q.val().get_bits::<16>(48);
        self.new_sum.d.next =
            self.length.q.val().get_bits::<16>(0) + self.length.q.val().get_bits::<16>(16);

        self.chapter_11_words.x.next = self.header.q.val();
        self.tmns_words.x.next = self.header.q.val();
        self.fields.next =
            self.chapter_11_words.y.val() | (bit_cast::<128>(self.trailer.q.val()) << 39);
        self.words_done.d.next = self.word_index.q.val().get_bit(2);
        if self.is_tmns.val() {
            self.fields.next = self.tmns_words.y.val();
            self.words_done.d.next = self.word_index.q.val().get_bit(3);
        }
        self.word.d.next =
            (self.fields.val() >> (bit_cast::<7>(self.word_index.q.val()) << 4)).get_bits::<12>(0);
        self.generator.x.next = self.word.q.val();
        self.added.next =
            self.byte.val() + (self.sum.q.val().get_bits::<9>(0) & 0xFF) + self.carry.q.val();
        self.reduced.next =
            self.byte.val() - (self.sum.q.val().get_bits::<9>(0) & 0xFF) - self.carry.q.val();

        match self.state.q.val() {
            State::Idle => {
                self.count.d.next = 0.into();
                if self.s_axis.tvalid.val()
                    & ((self.has_chapter_11.val() & (self.content.val() == 3))
                        | (self.has_tmns.val() & (self.content.val() == 6)))
                {
                    self.out.s_axis.tvalid.next = false;
                    self.s_axis.tready.next = false;
                    self.tmns.d.next = self.content.val().get_bit(2);
                    self.state.d.next = State::Collect;
                }
            }
            State::Collect => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = true;
                if self.s_axis.tvalid.val() {
                    self.header.d.next =
                        (self.header.q.val() >> 8) | (bit_cast::<128>(self.byte.val()) << 120);
                    self.count.d.next = self.count.q.val() + 1;
                    if self.s_axis.tlast.val() {
                        self.drops.next = true;
                        self.state.d.next = State::Idle;
                    } else if self.count.q.val().all() {
                        self.state.d.next = State::Settle;
                    }
                }
            }
            State::Settle => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = false;
                self.count.d.next = self.count.q.val() + 1;
                self.word_index.d.next = 0.into();
                self.group_left.d.next = 0.into();
                self.last_group.d.next = false;
                if self.count.q.val().get_bit(1) {
                    self.state.d.next = State::Emit;
                }
            }
            State::Emit => {
                self.s_axis.tready.next = false;
                self.out.s_axis.tvalid.next = self.group_left.q.val().get_bit(0);
                self.out.s_axis.tlast.next = false;
                self.out.s_axis.tdata.next = self.group.q.val().get_bits::<11>(0) & 0xFF | 0x300;
                if self.is_tmns.val() {
                    self.out.s_axis.tdata.next =
                        self.group.q.val().get_bits::<11>(0) & 0xFF | 0x600;
                }
                if self.out.s_axis.tready.val() {
                    self.group.d.next = self.group.q.val() >> 8;
                    self.group_left.d.next = self.group_left.q.val() >> 1;
                    if self.group_left.q.val().get_bit(1) {
                        self.state.d.next = State::Emit;
                    } else if self.last_group.q.val() {
                        self.state.d.next = State::Body;
                    } else if self.words_done.q.val() {
                        self.group.d.next = self.header.q.val().get_bits::<32>(96);
                        if self.is_tmns.val() {
                            self.group.d.next = self.header.q.val().get_bits::<32>(64);
                        }
                        self.group_left.d.next = 15.into();
                        self.last_group.d.next = true;
                    } else {
                        self.group.d.next = self.generator.y.val().get_bits::<32>(16)
                            | (self.generator.y.val().get_bits::<32>(0) & 0xFF00)
                            | (bit_cast::<32>(self.generator.y.val().get_bits::<8>(0)) << 16);
                        self.group_left.d.next = 7.into();
                        self.word_index.d.next = self.word_index.q.val() + 1;
                    }
                }
                self.count.d.next = 0.into();
                self.early.d.next = 1.into();
                self.position.d.next =
                    bit_cast::<28>(bit_cast::<5>(self.checksum_bytes.q.val()) + 18);
                self.sum.d.next = bit_cast::<32>(self.old_sum.q.val() - self.new_sum.q.val());
                self.carry.d.next = false;
                self.at_cut.d.next = false;
                self.at_sum.d.next = false;
                self.cutting.d.next = false;
                self.adjusting.d.next = false;
            }
            State::Body => {
                if self.has_chapter_11.val() & !self.is_tmns.val() {
                    if self.adjusting.q.val() {
                        self.out.s_axis.tdata.next =
                            (bit_cast::<11>(self.reduced.val()) & 0xFF) | 0x300;
                    }
                    self.out.s_axis.tvalid.next = self.s_axis.tvalid.val()
                        & (!self.cutting.q.val() | self.s_axis.tlast.val());
                    if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
                        self.early.d.next = self.early.q.val() << 1;
                        self.position.d.next = self.position.q.val() + 1;
                        self.at_cut.d.next = self.position.q.val() == self.length.q.val();
                        self.at_sum.d.next =
                            self.position.q.val() == self.header.q.val().get_bits::<28>(32);
                        self.cutting.d.next =
                            (self.cutting.q.val() | self.at_cut.q.val()) & !self.at_sum.q.val();
                        self.adjusting.d.next = self.early.q.val().get_bit(5)
                            | self.at_sum.q.val()
                            | (self.adjusting.q.val() & !self.early.q.val().get_bit(7));
                        if self.cutting.q.val() {
                            // The sum turns by a byte, within the checksum's own width.
                            self.count.d.next = self.count.q.val() + 1;
                            self.sum.d.next = bit_cast::<32>(self.added.val().get_bits::<8>(0));
                            self.carry.d.next = false;
                            if self.checksum_bytes.q.val().get_bit(2) {
                                self.sum.d.next = (self.sum.q.val() >> 8)
                                    | (bit_cast::<32>(self.added.val()) << 24);
                                self.carry.d.next = self.added.val().get_bit(8)
                                    & !self.count.q.val().get_bits::<2>(0).all();
                            } else if self.checksum_bytes.q.val().get_bit(1) {
                                self.sum.d.next = (self.sum.q.val() >> 8)
                                    | (bit_cast::<32>(self.added.val().get_bits::<8>(0)) << 8);
                                self.carry.d.next =
                                    self.added.val().get_bit(8) & !self.count.q.val().get_bit(0);
                            }
                        } else if self.adjusting.q.val() {
                            self.sum.d.next = self.sum.q.val() >> 8;
                            self.carry.d.next =
                                self.reduced.val().get_bit(8) & !self.early.q.val().get_bit(7);
                        }
                    }
                    if self.at_cut.q.val() & !self.checksum_bytes.q.val().any() {
                        self.out.s_axis.tlast.next = true;
                        if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
                            self.state.d.next = State::Discard;
                        }
                    }
                }
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() & self.out.s_axis.tready.val()
                {
                    self.state.d.next = State::Idle;
                }
            }
            State::Discard => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = true;
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}
