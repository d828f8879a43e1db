//! Many signed sums of the same numbers, with their common parts made once.

use spacefec_hdl::prelude::*;

/// The bits of an input, in two's complement.
const INPUT_BITS: usize = 4;

/// An input's index, and whether it is subtracted.
pub type Term = (usize, bool);

/// Two earlier values, whether the second is subtracted, and the bits of the result.
type Node = (usize, usize, bool, usize);

/// Trees of registered adders. Each sum has a power of two of terms, and one at least is added.
///
/// **Latency:** a clock for each doubling of a sum's terms.
#[derive(LogicBlock, Parts)]
pub struct SharedSums {
    pub clock: Signal<In, Domain>,
    pub inputs: Vec<Signal<In, Word<4>>>,
    pub sums: Vec<Signal<Out, Word<10>>>,
    /// The inputs, then what each adder holds.
    values: Vec<Signal<Local, Word<10>>>,
    adders: Vec<DataReg<Word<10>>>,
    lefts: Vec<Constant<Int>>,
    rights: Vec<Constant<Int>>,
    subtracts: Vec<Constant<bool>>,
    /// The top bits that each adder does without.
    spare: Vec<Constant<Int>>,
    roots: Vec<Constant<Int>>,
    first_adder: Constant<Int>,
}

/// The value that is the sum of `terms`, and whether it is its negative instead.
fn value(terms: &[Term], inputs: usize, nodes: &mut Vec<Node>) -> (usize, bool) {
    if let [term] = terms {
        return *term;
    }
    let (low, high) = terms.split_at(terms.len() / 2);
    let (a, b) = (value(low, inputs, nodes), value(high, inputs, nodes));
    let (left, right) = if a.1 && !b.1 { (b.0, a.0) } else { (a.0, b.0) };
    let node = (left, right, a.1 != b.1, INPUT_BITS + clog2(terms.len()));
    let index = nodes.iter().position(|&known| known == node).unwrap_or_else(|| {
        nodes.push(node);
        nodes.len() - 1
    });
    (inputs + index, a.1 && b.1)
}

impl SharedSums {
    pub fn new(inputs: usize, sums: &[Vec<Term>]) -> Self {
        let mut nodes = Vec::new();
        let roots = sums.iter().map(|terms| int(value(terms, inputs, &mut nodes).0)).collect();
        parts!(SharedSums {
            inputs: (0..inputs).map(|_| Signal::default()).collect(),
            sums: sums.iter().map(|_| Signal::default()).collect(),
            values: (0..inputs + nodes.len()).map(|_| Signal::default()).collect(),
            adders: nodes.iter().map(|node| DataReg::sized(node.3)).collect(),
            lefts: nodes.iter().map(|node| int(node.0)).collect(),
            rights: nodes.iter().map(|node| int(node.1)).collect(),
            subtracts: nodes.iter().map(|node| Constant::new(node.2)).collect(),
            spare: nodes.iter().map(|node| int(10 - node.3)).collect(),
            roots,
            first_adder: int(inputs),
        })
    }
}

impl Logic for SharedSums {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.inputs.len() {
            self.values[i].next = self.inputs[i].val().to_signed_bits().get_bits::<10>(0);
        }
        for i in 0..self.adders.len() {
            self.values[self.first_adder.val().index() + i].next = (self.adders[i].q.val()
                << self.spare[i].val().index())
            .to_signed_bits()
            .get_bits::<10>(self.spare[i].val().index());
            if self.subtracts[i].val() {
                self.adders[i].d.next = self.values[self.lefts[i].val().index()].val()
                    - self.values[self.rights[i].val().index()].val();
            } else {
                self.adders[i].d.next = self.values[self.lefts[i].val().index()].val()
                    + self.values[self.rights[i].val().index()].val();
            }
        }
        for i in 0..self.sums.len() {
            self.sums[i].next = self.values[self.roots[i].val().index()].val();
        }
    }
}
