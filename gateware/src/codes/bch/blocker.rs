//! Breaks a CLTU's data into information fields (CCSDS 230.1-G-1, 3.4 and 7.2.1).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::tc::cltu::FILL;

use crate::codes::randomizer::Lfsr;

/// Cuts data into fields of a fixed length, and completes the last with fill octets.
///
/// **Latency:** one clock. **Throughput:** an octet a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct Blocker {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Octets; `tlast` ends the data of a CLTU.
    pub s_axis: Sink<8>,
    /// The fields. `tlast` ends each, and bit 8 of that beat says that it is the CLTU's last.
    pub m_axis: Source<9>,
    /// High for one clock when data is cut off at the greatest length.
    pub cut: Signal<Out, bool>,
    moved: Signal<Local, bool>,
    data_ends: Signal<Local, bool>,
    cltu_ends: Signal<Local, bool>,
    octet: Signal<Local, Word<8>>,
    filling: Reg<bool>,
    /// Data past the greatest length is being discarded.
    dropping: Reg<bool>,
    field_ended: Reg<bool>,
    cltu_ended: Reg<bool>,
    octets: Counter,
    fields: Counter,
    lfsr: Vec<Lfsr>,
    out: Skid<9>,
    fill: Constant<Word<8>>,
    limited: Constant<bool>,
    fill_randomized: Constant<bool>,
}

impl Blocker {
    /// A blocker for fields of `octets` octets, two or more.
    pub fn new(octets: usize) -> Self {
        parts!(Blocker {
            cltu_ended: Reg::reset_to(true),
            octets: Counter::new(octets),
            fields: Counter::new(1),
            lfsr: Vec::new(),
            fill: constant(FILL),
            limited: Constant::new(false),
            fill_randomized: Constant::new(false),
        })
    }

    /// Ends a CLTU after this many fields, and discards the rest of its data.
    #[must_use]
    pub fn limited(self, fields: usize) -> Self {
        Self { fields: Counter::new(fields), limited: Constant::new(true), ..self }
    }

    /// Adds a sequence to each CLTU's data, and to its fill if `fill`.
    #[must_use]
    pub fn randomized(self, sequence: Sequence, fill: bool) -> Self {
        Self { lfsr: vec![Lfsr::new(sequence, 8)], fill_randomized: Constant::new(fill), ..self }
    }
}

impl Logic for Blocker {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);

        self.s_axis.tready.next =
            self.dropping.q.val() | (self.out.s_axis.tready.val() & !self.filling.q.val());
        self.out.s_axis.tvalid.next =
            self.filling.q.val() | (self.s_axis.tvalid.val() & !self.dropping.q.val());
        self.moved.next = self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val();
        self.data_ends.next = self.filling.q.val() | self.s_axis.tlast.val();
        self.cltu_ends.next = self.octets.last.val()
            & (self.data_ends.val() | (self.limited.val() & self.fields.last.val()));

        self.octet.next = self.s_axis.tdata.val();
        if self.filling.q.val() {
            self.octet.next = self.fill.val();
        }
        for i in 0..self.lfsr.len() {
            self.lfsr[i].step.next = self.moved.val();
            self.lfsr[i].restart.next = self.moved.val() & self.cltu_ends.val();
            if self.fill_randomized.val() | !self.filling.q.val() {
                self.octet.next = self.octet.val() ^ self.lfsr[i].bits.val().get_bits::<8>(0);
            }
        }
        self.out.s_axis.tdata.next =
            (bit_cast::<9>(self.cltu_ends.val()) << 8) | bit_cast::<9>(self.octet.val());
        self.out.s_axis.tlast.next = self.octets.last.val();

        // The count of fields matters only at a field's end, so it may lag by a clock.
        self.octets.step.next = self.moved.val();
        self.field_ended.d.next = self.moved.val() & self.octets.last.val();
        self.cltu_ended.d.next = self.moved.val() & self.cltu_ends.val();
        self.fields.step.next = self.field_ended.q.val();
        self.fields.clock.next.rst = self.cltu_ended.q.val();
        self.cut.next = self.cltu_ended.q.val() & self.dropping.q.val();

        if self.moved.val() {
            self.filling.d.next = self.data_ends.val() & !self.octets.last.val();
            self.dropping.d.next = self.cltu_ends.val() & !self.data_ends.val();
        } else if self.s_axis.tvalid.val() & self.s_axis.tlast.val() {
            self.dropping.d.next = false;
        }
    }
}
