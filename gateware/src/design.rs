//! A built core, seen from its pins.

use rust_hdl_core::prelude::{Atom, AtomKind, Block};
use spacefec_model::options::Options;

use crate::hdl::Domain;

/// The stream wires that enter a block, or those that leave it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wires {
    /// `tdata`.
    pub data: u128,
    /// `tvalid`.
    pub valid: bool,
    /// `tlast`.
    pub last: bool,
    /// `tready` of the other stream.
    pub ready: bool,
}

/// One port of a core.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Its name in Verilog.
    pub name: String,
    /// Whether the core reads it.
    pub is_input: bool,
    /// Its width, up to 64.
    pub bits: usize,
    /// What it means, in a line.
    pub meaning: String,
}

impl Port {
    /// The port of a signal, which [`core_ports!`](crate::core_ports) names by its field.
    pub fn of(field: &str, signal: &dyn Atom, meaning: &str) -> Self {
        Self {
            name: field.replace(char::is_whitespace, "").replace('.', "_"),
            is_input: signal.kind() == AtomKind::InputParameter,
            bits: signal.bits(),
            meaning: meaning.to_owned(),
        }
    }
}

/// A block with `clock`, `s_axis` and `m_axis`. Implement it with [`core_ports!`](crate::core_ports).
pub trait Core: Block + Send {
    /// The stream ports, then the side inputs, then the side outputs.
    fn ports(&self) -> Vec<Port>;
    /// Whether `m_axis` has a clock of its own, `m_clock`.
    fn has_output_clock(&self) -> bool {
        false
    }
    /// Sets the clock, or both alike, and the stream inputs.
    fn drive(&mut self, clock: Domain, wires: Wires);
    /// Reads the stream outputs.
    fn sample(&self) -> Wires;
    /// Sets the side inputs, in the order of [`Self::ports`].
    fn drive_side(&mut self, values: &[u64]);
    /// Reads the side outputs, in the order of [`Self::ports`].
    fn sample_side(&self, values: &mut [u64]);
}

/// Implements [`Core`], naming the ports beside `clock`, `s_axis` and `m_axis`.
///
/// ```text
/// core_ports!(TmTx,
///     inputs { flush: "Completes the last beat" }
///     outputs { frames: "Frames sent" });
/// ```
///
/// A generic block starts with its parameters: `core_ports!([const D: usize] Skid<D>)`. A block
/// with two clocks names the second ahead of its inputs: `output_clock { m_clock }`.
#[macro_export]
macro_rules! core_ports {
    ([$($generics:tt)*] $core:ty $(,
        $(output_clock { $second:ident })?
        $(inputs { $($($input:ident).+: $input_meaning:expr),* $(,)? })?
        $(outputs { $($($output:ident).+: $output_meaning:expr),* $(,)? })?
    )?) => {
        impl<$($generics)*> $crate::design::Core for $core {
            fn ports(&self) -> Vec<$crate::design::Port> {
                use $crate::design::Port;
                vec![
                    Port::of("s_axis.tdata", &self.s_axis.tdata, "The input beat"),
                    Port::of("s_axis.tvalid", &self.s_axis.tvalid, "An input beat is offered"),
                    Port::of("s_axis.tready", &self.s_axis.tready, "The core takes it"),
                    Port::of("s_axis.tlast", &self.s_axis.tlast, "It ends a frame or a block"),
                    Port::of("m_axis.tdata", &self.m_axis.tdata, "The output beat"),
                    Port::of("m_axis.tvalid", &self.m_axis.tvalid, "An output beat is offered"),
                    Port::of("m_axis.tready", &self.m_axis.tready, "The consumer takes it"),
                    Port::of("m_axis.tlast", &self.m_axis.tlast, "It ends a frame or a block"),
                    $($($(Port::of(stringify!($($input).+), &self.$($input).+, $input_meaning),)*)?
                    $($(Port::of(stringify!($($output).+), &self.$($output).+, $output_meaning),)*)?)?
                ]
            }

            $($(fn has_output_clock(&self) -> bool {
                let _: &$crate::hdl::Signal<_, $crate::hdl::Domain> = &self.$second;
                true
            })?)?

            fn drive(&mut self, clock: $crate::hdl::Domain, wires: $crate::design::Wires) {
                $($(self.$second.next = clock;)?)?
                self.clock.next = clock;
                self.s_axis.tdata.next = $crate::hdl::Word::new(wires.data);
                self.s_axis.tvalid.next = wires.valid;
                self.s_axis.tlast.next = wires.last;
                self.m_axis.tready.next = wires.ready;
            }

            fn sample(&self) -> $crate::design::Wires {
                $crate::design::Wires {
                    data: self.m_axis.tdata.val().value(),
                    valid: self.m_axis.tvalid.val(),
                    last: self.m_axis.tlast.val(),
                    ready: self.s_axis.tready.val(),
                }
            }

            fn drive_side(&mut self, values: &[u64]) {
                let mut _values = values.iter();
                $($($(if let Some(&value) = _values.next() {
                    self.$($input).+.next = $crate::hdl::Pin::from_number(value.into());
                })*)?)?
            }

            fn sample_side(&self, values: &mut [u64]) {
                let mut _values = values.iter_mut();
                $($($(if let Some(value) = _values.next() {
                    *value = $crate::hdl::Pin::to_number(self.$($output).+.val()) as u64;
                })*)?)?
            }
        }
    };
    ($core:ty $(, $($ports:tt)*)?) => {
        $crate::core_ports!([] $core $(, $($ports)*)?);
    };
}

/// A core built for its settings, with the ports that its export shows.
pub struct Design {
    /// The hardware.
    pub core: Box<dyn Core>,
    /// Those of the core's ports that these settings have, at their widths. Another input is 0.
    pub ports: Vec<Port>,
    /// The settings that build it again, defaults included.
    pub settings: Options,
    /// The settings that lie outside the standard, as flags.
    pub non_standard: Vec<String>,
}

impl Design {
    /// A design that shows every port of `core`.
    pub fn new(core: impl Core + 'static, settings: Options) -> Self {
        Self { ports: core.ports(), core: Box::new(core), settings, non_standard: Vec::new() }
    }

    /// Names the settings that lie outside the standard.
    #[must_use]
    pub fn non_standard(mut self, flags: impl IntoIterator<Item = String>) -> Self {
        self.non_standard.extend(flags);
        self
    }

    /// Shows only the low `bits` bits of a port. With 0 bits the port is left out.
    #[must_use]
    pub fn narrow(mut self, name: &str, bits: usize) -> Self {
        let port = self.port_mut(name);
        assert!(bits <= port.bits, "{name} has no {bits} bits");
        port.bits = bits;
        self.ports.retain(|port| port.bits > 0);
        self
    }

    /// Leaves out ports that these settings do not have.
    #[must_use]
    pub fn without(self, names: &[&str]) -> Self {
        names.iter().fold(self, |design, name| design.narrow(name, 0))
    }

    /// Says what a port means in this core.
    #[must_use]
    pub fn describe(mut self, name: &str, meaning: &str) -> Self {
        meaning.clone_into(&mut self.port_mut(name).meaning);
        self
    }

    /// The clock inputs of its export, which [`Self::ports`] leaves out. `m_axis` runs on the last.
    pub fn clocks(&self) -> &'static [&'static str] {
        if self.core.has_output_clock() { &["aclk", "m_aclk"] } else { &["aclk"] }
    }

    /// The port of that name.
    pub fn port(&self, name: &str) -> Option<&Port> {
        self.ports.iter().find(|port| port.name == name)
    }

    fn port_mut(&mut self, name: &str) -> &mut Port {
        let port = self.ports.iter_mut().find(|port| port.name == name);
        port.unwrap_or_else(|| panic!("the core has no port {name}"))
    }
}
