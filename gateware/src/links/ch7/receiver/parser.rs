//! Tells the bytes of encapsulation packets apart (7.2.1).

use spacefec_hdl::prelude::*;

/// What a parser found in the last clock. All come from registers.
#[derive(LogicInterface, Default)]
#[join = "TakenEvents"]
pub struct Events {
    /// The header's first word, from three bytes before `begins` until the next header's.
    pub kind: Signal<Out, Word<12>>,
    pub byte: Signal<Out, Word<8>>,
    /// The header is whole.
    pub begins: Signal<Out, bool>,
    /// The byte is payload (bit 0), or the first (bit 1) or second (bit 2) of the CRC.
    pub role: Signal<Out, Word<3>>,
    /// The packet has ended, and is accepted.
    pub ends: Signal<Out, bool>,
    /// What has begun must be given up.
    pub abandons: Signal<Out, bool>,
}

/// The other end of [`Events`].
#[derive(LogicInterface, Default)]
pub struct TakenEvents {
    pub kind: Signal<In, Word<12>>,
    pub byte: Signal<In, Word<8>>,
    pub begins: Signal<In, bool>,
    pub role: Signal<In, Word<3>>,
    pub ends: Signal<In, bool>,
    pub abandons: Signal<In, bool>,
}

/// Follows headers and lengths. Its owner says where packets start and whether to believe them.
#[derive(LogicBlock, Parts)]
pub struct Parser {
    pub clock: Signal<In, Domain>,
    /// Whether there is a byte, and whether it starts a packet whatever came before.
    pub step: Signal<In, bool>,
    pub restart: Signal<In, bool>,
    /// What a [`Window`](super::window::Window) gives.
    pub byte: Signal<In, Word<8>>,
    pub word: Signal<In, Word<12>>,
    pub bad: Signal<In, bool>,
    pub small: Signal<In, Word<3>>,
    /// Without `restart`, whether the byte would start a packet, end one, or end a bad word.
    pub between: Signal<Out, bool>,
    pub ends: Signal<Out, bool>,
    pub fails: Signal<Out, bool>,
    /// Whether this byte gives events, whether a packet may end with it, and `Events::abandons`.
    pub live: Signal<In, bool>,
    pub may_end: Signal<In, bool>,
    pub abandon: Signal<In, bool>,
    pub events: Events,
    counts: Signal<Local, bool>,
    /// Whether the word is the second of a header, and the length is below 2048.
    short: Signal<Local, bool>,
    /// A one at the place of this byte in the header, or none behind the header.
    place: Reg<Word<6>>,
    in_payload: Reg<bool>,
    at_word: Reg<bool>,
    at_short_length: Reg<bool>,
    kind: Reg<Word<12>>,
    remaining: DataReg<Word<16>>,
    /// Bit `k` says that `k` bytes follow this one.
    ending: Reg<Word<2>>,
    data: DataReg<Word<8>>,
    begun: Reg<bool>,
    role: Reg<Word<3>>,
    ended: Reg<bool>,
    abandoned: Reg<bool>,
}

impl Parser {
    pub fn new() -> Self {
        parts!(Parser { place: Reg::reset_to(1.into()) })
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        self.short.next = self.at_short_length.q.val() & !self.word.val().get_bit(11);
        self.between.next = self.place.q.val().get_bit(0);
        self.ends.next =
            self.ending.q.val().get_bit(0) | (self.short.val() & self.small.val().get_bit(0));
        self.fails.next = self.at_word.q.val() & self.bad.val();
        if self.step.val() {
            self.place.d.next = (self.place.q.val() << 1) | self.ends.val();
            self.in_payload.d.next =
                (self.in_payload.q.val() | self.place.q.val().get_bit(5)) & !self.ends.val();
            self.at_word.d.next = self.place.q.val().get_bit(1) | self.place.q.val().get_bit(4);
            self.at_short_length.d.next =
                self.place.q.val().get_bit(4) & !self.kind.q.val().get_bits::<4>(0).any();
            if self.place.q.val().get_bit(2) {
                self.kind.d.next = self.word.val();
            }
            self.remaining.d.next = self.remaining.q.val() - 1;
            if !self.in_payload.q.val() {
                self.remaining.d.next =
                    (bit_cast::<16>(self.kind.q.val()) << 12) | bit_cast::<16>(self.word.val());
            }
            self.ending.d.next = (self.ending.q.val() >> 1)
                | (bit_cast::<2>(self.in_payload.q.val() & (self.remaining.q.val() == 3)) << 1);
            if self.short.val() {
                self.ending.d.next = self.small.val().get_bits::<2>(1);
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
        self.data.d.next = self.byte.val();
        self.begun.d.next = self.counts.val() & self.place.q.val().get_bit(5) & !self.bad.val();
        self.role.d.next = 0.into();
        if self.counts.val() & self.in_payload.q.val() {
            self.role.d.next = 1.into();
            if self.kind.q.val().get_bit(11) & self.ending.q.val().get_bit(0) {
                self.role.d.next = 4.into();
            } else if self.kind.q.val().get_bit(11) & self.ending.q.val().get_bit(1) {
                self.role.d.next = 2.into();
            }
        }
        self.ended.d.next =
            self.counts.val() & self.ends.val() & self.may_end.val() & !self.fails.val();
        self.abandoned.d.next = self.abandon.val();
        self.events.kind.next = self.kind.q.val();
        self.events.byte.next = self.data.q.val();
        self.events.begins.next = self.begun.q.val();
        self.events.role.next = self.role.q.val();
        self.events.ends.next = self.ended.q.val();
        self.events.abandons.next = self.abandoned.q.val();
    }
}
