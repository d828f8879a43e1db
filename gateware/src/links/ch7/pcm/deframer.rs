//! Finds minor frames at any bit offset, and gives the transport packets of those that count.

use spacefec_model::links::ch7::minor_frame::{Field, MinorFrame};

use super::layout::{FrameCheck, Walker};
use crate::hdl::*;
use crate::links::ch7::buffers::Ring;
use crate::links::ch7::fixed::Fixed;

/// Undoes RNRZ-L, and says where in each byte the exact sync pattern ends.
#[derive(LogicBlock, Default)]
struct Search {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// The byte. Bit `8 + k`: the pattern ends `k` bits before its end. Bit 16: the stream starts
    /// with that pattern.
    pub m_axis: Source<17>,
    found: Signal<Local, Word<8>>,
    line: Reg<Word<23>>,
    window: Reg<Word<40>>,
    /// Whether `line` and `window` have a new byte.
    valid: Reg<Word<2>>,
    /// A one that moves up with each of the first bytes.
    opening: Reg<Word<6>>,
    out: Skid<17>,
    rnrz_l: Fixed<bool>,
    sync: Fixed<Word<33>>,
    sync_mask: Fixed<Word<33>>,
    sync_bytes: Fixed<Int>,
    sync_rest: Fixed<Int>,
}

impl Search {
    fn new(frame: &MinorFrame) -> Self {
        Self {
            line: Reg::cleared(),
            window: Reg::cleared(),
            valid: Reg::cleared(),
            opening: Reg::reset_to(1.into()),
            rnrz_l: Fixed::new(frame.rnrz_l),
            sync: Fixed::number(frame.sync),
            sync_mask: Fixed::number((1_u64 << frame.sync_bits) - 1),
            sync_bytes: Fixed::position(frame.sync_bits.div_ceil(8)),
            sync_rest: Fixed::position(frame.sync_bits.wrapping_neg() % 8),
            ..Self::default()
        }
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, line, window, valid, opening);
        clock!(self, clock, out);
        Source::<17>::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.out.s_axis.tready.val();
        if self.out.s_axis.tready.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.s_axis.tvalid.val();
            if self.s_axis.tvalid.val() {
                self.line.d.next =
                    (self.line.q.val() << 8) | bit_cast::<23>(self.s_axis.tdata.val());
            }
            if self.valid.q.val().get_bit(0) {
                self.opening.d.next = self.opening.q.val() << 1;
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
        }
        self.found.next = 0.into();
        for i in 0..8 {
            self.found.next = self.found.val().replace_bit(
                i,
                (self.window.q.val().get_bits::<33>(i) & self.sync_mask.val()) == self.sync.val(),
            );
        }
        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(1);
        self.out.s_axis.tlast.next = false;
        self.out.s_axis.tdata.next = (bit_cast::<17>(
            self.opening.q.val().get_bit(self.sync_bytes.val().index())
                & self.found.val().get_bit(self.sync_rest.val().index()),
        ) << 16)
            | (bit_cast::<17>(self.found.val()) << 8)
            | bit_cast::<17>(self.window.q.val().get_bits::<8>(0));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Hunt,
    Follow,
    /// Waits for the count of the sync pattern's wrong bits.
    Judge,
}

/// The search takes the first exact sync pattern. A frame counts if its CRC holds or, without a
/// CRC, if it opens the stream or has a sync pattern one frame before or after its own.
///
/// **Throughput:** a chunk a clock, and four clocks more for each frame.
#[derive(LogicBlock, Default)]
pub struct Deframer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// Transport packets, and whether one was lost before this byte. One has `tlast` unless the
    /// next is already whole, which is often enough to end a misalignment by an upset.
    pub m_axis: Source<8>,
    pub after_gap: Signal<Out, bool>,
    pub locked: Signal<Out, bool>,
    /// Events to count.
    pub bad_frame: Signal<Out, bool>,
    pub sync_lost: Signal<Out, bool>,
    needs_byte: Signal<Local, bool>,
    frame_counts: Signal<Local, bool>,
    search: Search,
    walker: Walker,
    state: Reg<State>,
    /// The last two bytes, what the search said of the second, and its bits that are unread.
    pair: Reg<Word<16>>,
    found: Reg<Word<9>>,
    unread: Reg<Word<3>>,
    highest: Table<8, 3>,
    /// The walker's role in each of four stages, the youngest lowest, or 0 without a chunk.
    roles: Reg<Word<28>>,
    valid: Reg<Word<2>>,
    shift: Reg<Word<4>>,
    mask: Reg<Word<8>>,
    value: Reg<Word<8>>,
    bits: Reg<Word<8>>,
    chunk: Reg<Word<8>>,
    ones: Table<8, 4>,
    chunk_errors: Reg<Word<4>>,
    errors: Reg<Word<6>>,
    check: Vec<FrameCheck>,
    confirmed: Reg<bool>,
    unconfirmed: Reg<bool>,
    lost: Reg<bool>,
    at_first_byte: Reg<bool>,
    keeping: Reg<bool>,
    dropping: Reg<bool>,
    jammed: Reg<bool>,
    ring: Ring<9>,
    fetched: Reg<bool>,
    out: Skid<9>,
    tolerance: Fixed<Word<6>>,
}

impl Deframer {
    pub fn new(frame: &MinorFrame) -> Self {
        let bytes = |field: &Field| if let Field::Segment(bits) = field { bits / 8 } else { 0 };
        Self {
            search: Search::new(frame),
            walker: Walker::new(frame, false),
            state: Reg::cleared(),
            pair: Reg::cleared(),
            found: Reg::cleared(),
            unread: Reg::cleared(),
            highest: Table::new((0..256_u32).map(|found| (found | 1).ilog2().into())),
            roles: Reg::cleared(),
            valid: Reg::cleared(),
            ones: Table::new((0..256_u32).map(|byte| byte.count_ones().into())),
            chunk_errors: Reg::default(),
            errors: Reg::cleared(),
            check: frame.crc.iter().map(|crc| FrameCheck::new(frame, crc.code())).collect(),
            confirmed: Reg::cleared(),
            unconfirmed: Reg::cleared(),
            lost: Reg::cleared(),
            at_first_byte: Reg::cleared(),
            keeping: Reg::cleared(),
            dropping: Reg::cleared(),
            jammed: Reg::cleared(),
            ring: Ring::new(frame.fields.iter().map(bytes).sum::<usize>() + 16, 6),
            fetched: Reg::cleared(),
            tolerance: Fixed::number(frame.sync_errors),
            ..Self::default()
        }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, pair, found, unread, roles, valid, shift, mask, value, bits);
        dff_setup!(self, clock, chunk, chunk_errors, errors, confirmed, unconfirmed, lost);
        dff_setup!(self, clock, at_first_byte, keeping, dropping, jammed, fetched);
        clock!(self, clock, search, walker, ring, out);
        Sink::<8>::link(&mut self.s_axis, &mut self.search.s_axis);
        self.walker.clock.next.rst = self.clock.val().rst | (self.state.q.val() == State::Hunt);
        self.locked.next = self.state.q.val() != State::Hunt;
        self.highest.x.next = self.found.q.val().get_bits::<8>(0);
        self.needs_byte.next = self.walker.bits.val() > bit_cast::<4>(self.unread.q.val());
        self.search.m_axis.tready.next = false;
        self.walker.step.next = false;
        self.sync_lost.next = false;
        self.keeping.d.next = false;
        self.dropping.d.next = false;

        // The frame's last chunk has been through the CRC.
        self.frame_counts.next = self.confirmed.q.val();
        self.bad_frame.next = false;
        for i in 0..self.check.len() {
            self.check[i].clock.next = self.clock.val();
            self.check[i].restart.next =
                self.roles.q.val().get_bit(7) | (self.state.q.val() == State::Hunt);
            self.check[i].step.next = self.valid.q.val().get_bit(1);
            self.check[i].bits.next = self.bits.q.val().get_bits::<4>(4);
            self.check[i].chunk.next = self.chunk.q.val();
            self.frame_counts.next = self.check[i].is_zero.val();
            self.bad_frame.next = self.roles.q.val().get_bit(19) & !self.check[i].is_zero.val();
        }
        if self.roles.q.val().get_bit(19) {
            self.keeping.d.next = self.frame_counts.val();
            self.dropping.d.next = self.bad_frame.val();
            self.unconfirmed.d.next = !self.frame_counts.val() & !self.bad_frame.val();
        }

        match self.state.q.val() {
            State::Hunt => {
                // After a slip, the pattern may end anywhere in the byte where it was missed.
                self.search.m_axis.tready.next = !self.found.q.val().any();
                self.unread.d.next = self.highest.y.val();
                self.confirmed.d.next = self.found.q.val().get_bit(8);
                if self.found.q.val().any() {
                    self.state.d.next = State::Follow;
                }
            }
            State::Follow => {
                self.search.m_axis.tready.next = self.ring.roomy.val() & self.needs_byte.val();
                self.walker.step.next = self.ring.roomy.val()
                    & (self.search.m_axis.tvalid.val() | !self.needs_byte.val());
                if self.walker.step.val() {
                    self.unread.d.next =
                        self.unread.q.val() - self.walker.bits.val().get_bits::<3>(0);
                    if self.walker.role.val().get_bit(4) {
                        self.state.d.next = State::Judge;
                    }
                }
            }
            State::Judge => {
                if self.roles.q.val().get_bit(25) {
                    self.sync_lost.next = self.errors.q.val() > self.tolerance.val();
                    self.keeping.d.next = self.unconfirmed.q.val() & !self.sync_lost.val();
                    self.dropping.d.next = self.sync_lost.val();
                    self.unconfirmed.d.next = false;
                    self.confirmed.d.next = true;
                    self.state.d.next = State::Follow;
                    if self.sync_lost.val() {
                        self.state.d.next = State::Hunt;
                    }
                } else if !(self.roles.q.val() & 0x4_0810).any() {
                    // The end of the sync pattern is in no stage, so an upset has led here.
                    self.state.d.next = State::Hunt;
                }
            }
        }
        if self.search.m_axis.tvalid.val() & self.search.m_axis.tready.val() {
            self.pair.d.next = (self.pair.q.val() << 8)
                | (self.search.m_axis.tdata.val().get_bits::<16>(0) & 0xFF);
            self.found.d.next = self.search.m_axis.tdata.val().get_bits::<9>(8);
        }

        self.roles.d.next = self.roles.q.val() << 7;
        if self.walker.step.val() {
            self.roles.d.next = (self.roles.q.val() << 7) | bit_cast::<28>(self.walker.role.val());
        }
        self.valid.d.next = (self.valid.q.val() << 1) | self.walker.step.val();
        self.shift.d.next =
            (bit_cast::<4>(self.needs_byte.val()) << 3) | bit_cast::<4>(self.unread.q.val());
        self.mask.d.next = self.walker.mask.val();
        self.value.d.next = self.walker.value.val();
        self.bits.d.next = (self.bits.q.val() << 4) | bit_cast::<8>(self.walker.bits.val());
        // A chunk of the sync pattern becomes its wrong bits.
        self.chunk.d.next = self.value.q.val()
            ^ (((bit_cast::<24>(self.pair.q.val()) << 8) >> self.shift.q.val()).get_bits::<8>(0)
                & self.mask.q.val());
        self.ones.x.next = self.chunk.q.val();
        self.chunk_errors.d.next = self.ones.y.val();
        if self.roles.q.val().get_bit(19) {
            self.errors.d.next = 0.into();
        } else if self.roles.q.val().get_bit(14) {
            self.errors.d.next = self.errors.q.val() + bit_cast::<6>(self.chunk_errors.q.val());
        }

        self.ring.write.next = self.roles.q.val().get_bit(8);
        self.ring.write_data.next = (bit_cast::<9>(self.lost.q.val() & self.at_first_byte.q.val())
            << 8)
            | bit_cast::<9>(self.chunk.q.val());
        self.at_first_byte.d.next = (self.state.q.val() != State::Follow)
            | (self.at_first_byte.q.val() & !self.roles.q.val().get_bit(8));
        self.ring.keep.next = self.keeping.q.val();
        // Only an upset fills the ring with no word kept.
        self.jammed.d.next = !self.ring.roomy.val() & !self.ring.has_kept.val();
        self.ring.rewind.next = self.dropping.q.val() | self.jammed.q.val();
        self.lost.d.next = self.dropping.q.val() | (self.lost.q.val() & !self.keeping.q.val());
        self.ring.read.next = self.out.s_axis.tready.val() & self.ring.has_kept.val();
        if self.out.s_axis.tready.val() {
            self.fetched.d.next = self.ring.has_kept.val();
        }
        self.out.s_axis.tvalid.next = self.fetched.q.val();
        self.out.s_axis.tlast.next = !self.ring.has_kept.val();
        self.out.s_axis.tdata.next = self.ring.read_data.val();
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<8>(0);
        self.after_gap.next = self.out.m_axis.tdata.val().get_bit(8);
    }
}
