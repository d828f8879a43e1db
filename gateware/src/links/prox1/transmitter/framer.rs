//! The bitstream for encoding: PLTUs (3.2) and idle data (3.3).

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::pltu::{CRC_32, IDLE, MARKER};

use super::TransmitterSettings;
use crate::codes::crc::crc_step;

/// More clocks than the coder can be silent for while it holds data.
const QUIET_CLOCKS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Off,
    /// The acquisition sequence or an idle sequence, and the first byte of the marker behind it.
    Gap,
    Marker,
    Frame,
    Crc,
    Tail,
    /// The coder sends what it still holds.
    Drain,
}

/// Runs a transmission from its acquisition sequence to its tail sequence.
///
/// **Throughput:** a byte a clock. In a continuous core, no clock lacks one.
#[derive(LogicBlock, Parts)]
pub(super) struct Framer {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// The inlet's word on its frames.
    pub has_frame: Signal<In, bool>,
    pub holding: Signal<In, bool>,
    /// Whether the transmission is to end behind those frames.
    pub ending: Signal<In, bool>,
    /// Whether the tail must go on to complete an LDPC block.
    pub within_block: Signal<In, bool>,
    /// Whether the code has blocks, and whether the next byte ends one.
    pub in_blocks: Signal<In, bool>,
    pub ends_block: Signal<In, bool>,
    /// Whether the coder offers a beat.
    pub coder_offers: Signal<In, bool>,
    /// The bitstream, with `tlast` on the last byte of each PLTU, or of each LDPC block.
    pub m_axis: Source<8>,
    /// Whether a byte is made in this clock, whether it ends a marker, and whether it is a frame's.
    pub makes: Signal<Out, bool>,
    pub ends_marker: Signal<Out, bool>,
    pub in_frame: Signal<Out, bool>,
    pub off: Signal<Out, bool>,
    pub draining: Signal<Out, bool>,
    offers: Signal<Local, bool>,
    starts_pltu: Signal<Local, bool>,
    phase: Reg<Phase>,
    /// The next byte's place in the idle pattern, the marker or the CRC.
    place: DataReg<Word<2>>,
    /// The idle bytes that must still be sent, and whether there are any.
    owed: DataReg<Word<20>>,
    owing: DataReg<bool>,
    crc: Reg<Word<32>>,
    crc_step: XorMatrix<64, 32>,
    quiet: DataReg<Word<6>>,
    idle: Table<2, 8>,
    marker: Table<2, 8>,
    out: Skid<8>,
    first_of_marker: Constant<Word<8>>,
    acquisition_bytes: Constant<Word<20>>,
    idle_bytes: Constant<Word<20>>,
    tail_bytes: Constant<Word<20>>,
    quiet_bit: Constant<Int>,
    continuous: Constant<bool>,
}

impl Framer {
    pub(super) fn new(settings: &TransmitterSettings) -> Self {
        let link = &settings.link;
        let longest = link.acquisition_bytes.max(link.idle_bytes).max(link.tail_bytes);
        parts!(Framer {
            owed: DataReg::sized(clog2(longest + 1)),
            crc_step: crc_step(CRC_32, 8),
            idle: Table::new(IDLE.map(u128::from)),
            marker: Table::new(MARKER.map(u128::from)),
            first_of_marker: constant(MARKER[0]),
            acquisition_bytes: constant(link.acquisition_bytes),
            idle_bytes: constant(link.idle_bytes),
            tail_bytes: constant(link.tail_bytes),
            quiet_bit: int(clog2(QUIET_CLOCKS)),
            continuous: Constant::new(settings.continuous),
        })
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.idle.x.next = self.place.q.val();
        self.marker.x.next = self.place.q.val();
        self.crc_step.x.next =
            (bit_cast::<64>(self.crc.q.val()) << 32) | bit_cast::<64>(self.s_axis.tdata.val());
        self.off.next = self.phase.q.val() == Phase::Off;
        self.draining.next = self.phase.q.val() == Phase::Drain;
        self.in_frame.next = self.phase.q.val() == Phase::Frame;
        self.s_axis.tready.next = self.in_frame.val() & self.out.s_axis.tready.val();
        self.starts_pltu.next = self.has_frame.val() & !self.owing.q.val();

        self.offers.next = false;
        self.ends_marker.next = false;
        self.out.s_axis.tdata.next = self.idle.y.val();
        self.out.s_axis.tlast.next = false;
        self.quiet.d.next = 0.into();
        if self.out.s_axis.tready.val() {
            self.place.d.next = self.place.q.val() + 1;
        }
        match self.phase.q.val() {
            Phase::Off => {
                self.place.d.next = 0.into();
                self.owed.d.next = self.acquisition_bytes.val();
                self.owing.d.next = self.acquisition_bytes.val().any();
                if self.holding.val() | (self.continuous.val() & !self.ending.val()) {
                    self.phase.d.next = Phase::Gap;
                }
            }
            Phase::Gap => {
                self.offers.next = self.continuous.val() | self.has_frame.val();
                if self.starts_pltu.val() {
                    self.out.s_axis.tdata.next = self.first_of_marker.val();
                }
                if !self.offers.val() {
                    self.place.d.next = self.place.q.val();
                } else if self.out.s_axis.tready.val() {
                    self.owed.d.next = self.owed.q.val() - 1;
                    self.owing.d.next = self.owing.q.val() & (self.owed.q.val() != 1);
                    if self.starts_pltu.val() {
                        self.phase.d.next = Phase::Marker;
                        self.place.d.next = 1.into();
                    }
                }
                if self.ending.val() & !self.holding.val() {
                    self.phase.d.next = Phase::Tail;
                    self.owed.d.next = self.tail_bytes.val();
                    self.owing.d.next = self.tail_bytes.val().any();
                }
            }
            Phase::Marker => {
                self.offers.next = true;
                self.out.s_axis.tdata.next = self.marker.y.val();
                self.ends_marker.next = self.place.q.val().get_bit(1);
                if self.out.s_axis.tready.val() & self.place.q.val().get_bit(1) {
                    self.phase.d.next = Phase::Frame;
                }
            }
            Phase::Frame => {
                self.offers.next = self.s_axis.tvalid.val();
                self.out.s_axis.tdata.next = self.s_axis.tdata.val();
                self.place.d.next = 0.into();
                if self.out.s_axis.tready.val() & self.s_axis.tvalid.val() {
                    self.crc.d.next = self.crc_step.y.val();
                    if self.s_axis.tlast.val() {
                        self.phase.d.next = Phase::Crc;
                    }
                }
                // Only an upset leaves a PLTU without its frame.
                if !self.holding.val() | (self.continuous.val() & !self.s_axis.tvalid.val()) {
                    self.phase.d.next = Phase::Crc;
                }
            }
            Phase::Crc => {
                self.offers.next = true;
                self.out.s_axis.tdata.next = self.crc.q.val().get_bits::<8>(24);
                self.out.s_axis.tlast.next = self.place.q.val().all();
                self.owed.d.next = self.idle_bytes.val();
                self.owing.d.next = self.idle_bytes.val().any();
                if self.out.s_axis.tready.val() {
                    // Four shifts leave zeros, which are the next frame's preset.
                    self.crc.d.next = self.crc.q.val() << 8;
                    if self.place.q.val().all() {
                        self.phase.d.next = Phase::Gap;
                    }
                }
            }
            Phase::Tail => {
                self.offers.next = self.owing.q.val() | self.within_block.val();
                if self.out.s_axis.tready.val() {
                    self.owed.d.next = self.owed.q.val() - 1;
                    self.owing.d.next = self.owing.q.val() & (self.owed.q.val() != 1);
                }
                if !self.offers.val() {
                    self.phase.d.next = Phase::Drain;
                }
            }
            Phase::Drain => {
                if !self.coder_offers.val() {
                    self.quiet.d.next = self.quiet.q.val() + 1;
                }
                if self.quiet.q.val().get_bit(self.quiet_bit.val().index()) {
                    self.phase.d.next = Phase::Off;
                }
            }
        }
        if self.in_blocks.val() {
            self.out.s_axis.tlast.next = self.ends_block.val();
        }
        self.out.s_axis.tvalid.next = self.offers.val();
        self.makes.next = self.offers.val() & self.out.s_axis.tready.val();
    }
}
