//! A buffer that lets out only whole frames.

use spacefec_hdl::prelude::*;

/// Bytes that may still be written after `room` has fallen.
const MARGIN: usize = 8;
/// The bytes in one block RAM: a smaller buffer would save nothing.
const LEAST_BYTES: usize = 512;

/// Holds frames of one length. What has been written is either committed, and then read out, or
/// taken back.
///
/// The last committed byte always has `tlast`, so frames are aligned again after an upset as soon
/// as the buffer has run empty.
///
/// **Latency:** three clocks from `commit`. **Throughput:** a byte a clock.
#[derive(LogicBlock, Parts)]
pub struct FrameBuffer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether to write `byte`.
    pub write: Signal<In, bool>,
    /// The next byte of the frame.
    pub byte: Signal<In, Word<8>>,
    /// Lets out the frame written in earlier clocks. It overrides `rewind`.
    pub commit: Signal<In, bool>,
    /// Takes back all that is not committed.
    pub rewind: Signal<In, bool>,
    /// Whether there is room for a few more bytes.
    pub room: Signal<Out, bool>,
    /// Whether all that was committed has left.
    pub drained: Signal<Out, bool>,
    /// The committed frames.
    pub m_axis: Source<8>,
    /// The clock of `place`, which is reset whenever there is nothing to read.
    place_clock: Signal<Local, Domain>,
    all_read: Signal<Local, bool>,
    ram: Ram<20, 8>,
    /// The positions have one bit more than an address, which tells full from empty.
    written: Reg<Word<20>>,
    committed: Reg<Word<20>>,
    read: Reg<Word<20>>,
    used: Reg<Word<20>>,
    has_room: Reg<bool>,
    /// Whether it is full with nothing to read, which only an upset brings about.
    jammed: Reg<bool>,
    valid: Reg<bool>,
    place: Vec<Counter>,
    out: Skid<8>,
    most_used: Constant<Word<20>>,
}

impl FrameBuffer {
    /// The bytes of a buffer for frames of that length: at least one frame and a half.
    pub fn capacity(frame_bytes: usize) -> usize {
        (frame_bytes + frame_bytes / 2).next_power_of_two().max(LEAST_BYTES)
    }

    /// An empty buffer in which a frame is committed only once the one before has left.
    pub fn one_at_a_time(frame_bytes: usize) -> Self {
        Self { place: Vec::new(), ..Self::new(frame_bytes) }
    }

    /// An empty buffer.
    pub fn new(frame_bytes: usize) -> Self {
        let capacity = Self::capacity(frame_bytes);
        let position = || Reg::sized(clog2(capacity) + 1);
        parts!(FrameBuffer {
            ram: Ram::new(capacity),
            written: position(),
            committed: position(),
            read: position(),
            used: position(),
            has_room: Reg::reset_to(true),
            place: vec![Counter::new(frame_bytes)],
            most_used: constant(capacity - MARGIN),
        })
    }
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.all_read.next = self.committed.q.val() == self.read.q.val();
        self.jammed.d.next = self.all_read.val() & !self.has_room.q.val();
        self.ram.write_enable.next = self.write.val();
        self.ram.write_address.next = self.written.q.val();
        self.ram.write_data.next = self.byte.val();
        if self.commit.val() {
            self.committed.d.next = self.written.q.val();
        } else if self.rewind.val() | self.jammed.q.val() {
            self.written.d.next = self.committed.q.val();
        } else if self.write.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        self.used.d.next = self.written.q.val() - self.read.q.val();
        self.has_room.d.next = self.used.q.val() < self.most_used.val();
        self.room.next = self.has_room.q.val();

        self.ram.read_enable.next = self.out.s_axis.tready.val();
        self.ram.read_address.next = self.read.q.val();
        if self.out.s_axis.tready.val() {
            self.valid.d.next = !self.all_read.val();
            if !self.all_read.val() {
                self.read.d.next = self.read.q.val() + 1;
            }
        }
        self.out.s_axis.tvalid.next = self.valid.q.val();
        self.out.s_axis.tdata.next = self.ram.read_data.val();
        self.out.s_axis.tlast.next = self.all_read.val();
        self.place_clock.next = self.clock.val();
        self.place_clock.next.rst = !self.valid.q.val();
        for k in 0..self.place.len() {
            self.place[k].clock.next = self.place_clock.val();
            self.place[k].step.next = self.out.s_axis.tready.val();
            self.out.s_axis.tlast.next = self.all_read.val() | self.place[k].last.val();
        }
        self.drained.next =
            self.all_read.val() & !self.valid.q.val() & !self.out.m_axis.tvalid.val();
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
    }
}
