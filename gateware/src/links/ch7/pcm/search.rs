//! Sights the exact sync pattern at any bit offset, in either polarity.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::minor_frame::MinorFrame;

use super::nrz::LevelDecoder;

/// Remembers for the length of a frame which bytes had a sighting.
#[derive(LogicBlock, Parts)]
struct History {
    pub clock: Signal<In, Domain>,
    /// Goes on to the next byte, and notes whether this one has a sighting.
    pub step: Signal<In, bool>,
    pub sighted: Signal<In, bool>,
    /// Whether there was one a frame before this byte.
    pub paired: Signal<Out, bool>,
    earlier: Signal<Local, bool>,
    ram: Ram<13, 1>,
    /// This byte's address and the next one's, and whether every address has been written.
    at: Reg<Word<13>>,
    ahead: Reg<Word<13>>,
    filled: Reg<bool>,
    /// `earlier` of the last byte, which counts too unless a frame is whole bytes.
    earliest: Reg<bool>,
    last_address: Constant<Word<13>>,
    uneven: Constant<bool>,
}

impl History {
    fn new(frame: &MinorFrame) -> Self {
        let bytes = frame.bits() / 8;
        parts!(History {
            ram: Ram::new(bytes.next_power_of_two()),
            at: Reg::sized(clog2(bytes)),
            ahead: Reg::reset_to(1.into()).cut_to(clog2(bytes)),
            last_address: constant(bytes - 1),
            uneven: Constant::new(!frame.bits().is_multiple_of(8)),
        })
    }
}

impl Logic for History {
    #[hdl_gen]
    fn update(&mut self) {
        self.ram.write_enable.next = self.step.val();
        self.ram.write_address.next = self.at.q.val();
        self.ram.write_data.next = bit_cast::<1>(self.sighted.val());
        self.ram.read_enable.next = self.step.val();
        self.ram.read_address.next = self.ahead.q.val();
        self.earlier.next = self.filled.q.val() & self.ram.read_data.val().any();
        self.paired.next = self.earlier.val() | (self.uneven.val() & self.earliest.q.val());
        if self.step.val() {
            self.earliest.d.next = self.earlier.val();
            self.filled.d.next = self.filled.q.val() | !self.ahead.q.val().any();
            self.at.d.next = self.ahead.q.val();
            self.ahead.d.next = self.ahead.q.val() + 1;
            if (self.ahead.q.val() & self.last_address.val()) == self.last_address.val() {
                self.ahead.d.next = 0.into();
            }
        }
    }
}

/// What the search says of a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Sighting {
    /// Whether a pattern ends in it.
    pub sighted: bool,
    pub inverted: bool,
    /// Whether the stream starts with that pattern, and whether there was another a frame before.
    pub opens: bool,
    pub paired: bool,
    /// The bits behind it.
    pub after: Word<3>,
}

/// Undoes RNRZ-L, and gives each byte with the first pattern that ends in it, an upright one by
/// choice.
#[derive(LogicBlock, Parts)]
pub struct SyncSearch {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// `tuser`: A [`Sighting`].
    pub m_axis: Source<8, 7>,
    sighting: Signal<Local, Sighting>,
    exact: Signal<Local, Word<8>>,
    opposite: Signal<Local, Word<8>>,
    found: Signal<Local, Word<8>>,
    /// The three stages. Bit `k` of `upright` or `turned`: a pattern ends `k` bits before `byte`.
    line: Reg<Word<23>>,
    window: Reg<Word<40>>,
    byte: DataReg<Word<8>>,
    upright: DataReg<Word<8>>,
    turned: DataReg<Word<8>>,
    /// Whether each stage has a new byte, and its `tlast`.
    valid: Reg<Word<3>>,
    last: Reg<Word<3>>,
    /// A one that moves up with each of the first bytes that reach `byte`.
    opening: Reg<Word<6>>,
    nrz: Vec<LevelDecoder>,
    highest: Table<8, 3>,
    history: History,
    out: Skid<8, 7>,
    rnrz_l: Constant<bool>,
    sync: Constant<Word<33>>,
    complement: Constant<Word<33>>,
    sync_mask: Constant<Word<33>>,
    sync_bytes: Constant<Int>,
    sync_rest: Constant<Int>,
    /// As [`MinorFrame::inverted_opening`].
    openings: Vec<Constant<Word<33>>>,
    opens_inverted: Constant<bool>,
}

impl SyncSearch {
    pub fn new(frame: &MinorFrame) -> Self {
        let mask = (1_u64 << frame.sync_bits) - 1;
        parts!(SyncSearch {
            opening: Reg::reset_to(1.into()),
            highest: Table::new((0..256_u32).map(|found| (found | 1).ilog2().into())),
            history: History::new(frame),
            rnrz_l: Constant::new(frame.rnrz_l),
            sync: constant(frame.sync),
            complement: constant(frame.sync ^ mask),
            sync_mask: constant(mask),
            sync_bytes: int(frame.sync_bits.div_ceil(8)),
            sync_rest: int(frame.sync_bits.wrapping_neg() % 8),
            nrz: frame.nrz.into_iter().map(LevelDecoder::new).collect(),
            openings: frame.inverted_opening().iter().map(|opening| constant(opening.0)).collect(),
            opens_inverted: Constant::new(frame.inverted_opening().is_some_and(|o| o.1)),
        })
    }
}

impl Logic for SyncSearch {
    #[hdl_gen]
    fn update(&mut self) {
        self.exact.next = 0.into();
        self.opposite.next = 0.into();
        for i in 0..8 {
            self.exact.next = self.exact.val().replace_bit(
                i,
                (self.window.q.val().get_bits::<33>(i) & self.sync_mask.val()) == self.sync.val(),
            );
            self.opposite.next = self.opposite.val().replace_bit(
                i,
                (self.window.q.val().get_bits::<33>(i) & self.sync_mask.val())
                    == self.complement.val(),
            );
        }
        for i in 0..self.openings.len() {
            if (self.opening.q.val() << 1).get_bit(self.sync_bytes.val().index())
                & ((self.window.q.val().get_bits::<33>(self.sync_rest.val().index())
                    & self.sync_mask.val())
                    == self.openings[i].val())
            {
                if self.opens_inverted.val() {
                    self.opposite.next =
                        self.opposite.val().replace_bit(self.sync_rest.val().index(), true);
                } else {
                    self.exact.next =
                        self.exact.val().replace_bit(self.sync_rest.val().index(), true);
                }
            }
        }
        for i in 0..self.nrz.len() {
            self.nrz[i].step.next = self.out.s_axis.tready.val() & self.s_axis.tvalid.val();
            self.nrz[i].levels.next = self.s_axis.tdata.val();
        }
        self.s_axis.tready.next = self.out.s_axis.tready.val();
        if self.out.s_axis.tready.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.s_axis.tvalid.val();
            self.last.d.next =
                (self.last.q.val() << 1) | (self.s_axis.tvalid.val() & self.s_axis.tlast.val());
            if self.s_axis.tvalid.val() {
                self.line.d.next =
                    (self.line.q.val() << 8) | bit_cast::<23>(self.s_axis.tdata.val());
                for i in 0..self.nrz.len() {
                    self.line.d.next =
                        (self.line.q.val() << 8) | self.nrz[i].byte.val().get_bits::<23>(0);
                }
            }
            if self.valid.q.val().get_bit(0) {
                self.window.d.next =
                    (self.window.q.val() << 8) | (bit_cast::<40>(self.line.q.val()) & 0xFF);
                if self.rnrz_l.val() {
                    self.window.d.next = (self.window.q.val() << 8)
                        | (bit_cast::<40>(
                            self.line.q.val()
                                ^ (self.line.q.val() >> 14)
                                ^ (self.line.q.val() >> 15),
                        ) & 0xFF);
                }
            }
            if self.valid.q.val().get_bit(1) {
                self.opening.d.next = self.opening.q.val() << 1;
            }
            self.byte.d.next = self.window.q.val().get_bits::<8>(0);
            self.upright.d.next = self.exact.val();
            self.turned.d.next = self.opposite.val();
        }
        self.found.next = self.turned.q.val();
        if self.upright.q.val().any() {
            self.found.next = self.upright.q.val();
        }
        self.highest.x.next = self.found.val();
        self.history.step.next = self.out.s_axis.tready.val() & self.valid.q.val().get_bit(2);
        self.history.sighted.next = self.upright.q.val().any() | self.turned.q.val().any();

        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(2);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(2);
        self.out.s_axis.tdata.next = self.byte.q.val();
        self.sighting.next.sighted = self.history.sighted.val();
        self.sighting.next.inverted = !self.upright.q.val().any();
        self.sighting.next.opens = self.opening.q.val().get_bit(self.sync_bytes.val().index())
            & self.found.val().get_bit(self.sync_rest.val().index());
        self.sighting.next.paired = self.history.paired.val();
        self.sighting.next.after = self.highest.y.val();
        self.out.s_axis.tuser.next = self.sighting.val().into();
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
    }
}
