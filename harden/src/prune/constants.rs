//! Finds the bits that never change.
//!
//! Each register is taken to power up with its reset value, or with 0 if it has none. That is one
//! of the states in which a core must work. Its bits are then set free until nothing more changes.

use spacefec_hdl::netlist::graph::{Binary, Graph, Id, Node, Unary, ones};

use super::register_places;
use crate::flat::Flat;

/// What is known of a word. No bit is in both masks, and a bit in neither is always 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bits {
    pub ones: u128,
    pub free: u128,
}

impl Bits {
    const FREE: Self = Self { ones: 0, free: u128::MAX };

    fn exactly(ones: u128) -> Self {
        Self { ones, free: 0 }
    }

    /// The bits that can be 1, which is also the largest value.
    pub fn most(self) -> u128 {
        self.ones | self.free
    }

    fn between(ones: u128, most: u128) -> Self {
        Self { ones, free: most & !ones }
    }

    fn either(self, other: Self) -> Self {
        Self::between(self.ones & other.ones, self.most() | other.most())
    }

    fn map(self, change: impl Fn(u128) -> u128) -> Self {
        Self { ones: change(self.ones), free: change(self.free) }
    }

    /// A result of one bit.
    fn test(always: bool, ever: bool) -> Self {
        Self::between(always.into(), ever.into())
    }

    /// The values that it can have as the places of a shift. All above 128 act as 128.
    pub fn places(self) -> impl Iterator<Item = u32> {
        let small = (0..128).filter(move |&n| u128::from(n) & !self.free == self.ones);
        small.chain((self.most() >= 128).then_some(128))
    }

    /// A sum lies between two others, and a bit is known where those agree and no operand is free.
    fn sum(low: u128, high: u128, free: u128) -> Self {
        let free = free | (low ^ high);
        Self { ones: low & !free, free }
    }
}

/// What is known of each expression, and of each register.
pub fn find(flat: &Flat) -> (Vec<Bits>, Vec<Bits>) {
    let (graph, places) = (&flat.graph, register_places(flat));
    let start = flat.registers.iter().map(|r| Bits::exactly(r.reset.map_or(0, |(_, value)| value)));
    let (mut held, mut known) = (Vec::from_iter(start), vec![Bits::default(); places.len()]);
    loop {
        for id in graph.ids() {
            let bits = places[id].map_or_else(|| evaluate(graph, id, &known), |place| held[place]);
            known[id] = bits.map(|mask| mask & ones(graph.width(id)));
        }
        let next = flat.registers.iter().zip(&held).map(|(r, held)| held.either(known[r.next]));
        let next = Vec::from_iter(next);
        if next == held {
            return (known, held);
        }
        held = next;
    }
}

fn evaluate(graph: &Graph, id: Id, known: &[Bits]) -> Bits {
    match *graph.node(id) {
        Node::Number(value) | Node::State(value, _) => Bits::exactly(value),
        Node::Net(_) => Bits::FREE,
        Node::Slice(a, low) => known[a].map(|mask| mask >> low),
        Node::Concat(ref parts) => parts.iter().fold(Bits::default(), |above, &part| {
            let above = above.map(|mask| mask.unbounded_shl(graph.width(part) as u32));
            Bits { ones: above.ones | known[part].ones, free: above.free | known[part].free }
        }),
        Node::Unary(operator, a) => unary(operator, known[a], ones(graph.width(a))),
        Node::Binary(operator, a, b) => binary(operator, known[a], known[b]),
        Node::Select(condition, a, b) => match known[condition] {
            Bits { free: 0, ones } => known[if ones == 1 { a } else { b }],
            _ => known[a].either(known[b]),
        },
    }
}

fn unary(operator: Unary, a: Bits, all: u128) -> Bits {
    match operator {
        Unary::Not => Bits::between(!a.most(), !a.ones),
        Unary::Negate => binary(Binary::Subtract, Bits::default(), a),
        Unary::All => Bits::test(a.ones == all, a.most() == all),
        Unary::Any => Bits::test(a.ones != 0, a.most() != 0),
        Unary::Parity if a.free == 0 => Bits::exactly(a.ones.count_ones().into()),
        Unary::Parity => Bits::FREE,
        Unary::Known => a,
    }
}

fn binary(operator: Binary, a: Bits, b: Bits) -> Bits {
    let free = a.free | b.free;
    let shifted = |shift: fn(u128, u32) -> u128| {
        let results = b.places().map(|places| a.map(|mask| shift(mask, places)));
        results.reduce(Bits::either).unwrap_or_default()
    };
    match operator {
        Binary::Add => {
            Bits::sum(a.ones.wrapping_add(b.ones), a.most().wrapping_add(b.most()), free)
        }
        Binary::Subtract => {
            Bits::sum(a.ones.wrapping_sub(b.most()), a.most().wrapping_sub(b.ones), free)
        }
        Binary::Multiply => match a.most().checked_mul(b.most()) {
            Some(most) => Bits::between(0, u128::MAX.unbounded_shr(most.leading_zeros())),
            None => Bits::FREE,
        },
        Binary::And => Bits::between(a.ones & b.ones, a.most() & b.most()),
        Binary::Or => Bits::between(a.ones | b.ones, a.most() | b.most()),
        Binary::Xor => Bits { ones: (a.ones ^ b.ones) & !free, free },
        Binary::ShiftLeft => shifted(u128::unbounded_shl),
        Binary::ShiftRight => shifted(u128::unbounded_shr),
        Binary::Equal => Bits::test(a == b && free == 0, (a.ones ^ b.ones) & !free == 0),
        Binary::Less => Bits::test(a.most() < b.ones, a.ones < b.most()),
        Binary::SignedLess => Bits::FREE,
    }
}
