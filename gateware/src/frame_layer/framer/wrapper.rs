//! Puts the header, the OCF and the CRC around a packet area (CCSDS 132.0-B-3, 732.0-B-4).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::crc::FECF;
use spacefec_model::frame_layer::tm::{FrameType, fhec};

use super::FramerSpec;
use super::multiplexer::Description;
use crate::codes::crc::crc_step;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Field {
    None,
    /// The channel's count is fetched.
    Opening,
    /// A byte of the header is looked up, and in the next clock sent.
    Looking,
    Header,
    Data,
    Trailer,
}

const VARYING: usize = 10;

/// The bytes of the header that change from frame to frame.
#[derive(Clone, Copy)]
enum Varying {
    Id(usize),
    Control(usize),
    Count(usize),
    Master,
    Pointer(usize),
}

impl Varying {
    /// Its byte in [`FrameWrapper`]'s word of all that varies.
    fn place(self) -> usize {
        match self {
            Self::Control(byte) => 1 - byte,
            Self::Id(byte) => 3 - byte,
            Self::Count(byte) => 6 - byte,
            Self::Pointer(byte) => 8 - byte,
            Self::Master => 9,
        }
    }
}

/// Each byte of the header: its constant bits, and what else goes there.
fn header(spec: &FramerSpec) -> Vec<(u8, Option<Varying>)> {
    use Varying::*;
    let (layout, varying) = (&spec.layout, |field| (0, Some(field)));
    let mut bytes = Vec::from([Id(0), Id(1)].map(varying));
    if layout.frame_type == FrameType::Tm {
        let secondary = &layout.secondary_header;
        let flags = u8::from(!secondary.is_empty()) << 7 | 0x18;
        bytes.extend([varying(Master), varying(Count(2))]);
        bytes.extend([(flags, Some(Pointer(0))), varying(Pointer(1))]);
        bytes.extend((!secondary.is_empty()).then_some((secondary.len() as u8, None)));
        bytes.extend(secondary.iter().map(|&byte| (byte, None)));
    } else {
        bytes.extend([varying(Count(0)), varying(Count(1)), varying(Count(2)), (0, None)]);
        bytes.extend([Control(0), Control(1)].map(varying).iter().filter(|_| layout.fhec));
        bytes.extend(vec![(0, None); layout.insert_bytes]);
        bytes.extend([Pointer(0), Pointer(1)].map(varying));
    }
    bytes
}

/// A virtual channel's first two header bytes, above its header error control.
fn identifier(spec: &FramerSpec, channel: usize) -> u128 {
    let id = match spec.layout.frame_type {
        FrameType::Tm => spec.spacecraft << 4 | channel << 1 | usize::from(spec.layout.ocf),
        _ => 1 << 14 | spec.spacecraft << 6 | channel,
    } as u16;
    let [high, low] = id.to_be_bytes();
    u128::from(id) << 16 | u128::from(fhec::of([high, low, 0]))
}

/// Makes frames of packet areas, and keeps the frame counts.
///
/// **Throughput:** a byte of the header in two clocks, and of the rest in one.
#[derive(LogicBlock, Parts)]
pub struct FrameWrapper {
    pub clock: Signal<In, Domain>,
    pub description: Signal<In, Description>,
    /// It is read as a frame's last byte of data is.
    pub clcw: Signal<In, Word<32>>,
    /// Whether anything has yet to leave.
    pub busy: Signal<Out, bool>,
    /// High for one clock as a frame begins.
    pub begins: Signal<Out, bool>,
    /// The frame is one for the time strobe.
    pub timed: Signal<Out, bool>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<8>,
    moves: Signal<Local, bool>,
    varying: Signal<Local, Word<80>>,
    sum: Signal<Local, Word<8>>,
    field: Reg<Field>,
    /// Which count the frame takes: its channel's, or that of the idle frames.
    slot: DataReg<Word<4>>,
    counts: Vec<Reg<Word<24>>>,
    count: DataReg<Word<24>>,
    master: Reg<Word<8>>,
    is_timed: Reg<bool>,
    identifiers: Table<4, 32>,
    place: Counter,
    constants: Table<20, 8>,
    strobes: Table<20, 10>,
    header_byte: DataReg<Word<8>>,
    ends_header: DataReg<bool>,
    /// A one for each byte of the trailer that is left.
    trailer: Reg<Word<6>>,
    ocf: DataReg<Word<32>>,
    /// The second stage puts the CRC in the place of the last two bytes.
    valid: Reg<bool>,
    byte: DataReg<Word<8>>,
    is_crc: DataReg<bool>,
    last: DataReg<bool>,
    crc: DataReg<Word<16>>,
    crc_step: XorMatrix<64, 32>,
    out: Skid<8>,
    slots: Vec<Constant<Word<4>>>,
    idle_slot: Constant<Word<4>>,
    /// Where the header of an idle frame ends. In AOS it has no pointer.
    idle_end: Constant<Word<20>>,
    whole_trailer: Constant<Word<6>>,
    untimed: Constant<Word<24>>,
    has_crc: Constant<bool>,
    preset: Constant<Word<16>>,
}

impl FrameWrapper {
    pub fn new(spec: &FramerSpec) -> Self {
        let (header, is_aos) = (header(spec), spec.layout.frame_type == FrameType::Aos);
        let mut numbers = Vec::from_iter(spec.numbers());
        numbers.extend(spec.idle_channel.filter(|idle| !spec.numbers().contains(idle)));
        let idle_slot = numbers.iter().position(|&number| Some(number) == spec.idle_channel);
        let count_bits = if is_aos { 24 } else { 8 };
        let strobe = |field: Option<Varying>| field.map_or(0, |field| 1 << field.place());
        parts!(FrameWrapper {
            slot: DataReg::sized(clog2(numbers.len())),
            counts: numbers.iter().map(|_| Reg::sized(count_bits)).collect(),
            count: DataReg::sized(count_bits),
            identifiers: Table::new(numbers.iter().map(|&number| identifier(spec, number))),
            place: Counter::new(header.len()),
            constants: Table::new(header.iter().map(|&(bits, _)| bits.into())),
            strobes: Table::new(header.iter().map(|&(_, field)| strobe(field))),
            crc_step: crc_step(FECF, 8),
            slots: (0..numbers.len()).map(constant).collect(),
            idle_slot: constant(idle_slot.unwrap_or(0)),
            idle_end: constant(header.len() - if is_aos { 3 } else { 1 }),
            whole_trailer: constant((1 << spec.layout.trailer_bytes()) - 1),
            untimed: constant(spec.time_period - 1),
            has_crc: Constant::new(spec.layout.fecf),
            preset: constant(FECF.preset),
        })
    }
}

impl Logic for FrameWrapper {
    #[hdl_gen]
    fn update(&mut self) {
        self.moves.next = self.out.s_axis.tready.val();
        self.s_axis.tready.next = self.moves.val() & (self.field.q.val() == Field::Data);
        self.begins.next = self.field.q.val() == Field::Opening;
        self.timed.next = self.is_timed.q.val();
        for i in 0..self.counts.len() {
            if self.begins.val() & (self.slot.q.val() == self.slots[i].val()) {
                self.count.d.next = self.counts[i].q.val();
                self.counts[i].d.next = self.counts[i].q.val() + 1;
            }
        }

        self.identifiers.x.next = self.slot.q.val();
        self.constants.x.next = self.place.count.val();
        self.strobes.x.next = self.place.count.val();
        self.varying.next = bit_cast::<80>(self.identifiers.y.val())
            | (bit_cast::<80>(self.count.q.val()) << 32)
            | (bit_cast::<80>(self.description.val().pointer) << 56)
            | (bit_cast::<80>(self.master.q.val()) << 72);
        self.sum.next = self.constants.y.val();
        for i in 0..VARYING {
            if self.strobes.y.val().get_bit(i) {
                self.sum.next = self.sum.val() | self.varying.val().get_bits::<8>(8 * i);
            }
        }
        self.header_byte.d.next = self.sum.val();
        self.ends_header.d.next = self.place.last.val()
            | (self.description.val().is_idle & (self.place.count.val() == self.idle_end.val()));
        self.place.clock.next.rst = self.begins.val();
        self.place.step.next = self.moves.val() & (self.field.q.val() == Field::Header);

        if self.moves.val() {
            self.valid.d.next = false;
            self.last.d.next = false;
            self.is_crc.d.next = false;
            self.byte.d.next = self.s_axis.tdata.val();
        }
        if self.field.q.val() != Field::Trailer {
            self.ocf.d.next = self.clcw.val();
            self.trailer.d.next = self.whole_trailer.val();
        }
        match self.field.q.val() {
            Field::None => {
                self.slot.d.next = bit_cast::<4>(self.description.val().channel);
                if self.description.val().is_idle {
                    self.slot.d.next = self.idle_slot.val();
                }
                if self.s_axis.tvalid.val() {
                    self.field.d.next = Field::Opening;
                }
            }
            Field::Opening => {
                self.field.d.next = Field::Looking;
            }
            Field::Looking => {
                self.is_timed.d.next =
                    !self.slot.q.val().any() & !(self.count.q.val() & self.untimed.val()).any();
                self.field.d.next = Field::Header;
            }
            Field::Header => {
                if self.moves.val() {
                    self.valid.d.next = true;
                    self.byte.d.next = self.header_byte.q.val();
                    self.field.d.next = Field::Looking;
                    if self.ends_header.q.val() {
                        self.master.d.next = self.master.q.val() + 1;
                        self.field.d.next = Field::Data;
                    }
                }
            }
            Field::Data => {
                if self.moves.val() & self.s_axis.tvalid.val() {
                    self.valid.d.next = true;
                    if self.s_axis.tlast.val() {
                        self.field.d.next = Field::Trailer;
                        if !self.whole_trailer.val().any() {
                            self.last.d.next = true;
                            self.field.d.next = Field::None;
                        }
                    }
                }
            }
            Field::Trailer => {
                if self.moves.val() {
                    self.valid.d.next = true;
                    self.byte.d.next = self.ocf.q.val().get_bits::<8>(24);
                    self.ocf.d.next = self.ocf.q.val() << 8;
                    self.trailer.d.next = self.trailer.q.val() >> 1;
                    self.is_crc.d.next = !self.trailer.q.val().get_bit(2);
                    if !self.trailer.q.val().get_bit(1) {
                        self.last.d.next = true;
                        self.field.d.next = Field::None;
                    }
                }
            }
        }

        self.out.s_axis.tvalid.next = self.valid.q.val();
        self.out.s_axis.tlast.next = self.last.q.val();
        self.out.s_axis.tdata.next = self.byte.q.val();
        if self.has_crc.val() & self.is_crc.q.val() {
            self.out.s_axis.tdata.next = self.crc.q.val().get_bits::<8>(8);
        }
        self.crc_step.x.next =
            (bit_cast::<64>(self.crc.q.val()) << 32) | bit_cast::<64>(self.byte.q.val());
        if self.begins.val() {
            self.crc.d.next = self.preset.val();
        } else if self.moves.val() & self.valid.q.val() {
            self.crc.d.next = self.crc_step.y.val().get_bits::<16>(0);
            if self.is_crc.q.val() {
                self.crc.d.next = self.crc.q.val() << 8;
            }
        }
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.busy.next = self.s_axis.tvalid.val()
            | (self.field.q.val() == Field::Trailer)
            | self.valid.q.val()
            | self.m_axis.tvalid.val();
    }
}
