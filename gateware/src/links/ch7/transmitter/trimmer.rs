//! Cuts the fill out of a chapter 11 packet, and mends its checksums (7.2.2.4.1).

use spacefec_hdl::prelude::*;

use crate::links::ch7::header::Chapter11Header;

/// Follows the bytes behind the first 16. Both checksums lose what is cut.
#[derive(LogicBlock, Parts, Default)]
pub struct FillTrimmer {
    pub clock: Signal<In, Domain>,
    pub header: Signal<In, Chapter11Header>,
    /// The bytes that stay and are neither primary header nor data, three clocks after `header`.
    pub trailer_bytes: Signal<Out, Word<5>>,
    /// Goes to the first byte behind the header.
    pub restart: Signal<In, bool>,
    /// Whether the byte moves on.
    pub step: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// What is sent for it, whether it is cut, and whether only fill follows it.
    pub mended: Signal<Out, Word<8>>,
    pub cuts: Signal<Out, bool>,
    pub ends: Signal<Out, bool>,
    /// The byte plus, or less, the lowest byte of `sum`.
    added: Signal<Local, Word<9>>,
    reduced: Signal<Local, Word<9>>,
    checksum_bytes: DataReg<Word<3>>,
    /// The bytes of fill that stay.
    fill: DataReg<Word<2>>,
    trailer: DataReg<Word<5>>,
    overhead: DataReg<Word<6>>,
    /// The packet's new length.
    length: DataReg<Word<28>>,
    /// What the old length and the new one add to the header's checksum.
    old_sum: DataReg<Word<16>>,
    new_sum: DataReg<Word<16>>,
    /// A one that walks through the rest of the header.
    early: DataReg<Word<8>>,
    /// The byte's index, plus the data checksum's length, plus 2.
    position: DataReg<Word<28>>,
    /// Whether the byte is the last of the fill that stays, or the last before the data checksum.
    at_cut: DataReg<bool>,
    at_sum: DataReg<bool>,
    cutting: DataReg<bool>,
    /// Whether the byte belongs to a checksum.
    adjusting: DataReg<bool>,
    /// What a checksum must lose, its next byte lowest.
    sum: DataReg<Word<32>>,
    carry: DataReg<bool>,
    /// The bytes cut, modulo 4.
    turns: DataReg<Word<2>>,
}

impl Logic for FillTrimmer {
    #[hdl_gen]
    fn update(&mut self) {
        self.checksum_bytes.d.next = bit_cast::<3>(self.header.val().checksum);
        if self.header.val().checksum.all() {
            self.checksum_bytes.d.next = 4.into();
        }
        self.fill.d.next = bit_cast::<2>(self.header.val().packet_length)
            - bit_cast::<2>(self.header.val().data_length)
            - bit_cast::<2>(self.checksum_bytes.q.val());
        self.trailer.d.next =
            bit_cast::<5>(self.checksum_bytes.q.val() + bit_cast::<3>(self.fill.q.val()))
                + (-bit_cast::<5>(self.header.val().has_secondary_header) & 12);
        self.trailer_bytes.next = self.trailer.q.val();
        self.overhead.d.next = bit_cast::<6>(self.trailer.q.val()) + 24;
        self.length.d.next =
            bit_cast::<28>(self.header.val().data_length) + bit_cast::<28>(self.overhead.q.val());
        self.old_sum.d.next = self.header.val().packet_length.get_bits::<16>(0)
            + self.header.val().packet_length.get_bits::<16>(16);
        self.new_sum.d.next =
            self.length.q.val().get_bits::<16>(0) + self.length.q.val().get_bits::<16>(16);

        self.added.next = bit_cast::<9>(self.byte.val())
            + (bit_cast::<9>(self.sum.q.val()) & 0xFF)
            + self.carry.q.val();
        self.reduced.next = bit_cast::<9>(self.byte.val())
            - (bit_cast::<9>(self.sum.q.val()) & 0xFF)
            - self.carry.q.val();
        self.mended.next = self.byte.val();
        if self.adjusting.q.val() {
            self.mended.next = bit_cast::<8>(self.reduced.val());
        }
        self.cuts.next = self.cutting.q.val();
        self.ends.next = self.at_cut.q.val() & !self.checksum_bytes.q.val().any();

        if self.restart.val() {
            self.turns.d.next = 0.into();
            self.early.d.next = 1.into();
            self.position.d.next = bit_cast::<28>(bit_cast::<5>(self.checksum_bytes.q.val()) + 18);
            self.sum.d.next = bit_cast::<32>(self.old_sum.q.val() - self.new_sum.q.val());
            self.carry.d.next = false;
            self.at_cut.d.next = false;
            self.at_sum.d.next = false;
            self.cutting.d.next = false;
            self.adjusting.d.next = false;
        } else if self.step.val() {
            self.early.d.next = self.early.q.val() << 1;
            self.position.d.next = self.position.q.val() + 1;
            self.at_cut.d.next = self.position.q.val() == self.length.q.val();
            self.at_sum.d.next =
                self.position.q.val() == bit_cast::<28>(self.header.val().packet_length);
            self.cutting.d.next =
                (self.cutting.q.val() | self.at_cut.q.val()) & !self.at_sum.q.val();
            self.adjusting.d.next = self.early.q.val().get_bit(5)
                | self.at_sum.q.val()
                | (self.adjusting.q.val() & !self.early.q.val().get_bit(7));
            if self.cutting.q.val() {
                // The sum turns by a byte, within the checksum's own width.
                self.turns.d.next = self.turns.q.val() + 1;
                self.sum.d.next = bit_cast::<32>(self.added.val() & 0xFF);
                self.carry.d.next = false;
                if self.checksum_bytes.q.val().get_bit(2) {
                    self.sum.d.next =
                        (self.sum.q.val() >> 8) | (bit_cast::<32>(self.added.val()) << 24);
                    self.carry.d.next = self.added.val().get_bit(8) & !self.turns.q.val().all();
                } else if self.checksum_bytes.q.val().get_bit(1) {
                    self.sum.d.next =
                        (self.sum.q.val() >> 8) | (bit_cast::<32>(self.added.val() & 0xFF) << 8);
                    self.carry.d.next =
                        self.added.val().get_bit(8) & !self.turns.q.val().get_bit(0);
                }
            } else if self.adjusting.q.val() {
                self.sum.d.next = self.sum.q.val() >> 8;
                self.carry.d.next = self.reduced.val().get_bit(8) & !self.early.q.val().get_bit(7);
            }
        }
    }
}
