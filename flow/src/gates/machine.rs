//! Runs a circuit in 64 lanes, one in each bit of a word. The first lane is left undisturbed.

use rand::Rng;

use super::block_ram::Contents;
use super::{Circuit, Gate, Net};

/// One bit for each lane.
pub type Lanes = u64;

pub(super) fn spread(level: bool) -> Lanes {
    Lanes::from(level).wrapping_neg()
}

/// The lanes that differ from the first.
pub(super) fn differs(value: Lanes) -> Lanes {
    value ^ spread(value & 1 == 1)
}

/// A bit that an upset can flip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// The flip-flop with this index.
    FlipFlop(usize),
    /// A bit that a block RAM stores.
    Stored {
        /// The index of the RAM.
        ram: usize,
        /// Its place there.
        bit: usize,
    },
    /// A bit of the word that a block RAM has last read.
    Read {
        /// The index of the RAM.
        ram: usize,
        /// Its output.
        pin: usize,
    },
}

/// The state of a [`Circuit`].
#[derive(Clone)]
pub struct Machine<'a> {
    circuit: &'a Circuit,
    nets: Vec<Lanes>,
    contents: Vec<Contents>,
    /// Whether anything reads each net.
    is_read: Vec<bool>,
    noise: u64,
}

impl<'a> Machine<'a> {
    /// The circuit at power-up, with the same random state in every lane.
    pub fn new(circuit: &'a Circuit, rng: &mut impl Rng) -> Self {
        let mut nets = Vec::from_iter((0..circuit.nets).map(|_| spread(rng.r#gen())));
        nets[..2].copy_from_slice(&[0, !0]);
        let mut is_read = vec![false; nets.len()];
        (circuit.gates.iter().flat_map(|gate| gate.inputs.map(|net| net as Net)))
            .chain(circuit.flip_flops.iter().flat_map(|f| [f.d, f.enable, f.reset]))
            .chain(circuit.rams.iter().flat_map(|ram| ram.inputs()))
            .chain(circuit.ports.values().flatten().copied())
            .for_each(|net| is_read[net] = true);
        let contents = circuit.rams.iter().map(|ram| ram.power_up(rng)).collect();
        Self { circuit, nets, contents, is_read, noise: rng.r#gen::<u64>() | 1 }
    }

    /// Gives an input its value in every lane.
    pub fn set(&mut self, port: &[Net], value: u128) {
        port.iter().zip(0..).for_each(|(&net, bit)| self.nets[net] = spread(value >> bit & 1 == 1));
    }

    /// A port's value in the first lane.
    pub fn get(&self, port: &[Net]) -> u128 {
        port.iter().rfold(0, |sum, &net| sum << 1 | u128::from(self.nets[net] & 1))
    }

    /// The lanes in which one of these nets differs from the first lane's.
    pub fn differing(&self, nets: &[Net]) -> Lanes {
        nets.iter().fold(0, |lanes, &net| lanes | differs(self.nets[net]))
    }

    /// The same for the flip-flop with this index.
    pub fn flip_flop_differs(&self, index: usize) -> Lanes {
        differs(self.nets[self.circuit.flip_flops[index].q])
    }

    /// Works out every gate.
    pub fn settle(&mut self) {
        for &Gate { inputs, output, terms } in &self.circuit.gates {
            let [a, b, c, d] = inputs.map(|net| self.nets[net as Net]);
            let term = |row: usize| i64::from(terms[row]) as Lanes;
            let of_a = |row: usize| term(row) ^ a & term(row + 1);
            let of_b = |row: usize| of_a(row) ^ b & of_a(row + 2);
            let of_c = |row: usize| of_b(row) ^ c & of_b(row + 4);
            self.nets[output as Net] = of_c(0) ^ d & of_c(8);
        }
    }

    /// Gives the settled circuit a clock edge.
    pub fn edge(&mut self) {
        let (Circuit { flip_flops, rams, .. }, nets) = (self.circuit, &mut self.nets);
        self.noise = self.noise.wrapping_mul(0x5851_F42D_4C95_7F2D);
        let memories = rams.iter().zip(&mut self.contents);
        let words =
            Vec::from_iter(memories.map(|(ram, own)| ram.edge(own, nets, self.noise >> 48)));
        let next = Vec::from_iter(flip_flops.iter().map(|f| {
            let d = nets[f.d] ^ (nets[f.d] ^ spread(f.resets_to)) & nets[f.reset];
            nets[f.q] ^ (nets[f.q] ^ d) & nets[f.enable]
        }));
        flip_flops.iter().zip(next).for_each(|(flip_flop, value)| nets[flip_flop.q] = value);
        for (ram, word) in rams.iter().zip(words) {
            ram.read_data.iter().zip(word).for_each(|(&net, value)| nets[net] = value);
        }
    }

    /// Each bit in use that the first lane reads at the next edge: where it is, and where it goes.
    pub fn reading(&self) -> impl Iterator<Item = [Site; 2]> {
        self.circuit.rams.iter().enumerate().flat_map(move |(ram, own)| {
            let bits = own.reading(&self.nets).filter(|&(pin, _)| self.is_read[own.read_data[pin]]);
            bits.map(move |(pin, bit)| [Site::Stored { ram, bit }, Site::Read { ram, pin }])
        })
    }

    /// Inverts a bit in these lanes.
    pub fn flip(&mut self, site: Site, lanes: Lanes) {
        match site {
            Site::FlipFlop(index) => self.nets[self.circuit.flip_flops[index].q] ^= lanes,
            Site::Read { ram, pin } => self.nets[self.circuit.rams[ram].read_data[pin]] ^= lanes,
            Site::Stored { ram, bit } => {
                self.contents[ram].bits[bit] ^= lanes;
                self.contents[ram].touched.insert(bit);
            }
        }
    }

    /// The lanes in which a memory or one of `flip_flops` differs from the first lane's, or in which
    /// the flip-flops of a triple differ from each other.
    pub fn disturbed(&mut self, flip_flops: &[usize], triples: &[[usize; 3]]) -> Lanes {
        let q = |index: usize| self.nets[self.circuit.flip_flops[index].q];
        let mut lanes = flip_flops.iter().fold(0, |lanes, &index| lanes | differs(q(index)));
        lanes |= triples.iter().fold(0, |lanes, &[a, b, c]| lanes | q(a) ^ q(b) | q(b) ^ q(c));
        lanes |= self.circuit.rams.iter().fold(0, |all, ram| all | self.differing(&ram.read_data));
        for Contents { bits, touched } in &mut self.contents {
            touched.retain(|&bit| differs(bits[bit]) != 0);
            lanes |= touched.iter().fold(0, |lanes, &bit| lanes | differs(bits[bit]));
        }
        lanes
    }

    /// The first lane's flip-flops and memories, a byte for each bit.
    pub fn save(&self) -> Vec<u8> {
        let held = self.circuit.held().map(|net| &self.nets[net]);
        let bits = held.chain(self.contents.iter().flat_map(|contents| &contents.bits));
        self.noise.to_le_bytes().into_iter().chain(bits.map(|lanes| *lanes as u8 & 1)).collect()
    }

    /// Gives every lane a state that [`Self::save`] has made.
    pub fn load(&mut self, saved: &[u8]) {
        let (noise, bits) = saved.split_first_chunk().expect("the state is this circuit's");
        self.noise = u64::from_le_bytes(*noise);
        let mut bits = bits.iter().map(|&bit| spread(bit == 1));
        self.circuit.held().zip(&mut bits).for_each(|(net, value)| self.nets[net] = value);
        let stored = self.contents.iter_mut().flat_map(|contents| &mut contents.bits);
        stored.zip(bits).for_each(|(bit, value)| *bit = value);
    }

    /// Makes these lanes equal to the first again.
    pub fn restore(&mut self, lanes: Lanes) {
        let restore = |value: &mut Lanes| *value ^= differs(*value) & lanes;
        self.nets.iter_mut().for_each(restore);
        for Contents { bits, touched } in &mut self.contents {
            touched.iter().for_each(|&bit| restore(&mut bits[bit]));
        }
    }
}
