//! A delay line that moves only when told to.

use crate::language::*;

/// Gives back a word after a number of steps.
///
/// It has no reset. One step with `clear` empties a line of registers; a line in RAM needs as
/// many as it is long, after the reset has ended.
#[derive(LogicBlock, Parts)]
pub struct Delay<const D: usize> {
    /// The clock; reset only places the addresses of the RAM.
    pub clock: Signal<In, Domain>,
    /// Whether to take `x` at the next edge.
    pub step: Signal<In, bool>,
    /// Whether a step takes zero instead.
    pub clear: Signal<In, bool>,
    /// The word to take.
    pub x: Signal<In, Word<D>>,
    /// The word taken that many steps ago.
    pub y: Signal<Out, Word<D>>,
    registers: Vec<DataReg<Word<D>>>,
    ram: Vec<Ram<8, D>>,
    /// Where the RAM is written, and where it is read.
    addresses: Vec<Reg<Word<8>>>,
    /// How far the next write lies beyond this read.
    ahead: Constant<Word<8>>,
}

impl<const D: usize> Delay<D> {
    /// A line of flip-flops for the low `bits` bits. With no step it is a wire.
    pub fn in_registers(steps: usize, bits: usize) -> Self {
        parts!(Delay {
            registers: (0..steps).map(|_| DataReg::sized(bits)).collect(),
            ram: Vec::new(),
            addresses: Vec::new(),
            ahead: constant(0),
        })
    }

    /// A line of 3 to 257 steps: one register, then a ring in block RAM with its read register.
    pub fn in_ram(steps: usize, bits: usize) -> Self {
        let (distance, words) = (steps - 2, (steps - 1).next_power_of_two());
        let address = |start: usize| Reg::reset_to(Word::new(start as u128)).cut_to(clog2(words));
        Self {
            ram: vec![Ram::new(words).sized(bits)],
            addresses: vec![address(distance), address(0)],
            ahead: constant((distance + 1) % words),
            ..Self::in_registers(1, bits)
        }
    }
}

impl<const D: usize> Logic for Delay<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.x.val();
        for i in 0..self.registers.len() {
            if self.step.val() {
                self.registers[i].d.next = self.y.val();
                if self.clear.val() {
                    self.registers[i].d.next = 0.into();
                }
            }
            self.y.next = self.registers[i].q.val();
        }
        for i in 0..self.addresses.len() {
            self.addresses[i].d.next = self.addresses[i].q.val() + self.step.val();
        }
        for i in 0..self.ram.len() {
            // The one address follows from the other, so no upset can part them for long.
            if self.step.val() {
                self.addresses[0].d.next = self.addresses[1].q.val() + self.ahead.val();
            }
            self.ram[i].write_enable.next = self.step.val();
            self.ram[i].write_address.next = self.addresses[0].q.val();
            self.ram[i].write_data.next = self.y.val();
            self.ram[i].read_enable.next = self.step.val();
            self.ram[i].read_address.next = self.addresses[1].q.val();
            self.y.next = self.ram[i].read_data.val();
        }
    }
}
