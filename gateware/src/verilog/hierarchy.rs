//! Reads a block's signals, code and sub-blocks out of rust-hdl.

use rust_hdl_core::prelude::{Atom, AtomKind, Block, Probe, TypeKind, Verilog};

use super::syntax::{identifier, number};
use crate::hdl::{Domain, Int};

/// A signal or a constant of a block.
#[derive(Debug)]
pub(super) struct Field {
    /// Its path within the block, joined by `$`.
    pub path: String,
    pub kind: AtomKind,
    pub bits: usize,
    /// The value, if it is a constant.
    pub value: u128,
    pub is_domain: bool,
    pub is_int: bool,
    /// The states' paths, if it holds a `LogicState`.
    pub states: Vec<String>,
}

impl Field {
    /// The Verilog nets that carry it, highest first, with their widths. A domain is two nets.
    pub fn nets(&self, owner: &str) -> Vec<(String, usize)> {
        let net = |path: &str| identifier(format!("{owner}${path}").trim_start_matches('$'));
        if !self.is_domain {
            return vec![(net(&self.path), self.bits)];
        }
        let stem = self.path.strip_suffix("clock").map_or(format!("{}_", self.path), str::to_owned);
        ["rst", "clk"].map(|wire| (net(&format!("{stem}{wire}")), 1)).into()
    }
}

/// One block.
#[derive(Debug, Default)]
pub(super) struct Scope {
    /// The field that holds it in its parent.
    pub name: String,
    pub fields: Vec<Field>,
    pub children: Vec<Scope>,
    pub code: Verilog,
}

impl Scope {
    pub fn ports(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.kind.is_parameter())
    }
}

/// The tree of `block`.
pub(super) fn scan(name: &str, block: &dyn Block) -> Scope {
    let mut scanner = Scanner { open: vec![Scope::default()], namespace: Vec::new() };
    block.accept(name, &mut scanner);
    scanner.current().children.pop().expect("a block opens a scope")
}

struct Scanner {
    open: Vec<Scope>,
    namespace: Vec<String>,
}

impl Scanner {
    fn current(&mut self) -> &mut Scope {
        self.open.last_mut().expect("the outermost scope stays open")
    }
}

impl Probe for Scanner {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.open.push(Scope { name: name.to_owned(), code: node.hdl(), ..Scope::default() });
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.namespace.push(format!("{name}$"));
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let descriptor = signal.descriptor();
        let field = Field {
            path: self.namespace.concat() + name,
            kind: signal.kind(),
            bits: signal.bits(),
            value: number(signal.verilog()),
            is_domain: descriptor.name == Domain::NAME,
            is_int: descriptor.name == Int::NAME,
            states: match descriptor.kind {
                TypeKind::Enum(states) => states.iter().map(|s| s.replace("::", "$")).collect(),
                _ => Vec::new(),
            },
        };
        self.current().fields.push(field);
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.namespace.pop();
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        if let Some(scope) = self.open.pop() {
            self.current().children.push(scope);
        }
    }
}
