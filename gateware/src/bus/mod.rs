//! The register bus that any core can have, made from the kinds of its ports.

mod bank;
pub mod map;
mod targets;

use bank::RegisterBank;
use map::{Access, RegisterMap};
use spacefec_hdl::composite::{CORE, Composite};
use spacefec_hdl::design::Design;
use spacefec_hdl::port::{Core, Kind};
use spacefec_hdl::scope::Origin;
use spacefec_model::choices;
use spacefec_model::setting::Key;

choices! {
    /// A processor's bus.
    pub enum Bus {
        /// AMBA AXI4-Lite.
        Axi4Lite = "axi4-lite",
        /// AMBA APB4.
        Apb = "apb",
        /// Wishbone B4 with classic cycles.
        Wishbone = "wishbone",
    }
}

/// `--bus`.
pub const BUS: Key<Option<Bus>> =
    Key::new("bus", "Add a register for each control, status and counter, on this bus").or("none");

const ABOUT: &str =
    "A core with its registers. Each control is the OR of its pin and its register.";

impl Bus {
    /// `design` with a target on this bus. Its own ports stay.
    pub fn around(self, design: Design, map: &RegisterMap) -> Design {
        let mut whole = Composite::around(design, Origin::new("CoreOnBus", ABOUT, file!()));
        let target: Box<dyn Core> = match self {
            Self::Axi4Lite => Box::<targets::Axi4LiteTarget>::default(),
            Self::Apb => Box::<targets::ApbTarget>::default(),
            Self::Wishbone => Box::<targets::WishboneTarget>::default(),
        };
        let bank = whole.add("bank", Box::new(RegisterBank::new(map)));
        for port in whole.add("target", target) {
            let ends = [("bank", port.name.as_str()), ("target", port.name.as_str())];
            match bank.iter().any(|own| own.name == port.name) {
                true if port.is_input => whole.wire(ends[0], ends[1]),
                true => whole.wire(ends[1], ends[0]),
                false => whole.show("target", port.of_kind(Kind::Bus)),
            }
        }
        let irq = bank.into_iter().find(|port| port.name == "irq").expect("the bank has one");
        whole.show("bank", irq.of_kind(Kind::Bus));
        for (index, register) in map.of_ports().iter().enumerate() {
            let port = (CORE, register.name.as_str());
            match register.access {
                Access::Read => whole.wire(port, ("bank", &format!("shown_{index}"))),
                _ => whole.wire(("bank", &format!("written_{index}")), port),
            }
        }
        Design::new(whole)
    }
}
