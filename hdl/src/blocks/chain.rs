//! Stream stages in a row, chosen when the core is built.

use crate::language::*;
use crate::port::MAIN_WIRES;
use crate::scope::{Member, Origin, Part, Scope};

const ABOUT: &str = "Stream stages in a row, as the settings choose them.";

/// Joins stages end to end. With no stage it is a plain connection.
///
/// A stage is any block that derives `Core` and has no input but `s_axis`. Where two widths differ,
/// `tdata` is cut or widened with zeros. The list of stages has no type that `#[hdl_gen]` could
/// name, so this block writes out the same assignments itself.
#[derive(Default, Core)]
pub struct Chain<const I: usize, const O: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The first stage's input.
    pub s_axis: Sink<I>,
    /// The last stage's output.
    pub m_axis: Source<O>,
    stages: Vec<Stage>,
}

struct Stage {
    name: &'static str,
    core: Box<dyn Core>,
    pins: Vec<u128>,
    /// The places of the main wires among the pins.
    places: [usize; 8],
}

impl<const I: usize, const O: usize> Chain<I, O> {
    /// Adds a stage at the end, under a name that no other has.
    pub fn push(&mut self, name: &'static str, stage: impl Core + 'static) {
        let ports = stage.ports();
        let takes = |wire| ports.iter().any(|port| port.name == format!("s_axis_{wire}"));
        assert!(!takes("tuser") && !takes("tkeep"), "a chain passes neither tuser nor tkeep");
        let place = |wire| ports.iter().position(|port| port.name == wire).expect("it is a stage");
        let (pins, places) = (vec![0; ports.len()], MAIN_WIRES.map(place));
        self.stages.push(Stage { name, core: Box::new(stage), pins, places });
    }
}

impl<const I: usize, const O: usize> Logic for Chain<I, O> {
    fn update(&mut self) {
        let Sink { tdata, tvalid, tlast, .. } = &self.s_axis;
        let mut beat = (tdata.val().value(), tvalid.val().into(), tlast.val().into());
        for Stage { core, pins, places, .. } in &mut self.stages {
            let [s_data, s_valid, _, s_last, m_data, m_valid, _, m_last] = *places;
            core.sample(pins);
            (pins[s_data], pins[s_valid], pins[s_last]) = beat;
            beat = (pins[m_data], pins[m_valid], pins[m_last]);
        }
        self.m_axis.tdata.next = Word::new(beat.0);
        self.m_axis.tvalid.next = beat.1 == 1;
        self.m_axis.tlast.next = beat.2 == 1;

        let mut ready = self.m_axis.tready.val().into();
        for Stage { core, pins, places, .. } in self.stages.iter_mut().rev() {
            let [_, _, s_ready, _, _, _, m_ready, _] = *places;
            (pins[m_ready], ready) = (ready, pins[s_ready]);
            core.drive(self.clock.val(), pins);
        }
        self.s_axis.tready.next = ready == 1;
    }
}

impl<const I: usize, const O: usize> Part for Chain<I, O> {
    fn follow(&mut self, clock: Domain) {
        self.clock.next = clock;
    }

    fn describe(&self) -> Vec<Scope> {
        let mut members = vec![
            ("clock", "", Member::Wires(&self.clock)),
            ("s_axis", "", Member::Wires(&self.s_axis)),
            ("m_axis", "", Member::Wires(&self.m_axis)),
        ];
        members
            .extend(self.stages.iter().map(|stage| (stage.name, "", Member::Part(&*stage.core))));
        let names = || self.stages.iter().map(|stage| stage.name);
        let sources = ["s_axis".into()].into_iter().chain(names().map(|n| format!("{n}$m_axis")));
        let sinks = names().map(|name| format!("{name}$s_axis")).chain(["m_axis".into()]);
        let links = sources.zip(sinks).flat_map(|(from, to)| axis::join_hdl("", &from, &to));
        let code = Verilog::Combinatorial(vec![ast::VerilogStatement::Link(links.collect())]);
        vec![Scope::block(Origin::new("Chain", ABOUT, file!()), code, &members)]
    }
}

impl<const I: usize, const O: usize> Block for Chain<I, O> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        self.update();
        self.clock.update_all();
        self.s_axis.update_all();
        self.m_axis.update_all();
        self.stages.iter_mut().for_each(|stage| stage.core.update_all());
    }

    fn has_changed(&self) -> bool {
        let ports =
            self.clock.has_changed() || self.s_axis.has_changed() || self.m_axis.has_changed();
        ports || self.stages.iter().any(|stage| stage.core.has_changed())
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        probe.visit_start_scope(name, self);
        self.clock.accept("clock", probe);
        self.s_axis.accept("s_axis", probe);
        self.m_axis.accept("m_axis", probe);
        self.stages.iter().for_each(|stage| stage.core.accept(stage.name, probe));
        probe.visit_end_scope(name, self);
    }
}
