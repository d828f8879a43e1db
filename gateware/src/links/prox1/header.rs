//! What the sublayer reads in the header of a version-3 or version-4 frame.

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::Settings;
use spacefec_model::links::prox1::pltu::{VERSION_3_HEADER, VERSION_4_HEADER};

/// Picks the length, the sequence number and the QOS indicator out of a frame's bytes.
#[derive(LogicBlock, Parts)]
pub(super) struct HeaderReader {
    /// The clock; reset goes to the start of a frame.
    pub clock: Signal<In, Domain>,
    pub valid: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// Whether six bytes or more have come, which is enough for either length field.
    pub at_length: Signal<Out, bool>,
    /// The length less 1 and, a clock later, whether the link can carry such a frame.
    pub length_field: Signal<Out, Word<16>>,
    pub is_frame: Signal<Out, bool>,
    pub sequence: Signal<Out, Word<8>>,
    pub expedited: Signal<Out, bool>,
    /// A 1 in the place of the next byte, for the first seven.
    place: Reg<Word<7>>,
    version_3: DataReg<bool>,
    /// From the fourth byte on, a truncated frame is not version 4.
    version_4: DataReg<bool>,
    truncated: Reg<bool>,
    field: DataReg<Word<16>>,
    plausible: DataReg<bool>,
    /// The octets of a version-4 frame count that are yet to come.
    count_left: Reg<Word<3>>,
    number: Reg<Word<8>>,
    qos: Reg<bool>,
    least_3: Constant<Word<16>>,
    least_4: Constant<Word<16>>,
    most: Constant<Word<16>>,
    has_truncated: Constant<bool>,
    truncated_field: Constant<Word<16>>,
}

impl HeaderReader {
    pub(super) fn new(link: &Settings) -> Self {
        parts!(HeaderReader {
            place: Reg::reset_to(1.into()),
            least_3: constant(VERSION_3_HEADER - 1),
            least_4: constant(VERSION_4_HEADER - 1),
            most: constant(link.max_frame_bytes - 1),
            has_truncated: Constant::new(link.truncated_bytes.is_some()),
            truncated_field: constant(link.truncated_bytes.map_or(0, |bytes| bytes - 1)),
        })
    }
}

impl Logic for HeaderReader {
    #[hdl_gen]
    fn update(&mut self) {
        if self.valid.val() {
            self.place.d.next = self.place.q.val() << 1;
            if self.place.q.val().get_bit(0) {
                self.version_3.d.next = self.byte.val().get_bits::<2>(6) == 2;
                self.version_4.d.next = self.byte.val().get_bits::<4>(4) == 12;
                self.qos.d.next = self.byte.val().get_bits::<3>(5) == 5;
            }
            if self.place.q.val().get_bit(3) & self.byte.val().get_bit(0) {
                self.truncated.d.next = self.version_4.q.val() & self.has_truncated.val();
                self.version_4.d.next = false;
            }
            if (self.version_3.q.val() & self.place.q.val().get_bits::<2>(2).any())
                | (self.version_4.q.val() & self.place.q.val().get_bits::<2>(4).any())
            {
                self.field.d.next = (self.field.q.val() << 8) | bit_cast::<16>(self.byte.val());
                if self.version_3.q.val() {
                    self.field.d.next =
                        ((self.field.q.val() & 7) << 8) | bit_cast::<16>(self.byte.val());
                }
            }
            if (self.version_3.q.val() & self.place.q.val().get_bit(4))
                | self.count_left.q.val().any()
            {
                self.number.d.next = self.byte.val();
            }
            if self.version_4.q.val() & self.place.q.val().get_bit(6) {
                self.qos.d.next = self.byte.val().get_bit(7);
                self.count_left.d.next = self.byte.val().get_bits::<3>(0);
            } else if self.count_left.q.val().any() {
                self.count_left.d.next = self.count_left.q.val() - 1;
            }
        }
        if self.truncated.q.val() {
            self.field.d.next = self.truncated_field.val();
        }
        self.plausible.d.next = self.truncated.q.val()
            | ((self.field.q.val() <= self.most.val())
                & ((self.version_3.q.val() & (self.field.q.val() >= self.least_3.val()))
                    | (self.version_4.q.val() & (self.field.q.val() >= self.least_4.val()))));

        self.at_length.next = !self.place.q.val().get_bits::<6>(0).any();
        self.length_field.next = self.field.q.val();
        self.is_frame.next = self.plausible.q.val();
        self.sequence.next = self.number.q.val();
        self.expedited.next = self.qos.q.val();
    }
}
