//! What both ends know of a minor frame: its chunks, and the CRC over them.

use std::collections::BTreeSet;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::crc::CrcCode;
use spacefec_model::links::ch7::minor_frame::{Field, MinorFrame};

use crate::codes::crc::crc_step;

/// The bits of [`Walker::role`]. A chunk of fill bits has none.
const SYNC: u8 = 1;
const PACKET: u8 = 2;
const WORDS: u8 = 4;
const CRC: u8 = 8;
const ENDS_SYNC: u8 = 16;
const ENDS_FRAME: u8 = 32;
const OPENS_FRAME: u8 = 64;

#[derive(Clone, Copy, PartialEq)]
struct Chunk {
    role: u8,
    bits: usize,
    value: u8,
}

fn cut(role: u8, bits: usize) -> impl Iterator<Item = Chunk> {
    (0..bits).step_by(8).map(move |at| Chunk { role, bits: (bits - at).min(8), value: 0 })
}

/// The chunks of the sync pattern, and those behind it.
fn chunks(frame: &MinorFrame) -> [Vec<Chunk>; 2] {
    let pattern = (frame.sync << (64 - frame.sync_bits)).to_be_bytes();
    let mut sync: Vec<Chunk> = cut(SYNC, frame.sync_bits)
        .zip(pattern)
        .map(|(chunk, value)| Chunk { value, ..chunk })
        .collect();
    let of_field = |field: &Field| match *field {
        Field::Words(bits) => cut(WORDS, bits).chain(cut(0, 0)),
        Field::Segment(bits) => cut(PACKET, bits / 8 * 8).chain(cut(0, bits % 8)),
    };
    let mut body: Vec<Chunk> =
        frame.fields.iter().flat_map(of_field).chain(cut(CRC, frame.crc_bits())).collect();
    sync[0].role |= OPENS_FRAME;
    for (chunks, role) in [(&mut sync, ENDS_SYNC), (&mut body, ENDS_FRAME)] {
        chunks.last_mut().expect("a frame has a sync pattern and a segment").role |= role;
    }
    [sync, body]
}

/// Gives one chunk after another, from registers. Reset goes back to the first.
#[derive(LogicBlock, Parts)]
pub struct Walker {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// Bits 3..0: the chunk is sync, transport packet, other words or CRC. Bit 4: it ends the sync
    /// pattern. Bit 5: it ends the frame. Bit 6: it opens the frame.
    pub role: Signal<Out, Word<7>>,
    /// Its length, a one for each of its bits, and its value if it is sync.
    pub bits: Signal<Out, Word<4>>,
    pub mask: Signal<Out, Word<8>>,
    pub value: Signal<Out, Word<8>>,
    /// A run of equal chunks: those outputs, and the next run's index.
    run: Reg<Word<35>>,
    /// The chunks behind this one in the run, less one. The top bit says that there is none.
    repeats: Reg<Word<15>>,
    runs: Table<8, 50>,
    none_left: Constant<Int>,
}

impl Walker {
    /// A walker that starts at the sync pattern, or just behind it.
    pub fn new(frame: &MinorFrame, starts_at_sync: bool) -> Self {
        let [sync, body] = chunks(frame);
        let chunks = if starts_at_sync { [sync, body] } else { [body, sync] }.concat();
        let runs: Vec<&[Chunk]> = chunks.chunk_by(Chunk::eq).collect();
        let entry = |index: usize| {
            let (Chunk { role, bits, value }, count) = (runs[index][0], runs[index].len());
            let fields = [
                (role.into(), 0),
                (bits, 7),
                (0xFF00 >> bits & 0xFF, 11),
                (value.into(), 19),
                ((index + 1) % runs.len(), 27),
                (count.wrapping_sub(2) & 0x7FFF, 35),
            ];
            fields.iter().map(|&(field, at): &(usize, u32)| (field as u128) << at).sum::<u128>()
        };
        // No wider than the longest run, which bounds what an upset of it can cost.
        let count_bits = clog2(runs.iter().map(|run| run.len()).max().unwrap_or(1));
        parts!(Walker {
            run: Reg::reset_to(entry(0).into()),
            repeats: Reg::reset_to(Word::new(entry(0) >> 35)).cut_to(count_bits + 1),
            none_left: int(count_bits),
            runs: Table::new((0..runs.len()).map(entry)),
        })
    }
}

impl Logic for Walker {
    #[hdl_gen]
    fn update(&mut self) {
        self.role.next = self.run.q.val().get_bits::<7>(0);
        self.bits.next = self.run.q.val().get_bits::<4>(7);
        self.mask.next = self.run.q.val().get_bits::<8>(11);
        self.value.next = self.run.q.val().get_bits::<8>(19);
        self.runs.x.next = self.run.q.val().get_bits::<8>(27);
        if self.step.val() {
            self.repeats.d.next = self.repeats.q.val() - 1;
            if self.repeats.q.val().get_bit(self.none_left.val().index()) {
                self.run.d.next = self.runs.y.val().get_bits::<35>(0);
                self.repeats.d.next = self.runs.y.val().get_bits::<15>(35);
            }
        }
    }
}

/// The frame's CRC register, with a step for each length of chunk that the frame has.
#[derive(LogicBlock, Parts)]
pub struct FrameCheck {
    pub clock: Signal<In, Domain>,
    /// Goes to the value behind the sync pattern.
    pub restart: Signal<In, bool>,
    pub step: Signal<In, bool>,
    pub chunk: Signal<In, Word<8>>,
    pub bits: Signal<In, Word<4>>,
    /// The next byte of the CRC, and whether the register is zero.
    pub top: Signal<Out, Word<8>>,
    pub is_zero: Signal<Out, bool>,
    stepped: Signal<Local, Word<32>>,
    register: DataReg<Word<32>>,
    steps: Vec<XorMatrix<64, 32>>,
    lengths: Vec<Constant<Word<4>>>,
    unused: Vec<Constant<Int>>,
    start: Constant<Word<32>>,
    top_at: Constant<Int>,
}

impl FrameCheck {
    pub fn new(frame: &MinorFrame, code: CrcCode) -> Self {
        let [_, body] = chunks(frame);
        let lengths: BTreeSet<usize> = body.iter().map(|chunk| chunk.bits).collect();
        let covered = if frame.crc_covers_sync { frame.sync_bits } else { 0 };
        let shift = |register: u64, bit: usize| {
            let feedback = (register >> (code.bits - 1) ^ frame.sync >> bit) & 1;
            ((register << 1) ^ (feedback * u64::from(code.polynomial))) % (1 << code.bits)
        };
        parts!(FrameCheck {
            register: DataReg::sized(code.bits),
            steps: lengths.iter().map(|&bits| crc_step(code, bits)).collect(),
            lengths: lengths.iter().map(|&bits| constant(bits)).collect(),
            unused: lengths.iter().map(|bits| int(8 - bits)).collect(),
            start: constant((0..covered).rev().fold(code.preset.into(), shift)),
            top_at: int(code.bits - 8),
        })
    }
}

impl Logic for FrameCheck {
    #[hdl_gen]
    fn update(&mut self) {
        self.top.next = self.register.q.val().get_bits::<8>(self.top_at.val().index());
        self.is_zero.next = !self.register.q.val().any();
        self.stepped.next = 0.into();
        for i in 0..self.steps.len() {
            self.steps[i].x.next = (self.register.q.val().get_bits::<64>(0) << 32)
                | self.chunk.val().get_bits::<64>(self.unused[i].val().index());
            if self.bits.val() == self.lengths[i].val() {
                self.stepped.next = self.steps[i].y.val();
            }
        }
        if self.restart.val() {
            self.register.d.next = self.start.val();
        } else if self.step.val() {
            self.register.d.next = self.stepped.val();
        }
    }
}
