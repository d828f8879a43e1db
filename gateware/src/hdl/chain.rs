//! Stream stages in a row, chosen when the core is built.

use ast::{VerilogExpression, VerilogStatement};

use super::*;
use crate::design::{Core, Wires};

/// Joins stages end to end. With no stage it is a plain connection.
///
/// A stage is any block with [`core_ports!`] and no side input. Where two widths differ, `tdata`
/// is cut or widened with zeros. The list of stages has no type that `#[hdl_gen]` could name, so
/// this block writes out the same assignments itself.
#[derive(Default)]
pub struct Chain<const I: usize, const O: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The first stage's input.
    pub s_axis: Sink<I>,
    /// The last stage's output.
    pub m_axis: Source<O>,
    stages: Vec<(&'static str, Box<dyn Core>)>,
}

impl<const I: usize, const O: usize> Chain<I, O> {
    /// Adds a stage at the end, under a name that no other has.
    pub fn push(&mut self, name: &'static str, stage: impl Core + 'static) {
        self.stages.push((name, Box::new(stage)));
    }
}

impl<const I: usize, const O: usize> Logic for Chain<I, O> {
    fn update(&mut self) {
        let mut forward = Wires {
            data: self.s_axis.tdata.val().value(),
            valid: self.s_axis.tvalid.val(),
            last: self.s_axis.tlast.val(),
            ready: self.m_axis.tready.val(),
        };
        let ready = |stage: Option<&(&str, Box<dyn Core>)>, end: bool| {
            stage.map_or(end, |(_, stage)| stage.sample().ready)
        };
        let end = forward.ready;
        for index in 0..self.stages.len() {
            forward.ready = ready(self.stages.get(index + 1), end);
            let stage = &mut self.stages[index].1;
            stage.drive(self.clock.val(), forward);
            forward = stage.sample();
        }
        self.s_axis.tready.next = ready(self.stages.first(), end);
        self.m_axis.tdata.next = Word::new(forward.data);
        self.m_axis.tvalid.next = forward.valid;
        self.m_axis.tlast.next = forward.last;
    }

    fn hdl(&self) -> Verilog {
        let assign = |to: String, from: String| {
            VerilogStatement::Assignment(
                VerilogExpression::Signal(to),
                VerilogExpression::Signal(from),
            )
        };
        let names = || self.stages.iter().map(|(name, _)| name);
        let sources =
            ["s_axis".to_owned()].into_iter().chain(names().map(|n| format!("{n}$m_axis")));
        let sinks = names().map(|name| format!("{name}$s_axis")).chain(["m_axis".to_owned()]);
        let mut code: Vec<VerilogStatement> =
            names().map(|name| assign(format!("{name}$clock"), "clock".to_owned())).collect();
        for (source, sink) in sources.zip(sinks) {
            for wire in ["tdata", "tvalid", "tlast"] {
                code.push(assign(format!("{sink}${wire}"), format!("{source}${wire}")));
            }
            code.push(assign(format!("{source}$tready"), format!("{sink}$tready")));
        }
        Verilog::Combinatorial(code)
    }
}

impl<const I: usize, const O: usize> Block for Chain<I, O> {
    fn connect_all(&mut self) {
        self.stages.iter_mut().for_each(|(_, stage)| stage.connect_all());
    }

    fn update_all(&mut self) {
        self.update();
        self.clock.update_all();
        self.s_axis.update_all();
        self.m_axis.update_all();
        self.stages.iter_mut().for_each(|(_, stage)| stage.update_all());
    }

    fn has_changed(&self) -> bool {
        let ports =
            self.clock.has_changed() || self.s_axis.has_changed() || self.m_axis.has_changed();
        ports || self.stages.iter().any(|(_, stage)| stage.has_changed())
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        probe.visit_start_scope(name, self);
        self.clock.accept("clock", probe);
        self.s_axis.accept("s_axis", probe);
        self.m_axis.accept("m_axis", probe);
        self.stages.iter().for_each(|(name, stage)| stage.accept(name, probe));
        probe.visit_end_scope(name, self);
    }
}

core_ports!([const I: usize, const O: usize] Chain<I, O>);
