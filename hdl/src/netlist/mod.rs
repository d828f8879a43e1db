//! A core as modules of cells and exact expressions.
//!
//! rust-hdl's own printer copies Rust expressions into Verilog, whose rules of width and
//! precedence differ, so a core can simulate one way and export another. The netlist is made from
//! the same syntax tree of `#[hdl_gen]`, with every expression at its Rust width and the constants
//! folded. Registers, memories and instances are its cells, so a pass can find and change them.

mod elaborate;
pub mod graph;
pub(crate) mod names;
mod passes;

use std::fmt;

use elaborate::Elaborator;
use graph::{Graph, Id};
pub use names::State;
use rust_hdl_core::prelude::AtomKind;

use crate::port::{Core, Port};
use crate::scope::{Field, Origin, Primitive, Scope};

/// A fault in a core's description that the compiler cannot find.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The type of the block.
    pub block: &'static str,
    /// What is wrong with it.
    pub cause: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot write {} as Verilog: {}", self.block, self.cause)
    }
}

impl std::error::Error for Error {}

/// A whole core.
#[derive(Clone, Debug)]
pub struct Netlist {
    /// The ports that its export shows, at their widths. Another input is 0.
    pub ports: Vec<Port>,
    /// Whether `m_axis` has a clock of its own.
    pub has_output_clock: bool,
    /// Its outermost block.
    pub core: Module,
}

impl Netlist {
    /// Elaborates `core`, to be exported with the ports `shown`.
    pub fn new(core: &dyn Core, shown: &[Port]) -> Result<Self, Error> {
        let (ports, has_output_clock) = (shown.to_vec(), core.has_output_clock());
        let mut netlist = Self { ports, has_output_clock, core: Module::new(&core.describe()[0])? };
        netlist.keep_encodings();
        Ok(netlist)
    }
}

/// One block.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// Its type in Rust.
    pub origin: Origin,
    /// Its ports.
    pub ports: Vec<Net>,
    /// The states that its signals can hold.
    pub states: Vec<State>,
    /// Its expressions.
    pub graph: Graph,
    /// The nets that they drive: locals first, whose names suit a shared expression best.
    pub nets: Vec<Driven>,
    /// Its registers, memories, tables and instances.
    pub cells: Vec<Cell>,
    /// Its synthesis attributes.
    pub attributes: Vec<&'static str>,
}

/// A port of a module, or the net on a cell's pin.
#[derive(Clone, Debug)]
pub struct Net {
    /// Its name in the module.
    pub name: String,
    /// Its width.
    pub bits: usize,
    /// Whether the module or the cell reads it.
    pub is_input: bool,
    /// Its comment.
    pub about: String,
}

/// A net that an expression drives.
#[derive(Clone, Debug)]
pub struct Driven {
    /// Its name in the module.
    pub name: String,
    /// What it is there.
    pub role: Role,
    /// The expression.
    pub value: Id,
    /// Its comment.
    pub about: String,
}

/// What a driven net is to its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A name for an expression. It is left out if nothing reads it.
    Local,
    /// A port.
    Output,
    /// The net on a cell's input.
    CellInput,
    /// A name for an expression that synthesis must not merge with an equal one.
    Kept,
}

/// A register, a memory, a table or an instance.
#[derive(Clone, Debug)]
pub struct Cell {
    /// Its name in the module.
    pub name: String,
    /// Its comment.
    pub about: String,
    /// What it is.
    pub body: Body,
    /// Its pins.
    pub pins: Vec<CellPin>,
    /// For a register, the state that reset gives it, if that has a name.
    pub reset_state: Option<String>,
    /// The synthesis attributes of a register.
    pub attributes: Vec<&'static str>,
    /// Whether a simulator is told to let its state be written from outside.
    pub is_exposed: bool,
}

/// What a cell is.
#[derive(Clone, Debug)]
pub enum Body {
    /// A register, a memory, a table or another export.
    Primitive(Primitive),
    /// A block within the block.
    Instance(Box<Module>),
}

/// A pin of a cell.
#[derive(Clone, Debug)]
pub struct CellPin {
    /// Its name in the cell.
    pub name: String,
    /// The net on it.
    pub net: Net,
}

impl Cell {
    /// What it is, unless it is an instance.
    pub fn primitive(&self) -> Option<&Primitive> {
        if let Body::Primitive(primitive) = &self.body { Some(primitive) } else { None }
    }

    /// Whether it is a register or a memory.
    pub fn holds_state(&self) -> bool {
        use Primitive::{Ram, Register, Rom};
        matches!(self.primitive(), Some(Register { .. } | Ram { .. } | Rom(_)))
    }

    /// The pin of that name.
    ///
    /// # Panics
    /// If the cell has none.
    pub fn pin(&self, name: &str) -> &CellPin {
        let pin = self.pins.iter().find(|pin| pin.name == name);
        pin.unwrap_or_else(|| panic!("{} has no pin {name}", self.name))
    }

    fn new(scope: &Scope) -> Result<Self, Error> {
        let pins = ports(scope, "").into_iter().zip(ports(scope, &scope.name));
        let held = scope.fields.iter().find(|field| field.path == "q").map(|field| &field.ty);
        let (body, about, reset_state) = match (&scope.primitive, held) {
            (Some(register @ Primitive::Register { reset, .. }), Some(ty)) => {
                let mut states = names::states(ty).into_iter();
                let own = format!("{}$", ty.name);
                let state =
                    states.find(|(path, s)| path.starts_with(&own) && Some(s.code) == *reset);
                let about = names::about(scope.about, ty);
                (Body::Primitive(register.clone()), about, state.map(|(_, state)| state.name))
            }
            (Some(other), _) => (Body::Primitive(other.clone()), scope.about.to_owned(), None),
            _ => (Body::Instance(Box::new(Module::new(scope)?)), scope.about.to_owned(), None),
        };
        Ok(Self {
            name: scope.name.replace('$', "_"),
            about,
            body,
            pins: pins.map(|(inner, net)| CellPin { name: inner.name, net }).collect(),
            reset_state,
            attributes: Vec::new(),
            is_exposed: false,
        })
    }
}

impl Module {
    /// Calls `pass` on this module and on every module within it.
    pub fn visit(&mut self, pass: &mut dyn FnMut(&mut Self)) {
        pass(self);
        for cell in &mut self.cells {
            if let Body::Instance(module) = &mut cell.body {
                module.visit(pass);
            }
        }
    }

    fn new(scope: &Scope) -> Result<Self, Error> {
        let cells = scope.children.iter().map(Cell::new).collect::<Result<_, Error>>()?;
        let mut elaborator = Elaborator::new(scope);
        let nets = (elaborator.lead_parts(scope))
            .and_then(|()| elaborator.run(&scope.code))
            .and_then(|()| driven_nets(scope, &mut elaborator))
            .map_err(|cause| Error { block: scope.origin.name, cause })?;
        let mut states: Vec<(String, State)> = elaborator.states.into_iter().collect();
        states.sort_by_key(|(path, state)| (path.split('$').next().map(str::to_owned), state.code));
        Ok(Self {
            origin: scope.origin.clone(),
            ports: ports(scope, ""),
            states: states.into_iter().map(|(_, state)| state).collect(),
            graph: elaborator.graph,
            nets,
            cells,
            attributes: Vec::new(),
        })
    }
}

/// The ports of a scope, as the nets that they are within it or, if it is called `owner`, around it.
fn ports(scope: &Scope, owner: &str) -> Vec<Net> {
    let nets = scope.ports().flat_map(|port| {
        let mut about = names::about(port.about, &port.ty);
        let is_input = port.kind == AtomKind::InputParameter;
        let net =
            move |(name, bits)| Net { name, bits, is_input, about: std::mem::take(&mut about) };
        names::nets(owner, port).into_iter().rev().map(net)
    });
    nets.collect()
}

fn driven_nets(scope: &Scope, elaborator: &mut Elaborator) -> Result<Vec<Driven>, String> {
    let own = |kind: AtomKind, role: Role| {
        scope.fields.iter().filter(move |field| field.kind == kind).map(move |f| ("", f, role))
    };
    let inputs = scope.children.iter().flat_map(|child| {
        let inputs = child.ports().filter(|port| port.kind == AtomKind::InputParameter);
        inputs.map(|port| (child.name.as_str(), port, Role::CellInput))
    });
    let fields: Vec<(&str, &Field, Role)> = own(AtomKind::LocalSignal, Role::Local)
        .chain(own(AtomKind::OutputParameter, Role::Output))
        .chain(inputs)
        .collect();
    let mut driven = Vec::new();
    for (owner, field, role) in fields {
        let path = format!("{owner}${}", field.path);
        let whole = match elaborator.result(path.trim_start_matches('$')) {
            // These settings do without it; the printer reports it if it is read all the same.
            Err(_) if role == Role::Local => None,
            result => Some(result?),
        };
        let mut about =
            if role == Role::Local { names::about(field.about, &field.ty) } else { String::new() };
        let mut low = field.bits;
        for (name, bits) in names::nets(owner, field) {
            low -= bits;
            let value = match whole {
                Some(whole) => elaborator.graph.slice(whole, low, bits),
                None => elaborator.graph.net(&name, bits),
            };
            driven.push(Driven { name, role, value, about: std::mem::take(&mut about) });
        }
    }
    Ok(driven)
}
