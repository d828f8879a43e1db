//! Finds the bits that can reach an output or a memory.

use spacefec_hdl::netlist::graph::{Binary, Graph, Id, Node, Unary, ones};

use super::constants::Bits;
use super::register_places;
use crate::flat::Flat;

/// The bits of each register that change and matter, given what is known of the expressions and of
/// the registers.
pub fn find(flat: &Flat, known: &[Bits], held: &[Bits]) -> Vec<u128> {
    let (graph, places) = (&flat.graph, register_places(flat));
    let (mut asked, mut needed) = (vec![0; places.len()], vec![0; held.len()]);
    let of_memories = flat.memories.iter().flat_map(|memory| memory.inputs.values());
    let mut open = Vec::from_iter(of_memories.chain(flat.outputs.values()).map(|&id| (id, !0)));
    while let Some((id, bits)) = open.pop() {
        let new = bits & known[id].free & !asked[id];
        if new == 0 {
            continue;
        }
        asked[id] |= new;
        if let Some(place) = places[id] {
            let register = &flat.registers[place];
            needed[place] |= new;
            open.push((register.next, new));
            open.extend(register.reset.map(|(when, _)| (when, 1)));
        }
        open.extend(operands(graph, id, new, known));
    }
    needed
}

/// The bits of each operand that these bits of an expression depend on.
fn operands(graph: &Graph, id: Id, bits: u128, known: &[Bits]) -> Vec<(Id, u128)> {
    let and_below = u128::MAX >> bits.leading_zeros();
    match *graph.node(id) {
        Node::Number(_) | Node::State(..) | Node::Net(_) => Vec::new(),
        Node::Slice(a, low) => vec![(a, bits << low)],
        Node::Concat(ref parts) => {
            let mut low = graph.width(id);
            Vec::from_iter(parts.iter().map(|&part| {
                low -= graph.width(part);
                (part, bits >> low & ones(graph.width(part)))
            }))
        }
        Node::Unary(Unary::Not | Unary::Known, a) => vec![(a, bits)],
        Node::Unary(Unary::Negate, a) => vec![(a, and_below)],
        Node::Unary(Unary::All | Unary::Any | Unary::Parity, a) => vec![(a, !0)],
        Node::Binary(operator, a, b) => {
            let before = |shift: fn(u128, u32) -> u128| {
                known[b].places().fold(0, |sum, places| sum | shift(bits, places))
            };
            let [of_a, of_b] = match operator {
                Binary::Add | Binary::Subtract | Binary::Multiply => [and_below; 2],
                Binary::And | Binary::Or | Binary::Xor => [bits; 2],
                Binary::ShiftLeft => [before(u128::unbounded_shr), !0],
                Binary::ShiftRight => [before(u128::unbounded_shl), !0],
                Binary::Equal | Binary::Less | Binary::SignedLess => [!0; 2],
            };
            vec![(a, of_a), (b, of_b)]
        }
        Node::Select(condition, a, b) => match known[condition] {
            Bits { free: 0, ones } => vec![(if ones == 1 { a } else { b }, bits)],
            _ => vec![(condition, 1), (a, bits), (b, bits)],
        },
    }
}
