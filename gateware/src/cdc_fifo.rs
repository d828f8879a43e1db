//! `cdc-fifo`: carries a stream from one clock to another.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;

use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

const DATA_BITS: Key<usize> = Key::new("data-bits", "Bits of tdata").within(1..=64).or("8");
const USER_BITS: Key<usize> = Key::new("user-bits", "Bits of tuser").within(0..=16).or("0");
const DEPTH: Key<usize> = Key::new("depth", "Beats in the memory")
    .among(&[16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768])
    .or("256");

/// The settings of `cdc-fifo`.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The bits of `tdata`.
    pub data_bits: usize,
    /// The bits of `tuser`.
    pub user_bits: usize,
    /// The beats that the memory holds.
    pub depth: usize,
}

impl CoreSpec for Shape {
    const ENTRY: Entry = Entry {
        name: "cdc-fifo",
        link: None,
        role: Role::Transport,
        summary: "Carries a stream from aclk to m_aclk, such as to a modulator's clock",
        settings: &[&[DATA_BITS.setting, USER_BITS.setting, DEPTH.setting]],
        usual: "",
        small: &["--depth 16 --data-bits 12 --user-bits 3"],
        others: &[],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let (data_bits, user_bits) = (DATA_BITS.read(options)?, USER_BITS.read(options)?);
        Ok(Self { data_bits, user_bits, depth: DEPTH.read(options)? })
    }

    fn options(&self) -> Options {
        Options::default()
            .and(DATA_BITS, self.data_bits)
            .and(USER_BITS, self.user_bits)
            .and(DEPTH, self.depth)
    }

    fn design(&self) -> Design {
        Design::new(CdcFifo::new(*self))
            .narrow("s_axis_tdata", self.data_bits)
            .narrow("m_axis_tdata", self.data_bits)
            .narrow("s_axis_tuser", self.user_bits)
            .narrow("m_axis_tuser", self.user_bits)
    }

    fn timing(&self) -> Timing {
        Timing::new("beat", self.data_bits, 1)
            .remark("Both sides have one clock here. With two, the slower sets the rate.")
    }
}

/// A FIFO whose two sides may have any two clocks.
///
/// Three signals cross, each straight from a register into two more: the two positions in Gray
/// code, and the reset. The reset crosses as fast as the position that it clears, and a position
/// takes two more clocks to reach `m_axis`, so a reset never lets a false beat out. It must last
/// six periods of the slower clock, for the output side's position to be cleared too.
///
/// **Latency:** five clocks of the output side. **Throughput:** a beat in each slower clock.
#[derive(LogicBlock, Parts, Core)]
pub struct CdcFifo {
    /// The input side's clock, and the reset.
    pub clock: Signal<In, Domain>,
    /// The output side's clock. Its reset is not used.
    pub m_clock: Signal<In, Domain>,
    /// Beats in.
    ///
    /// `tuser`: Travels with its beat.
    pub s_axis: Sink<64, 16>,
    /// The same beats out.
    ///
    /// `tuser`: That of the beat on offer.
    pub m_axis: Source<64, 16>,
    /// aresetn, brought over to m_aclk for the logic on that side.
    pub m_aresetn: Signal<Out, bool>,
    output_side: Signal<Local, Domain>,
    next_written: Signal<Local, Word<16>>,
    next_read: Signal<Local, Word<16>>,
    has_beat: Signal<Local, bool>,
    ram: DualClockRam<16, 81>,

    /// On aclk: whether the last clock was one of reset. It crosses to m_aclk.
    resetting: Reg<bool>,
    /// On aclk: the write position. Positions have one bit more than an address, which tells full
    /// from empty. That bit is alike in binary and in Gray code, and only the Gray register has it:
    /// of two equal flip-flops synthesis might keep the one that the constraints do not name.
    written: Reg<Word<16>>,
    /// On aclk: the same in Gray code, which crosses to m_aclk.
    written_gray: Reg<Word<16>>,
    /// On aclk: the first stage of the read position's synchronizer. It may be metastable.
    read_caught: Reg<Word<16>>,
    /// On aclk: its second stage.
    read_synced: Reg<Word<16>>,

    /// On m_aclk: the first stage of the reset's synchronizer. It may be metastable.
    reset_caught: DataReg<bool>,
    /// On m_aclk: its second stage.
    reset_synced: DataReg<bool>,
    /// On m_aclk: the first stage of the write position's synchronizer. It may be metastable.
    written_caught: Reg<Word<16>>,
    /// On m_aclk: its second stage.
    written_synced: Reg<Word<16>>,
    /// On m_aclk: the read position.
    read: Reg<Word<16>>,
    /// On m_aclk: the same in Gray code, which crosses to aclk.
    read_gray: Reg<Word<16>>,
    /// On m_aclk: whether the memory's output holds a beat.
    valid: Reg<bool>,
    out: Skid<80>,

    positions: Constant<Word<16>>,
    top_bit: Constant<Word<16>>,
    /// How two Gray positions differ when the memory is full.
    full: Constant<Word<16>>,
    data_bits: Constant<Int>,
}

impl CdcFifo {
    /// A FIFO of this shape.
    pub fn new(Shape { data_bits, user_bits, depth }: Shape) -> Self {
        let position = || Reg::sized(clog2(depth) + 1);
        let address = || Reg::sized(clog2(depth));
        parts!(CdcFifo {
            ram: DualClockRam::new(depth, data_bits + user_bits + 1),
            resetting: Reg::reset_to(true),
            written: address(),
            written_gray: position(),
            read_caught: position(),
            read_synced: position(),
            written_caught: position(),
            written_synced: position(),
            read: address(),
            read_gray: position(),
            out: Skid::sized(data_bits + user_bits),
            positions: constant(2 * depth - 1),
            top_bit: constant(depth),
            full: constant(depth | depth >> 1),
            data_bits: int(data_bits),
        })
    }
}

impl Logic for CdcFifo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, m_clock, reset_caught, reset_synced);
        self.output_side.next = self.m_clock.val();
        self.output_side.next.rst = self.reset_synced.q.val();
        clock!(self, output_side, written_caught, written_synced, read, read_gray, valid);
        clock!(self, output_side, out);

        self.resetting.d.next = false;
        self.reset_caught.d.next = self.resetting.q.val();
        self.reset_synced.d.next = self.reset_caught.q.val();
        self.m_aresetn.next = !self.reset_synced.q.val();
        self.read_caught.d.next = self.read_gray.q.val();
        self.read_synced.d.next = self.read_caught.q.val();
        self.written_caught.d.next = self.written_gray.q.val();
        self.written_synced.d.next = self.written_caught.q.val();

        self.s_axis.tready.next =
            (self.written_gray.q.val() ^ self.read_synced.q.val()) != self.full.val();
        self.ram.write_clock.next = self.clock.val();
        self.ram.write_enable.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.ram.write_address.next = self.written.q.val();
        self.ram.write_data.next = (((bit_cast::<81>(self.s_axis.tuser.val())
            << self.data_bits.val().index())
            | bit_cast::<81>(self.s_axis.tdata.val()))
            << 1)
            | self.s_axis.tlast.val();
        self.next_written.next =
            ((self.written.q.val() | (self.written_gray.q.val() & self.top_bit.val())) + 1)
                & self.positions.val();
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.written.d.next = self.next_written.val();
            self.written_gray.d.next = self.next_written.val() ^ (self.next_written.val() >> 1);
        }

        self.has_beat.next = self.written_synced.q.val() != self.read_gray.q.val();
        self.ram.read_clock.next = self.m_clock.val();
        self.ram.read_enable.next = self.out.s_axis.tready.val() & self.has_beat.val();
        self.ram.read_address.next = self.read.q.val();
        self.next_read.next = ((self.read.q.val() | (self.read_gray.q.val() & self.top_bit.val()))
            + 1)
            & self.positions.val();
        if self.out.s_axis.tready.val() {
            self.valid.d.next = self.has_beat.val();
            if self.has_beat.val() {
                self.read.d.next = self.next_read.val();
                self.read_gray.d.next = self.next_read.val() ^ (self.next_read.val() >> 1);
            }
        }
        self.out.s_axis.tvalid.next = self.valid.q.val();
        self.out.s_axis.tdata.next = self.ram.read_data.val().get_bits::<80>(1);
        self.out.s_axis.tlast.next = self.ram.read_data.val().get_bit(0);

        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<64>(0);
        self.m_axis.tuser.next = 0.into();
        if self.out.m_axis.tvalid.val() {
            self.m_axis.tuser.next =
                self.out.m_axis.tdata.val().get_bits::<16>(self.data_bits.val().index());
        }
    }
}
