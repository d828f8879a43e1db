//! The turbo encoder (CCSDS 101.0-B-6, figure 4-2).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::TurboCode;
use spacefec_model::codes::turbo::trellis::{CONNECTIONS, lines, output};

use super::banks::Banks;
use super::permutation::Permutation;

/// Turns frames into codeblocks, termination included.
///
/// The input is a byte a beat. The output is a bit time a beat: 2, 3, 4 or 6 symbols in the low
/// bits, the first of them highest, with `tlast` on a codeblock's last.
///
/// In every bit time one component reads an even bit of the frame and the other an odd one. So the
/// even and the odd bits have a memory each, and one copy of the frame serves both components.
///
/// **Latency:** a whole frame, then 8 clocks. **Throughput:** a bit time a clock, and one clock
/// between codeblocks; the next frame comes in meanwhile.
#[derive(LogicBlock, Parts, Core)]
pub struct TurboEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Frames. One whose `tlast` comes early is dropped.
    pub s_axis: Sink<8>,
    /// Bit times.
    pub m_axis: Source<16>,
    step: Signal<Local, bool>,
    /// The addresses that the two components read.
    in_order: Signal<Local, Word<12>>,
    permuted: Signal<Local, Word<12>>,
    nibble: Signal<Local, Word<4>>,
    banks: Banks,
    written: Counter,
    split: XorMatrix<8, 8>,
    /// The even bits of each byte, then the odd ones.
    memories: Vec<Ram<12, 4>>,
    /// Whether the pipeline moves in this clock.
    moving: Reg<bool>,
    active: Reg<bool>,
    terminating: Reg<bool>,
    steps: Counter,
    permutation: Permutation,
    addresses: Vec<DataReg<Word<12>>>,
    nibbles: Vec<DataReg<Word<4>>>,
    bits: Vec<DataReg<bool>>,
    /// Each component's adder output and delays.
    registers: Vec<Reg<Word<5>>>,
    /// What goes with the bit time in each stage, the newest in bit 0.
    valid: Reg<Word<5>>,
    odd: DataReg<Word<5>>,
    last: DataReg<Word<5>>,
    tail: DataReg<Word<4>>,
    /// Which bit of its nibble each component takes: four bits a stage.
    picks: DataReg<Word<12>>,
    /// The symbols of an even and of an odd bit time.
    symbols: Vec<XorMatrix<10, 16>>,
    feedback_taps: Constant<Word<5>>,
    out: Skid<16>,
}

impl TurboEncoder {
    /// An encoder of `code`.
    pub fn new(code: TurboCode) -> Self {
        let words = 2 * code.frame_bytes();
        let symbols = |step: usize| {
            XorMatrix::new(|registers| {
                lines(code.rate(), step).iter().fold(0, |symbols, &(component, connection)| {
                    let register = (registers >> (5 * component as usize)) as usize % 32;
                    symbols << 1 | u128::from(output(register, connection))
                })
            })
        };
        let split = |byte: u128| {
            (0..8).map(|place| (byte >> (7 - place) & 1) << (place % 2 * 4 + place / 2)).sum()
        };
        parts!(TurboEncoder {
            written: Counter::new(code.frame_bytes()),
            split: XorMatrix::new(split),
            memories: vec![Ram::new(words), Ram::new(words)],
            moving: Reg::reset_to(true),
            steps: Counter::new(code.steps()),
            permutation: Permutation::new(code),
            addresses: (0..2).map(|_| DataReg::sized(clog2(words))).collect(),
            nibbles: vec![DataReg::default(), DataReg::default()],
            bits: vec![DataReg::default(), DataReg::default()],
            registers: vec![Reg::default(), Reg::default()],
            symbols: vec![symbols(0), symbols(1)],
            feedback_taps: constant(CONNECTIONS[0]),
            out: Skid::sized(code.symbols_per_bit()),
        })
    }
}

impl Logic for TurboEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);

        self.banks.valid.next = self.s_axis.tvalid.val();
        self.banks.last.next = self.s_axis.tlast.val();
        self.banks.completes.next = self.written.last.val();
        self.s_axis.tready.next = self.banks.ready.val();
        self.written.clock.next = self.banks.block_clock.val();
        self.written.step.next = self.banks.taken.val();
        self.split.x.next = self.s_axis.tdata.val();

        self.moving.d.next = self.out.will_be_ready.val();
        self.step.next = self.moving.q.val() & self.active.q.val();
        self.steps.step.next = self.step.val();
        self.permutation.step.next = self.step.val() & !self.terminating.q.val();
        self.permutation.clock.next.rst = !self.active.q.val();
        self.banks.release.next = self.step.val() & self.steps.last.val();
        self.active.d.next = self.banks.filled.val() & !(self.step.val() & self.steps.last.val());
        if self.step.val() {
            self.terminating.d.next =
                self.permutation.last.val() | (self.terminating.q.val() & !self.steps.last.val());
        }

        self.nibble.next = 0.into();
        for i in 0..2 {
            // A free bank may take anything: only a beat that moves is kept.
            self.memories[i].write_enable.next = self.banks.ready.val();
            self.memories[i].write_address.next =
                (self.written.count.val().get_bits::<12>(0) << 1) | self.banks.write_bank.val();
            self.memories[i].write_data.next = self.split.y.val().get_bits::<4>(4 * i);
            self.memories[i].read_enable.next = self.moving.q.val();
            self.memories[i].read_address.next = self.addresses[i].q.val();
        }

        self.in_order.next =
            (self.steps.count.val().get_bits::<12>(3) << 1) | self.banks.read_bank.val();
        self.permuted.next =
            (self.permutation.place.val().get_bits::<12>(3) << 1) | self.banks.read_bank.val();
        if self.moving.q.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.active.q.val();
            self.odd.d.next = (self.odd.q.val() << 1) | self.steps.count.val().get_bit(0);
            self.last.d.next = (self.last.q.val() << 1) | self.steps.last.val();
            self.tail.d.next = (self.tail.q.val() << 1) | self.terminating.q.val();
            self.picks.d.next = (self.picks.q.val() << 4)
                | (bit_cast::<12>(self.permutation.place.val().get_bits::<2>(1)) << 2)
                | bit_cast::<12>(self.steps.count.val().get_bits::<2>(1));
            // In an even bit time component a reads an even place, and component b an odd one.
            if self.steps.count.val().get_bit(0) {
                self.addresses[0].d.next = self.permuted.val();
                self.addresses[1].d.next = self.in_order.val();
            } else {
                self.addresses[0].d.next = self.in_order.val();
                self.addresses[1].d.next = self.permuted.val();
            }
            for i in 0..2 {
                self.nibbles[i].d.next = self.memories[i].read_data.val();
                self.nibble.next = self.nibbles[i].q.val();
                if self.odd.q.val().get_bit(2) {
                    self.nibble.next = self.nibbles[1 - i].q.val();
                }
                self.bits[i].d.next =
                    self.nibble.val().get_bit(self.picks.q.val().get_bits::<2>(8 + 2 * i).index());
                if self.valid.q.val().get_bit(3) {
                    // During termination the input is the feedback, and the two cancel.
                    self.registers[i].d.next = (self.registers[i].q.val() >> 1).replace_bit(
                        4,
                        !self.tail.q.val().get_bit(3)
                            & (self.bits[i].q.val()
                                ^ ((self.registers[i].q.val() >> 1) & self.feedback_taps.val())
                                    .xor()),
                    );
                }
            }
        }

        for i in 0..2 {
            self.symbols[i].x.next = (self.registers[1].q.val().get_bits::<10>(0) << 5)
                | self.registers[0].q.val().get_bits::<10>(0);
        }
        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(4);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(4);
        self.out.s_axis.tdata.next = self.symbols[0].y.val();
        if self.odd.q.val().get_bit(4) {
            self.out.s_axis.tdata.next = self.symbols[1].y.val();
        }
    }
}
