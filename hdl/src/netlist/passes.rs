//! Changes to a netlist, between its elaboration and its printing.

use std::collections::HashSet;

use super::graph::{Graph, Id, Node};
use super::{Module, Netlist};
use crate::scope::Primitive;

/// The first is for Yosys and Vivado, the second for Synplify and Lattice's LSE. Neither does
/// anything to a register that holds no state machine, so the tool may decide which ones do.
const NO_EXTRACTION: &str = "fsm_encoding = \"none\", syn_state_machine = 0";
/// For Quartus and GowinSynthesis. It also keeps constant and duplicate flip-flops, so it goes only
/// on the registers that those tools could take for a state machine.
const PRESERVE: &str = "syn_preserve = 1";

impl Netlist {
    /// Gives registers the attributes that keep synthesis from re-encoding a state machine.
    ///
    /// A core's unused state codes lead back to used ones. A tool that extracts the machine keeps
    /// only the states that reset can reach, and one flipped flip-flop can then stop it for ever.
    pub(super) fn keep_encodings(&mut self) {
        self.core.visit(&mut |Module { graph, nets, cells, .. }| {
            for cell in cells {
                let Some(Primitive::Register { .. }) = cell.primitive() else { continue };
                let next = nets.iter().find(|net| net.name == cell.pin("d").net.name);
                let next = next.expect("the module drives its cells' inputs").value;
                if graph.width(next) > 1 {
                    let is_machine = chooses_among_constants(graph, next, &cell.pin("q").net.name);
                    cell.attributes.push(NO_EXTRACTION);
                    cell.attributes.extend(is_machine.then_some(PRESERVE));
                }
            }
        });
    }

    /// Lets a program around Verilator read and write every register and memory, to inject faults.
    pub fn expose_state(&mut self) {
        self.core.visit(&mut |module| {
            module.cells.iter_mut().for_each(|cell| cell.is_exposed = cell.holds_state());
        });
    }
}

/// Whether `next` is always a constant or `q` itself, which is how tools know a state machine.
fn chooses_among_constants(graph: &Graph, next: Id, q: &str) -> bool {
    let (mut open, mut seen) = (vec![next], HashSet::new());
    while let Some(id) = open.pop() {
        match graph.node(id) {
            Node::Select(_, a, b) => {
                open.extend([*a, *b].into_iter().filter(|&id| seen.insert(id)))
            }
            Node::Number(_) | Node::State(..) => {}
            Node::Net(name) if name == q => {}
            _ => return false,
        }
    }
    !seen.is_empty()
}
