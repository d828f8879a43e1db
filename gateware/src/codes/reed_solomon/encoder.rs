//! The Reed-Solomon encoder.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::{ReedSolomonCode, field};

/// Systematic, interleaving Reed-Solomon encoder (CCSDS 101.0-B-6, 3.2).
///
/// ```text
/// s_axis -> guard -+--------------------------------------------+-> skid -> m_axis
///                  +->(+)-> sums of each nibble -> products     |
///                      ^                              |         |
///                      +-- division register, I deep <+  -------+
/// ```
///
/// The division register stays in the basis that is sent: multiplying by a constant is linear, so
/// the dual-basis conversion folds into the multipliers and costs nothing. A register holds all 15
/// sums of the bits of each nibble of the feedback, which makes every product bit the XOR of two of
/// them: one LUT for each bit of state. From depth 3 on the state lies in block RAM.
///
/// Sending the check symbols shifts zeros in, so the state is clear for the next frame, and
/// virtual fill needs no work.
///
/// **Latency:** [`Self::LATENCY`] clocks. **Throughput:** a byte a clock out, with no gap between
/// codeblocks. With block RAM the core takes nothing for I clocks after a reset, while it clears it.
#[derive(LogicBlock, Parts, Core)]
pub struct RsEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Transfer frames; see [`FrameGuard`] for one of the wrong length.
    pub s_axis: Sink<8>,
    /// Transmitted codeblocks.
    pub m_axis: Source<8>,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    /// Whether the RAM is still being cleared.
    starting: Signal<Local, bool>,
    /// The symbol that shifts from one group into the next, and the sum in the highest group.
    carried: Signal<Local, Word<8>>,
    sum: Signal<Local, Word<128>>,
    guard: FrameGuard,
    /// Whether a symbol moves in this clock. It enables every state bit, so it is a register.
    step: Reg<bool>,
    /// A one for each clock of clearing that is left.
    clearing: Reg<Word<16>>,
    nibbles: XorMatrix<8, 32>,
    feedback: DataReg<Word<32>>,
    /// The state in groups of 16 symbols, the lowest coefficient first.
    products: Vec<XorMatrix<32, 128>>,
    state: Vec<Delay<128>>,
    /// The highest symbol is needed a step sooner than the others, as the feedback is a step late.
    highest: Delay<8>,
    out: Skid<8>,
}

impl RsEncoder {
    /// The clocks from a byte taken to the same byte offered.
    pub const LATENCY: u64 = 2;

    /// An encoder for `code`.
    pub fn new(code: ReedSolomonCode) -> Self {
        let (depth, groups) = (code.depth(), code.check_symbols() / 16);
        let in_ram = depth > 2;
        let state = |group: usize| {
            let bits = if group + 1 == groups { 120 } else { 128 };
            if in_ram { Delay::in_ram(depth, bits) } else { Delay::in_registers(depth, bits) }
        };
        let clearing = if in_ram { depth + 1 } else { 1 };
        parts!(RsEncoder {
            guard: FrameGuard::new(code.frame_bytes(), code.check_symbols() * depth),
            step: Reg::reset_to(true),
            clearing: Reg::reset_to(Word::new(u128::MAX)).cut_to(clearing),
            nibbles: XorMatrix::new(|byte| {
                let sum = |index: usize| u128::from((byte & nibble_sum(index)).count_ones() & 1);
                (0..32).map(|index| sum(index) << index).sum()
            }),
            products: code
                .generator()
                .chunks_exact(16)
                .map(|group| products(code, group))
                .collect(),
            state: (0..groups).map(state).collect(),
            highest: Delay::in_registers(depth - 1, 8),
        })
    }
}

/// The bits of the feedback byte whose sum is bit `index` of the feedback register.
fn nibble_sum(index: usize) -> u128 {
    (index as u128 % 16) << (index / 16 * 4)
}

/// The products of the feedback with 16 coefficients, from the sums of its nibbles.
fn products(code: ReedSolomonCode, coefficients: &[u8]) -> XorMatrix<32, 128> {
    let basis = code.basis();
    let taps = |row: usize| -> u128 {
        let product = |bit: usize| field::multiply(coefficients[row / 8], basis.element(1 << bit));
        (0..8).map(|bit| u128::from(basis.symbol(product(bit)) >> (row % 8) & 1) << bit).sum()
    };
    XorMatrix::new(|one: u128| {
        let index = one.ilog2() as usize;
        let (sum, nibble) = (nibble_sum(index), nibble_sum(index | 15));
        (0..128).filter(|&row| sum != 0 && taps(row) & nibble == sum).map(|row| 1 << row).sum()
    })
}

impl Logic for RsEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.clearing.d.next = self.clearing.q.val() >> 1;
        self.starting.next = self.clearing.q.val().get_bit(1);

        axis::link(&mut self.s_axis, &mut self.guard.s_axis);
        axis::join(&mut self.guard.m_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.guard.clock.next.rst = self.clock.val().rst | self.starting.val();
        self.s_axis.tready.next = self.guard.s_axis.tready.val() & !self.starting.val();
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
        self.step.d.next =
            self.starting.val() | (self.guard.will_be_valid.val() & self.out.will_be_ready.val());

        self.carried.next = 0.into();
        for i in 0..self.state.len() {
            self.products[i].x.next = self.feedback.q.val();
            self.sum.next = ((self.state[i].y.val() << 8) | self.carried.val().get_bits::<128>(0))
                ^ self.products[i].y.val();
            self.carried.next = self.state[i].y.val().get_bits::<8>(120);
            self.state[i].step.next = self.step.q.val();
            self.state[i].clear.next = self.clearing.q.val().get_bit(0);
            self.state[i].x.next = self.sum.val();
        }
        self.highest.step.next = self.step.q.val();
        self.highest.clear.next = self.clearing.q.val().get_bit(0);
        self.highest.x.next = self.sum.val().get_bits::<8>(120);

        // A space is zero, so in the spaces this sum is the check symbol.
        self.nibbles.x.next = self.guard.m_axis.tdata.val() ^ self.highest.y.val();
        if self.guard.is_space.val() {
            self.out.s_axis.tdata.next = self.nibbles.x.val();
        }
        if self.step.q.val() {
            self.feedback.d.next = self.nibbles.y.val();
            if self.guard.is_space.val() {
                self.feedback.d.next = 0.into();
            }
        }
    }
}
