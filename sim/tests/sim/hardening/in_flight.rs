//! The scrubber, the counters and the injection input, on a transmitter that holds a frame.

use spacefec_gateware::catalogue::Spec;
use spacefec_hdl::netlist::Netlist;
use spacefec_hdl::port::{Port, pin};
use spacefec_sim::{Beat, Upsettable, Verilog};

const FLAGS: &str = "--frame-bytes 40 --idle-frames --randomizer none --harden full";
const FRAME: &[u8; 40] = b"A frame that waits in its buffer, all 40";
/// Enough for the scrubber to visit and mend each word of the buffer.
const LAP: usize = 2000;

struct Bench {
    core: Upsettable,
    ports: Vec<Port>,
    pins: Vec<u128>,
}

impl Bench {
    /// The core with `FRAME` in its buffer, behind a stalled output.
    fn new() -> Self {
        let design = Spec::of("tm-tx", FLAGS).design();
        let verilog = Verilog::after(&design, Netlist::expose_state).unwrap();
        let core = Upsettable::new(&design.ports, &verilog).unwrap();
        let mut bench = Self { core, pins: vec![0; design.ports.len()], ports: design.ports };
        bench.wait(LAP);
        for beat in Beat::frame(FRAME) {
            bench.pins[..4].copy_from_slice(&[beat.data, 1, 0, beat.last.into()]);
            assert!((0..100).any(|_| bench.wait(1)[pin::S_READY] == 1));
        }
        bench.pins[pin::S_VALID] = 0;
        bench.wait(20);
        bench
    }

    fn wait(&mut self, clocks: usize) -> &[u128] {
        (0..clocks).for_each(|_| self.core.clock(&mut self.pins));
        &self.pins
    }

    fn pin(&mut self, name: &str) -> &mut u128 {
        &mut self.pins[self.ports.iter().position(|port| port.name == name).unwrap()]
    }

    fn counts(&mut self) -> [u128; 3] {
        ["corrected_upsets", "uncorrectable_upsets", "spoiling"].map(|name| *self.pin(name))
    }

    /// Flips a bit in every word of the buffer, and gives their number.
    fn flip_all(&mut self, bit: usize) -> u128 {
        let memory = self.core.registers().iter().position(|own| own.words > 1).unwrap();
        let words = self.core.registers()[memory].words;
        (0..words).for_each(|word| self.core.flip(memory, word, bit));
        words as u128
    }

    fn sends_the_frame(&mut self) -> bool {
        self.pins[pin::M_READY] = 1;
        let byte = |pins: &[u128]| (pins[pin::M_VALID] == 1).then_some(pins[pin::M_DATA] as u8);
        let sent = Vec::from_iter((0..300).filter_map(|_| byte(self.wait(1))));
        sent.windows(FRAME.len()).any(|bytes| bytes == FRAME)
    }
}

#[test]
fn errors_in_a_waiting_frame_do_not_add_up() {
    let (mut bench, mut flipped) = (Bench::new(), 0);
    for bit in 0..10 {
        flipped += bench.flip_all(bit);
        bench.wait(LAP);
    }
    assert!(bench.sends_the_frame());
    assert_eq!(bench.counts(), [flipped, 0, 0]);
}

#[test]
fn the_scrubber_never_makes_a_word_with_two_errors_good() {
    let mut bench = Bench::new();
    bench.flip_all(0);
    bench.flip_all(1);
    bench.wait(100 * LAP);
    assert!(!bench.sends_the_frame());
    assert!(matches!(bench.counts(), [0, (1..), 1]), "{:?}", bench.counts());
}

#[test]
fn each_injection_is_counted_once_and_only_two_errors_spoil_a_frame() {
    for (bit, counts) in [(0, [1, 0, 0]), (1, [1, 0, 0]), (2, [0, 1, 1])] {
        let mut bench = Bench::new();
        *bench.pin("inject_upset") = 1 << bit;
        bench.wait(LAP);
        assert_eq!(bench.counts(), counts, "bit {bit}");
        assert_eq!(bench.sends_the_frame(), bit < 2, "bit {bit}");
        bench.wait(10 * LAP);
        assert_eq!(*bench.pin("spoiling"), 0, "bit {bit}");
    }
}
