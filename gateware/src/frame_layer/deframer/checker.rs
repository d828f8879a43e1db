//! Cuts CLTUs into frames and validates them (CCSDS 232.0-B).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::crc::FECF;
use spacefec_model::frame_layer::tc::Deliver;

use super::DeframerSpec;
use crate::codes::crc::crc_step;

/// What a valid frame is to the FARM.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub enum Service {
    Sequenced,
    Expedited,
    Unlock,
    SetVr,
}

/// A frame that has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Arrival {
    /// High for one clock if it is valid, or else if it is to be counted as invalid.
    pub valid: bool,
    pub invalid: bool,
    /// High for one clock in any case, and for what is left of a CLTU behind its frames.
    pub ends: bool,
    pub service: Service,
    /// N(S), or the value of Set V(R).
    pub number: Word<8>,
    /// Which of the core's channels it is for.
    pub channel: Word<3>,
}

/// Finds each frame by its length field, and checks its header, its CRC and any control command.
/// What is to be delivered of it goes out at once, to a buffer that can take it back.
///
/// **Throughput:** a byte in two clocks, and [`Self::CLOCKS_A_FRAME`] more behind each frame, in
/// which `arrival` stays as it is.
#[derive(LogicBlock, Parts)]
pub struct FrameChecker {
    pub clock: Signal<In, Domain>,
    /// The data of CLTUs.
    pub s_axis: Sink<8>,
    /// A byte to keep, and whether it is the frame's last such.
    pub keeps: Signal<Out, bool>,
    pub kept: Signal<Out, Word<8>>,
    pub is_last_kept: Signal<Out, bool>,
    pub arrival: Signal<Out, Arrival>,
    steps: Signal<Local, bool>,
    ends: Signal<Local, bool>,
    ready: Reg<bool>,
    has_byte: Reg<bool>,
    byte: DataReg<Word<8>>,
    ends_cltu: DataReg<bool>,
    /// The byte's place in its frame, and for the first eight as a one in that place.
    place: Reg<Word<10>>,
    at: Reg<Word<8>>,
    /// The length field, which is the place of the last byte, and the place of the last of the data.
    length: DataReg<Word<10>>,
    data_length: DataReg<Word<10>>,
    at_end: DataReg<bool>,
    at_data_end: DataReg<bool>,
    in_data: Reg<bool>,
    too_short: DataReg<bool>,
    too_long: DataReg<bool>,
    /// The rest of the CLTU is dropped.
    skipping: Reg<bool>,
    /// Version, spacecraft and channel are ours so far, and all three have been seen.
    ours: DataReg<bool>,
    addressed: Reg<bool>,
    /// Nothing else is wrong so far.
    sound: DataReg<bool>,
    is_whole: DataReg<bool>,
    is_control: DataReg<bool>,
    /// For each virtual channel, its place among the core's, below a one.
    channels: Table<6, 4>,
    crc: Reg<Word<16>>,
    crc_step: XorMatrix<64, 32>,
    crc_holds: DataReg<bool>,
    /// A one that runs through the clocks behind a frame.
    closing: Reg<Word<8>>,
    found: Reg<Arrival>,
    spacecraft: Constant<Word<10>>,
    crc_bytes: Constant<Word<10>>,
    least: Constant<Word<10>>,
    most: Constant<Word<10>>,
    has_segments: Constant<bool>,
    keeps_all: Constant<bool>,
}

impl FrameChecker {
    pub const CLOCKS_A_FRAME: usize = 8;

    pub fn new(spec: &DeframerSpec) -> Self {
        let (frames, numbers) = (&spec.frames, spec.numbers());
        let place = |number| numbers.clone().position(|own| own == number).map_or(0, |at| 8 | at);
        parts!(FrameChecker {
            at: Reg::reset_to(1.into()),
            channels: Table::new((0..64).map(|number| place(number) as u128)),
            crc: Reg::reset_to(Word::new(FECF.preset.into())),
            crc_step: crc_step(FECF, 8),
            spacecraft: constant(frames.spacecraft.unwrap_or(0)),
            crc_bytes: constant(2 * usize::from(frames.fecf)),
            least: constant(frames.overhead_bytes()),
            most: constant(frames.max_frame_bytes - 1),
            has_segments: Constant::new(frames.segments),
            keeps_all: Constant::new(frames.deliver == Deliver::Frames),
        })
    }
}

impl Logic for FrameChecker {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.has_byte.d.next = self.ready.q.val() & self.s_axis.tvalid.val();
        if self.ready.q.val() {
            self.byte.d.next = self.s_axis.tdata.val();
            self.ends_cltu.d.next = self.s_axis.tlast.val();
        }
        self.steps.next = self.has_byte.q.val() & !self.skipping.q.val();
        self.ends.next = self.has_byte.q.val()
            & (self.ends_cltu.q.val() | (self.at_end.q.val() & !self.skipping.q.val()));
        self.closing.d.next = (self.closing.q.val() << 1) | self.ends.val();
        self.ready.d.next = !self.has_byte.d.val() & !self.ends.val() & !self.closing.q.val().any();

        self.place.clock.next.rst = self.clock.val().rst | self.closing.q.val().get_bit(4);
        self.at.clock.next = self.place.clock.val();
        self.in_data.clock.next = self.place.clock.val();
        self.skipping.clock.next = self.place.clock.val();
        self.addressed.clock.next = self.place.clock.val();
        self.crc.clock.next = self.place.clock.val();
        self.data_length.d.next = self.length.q.val() - self.crc_bytes.val();
        self.at_end.d.next = false;
        self.at_data_end.d.next = false;
        if !self.at.q.val().get_bits::<5>(0).any() {
            self.at_end.d.next = self.place.q.val() == self.length.q.val();
            self.at_data_end.d.next = self.place.q.val() == self.data_length.q.val();
        }
        self.too_short.d.next = self.length.q.val() < self.least.val();
        self.too_long.d.next = self.length.q.val() > self.most.val();
        self.channels.x.next = self.byte.q.val().get_bits::<6>(2);
        self.crc_step.x.next =
            (bit_cast::<64>(self.crc.q.val()) << 32) | bit_cast::<64>(self.byte.q.val());
        self.crc_holds.d.next = !self.crc_bytes.val().any() | !self.crc.q.val().any();

        self.keeps.next = self.steps.val() & (self.keeps_all.val() | self.in_data.q.val());
        self.kept.next = self.byte.q.val();
        self.is_last_kept.next = self.at_data_end.q.val();
        if self.keeps_all.val() {
            self.is_last_kept.next = self.at_end.q.val();
        }
        if self.has_byte.q.val() {
            self.is_whole.d.next = self.at_end.q.val() & !self.skipping.q.val();
        }
        if self.steps.val() {
            self.place.d.next = self.place.q.val() + 1;
            self.at.d.next = self.at.q.val() << 1;
            self.crc.d.next = self.crc_step.y.val().get_bits::<16>(0);
            self.in_data.d.next =
                self.at.q.val().get_bit(4) | (self.in_data.q.val() & !self.at_data_end.q.val());
            if self.at.q.val().get_bit(0) {
                self.ours.d.next = !self.byte.q.val().get_bits::<2>(6).any()
                    & (self.byte.q.val().get_bits::<2>(0)
                        == self.spacecraft.val().get_bits::<2>(8));
                self.sound.d.next = !self.byte.q.val().get_bits::<2>(2).any()
                    & (self.byte.q.val().get_bits::<2>(4) != 1);
                self.is_control.d.next = self.byte.q.val().get_bit(4);
                self.found.d.next.service = Service::Sequenced;
                if self.byte.q.val().get_bit(5) {
                    self.found.d.next.service = Service::Expedited;
                }
            }
            if self.at.q.val().get_bit(1) {
                self.ours.d.next = self.ours.q.val()
                    & (self.byte.q.val() == self.spacecraft.val().get_bits::<8>(0));
            }
            if self.at.q.val().get_bit(2) {
                self.addressed.d.next = self.ours.q.val() & self.channels.y.val().get_bit(3);
                self.found.d.next.channel = self.channels.y.val().get_bits::<3>(0);
            }
            if self.at.q.val().get_bits::<2>(2).any() {
                self.length.d.next = (self.length.q.val() << 8) | bit_cast::<10>(self.byte.q.val());
            }
            if self.at.q.val().get_bit(4) {
                self.found.d.next.number = self.byte.q.val();
                self.skipping.d.next = self.too_short.q.val();
            }
            // Unlock is the data 00, and Set V(R) is 82 00 and the value.
            if self.at.q.val().get_bit(5) {
                if !self.is_control.q.val() {
                    self.sound.d.next =
                        self.sound.q.val() & !(self.has_segments.val() & self.at_data_end.q.val());
                } else if self.at_data_end.q.val() {
                    self.found.d.next.service = Service::Unlock;
                    self.sound.d.next = self.sound.q.val() & !self.byte.q.val().any();
                } else {
                    self.found.d.next.service = Service::SetVr;
                    self.sound.d.next = self.sound.q.val() & (self.byte.q.val() == 0x82);
                }
            }
            if self.found.q.val().service == Service::SetVr {
                if self.at.q.val().get_bit(6) {
                    self.sound.d.next =
                        self.sound.q.val() & !self.byte.q.val().any() & !self.at_data_end.q.val();
                }
                if self.at.q.val().get_bit(7) & self.in_data.q.val() {
                    self.found.d.next.number = self.byte.q.val();
                    self.sound.d.next = self.sound.q.val() & self.at_data_end.q.val();
                }
            }
        }

        self.found.d.next.ends = self.closing.q.val().get_bit(2);
        self.found.d.next.valid = false;
        self.found.d.next.invalid = false;
        if self.closing.q.val().get_bit(2) {
            if self.is_whole.q.val()
                & self.addressed.q.val()
                & self.sound.q.val()
                & self.crc_holds.q.val()
                & !self.too_long.q.val()
            {
                self.found.d.next.valid = true;
            } else {
                self.found.d.next.invalid = self.is_whole.q.val() | self.addressed.q.val();
            }
        }
        self.arrival.next = self.found.q.val();
    }
}
