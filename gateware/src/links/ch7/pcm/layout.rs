//! What both ends know of a minor frame: its chunks, and the CRC over them.

use std::collections::BTreeSet;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::crc::CrcCode;
use spacefec_model::links::ch7::minor_frame::{Field, MinorFrame};

use crate::codes::crc::crc_step;

/// What a chunk is. A chunk of fill bits is none of the first four.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Role {
    pub sync: bool,
    /// It is a byte of the transport packet.
    pub packet: bool,
    /// It holds other words.
    pub words: bool,
    pub crc: bool,
    pub ends_sync: bool,
    pub ends_frame: bool,
    pub opens_frame: bool,
}

/// Up to eight bits of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Chunk {
    pub role: Role,
    /// Its length, a one for each of its bits, and its value if it is sync.
    pub bits: Word<4>,
    pub mask: Word<8>,
    pub value: Word<8>,
}

fn cut(role: Role, bits: usize) -> impl Iterator<Item = Chunk> {
    (0..bits).step_by(8).map(move |at| (bits - at).min(8) as u128).map(move |bits| Chunk {
        role,
        bits: bits.into(),
        mask: Word::new(0xFF00 >> bits),
        value: 0.into(),
    })
}

/// The chunks of the sync pattern, and those behind it.
fn chunks(frame: &MinorFrame) -> [Vec<Chunk>; 2] {
    let (fill, pattern) = (Role::default(), (frame.sync << (64 - frame.sync_bits)).to_be_bytes());
    let mut sync: Vec<Chunk> = cut(Role { sync: true, ..fill }, frame.sync_bits)
        .zip(pattern)
        .map(|(chunk, value)| Chunk { value: Word::new(value.into()), ..chunk })
        .collect();
    let of_field = |field: &Field| match *field {
        Field::Words(bits) => cut(Role { words: true, ..fill }, bits).chain(cut(fill, 0)),
        Field::Segment(bits) => {
            cut(Role { packet: true, ..fill }, bits / 8 * 8).chain(cut(fill, bits % 8))
        }
    };
    let crc = cut(Role { crc: true, ..fill }, frame.crc_bits());
    let mut body: Vec<Chunk> = frame.fields.iter().flat_map(of_field).chain(crc).collect();
    sync[0].role.opens_frame = true;
    sync.last_mut().expect("a frame has a sync pattern").role.ends_sync = true;
    body.last_mut().expect("a frame has a segment").role.ends_frame = true;
    [sync, body]
}

/// A run of equal chunks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Run {
    chunk: Chunk,
    /// The index of the next run.
    successor: Word<8>,
    /// The chunks behind this one in the run, less one. The top bit says that there is none.
    repeats: Word<15>,
}

/// Gives one chunk after another, from registers. Reset goes back to the first.
#[derive(LogicBlock, Parts)]
pub struct Walker {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    pub chunk: Signal<Out, Chunk>,
    /// The chunk's role once more.
    pub role: Signal<Out, Role>,
    run: Reg<Run>,
    runs: Table<8, 50>,
    none_left: Constant<Int>,
}

impl Walker {
    /// A walker that starts at the sync pattern, or just behind it.
    pub fn new(frame: &MinorFrame, starts_at_sync: bool) -> Self {
        let [sync, body] = chunks(frame);
        let chunks = if starts_at_sync { [sync, body] } else { [body, sync] }.concat();
        let runs: Vec<&[Chunk]> = chunks.chunk_by(Chunk::eq).collect();
        let entry = |index: usize| Run {
            chunk: runs[index][0],
            successor: Word::new(((index + 1) % runs.len()) as u128),
            repeats: Word::new(runs[index].len().wrapping_sub(2) as u128),
        };
        // No wider than the longest run, which bounds what an upset of it can cost.
        let count_bits = clog2(runs.iter().map(|run| run.len()).max().unwrap_or(1));
        parts!(Walker {
            run: Reg::reset_to(entry(0)).cut_to(entry(0).get_my_offset_repeats() + count_bits + 1),
            none_left: int(count_bits),
            runs: Table::new((0..runs.len()).map(|index| entry(index).to_number())),
        })
    }
}

impl Logic for Walker {
    #[hdl_gen]
    fn update(&mut self) {
        self.chunk.next = self.run.q.val().chunk;
        self.role.next = self.chunk.val().role;
        self.runs.x.next = self.run.q.val().successor;
        if self.step.val() {
            self.run.d.next.repeats = self.run.q.val().repeats - 1;
            if self.run.q.val().repeats.get_bit(self.none_left.val().index()) {
                self.run.d.next = self.runs.y.val().into();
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
        let lengths: BTreeSet<usize> = body.iter().map(|chunk| chunk.bits.index()).collect();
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
