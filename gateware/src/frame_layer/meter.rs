//! Reads a packet's length from its header (CCSDS 133.0-B, 133.1-B).

use spacefec_hdl::prelude::*;

/// Follows a space packet or an encapsulation packet of up to 65,535 bytes, from its reset on.
///
/// **Latency:** `known` and `invalid` one clock after a byte, `length` two, and `complete` three.
#[derive(LogicBlock, Parts)]
pub struct PacketMeter {
    /// Reset goes to the start of a packet.
    pub clock: Signal<In, Domain>,
    /// Whether there is a byte in this clock.
    pub step: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// The whole header has been seen.
    pub known: Signal<Out, bool>,
    /// It is that of no packet which can be carried.
    pub invalid: Signal<Out, bool>,
    /// The bytes that it gives the packet.
    pub length: Signal<Out, Word<17>>,
    /// The bytes so far.
    pub seen: Signal<Out, Word<17>>,
    /// Exactly a whole packet has been seen.
    pub complete: Signal<Out, bool>,
    begun: Reg<bool>,
    /// A one for each byte of the header that is yet to come.
    header: Reg<Word<7>>,
    /// For each first byte's version and length of length, that word.
    headers: Table<3, 7>,
    is_space: DataReg<bool>,
    is_long: DataReg<bool>,
    wrong: Reg<bool>,
    /// The last two bytes of the header, which is where every length field ends.
    field: DataReg<Word<16>>,
    total: DataReg<Word<17>>,
    count: Reg<Word<17>>,
    matches: Reg<bool>,
}

impl PacketMeter {
    /// A meter whose count wraps somewhere beyond `most` bytes and a few more.
    pub fn new(most: usize) -> Self {
        let behind_first = [5, 5, 5, 5, 0, 1, 3, 7];
        parts!(PacketMeter {
            headers: Table::new(behind_first.map(|bytes| (1 << bytes) - 1)),
            count: Reg::sized(clog2(most + 8)),
        })
    }
}

impl Logic for PacketMeter {
    #[hdl_gen]
    fn update(&mut self) {
        self.headers.x.next =
            self.byte.val().get_bits::<3>(0).replace_bit(2, self.byte.val().get_bit(7));
        if self.step.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.begun.d.next = true;
            self.header.d.next = self.header.q.val() >> 1;
            if !self.begun.q.val() {
                self.header.d.next = self.headers.y.val();
                self.is_space.d.next = !self.byte.val().get_bit(7);
                self.is_long.d.next =
                    self.byte.val().get_bit(7) & self.byte.val().get_bits::<2>(0).all();
                // A header of one byte has no field, and only an idle packet may have it.
                self.field.d.next = bit_cast::<16>(!self.byte.val().get_bits::<2>(0).any());
                self.wrong.d.next = self.byte.val().get_bits::<3>(5).any()
                    & (!self.byte.val().get_bits::<3>(5).all()
                        | (self.byte.val().get_bits::<3>(2).any()
                            & !self.byte.val().get_bits::<2>(0).any()));
            } else if self.header.q.val().get_bit(0) {
                self.field.d.next = (self.field.q.val() << 8) | bit_cast::<16>(self.byte.val());
                if self.is_long.q.val()
                    & (self.header.q.val().get_bits::<2>(1) == 1)
                    & self.field.q.val().any()
                {
                    self.wrong.d.next = true;
                }
            }
        }
        self.total.d.next = bit_cast::<17>(self.field.q.val())
            + bit_cast::<17>(
                bit_cast::<1>(self.is_space.q.val()).to_signed_bits().get_bits::<3>(0),
            );
        self.known.next = self.begun.q.val() & !self.header.q.val().get_bit(0);
        self.matches.d.next =
            self.known.val() & !self.wrong.q.val() & (self.count.q.val() == self.total.q.val());
        self.invalid.next = self.wrong.q.val();
        self.length.next = self.total.q.val();
        self.seen.next = self.count.q.val();
        self.complete.next = self.matches.q.val();
    }
}
