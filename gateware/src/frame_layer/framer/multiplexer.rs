//! Chooses each frame's virtual channel, and cuts its packet area.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::frame_layer::packet::SHORTEST_BYTES;
use spacefec_model::frame_layer::tm::{FrameType, NO_PACKET_START, ONLY_IDLE_DATA};

use super::FramerSpec;
use super::channel::{Remainder, VirtualChannel};
use super::intake::Filing;
use crate::codes::randomizer::Lfsr;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stage {
    /// The last frame leaves, and the channels' counts settle.
    Resting,
    Choosing,
    /// The first header pointer is worked out.
    Measuring,
    Cutting,
}

/// What a frame's header needs. It stays until the frame has left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Description {
    pub is_idle: bool,
    /// Which of the core's channels it belongs to, unless it is idle.
    pub channel: Word<3>,
    pub pointer: Word<11>,
}

/// Serves the channels that have a frame due in turn, and makes an idle frame if none has.
#[derive(LogicBlock, Parts)]
pub struct Multiplexer {
    pub clock: Signal<In, Domain>,
    pub filing: Signal<In, Filing>,
    pub rooms: Signal<Out, Word<8>>,
    /// As for [`VirtualChannel`].
    pub area: Signal<In, Word<12>>,
    pub tick: Signal<In, bool>,
    pub flush: Signal<In, bool>,
    /// No frame may begin.
    pub hold: Signal<In, bool>,
    /// No frame has begun.
    pub resting: Signal<Out, bool>,
    pub description: Signal<Out, Description>,
    /// Packet areas, or the data of idle frames.
    pub m_axis: Source<8>,
    dues: Signal<Local, Word<8>>,
    remainder: Signal<Local, Word<21>>,
    starved: Signal<Local, bool>,
    channels: Vec<VirtualChannel>,
    stage: Reg<Stage>,
    /// A one for each clock that the stage has lasted, or that the channel has been empty.
    waited: Reg<Word<4>>,
    due: Reg<Word<8>>,
    turn: Counter,
    /// A one for the channel whose bytes are taken, or for idle data.
    chosen: Reg<Word<8>>,
    served: DataReg<Word<3>>,
    is_idle: Reg<bool>,
    cutting: Reg<bool>,
    cut: DataReg<Remainder>,
    distance: DataReg<Word<18>>,
    is_beyond: DataReg<bool>,
    pointer: DataReg<Word<11>>,
    /// The bytes left of the packet area, and whether that is one.
    rest: DataReg<Word<12>>,
    at_last: DataReg<bool>,
    /// For an idle packet: `rest` less the shortest packet, and its length field.
    spare: DataReg<Word<13>>,
    pad_field: DataReg<Word<12>>,
    pad: Reg<bool>,
    idle_data: Vec<Lfsr>,
    out: Skid<8>,
    /// The bytes by which an idle frame's data is longer than a packet area.
    idle_extra: Constant<Word<12>>,
    shortest: Constant<Word<13>>,
    no_start: Constant<Word<11>>,
    only_idle: Constant<Word<11>>,
    first: Constant<Word<8>>,
    fills_gaps: Constant<bool>,
}

impl Multiplexer {
    pub fn new(spec: &FramerSpec, longest_area: usize) -> Self {
        let channel = |_| VirtualChannel::new(spec.max_packet_bytes, longest_area);
        let idle_data = spec.idle_channel.map(|_| Lfsr::new(Sequence::IDLE_DATA, 8));
        parts!(Multiplexer {
            channels: (0..spec.channels).map(channel).collect(),
            due: Reg::sized(spec.channels),
            turn: Counter::new(spec.channels),
            chosen: Reg::sized(spec.channels),
            idle_data: Vec::from_iter(idle_data),
            idle_extra: constant(if spec.layout.frame_type == FrameType::Aos { 2 } else { 0 }),
            shortest: constant(SHORTEST_BYTES),
            no_start: constant(NO_PACKET_START),
            only_idle: constant(ONLY_IDLE_DATA),
            first: constant(1),
            fills_gaps: Constant::new(spec.idle_channel.is_some()),
        })
    }
}

impl Logic for Multiplexer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.out.s_axis.tvalid.next = false;
        self.out.s_axis.tdata.next = 0.into();
        self.out.s_axis.tlast.next = self.at_last.q.val();
        self.rooms.next = 0.into();
        self.dues.next = 0.into();
        self.remainder.next = 0.into();
        self.starved.next = false;
        for i in 0..self.channels.len() {
            self.channels[i].write.next = self.filing.val().writes.get_bit(i);
            self.channels[i].byte.next = self.filing.val().byte;
            self.channels[i].commit.next = self.filing.val().commit;
            self.channels[i].rewind.next = self.filing.val().rewind;
            self.channels[i].area.next = self.area.val();
            self.channels[i].tick.next = self.tick.val();
            self.channels[i].flush.next = self.flush.val();
            self.channels[i].chosen.next = self.chosen.q.val().get_bit(i);
            self.channels[i].pad.next = self.pad.q.val() & self.chosen.q.val().get_bit(i);
            self.channels[i].pad_field.next = self.pad_field.q.val();
            self.channels[i].m_axis.tready.next = self.cutting.q.val()
                & self.chosen.q.val().get_bit(i)
                & self.out.s_axis.tready.val();
            self.rooms.next = self.rooms.val().replace_bit(i, self.channels[i].room.val());
            self.dues.next = self.dues.val().replace_bit(i, self.channels[i].due.val());
            if self.chosen.q.val().get_bit(i) {
                self.out.s_axis.tvalid.next =
                    self.cutting.q.val() & self.channels[i].m_axis.tvalid.val();
                self.out.s_axis.tdata.next = self.channels[i].m_axis.tdata.val();
                self.remainder.next = self.channels[i].remainder.val().into();
                self.starved.next = self.channels[i].empty.val();
            }
        }
        for i in 0..self.idle_data.len() {
            self.idle_data[i].restart.next = false;
            self.idle_data[i].step.next =
                self.cutting.q.val() & self.is_idle.q.val() & self.out.s_axis.tready.val();
            if self.is_idle.q.val() {
                self.out.s_axis.tvalid.next = self.cutting.q.val();
                self.out.s_axis.tdata.next = self.idle_data[i].bits.val().get_bits::<8>(0);
            }
        }
        self.due.d.next = self.dues.val();

        self.cut.d.next = self.remainder.val().into();
        self.distance.d.next =
            bit_cast::<18>(self.cut.q.val().left) + bit_cast::<18>(self.cut.q.val().header) + 1;
        self.is_beyond.d.next = self.distance.q.val() >= bit_cast::<18>(self.area.val());
        self.spare.d.next = bit_cast::<13>(self.rest.q.val()) - self.shortest.val();
        self.pad_field.d.next = self.spare.q.val().get_bits::<12>(0)
            + (self.area.val() & self.spare.q.val().to_signed_bits().get_bits::<12>(12));

        self.waited.d.next = (self.waited.q.val() << 1) | 1;
        self.turn.step.next = false;
        self.pad.d.next = false;
        self.cutting.d.next = false;
        match self.stage.q.val() {
            Stage::Resting => {
                self.chosen.d.next = 0.into();
                if self.hold.val() {
                    self.waited.d.next = 0.into();
                } else if self.waited.q.val().get_bit(3) {
                    self.stage.d.next = Stage::Choosing;
                }
            }
            Stage::Choosing => {
                self.waited.d.next = 0.into();
                self.is_idle.d.next = false;
                self.turn.step.next = self.due.q.val().any();
                self.chosen.d.next = self.due.q.val() & (self.first.val() << self.turn.count.val());
                if self.chosen.d.val().any() {
                    self.stage.d.next = Stage::Measuring;
                } else if self.hold.val() {
                    self.stage.d.next = Stage::Resting;
                }
                if self.fills_gaps.val() & !self.due.q.val().any() {
                    self.is_idle.d.next = true;
                    self.stage.d.next = Stage::Measuring;
                }
            }
            Stage::Measuring => {
                self.rest.d.next = self.area.val();
                self.at_last.d.next = false;
                self.pointer.d.next = self.distance.q.val().get_bits::<11>(0);
                if self.is_idle.q.val() {
                    self.rest.d.next = self.area.val() + self.idle_extra.val();
                    self.pointer.d.next = self.only_idle.val();
                } else if !self.cut.q.val().exists {
                    self.pointer.d.next = 0.into();
                } else if self.is_beyond.q.val() {
                    self.pointer.d.next = self.no_start.val();
                }
                if self.waited.q.val().get_bit(2) {
                    self.waited.d.next = 0.into();
                    self.cutting.d.next = true;
                    self.stage.d.next = Stage::Cutting;
                }
            }
            Stage::Cutting => {
                self.cutting.d.next = true;
                self.pad.d.next = self.starved.val() & self.waited.q.val().get_bit(3);
                if !self.starved.val() {
                    self.waited.d.next = 0.into();
                }
                // An upset may have left no channel chosen, which would never end.
                if !self.chosen.q.val().any() & !(self.fills_gaps.val() & self.is_idle.q.val()) {
                    self.chosen.d.next = 1.into();
                }
                if self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
                    self.rest.d.next = self.rest.q.val() - 1;
                    self.at_last.d.next = self.rest.q.val() == 2;
                    if self.at_last.q.val() {
                        self.cutting.d.next = false;
                        self.stage.d.next = Stage::Resting;
                    }
                }
            }
        }
        self.resting.next = self.stage.q.val() == Stage::Resting;
        self.description.next.is_idle = self.is_idle.q.val();
        self.description.next.channel = self.served.q.val();
        self.description.next.pointer = self.pointer.q.val();
        if self.stage.q.val() == Stage::Choosing {
            self.served.d.next = self.turn.count.val().get_bits::<3>(0);
        }
    }
}
