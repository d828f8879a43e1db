//! A core's netlist for the iCE40, and a simulator that runs 64 versions of it at once.

mod block_ram;
mod machine;
mod yosys;

use std::collections::{HashMap, HashSet};

use block_ram::BlockRam;
pub use machine::{Lanes, Machine, Site};
use spacefec_harden::COPIES;

/// A wire. The first two are the constants 0 and 1.
pub type Net = usize;

/// What synthesis has made of a core. All its clocks are taken as one.
pub struct Circuit {
    nets: usize,
    ports: HashMap<String, Vec<Net>>,
    /// Each comes after those that it reads.
    gates: Vec<Gate>,
    /// Its flip-flops.
    pub flip_flops: Vec<FlipFlop>,
    rams: Vec<BlockRam>,
}

/// A LUT or a carry.
#[derive(Clone, Copy)]
struct Gate {
    inputs: [u32; 4],
    output: u32,
    /// Its function as a sum of products: -1 for each set of inputs whose product is a term.
    terms: [i8; 16],
}

/// One flip-flop. Its reset acts only while it is enabled.
pub struct FlipFlop {
    /// The register of the Verilog that it belongs to.
    pub register: String,
    /// Its name and its type in the netlist.
    cell: [String; 2],
    d: Net,
    q: Net,
    enable: Net,
    reset: Net,
    resets_to: bool,
}

impl Circuit {
    /// The nets of a port, the lowest first.
    pub fn port(&self, name: &str) -> Option<&[Net]> {
        self.ports.get(name).map(Vec::as_slice)
    }

    /// The number of block RAMs.
    pub fn block_rams(&self) -> usize {
        self.rams.len()
    }

    /// The register or the memory of the Verilog that a site lies in.
    pub fn name(&self, site: Site) -> &str {
        match site {
            Site::FlipFlop(index) => &self.flip_flops[index].register,
            Site::Stored { ram, .. } | Site::Read { ram, .. } => &self.rams[ram].name,
        }
    }

    /// The flip-flops that are the same cell in each of the three copies of a core's logic.
    pub fn triples(&self) -> Vec<[usize; 3]> {
        let places: HashMap<&[String; 2], usize> =
            self.flip_flops.iter().map(|flip_flop| &flip_flop.cell).zip(0..).collect();
        let [first, others @ ..] = COPIES.map(|copy| format!("u_{copy}."));
        let triple = |(index, FlipFlop { cell: [name, kind], .. }): (usize, &FlipFlop)| {
            let (before, behind) = name.split_once(&first)?;
            let twin = |copy: &String| places.get(&[[before, copy, behind].concat(), kind.clone()]);
            Some([index, *twin(&others[0])?, *twin(&others[1])?])
        };
        self.flip_flops.iter().enumerate().filter_map(triple).collect()
    }

    /// The nets that keep their value between two edges.
    fn held(&self) -> impl Iterator<Item = Net> {
        let words = self.rams.iter().flat_map(|ram| ram.read_data.iter().copied());
        self.flip_flops.iter().map(|flip_flop| flip_flop.q).chain(words)
    }

    /// The flip-flops that can ever change one of these nets.
    pub fn sources(&self, mut open: Vec<Net>) -> Vec<usize> {
        let mut behind: HashMap<Net, Vec<Net>> = HashMap::new();
        let nets = |gate: &Gate| gate.inputs.map(|net| net as Net).into();
        behind.extend(self.gates.iter().map(|gate| (gate.output as Net, nets(gate))));
        behind.extend(self.flip_flops.iter().map(|f| (f.q, vec![f.d, f.enable, f.reset])));
        for ram in &self.rams {
            behind.extend(ram.read_data.iter().map(|&net| (net, ram.inputs())));
        }
        let mut seen = HashSet::new();
        while let Some(net) = open.pop() {
            seen.insert(net);
            open.extend(behind.remove(&net).into_iter().flatten());
        }
        (0..self.flip_flops.len()).filter(|&i| seen.contains(&self.flip_flops[i].q)).collect()
    }
}
