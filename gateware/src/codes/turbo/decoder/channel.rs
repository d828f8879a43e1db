//! The channel values of two codeblocks: one comes in while the other is decoded.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::TurboCode;
use spacefec_model::codes::turbo::trellis::{Component, lines};

use super::super::banks::Banks;
use super::branches::Layout;

/// Quantizes soft symbols and keeps them, with a memory for each symbol of a bit time.
#[derive(LogicBlock, Parts)]
pub(super) struct ChannelMemory {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// Whether a whole codeblock waits, and the order to forget it.
    pub filled: Signal<Out, bool>,
    pub release: Signal<In, bool>,
    /// Whether component b is reading.
    pub second: Signal<In, bool>,
    /// Where to read the systematic symbol and where the parity symbols.
    pub place: Signal<In, Word<14>>,
    pub step: Signal<In, Word<14>>,
    /// A clock later: the systematic value, and the component's parity values where [`Layout`] has
    /// them. Those that were not sent are 0.
    pub systematic: Signal<Out, Word<6>>,
    pub parities: Signal<Out, Word<32>>,
    banks: Banks,
    symbols: Counter,
    steps: Counter,
    quantizer: Table<8, 6>,
    symbol: DataReg<Word<8>>,
    /// The memory that takes `symbol`, one bit for each.
    target: Reg<Word<6>>,
    address: DataReg<Word<15>>,
    memories: Vec<Ram<15, 6>>,
    /// The component and the parity of the bit time that were read, in bits 1 and 0.
    reading: DataReg<Word<2>>,
    /// For each memory but the first: the values of `reading` that use it, and where its value goes.
    users: Vec<Constant<Word<4>>>,
    offsets: Vec<Constant<Int>>,
}

impl ChannelMemory {
    pub(super) fn new(code: TurboCode, layout: Layout) -> Self {
        let (count, words) = (code.symbols_per_bit(), 2 * code.steps());
        let users = |symbol: usize| {
            let user =
                |step| 2 * usize::from(lines(code.rate(), step)[symbol].0 == Component::B) + step;
            constant(1 << user(0) | 1 << user(1))
        };
        let quantize = |byte: u8| layout.format.quantize(byte as i8) as u128 % 64;
        parts!(ChannelMemory {
            symbols: Counter::new(count),
            steps: Counter::new(code.steps()),
            quantizer: Table::new((0..=u8::MAX).map(quantize)),
            target: Reg::sized(count),
            address: DataReg::sized(clog2(words)),
            memories: (0..count)
                .map(|_| Ram::new(words).sized(layout.format.soft_bits()))
                .collect(),
            users: (1..count).map(users).collect(),
            offsets: lines(code.rate(), 0)[1..]
                .iter()
                .map(|&(_, vector)| int(layout.offset(vector)))
                .collect(),
        })
    }
}

impl Logic for ChannelMemory {
    #[hdl_gen]
    fn update(&mut self) {
        self.banks.valid.next = self.s_axis.tvalid.val();
        self.banks.last.next = self.s_axis.tlast.val();
        self.banks.completes.next = self.symbols.last.val() & self.steps.last.val();
        self.banks.release.next = self.release.val();
        self.s_axis.tready.next = self.banks.ready.val();
        self.filled.next = self.banks.filled.val();
        self.symbols.clock.next = self.banks.block_clock.val();
        self.steps.clock.next = self.banks.block_clock.val();
        self.symbols.step.next = self.banks.taken.val();
        self.steps.step.next = self.banks.taken.val() & self.symbols.last.val();

        self.symbol.d.next = self.s_axis.tdata.val();
        self.target.d.next =
            bit_cast::<6>(self.banks.taken.val()) << self.symbols.count.val().get_bits::<3>(0);
        self.address.d.next =
            (self.steps.count.val().get_bits::<15>(0) << 1) | self.banks.write_bank.val();
        self.quantizer.x.next = self.symbol.q.val();
        for i in 0..self.memories.len() {
            self.memories[i].write_enable.next = self.target.q.val().get_bit(i);
            self.memories[i].write_address.next = self.address.q.val();
            self.memories[i].write_data.next = self.quantizer.y.val();
            self.memories[i].read_enable.next = true;
            self.memories[i].read_address.next =
                (self.step.val().get_bits::<15>(0) << 1) | self.banks.read_bank.val();
        }
        self.memories[0].read_address.next =
            (bit_cast::<15>(self.place.val()) << 1) | self.banks.read_bank.val();

        self.reading.d.next = (bit_cast::<2>(self.second.val()) << 1) | self.step.val().get_bit(0);
        self.systematic.next = self.memories[0].read_data.val();
        self.parities.next = 0.into();
        for i in 0..self.users.len() {
            if self.users[i].val().get_bit(self.reading.q.val().index()) {
                self.parities.next = self.parities.val()
                    | (self.memories[i + 1].read_data.val().get_bits::<32>(0)
                        << self.offsets[i].val().index());
            }
        }
    }
}
