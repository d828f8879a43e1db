//! Gives each RAM a code and a scrubber. A ROM needs neither: flattening has made it logic.

mod banks;
mod code;
mod module;

pub use module::{module, outputs};
use spacefec_hdl::netlist::Error;
use spacefec_hdl::netlist::graph::Id;
use spacefec_hdl::prelude::clog2;

use crate::blocks::{CrossingChecker, Scrubber};
use crate::flat::{Flat, Memory, Register};
use crate::flatten::FLIPS;
use crate::gates::Gates;

/// The errors that one memory reports, on the clock of its read port.
pub struct Findings {
    pub clock: Id,
    pub corrected: Id,
    /// In the clock in which the core gets the word, and a clock later.
    pub uncorrectable_now: Id,
    pub uncorrectable: Id,
    /// What a memory with one clock also says.
    pub reading: Option<Reading>,
}

/// What becomes of the words that the core reads.
#[derive(Clone, Copy)]
pub struct Reading {
    /// Whether it gets a new one.
    pub is_fresh: Id,
    /// Whether the one that it has could not be corrected, and whether it has just given up such a one.
    pub mark: Id,
    pub moved_on: Id,
}

/// Adds the control of each memory, and makes its inputs those of [`module`]. Injections go to the
/// first memory.
pub fn protect(flat: &mut Flat) -> Result<Vec<Findings>, Error> {
    let mut inject = flat.graph.slice(flat.outputs[FLIPS], 1, 2);
    let mut findings = Vec::new();
    for index in 0..flat.memories.len() {
        let mut memory = flat.memories[index].clone();
        findings.push(control(flat, &mut memory, inject)?);
        flat.memories[index] = memory;
        inject = flat.graph.number(0, 2);
    }
    Ok(findings)
}

fn control(flat: &mut Flat, memory: &mut Memory, inject: Id) -> Result<Findings, Error> {
    let (domain, clock, graph) = (flat.domain(), memory.inputs["read_clk"], &mut flat.graph);
    // A core may give X to a port whose word it ignores, which must not reach the control's state.
    let [writes, writes_at, reads, reads_at] =
        ["write_enable", "write_address", "read_enable", "read_address"]
            .map(|pin| graph.known(memory.inputs[pin]));
    let mut inputs = vec![("writes", writes), ("reads", reads), ("inject", inject)];
    let codewords = module::codewords(memory);
    inputs.extend(["single", "double"].map(|pin| (pin, graph.net(&memory.net(pin), codewords))));
    let block = if memory.has_two_clocks() {
        inputs.extend([("m_clk", clock), ("m_rst", flat.reset_on(clock))]);
        flat.embed(&memory.net("checker"), CrossingChecker::default(), domain, &inputs)?
    } else {
        inputs.extend([("writes_at", writes_at), ("reads_at", reads_at)]);
        let block = Scrubber::new(memory.words);
        let scrubber = flat.embed(&memory.net("scrubber"), block, domain, &inputs)?;
        for pin in ["write_enable", "read_enable", "clears", "is_fresh"] {
            memory.inputs.insert(pin, scrubber.output(flat, pin));
        }
        for pin in ["write_address", "read_address"] {
            let address = scrubber.output(flat, pin);
            memory.inputs.insert(pin, flat.graph.slice(address, 0, clog2(memory.words)));
        }
        let name = flat.unused(&memory.net("shadow"));
        let word = flat.graph.net(&memory.net("read_data"), memory.bits);
        let about = "The word that the core last read, while the scrubber has the read port.";
        flat.registers.push(Register::new(&name, about, clock, None, word));
        memory
            .inputs
            .extend([("shadow", flat.graph.net(&name, memory.bits)), ("core_writes", writes)]);
        scrubber
    };
    banks::add_select(flat, memory);
    memory.inputs.insert("flips", block.output(flat, "flips"));
    let [corrected, uncorrectable_now, uncorrectable] =
        ["corrected", "uncorrectable_now", "uncorrectable"].map(|name| block.output(flat, name));
    let reading = (!memory.has_two_clocks()).then(|| {
        let [is_fresh, mark, moved_on] =
            ["is_fresh", "mark", "moved_on"].map(|name| block.output(flat, name));
        Reading { is_fresh, mark, moved_on }
    });
    Ok(Findings { clock, corrected, uncorrectable_now, uncorrectable, reading })
}
