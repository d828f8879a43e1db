//! A core, seen from its pins.

use std::ops::Range;

use rust_hdl_core::prelude::{Block, In, Out, Signal, Synth};

use crate::composite::port_field;
use crate::netlist::names;
use crate::scope::{Part, Primitive, Scope};
use crate::word::{Domain, Pin, Word};

/// What a port is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A clock or the reset, which [`Core::ports`] leaves out.
    Clock,
    /// A wire of an AXI4-Stream.
    Stream,
    /// Any other input. A core works with all of them tied to 0.
    Control,
    /// A control that chooses how the core codes, which a bus guards against stray writes.
    Mode,
    /// An output that shows how things stand.
    Status,
    /// An output that counts events since reset, and wraps.
    Counter,
    /// A wire of the register bus.
    Bus,
}

/// An input of the kind [`Kind::Mode`].
pub type ModeInput<T> = Signal<In, T>;
/// An output of the kind [`Kind::Counter`].
pub type EventCount = Signal<Out, Word<32>>;

/// One port of a core.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Its name in Verilog.
    pub name: String,
    /// What it is for.
    pub kind: Kind,
    /// Whether the core reads it.
    pub is_input: bool,
    /// Its width, up to 128.
    pub bits: usize,
    /// The bits that the export has above those. It ignores them in an input, and gives zeros.
    pub padding: usize,
    /// What it means, in a line.
    pub meaning: String,
    /// The names and the bits of its fields, if it holds a struct.
    pub fields: Vec<(String, Range<usize>)>,
}

impl Port {
    fn new(name: &str, kind: Kind, bits: usize, about: &str) -> Self {
        let meaning = about.trim_end_matches('.').replace('\n', " ").replace('`', "");
        let is_input = matches!(kind, Kind::Clock | Kind::Control);
        Self {
            name: name.to_owned(),
            kind,
            is_input,
            bits,
            padding: 0,
            meaning,
            fields: Vec::new(),
        }
    }

    fn of<T: Pin>(name: &str, kind: Kind, about: &str) -> Vec<Self> {
        let fields = names::fields(&T::descriptor());
        vec![Self { fields, ..Self::new(name, kind, T::BITS, about) }]
    }

    /// A clock or a reset of an export.
    pub fn clock(name: &str, meaning: &str) -> Self {
        Self::new(name, Kind::Clock, 1, meaning)
    }

    /// The same port, of another kind.
    #[must_use]
    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// For a stream's `tdata`, the name of its `tvalid`.
    pub fn valid(&self) -> Option<String> {
        self.name.strip_suffix("_tdata").map(|stream| format!("{stream}_tvalid"))
    }

    /// Its width in the export.
    pub fn outer_bits(&self) -> usize {
        self.bits + self.padding
    }

    /// The bits that it has.
    pub fn mask(&self) -> u128 {
        u128::MAX >> (128 - self.bits)
    }
}

/// A block that can be exported. `#[derive(Core)]` implements it.
pub trait Core: Block + Part + Send {
    /// Its ports but the clocks, in the order of its fields.
    fn ports(&self) -> Vec<Port>;
    /// Whether `m_axis` has a clock of its own, `m_clock`.
    fn has_output_clock(&self) -> bool;
    /// Sets the clock, or both alike, and the inputs. `pins` has a value for each port.
    fn drive(&mut self, clock: Domain, pins: &[u128]);
    /// After that, sets `m_clock` apart, if it has one.
    fn drive_output_clock(&mut self, clock: Domain);
    /// Reads the outputs into their places.
    fn sample(&self, pins: &mut [u128]);
}

/// The wires that every core has, with which its export's ports begin.
pub const MAIN_WIRES: [&str; 8] = [
    "s_axis_tdata",
    "s_axis_tvalid",
    "s_axis_tready",
    "s_axis_tlast",
    "m_axis_tdata",
    "m_axis_tvalid",
    "m_axis_tready",
    "m_axis_tlast",
];

/// The places of [`MAIN_WIRES`] among an export's ports.
#[expect(missing_docs, reason = "the names say it")]
pub mod pin {
    pub const S_DATA: usize = 0;
    pub const S_VALID: usize = 1;
    pub const S_READY: usize = 2;
    pub const S_LAST: usize = 3;
    pub const M_DATA: usize = 4;
    pub const M_VALID: usize = 5;
    pub const M_READY: usize = 6;
    pub const M_LAST: usize = 7;
}

/// A core's ports as its export lists them: [`MAIN_WIRES`], the other inputs, the other outputs.
pub fn in_export_order(core: &dyn Core) -> Vec<Port> {
    let mut ports = core.ports();
    let main = |port: &Port| MAIN_WIRES.iter().position(|wire| *wire == port.name);
    ports.sort_by_key(|port| main(port).unwrap_or(MAIN_WIRES.len() + usize::from(!port.is_input)));
    ports
}

/// An instance of the export `module`, as a part with a `clock` and these ports.
pub struct Instance<'a> {
    /// Its top module.
    pub module: &'a str,
    /// Its ports.
    pub ports: &'a [Port],
}

impl Part for Instance<'_> {
    fn describe(&self) -> Vec<Scope> {
        let mut fields = vec![port_field::<Domain>("clock", true, Domain::BITS)];
        fields.extend(
            self.ports.iter().map(|p| port_field::<bool>(&p.name, p.is_input, p.outer_bits())),
        );
        let primitive = Some(Primitive::Export(self.module.to_owned()));
        vec![Scope { primitive, fields, ..Scope::default() }]
    }
}

/// The name of a port within a group.
#[doc(hidden)]
pub fn joined(group: &str, name: &str) -> String {
    format!("{group}_{name}").trim_start_matches('_').to_owned()
}

/// A field of a core that is one port or several.
#[doc(hidden)]
pub trait Pins {
    fn listed(&self, name: &str, about: &str) -> Vec<Port>;
    /// Takes its inputs from the first pins, and gives the pins behind its own.
    fn take<'a>(&mut self, pins: &'a [u128]) -> &'a [u128];
    fn give<'a>(&self, pins: &'a mut [u128]) -> &'a mut [u128];
}

impl<T: Pin> Pins for Signal<In, T> {
    fn listed(&self, name: &str, about: &str) -> Vec<Port> {
        Port::of::<T>(name, Kind::Control, about)
    }
    #[inline(always)]
    fn take<'a>(&mut self, pins: &'a [u128]) -> &'a [u128] {
        self.next = T::from_number(pins[0]);
        &pins[1..]
    }
    #[inline(always)]
    fn give<'a>(&self, pins: &'a mut [u128]) -> &'a mut [u128] {
        &mut pins[1..]
    }
}

impl<T: Pin> Pins for Signal<Out, T> {
    fn listed(&self, name: &str, about: &str) -> Vec<Port> {
        Port::of::<T>(name, Kind::Status, about)
    }
    #[inline(always)]
    fn take<'a>(&mut self, pins: &'a [u128]) -> &'a [u128] {
        &pins[1..]
    }
    #[inline(always)]
    fn give<'a>(&self, pins: &'a mut [u128]) -> &'a mut [u128] {
        pins[0] = self.val().to_number();
        &mut pins[1..]
    }
}

impl<P: Pins> Pins for Vec<P> {
    fn listed(&self, name: &str, about: &str) -> Vec<Port> {
        let numbered = |(index, pins): (usize, &P)| pins.listed(&format!("{name}_{index}"), about);
        self.iter().enumerate().flat_map(numbered).collect()
    }
    fn take<'a>(&mut self, pins: &'a [u128]) -> &'a [u128] {
        self.iter_mut().fold(pins, |rest, own| own.take(rest))
    }
    fn give<'a>(&self, pins: &'a mut [u128]) -> &'a mut [u128] {
        self.iter().fold(pins, |rest, own| own.give(rest))
    }
}
