//! A built block as data: its signals, its parts, and the syntax tree of its `update`.

use rust_hdl_core::ast::{VerilogExpression, VerilogStatement};
use rust_hdl_core::prelude::{Atom, AtomKind, Block, Probe, TypeDescriptor, Verilog};

use crate::word::{Domain, Int, number};

/// A block, a primitive or a `Vec` of them, within a block. `#[derive(Parts)]` implements it.
pub trait Part {
    /// Takes the clock of the block around it. A register also keeps its value.
    fn follow(&mut self, _clock: Domain) {}
    /// Its scope, or that of each element, named by its index.
    fn describe(&self) -> Vec<Scope>;
}

impl<P: Part> Part for Vec<P> {
    #[inline(always)]
    fn follow(&mut self, clock: Domain) {
        for part in self {
            part.follow(clock);
        }
    }

    fn describe(&self) -> Vec<Scope> {
        numbered(self.iter().map(Part::describe).collect())
    }
}

fn numbered(elements: Vec<Vec<Scope>>) -> Vec<Scope> {
    let element = |(index, scopes): (usize, Vec<Scope>)| {
        scopes.into_iter().map(move |s| Scope { name: format!("${index}{}", s.name), ..s })
    };
    elements.into_iter().enumerate().flat_map(element).collect()
}

/// A part that is not written with `#[hdl_gen]`. Its pins are the fields of its Rust type.
#[derive(Clone, Debug)]
pub enum Primitive {
    /// Flip-flops for the low `bits` bits of `d`.
    Register {
        /// How many there are.
        bits: usize,
        /// The value that reset gives them, if it acts on them.
        reset: Option<u128>,
        /// Whether they rely on the FPGA's configuration to start at 0.
        starts_at_zero: bool,
    },
    /// A block RAM with a registered read port, on one clock or on two.
    Ram {
        /// Its length.
        words: usize,
        /// The bits that a word keeps.
        bits: usize,
    },
    /// A block ROM of these words.
    Rom(Vec<u128>),
    /// A linear map, given by its result for each input bit alone.
    XorMatrix(Vec<u128>),
    /// A table in logic.
    Table(Vec<u128>),
    /// An instance of the export with this top module.
    Export(String),
}

/// Where a block's type is declared, and what its doc comment says.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The type's name.
    pub name: &'static str,
    /// Its doc comment.
    pub about: &'static str,
    /// Its file, from the project's root.
    pub file: String,
}

impl Origin {
    /// The origin of a type in `file!()`, which is a whole path if the crate is a dependency.
    pub fn new(name: &'static str, about: &'static str, file: &str) -> Self {
        let steps: Vec<&str> = file.split(['/', '\\']).collect();
        let folder = steps.iter().rposition(|step| ["src", "tests"].contains(step)).unwrap_or(0);
        Self { name, about, file: steps[folder.saturating_sub(1)..].join("/") }
    }
}

/// A signal or a constant of a block.
#[derive(Debug)]
pub struct Field {
    /// Its path within the block, joined by `$`.
    pub(crate) path: String,
    pub(crate) about: &'static str,
    pub(crate) kind: AtomKind,
    pub(crate) bits: usize,
    /// The value, if it is a constant.
    pub(crate) value: u128,
    pub(crate) ty: TypeDescriptor,
}

impl Field {
    pub(crate) fn is_domain(&self) -> bool {
        self.ty.name == Domain::NAME
    }

    pub(crate) fn is_int(&self) -> bool {
        self.ty.name == Int::NAME
    }
}

/// A field of a block's struct.
pub enum Member<'a> {
    /// A port, a local or a constant, or a group of them.
    Wires(&'a dyn Block),
    /// Anything else.
    Part(&'a dyn Part),
}

/// One block or primitive.
#[derive(Debug, Default)]
pub struct Scope {
    /// The field that holds it in its parent, and that field's doc comment.
    pub(crate) name: String,
    pub(crate) about: &'static str,
    pub(crate) origin: Origin,
    pub(crate) primitive: Option<Primitive>,
    pub(crate) fields: Vec<Field>,
    pub(crate) children: Vec<Scope>,
    pub(crate) code: Vec<VerilogStatement>,
}

impl Scope {
    /// A block with these members, each with its name and its doc comment.
    pub fn block(origin: Origin, code: Verilog, members: &[(&str, &'static str, Member)]) -> Self {
        let code = if let Verilog::Combinatorial(code) = code { code } else { Vec::new() };
        let mut scope = Self { origin, code, ..Self::default() };
        for &(name, mut about, ref member) in members {
            match member {
                Member::Wires(wires) => scope.scan(name, about, *wires),
                Member::Part(part) => {
                    scope.children.extend(part.describe().into_iter().map(|child| Self {
                        name: format!("{name}{}", child.name),
                        about: std::mem::take(&mut about),
                        ..child
                    }));
                }
            }
        }
        scope
    }

    /// A primitive whose pins are the signals of `block`.
    pub fn primitive(primitive: Primitive, block: &dyn Block) -> Vec<Self> {
        let mut scope = Self { primitive: Some(primitive), ..Self::default() };
        scope.scan("", "", block);
        vec![scope]
    }

    /// Assigns a signal from another or from 0, for a block whose parts `#[hdl_gen]` cannot name.
    pub fn assign(&mut self, target: &str, source: Option<&str>) {
        let signal = |path: &str| VerilogExpression::Signal(path.to_owned());
        let value = source.map_or(VerilogExpression::Literal(0.into()), signal);
        self.code.push(VerilogStatement::Assignment(signal(target), value));
    }

    pub(crate) fn ports(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.kind.is_parameter())
    }

    fn scan(&mut self, name: &str, about: &'static str, wires: &dyn Block) {
        wires.accept(name, &mut Scanner { fields: &mut self.fields, about, groups: Vec::new() });
    }
}

struct Scanner<'a> {
    fields: &'a mut Vec<Field>,
    /// The doc comment, until the first signal takes it.
    about: &'static str,
    groups: Vec<String>,
}

impl Probe for Scanner<'_> {
    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.groups.push(format!("{name}$"));
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        self.fields.push(Field {
            path: self.groups.concat() + name,
            about: std::mem::take(&mut self.about),
            kind: signal.kind(),
            bits: signal.bits(),
            value: number(signal.verilog()),
            ty: signal.descriptor(),
        });
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.groups.pop();
    }
}
