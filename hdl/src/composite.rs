//! A design with further blocks around it, wired by the names of their ports.

use rust_hdl_core::ast::{VerilogExpression as Expression, VerilogOp, VerilogStatement};
use rust_hdl_core::prelude::{AtomKind, Block, Logic, Probe, Synth, Verilog};

use crate::design::Design;
use crate::port::{Core, Port};
use crate::scope::{Field, Member, Origin, Part, Scope};
use crate::word::Domain;

/// The part that stands for the composite's own ports.
pub const OUTSIDE: &str = "";
/// The part that holds the design.
pub const CORE: &str = "core";

/// A port, as the name of its part and its own.
pub type End<'a> = (&'a str, &'a str);
/// The same as places in the lists of parts and of ports.
type Place = (usize, usize);

/// Cores and blocks whose types `#[hdl_gen]` cannot name, since the settings choose them. It holds
/// no logic but the OR of several wires to one input. An input without a wire is 0.
pub struct Composite {
    origin: Origin,
    clock: Domain,
    output_clock: Domain,
    has_output_clock: bool,
    /// The first is [`OUTSIDE`].
    parts: Vec<Piece>,
    wires: Vec<(Place, Vec<Place>)>,
    changed: bool,
}

struct Piece {
    name: &'static str,
    core: Option<Box<dyn Core>>,
    ports: Vec<Port>,
    pins: Vec<u128>,
}

impl Composite {
    /// A composite that so far only passes on the ports of `design`.
    pub fn around(design: Design, origin: Origin) -> Self {
        let outside = Piece { name: OUTSIDE, core: None, ports: Vec::new(), pins: Vec::new() };
        let mut composite = Self {
            origin,
            clock: Domain::default(),
            output_clock: Domain::default(),
            has_output_clock: design.core.has_output_clock(),
            parts: vec![outside],
            wires: Vec::new(),
            changed: false,
        };
        composite.add(CORE, design.core);
        design.ports.into_iter().for_each(|port| composite.show(CORE, port));
        composite
    }

    /// Takes back the design's own ports, so that other parts can drive them.
    pub fn hide_all(&mut self) {
        self.parts[0].ports.clear();
        self.parts[0].pins.clear();
        self.wires.clear();
    }

    /// Adds a block that derives `Core`, and gives its ports.
    pub fn add(&mut self, name: &'static str, core: Box<dyn Core>) -> Vec<Port> {
        let ports = core.ports();
        let pins = vec![0; ports.len()];
        self.parts.push(Piece { name, core: Some(core), ports: ports.clone(), pins });
        ports
    }

    /// Makes the port of that name in a part one of the composite's own.
    pub fn show(&mut self, part: &str, port: Port) {
        self.parts[0].ports.push(port.clone());
        self.parts[0].pins.push(0);
        let (inner, outer) = ((part, port.name.as_str()), (OUTSIDE, port.name.as_str()));
        if port.is_input { self.wire(outer, inner) } else { self.wire(inner, outer) }
    }

    /// Connects two ports. The value is cut or widened with zeros.
    pub fn wire(&mut self, from: End, to: End) {
        let (from, to) = (self.place(from), self.place(to));
        match self.wires.iter_mut().find(|(target, _)| *target == to) {
            Some((_, sources)) => sources.push(from),
            None => self.wires.push((to, vec![from])),
        }
    }

    fn place(&self, (part, port): End) -> Place {
        let found = self.parts.iter().position(|piece| piece.name == part).and_then(|index| {
            Some((index, self.parts[index].ports.iter().position(|own| own.name == port)?))
        });
        found.unwrap_or_else(|| panic!("the part {part:?} has no port {port}"))
    }

    /// The path by which the netlist knows a port.
    fn path(&self, scope: &Scope, (part, port): Place) -> String {
        let Piece { name, ports, .. } = &self.parts[part];
        let Some(child) = scope.children.iter().find(|child| child.name == *name) else {
            return ports[port].name.clone();
        };
        let field = child.ports().find(|field| field.path.replace('$', "_") == ports[port].name);
        format!("{name}${}", field.expect("a port is a field").path)
    }
}

impl Logic for Composite {
    fn update(&mut self) {
        for Piece { core, pins, .. } in &mut self.parts {
            core.iter().for_each(|core| core.sample(pins));
        }
        self.changed = false;
        for &((part, port), ref sources) in &self.wires {
            let sum = sources.iter().fold(0, |sum, &(from, pin)| sum | self.parts[from].pins[pin]);
            let Piece { ports, pins, .. } = &mut self.parts[part];
            let value = sum & ports[port].mask();
            self.changed |= std::mem::replace(&mut pins[port], value) != value;
        }
        for Piece { core, pins, .. } in &mut self.parts {
            let Some(core) = core else { continue };
            core.drive(self.clock, pins);
            core.drive_output_clock(self.output_clock);
        }
    }
}

impl Block for Composite {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        self.update();
        self.parts.iter_mut().flat_map(|piece| &mut piece.core).for_each(|core| core.update_all());
    }

    fn has_changed(&self) -> bool {
        self.changed || self.parts.iter().flat_map(|piece| &piece.core).any(|c| c.has_changed())
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for Piece { name, core, .. } in &self.parts {
            core.iter().for_each(|core| core.accept(name, probe));
        }
        probe.visit_end_scope(name, self);
    }
}

impl Part for Composite {
    fn describe(&self) -> Vec<Scope> {
        let members = self.parts.iter().filter_map(|Piece { name, core, .. }| {
            Some((*name, "", Member::Part(core.as_deref()?)))
        });
        let mut scope = Scope::block(self.origin.clone(), Verilog::Empty, &Vec::from_iter(members));
        let clocks = &["clock", "m_clock"][..1 + usize::from(self.has_output_clock)];
        scope.fields.extend(clocks.iter().map(|clock| port_field::<Domain>(clock, true, 2)));
        let own = self.parts[0].ports.iter();
        scope
            .fields
            .extend(own.map(|port| port_field::<bool>(&port.name, port.is_input, port.bits)));
        if self.has_output_clock {
            scope.assign(&format!("{CORE}$m_clock"), Some("m_clock"));
        }
        for (part, piece) in self.parts.iter().enumerate().skip(1) {
            for port in (0..piece.ports.len()).filter(|&port| piece.ports[port].is_input) {
                scope.assign(&self.path(&scope, (part, port)), None);
            }
        }
        for (target, sources) in &self.wires {
            let signal = |&place: &Place| Expression::Signal(self.path(&scope, place));
            let or = |a, b| Expression::Binary(Box::new(a), VerilogOp::BitOr, Box::new(b));
            let sum = sources.iter().map(signal).reduce(or).expect("a wire has a source");
            let statement = VerilogStatement::Assignment(signal(target), sum);
            scope.code.push(statement);
        }
        vec![scope]
    }
}

impl Core for Composite {
    fn ports(&self) -> Vec<Port> {
        self.parts[0].ports.clone()
    }

    fn has_output_clock(&self) -> bool {
        self.has_output_clock
    }

    fn drive(&mut self, clock: Domain, given: &[u128]) {
        (self.clock, self.output_clock) = (clock, clock);
        let Piece { ports, pins, .. } = &mut self.parts[0];
        for (index, _) in ports.iter().enumerate().filter(|(_, port)| port.is_input) {
            pins[index] = given[index];
        }
    }

    fn drive_output_clock(&mut self, clock: Domain) {
        self.output_clock = clock;
    }

    fn sample(&self, taken: &mut [u128]) {
        let Piece { ports, pins, .. } = &self.parts[0];
        for (index, _) in ports.iter().enumerate().filter(|(_, port)| !port.is_input) {
            taken[index] = pins[index];
        }
    }
}

/// A port of a block that has no Rust type, with the type `T` in the netlist.
pub(crate) fn port_field<T: Synth>(path: &str, is_input: bool, bits: usize) -> Field {
    let kind = if is_input { AtomKind::InputParameter } else { AtomKind::OutputParameter };
    Field { path: path.to_owned(), about: "", kind, bits, value: 0, ty: T::descriptor() }
}
