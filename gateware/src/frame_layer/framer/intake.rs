//! Checks packets as they enter the buffer of their virtual channel.

use spacefec_hdl::prelude::*;

use crate::frame_layer::meter::PacketMeter;

/// What the intake does to the channels' buffers in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Filing {
    pub byte: Word<8>,
    /// A one for the channel that takes it, if any does.
    pub writes: Word<8>,
    /// The packet is whole, or it is to be taken back.
    pub commit: bool,
    pub rewind: bool,
}

/// Lets a packet count only once its `tlast` has come where its header says. One that is too short,
/// too long, of another version or for no channel is dropped whole.
///
/// **Throughput:** a byte a clock, and six clocks more for each packet.
#[derive(LogicBlock, Parts)]
pub struct PacketIntake {
    pub clock: Signal<In, Domain>,
    /// Packets, with their channel in the first beat's `tuser`.
    pub s_axis: Sink<8, 3>,
    /// A one for each channel that has room for a few more bytes.
    pub rooms: Signal<In, Word<8>>,
    pub filing: Signal<Out, Filing>,
    /// Whether a packet is on its way to a buffer.
    pub busy: Signal<Out, bool>,
    steps: Signal<Local, bool>,
    inlet: Skid<8, 3>,
    /// The packet's channel as a one in its place, and whether that has been read.
    chosen: DataReg<Word<8>>,
    has_channel: Reg<bool>,
    /// Bytes may pass.
    open: Reg<bool>,
    /// A one that runs through the clocks behind `tlast`.
    closing: Reg<Word<4>>,
    meter: PacketMeter,
    too_long: Reg<bool>,
    filed: Reg<Filing>,
    channels: Constant<Word<8>>,
    most: Constant<Word<17>>,
}

impl PacketIntake {
    pub fn new(channels: usize, most: usize) -> Self {
        parts!(PacketIntake {
            chosen: DataReg::sized(channels),
            meter: PacketMeter::new(most),
            channels: constant((1 << channels) - 1),
            most: constant(most),
        })
    }
}

impl Logic for PacketIntake {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.inlet.s_axis);
        self.inlet.m_axis.tready.next = self.open.q.val();
        self.steps.next = self.open.q.val() & self.inlet.m_axis.tvalid.val();
        self.closing.d.next =
            (self.closing.q.val() << 1) | (self.steps.val() & self.inlet.m_axis.tlast.val());
        if !self.has_channel.q.val() {
            self.chosen.d.next = (self.channels.val() & 1) << self.inlet.m_axis.tuser.val();
            self.has_channel.d.next = self.inlet.m_axis.tvalid.val();
        } else if self.closing.q.val().get_bit(3) {
            self.has_channel.d.next = false;
        }
        self.open.d.next = self.has_channel.q.val()
            & !self.closing.q.val().any()
            & !(self.steps.val() & self.inlet.m_axis.tlast.val())
            & (self.too_long.q.val() | !(self.chosen.q.val() & !self.rooms.val()).any());

        self.meter.clock.next.rst = !self.has_channel.q.val();
        self.meter.step.next = self.steps.val();
        self.meter.byte.next = self.inlet.m_axis.tdata.val();
        self.too_long.d.next = self.has_channel.q.val()
            & (self.too_long.q.val() | (self.meter.seen.val() > self.most.val()));

        self.filed.d.next = 0.into();
        self.filed.d.next.byte = self.inlet.m_axis.tdata.val();
        if self.steps.val() & !self.too_long.q.val() {
            self.filed.d.next.writes = self.chosen.q.val();
        }
        if self.closing.q.val().get_bit(2) {
            if self.meter.complete.val() & !self.too_long.q.val() & self.chosen.q.val().any() {
                self.filed.d.next.commit = true;
            } else {
                self.filed.d.next.rewind = true;
            }
        }
        self.filing.next = self.filed.q.val();
        self.busy.next = self.inlet.m_axis.tvalid.val() | self.has_channel.q.val();
    }
}
