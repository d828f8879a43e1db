//! A code that corrects one error and detects two (M. Y. Hsiao, IBM J. Res. Dev. 14, 1970).
//!
//! Each data bit is in three checks. One error thus fails an odd number of checks and two errors an
//! even number, and a bit is wrong if all of its three fail.

use spacefec_hdl::netlist::graph::{Binary, Graph, Id, Unary};

use crate::gates::Gates;

/// The most data bits of a codeword. No check then covers more than 16 bits, which is two LUTs deep.
pub const MOST_BITS: usize = 32;

pub struct Code {
    /// The checks that each data bit is in.
    columns: Vec<u32>,
    pub checks: usize,
}

pub struct Decoded {
    pub data: Vec<Id>,
    pub checks: Vec<Id>,
    pub single: Id,
    pub double: Id,
}

impl Code {
    pub fn new(bits: usize) -> Self {
        let triples = |checks: usize| (0..1_u32 << checks).filter(|c| c.count_ones() == 3);
        let checks = (3..).find(|&checks| triples(checks).count() >= bits).unwrap_or(bits);
        let (mut unused, mut columns) = (Vec::from_iter(triples(checks)), Vec::<u32>::new());
        while columns.len() < bits {
            let load = |new: u32| columns.iter().map(|old| (old & new).count_ones()).sum::<u32>();
            unused.sort_by_key(|&column| load(column));
            columns.push(unused.remove(0));
        }
        Self { columns, checks }
    }

    /// The check bits of data. For data that is followed by its check bits, the checks that fail.
    pub fn sums(&self, graph: &mut Graph, bits: &[Id]) -> Vec<Id> {
        let columns = self.columns.iter().copied().chain((0..self.checks).map(|check| 1 << check));
        Vec::from_iter((0..self.checks).map(|check| {
            let covered = bits.iter().zip(columns.clone()).filter(|(_, c)| c >> check & 1 == 1);
            graph.reduce(Unary::Parity, &Vec::from_iter(covered.map(|(&bit, _)| bit)))
        }))
    }

    /// Decodes a codeword, given the checks that fail.
    pub fn decode(&self, graph: &mut Graph, codeword: &[Id], syndrome: &[Id]) -> Decoded {
        let data = Vec::from_iter(codeword.iter().zip(&self.columns).map(|(&bit, column)| {
            let own = (0..self.checks).filter(|check| column >> check & 1 == 1);
            let is_wrong = graph.reduce(Unary::All, &Vec::from_iter(own.map(|c| syndrome[c])));
            graph.xor(bit, is_wrong)
        }));
        let stored = codeword[self.columns.len()..].iter().zip(0..);
        let checks = Vec::from_iter(stored.map(|(&bit, check)| {
            let (all, alone) = (graph.word(syndrome), graph.number(1 << check, self.checks));
            let is_wrong = graph.binary(Binary::Equal, all, alone);
            graph.xor(bit, is_wrong)
        }));
        let single = graph.reduce(Unary::Parity, syndrome);
        let (any, is_even) = (graph.reduce(Unary::Any, syndrome), graph.not(single));
        Decoded { data, checks, single, double: graph.and(any, is_even) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Constants fold, so the expressions can be tried without a simulator.
    #[test]
    fn every_error_is_corrected_and_every_two_are_detected_at_every_width() {
        for bits in 1..=MOST_BITS {
            let (code, graph) = (Code::new(bits), &mut Graph::default());
            let sent = graph.number(0x9E37_79B9, bits);
            let mut codeword = graph.bits(sent);
            codeword.extend(code.sums(graph, &codeword));
            let mut decode = |errors: &[usize]| {
                let mut stored = codeword.clone();
                errors.iter().for_each(|&bit| stored[bit] = graph.not(stored[bit]));
                let syndrome = code.sums(graph, &stored);
                let Decoded { data, checks, single, double } =
                    code.decode(graph, &stored, &syndrome);
                ([data, checks].concat() == codeword, graph.value(single), graph.value(double))
            };
            assert_eq!(decode(&[]), (true, Some(0), Some(0)));
            for first in 0..codeword.len() {
                assert_eq!(decode(&[first]), (true, Some(1), Some(0)), "{bits} bits");
                for second in 0..first {
                    let (_, single, double) = decode(&[first, second]);
                    assert_eq!((single, double), (Some(0), Some(1)), "{bits} bits");
                }
            }
        }
    }
}
