//! Turns a module's expressions into wires and continuous assignments.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::syntax::literal;
use crate::netlist::graph::{Binary, Graph, Id, Node, Unary};
use crate::netlist::{Driven, Role};

/// The nets that a module needs, and the name of each expression that has one.
pub(super) struct Nets<'a> {
    graph: &'a Graph,
    driven: &'a [Driven],
    by_name: HashMap<&'a str, Id>,
    /// How often each needed expression is used.
    uses: BTreeMap<Id, usize>,
    /// The nets that an expression reads by name.
    read: HashSet<&'a str>,
    names: BTreeMap<Id, String>,
}

impl<'a> Nets<'a> {
    pub fn new(graph: &'a Graph, driven: &'a [Driven]) -> Result<Self, String> {
        let mut nets = Self {
            graph,
            driven,
            by_name: driven.iter().map(|net| (net.name.as_str(), net.value)).collect(),
            uses: BTreeMap::new(),
            read: HashSet::new(),
            names: BTreeMap::new(),
        };
        for net in driven.iter().filter(|net| net.role != Role::Local) {
            nets.visit(net.value, &mut Vec::new())?;
        }
        nets.name_expressions();
        Ok(nets)
    }

    /// Counts a use of an expression, and looks for a net that depends on itself.
    fn visit(&mut self, id: Id, inside: &mut Vec<&'a str>) -> Result<(), String> {
        let graph = self.graph;
        if let Node::Net(name) = graph.node(id)
            && let Some(&value) = self.by_name.get(name.as_str())
        {
            if inside.contains(&name.as_str()) {
                return Err(format!("{name} depends on itself, or is not assigned on every path"));
            }
            inside.push(name);
            if self.read.insert(name) {
                self.visit(value, inside)?;
            }
            inside.pop();
        } else if !self.uses.contains_key(&id) {
            graph.node(id).operands().into_iter().try_for_each(|a| self.visit(a, inside))?;
        }
        *self.uses.entry(id).or_default() += 1;
        Ok(())
    }

    /// An expression is named after the signal that holds it, or numbered if it is shared or sliced.
    fn name_expressions(&mut self) {
        let graph = self.graph;
        let is_leaf = |id: Id| graph.node(id).operands().is_empty();
        for net in self.driven.iter().filter(|net| self.uses.contains_key(&net.value)) {
            if !is_leaf(net.value) {
                self.names.entry(net.value).or_insert_with(|| net.name.clone());
            }
        }
        let is_short = |id: Id| match *graph.node(id) {
            Node::Slice(..) => true,
            Node::Unary(Unary::Not, a) => is_leaf(a),
            _ => is_leaf(id),
        };
        let mut numbered: Vec<Id> = Vec::new();
        for (&id, &uses) in &self.uses {
            numbered.extend((uses > 1 && !is_short(id)).then_some(id));
            if let Node::Slice(whole, _) = *graph.node(id) {
                numbered.extend((!is_leaf(whole)).then_some(whole));
            }
        }
        numbered.retain(|id| !self.names.contains_key(id));
        numbered.sort_unstable();
        numbered.dedup();
        self.names.extend(numbered.into_iter().zip(1..).map(|(id, n)| (id, format!("term_{n}"))));
    }

    /// The net to connect to a sub-block's port: the one that drives it, if that is all there is.
    pub fn alias(&self, name: &str) -> String {
        match self.by_name.get(name).map(|&value| self.graph.node(value)) {
            Some(Node::Net(other)) if !self.read.contains(name) => other.clone(),
            _ => name.to_owned(),
        }
    }

    /// Each net to assign: its name, its value, and whether the port list declares it.
    fn needed(&self) -> impl Iterator<Item = (&str, Id, bool)> {
        let signals = self.driven.iter().filter(|net| match net.role {
            Role::Local => {
                self.read.contains(net.name.as_str())
                    || self.names.get(&net.value) == Some(&net.name)
            }
            Role::CellInput => self.alias(&net.name) == net.name,
            Role::Output | Role::Kept => true,
        });
        let numbered =
            self.names.iter().filter(|(_, name)| !self.by_name.contains_key(name.as_str()));
        let signals = signals.map(|net| (&*net.name, net.value, net.role == Role::Output));
        numbered.map(|(&id, name)| (name.as_str(), id, false)).chain(signals)
    }

    /// The function behind [`Unary::Known`], if an expression needs it.
    pub fn functions(&self) -> Vec<String> {
        let calls = |&id: &Id| matches!(self.graph.node(id), Node::Unary(Unary::Known, _));
        let text = "// A wire in hardware. In a simulator it turns X into 0.\n\
            function known(input level);\n    if (level) known = 1'b1; else known = 1'b0;\n\
            endfunction";
        Vec::from_iter(self.uses.keys().any(calls).then(|| text.to_owned()))
    }

    /// The wires to declare, with their widths.
    pub fn wires(&self) -> impl Iterator<Item = (String, usize)> {
        let wires = self.needed().filter(|&(.., is_port)| !is_port);
        wires.map(|(name, value, _)| (name.to_owned(), self.graph.width(value)))
    }

    /// The assignments, each after those that it reads.
    pub fn assignments(&self) -> Vec<String> {
        let mut needed: Vec<(&str, Id, bool)> = self.needed().collect();
        needed.sort_by_key(|&(_, value, _)| value);
        let assignment = |&(name, value, _): &(&str, Id, bool)| match self.names.get(&value) {
            Some(other) if other != name => format!("assign {name} = {other};"),
            _ => format!("assign {name} = {};", self.text(value)),
        };
        needed.iter().map(assignment).collect()
    }

    /// An expression as an operand: its name, or its text in parentheses where it could need them.
    fn operand(&self, id: Id) -> String {
        match (self.names.get(&id), self.graph.node(id)) {
            (Some(name), _) => name.clone(),
            (_, Node::Unary(Unary::Not | Unary::Known, _)) => self.text(id),
            (_, Node::Unary(..) | Node::Binary(..) | Node::Select(..)) => {
                format!("({})", self.text(id))
            }
            _ => self.text(id),
        }
    }

    fn text(&self, id: Id) -> String {
        let width = self.graph.width(id);
        match *self.graph.node(id) {
            Node::Number(value) => literal(width, value),
            Node::Net(ref name) | Node::State(_, ref name) => name.clone(),
            Node::Slice(a, low) if width == 1 => format!("{}[{low}]", self.operand(a)),
            Node::Slice(a, low) => format!("{}[{}:{low}]", self.operand(a), low + width - 1),
            Node::Concat(ref parts) => {
                let run = |run: &[Id]| match run.len() {
                    1 => self.operand(run[0]),
                    times => format!("{{{times}{{{}}}}}", self.operand(run[0])),
                };
                format!(
                    "{{{}}}",
                    parts.chunk_by(|a, b| a == b).map(run).collect::<Vec<String>>().join(", ")
                )
            }
            Node::Unary(operator, a) => {
                let sign = match operator {
                    Unary::Not => "~",
                    Unary::Negate => "-",
                    Unary::All => "&",
                    Unary::Any => "|",
                    Unary::Parity => "^",
                    Unary::Known => return format!("known({})", self.operand(a)),
                };
                // Two signs in a row would read as one operator, such as ^~.
                let a = self.operand(a);
                if a.starts_with('~') { format!("{sign}({a})") } else { format!("{sign}{a}") }
            }
            Node::Binary(operator, a, b) => {
                let (a, b) = (self.operand(a), self.operand(b));
                let sign = match operator {
                    Binary::Add => "+",
                    Binary::Subtract => "-",
                    Binary::Multiply => "*",
                    Binary::And => "&",
                    Binary::Or => "|",
                    Binary::Xor => "^",
                    Binary::ShiftLeft => "<<",
                    Binary::ShiftRight => ">>",
                    Binary::Equal => "==",
                    Binary::Less => "<",
                    Binary::SignedLess => return format!("$signed({a}) < $signed({b})"),
                };
                format!("{a} {sign} {b}")
            }
            Node::Select(condition, a, b) => {
                format!("{} ? {} : {}", self.operand(condition), self.operand(a), self.operand(b))
            }
        }
    }
}
