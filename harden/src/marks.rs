//! Follows an uncorrectable word through the registers in which it can wait.
//!
//! A buffer reads ahead, so such a word can lie in a register for any time while idle frames or
//! other channels pass. Each register that only hands bytes on therefore gets a mark that moves with
//! them. A mark ends where its word leaves the core, or enters a memory or a loop such as an encoder's.

use std::collections::{BTreeSet, HashMap};

use spacefec_hdl::netlist::graph::{Binary, Graph, Id, Node, Unary};

use crate::flat::{Flat, Register};
use crate::gates::Gates;

/// Narrower registers hold flags, or bits that are on the move.
const LEAST_BITS: usize = 8;

/// A register or a memory that can hold a byte.
struct Holder {
    /// The net that it drives.
    net: String,
    /// What it loads, and for a memory when.
    loads: Id,
    when: Option<Id>,
    /// The holders whose data it loads, itself only if it computes on its own.
    sources: BTreeSet<usize>,
}

/// The data paths of a core that is not yet protected.
pub struct Paths {
    holders: Vec<Holder>,
    places: HashMap<String, usize>,
    /// What each register and memory loads, the narrow ones too.
    loads: HashMap<String, Id>,
}

/// The marks of one output stream.
struct Marks<'a> {
    paths: &'a Paths,
    of_holders: HashMap<usize, Id>,
    of_expressions: HashMap<Id, Id>,
}

/// The operands that are data. What only chooses, compares or gates is not.
fn data(graph: &Graph, id: Id) -> Vec<Id> {
    match *graph.node(id) {
        Node::Select(_, a, b) => vec![a, b],
        Node::Binary(Binary::Equal | Binary::Less | Binary::SignedLess, ..)
        | Node::Unary(Unary::All | Unary::Any, _) => Vec::new(),
        Node::Binary(Binary::And | Binary::Or, ..) if graph.width(id) == 1 => Vec::new(),
        ref node => node.operands(),
    }
}

impl Paths {
    pub fn of(flat: &Flat) -> Self {
        let graph = &flat.graph;
        let holder = |net, loads, when| Holder { net, loads, when, sources: BTreeSet::new() };
        let memories = flat.memories.iter().map(|memory| {
            let [loads, when] = ["write_data", "write_enable"].map(|pin| memory.inputs[pin]);
            holder(memory.net("read_data"), loads, Some(when))
        });
        let registers = flat.registers.iter().map(|r| holder(r.name.clone(), r.next, None));
        let mut holders = Vec::from_iter(memories.chain(registers));
        let loads = HashMap::from_iter(holders.iter().map(|h| (h.net.clone(), h.loads)));
        holders.retain(|holder| graph.width(holder.loads) >= LEAST_BITS);
        let places = HashMap::from_iter(holders.iter().map(|h| h.net.clone()).zip(0..));
        for (own, holder) in holders.iter_mut().enumerate() {
            // Each expression, and whether it is loaded as it is.
            let (mut open, mut seen) = (vec![(holder.loads, true)], BTreeSet::new());
            while let Some((id, is_whole)) = open.pop() {
                match graph.node(id) {
                    _ if !seen.insert((id, is_whole)) => {}
                    Node::Net(name) => holder
                        .sources
                        .extend(places.get(name).filter(|&&source| source != own || !is_whole)),
                    node => {
                        let is_whole = is_whole && matches!(node, Node::Select(..));
                        open.extend(data(graph, id).into_iter().map(|id| (id, is_whole)));
                    }
                }
            }
        }
        Self { holders, places, loads }
    }

    fn is_in_loop(&self, place: usize) -> bool {
        let (mut open, mut seen) = (vec![place], BTreeSet::new());
        while let Some(next) = open.pop() {
            open.extend(self.holders[next].sources.iter().filter(|&&source| seen.insert(source)));
        }
        seen.contains(&place)
    }

    /// Whether the memory with this output only hands bytes on, so that they can wait in it.
    pub fn is_buffer(&self, memory: &str) -> bool {
        self.places.get(memory).is_some_and(|&place| !self.is_in_loop(place))
    }

    /// What the memory with this output is written with.
    pub fn loads(&self, memory: &str) -> Id {
        self.loads[memory]
    }

    /// The outputs of the memories and registers, of any width, whose data can reach `root`.
    pub fn data_of(&self, graph: &Graph, root: Id) -> BTreeSet<&str> {
        let (mut open, mut seen, mut nets) = (vec![root], BTreeSet::new(), BTreeSet::new());
        while let Some(id) = open.pop() {
            match graph.node(id) {
                _ if !seen.insert(id) => {}
                Node::Net(name) => {
                    if let Some((net, &loads)) = self.loads.get_key_value(name) {
                        nets.insert(net.as_str());
                        open.push(loads);
                    }
                }
                _ => open.extend(data(graph, id)),
            }
        }
        nets
    }

    /// Adds the marks for the words of these buffers, each given by its output and its mark. Gives
    /// whether one ends in this clock, as it does if it is on `tdata` while `tvalid` is high.
    pub fn follow(
        &self,
        flat: &mut Flat,
        buffers: &[(String, Id)],
        [tdata, tvalid]: [Id; 2],
    ) -> Id {
        let mut of_holders =
            HashMap::from_iter(buffers.iter().map(|(net, mark)| (self.places[net], *mark)));
        let (mut open, mut reached) = (Vec::from_iter(of_holders.keys().copied()), BTreeSet::new());
        let name = |place: usize| format!("{}_mark", self.holders[place].net);
        let mut carriers = HashMap::new();
        while let Some(source) = open.pop() {
            for (place, holder) in self.holders.iter().enumerate() {
                let is_new = holder.sources.contains(&source) && reached.insert(place);
                if is_new && holder.when.is_none() && !self.is_in_loop(place) {
                    carriers.insert(place, flat.unused(&name(place)));
                    open.push(place);
                }
            }
        }
        for place in reached.iter().filter(|place| carriers.contains_key(place)) {
            of_holders.insert(*place, flat.graph.net(&carriers[place], 1));
        }

        let mut marks = Marks { paths: self, of_holders, of_expressions: HashMap::new() };
        let ([clock, reset], leaving) = (flat.domain(), marks.of(&mut flat.graph, tdata));
        let mut ends = vec![flat.graph.and(leaving, tvalid)];
        for place in reached {
            let Holder { loads, when, .. } = self.holders[place];
            let mark = marks.of(&mut flat.graph, loads);
            if let Some(name) = carriers.get(&place) {
                let about = "Whether that register holds a word that was not corrected.";
                flat.registers.push(Register::new(name, about, clock, Some((reset, 0)), mark));
            } else {
                ends.push(when.map_or(mark, |when| flat.graph.and(mark, when)));
            }
        }
        flat.graph.reduce(Unary::Any, &ends)
    }
}

impl Marks<'_> {
    /// Whether the data of an expression is marked.
    fn of(&mut self, graph: &mut Graph, root: Id) -> Id {
        let (mut open, mut needed) = (vec![root], BTreeSet::new());
        while let Some(id) = open.pop() {
            if !self.of_expressions.contains_key(&id) && needed.insert(id) {
                open.extend(data(graph, id));
            }
        }
        let none = graph.number(0, 1);
        // Operands come before their users.
        for id in needed {
            let of = Vec::from_iter(data(graph, id).iter().map(|id| self.of_expressions[id]));
            let mark = match *graph.node(id) {
                Node::Net(ref name) => {
                    let place = self.paths.places.get(name);
                    place.and_then(|place| self.of_holders.get(place)).copied().unwrap_or(none)
                }
                Node::Select(condition, ..) => graph.select(condition, of[0], of[1]),
                _ => BTreeSet::from_iter(of).into_iter().fold(none, |a, b| graph.or(a, b)),
            };
            self.of_expressions.insert(id, mark);
        }
        self.of_expressions[&root]
    }
}
