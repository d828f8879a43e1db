//! A board in a simulator, reached only through its pins.

use std::collections::VecDeque;

use spacefec_model::stream::Error;
use spacefec_sim::{Device, Engine, Verilog};

use super::Port;
use crate::Assembly;
use crate::gateware::pin;
use crate::protocol::BYTE_TIMES;

/// The bytes that [`Port::receive`] waits for, as a USB bridge gathers some.
const BURST_BYTES: usize = 16;
/// A design that sends nothing for this many bit times, its power-up included, never will.
const SILENT_BITS: u64 = 2000;

/// Looks at the pins in every clock; [`pin`] gives their places.
pub type Probe = Box<dyn FnMut(&[u128]) + Send>;

/// The whole design from power-up, with the host's UART on its serial pins.
pub struct Simulated {
    /// The length of the host's bits in clocks, which need not be quite the board's.
    pub bit_clocks: f64,
    /// Whether the reset button is held.
    pub pressed: bool,
    /// What looks at the pins, if anything does.
    pub probe: Option<Probe>,
    device: Box<dyn Device>,
    pins: [u128; pin::COUNT],
    cycles: u64,
    outgoing: VecDeque<u8>,
    /// The bits of the byte that is being sent, below a 1, and the clocks until the next of them.
    sending: (u32, f64),
    /// The bits of the byte that is being received, their number, and the clocks until the next.
    receiving: Option<(u32, usize, f64)>,
}

impl Simulated {
    /// The design's Verilog in Verilator, from random registers and memories.
    pub fn verilator(assembly: &Assembly) -> Result<Self, Error> {
        Self::of_verilog(assembly, &assembly.verilog)
    }

    /// Other Verilog with the same pins, such as an unpacked bitstream.
    pub fn of_verilog(assembly: &Assembly, verilog: &Verilog) -> Result<Self, Error> {
        let device = spacefec_sim::compile(&assembly.design.ports, verilog)?;
        Ok(Self::new(device, assembly.wiring.clocks_a_bit()?))
    }

    /// The design in rust-hdl's own simulator.
    pub fn rust_hdl(assembly: Assembly) -> Result<Self, Error> {
        let clocks_a_bit = assembly.wiring.clocks_a_bit()?;
        Ok(Self::new(spacefec_sim::open(assembly.design, Engine::RustHdl)?, clocks_a_bit))
    }

    fn new(device: Box<dyn Device>, clocks_a_bit: usize) -> Self {
        let mut pins = [0; pin::COUNT];
        pins[pin::SERIAL_RX] = 1;
        Self {
            bit_clocks: clocks_a_bit as f64,
            pressed: false,
            probe: None,
            device,
            pins,
            cycles: 0,
            outgoing: VecDeque::new(),
            sending: (1, 0.0),
            receiving: None,
        }
    }

    /// The clocks since power-up.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// The LEDs, the first in bit 0.
    pub fn leds(&self) -> u8 {
        self.pins[pin::LEDS] as u8
    }

    /// Runs one clock, and gives the byte that the host's UART completed in it.
    pub fn clock(&mut self) -> Option<u8> {
        self.transmit();
        self.device.apply(self.pressed, &self.pins);
        self.device.edge();
        self.device.sample(&mut self.pins);
        self.cycles += 1;
        if let Some(probe) = &mut self.probe {
            probe(&self.pins);
        }
        self.listen()
    }

    fn transmit(&mut self) {
        let (bits, due) = &mut self.sending;
        *due -= 1.0;
        if *due > 0.0 {
            return;
        }
        if *bits == 1 {
            let Some(byte) = self.outgoing.pop_front() else { return *due = 1.0 };
            *bits = 0b11 << 9 | u32::from(byte) << 1;
        }
        self.pins[pin::SERIAL_RX] = u128::from(*bits & 1);
        *bits >>= 1;
        *due += self.bit_clocks;
    }

    fn listen(&mut self) -> Option<u8> {
        let level = self.pins[pin::SERIAL_TX] as u32;
        let Some((bits, count, due)) = &mut self.receiving else {
            self.receiving = (level == 0).then_some((0, 0, (self.bit_clocks - 1.0) / 2.0));
            return None;
        };
        *due -= 1.0;
        if *due > 0.0 {
            return None;
        }
        (*bits, *count, *due) = (*bits | level << *count, *count + 1, *due + self.bit_clocks);
        let byte = (*count == BYTE_TIMES).then_some((*bits >> 1) as u8);
        if byte.is_some() || *bits & 1 == 1 {
            self.receiving = None;
        }
        byte
    }
}

impl Port for Simulated {
    fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.outgoing.extend(bytes);
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), Error> {
        let wanted = bytes.len() + BURST_BYTES;
        let deadline = self.cycles + SILENT_BITS * self.bit_clocks as u64;
        while bytes.len() < wanted {
            if self.cycles > deadline {
                return Err(Error::Engine("the simulated board sends nothing".to_owned()));
            }
            bytes.extend(self.clock());
        }
        Ok(())
    }
}
