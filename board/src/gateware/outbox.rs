//! Sends the core's beats and the link's status to the host.

use spacefec_hdl::prelude::*;

use super::crc::SerialCrc;
use super::uart::LineOut;
use crate::protocol::{CRC, Layout, MOST_REPLY_BEATS, STATUS_BITS};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Part {
    /// A byte's time of idle line, after which any serial port has found the start bits.
    Gap,
    Beats,
    Status,
    Check,
    Padding,
}

/// The status record, as the host reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Status {
    expected: Word<7>,
    packets: Word<7>,
    waiting: bool,
    holding: bool,
    missed: bool,
    active: bool,
    fingerprint: Word<16>,
}

const _: () = assert!(Status::BITS == STATUS_BITS);

/// Sends packets without end: as many beats as are on offer, then the status.
///
/// The host's only clock is the bytes that it gets, so the board needs no timer. Nothing is kept
/// for sending again: the host finds a lost packet by its number, and fails.
#[derive(LogicBlock, Parts)]
pub struct Outbox {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The beats, with their `tuser`.
    pub s_axis: Sink<32, 64>,
    /// Whether to send beats. Otherwise they are taken and dropped.
    pub echo: Signal<In, bool>,
    /// The inbox's number of the next packet.
    pub expected: Signal<In, Word<7>>,
    /// Its `waiting`, which also starts the count of packets again.
    pub waiting: Signal<In, bool>,
    /// Its `holding`.
    pub holding: Signal<In, bool>,
    /// Its `missed`.
    pub missed: Signal<In, bool>,
    /// Whether the core or the symbol pins are at work in this clock.
    pub at_work: Signal<In, bool>,
    /// The serial pin.
    pub line: Signal<Out, bool>,
    offered: Signal<Local, bool>,
    beat: Signal<Local, Word<128>>,
    status: Signal<Local, Status>,
    /// Whether a beat or the status is chosen in this clock.
    picks: Signal<Local, bool>,
    loaded: Signal<Local, Word<128>>,
    port: LineOut,
    crc: SerialCrc,
    part: Reg<Part>,
    /// The bits of a record that have yet to leave, with zeros above them, and their number.
    record: Reg<Word<128>>,
    left: Reg<Word<7>>,
    at_final: DataReg<bool>,
    /// The four clocks of a bit: it is read, the record shifts, the next is chosen, and is loaded.
    shifts: DataReg<bool>,
    chooses: Reg<bool>,
    loads_beat: DataReg<bool>,
    loads_last: DataReg<bool>,
    loads_status: DataReg<bool>,
    loads_check: DataReg<bool>,
    changes: DataReg<bool>,
    ready: DataReg<bool>,
    begins: DataReg<bool>,
    first: DataReg<bool>,
    beats: DataReg<Word<7>>,
    has_beats: DataReg<bool>,
    packets: Reg<Word<7>>,
    active: Reg<bool>,
    output_bits: Constant<Int>,
    beat_mask: Constant<Word<128>>,
    last_mask: Constant<Word<128>>,
    beat_length: Constant<Word<7>>,
    last_length: Constant<Word<7>>,
    status_length: Constant<Word<7>>,
    check_length: Constant<Word<7>>,
    most_beats: Constant<Word<7>>,
    fingerprint: Constant<Word<16>>,
}

impl Outbox {
    /// An outbox for the beats of this layout.
    pub fn new(clocks_a_bit: usize, layout: &Layout) -> Self {
        let (beat, last) = (layout.reply_bits(false), layout.reply_bits(true));
        parts!(Outbox {
            port: LineOut::new(clocks_a_bit),
            record: Reg::sized(2 + last.max(STATUS_BITS)),
            output_bits: int(layout.output_bits),
            beat_mask: constant((1u128 << beat) - 1),
            last_mask: constant((1u128 << last) - 1),
            beat_length: constant(1 + beat),
            last_length: constant(2 + last),
            status_length: constant(2 + STATUS_BITS),
            check_length: constant(CRC.bits),
            most_beats: constant(MOST_REPLY_BEATS),
            fingerprint: constant(layout.fingerprint),
        })
    }
}

impl Logic for Outbox {
    #[hdl_gen]
    fn update(&mut self) {
        self.line.next = self.port.line.val();
        self.port.first.next = self.first.q.val();
        self.port.silent.next = self.part.q.val() == Part::Gap;
        self.port.value.next = self.record.q.val().get_bit(0)
            | ((self.part.q.val() == Part::Check) & self.crc.remainder.val().get_bit(15));
        self.crc.preset.next = self.begins.q.val();
        self.crc.step.next = self.shifts.q.val();
        self.crc.value.next = self.port.value.val();

        // Choose the next record.
        self.shifts.d.next = self.port.reads.val();
        self.at_final.d.next = self.left.q.val() == 1;
        self.begins.d.next = self.port.stops.val()
            & ((self.part.q.val() == Part::Gap)
                | ((self.part.q.val() == Part::Padding) & self.has_beats.q.val()));
        self.chooses.d.next = self.begins.q.val() | (self.shifts.q.val() & self.at_final.q.val());
        self.offered.next = self.s_axis.tvalid.val()
            & self.echo.val()
            & !(self.beats.q.val() & self.most_beats.val()).any();
        self.picks.next = self.chooses.q.val() & (self.part.q.val() == Part::Beats);
        self.loads_beat.d.next = self.picks.val() & self.offered.val() & !self.s_axis.tlast.val();
        self.loads_last.d.next = self.picks.val() & self.offered.val() & self.s_axis.tlast.val();
        self.loads_status.d.next = self.picks.val() & !self.offered.val();
        self.loads_check.d.next = self.chooses.q.val() & (self.part.q.val() == Part::Status);
        self.ready.d.next = !self.echo.val() | (self.picks.val() & self.offered.val());
        if self.chooses.q.val() & (self.part.q.val() == Part::Check) {
            self.part.d.next = Part::Padding;
        }
        self.s_axis.tready.next = self.ready.q.val();
        if self.loads_status.q.val() {
            self.part.d.next = Part::Status;
        }
        if self.loads_check.q.val() {
            self.part.d.next = Part::Check;
        }
        if self.port.stops.val() & (self.part.q.val() == Part::Padding) {
            self.part.d.next = Part::Gap;
        }

        // Load it. The last one has shifted out, so there are only zeros beside it.
        self.beat.next = bit_cast::<128>(self.s_axis.tdata.val())
            | (bit_cast::<128>(self.s_axis.tuser.val()) << self.output_bits.val().index());
        self.status.next.expected = self.expected.val();
        self.status.next.packets = self.packets.q.val();
        self.status.next.waiting = self.waiting.val();
        self.status.next.holding = self.holding.val();
        self.status.next.missed = self.missed.val();
        self.status.next.active = self.active.q.val();
        self.status.next.fingerprint = self.fingerprint.val();
        self.loaded.next = self.record.q.val() >> 1;
        self.changes.d.next = self.port.reads.val() | self.chooses.q.val();
        if self.shifts.q.val() & self.left.q.val().any() {
            self.left.d.next = self.left.q.val() - 1;
        }
        if self.loads_beat.q.val() {
            self.loaded.next =
                self.loaded.val() | ((self.beat.val() & self.beat_mask.val()) << 1) | 1;
            self.left.d.next = self.beat_length.val();
        }
        if self.loads_last.q.val() {
            self.loaded.next =
                self.loaded.val() | ((self.beat.val() & self.last_mask.val()) << 2) | 2;
            self.left.d.next = self.last_length.val();
        }
        if self.loads_status.q.val() {
            self.loaded.next = self.loaded.val() | (bit_cast::<128>(self.status.val()) << 2);
            self.left.d.next = self.status_length.val();
        }
        if self.loads_check.q.val() {
            self.left.d.next = self.check_length.val();
        }
        if self.changes.q.val() {
            self.record.d.next = self.loaded.val();
        }

        // Count.
        self.active.d.next =
            self.at_work.val() | (self.active.q.val() & !self.loads_status.q.val());
        self.first.d.next = self.begins.q.val() | (self.first.q.val() & !self.shifts.q.val());
        if self.loads_beat.q.val() | self.loads_last.q.val() {
            self.beats.d.next = self.beats.q.val() + 1;
            self.has_beats.d.next = true;
        }
        if self.loads_status.q.val() & self.has_beats.q.val() {
            self.packets.d.next = self.packets.q.val() + 1;
        }
        if self.waiting.val() {
            self.packets.d.next = 0.into();
        }
        if self.begins.q.val() {
            self.part.d.next = Part::Beats;
            self.beats.d.next = 0.into();
            self.has_beats.d.next = false;
        }
    }
}
