//! Makes the bytes of encapsulation packets (7.2): header, payload and CRC, or fill.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{EP_HEADER_BYTES, FILL_BYTE, Settings};

use super::store::{Demand, Descriptor};
use crate::codes::golay;
use crate::links::ch7::crc_byte;
use crate::links::ch7::header::PacketWord;

/// The moves from a `step` to its `byte`.
pub const LATENCY: usize = 5;

/// What the byte of a step is. With none of these, it is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Token {
    /// A one for that byte of a header's codeword, and whether it is of the second.
    of_codeword: Word<3>,
    in_second: bool,
    payload: bool,
    crc_high: bool,
    crc_low: bool,
    /// Fill, or an end byte of FF.
    fixed: bool,
}

/// Gives one lane's next byte for each step, so its packets can be interrupted anywhere.
#[derive(LogicBlock, Parts)]
pub struct Sender {
    pub clock: Signal<In, Domain>,
    /// Whether the pipeline moves at the next edge, and whether this slot is this lane's.
    pub advance: Signal<In, bool>,
    pub step: Signal<In, bool>,
    /// Whether there is a descriptor. Without one, fill starts, with `fill_left` bytes to follow.
    pub waiting: Signal<In, bool>,
    pub descriptor: Signal<In, Descriptor>,
    pub fill_left: Signal<In, Word<12>>,
    /// Whether an end byte in this slot is the last of its transport packet.
    pub ends_chain: Signal<In, bool>,
    pub payload: Signal<In, Word<8>>,
    pub demand: Signal<Out, Demand>,
    /// Whether a packet has begun, and the bytes that are left of it.
    pub begun: Signal<Out, bool>,
    pub left: Signal<Out, Word<17>>,
    /// The byte, or 0 for a slot that was not this lane's.
    pub byte: Signal<Out, Word<8>>,
    token: Signal<Local, Token>,
    first_word: Signal<Local, PacketWord>,
    moves: Signal<Local, bool>,
    /// `ending`, without the end byte.
    tail: Signal<Local, Word<3>>,
    remaining: Reg<Word<17>>,
    /// A one at the place of the next header byte, or none behind the header.
    place: Reg<Word<6>>,
    /// Bit `k` says that `k + 1` bytes are left.
    ending: Reg<Word<3>>,
    /// Whether the packet comes from the store, and is no fill.
    stored: Reg<bool>,
    /// Its descriptor, without the length.
    flags: DataReg<Descriptor>,
    length: DataReg<Word<16>>,
    word: DataReg<Word<12>>,
    codeword: DataReg<Word<24>>,
    /// The byte, unless it is one of the CRC.
    plain: DataReg<Word<8>>,
    check: DataReg<Word<16>>,
    /// The token of each step on its way, the youngest first.
    tokens: Vec<Reg<Token>>,
    generator: XorMatrix<12, 24>,
    crc: Vec<XorMatrix<64, 32>>,
    has_crc: Constant<bool>,
    has_end_byte: Constant<bool>,
    beyond_length: Constant<Word<17>>,
    no_token: Constant<Token>,
    fixed: Constant<Word<8>>,
}

impl Sender {
    /// The sender of ordinary packets and of fill.
    pub fn ordinary(link: &Settings) -> Self {
        let longest = (link.fragment_bytes() + link.crc_bytes()).max(link.payload_bytes());
        Self::new(link, longest, 0, FILL_BYTE)
    }

    /// The sender of low-latency packets, each with its end byte.
    pub fn low_latency(link: &Settings) -> Self {
        Self::new(link, link.low_latency_bytes() + 2, 1, 0xFF)
    }

    fn new(link: &Settings, longest: usize, end_bytes: usize, fixed: u8) -> Self {
        let bits = clog2(longest + EP_HEADER_BYTES + end_bytes);
        parts!(Sender {
            no_token: Constant::new(Token::default()),
            fixed: constant(fixed),
            flags: DataReg::sized(Descriptor::bits(0)),
            remaining: Reg::sized(bits),
            place: Reg::reset_to(1.into()),
            length: DataReg::sized(bits.min(16)),
            tokens: (0..LATENCY).map(|_| Reg::default()).collect(),
            generator: golay::generator(),
            crc: link.ep_crc().map(crc_byte).into_iter().collect(),
            has_crc: Constant::new(link.ep_crc().is_some()),
            has_end_byte: Constant::new(end_bytes == 1),
            beyond_length: constant(EP_HEADER_BYTES - 1 + end_bytes),
        })
    }
}

impl Logic for Sender {
    #[hdl_gen]
    fn update(&mut self) {
        self.begun.next = !self.place.q.val().get_bit(0);
        self.left.next = self.remaining.q.val();
        self.moves.next = self.advance.val() & self.step.val();
        self.demand.next.settled = self.stored.q.val() & self.place.q.val().get_bit(4);
        self.demand.next.pop = self.moves.val() & self.place.q.val().get_bit(0);
        self.demand.next.sends_stored = self.moves.val() & self.stored.d.val();
        self.demand.next.read = self.advance.val() & self.tokens[2].q.val().payload;
        self.generator.x.next = self.word.q.val();

        self.tail.next = self.ending.q.val();
        if self.has_end_byte.val() {
            self.tail.next = self.ending.q.val() >> 1;
        }
        self.token.next = self.no_token.val();
        if self.place.q.val().any() {
            self.token.next.of_codeword =
                self.place.q.val().get_bits::<3>(0) | self.place.q.val().get_bits::<3>(3);
            self.token.next.in_second = self.place.q.val().get_bits::<3>(3).any();
        } else if self.has_end_byte.val() & self.ending.q.val().get_bit(0) {
            self.token.next.fixed = !self.ends_chain.val();
        } else if !self.stored.q.val() {
            self.token.next.fixed = true;
        } else if self.has_crc.val() & self.tail.val().get_bit(0) {
            self.token.next.crc_low = true;
        } else if self.has_crc.val() & self.tail.val().get_bit(1) {
            self.token.next.crc_high = true;
        } else {
            self.token.next.payload = true;
        }
        if !self.step.val() {
            self.token.next = self.no_token.val();
        }

        if self.moves.val() {
            self.place.d.next = (self.place.q.val() << 1) | self.ending.q.val().get_bit(0);
            self.ending.d.next =
                (self.ending.q.val() >> 1) | (bit_cast::<3>(self.remaining.q.val() == 4) << 2);
            self.remaining.d.next = self.remaining.q.val() - 1;
            if self.place.q.val().get_bit(0) {
                self.stored.d.next = self.waiting.val();
                self.flags.d.next = 0.into();
                self.remaining.d.next = bit_cast::<17>(self.fill_left.val());
                if self.waiting.val() {
                    self.flags.d.next = self.descriptor.val();
                    self.remaining.d.next = self.descriptor.val().following;
                }
            }
        }

        self.first_word.next.length_high = self.length.q.val().get_bits::<4>(12);
        self.first_word.next.outer = self.flags.q.val().outer;
        self.first_word.next.continued = self.flags.q.val().continued;
        self.first_word.next.content = bit_cast::<4>(self.flags.q.val().content);
        self.first_word.next.reserved = false;
        self.first_word.next.has_crc = self.has_crc.val() & self.stored.q.val();
        if self.advance.val() {
            self.tokens[0].d.next = self.token.val();
            for i in 1..self.tokens.len() {
                self.tokens[i].d.next = self.tokens[i - 1].q.val();
            }
            if self.tokens[0].q.val().of_codeword.get_bit(0) & !self.tokens[0].q.val().in_second {
                self.length.d.next =
                    (self.remaining.q.val() - self.beyond_length.val()).get_bits::<16>(0);
            }
            self.word.d.next = self.first_word.val().into();
            if self.tokens[1].q.val().in_second {
                self.word.d.next = self.length.q.val().get_bits::<12>(0);
            }
            self.codeword.d.next = self.generator.y.val();
            if self.tokens[3].q.val().payload {
                self.plain.d.next = self.payload.val();
            } else if self.tokens[3].q.val().of_codeword.get_bit(0) {
                self.plain.d.next = self.codeword.q.val().get_bits::<8>(16);
            } else if self.tokens[3].q.val().of_codeword.get_bit(1) {
                self.plain.d.next = self.codeword.q.val().get_bits::<8>(8);
            } else if self.tokens[3].q.val().of_codeword.get_bit(2) {
                self.plain.d.next = self.codeword.q.val().get_bits::<8>(0);
            } else if self.tokens[3].q.val().fixed {
                self.plain.d.next = self.fixed.val();
            } else {
                self.plain.d.next = 0.into();
            }
        }

        self.byte.next = self.plain.q.val();
        for i in 0..self.crc.len() {
            self.crc[i].x.next =
                (bit_cast::<64>(self.check.q.val()) << 32) | bit_cast::<64>(self.plain.q.val());
            if self.advance.val() & self.tokens[4].q.val().in_second {
                self.check.d.next = 0.into();
            } else if self.advance.val() & self.tokens[4].q.val().payload {
                self.check.d.next = self.crc[i].y.val().get_bits::<16>(0);
            }
            if self.tokens[4].q.val().crc_high {
                self.byte.next = self.check.q.val().get_bits::<8>(8);
            } else if self.tokens[4].q.val().crc_low {
                self.byte.next = self.check.q.val().get_bits::<8>(0);
            }
        }
    }
}
