//! Decides which registers get voters. Every loop has one, so no upset stays.

use std::collections::HashMap;

use crate::flat::{Flat, Stage};

/// The most registers in a row without a voter. The copies then agree before the four clocks of
/// reset are over, however they powered up.
const LONGEST_ROW: usize = 3;

/// Marks the synchronizers, and takes the voters from the registers that can do without.
pub fn place(flat: &mut Flat) {
    let places: HashMap<&str, usize> = flat.registers.iter().map(|r| &*r.name).zip(0..).collect();
    let sources = Vec::from_iter(flat.registers.iter().map(|register| {
        let reads = flat.reads(register.inputs());
        Vec::from_iter(reads.iter().filter_map(|net| places.get(net).copied()))
    }));
    let registers = &mut flat.registers;
    for (index, sources) in sources.iter().enumerate() {
        if sources.iter().any(|&source| registers[source].clock != registers[index].clock) {
            // A gate behind it would shorten the time in which it can settle.
            (registers[index].stage, registers[index].is_voted) = (Stage::First, false);
        }
    }
    for (index, sources) in sources.iter().enumerate() {
        if sources.iter().any(|&source| registers[source].stage == Stage::First) {
            registers[index].stage = Stage::Second;
        }
    }

    let mut readers = vec![Vec::new(); sources.len()];
    for (index, sources) in sources.iter().enumerate() {
        sources.iter().for_each(|&source| readers[source].push(index));
    }
    let mut widest_first = Vec::from_iter(0..registers.len());
    widest_first.sort_by_key(|&index| std::cmp::Reverse(flat.graph.width(registers[index].next)));
    let mut is_voted = Vec::from_iter(registers.iter().map(|register| register.is_voted));
    for index in widest_first.into_iter().filter(|&index| registers[index].stage == Stage::None) {
        is_voted[index] = false;
        let [before, behind] = [&sources, &readers].map(|links| row(index, links, &is_voted));
        is_voted[index] = before + 1 + behind > LONGEST_ROW;
    }
    registers.iter_mut().zip(is_voted).for_each(|(register, voted)| register.is_voted = voted);
}

/// The longest row of registers without a voter that follows `start` along `links`, or
/// [`LONGEST_ROW`] if that is less. A loop is a row without end.
fn row(start: usize, links: &[Vec<usize>], is_voted: &[bool]) -> usize {
    let mut reached = vec![start];
    let goes_on = |_: &usize| {
        reached = reached.iter().flat_map(|&index| &links[index]).copied().collect();
        reached.retain(|&index| !is_voted[index]);
        reached.sort_unstable();
        reached.dedup();
        !reached.is_empty()
    };
    (0..LONGEST_ROW).take_while(goes_on).count()
}
