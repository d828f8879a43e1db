//! Tells the bytes of encapsulation packets apart (7.2.1).

use spacefec_hdl::prelude::*;

use super::window::Decoded;
use crate::links::ch7::header::PacketWord;

/// What a parser found in the last clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Events {
    /// The header is whole.
    pub begins: bool,
    /// The byte is payload, or the first or the second of the CRC.
    pub payload: bool,
    pub crc_high: bool,
    pub crc_low: bool,
    /// The packet has ended, and is accepted.
    pub ends: bool,
    /// What has begun must be given up.
    pub abandons: bool,
}

/// Follows headers and lengths. Its owner says where packets start and whether to believe them.
#[derive(LogicBlock, Parts)]
pub struct Parser {
    pub clock: Signal<In, Domain>,
    /// Whether there is a byte, and whether it starts a packet whatever came before.
    pub step: Signal<In, bool>,
    pub restart: Signal<In, bool>,
    pub decoded: Signal<In, Decoded>,
    /// Without `restart`, whether the byte would start a packet, end one, or end a bad word.
    pub between: Signal<Out, bool>,
    pub ends: Signal<Out, bool>,
    pub fails: Signal<Out, bool>,
    /// Whether this byte gives events, whether a packet may end with it, and `Events::abandons`.
    pub live: Signal<In, bool>,
    pub may_end: Signal<In, bool>,
    pub abandon: Signal<In, bool>,
    /// The events, and their byte. These come from registers.
    pub events: Signal<Out, Events>,
    pub byte: Signal<Out, Word<8>>,
    /// The header's first word, from three bytes before `begins` until the next header's.
    pub kind: Signal<Out, PacketWord>,
    in_body: Signal<Local, bool>,
    counts: Signal<Local, bool>,
    /// Whether the word is the second of a header, and the length is below 2048.
    short: Signal<Local, bool>,
    /// A one at the place of this byte in the header, or none behind the header.
    place: Reg<Word<6>>,
    in_payload: Reg<bool>,
    /// Whether this byte ends a word of the header, and whether it ends a length below 4096.
    at_word: Reg<bool>,
    at_short_length: Reg<bool>,
    first_word: Reg<PacketWord>,
    remaining: DataReg<Word<16>>,
    /// Bit `k` says that `k` bytes follow this one.
    ending: Reg<Word<2>>,
    data: DataReg<Word<8>>,
    found: Reg<Events>,
}

impl Default for Parser {
    fn default() -> Self {
        parts!(Parser { place: Reg::reset_to(1.into()) })
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        self.short.next = self.at_short_length.q.val() & !self.decoded.val().word.get_bit(11);
        self.between.next = self.place.q.val().get_bit(0);
        self.ends.next = self.ending.q.val().get_bit(0)
            | (self.short.val() & self.decoded.val().small.get_bit(0));
        self.fails.next = self.at_word.q.val() & self.decoded.val().bad;
        if self.step.val() {
            self.place.d.next = (self.place.q.val() << 1) | self.ends.val();
            self.in_payload.d.next =
                (self.in_payload.q.val() | self.place.q.val().get_bit(5)) & !self.ends.val();
            self.at_word.d.next = self.place.q.val().get_bit(1) | self.place.q.val().get_bit(4);
            self.at_short_length.d.next =
                self.place.q.val().get_bit(4) & !self.first_word.q.val().length_high.any();
            if self.place.q.val().get_bit(2) {
                self.first_word.d.next = self.decoded.val().word.into();
            }
            self.remaining.d.next = self.remaining.q.val() - 1;
            if !self.in_payload.q.val() {
                self.remaining.d.next = (bit_cast::<16>(self.first_word.q.val().length_high) << 12)
                    | bit_cast::<16>(self.decoded.val().word);
            }
            self.ending.d.next = (self.ending.q.val() >> 1)
                | (bit_cast::<2>(self.in_payload.q.val() & (self.remaining.q.val() == 3)) << 1);
            if self.short.val() {
                self.ending.d.next = self.decoded.val().small.get_bits::<2>(1);
            }
            if self.restart.val() {
                self.place.d.next = 2.into();
                self.in_payload.d.next = false;
                self.at_word.d.next = false;
                self.at_short_length.d.next = false;
                self.ending.d.next = 0.into();
            }
        }

        self.counts.next = self.step.val() & self.live.val() & !self.restart.val();
        self.in_body.next = self.counts.val() & self.in_payload.q.val();
        self.data.d.next = self.decoded.val().byte;
        self.found.d.next.begins =
            self.counts.val() & self.place.q.val().get_bit(5) & !self.decoded.val().bad;
        self.found.d.next.payload = self.in_body.val();
        self.found.d.next.crc_high = false;
        self.found.d.next.crc_low = false;
        if self.first_word.q.val().has_crc & self.ending.q.val().any() {
            self.found.d.next.payload = false;
            self.found.d.next.crc_high = self.in_body.val() & !self.ending.q.val().get_bit(0);
            self.found.d.next.crc_low = self.in_body.val() & self.ending.q.val().get_bit(0);
        }
        self.found.d.next.ends =
            self.counts.val() & self.ends.val() & self.may_end.val() & !self.fails.val();
        self.found.d.next.abandons = self.abandon.val();
        self.events.next = self.found.q.val();
        self.byte.next = self.data.q.val();
        self.kind.next = self.first_word.q.val();
    }
}
