//! A core without its hierarchy: registers, memories, and one graph of expressions between them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use spacefec_hdl::netlist::Error;
use spacefec_hdl::netlist::graph::{Graph, Id, Node};

use crate::gates::{Copier, Substitute};

#[derive(Clone, Default)]
pub struct Flat {
    pub graph: Graph,
    /// The nets that an expression drives. Any other is an input, a register or a memory's output.
    pub wires: BTreeMap<String, Id>,
    /// The core's inputs, with their widths.
    pub inputs: Vec<(String, usize)>,
    pub outputs: BTreeMap<String, Id>,
    pub registers: Vec<Register>,
    pub memories: Vec<Memory>,
}

/// A register, whose value is the net of its name.
#[derive(Clone)]
pub struct Register {
    pub name: String,
    pub about: String,
    pub clock: Id,
    /// When it is reset, and to what.
    pub reset: Option<(Id, u128)>,
    pub next: Id,
    pub attributes: Vec<&'static str>,
    pub stage: Stage,
    /// Whether a copy reads the majority of the three, and not its own.
    pub is_voted: bool,
}

/// A register's place in a synchronizer. There its copies may differ without an upset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    None,
    /// It takes a register of another clock, and may be metastable.
    First,
    Second,
}

/// A RAM, whose outputs are the nets [`Memory::net`].
#[derive(Clone)]
pub struct Memory {
    pub name: String,
    pub about: String,
    pub words: usize,
    pub bits: usize,
    /// What drives each of its pins.
    pub inputs: BTreeMap<&'static str, Id>,
}

impl Memory {
    pub fn net(&self, pin: &str) -> String {
        format!("{}_{pin}", self.name)
    }

    pub fn has_two_clocks(&self) -> bool {
        self.inputs["write_clk"] != self.inputs["read_clk"]
    }
}

impl Register {
    pub fn new(name: &str, about: &str, clock: Id, reset: Option<(Id, u128)>, next: Id) -> Self {
        let (name, about) = (name.to_owned(), about.to_owned());
        let attributes = Vec::new();
        Self { name, about, clock, reset, next, attributes, stage: Stage::None, is_voted: true }
    }

    /// The expressions that decide its next value.
    pub fn inputs(&self) -> Vec<Id> {
        [self.next].into_iter().chain(self.reset.map(|(when, _)| when)).collect()
    }
}

impl Flat {
    /// The same without wires, and without the expressions that nothing needs.
    pub fn resolved(&self) -> Result<Self, Error> {
        self.rewritten(&|_, _| None)
    }

    /// Like [`Self::resolved`], with some expressions replaced.
    pub fn rewritten(&self, substitute: Substitute) -> Result<Self, Error> {
        let mut new = Self { graph: Graph::default(), wires: BTreeMap::new(), ..self.clone() };
        let of_registers = new.registers.iter_mut().flat_map(|register| {
            let reset = register.reset.as_mut().map(|(when, _)| when);
            [&mut register.clock, &mut register.next].into_iter().chain(reset)
        });
        let of_memories = new.memories.iter_mut().flat_map(|memory| memory.inputs.values_mut());
        let mut copier = Copier::new(&self.graph, &self.wires, substitute);
        for id in of_registers.chain(of_memories).chain(new.outputs.values_mut()) {
            *id = copier.copy(*id, &mut new.graph)?;
        }
        Ok(new)
    }

    /// The nets that `roots` read in the same clock. There must be no wires.
    pub fn reads(&self, roots: Vec<Id>) -> BTreeSet<&str> {
        self.search(roots, &HashMap::new())
    }

    /// The nets that `roots` depend on, however many clocks later.
    pub fn sources(&self, roots: Vec<Id>) -> BTreeSet<&str> {
        let registers = self.registers.iter().map(|r| (r.name.clone(), r.inputs()));
        let inputs = |memory: &Memory| memory.inputs.values().copied().collect();
        let memories = self.memories.iter().map(|memory| (memory.net("read_data"), inputs(memory)));
        self.search(roots, &registers.chain(memories).collect())
    }

    fn search(&self, mut open: Vec<Id>, behind: &HashMap<String, Vec<Id>>) -> BTreeSet<&str> {
        let (mut seen, mut nets) = (BTreeSet::new(), BTreeSet::new());
        while let Some(id) = open.pop() {
            match self.graph.node(id) {
                _ if !seen.insert(id) => {}
                Node::Net(name) => {
                    nets.insert(name.as_str());
                    open.extend(behind.get(name).into_iter().flatten());
                }
                node => open.extend(node.operands()),
            }
        }
        nets
    }

    /// The reset of the first register on `clock` that has one.
    pub fn reset_on(&self, clock: Id) -> Id {
        let mut registers = self.registers.iter().filter(|register| register.clock == clock);
        registers.find_map(|register| register.reset).expect("every clock has a reset").0
    }

    /// `aclk` and its reset.
    pub fn domain(&mut self) -> [Id; 2] {
        ["clk", "rst"].map(|name| self.graph.net(name, 1))
    }

    /// A name for a register or a memory that no other has.
    pub fn unused(&self, path: &str) -> String {
        let stem = path.replace('.', "_");
        let is_free = |name: &String| {
            self.registers.iter().all(|register| register.name != *name)
                && self.memories.iter().all(|memory| memory.name != *name)
        };
        let names = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}_{n}") });
        names.into_iter().find(is_free).unwrap_or(stem)
    }
}
