//! Adapters between wide ports and the parts that take a byte or a symbol a clock.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;

/// Sizes the frame side of a core, `s_axis` or `m_axis`. It has `tkeep` if it is wider than a byte.
pub(crate) fn frame_side(design: Design, side: &str, bytes: usize) -> Design {
    let (data, keep) = (format!("{side}_tdata"), format!("{side}_tkeep"));
    let design = design.describe(
        &keep,
        "A bit for each byte that counts, from lane 0 on; only a last beat lacks any",
    );
    design.narrow(&data, 8 * bytes).narrow(&keep, if bytes > 1 { bytes } else { 0 })
}

/// Gives the bytes or soft symbols of each beat one by one, from lane 0 on.
///
/// **Latency:** one clock. **Throughput:** a byte a clock.
#[derive(LogicBlock, Parts, Core)]
pub(crate) struct LaneSplitter {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<128>,
    pub m_axis: Source<8>,
    free: Signal<Local, bool>,
    held: DataReg<Word<128>>,
    last: DataReg<bool>,
    /// A bit for each lane that has yet to leave.
    left: Reg<Word<16>>,
    out: Skid<8>,
    lanes: Constant<Word<16>>,
}

impl LaneSplitter {
    pub fn new(lanes: usize) -> Self {
        parts!(LaneSplitter {
            held: DataReg::sized(8 * lanes),
            left: Reg::sized(lanes),
            lanes: constant((1 << lanes) - 1),
        })
    }
}

impl Logic for LaneSplitter {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.free.next = !self.left.q.val().get_bit(1);
        self.s_axis.tready.next = self.out.s_axis.tready.val() & self.free.val();
        self.out.s_axis.tvalid.next = self.left.q.val().get_bit(0);
        self.out.s_axis.tdata.next = self.held.q.val().get_bits::<8>(0);
        self.out.s_axis.tlast.next = self.last.q.val() & self.free.val();
        if self.out.s_axis.tready.val() {
            self.held.d.next = self.held.q.val() >> 8;
            self.left.d.next = self.left.q.val() >> 1;
            if self.free.val() {
                self.held.d.next = self.s_axis.tdata.val();
                self.last.d.next = self.s_axis.tlast.val();
                if self.s_axis.tvalid.val() {
                    self.left.d.next = self.lanes.val();
                }
            }
        }
    }
}

/// Gathers bytes into beats, from lane 0 on. A frame's last beat is completed with zeros, and a beat
/// has the `tuser` of its last byte.
///
/// **Latency:** two clocks after a beat's last byte. **Throughput:** a byte a clock.
#[derive(LogicBlock, Parts)]
pub(crate) struct BytePacker {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 64>,
    pub m_axis: Source<64, 64, 8>,
    built: Signal<Local, Word<64>>,
    bytes: Vec<DataReg<Word<8>>>,
    /// A bit for each lane that is filled, in the beat being gathered and in a full one.
    filled: Reg<Word<8>>,
    keep: DataReg<Word<8>>,
    user: DataReg<Word<64>>,
    last: DataReg<bool>,
    full: Reg<bool>,
    out: Skid<64, 64, 8>,
    top: Constant<Int>,
}

impl BytePacker {
    pub fn new(lanes: usize) -> Self {
        parts!(BytePacker {
            bytes: (0..lanes).map(|_| DataReg::default()).collect(),
            keep: DataReg::sized(lanes),
            filled: Reg::sized(lanes - 1),
            out: Skid::sized(8 * lanes),
            top: int(lanes - 1),
        })
    }
}

impl Logic for BytePacker {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.out.s_axis.tready.val();
        self.built.next = 0.into();
        for i in 0..self.bytes.len() {
            self.built.next =
                self.built.val() | (self.bytes[i].q.val().get_bits::<64>(0) << (8 * i));
            if self.s_axis.tready.val() & !self.filled.q.val().get_bit(i) {
                self.bytes[i].d.next = 0.into();
                if ((self.filled.q.val() << 1) | 1).get_bit(i) {
                    self.bytes[i].d.next = self.s_axis.tdata.val();
                }
            }
        }
        self.out.s_axis.tvalid.next = self.full.q.val();
        self.out.s_axis.tdata.next = self.built.val();
        self.out.s_axis.tkeep.next = self.keep.q.val();
        self.out.s_axis.tuser.next = self.user.q.val();
        self.out.s_axis.tlast.next = self.last.q.val();
        if self.s_axis.tready.val() {
            self.keep.d.next = (self.filled.q.val() << 1) | 1;
            self.user.d.next = self.s_axis.tuser.val();
            self.last.d.next = self.s_axis.tlast.val();
            self.full.d.next = false;
            if self.s_axis.tvalid.val() {
                self.filled.d.next = (self.filled.q.val() << 1) | 1;
                if self.s_axis.tlast.val()
                    | (self.filled.q.val() << 1).get_bit(self.top.val().index())
                {
                    self.filled.d.next = 0.into();
                    self.full.d.next = true;
                }
            }
        }
    }
}

/// Joins two beats of 16 bits into one, the first in the low lanes. Units are whole beats of 32.
///
/// **Throughput:** a beat a clock in.
#[derive(LogicBlock, Parts, Core, Default)]
pub(crate) struct Doubler {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    pub m_axis: Source<32>,
    first: DataReg<Word<16>>,
    has_first: Reg<bool>,
    out: Skid<32>,
}

impl Logic for Doubler {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.out.s_axis.tready.val();
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val() & self.has_first.q.val();
        self.out.s_axis.tlast.next = self.s_axis.tlast.val();
        self.out.s_axis.tdata.next =
            (bit_cast::<32>(self.s_axis.tdata.val()) << 16) | bit_cast::<32>(self.first.q.val());
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.first.d.next = self.s_axis.tdata.val();
            self.has_first.d.next = !self.has_first.q.val() & !self.s_axis.tlast.val();
        }
    }
}
