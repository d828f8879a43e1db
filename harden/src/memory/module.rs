//! A RAM with its encoder and its decoder. It holds no flip-flop, and is there once.

use std::collections::BTreeMap;

use spacefec_hdl::netlist::Module;
use spacefec_hdl::netlist::graph::{Graph, Id};
use spacefec_hdl::prelude::clog2;

use super::banks;
use super::code::{Code, Decoded, MOST_BITS};
use crate::flat::Memory;
use crate::gates::Gates;
use crate::modules::Build;

const ABOUT: &str = "A RAM that corrects one error in a word and detects two.

A word is stored as codewords of up to 32 data bits, each with its check bits above them.";

const SUMS: &str = "The check bits of a word, or the checks that a codeword fails.

Synthesis keeps it apart, so that it stays two LUTs deep.";

/// The outputs of [`module`], with their widths.
pub fn outputs(memory: &Memory) -> [(&'static str, usize); 3] {
    let codewords = codewords(memory);
    [("read_data", memory.bits), ("single", codewords), ("double", codewords)]
}

/// The codewords of a word.
pub fn codewords(memory: &Memory) -> usize {
    memory.bits.div_ceil(MOST_BITS)
}

/// The module of a memory whose inputs [`super::protect`] has made.
pub fn module(memory: &Memory) -> Module {
    let mut module = Module::named("CodedRam", ABOUT, file!());
    let pins = BTreeMap::from_iter(memory.inputs.keys().map(|&pin| {
        let bits = match pin {
            "write_address" | "read_address" => clog2(memory.words),
            "write_data" | "shadow" => memory.bits,
            "bank" => banks::select_bits(memory.words),
            "flips" => 2,
            _ => 1,
        };
        (pin, module.input(pin, bits))
    }));
    let (graph, is_scrubbed) = (&mut module.graph, !memory.has_two_clocks());
    let given = graph.bits(pins["write_data"]);
    let parts = given.chunks(memory.bits.div_ceil(codewords(memory)));
    let parts = Vec::from_iter(parts.map(|part| (part, Code::new(part.len()))));
    let bits = parts.iter().map(|(part, code)| part.len() + code.checks).sum();
    let stored = banks::read(graph, memory.words, &pins, bits);
    let mut stored = graph.bits(stored).into_iter();
    let flips = graph.bits(pins["flips"]);
    let (mut written, mut read, mut singles, mut doubles) = (vec![], vec![], vec![], vec![]);
    for (index, (part, code)) in parts.into_iter().enumerate() {
        let mut codeword = Vec::from_iter(stored.by_ref().take(part.len() + code.checks));
        if index == 0 && is_scrubbed {
            inject(&mut module.graph, &mut codeword, &flips);
        }
        let syndrome = sums(&mut module, &format!("syndrome_{index}"), &code, &codeword);
        let graph = &mut module.graph;
        // A core may store X in bits that it ignores, which must not spread to the others.
        let syndrome = Vec::from_iter(syndrome.into_iter().map(|fails| graph.known(fails)));
        let Decoded { data, checks, single, double } = code.decode(graph, &codeword, &syndrome);
        let mut new = [part, &sums(&mut module, &format!("encoder_{index}"), &code, part)].concat();
        let graph = &mut module.graph;
        if index == 0 && !is_scrubbed {
            inject(graph, &mut new, &flips);
        }
        let mut new = graph.word(&new);
        if is_scrubbed {
            // A path through both the decoder and the encoder would set the clock rate.
            let old = graph.word(&[&data[..], &checks].concat());
            let zeros = graph.number(0, codeword.len());
            let old = graph.select(pins["clears"], zeros, old);
            new = graph.select(pins["core_writes"], new, old);
        }
        written.push(new);
        read.push(graph.word(&data));
        singles.push(single);
        doubles.push(double);
    }
    let graph = &mut module.graph;
    let [single, double] = [singles, doubles].map(|flags| graph.word(&flags));
    let mut read = graph.word(&read);
    if is_scrubbed {
        read = graph.select(pins["is_fresh"], read, pins["shadow"]);
    }
    let values = [read, single, double];

    let written = graph.word(&written);
    banks::build(&mut module, memory.words, &pins, written);
    outputs(memory).into_iter().zip(values).for_each(|((pin, _), value)| module.output(pin, value));
    module
}

/// [`Code::sums`] in an instance of its own.
fn sums(module: &mut Module, name: &str, code: &Code, bits: &[Id]) -> Vec<Id> {
    let mut inner = Module::named("CheckSums", SUMS, file!());
    inner.attributes.push("keep_hierarchy = \"yes\"");
    let word = inner.input("word", bits.len());
    let own = inner.graph.bits(word);
    let sums = code.sums(&mut inner.graph, &own);
    let sums = inner.graph.word(&sums);
    inner.output("sums", sums);
    module.instance(name, inner, &mut |module, _| module.graph.word(bits));
    let sums = module.graph.net(&format!("{name}_sums"), code.checks);
    module.graph.bits(sums)
}

/// One error is in a data bit, so it tests the corrector. Two are in check bits, and harm no data.
fn inject(graph: &mut Graph, codeword: &mut [Id], flips: &[Id]) {
    codeword[0] = graph.xor(codeword[0], flips[0]);
    codeword.iter_mut().rev().take(2).for_each(|check| *check = graph.xor(*check, flips[1]));
}
