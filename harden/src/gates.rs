//! Short names for the expressions that the passes build, and the copying of expressions.

use std::collections::{BTreeMap, HashMap};

use spacefec_hdl::netlist::Error;
use spacefec_hdl::netlist::graph::{Binary, Graph, Id, Node, Unary};

/// The bits of the widest expression.
const MOST_BITS: usize = u128::BITS as usize;

pub trait Gates {
    fn and(&mut self, a: Id, b: Id) -> Id;
    fn or(&mut self, a: Id, b: Id) -> Id;
    fn xor(&mut self, a: Id, b: Id) -> Id;
    fn not(&mut self, a: Id) -> Id;
    /// The bits of a word, the lowest first.
    fn bits(&mut self, a: Id) -> Vec<Id>;
    /// The word of these parts, the lowest first.
    fn word(&mut self, parts: &[Id]) -> Id;
    /// An operator over all bits of these parts, or 0 if there are none.
    fn reduce(&mut self, operator: Unary, parts: &[Id]) -> Id;
    /// The word with each X made 0.
    fn known(&mut self, a: Id) -> Id;
    /// The majority in each bit.
    fn vote(&mut self, copies: [Id; 3]) -> Id;
}

impl Gates for Graph {
    fn and(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::And, a, b)
    }

    fn or(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Or, a, b)
    }

    fn xor(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Xor, a, b)
    }

    fn not(&mut self, a: Id) -> Id {
        self.unary(Unary::Not, a)
    }

    fn bits(&mut self, a: Id) -> Vec<Id> {
        (0..self.width(a)).map(|bit| self.slice(a, bit, 1)).collect()
    }

    fn word(&mut self, parts: &[Id]) -> Id {
        self.concat(&Vec::from_iter(parts.iter().rev().copied()))
    }

    fn reduce(&mut self, operator: Unary, parts: &[Id]) -> Id {
        if parts.len() > MOST_BITS {
            let chunks = parts.chunks(MOST_BITS).map(|chunk| self.reduce(operator, chunk));
            let chunks = Vec::from_iter(chunks);
            return self.reduce(operator, &chunks);
        }
        let word = if parts.is_empty() { self.number(0, 1) } else { self.word(parts) };
        self.unary(operator, word)
    }

    fn known(&mut self, a: Id) -> Id {
        let bits = self.bits(a).into_iter().map(|bit| self.unary(Unary::Known, bit));
        let bits = Vec::from_iter(bits);
        self.word(&bits)
    }

    fn vote(&mut self, [a, b, c]: [Id; 3]) -> Id {
        let (both, either) = (self.and(a, b), self.or(a, b));
        let third = self.and(either, c);
        self.or(both, third)
    }
}

/// Gives what takes an expression's place in the new graph, if that is not its copy.
pub type Substitute<'a> = &'a dyn Fn(&mut Graph, Id) -> Option<Id>;

/// Copies expressions into another graph, where their constants are folded anew.
pub struct Copier<'a> {
    from: &'a Graph,
    /// The nets that give way to their expressions.
    wires: &'a BTreeMap<String, Id>,
    substitute: Substitute<'a>,
    /// `None` while an expression is being copied.
    copies: HashMap<Id, Option<Id>>,
}

impl<'a> Copier<'a> {
    pub fn new(from: &'a Graph, wires: &'a BTreeMap<String, Id>, with: Substitute<'a>) -> Self {
        Self { from, wires, substitute: with, copies: HashMap::new() }
    }

    pub fn copy(&mut self, id: Id, to: &mut Graph) -> Result<Id, Error> {
        // The path through a flattened core is too long for the call stack.
        let mut open = vec![(id, false)];
        while let Some((id, has_operands)) = open.pop() {
            if has_operands {
                let copy = self.build(id, to);
                self.copies.insert(id, Some(copy));
            } else if let Some(copy) = self.copies.get(&id) {
                let cause = || format!("{:?} depends on itself", self.from.node(id));
                copy.ok_or_else(|| Error { block: "a hardened core", cause: cause() })?;
            } else {
                let substitute = (self.substitute)(to, id);
                self.copies.insert(id, substitute);
                if substitute.is_none() {
                    open.push((id, true));
                    open.extend(self.operands(id).into_iter().map(|operand| (operand, false)));
                }
            }
        }
        Ok(self.copied(id))
    }

    fn operands(&self, id: Id) -> Vec<Id> {
        match self.from.node(id) {
            Node::Net(name) => Vec::from_iter(self.wires.get(name).copied()),
            node => node.operands(),
        }
    }

    fn copied(&self, id: Id) -> Id {
        self.copies[&id].expect("operands are copied first")
    }

    fn build(&self, id: Id, to: &mut Graph) -> Id {
        let width = self.from.width(id);
        let of = Vec::from_iter(self.operands(id).into_iter().map(|id| self.copied(id)));
        match *self.from.node(id) {
            Node::Number(value) | Node::State(value, _) => to.number(value, width),
            Node::Net(ref name) if of.is_empty() => to.net(name, width),
            Node::Net(_) => to.slice(of[0], 0, width),
            Node::Slice(_, low) => to.slice(of[0], low, width),
            Node::Concat(_) => to.concat(&of),
            Node::Unary(operator, _) => to.unary(operator, of[0]),
            Node::Binary(operator, ..) => to.binary(operator, of[0], of[1]),
            Node::Select(..) => to.select(of[0], of[1], of[2]),
        }
    }
}
