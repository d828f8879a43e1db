//! The iCE40's block RAM, with 256 rows of 16 bits.

use std::collections::BTreeSet;

use rand::Rng;

use super::Net;
use super::machine::{Lanes, differs, spread};
use super::yosys::Cell;

const BITS: usize = 4096;

pub(super) struct BlockRam {
    /// The memory of the Verilog that it holds a part of.
    pub name: String,
    pub read_data: Vec<Net>,
    read: Port,
    write: Port,
    write_data: Vec<Net>,
    mask: Vec<Net>,
    /// What it is configured with.
    start: Vec<Option<bool>>,
}

struct Port {
    enables: [Net; 2],
    address: Vec<Net>,
    /// A word has `16 >> mode` bits. The address bits above the row's choose it within the row.
    mode: usize,
}

/// The stored bits of one [`BlockRam`].
#[derive(Clone)]
pub(super) struct Contents {
    pub bits: Vec<Lanes>,
    /// The bits in which a lane may differ from the first.
    pub touched: BTreeSet<usize>,
}

impl Port {
    fn new(cell: &Cell, side: char, mode: &str) -> Self {
        let mode = cell.number(mode).into();
        let enables = [cell.pin_or(&format!("{side}E"), 0), cell.pin_or(&format!("{side}CLKE"), 1)];
        Self { enables, address: cell.pins(&format!("{side}ADDR"))[..8 + mode].to_vec(), mode }
    }

    /// The lanes in which it is enabled at that address.
    fn lanes_at(&self, address: usize, nets: &[Lanes]) -> Lanes {
        let equal = |(bit, &net): (usize, &Net)| !(nets[net] ^ spread(address >> bit & 1 == 1));
        self.address.iter().enumerate().map(equal).fold(self.enabled(nets), |all, one| all & one)
    }

    fn enabled(&self, nets: &[Lanes]) -> Lanes {
        nets[self.enables[0]] & nets[self.enables[1]]
    }

    /// Each address that is in use, with its lanes. That of the lowest lane comes first.
    fn accesses(&self, nets: &[Lanes]) -> impl Iterator<Item = (usize, Lanes)> {
        let mut left = self.enabled(nets);
        std::iter::from_fn(move || {
            let lane = (left != 0).then(|| left.trailing_zeros())?;
            let bits = self.address.iter().map(|&net| (nets[net] >> lane & 1) as usize);
            let address = bits.rfold(0, |sum, bit| sum << 1 | bit);
            let lanes = self.lanes_at(address, nets);
            left &= !lanes;
            Some((address, lanes))
        })
    }

    /// The pin and the stored bit of each bit of the word at `address`.
    fn word(&self, address: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (pin, bit) = ([0, 0, 1, 3][self.mode], address % 256 * 16 + address / 256);
        (0..16).step_by(1 << self.mode).map(move |column| (pin + column, bit + column))
    }
}

impl BlockRam {
    pub fn new(name: &str, cell: &Cell) -> Self {
        let rows = (0..16).flat_map(|row| {
            let digits = Vec::from_iter(cell.digits(&format!("INIT_{row:X}")));
            (0..BITS / 16).map(move |bit| digits.get(bit).copied().flatten())
        });
        Self {
            name: name.trim_end_matches(|c: char| c == '.' || c.is_ascii_digit()).to_owned(),
            read_data: cell.pins("RDATA"),
            read: Port::new(cell, 'R', "READ_MODE"),
            write: Port::new(cell, 'W', "WRITE_MODE"),
            write_data: cell.pins("WDATA"),
            mask: cell.pins("MASK"),
            start: rows.collect(),
        }
    }

    pub fn inputs(&self) -> Vec<Net> {
        let (read, write) = (&self.read, &self.write);
        [&read.enables[..], &read.address, &write.enables, &write.address, &self.write_data]
            .concat()
            .into_iter()
            .chain(self.mask.iter().copied())
            .collect()
    }

    /// What is not configured is random.
    pub fn power_up(&self, rng: &mut impl Rng) -> Contents {
        let bits = self.start.iter().map(|bit| spread(bit.unwrap_or_else(|| rng.r#gen())));
        Contents { bits: bits.collect(), touched: BTreeSet::new() }
    }

    /// The pins and the stored bits that the first lane reads at the next edge.
    pub fn reading(&self, nets: &[Lanes]) -> impl Iterator<Item = (usize, usize)> {
        let first = self.read.accesses(nets).next().filter(|(_, lanes)| lanes & 1 == 1);
        first.into_iter().flat_map(|(address, _)| self.read.word(address))
    }

    /// Gives the next read data. A word that is read while it is written comes out as `noise`.
    pub fn edge(&self, contents: &mut Contents, nets: &[Lanes], noise: u64) -> [Lanes; 16] {
        let mut data: [Lanes; 16] = std::array::from_fn(|pin| nets[self.read_data[pin]]);
        for (address, lanes) in self.read.accesses(nets) {
            let is_alike = self.read.mode == self.write.mode;
            let collided = if is_alike { self.write.lanes_at(address, nets) } else { 0 };
            for (pin, bit) in self.read.word(address) {
                let value = contents.bits[bit] ^ collided & spread(noise >> pin & 1 == 1);
                data[pin] ^= (data[pin] ^ value) & lanes;
            }
        }
        for (address, lanes) in self.write.accesses(nets) {
            for (pin, bit) in self.write.word(address) {
                let masked = if self.write.mode == 0 { nets[self.mask[pin]] } else { 0 };
                let stored = &mut contents.bits[bit];
                *stored ^= (*stored ^ nets[self.write_data[pin]]) & lanes & !masked;
                if differs(*stored) != 0 {
                    contents.touched.insert(bit);
                }
            }
        }
        data
    }
}
