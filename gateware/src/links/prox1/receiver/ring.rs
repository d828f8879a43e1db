//! The bits of a run, kept so that the search can go back behind a marker that led nowhere.

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::pltu::CRC_BYTES;
use spacefec_model::links::prox1::{Code, Settings};

use super::run::RunIn;

/// Room is counted in pages, and a page is an LDPC message.
const PAGE: usize = Code::BLOCK_BITS;
/// The bits in a block RAM of the iCE40.
const BLOCK_RAM: usize = 4096;
/// The bits that share one note of how the symbols' pairing changed. A marker is longer.
const GROUP: usize = 16;

/// The size of the ring: the longest PLTU, the partial pages at both its ends, and one to spare.
pub(super) fn bits(link: &Settings) -> usize {
    (8 * (link.max_frame_bytes + CRC_BYTES) + 3 * PAGE).next_multiple_of(BLOCK_RAM)
}

/// A place in the ring.
#[derive(LogicBlock, Parts)]
pub(super) struct BitCursor {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// Whether to go to `target` instead.
    pub seek: Signal<In, bool>,
    pub target: Signal<In, Word<20>>,
    pub place: Signal<Out, Word<20>>,
    /// The page behind that of the place.
    pub next_page: Signal<Out, Word<10>>,
    offset: Reg<Word<10>>,
    page: Reg<Word<10>>,
    last_page: Constant<Word<10>>,
}

impl BitCursor {
    pub(super) fn new(link: &Settings) -> Self {
        let pages = bits(link) / PAGE;
        parts!(BitCursor { page: Reg::sized(clog2(pages)), last_page: constant(pages - 1) })
    }
}

impl Logic for BitCursor {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.next =
            (bit_cast::<20>(self.page.q.val()) << 10) | bit_cast::<20>(self.offset.q.val());
        self.next_page.next = self.page.q.val() + 1;
        if (self.page.q.val() & self.last_page.val()) == self.last_page.val() {
            self.next_page.next = 0.into();
        }
        if self.seek.val() {
            self.offset.d.next = self.target.val().get_bits::<10>(0);
            self.page.d.next = self.target.val().get_bits::<10>(10);
        } else if self.step.val() {
            self.offset.d.next = self.offset.q.val() + 1;
            if self.offset.q.val().all() {
                self.page.d.next = self.next_page.val();
            }
        }
    }
}

/// Gives the bits out again, each with the symbols by which it moves the clock on.
///
/// A word of the RAM is two bits, so a bit at an even place waits for the next, or for the end.
///
/// **Latency:** two clocks from `go` to a bit. **Throughput:** a bit a clock on both sides.
#[derive(LogicBlock, Parts)]
pub(super) struct BitRing {
    /// The clock; a reset starts each run.
    pub clock: Signal<In, Domain>,
    pub bits: RunIn,
    /// The oldest place that is still needed, and whether to go back to it.
    pub kept: Signal<In, Word<20>>,
    pub seek: Signal<In, bool>,
    /// Whether a bit may be read.
    pub go: Signal<In, bool>,
    pub valid: Signal<Out, bool>,
    pub one: Signal<Out, bool>,
    pub span: Signal<Out, Word<11>>,
    /// Whether the run has ended and all of it has been read.
    pub drained: Signal<Out, bool>,
    /// Whether a bit has been read and not given, and the place of the next to be read.
    pub flowing: Signal<Out, bool>,
    pub next_place: Signal<Out, Word<20>>,
    /// Whether it is full with nothing to read, which only an upset brings about.
    pub jammed: Signal<Out, bool>,
    reads: Signal<Local, bool>,
    writer: BitCursor,
    reader: BitCursor,
    /// The first place that cannot be read yet.
    limit: Reg<Word<20>>,
    previous: DataReg<bool>,
    ram: Ram<19, 2>,
    room: Reg<bool>,
    closed: Reg<bool>,
    empty: Reg<bool>,
    caught_up: Reg<bool>,
    /// For the convolutional code, the span of each group's first bit: it carries the changes of
    /// pairing since the last group's. They add up in `slips`, modulo 4.
    spans: Vec<Ram<16, 2>>,
    slips: Reg<Word<2>>,
    /// Whether the RAM gives a bit, and of its place: whether odd, first in a group, first in a page.
    fetched: Reg<bool>,
    odd: DataReg<bool>,
    opens_group: DataReg<bool>,
    opens_page: DataReg<bool>,
    out_valid: Reg<bool>,
    out_one: DataReg<bool>,
    out_span: DataReg<Word<11>>,
    usual_span: Constant<Word<11>>,
    page_span: Constant<Word<11>>,
}

impl BitRing {
    pub(super) fn new(link: &Settings) -> Self {
        let (size, usual) = (bits(link), link.code.symbols_per_bit());
        let between_pages = if link.code == Code::Ldpc { Code::between_blocks() } else { 0 };
        parts!(BitRing {
            writer: BitCursor::new(link),
            reader: BitCursor::new(link),
            limit: Reg::sized(clog2(size)),
            ram: Ram::new(size / 2),
            spans: Vec::from_iter((usual == 2).then(|| Ram::new(size / GROUP))),
            usual_span: constant(usual),
            page_span: constant(usual + between_pages),
        })
    }
}

impl Logic for BitRing {
    #[hdl_gen]
    fn update(&mut self) {
        self.writer.step.next = self.bits.valid.val();
        self.writer.seek.next = false;
        self.writer.target.next = 0.into();
        self.ram.write_enable.next = self.bits.valid.val();
        self.ram.write_address.next = self.writer.place.val().get_bits::<19>(1);
        self.ram.write_data.next = -bit_cast::<2>(self.bits.one.val());
        if self.writer.place.val().get_bit(0) {
            self.ram.write_data.next =
                (bit_cast::<2>(self.bits.one.val()) << 1) | self.previous.q.val();
        }
        if self.bits.valid.val() {
            self.previous.d.next = self.bits.one.val();
            self.slips.d.next = self.slips.q.val() + (self.bits.symbols.val() ^ 2);
            if !self.writer.place.val().get_bits::<4>(0).any() {
                self.slips.d.next = 0.into();
            }
        }
        self.limit.d.next = self
            .writer
            .place
            .val()
            .replace_bit(0, self.writer.place.val().get_bit(0) & self.bits.closed.val());
        self.closed.d.next = self.bits.closed.val();
        self.room.d.next = self.writer.next_page.val() != self.kept.val().get_bits::<10>(10);
        self.bits.room.next = self.room.q.val();

        self.reads.next = self.go.val() & (self.reader.place.val() != self.limit.q.val());
        self.empty.d.next = self.closed.q.val()
            & !self.seek.val()
            & (self.reader.place.val() == self.limit.q.val());
        self.drained.next = self.empty.q.val();
        self.caught_up.d.next = self.reader.place.val() == self.limit.q.val();
        self.jammed.next = self.caught_up.q.val() & !self.room.q.val();
        self.flowing.next = self.fetched.q.val() | self.out_valid.q.val();
        self.next_place.next = self.reader.place.val();
        self.reader.step.next = self.reads.val();
        self.reader.seek.next = self.seek.val();
        self.reader.target.next = self.kept.val();
        // A word that is being written is read too, and not used.
        self.ram.read_enable.next = true;
        self.ram.read_address.next = self.reader.place.val().get_bits::<19>(1);
        self.fetched.d.next = self.reads.val() & !self.seek.val();
        self.odd.d.next = self.reader.place.val().get_bit(0);
        self.opens_group.d.next = !self.reader.place.val().get_bits::<4>(0).any();
        self.opens_page.d.next = !self.reader.place.val().get_bits::<10>(0).any();

        self.out_valid.d.next = self.fetched.q.val() & !self.seek.val();
        self.out_one.d.next = self.ram.read_data.val().get_bit(0);
        if self.odd.q.val() {
            self.out_one.d.next = self.ram.read_data.val().get_bit(1);
        }
        self.out_span.d.next = self.usual_span.val();
        if self.opens_page.q.val() {
            self.out_span.d.next = self.page_span.val();
        }
        for i in 0..self.spans.len() {
            self.spans[i].write_enable.next =
                self.bits.valid.val() & !self.writer.place.val().get_bits::<4>(0).any();
            self.spans[i].write_address.next = self.writer.place.val().get_bits::<16>(4);
            self.spans[i].write_data.next = self.slips.q.val() + self.bits.symbols.val();
            self.spans[i].read_enable.next = true;
            self.spans[i].read_address.next = self.reader.place.val().get_bits::<16>(4);
            if self.opens_group.q.val() {
                self.out_span.d.next = self.spans[i].read_data.val().get_bits::<11>(0);
            }
        }
        self.valid.next = self.out_valid.q.val();
        self.one.next = self.out_one.q.val();
        self.span.next = self.out_span.q.val();
    }
}
