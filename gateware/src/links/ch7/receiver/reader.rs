//! Reads whole packets out of both lanes' rings, in the order in which they were completed.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Settings;

use crate::links::ch7::buffers::DescriptorQueue;
use crate::links::ch7::header::PacketType;

/// What travels with each byte of a packet. All but the last field are the core's `tuser`.
#[derive(Clone, Copy, Debug, PartialEq, Default, Packed)]
pub struct Report {
    pub bad: bool,
    pub content: PacketType,
    pub urgent: bool,
    pub has_crc: bool,
    pub fragmented: bool,
}

/// A packet that lies whole in a ring.
#[derive(Clone, Copy, Debug, PartialEq, Default, Packed)]
pub struct Whole {
    pub report: Report,
    pub length: Word<24>,
}

/// Gives each byte with its packet's [`Report`].
///
/// **Throughput:** a byte a clock, and four clocks between packets: less than their header took.
#[derive(LogicBlock, Parts)]
pub struct Reader {
    pub clock: Signal<In, Domain>,
    pub push: Signal<In, bool>,
    pub descriptor: Signal<In, Whole>,
    pub roomy: Signal<Out, bool>,
    pub read_ordinary: Signal<Out, bool>,
    pub read_urgent: Signal<Out, bool>,
    pub ordinary: Signal<In, Word<8>>,
    pub urgent: Signal<In, Word<8>>,
    pub m_axis: Source<8, 7>,
    /// The packet's length, from three clocks before its first byte until its last is taken.
    pub length: Signal<Out, Word<24>>,
    /// Empties the queue. A packet that is being read ends at once, marked bad.
    pub restart: Signal<In, bool>,
    /// Whether no packet is being read and none is ready.
    pub resting: Signal<Out, bool>,
    advance: Signal<Local, bool>,
    head: Signal<Local, Whole>,
    marked: Signal<Local, Report>,
    queue: DescriptorQueue<32>,
    idle: Reg<bool>,
    /// Whether a restart has cut the packet short.
    spoiled: Reg<bool>,
    user: Reg<Report>,
    total: Reg<Word<24>>,
    left: DataReg<Word<24>>,
    /// Bit 0 says that a byte is to be read, and the bits above that one is on its way.
    valid: Reg<Word<3>>,
    last: Reg<Word<3>>,
    byte: DataReg<Word<8>>,
    /// A byte, and above it whether its packet is spoiled.
    out: Skid<9>,
}

impl Reader {
    pub fn new(link: &Settings) -> Self {
        let bits = clog2(link.max_packet_bytes() + 1);
        parts!(Reader {
            // While a longest packet leaves, the shortest ones may arrive.
            queue: DescriptorQueue::new(
                (link.max_packet_bytes() / 9).min(4000),
                bits + Report::BITS
            ),
            idle: Reg::reset_to(true),
            total: Reg::sized(bits),
            left: DataReg::sized(bits),
        })
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        self.queue.clock.next.rst = self.clock.val().rst | self.restart.val();
        self.spoiled.d.next = !self.idle.q.val() & (self.spoiled.q.val() | self.restart.val());
        self.resting.next = self.idle.q.val() & !self.queue.valid.val();
        self.queue.push.next = self.push.val();
        self.queue.descriptor.next = self.descriptor.val().into();
        self.head.next = self.queue.head.val().into();
        self.roomy.next = self.queue.roomy.val();
        self.length.next = self.total.q.val();

        self.advance.next = self.out.s_axis.tready.val();
        self.read_urgent.next =
            self.advance.val() & self.valid.q.val().get_bit(0) & self.user.q.val().urgent;
        self.read_ordinary.next =
            self.advance.val() & self.valid.q.val().get_bit(0) & !self.user.q.val().urgent;
        if self.advance.val() {
            self.valid.d.next = (self.valid.q.val() << 1)
                | (self.valid.q.val().get_bit(0) & !self.last.q.val().get_bit(0));
            self.last.d.next = (self.last.q.val() << 1)
                | (self.valid.q.val().get_bit(0)
                    & ((self.left.q.val() == 2) | self.spoiled.q.val()));
            self.left.d.next = self.left.q.val() - 1;
            self.byte.d.next = self.ordinary.val();
            if self.user.q.val().urgent {
                self.byte.d.next = self.urgent.val();
            }
        }
        self.queue.pop.next = self.idle.q.val();
        if self.idle.q.val() {
            self.left.d.next = self.head.val().length;
            // Never while a beat is on offer, which thus holds whatever the state.
            if self.queue.valid.val() & !self.out.m_axis.tvalid.val() {
                self.user.d.next = self.head.val().report;
            }
            if self.queue.valid.val() {
                self.idle.d.next = false;
                self.total.d.next = self.head.val().length;
                self.valid.d.next = 1.into();
                self.last.d.next = bit_cast::<3>(!(self.head.val().length >> 1).any());
            }
        } else {
            // An upset may have swallowed the last byte.
            self.idle.d.next = (self.out.m_axis.tvalid.val()
                & self.out.m_axis.tlast.val()
                & self.m_axis.tready.val())
                | !(self.valid.q.val().any() | self.out.m_axis.tvalid.val());
        }

        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(2);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(2);
        self.out.s_axis.tdata.next =
            (bit_cast::<9>(self.spoiled.q.val()) << 8) | bit_cast::<9>(self.byte.q.val());
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<8>(0);
        self.marked.next = self.user.q.val();
        self.marked.next.bad = self.user.q.val().bad | self.out.m_axis.tdata.val().get_bit(8);
        self.m_axis.tuser.next = self.marked.val().into();
    }
}
