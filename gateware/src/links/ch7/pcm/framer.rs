//! Puts transport packets into minor frames.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::minor_frame::MinorFrame;

use super::layout::{FrameCheck, Role, Walker};
use super::nrz::LevelCoder;

/// A frame starts when its transport packet does.
///
/// **Throughput:** a chunk a clock, which is a byte except at the end of an uneven field.
#[derive(LogicBlock, Parts)]
pub struct PcmFramer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// The other words, which are zeros where none is offered.
    pub words: Sink<8>,
    /// Completes the last byte with zeros, once the frame has ended.
    pub flush: Signal<In, bool>,
    pub m_axis: Source<8>,
    pub busy: Signal<Out, bool>,
    advance: Signal<Local, bool>,
    /// Whether any chunk has yet to reach the gearbox.
    in_flight: Signal<Local, bool>,
    sent: Signal<Local, Word<8>>,
    walker: Walker,
    /// Whether the transport packet's `tlast` has come. If an upset has made that early, the rest of
    /// the frame goes without input, so that the next one starts with its packet.
    packet_ended: Reg<bool>,
    /// Two stages: the chunk, and the chunk with the CRC in its place.
    valid: Reg<Word<2>>,
    last: DataReg<Word<2>>,
    role: DataReg<Role>,
    chunk: DataReg<Word<8>>,
    bits: DataReg<Word<8>>,
    masks: DataReg<Word<16>>,
    checked: DataReg<Word<8>>,
    check: Vec<FrameCheck>,
    /// The last bits sent, the youngest lowest.
    line: Reg<Word<15>>,
    nrz: Vec<LevelCoder>,
    /// Whether a flush has yet to be completed.
    ending: Reg<bool>,
    /// Whether a chunk entered the gearbox in each of the last two clocks.
    draining: Reg<Word<2>>,
    /// A chunk, and above it the bits by which it is short of a byte.
    out: Skid<12>,
    gearbox: Gearbox,
    rnrz_l: Constant<bool>,
}

impl PcmFramer {
    pub fn new(frame: &MinorFrame) -> Self {
        parts!(PcmFramer {
            walker: Walker::new(frame, true),
            role: DataReg::sized(Role::default().get_my_offset_ends_sync()),
            check: frame.crc.iter().map(|crc| FrameCheck::new(frame, crc.code())).collect(),
            nrz: frame.nrz.into_iter().map(LevelCoder::new).collect(),
            gearbox: Gearbox::variable(8, 8),
            rnrz_l: Constant::new(frame.rnrz_l),
        })
    }
}

impl Logic for PcmFramer {
    #[hdl_gen]
    fn update(&mut self) {
        self.advance.next = self.out.s_axis.tready.val();
        self.s_axis.tready.next =
            self.advance.val() & self.walker.role.val().packet & !self.packet_ended.q.val();
        self.words.tready.next = self.advance.val() & self.walker.role.val().words;
        self.walker.step.next = self.advance.val()
            & (self.s_axis.tvalid.val()
                | self.packet_ended.q.val()
                | !(self.walker.role.val().packet | self.walker.role.val().opens_frame));
        if self.walker.step.val() {
            self.packet_ended.d.next = !self.walker.role.val().ends_frame
                & (self.packet_ended.q.val()
                    | (self.walker.role.val().packet & self.s_axis.tlast.val()));
        }
        self.sent.next = self.checked.q.val();
        if self.rnrz_l.val() {
            self.sent.next = self.checked.q.val()
                ^ ((self.line.q.val().get_bits::<8>(7) ^ self.line.q.val().get_bits::<8>(6))
                    & self.masks.q.val().get_bits::<8>(8));
        }
        if self.advance.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.walker.step.val();
            self.last.d.next = (self.last.q.val() << 1) | self.walker.role.val().ends_frame;
            self.role.d.next = self.walker.role.val();
            self.bits.d.next =
                (self.bits.q.val() << 4) | bit_cast::<8>(self.walker.chunk.val().bits);
            self.masks.d.next =
                (self.masks.q.val() << 8) | bit_cast::<16>(self.walker.chunk.val().mask);
            self.chunk.d.next = self.walker.chunk.val().value;
            if self.walker.role.val().packet {
                self.chunk.d.next = self.s_axis.tdata.val();
            } else if self.walker.role.val().words & self.words.tvalid.val() {
                self.chunk.d.next = self.words.tdata.val() & self.walker.chunk.val().mask;
            }
            self.checked.d.next = self.chunk.q.val();
            if self.valid.q.val().get_bit(1) {
                self.line.d.next = (((bit_cast::<23>(self.line.q.val()) << 8)
                    | bit_cast::<23>(self.sent.val()))
                    << self.bits.q.val().get_bits::<4>(4))
                .get_bits::<15>(8);
            }
        }
        // The CRC's own bytes, fed back, shift it out.
        for i in 0..self.check.len() {
            self.check[i].restart.next = self.role.q.val().sync;
            self.check[i].step.next = self.advance.val() & self.valid.q.val().get_bit(0);
            self.check[i].bits.next = self.bits.q.val().get_bits::<4>(0);
            self.check[i].chunk.next = self.chunk.q.val();
            if self.role.q.val().crc {
                self.check[i].chunk.next = self.check[i].top.val();
                if self.advance.val() {
                    self.checked.d.next = self.check[i].top.val();
                }
            }
        }

        for i in 0..self.nrz.len() {
            self.nrz[i].step.next = self.advance.val() & self.valid.q.val().get_bit(1);
            self.nrz[i].chunk.next = self.sent.val();
            self.nrz[i].mask.next = self.masks.q.val().get_bits::<8>(8);
            self.sent.next = self.nrz[i].levels.val();
        }

        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(1);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(1);
        self.out.s_axis.tdata.next = (bit_cast::<12>(-self.bits.q.val().get_bits::<3>(4)) << 8)
            | bit_cast::<12>(self.sent.val());
        self.gearbox.s_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.gearbox.s_axis.tlast.next = self.out.m_axis.tlast.val();
        self.gearbox.s_axis.tdata.next =
            bit_cast::<16>(self.out.m_axis.tdata.val().get_bits::<8>(0));
        self.gearbox.missing.next = self.out.m_axis.tdata.val().get_bits::<5>(8);
        self.out.m_axis.tready.next = self.gearbox.s_axis.tready.val();
        self.m_axis.tvalid.next = self.gearbox.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.gearbox.m_axis.tlast.val();
        self.m_axis.tdata.next = self.gearbox.m_axis.tdata.val().get_bits::<8>(0);
        self.gearbox.m_axis.tready.next = self.m_axis.tready.val();

        self.in_flight.next = !self.walker.role.val().opens_frame
            | self.valid.q.val().any()
            | self.out.m_axis.tvalid.val();
        self.gearbox.flush.next = self.ending.q.val() & !self.in_flight.val();
        self.ending.d.next = !self.s_axis.tvalid.val()
            & (self.flush.val()
                | (self.ending.q.val() & (self.in_flight.val() | self.gearbox.holding.val())));
        self.draining.d.next = (self.draining.q.val() << 1) | self.out.m_axis.tvalid.val();
        self.busy.next = self.in_flight.val()
            | self.ending.q.val()
            | self.draining.q.val().any()
            | self.m_axis.tvalid.val();
    }
}
