//! Builds a RAM from banks that synthesis need not stack.
//!
//! To stack block RAMs it adds flip-flops that choose the one that was read, and those would have no
//! copies. It gains nothing by stacking for a power of two of words that one block can have.

use std::collections::BTreeMap;

use spacefec_hdl::netlist::graph::{Binary, Graph, Id};
use spacefec_hdl::netlist::{Body, Module};
use spacefec_hdl::prelude::clog2;
use spacefec_hdl::scope::Primitive;

use crate::flat::{Flat, Memory, Register};
use crate::gates::Gates;
use crate::modules::Build;

/// The most words of the iCE40's block RAM. Other families have at least as many.
const MOST_WORDS: usize = 2048;

type Pins = BTreeMap<&'static str, Id>;

fn address_bits(words: usize) -> usize {
    clog2(words.min(MOST_WORDS))
}

/// The address bits that choose the bank.
pub fn select_bits(words: usize) -> usize {
    clog2(words) - address_bits(words)
}

fn names(words: usize) -> Vec<String> {
    match words.div_ceil(MOST_WORDS) {
        1 => vec!["ram".to_owned()],
        banks => (0..banks).map(|bank| format!("bank_{bank}")).collect(),
    }
}

/// Gives a memory of several banks the input `bank`, from a register that says which was last read.
pub fn add_select(flat: &mut Flat, memory: &mut Memory) {
    let bits = select_bits(memory.words);
    if bits > 0 {
        let (name, graph) = (flat.unused(&memory.net("last_bank")), &mut flat.graph);
        let chosen = graph.slice(memory.inputs["read_address"], address_bits(memory.words), bits);
        let held = graph.net(&name, bits);
        let next = graph.select(memory.inputs["read_enable"], chosen, held);
        flat.registers.push(Register::new(&name, "", memory.inputs["read_clk"], None, next));
        memory.inputs.insert("bank", held);
    }
}

/// The word of `bits` bits that was last read.
pub fn read(graph: &mut Graph, words: usize, pins: &Pins, bits: usize) -> Id {
    let names = names(words);
    let mut choices =
        Vec::from_iter(names.iter().map(|n| graph.net(&format!("{n}_read_data"), bits)));
    for bit in 0..select_bits(words) {
        let is_odd = graph.slice(pins["bank"], bit, 1);
        let pairs =
            choices.chunks(2).map(|pair| graph.select(is_odd, pair[pair.len() - 1], pair[0]));
        choices = pairs.collect();
    }
    choices[0]
}

/// Adds the banks, which store `written`.
pub fn build(module: &mut Module, words: usize, pins: &Pins, written: Id) {
    let (low, bits) = (address_bits(words), module.graph.width(written));
    for (bank, name) in (0..).zip(names(words)) {
        let graph = &mut module.graph;
        let mut inputs = vec![("write_data", written)];
        for [clock, enable, address] in [
            ["write_clk", "write_enable", "write_address"],
            ["read_clk", "read_enable", "read_address"],
        ] {
            let width = select_bits(words).max(1);
            let (chosen, own) = (graph.slice(pins[address], low, width), graph.number(bank, width));
            let is_chosen = graph.binary(Binary::Equal, chosen, own);
            inputs.push((clock, pins[clock]));
            inputs.push((enable, graph.and(pins[enable], is_chosen)));
            inputs.push((address, graph.slice(pins[address], 0, low)));
        }
        let ram = Body::Primitive(Primitive::Ram { words: 1 << low, bits });
        module.cell(&name, ram, &inputs, &[("read_data", bits)]);
    }
}
