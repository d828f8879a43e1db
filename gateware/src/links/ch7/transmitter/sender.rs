//! Makes the bytes of encapsulation packets (7.2): header, payload and CRC, or fill.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{EP_HEADER_BYTES, FILL_BYTE, Settings};

use crate::codes::golay;
use crate::links::ch7::crc_byte;

/// The moves from a `step` to its `byte`.
pub const LATENCY: usize = 5;

/// Gives one lane's next byte for each step, so its packets can be interrupted anywhere.
///
/// A descriptor holds the fragment flags in bits 1..0, the type in bits 4..2, and above them the
/// bytes that follow the first: header, payload, CRC and end byte.
#[derive(LogicBlock, Parts)]
pub struct Sender {
    pub clock: Signal<In, Domain>,
    /// Whether the pipeline moves at the next edge, and whether this slot is this lane's.
    pub advance: Signal<In, bool>,
    pub step: Signal<In, bool>,
    /// Whether there is a descriptor. Without one, fill starts, with `fill_left` bytes to follow.
    pub waiting: Signal<In, bool>,
    pub descriptor: Signal<In, Word<32>>,
    pub pop: Signal<Out, bool>,
    pub fill_left: Signal<In, Word<12>>,
    /// Whether an end byte in this slot is the last of its transport packet.
    pub ends_chain: Signal<In, bool>,
    pub payload: Signal<In, Word<8>>,
    pub read: Signal<Out, bool>,
    /// Whether a queued packet's header is being sent, and every payload before it has been read.
    pub settled: Signal<Out, bool>,
    /// Whether a packet has begun, and the bytes that are left of it.
    pub begun: Signal<Out, bool>,
    pub left: Signal<Out, Word<17>>,
    /// Whether a byte that is no fill is sent at the next edge.
    pub sends_stored: Signal<Out, bool>,
    /// The byte, or 0 for a slot that was not this lane's.
    pub byte: Signal<Out, Word<8>>,
    /// What the byte of a step is. Bits 2..0: that byte of a codeword, with bit 3 for the second.
    /// Bit 4: payload. Bits 5 and 6: the CRC's two bytes. Bit 7: fill, or an end byte of FF.
    token: Signal<Local, Word<8>>,
    /// `ending`, without the end byte.
    tail: Signal<Local, Word<3>>,
    remaining: Reg<Word<17>>,
    /// A one at the place of the next header byte, or none behind the header.
    place: Reg<Word<6>>,
    /// Bit `k` says that `k + 1` bytes are left.
    ending: Reg<Word<3>>,
    stored: Reg<bool>,
    flags: DataReg<Word<5>>,
    length: DataReg<Word<16>>,
    word: DataReg<Word<12>>,
    codeword: DataReg<Word<24>>,
    plain: DataReg<Word<8>>,
    check: DataReg<Word<16>>,
    /// The token of each step on its way, the youngest first.
    tokens: Vec<Reg<Word<8>>>,
    generator: XorMatrix<12, 24>,
    crc: Vec<XorMatrix<64, 32>>,
    has_crc: Constant<bool>,
    has_end_byte: Constant<bool>,
    beyond_length: Constant<Word<17>>,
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
            fixed: constant(fixed),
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
        self.settled.next = self.stored.q.val() & self.place.q.val().get_bit(4);
        self.pop.next = self.advance.val() & self.step.val() & self.place.q.val().get_bit(0);
        self.sends_stored.next = self.advance.val() & self.step.val() & self.stored.q.val();
        if self.place.q.val().get_bit(0) {
            self.sends_stored.next = self.pop.val() & self.waiting.val();
        }
        self.read.next = self.advance.val() & self.tokens[2].q.val().get_bit(4);
        self.generator.x.next = self.word.q.val();

        self.tail.next = self.ending.q.val();
        if self.has_end_byte.val() {
            self.tail.next = self.ending.q.val() >> 1;
        }
        if !self.step.val() {
            self.token.next = 0.into();
        } else if self.place.q.val().any() {
            self.token.next = (bit_cast::<8>(self.place.q.val().get_bits::<3>(3).any()) << 3)
                | (bit_cast::<8>(self.place.q.val() | (self.place.q.val() >> 3)) & 7);
        } else if self.has_end_byte.val() & self.ending.q.val().get_bit(0) {
            self.token.next = bit_cast::<8>(!self.ends_chain.val()) << 7;
        } else if !self.stored.q.val() {
            self.token.next = 0x80.into();
        } else if self.has_crc.val() & self.tail.val().get_bit(0) {
            self.token.next = 0x40.into();
        } else if self.has_crc.val() & self.tail.val().get_bit(1) {
            self.token.next = 0x20.into();
        } else {
            self.token.next = 0x10.into();
        }

        if self.advance.val() & self.step.val() {
            self.place.d.next = (self.place.q.val() << 1) | self.ending.q.val().get_bit(0);
            self.ending.d.next =
                (self.ending.q.val() >> 1) | (bit_cast::<3>(self.remaining.q.val() == 4) << 2);
            self.remaining.d.next = self.remaining.q.val() - 1;
            if self.place.q.val().get_bit(0) {
                self.stored.d.next = self.waiting.val();
                self.flags.d.next = 0.into();
                self.remaining.d.next = bit_cast::<17>(self.fill_left.val());
                if self.waiting.val() {
                    self.flags.d.next = self.descriptor.val().get_bits::<5>(0);
                    self.remaining.d.next = self.descriptor.val().get_bits::<17>(5);
                }
            }
        }

        if self.advance.val() {
            self.tokens[0].d.next = self.token.val();
            for i in 1..self.tokens.len() {
                self.tokens[i].d.next = self.tokens[i - 1].q.val();
            }
            if self.tokens[0].q.val().get_bit(0) & !self.tokens[0].q.val().get_bit(3) {
                self.length.d.next =
                    (self.remaining.q.val() - self.beyond_length.val()).get_bits::<16>(0);
            }
            self.word.d.next = (bit_cast::<12>(self.has_crc.val() & self.stored.q.val()) << 11)
                | (bit_cast::<12>(self.flags.q.val()) << 4)
                | self.length.q.val().get_bits::<12>(12);
            if self.tokens[1].q.val().get_bit(3) {
                self.word.d.next = self.length.q.val().get_bits::<12>(0);
            }
            self.codeword.d.next = self.generator.y.val();
            if self.tokens[3].q.val().get_bit(4) {
                self.plain.d.next = self.payload.val();
            } else if self.tokens[3].q.val().get_bit(0) {
                self.plain.d.next = self.codeword.q.val().get_bits::<8>(16);
            } else if self.tokens[3].q.val().get_bit(1) {
                self.plain.d.next = self.codeword.q.val().get_bits::<8>(8);
            } else if self.tokens[3].q.val().get_bit(2) {
                self.plain.d.next = self.codeword.q.val().get_bits::<8>(0);
            } else if self.tokens[3].q.val().get_bit(7) {
                self.plain.d.next = self.fixed.val();
            } else {
                self.plain.d.next = 0.into();
            }
        }

        self.byte.next = self.plain.q.val();
        for i in 0..self.crc.len() {
            self.crc[i].x.next =
                (bit_cast::<64>(self.check.q.val()) << 32) | bit_cast::<64>(self.plain.q.val());
            if self.advance.val() & self.tokens[4].q.val().get_bit(3) {
                self.check.d.next = 0.into();
            } else if self.advance.val() & self.tokens[4].q.val().get_bit(4) {
                self.check.d.next = self.crc[i].y.val().get_bits::<16>(0);
            }
            if self.tokens[4].q.val().get_bit(5) {
                self.byte.next = self.check.q.val().get_bits::<8>(8);
            } else if self.tokens[4].q.val().get_bit(6) {
                self.byte.next = self.check.q.val().get_bits::<8>(0);
            }
        }
    }
}
