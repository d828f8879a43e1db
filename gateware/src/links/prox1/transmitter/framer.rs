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

/// Gives the byte of each phase, and keeps the CRC.
#[derive(LogicBlock, Parts)]
struct PltuBytes {
    pub clock: Signal<In, Domain>,
    pub phase: Signal<In, Phase>,
    pub place: Signal<In, Word<2>>,
    /// Whether a marker starts, if this is a gap.
    pub starts_pltu: Signal<In, bool>,
    pub frame_byte: Signal<In, Word<8>>,
    pub frame_valid: Signal<In, bool>,
    /// Whether a byte would be taken.
    pub advance: Signal<In, bool>,
    pub byte: Signal<Out, Word<8>>,
    crc: Reg<Word<32>>,
    crc_step: XorMatrix<64, 32>,
    idle: Table<2, 8>,
    marker: Table<2, 8>,
    first_of_marker: Constant<Word<8>>,
}

impl Default for PltuBytes {
    fn default() -> Self {
        parts!(PltuBytes {
            crc_step: crc_step(CRC_32, 8),
            idle: Table::new(IDLE.map(u128::from)),
            marker: Table::new(MARKER.map(u128::from)),
            first_of_marker: constant(MARKER[0]),
        })
    }
}

impl Logic for PltuBytes {
    #[hdl_gen]
    fn update(&mut self) {
        self.idle.x.next = self.place.val();
        self.marker.x.next = self.place.val();
        self.crc_step.x.next =
            (bit_cast::<64>(self.crc.q.val()) << 32) | bit_cast::<64>(self.frame_byte.val());
        self.byte.next = self.idle.y.val();
        if (self.phase.val() == Phase::Gap) & self.starts_pltu.val() {
            self.byte.next = self.first_of_marker.val();
        } else if self.phase.val() == Phase::Marker {
            self.byte.next = self.marker.y.val();
        } else if self.phase.val() == Phase::Frame {
            self.byte.next = self.frame_byte.val();
            if self.advance.val() & self.frame_valid.val() {
                self.crc.d.next = self.crc_step.y.val();
            }
        } else if self.phase.val() == Phase::Crc {
            self.byte.next = self.crc.q.val().get_bits::<8>(24);
            if self.advance.val() {
                // Four shifts leave zeros, which are the next frame's preset.
                self.crc.d.next = self.crc.q.val() << 8;
            }
        }
    }
}

/// Runs a transmission from its acquisition sequence to its tail sequence.
///
/// **Throughput:** a byte a clock. In a continuous core, no clock lacks one.
#[derive(LogicBlock, Parts)]
pub(super) struct PltuFramer {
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
    bytes: PltuBytes,
    /// Expires once the coder has been silent for longer than it can be while it holds data.
    quiet: Watchdog,
    out: Skid<8>,
    acquisition_bytes: Constant<Word<20>>,
    idle_bytes: Constant<Word<20>>,
    tail_bytes: Constant<Word<20>>,
    continuous: Constant<bool>,
}

impl PltuFramer {
    pub(super) fn new(settings: &TransmitterSettings) -> Self {
        let link = &settings.link;
        let longest = link.acquisition_bytes.max(link.idle_bytes).max(link.tail_bytes);
        parts!(PltuFramer {
            owed: DataReg::sized(clog2(longest + 1)),
            quiet: Watchdog::new(QUIET_CLOCKS),
            acquisition_bytes: constant(link.acquisition_bytes),
            idle_bytes: constant(link.idle_bytes),
            tail_bytes: constant(link.tail_bytes),
            continuous: Constant::new(settings.continuous),
        })
    }
}

impl Logic for PltuFramer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.off.next = self.phase.q.val() == Phase::Off;
        self.draining.next = self.phase.q.val() == Phase::Drain;
        self.in_frame.next = self.phase.q.val() == Phase::Frame;
        self.s_axis.tready.next = self.in_frame.val() & self.out.s_axis.tready.val();
        self.starts_pltu.next = self.has_frame.val() & !self.owing.q.val();
        self.bytes.phase.next = self.phase.q.val();
        self.bytes.place.next = self.place.q.val();
        self.bytes.starts_pltu.next = self.starts_pltu.val();
        self.bytes.frame_byte.next = self.s_axis.tdata.val();
        self.bytes.frame_valid.next = self.s_axis.tvalid.val();
        self.bytes.advance.next = self.out.s_axis.tready.val();

        self.offers.next = false;
        self.ends_marker.next = false;
        self.out.s_axis.tdata.next = self.bytes.byte.val();
        self.out.s_axis.tlast.next = false;
        self.quiet.suspect.next = false;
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
                self.ends_marker.next = self.place.q.val().get_bit(1);
                if self.out.s_axis.tready.val() & self.place.q.val().get_bit(1) {
                    self.phase.d.next = Phase::Frame;
                }
            }
            Phase::Frame => {
                self.offers.next = self.s_axis.tvalid.val();
                self.place.d.next = 0.into();
                if self.out.s_axis.tready.val() & self.s_axis.tvalid.val() & self.s_axis.tlast.val()
                {
                    self.phase.d.next = Phase::Crc;
                }
                // Only an upset leaves a PLTU without its frame.
                if !self.holding.val() | (self.continuous.val() & !self.s_axis.tvalid.val()) {
                    self.phase.d.next = Phase::Crc;
                }
            }
            Phase::Crc => {
                self.offers.next = true;
                self.out.s_axis.tlast.next = self.place.q.val().all();
                self.owed.d.next = self.idle_bytes.val();
                self.owing.d.next = self.idle_bytes.val().any();
                if self.out.s_axis.tready.val() & self.place.q.val().all() {
                    self.phase.d.next = Phase::Gap;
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
                self.quiet.suspect.next = !self.coder_offers.val();
                if self.quiet.expired.val() {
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
