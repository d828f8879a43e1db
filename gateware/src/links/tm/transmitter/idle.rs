//! Only-idle-data frames, which keep a telemetry stream free of gaps.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::crc::FECF;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::tm::idle::{HEADER_BYTES, IdleSettings, Version};
use spacefec_model::links::tm::modes::Modes;

use crate::codes::crc::crc_step;
use crate::codes::randomizer::Lfsr;

/// Sends each frame once all of it is there, and an only-idle-data frame whenever none is.
///
/// A frame is stored first because one that has begun cannot wait for a slow source.
///
/// **Throughput:** a byte a clock out, from the second clock after reset on.
#[derive(LogicBlock, Parts)]
pub struct IdleFiller {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The length of a frame, if it can change. It may do so up to a frame's fourth byte.
    pub length: Signal<In, Word<12>>,
    /// Whether a frame has begun to enter, and has not all been handed to the output stage.
    pub holding: Signal<Out, bool>,
    /// Frames of the right length.
    pub s_axis: Sink<8>,
    /// Frames without a gap.
    pub m_axis: Source<8>,
    /// The idle frames among them.
    pub idle_frames: Signal<Out, Word<32>>,
    /// Whether the last byte of a frame enters, or leaves, in this clock.
    stored: Signal<Local, bool>,
    ends: Signal<Local, bool>,
    buffer: Fifo<8>,
    /// The whole frames in the buffer that have not begun to leave.
    waiting: Reg<Word<10>>,
    from_buffer: Reg<bool>,
    /// Whether a frame has begun to enter and is not whole.
    within: Reg<bool>,
    idle: IdleFrames,
    tally: Tally,
    out: Skid<8>,
}

impl IdleFiller {
    /// The room beyond one frame, which lets the next be whole by the time the last has left.
    const SLACK: usize = 4;

    /// A filler for the frames that `settings` describes, or for those of any of `modes`.
    pub fn new(settings: &IdleSettings, modes: Option<&Modes>) -> Self {
        let longest = modes.map_or(settings.frame_bytes(), |modes| *modes.lengths.end());
        // Of one length, it holds three at most.
        let most = modes.map_or(3, |modes| 2 * (longest + Self::SLACK) / modes.lengths.start() + 1);
        parts!(IdleFiller {
            buffer: Fifo::new(longest + Self::SLACK),
            waiting: Reg::sized(clog2(most + 1)),
            idle: IdleFrames::new(settings, modes.is_some()),
        })
    }
}

impl Logic for IdleFiller {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.buffer.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        if self.from_buffer.q.val() {
            self.out.s_axis.tvalid.next = self.buffer.m_axis.tvalid.val();
            self.out.s_axis.tdata.next = self.buffer.m_axis.tdata.val();
            self.out.s_axis.tlast.next = self.buffer.m_axis.tlast.val();
        } else {
            self.out.s_axis.tvalid.next = self.idle.m_axis.tvalid.val();
            self.out.s_axis.tdata.next = self.idle.m_axis.tdata.val();
            self.out.s_axis.tlast.next = self.idle.m_axis.tlast.val();
        }
        self.buffer.m_axis.tready.next = self.out.s_axis.tready.val() & self.from_buffer.q.val();
        self.idle.m_axis.tready.next = self.out.s_axis.tready.val() & !self.from_buffer.q.val();

        self.stored.next =
            self.s_axis.tvalid.val() & self.s_axis.tready.val() & self.s_axis.tlast.val();
        self.ends.next = self.out.s_axis.tvalid.val()
            & self.out.s_axis.tready.val()
            & self.out.s_axis.tlast.val();
        self.waiting.d.next = self.waiting.q.val() + self.stored.val()
            - (self.ends.val() & self.waiting.q.val().any());
        if self.ends.val() {
            self.from_buffer.d.next = self.waiting.q.val().any();
        }
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.within.d.next = !self.s_axis.tlast.val();
        }
        // After an upset, the buffer may lack a frame that is counted or hold one that is not.
        if self.from_buffer.q.val() {
            if !self.buffer.m_axis.tvalid.val() {
                self.from_buffer.d.next = false;
                self.waiting.d.next = 0.into();
            }
        } else if self.buffer.m_axis.tvalid.val()
            & !self.waiting.q.val().any()
            & !(self.within.q.val() & self.s_axis.tready.val())
        {
            self.waiting.d.next = 1.into();
        }
        self.idle.length.next = self.length.val();
        self.holding.next =
            self.within.q.val() | self.waiting.q.val().any() | self.from_buffer.q.val();
        self.tally.hit.next = self.ends.val() & !self.from_buffer.q.val();
        self.idle_frames.next = self.tally.count.val();
    }
}

/// Offers only-idle-data frames without end: the header, the idle sequence, and the CRC if any.
#[derive(LogicBlock, Parts)]
struct IdleFrames {
    pub clock: Signal<In, Domain>,
    pub m_axis: Source<8>,
    pub length: Signal<In, Word<12>>,
    header: Signal<Local, Word<48>>,
    /// Whether the next byte is the frame's last, and whether it is the last but two.
    at_last: Signal<Local, bool>,
    at_third_last: Signal<Local, bool>,
    step: Signal<Local, bool>,
    /// The first stage makes the bytes, and the second puts the CRC in the place of the last two.
    place: Counter,
    /// If the length can change: the place of the last byte but two, and a one on its way from there.
    third_last: Vec<DataReg<Word<12>>>,
    closing: Vec<Reg<Word<2>>>,
    /// A one in the place of the header byte that is next, if one is.
    in_header: Reg<Word<HEADER_BYTES>>,
    in_crc: Reg<bool>,
    count: Reg<Word<24>>,
    data: Lfsr,
    valid: Reg<bool>,
    byte: DataReg<Word<8>>,
    is_crc: DataReg<bool>,
    last: Reg<bool>,
    crc: DataReg<Word<16>>,
    crc_step: XorMatrix<64, 32>,
    /// The header with its counts at zero, and where the count goes in it.
    fixed: Constant<Word<48>>,
    counts: XorMatrix<24, 48>,
    before_crc: Constant<Word<20>>,
    has_crc: Constant<bool>,
    preset: Constant<Word<16>>,
}

impl IdleFrames {
    fn new(settings: &IdleSettings, varies: bool) -> Self {
        let (count_bits, counts): (usize, fn(u128) -> u128) = match settings.version() {
            // The master channel count and the virtual channel count.
            Version::Tm => (8, |count| (count % 256) << 24 | (count % 256) << 16),
            Version::Aos => (24, |count| count << 8),
        };
        parts!(IdleFrames {
            place: Counter::new(if varies { 1 << 12 } else { settings.frame_bytes() }),
            third_last: Vec::from_iter(varies.then(DataReg::default)),
            closing: Vec::from_iter(varies.then(Reg::default)),
            in_header: Reg::reset_to(1.into()),
            count: Reg::sized(count_bits),
            data: Lfsr::new(Sequence::IDLE_DATA, 8),
            last: Reg::reset_to(true),
            crc_step: crc_step(FECF, 8),
            fixed: constant(settings.first_header()),
            counts: XorMatrix::new(counts),
            before_crc: constant(settings.frame_bytes() - 3),
            has_crc: Constant::new(settings.fecf()),
            preset: constant(FECF.preset),
        })
    }
}

impl Logic for IdleFrames {
    #[hdl_gen]
    fn update(&mut self) {
        self.step.next = self.m_axis.tready.val();
        self.counts.x.next = self.count.q.val();
        self.header.next = self.fixed.val() | self.counts.y.val();
        self.place.step.next = self.step.val();
        self.at_last.next = self.place.last.val();
        self.at_third_last.next = self.place.count.val() == self.before_crc.val();
        for i in 0..self.closing.len() {
            self.third_last[i].d.next = self.length.val() - 3;
            self.at_last.next = self.closing[i].q.val().get_bit(1);
            self.at_third_last.next =
                self.place.count.val().get_bits::<12>(0) == self.third_last[i].q.val();
            self.place.clock.next.rst =
                self.clock.val().rst | (self.step.val() & self.at_last.val());
            if self.step.val() {
                self.closing[i].d.next = (self.closing[i].q.val() << 1) | self.at_third_last.val();
            }
        }
        self.data.restart.next = false;
        self.data.step.next =
            self.step.val() & !self.in_header.q.val().any() & !self.in_crc.q.val();

        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.m_axis.tdata.next = self.byte.q.val();
        if self.has_crc.val() & self.is_crc.q.val() {
            self.m_axis.tdata.next = self.crc.q.val().get_bits::<8>(8);
        }
        // Feeding the register its own top byte shifts the lower one up.
        self.crc_step.x.next =
            (bit_cast::<64>(self.crc.q.val()) << 32) | bit_cast::<64>(self.m_axis.tdata.val());

        if self.step.val() {
            self.valid.d.next = true;
            self.in_header.d.next = (self.in_header.q.val() << 1) | self.at_last.val();
            self.in_crc.d.next = self.has_crc.val()
                & !self.at_last.val()
                & (self.in_crc.q.val() | self.at_third_last.val());
            if self.at_last.val() {
                self.count.d.next = self.count.q.val() + 1;
            }
            self.byte.d.next = self.data.bits.val().get_bits::<8>(0);
            for i in 0..HEADER_BYTES {
                if self.in_header.q.val().get_bit(i) {
                    self.byte.d.next = self.header.val().get_bits::<8>(40 - 8 * i);
                }
            }
            self.is_crc.d.next = self.in_crc.q.val();
            self.last.d.next = self.at_last.val();
            self.crc.d.next = self.crc_step.y.val().get_bits::<16>(0);
            if self.last.q.val() {
                self.crc.d.next = self.preset.val();
            }
        }
    }
}
