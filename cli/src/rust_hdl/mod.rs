//! Any core as a block of a design in stock rust-hdl 0.46: see [`rust_hdl_core!`](crate::rust_hdl_core).
//!
//! Only that macro is stable. It expands to calls of this module.

mod instance;

pub use instance::Instance;
use rust_hdl_core::prelude::{Bits, Clock, In, Out, Signal, Synth, ToBits};
pub use rust_hdl_core::prelude::{Block, Logic, Probe, Verilog};

/// Declares a rust-hdl block that holds a core of `spacefec list`.
///
/// The fields are those ports of the core's Verilog that the design uses, as stock signals of
/// `Clock`, `Bit` or `Bits`. An input that is left out is 0. The block gets
/// `fn new(core: &str, settings: &Settings) -> Result<Self, Error>`, which refuses fields that the
/// core does not have, and lists those that it has.
///
/// The stock simulator runs the core's own rust-hdl. The stock `generate_verilog` writes an instance
/// of the Verilog that [`generate`](crate::generate) gives, and that Verilog behind it.
///
/// ```
/// use rust_hdl::prelude::*;
///
/// spacefec::rust_hdl_core! {
///     /// Takes 12 bits, and gives their codeword.
///     pub struct Golay {
///         pub aclk: Signal<In, Clock>,
///         pub aresetn: Signal<In, Bit>,
///         pub s_axis_tdata: Signal<In, Bits<12>>,
///         pub s_axis_tvalid: Signal<In, Bit>,
///         pub s_axis_tready: Signal<Out, Bit>,
///         pub m_axis_tdata: Signal<Out, Bits<24>>,
///         pub m_axis_tvalid: Signal<Out, Bit>,
///         pub m_axis_tready: Signal<In, Bit>,
///     }
/// }
///
/// let settings = spacefec::Settings::new();
/// let block = Golay::new("golay-encoder", &settings)?;
/// let refusal = Golay::new("golay-decoder", &settings).err().unwrap();
/// assert!(refusal.to_string().contains("pub s_axis_tdata: Signal<In, Bits<24>>,"));
/// # Ok::<(), spacefec::Error>(())
/// ```
#[macro_export]
macro_rules! rust_hdl_core {
    ($(#[$about:meta])* $visible:vis struct $block:ident {
        $($(#[$port_about:meta])* $port_visible:vis $port:ident: $signal:ty),+ $(,)?
    }) => {
        $(#[$about])*
        $visible struct $block {
            $($(#[$port_about])* $port_visible $port: $signal,)+
            _core: $crate::rust_hdl::Instance,
        }

        impl $block {
            /// Builds the core of that name.
            $visible fn new(
                core: &str,
                settings: &$crate::Settings,
            ) -> ::std::result::Result<Self, $crate::Error> {
                let fields = [$(<$signal as $crate::rust_hdl::Pin>::field(stringify!($port))),+];
                let _core = $crate::rust_hdl::Instance::new(core, settings, &fields)?;
                Ok(Self { $($port: ::std::default::Default::default(),)+ _core })
            }
        }

        impl $crate::rust_hdl::Logic for $block {
            fn update(&mut self) {
                self._core.update(&mut [$(&mut self.$port),+]);
            }

            fn connect(&mut self) {
                $($crate::rust_hdl::Pin::connect_output(&mut self.$port);)+
            }

            fn hdl(&self) -> $crate::rust_hdl::Verilog {
                self._core.verilog()
            }
        }

        impl $crate::rust_hdl::Block for $block {
            fn connect_all(&mut self) {
                $crate::rust_hdl::Logic::connect(self);
            }

            fn update_all(&mut self) {
                $crate::rust_hdl::Logic::update(self);
                $($crate::rust_hdl::Block::update_all(&mut self.$port);)+
            }

            fn has_changed(&self) -> bool {
                $($crate::rust_hdl::Block::has_changed(&self.$port))||+
            }

            fn accept(&self, name: &str, probe: &mut dyn $crate::rust_hdl::Probe) {
                probe.visit_start_scope(name, self);
                $($crate::rust_hdl::Block::accept(&self.$port, stringify!($port), probe);)+
                probe.visit_end_scope(name, self);
            }
        }
    };
}

/// A field of a user's block.
#[derive(Clone, Copy)]
pub struct Field {
    name: &'static str,
    is_input: bool,
    bits: usize,
}

/// What a signal at a core's port can hold.
pub trait Level: Synth {
    fn number(self) -> u128;
    fn of_number(number: u128) -> Self;
}

impl Level for bool {
    fn number(self) -> u128 {
        self.into()
    }
    fn of_number(number: u128) -> Self {
        number != 0
    }
}

impl Level for Clock {
    fn number(self) -> u128 {
        self.clk.into()
    }
    fn of_number(number: u128) -> Self {
        Self { clk: number != 0 }
    }
}

impl<const N: usize> Level for Bits<N> {
    fn number(self) -> u128 {
        self.to_u128()
    }
    fn of_number(number: u128) -> Self {
        number.to_bits()
    }
}

/// A signal at a core's port.
pub trait Pin {
    fn field(name: &'static str) -> Field
    where
        Self: Sized;
    fn read(&self) -> u128;
    /// An input ignores this, and the next.
    fn write(&mut self, _number: u128) {}
    fn connect_output(&mut self) {}
}

impl<T: Level> Pin for Signal<In, T> {
    fn field(name: &'static str) -> Field {
        Field { name, is_input: true, bits: T::BITS }
    }
    fn read(&self) -> u128 {
        self.val().number()
    }
}

impl<T: Level> Pin for Signal<Out, T> {
    fn field(name: &'static str) -> Field {
        Field { name, is_input: false, bits: T::BITS }
    }
    fn read(&self) -> u128 {
        self.val().number()
    }
    fn write(&mut self, number: u128) {
        self.next = T::of_number(number);
    }
    fn connect_output(&mut self) {
        Logic::connect(self);
    }
}
