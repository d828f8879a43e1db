//! A lane's payloads and their descriptors, which notice when they no longer fit each other.

use spacefec_hdl::prelude::*;

use crate::links::ch7::buffers::DescriptorQueue;

/// The clocks from a `push` to an empty store until `waiting`.
pub const LATENCY: usize = DescriptorQueue::<48>::LATENCY;

/// What a [`Sender`](super::sender::Sender) must know of an encapsulation packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Descriptor {
    /// As in [`PacketWord`](crate::links::ch7::header::PacketWord).
    pub outer: bool,
    pub continued: bool,
    pub content: Word<3>,
    /// The bytes that follow the first: header, payload, CRC and end byte.
    pub following: Word<17>,
}

impl Descriptor {
    /// Its bits, if `following` has only `length_bits`.
    pub fn bits(length_bits: usize) -> usize {
        Self::default().get_my_offset_following() + length_bits
    }
}

/// What a sender asks of its store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Demand {
    /// It takes the descriptor.
    pub pop: bool,
    /// It reads a byte of payload.
    pub read: bool,
    /// A queued packet's header is being sent, and every payload before it has been read.
    pub settled: bool,
    /// A byte that is no fill is sent at the next edge.
    pub sends_stored: bool,
}

/// Holds payloads in a ring and descriptors in a queue.
///
/// It keeps a seal with each descriptor: the XOR of a count and the ring's position, as the writer
/// had them at the start of its packet. The reader has its own, and without an upset they agree.
#[derive(LogicBlock, Parts)]
pub struct PacketStore {
    pub clock: Signal<In, Domain>,
    pub write: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// Notes that the next packet starts behind the bytes written in earlier clocks.
    pub ended: Signal<In, bool>,
    pub push: Signal<In, bool>,
    pub entry: Signal<In, Descriptor>,
    /// The writer's count, with `push`, and the reader's, with `pop`.
    pub count_in: Signal<In, Word<19>>,
    pub count_out: Signal<In, Word<19>>,
    /// Whether the ring has room, and whether the queue has too.
    pub ring_roomy: Signal<Out, bool>,
    pub roomy: Signal<Out, bool>,
    pub demand: Signal<In, Demand>,
    pub waiting: Signal<Out, bool>,
    pub descriptor: Signal<Out, Descriptor>,
    pub payload: Signal<Out, Word<8>>,
    /// Whether the seal was found broken in the last clock.
    pub broken: Signal<Out, bool>,
    seal: Signal<Local, Word<19>>,
    ring: Ring<8>,
    queue: DescriptorQueue<48>,
    /// The seal of the packet being sent, without the count.
    rest: DataReg<Word<19>>,
    differs: Reg<bool>,
    /// The position is shifted against a count, or an error that both share could cancel.
    shift: Constant<Int>,
    seal_at: Constant<Int>,
    descriptor_mask: Constant<Word<48>>,
}

impl PacketStore {
    /// A store for `entries` descriptors whose `following` has `length_bits` bits.
    pub fn new(
        ring: RingPlan,
        entries: usize,
        length_bits: usize,
        count_bits: Option<usize>,
    ) -> Self {
        let bits = Descriptor::bits(length_bits);
        let seal_bits = count_bits.unwrap_or(clog2(ring.words));
        parts!(PacketStore {
            ring: Ring::new(ring),
            queue: DescriptorQueue::new(entries, bits + seal_bits),
            rest: DataReg::sized(seal_bits),
            shift: int(count_bits.is_some().into()),
            seal_at: int(bits),
            descriptor_mask: constant((1_u64 << bits) - 1),
        })
    }
}

impl Logic for PacketStore {
    #[hdl_gen]
    fn update(&mut self) {
        self.ring.write.next = self.write.val();
        self.ring.word.next = self.byte.val();
        self.ring.commit.next = self.ended.val();
        self.ring.rewind.next = false;
        self.ring.release.next = false;
        self.ring.replay.next = false;
        self.ring.m_axis.tready.next = self.demand.val().read;
        self.payload.next = self.ring.m_axis.tdata.val();
        self.ring_roomy.next = self.ring.room.val();
        self.roomy.next = self.ring.room.val() & self.queue.roomy.val();

        self.seal.next = self.count_in.val()
            ^ (bit_cast::<19>(self.ring.readable_to.val()) << self.shift.val().index());
        self.queue.push.next = self.push.val();
        self.queue.descriptor.next = (bit_cast::<48>(self.seal.val())
            << self.seal_at.val().index())
            | (bit_cast::<48>(self.entry.val()) & self.descriptor_mask.val());
        self.queue.pop.next = self.demand.val().pop;
        self.waiting.next = self.queue.valid.val();
        self.descriptor.next = (self.queue.head.val() & self.descriptor_mask.val()).into();

        if self.demand.val().pop {
            self.rest.d.next = self.queue.head.val().get_bits::<19>(self.seal_at.val().index())
                ^ self.count_out.val();
        }
        self.differs.d.next = self.demand.val().settled
            & (self.rest.q.val()
                != (bit_cast::<19>(self.ring.read_to.val()) << self.shift.val().index()));
        self.broken.next = self.differs.q.val();
    }
}

/// Counts the bytes of a payload on top of its overhead, and knows from a register when it is full.
#[derive(LogicBlock, Parts)]
pub struct PacketSize {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// Goes back to the overhead alone. It overrides `step`.
    pub clear: Signal<In, bool>,
    pub size: Signal<Out, Word<17>>,
    /// Whether the steps have reached their limit.
    pub full: Signal<Out, bool>,
    bytes: Reg<Word<17>>,
    at_limit: Reg<bool>,
    overhead: Constant<Word<17>>,
    before_limit: Constant<Word<17>>,
    always_full: Constant<bool>,
}

impl PacketSize {
    pub fn new(overhead: usize, limit: usize) -> Self {
        parts!(PacketSize {
            bytes: Reg::reset_to((overhead as u128).into()).cut_to(clog2(overhead + limit + 1)),
            overhead: constant(overhead),
            before_limit: constant(overhead + limit - 1),
            always_full: Constant::new(limit == 0),
        })
    }
}

impl Logic for PacketSize {
    #[hdl_gen]
    fn update(&mut self) {
        self.size.next = self.bytes.q.val();
        self.full.next = self.at_limit.q.val() | self.always_full.val();
        if self.clear.val() {
            self.bytes.d.next = self.overhead.val();
            self.at_limit.d.next = false;
        } else if self.step.val() {
            self.bytes.d.next = self.bytes.q.val() + 1;
            self.at_limit.d.next = self.bytes.q.val() == self.before_limit.val();
        }
    }
}
