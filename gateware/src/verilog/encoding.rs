//! The attributes that keep synthesis from re-encoding a state machine.
//!
//! A core's unused state codes lead back to used ones. A tool that extracts the machine keeps only
//! the states that reset can reach, and one flipped flip-flop can then stop it for ever.

use std::collections::HashSet;

use super::graph::{Graph, Id, Node};

/// The first is for Yosys and Vivado, the second for Synplify and Lattice's LSE. Neither does
/// anything to a register that holds no state machine, so the tool may decide which ones do.
const NO_EXTRACTION: &str = "fsm_encoding = \"none\", syn_state_machine = 0";
/// For Quartus and GowinSynthesis. It also keeps constant and duplicate flip-flops, so it goes only
/// on the registers that those tools could take for a state machine.
const PRESERVE: &str = "syn_preserve = 1";

/// The line ahead of the declaration of a register with the output `q` and the next value `next`.
pub(super) fn attributes(graph: &Graph, next: Id, q: &str) -> String {
    match (graph.width(next), chooses_among_constants(graph, next, q)) {
        (1, _) => String::new(),
        (_, false) => format!("(* {NO_EXTRACTION} *)\n"),
        (_, true) => format!("(* {NO_EXTRACTION}, {PRESERVE} *)\n"),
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
            Node::Number(_) => {}
            Node::Net(name) if name == q => {}
            _ => return false,
        }
    }
    !seen.is_empty()
}
