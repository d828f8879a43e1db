//! Removes the flip-flops that never change or that nothing reads.
//!
//! Synthesis does that for a plain core. It cannot where each flip-flop is a port of a module that
//! it must keep, and the comparison of the copies would read them all.

mod constants;
mod demand;

use std::collections::HashMap;

use constants::Bits;
use spacefec_hdl::netlist::Error;
use spacefec_hdl::netlist::graph::{Graph, Id, Node};

use crate::flat::Flat;
use crate::gates::Gates;

/// `flat`, which has no wires, with each register cut down to the bits that matter.
pub fn prune(flat: &Flat) -> Result<Flat, Error> {
    let (known, held) = constants::find(flat);
    let needed = demand::find(flat, &known, &held);
    let mut cut = Flat { registers: Vec::new(), ..flat.clone() };
    let mut layouts: HashMap<&str, (Vec<usize>, Bits)> = HashMap::new();
    for ((register, needed), held) in flat.registers.iter().zip(needed).zip(held) {
        let all = cut.graph.bits(register.next);
        let kept = Vec::from_iter((0..all.len()).filter(|bit| needed >> bit & 1 == 1));
        if !kept.is_empty() {
            let mut register = register.clone();
            register.next = cut.graph.word(&Vec::from_iter(kept.iter().map(|&bit| all[bit])));
            if let Some((_, value)) = &mut register.reset {
                *value = kept.iter().rfold(0, |sum, bit| sum << 1 | *value >> bit & 1);
            }
            if kept.iter().enumerate().any(|(place, &bit)| place != bit) {
                register.about += &format!("\nOnly these bits are kept, from bit 0 up: {kept:?}");
            }
            cut.registers.push(register);
        }
        layouts.insert(&register.name, (kept, held));
    }
    cut.rewritten(&|to: &mut Graph, id: Id| {
        let width = cut.graph.width(id);
        if let Some(bits) = known.get(id).filter(|bits| bits.free == 0) {
            return Some(to.number(bits.ones, width));
        }
        let Node::Net(name) = cut.graph.node(id) else { return None };
        let (kept, held) = layouts.get(name.as_str())?;
        let bits = Vec::from_iter((0..width).map(|bit| match kept.binary_search(&bit) {
            Ok(place) => {
                let net = to.net(name, kept.len());
                to.slice(net, place, 1)
            }
            Err(_) => to.number(held.ones >> bit, 1),
        }));
        Some(to.word(&bits))
    })
}

/// The register that each expression is the value of, if any.
fn register_places(flat: &Flat) -> Vec<Option<usize>> {
    let places: HashMap<&String, usize> = flat.registers.iter().map(|r| &r.name).zip(0..).collect();
    Vec::from_iter(flat.graph.ids().map(|id| match flat.graph.node(id) {
        Node::Net(name) => places.get(name).copied(),
        _ => None,
    }))
}
