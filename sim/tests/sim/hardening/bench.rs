//! A hardened core in Verilator, whose memories a test can write to.

use spacefec_gateware::catalogue::Spec;
use spacefec_hdl::netlist::Netlist;
use spacefec_hdl::port::{Port, pin};
use spacefec_sim::{Beat, Upsettable, Verilog};

/// Enough for the scrubber to visit and mend each word of a small buffer.
pub const LAP: usize = 2000;

pub struct Bench {
    core: Upsettable,
    ports: Vec<Port>,
    pins: Vec<u128>,
}

impl Bench {
    /// The core after the scrubber's first lap, with its output stalled.
    pub fn new(core: &str, flags: &str) -> Self {
        let design = Spec::of(core, flags).design();
        let verilog = Verilog::after(&design, Netlist::expose_state).unwrap();
        let core = Upsettable::new(&design.ports, &verilog).unwrap();
        let mut bench = Self { core, pins: vec![0; design.ports.len()], ports: design.ports };
        bench.wait(LAP);
        bench
    }

    pub fn feed(&mut self, beats: impl Iterator<Item = Beat>) {
        for beat in beats {
            self.pins[..4].copy_from_slice(&[beat.data, 1, 0, beat.last.into()]);
            assert!((0..100).any(|_| self.wait(1)[pin::S_READY] == 1));
        }
        self.pins[pin::S_VALID] = 0;
    }

    pub fn wait(&mut self, clocks: usize) -> &[u128] {
        (0..clocks).for_each(|_| self.core.clock(&mut self.pins));
        &self.pins
    }

    /// The beats of so many clocks without a stall.
    pub fn take(&mut self, clocks: usize) -> Vec<Beat> {
        let user = self.ports.iter().position(|port| port.name == "m_axis_tuser");
        let beat = |pins: &[u128]| Beat {
            data: pins[pin::M_DATA],
            last: pins[pin::M_LAST] == 1,
            user: user.map_or(0, |user| pins[user] as u64),
            ..Beat::default()
        };
        let mut beats = Vec::new();
        self.pins[pin::M_READY] = 1;
        for _ in 0..clocks {
            let pins = self.wait(1);
            beats.extend((pins[pin::M_VALID] == 1).then(|| beat(pins)));
        }
        self.pins[pin::M_READY] = 0;
        beats
    }

    /// The beats that leave while these enter.
    pub fn pass(&mut self, beats: impl Iterator<Item = Beat>) -> Vec<Beat> {
        let mut out = Vec::new();
        for beat in beats {
            self.pins[..4].copy_from_slice(&[beat.data, 1, 0, beat.last.into()]);
            assert!((0..1000).any(|_| {
                out.extend(self.take(1));
                self.pins[pin::S_READY] == 1
            }));
        }
        self.pins[pin::S_VALID] = 0;
        out
    }

    /// Whether these bytes are among those of the next few frames.
    pub fn sends(&mut self, bytes: &[u8]) -> bool {
        let sent = Vec::from_iter(self.take(300).iter().map(|beat| beat.data as u8));
        sent.windows(bytes.len()).any(|window| window == bytes)
    }

    pub fn pin(&mut self, name: &str) -> &mut u128 {
        &mut self.pins[self.ports.iter().position(|port| port.name == name).unwrap()]
    }

    pub fn counts(&mut self) -> [u128; 3] {
        ["corrected_upsets", "uncorrectable_upsets", "spoiling"].map(|name| *self.pin(name))
    }

    /// Flips a bit in these words of the RAM with `name` in its path, and gives their number.
    pub fn flip(&mut self, name: &str, words: std::ops::Range<usize>, bit: usize) -> u128 {
        let registers = self.core.registers();
        let ram =
            registers.iter().position(|own| own.words > 1 && own.name.contains(name)).unwrap();
        let words = words.start..words.end.min(registers[ram].words);
        words.clone().for_each(|word| self.core.flip(ram, word, bit));
        words.len() as u128
    }
}
