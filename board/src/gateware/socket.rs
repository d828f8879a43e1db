//! Holds any core of the catalogue, as the very Verilog that `generate` writes.

use spacefec_flow::verilog;
use spacefec_hdl::design::Design;
use spacefec_hdl::port::{Instance, MAIN_WIRES, Port, pin};
use spacefec_hdl::prelude::*;
use spacefec_hdl::scope::{Member, Origin, Part, Scope};
use spacefec_hdl::simulation::Simulation;
use spacefec_hdl::with_defaults;
use spacefec_model::stream::Error;

/// The status outputs that may drive `locked`, in order of preference.
const LOCKS: [&str; 2] = ["locked", "in_step"];

/// A core behind ports of one shape. Its other inputs are 0, and its other outputs are open.
///
/// In Verilog this is an instance of the core's export. In rust-hdl it runs the core's own block.
#[derive(LogicBlock)]
pub struct Socket {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The core's input.
    pub s_axis: Sink<32>,
    /// Its `flush`, if it has one.
    pub flush: Signal<In, bool>,
    /// Its output, with zeros above its widths.
    pub m_axis: Source<32, 64>,
    /// Whether it is in lock; 0 if it cannot say.
    pub locked: Signal<Out, bool>,
    _core: Simulation,
    _module: String,
    _ports: Vec<Port>,
    /// The core's pins, and the places of its `flush`, its `m_axis_tuser` and its lock among them.
    _pins: Vec<u128>,
    _sides: [Option<usize>; 3],
}

impl Socket {
    /// A socket for the module `module`, whose Verilog is appended to `exports`.
    pub fn new(design: Design, module: &str, exports: &mut String) -> Result<Self, Error> {
        *exports += &verilog::print(&design, module)?;
        let find = |name: &str| design.ports.iter().position(|port| port.name == name);
        Ok(with_defaults!([clock s_axis flush m_axis locked]
            _sides: [find("flush"), find("m_axis_tuser"), LOCKS.into_iter().find_map(find)],
            _pins: vec![0; design.ports.len()],
            _core: Simulation::new(design.core, &design.ports),
            _module: module.to_owned(),
            _ports: design.ports,
        ))
    }
}

impl Logic for Socket {
    /// The core settles within one pass, so to its neighbours the socket is like a register.
    fn update(&mut self) {
        let (pins, [flush, user, lock]) = (&mut self._pins, self._sides);
        pins[pin::S_DATA] = self.s_axis.tdata.val().value();
        pins[pin::S_VALID] = self.s_axis.tvalid.val().into();
        pins[pin::S_LAST] = self.s_axis.tlast.val().into();
        pins[pin::M_READY] = self.m_axis.tready.val().into();
        flush.into_iter().for_each(|flush| pins[flush] = self.flush.val().into());
        self._core.drive(pins);
        self._core.settle(self.clock.val());
        self._core.sample(pins);
        self.s_axis.tready.next = pins[pin::S_READY] == 1;
        self.m_axis.tdata.next = pins[pin::M_DATA].into();
        self.m_axis.tvalid.next = pins[pin::M_VALID] == 1;
        self.m_axis.tlast.next = pins[pin::M_LAST] == 1;
        self.m_axis.tuser.next = user.map_or(0, |user| pins[user]).into();
        self.locked.next = lock.is_some_and(|lock| pins[lock] == 1);
    }
}

impl Part for Socket {
    fn follow(&mut self, clock: Domain) {
        self.clock.next = clock;
    }

    fn describe(&self) -> Vec<Scope> {
        let export = Instance { module: &self._module, ports: &self._ports };
        let members = [
            ("clock", "", Member::Wires(&self.clock)),
            ("s_axis", "", Member::Wires(&self.s_axis)),
            ("flush", "", Member::Wires(&self.flush)),
            ("m_axis", "", Member::Wires(&self.m_axis)),
            ("locked", "", Member::Wires(&self.locked)),
            ("core", "", Member::Part(&export)),
        ];
        let origin = Origin::new("Socket", "A core's export behind ports of one shape.", file!());
        let mut scope = Scope::block(origin, Verilog::Empty, &members);
        scope.assign("m_axis$tuser", None);
        scope.assign("locked", None);
        let [flush, user, lock] = self._sides;
        for (place, Port { name, is_input, .. }) in self._ports.iter().enumerate() {
            let own = match Some(place) {
                side if side == lock => Some("locked".to_owned()),
                side if side == flush || side == user || place < MAIN_WIRES.len() => {
                    Some(name.replace("axis_", "axis$"))
                }
                _ => None,
            };
            match (own, format!("core${name}")) {
                (own, inner) if *is_input => scope.assign(&inner, own.as_deref()),
                (Some(own), inner) => scope.assign(&own, Some(&inner)),
                (None, _) => {}
            }
        }
        vec![scope]
    }
}
