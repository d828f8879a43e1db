//! Cuts the chunks of a minor frame out of the bytes of the stream.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::minor_frame::MinorFrame;

use super::layout::{Chunk, FrameCheck, Role};

/// Gives each chunk upright, checks the frame's CRC, and counts the sync pattern's wrong bits.
///
/// **Latency:** two clocks to `data`, three to `frame_ends` and four to `errors`.
#[derive(LogicBlock, Parts)]
pub struct ChunkCutter {
    pub clock: Signal<In, Domain>,
    /// Whether a byte is taken, and that byte.
    pub takes: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    /// Whether to cut a chunk.
    pub step: Signal<In, bool>,
    /// That chunk, and the bits that are unread before it, with those of the byte that it needs.
    pub chunk: Signal<In, Chunk>,
    pub unread: Signal<In, Word<4>>,
    pub inverted: Signal<In, bool>,
    /// Whether no frame is being followed.
    pub hunting: Signal<In, bool>,
    /// A chunk, and whether it is a byte of the transport packet. Sync becomes its wrong bits.
    pub data: Signal<Out, Word<8>>,
    pub is_packet: Signal<Out, bool>,
    /// Whether a chunk has yet to leave.
    pub busy: Signal<Out, bool>,
    /// The frame's last chunk has been through the CRC, and whether that holds.
    pub frame_ends: Signal<Out, bool>,
    pub crc_holds: Signal<Out, bool>,
    /// Whether the end of the sync pattern is on its way, and whether `errors` has all of it.
    pub counting: Signal<Out, bool>,
    pub counted: Signal<Out, bool>,
    pub errors: Signal<Out, Word<6>>,
    /// The role in each of four stages, the youngest first, or none without a chunk.
    roles: Vec<Reg<Role>>,
    valid: Reg<Word<2>>,
    check: Vec<FrameCheck>,
    /// The last two bytes.
    pair: Reg<Word<16>>,
    shift: DataReg<Word<4>>,
    mask: DataReg<Word<8>>,
    value: DataReg<Word<8>>,
    /// The lengths in both stages, the younger lower.
    lengths: DataReg<Word<8>>,
    cut: DataReg<Word<8>>,
    ones: Table<8, 4>,
    chunk_errors: DataReg<Word<4>>,
    sync_errors: Reg<Word<6>>,
}

impl ChunkCutter {
    pub fn new(frame: &MinorFrame) -> Self {
        parts!(ChunkCutter {
            roles: (0..4).map(|_| Reg::default()).collect(),
            check: frame.crc.iter().map(|crc| FrameCheck::new(frame, crc.code())).collect(),
            ones: Table::new((0..256_u32).map(|byte| byte.count_ones().into())),
        })
    }
}

impl Logic for ChunkCutter {
    #[hdl_gen]
    fn update(&mut self) {
        self.roles[0].d.next = 0.into();
        if self.step.val() {
            self.roles[0].d.next = self.chunk.val().role;
        }
        for i in 1..4 {
            self.roles[i].d.next = self.roles[i - 1].q.val();
        }
        self.valid.d.next = (self.valid.q.val() << 1) | self.step.val();
        self.busy.next = self.valid.q.val().any();
        self.is_packet.next = self.roles[1].q.val().packet;
        self.frame_ends.next = self.roles[2].q.val().ends_frame;
        self.counting.next = self.roles[0].q.val().ends_sync
            | self.roles[1].q.val().ends_sync
            | self.roles[2].q.val().ends_sync;
        self.counted.next = self.roles[3].q.val().ends_sync;

        if self.takes.val() {
            self.pair.d.next = (self.pair.q.val() << 8) | bit_cast::<16>(self.byte.val());
        }
        self.shift.d.next = self.unread.val();
        self.mask.d.next = self.chunk.val().mask;
        self.value.d.next = self.chunk.val().value;
        if self.inverted.val() {
            self.value.d.next = self.chunk.val().value ^ self.chunk.val().mask;
        }
        self.lengths.d.next = (self.lengths.q.val() << 4) | bit_cast::<8>(self.chunk.val().bits);
        self.cut.d.next = self.value.q.val()
            ^ (((bit_cast::<24>(self.pair.q.val()) << 8) >> self.shift.q.val()).get_bits::<8>(0)
                & self.mask.q.val());
        self.data.next = self.cut.q.val();

        self.crc_holds.next = true;
        for i in 0..self.check.len() {
            self.check[i].restart.next = self.roles[1].q.val().sync | self.hunting.val();
            self.check[i].step.next = self.valid.q.val().get_bit(1);
            self.check[i].bits.next = self.lengths.q.val().get_bits::<4>(4);
            self.check[i].chunk.next = self.cut.q.val();
            self.crc_holds.next = self.check[i].is_zero.val();
        }
        self.ones.x.next = self.cut.q.val();
        self.chunk_errors.d.next = self.ones.y.val();
        if self.frame_ends.val() {
            self.sync_errors.d.next = 0.into();
        } else if self.roles[2].q.val().sync {
            self.sync_errors.d.next =
                self.sync_errors.q.val() + bit_cast::<6>(self.chunk_errors.q.val());
        }
        self.errors.next = self.sync_errors.q.val();
    }
}
