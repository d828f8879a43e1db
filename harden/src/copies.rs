//! Builds a flat core as modules again: its logic once or three times, and each memory once.

use std::collections::{BTreeMap, HashMap};

use spacefec_hdl::netlist::graph::{Graph, Id, Node};
use spacefec_hdl::netlist::{Body, Error, Module, Net, Role};
use spacefec_hdl::scope::Primitive;

use crate::COPIES;
use crate::flat::{Flat, Register, Stage};
use crate::gates::{Copier, Gates};
use crate::memory;
use crate::modules::Build;

/// An input of each copy, which is 1 in one of them.
pub const IS_FIRST: &str = "is_first_copy";

/// The first is for Yosys and Vivado, the second for Vivado, the third for Synplify. Yosys merges
/// equal logic and equal registers whatever they are marked with, but never across such a module.
const KEEP_MODULE: [&str; 3] =
    ["keep_hierarchy = \"yes\"", "dont_touch = \"yes\"", "syn_hier = \"hard\""];
/// The first is for Synplify and Quartus, the second for Quartus, which flattens every module.
const KEEP_REGISTER: [&str; 2] = ["syn_preserve = 1", "dont_merge"];

const CORE: &str = "A hardened core: its logic, and its memories with their codes.

Where the logic is there three times, the outputs and each memory's inputs are voted here.";
const LOGIC: &str = "All registers of the core and their logic, named by their paths in the plain core.

As one of three copies, it gives each register to the others as `_own`, gets theirs as `_second` and \
`_third`, and reads their majority. A register that holds its value loads that majority. One that \
is in no loop may have no voter, since the next clock loads it anew.";

/// A register as its own copy has it, and as the next one and the one after that do.
pub fn nets(register: &str) -> [String; 3] {
    ["q", "second", "third"].map(|copy| format!("{register}_{copy}"))
}

/// The outermost module.
pub fn assemble(flat: &Flat, triplicates: bool) -> Result<Module, Error> {
    let mut core = Module::named("HardenedCore", CORE, file!());
    for (name, bits) in &flat.inputs {
        core.input(name, *bits);
    }
    let (logic, copies) =
        (logic(flat, triplicates)?, if triplicates { &COPIES[..] } else { &["logic"] });
    let mut neighbours = HashMap::new();
    for Register { name, .. } in &flat.registers {
        neighbours.extend(nets(name).into_iter().zip(0..).map(|(net, ahead)| (net, (name, ahead))));
    }
    for (index, copy) in copies.iter().enumerate() {
        core.instance(copy, logic.clone(), &mut |core, Net { name, bits, .. }| match neighbours
            .get(name)
        {
            Some((register, ahead)) => {
                core.graph.net(&format!("{}_{register}_own", COPIES[(index + ahead) % 3]), *bits)
            }
            None if name == IS_FIRST => core.graph.number((index == 0).into(), 1),
            None => core.graph.net(name, *bits),
        });
    }
    let agreed = |graph: &mut Graph, name: &str, value: Id| {
        let bits = flat.graph.width(value);
        let nets = copies.iter().map(|copy| graph.net(&format!("{copy}_{}", port(name)), bits));
        match (flat.graph.node(value), &Vec::from_iter(nets)[..]) {
            (&Node::Number(value), _) => graph.number(value, bits),
            (Node::Net(name), _) if flat.inputs.contains(&(name.clone(), bits)) => {
                graph.net(name, bits)
            }
            (_, &[a, b, c]) => graph.vote([a, b, c]),
            (_, only) => only[0],
        }
    };
    for memory in &flat.memories {
        let cell = core.instance(&memory.name, memory::module(memory), &mut |core, pin| {
            agreed(&mut core.graph, &memory.net(&pin.name), memory.inputs[&*pin.name])
        });
        cell.about.clone_from(&memory.about);
    }
    for (name, &value) in &flat.outputs {
        let value = agreed(&mut core.graph, name, value);
        core.output(name, value);
    }
    Ok(core)
}

/// The output of the logic that drives a net outside it.
fn port(net: &str) -> String {
    format!("to_{net}")
}

fn logic(flat: &Flat, triplicates: bool) -> Result<Module, Error> {
    let mut module = Module::named("Logic", LOGIC, file!());
    let from = &flat.graph;
    let of_memories = flat
        .memories
        .iter()
        .flat_map(|memory| memory::outputs(memory).map(|(pin, bits)| (memory.net(pin), bits)));
    for (name, bits) in flat.inputs.iter().cloned().chain(of_memories) {
        module.input(&name, bits);
    }
    let compared = flat.reads(flat.registers.iter().map(|register| register.next).collect());
    // What each register is to the logic that reads it, and what its own flip-flops are.
    let (mut voted, mut own) = (HashMap::new(), HashMap::new());
    for Register { name, next, is_voted, .. } in &flat.registers {
        let (bits, [q, second, third]) = (from.width(*next), nets(name));
        let mut value = module.graph.net(&q, bits);
        own.insert(name, value);
        let is_compared = compared.contains(&*second);
        if triplicates && (*is_voted || is_compared) {
            module.output(&format!("{name}_own"), value);
            module.input(&second, bits);
        }
        if triplicates && *is_voted {
            let copies = [value, module.graph.net(&second, bits), module.input(&third, bits)];
            value = module.graph.vote(copies);
            module.drive(&format!("{name}_voted"), Role::Kept, value);
        }
        voted.insert(name, value);
    }
    if triplicates {
        module.input(IS_FIRST, 1);
        module.attributes = KEEP_MODULE.into();
    }

    let find = |values: &HashMap<&String, Id>, id: Id| match from.node(id) {
        Node::Net(name) => values.get(name).copied(),
        _ => None,
    };
    let no_wires = BTreeMap::new();
    let (by_vote, by_own) =
        (|_: &mut Graph, id| find(&voted, id), |_: &mut Graph, id| find(&own, id));
    let mut voting = Copier::new(from, &no_wires, &by_vote);
    let mut direct = Copier::new(from, &no_wires, &by_own);
    for register in &flat.registers {
        let graph = &mut module.graph;
        // A crossing starts at a flip-flop: a gate ahead of it could glitch.
        let copier = if register.stage == Stage::First { &mut direct } else { &mut voting };
        let mut inputs = vec![("d", copier.copy(register.next, graph)?)];
        inputs.push(("clk", voting.copy(register.clock, graph)?));
        if let Some((when, _)) = register.reset {
            inputs.push(("rst", voting.copy(when, graph)?));
        }
        let (bits, reset) = (from.width(register.next), register.reset.map(|(_, value)| value));
        let body = Body::Primitive(Primitive::Register { bits, reset, starts_at_zero: false });
        let cell = module.cell(&register.name, body, &inputs, &[("q", bits)]);
        cell.about.clone_from(&register.about);
        cell.attributes.clone_from(&register.attributes);
        let kept = KEEP_REGISTER.iter().filter(|kept| !register.attributes.contains(kept));
        cell.attributes.extend(kept.filter(|_| triplicates));
    }
    let to_memories = flat
        .memories
        .iter()
        .flat_map(|memory| memory.inputs.iter().map(|(pin, value)| (memory.net(pin), *value)));
    for (name, value) in flat.outputs.clone().into_iter().chain(to_memories) {
        // What comes straight from flip-flops needs no voter ahead of the one outside.
        let copier = if is_wiring(from, value) { &mut direct } else { &mut voting };
        let value = copier.copy(value, &mut module.graph)?;
        module.output(&port(&name), value);
    }
    Ok(module)
}

fn is_wiring(graph: &Graph, id: Id) -> bool {
    let node = graph.node(id);
    !matches!(node, Node::Binary(..) | Node::Select(..) | Node::Unary(..))
        && node.operands().into_iter().all(|operand| is_wiring(graph, operand))
}
