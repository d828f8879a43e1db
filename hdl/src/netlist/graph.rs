//! Expressions of exact width, shared and with their constants folded.
//!
//! The operands of an operator always have one width, and widening is always a concatenation, so
//! Verilog's rules never get to widen anything.

use std::collections::HashMap;

/// An expression's place in its [`Graph`]. Operands always come before their user.
pub type Id = usize;

/// An operator on one word. `All`, `Any` and `Parity` give one bit. `Known` leaves one bit as it is,
/// but makes it 0 where a simulator has X.
#[expect(missing_docs, reason = "the names say it")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    Negate,
    All,
    Any,
    Parity,
    Known,
}

/// An operator on two words. A comparison gives one bit.
#[expect(missing_docs, reason = "the names say it")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Equal,
    Less,
    SignedLess,
}

/// An expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A constant.
    Number(u128),
    /// A constant that is a state, with its name.
    State(u128, String),
    /// A port, a cell's output, or the final value of a net that the module drives.
    Net(String),
    /// Bits of an operand, from this one up.
    Slice(Id, usize),
    /// The highest part first.
    Concat(Vec<Id>),
    /// An operator and its operand.
    Unary(Unary, Id),
    /// An operator and its operands.
    Binary(Binary, Id, Id),
    /// The condition, the value if it holds, and the value if not.
    Select(Id, Id, Id),
}

impl Node {
    /// The expressions that it reads.
    pub fn operands(&self) -> Vec<Id> {
        match *self {
            Self::Number(_) | Self::State(..) | Self::Net(_) => Vec::new(),
            Self::Slice(a, _) | Self::Unary(_, a) => vec![a],
            Self::Concat(ref parts) => parts.clone(),
            Self::Binary(_, a, b) => vec![a, b],
            Self::Select(condition, a, b) => vec![condition, a, b],
        }
    }
}

/// The expressions of one module.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<(Node, usize)>,
    known: HashMap<(Node, usize), Id>,
}

/// A word of that many ones, from 1 to 128.
pub fn ones(bits: usize) -> u128 {
    u128::MAX >> (128 - bits)
}

impl Graph {
    /// The expression in that place.
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id].0
    }

    /// The places of all expressions, operands first.
    pub fn ids(&self) -> std::ops::Range<Id> {
        0..self.nodes.len()
    }

    /// Its bits.
    pub fn width(&self, id: Id) -> usize {
        self.nodes[id].1
    }

    /// Its value, if it is constant.
    pub fn value(&self, id: Id) -> Option<u128> {
        if let Node::Number(n) | Node::State(n, _) = *self.node(id) { Some(n) } else { None }
    }

    fn add(&mut self, node: Node, width: usize) -> Id {
        *self.known.entry((node, width)).or_insert_with_key(|key| {
            self.nodes.push(key.clone());
            self.nodes.len() - 1
        })
    }

    /// The low `width` bits of `value`.
    pub fn number(&mut self, value: u128, width: usize) -> Id {
        self.add(Node::Number(value & ones(width)), width)
    }

    /// The state `name`, whose code is `value`.
    pub fn state(&mut self, name: &str, value: u128, width: usize) -> Id {
        self.add(Node::State(value, name.to_owned()), width)
    }

    /// The net of that name.
    pub fn net(&mut self, name: &str, width: usize) -> Id {
        self.add(Node::Net(name.to_owned()), width)
    }

    /// `width` bits from `low` up, with zeros above the operand.
    pub fn slice(&mut self, a: Id, low: usize, width: usize) -> Id {
        let inside = self.width(a).saturating_sub(low);
        if inside == 0 {
            return self.number(0, width);
        }
        if inside < width {
            let parts = [self.number(0, width - inside), self.slice(a, low, inside)];
            return self.concat(&parts);
        }
        match self.node(a).clone() {
            _ if width == self.width(a) => a,
            Node::Number(value) | Node::State(value, _) => self.number(value >> low, width),
            Node::Slice(whole, base) => self.slice(whole, base + low, width),
            Node::Concat(parts) => {
                let (mut pieces, mut top) = (Vec::new(), self.width(a));
                for part in parts {
                    let bottom = top - self.width(part);
                    let (from, to) = (bottom.max(low), top.min(low + width));
                    if from < to {
                        pieces.push(self.slice(part, from - bottom, to - from));
                    }
                    top = bottom;
                }
                self.concat(&pieces)
            }
            _ => self.add(Node::Slice(a, low), width),
        }
    }

    /// `width` bits from `low` up, with copies of the sign above the operand.
    pub fn signed_slice(&mut self, a: Id, low: usize, width: usize) -> Id {
        let top = self.width(a) - 1;
        let bits: Vec<Id> =
            (low..low + width).rev().map(|bit| self.slice(a, bit.min(top), 1)).collect();
        self.concat(&bits)
    }

    /// `a` with `part` in place of its bits from `low` up. What falls above `a` is lost.
    pub fn replace(&mut self, a: Id, low: usize, part: Id) -> Id {
        let (width, top) = (self.width(a), low + self.width(part));
        if low >= width {
            return a;
        }
        let mut parts = Vec::new();
        if top < width {
            parts.push(self.slice(a, top, width - top));
        }
        parts.push(self.slice(part, 0, top.min(width) - low));
        if low > 0 {
            parts.push(self.slice(a, 0, low));
        }
        self.concat(&parts)
    }

    /// Joins parts, the highest first, merging neighbours that continue each other.
    pub fn concat(&mut self, parts: &[Id]) -> Id {
        let flat: Vec<Id> = parts.iter().flat_map(|&part| self.parts(part)).collect();
        let mut joined: Vec<Id> = Vec::new();
        for low in flat {
            match joined.last().and_then(|&high| self.merge(high, low)) {
                Some(merged) => *joined.last_mut().expect("it was just read") = merged,
                None => joined.push(low),
            }
        }
        let width = joined.iter().map(|&part| self.width(part)).sum();
        if let [only] = joined[..] { only } else { self.add(Node::Concat(joined), width) }
    }

    fn parts(&self, a: Id) -> Vec<Id> {
        if let Node::Concat(parts) = self.node(a) { parts.clone() } else { vec![a] }
    }

    fn merge(&mut self, high: Id, low: Id) -> Option<Id> {
        let (low_width, width) = (self.width(low), self.width(high) + self.width(low));
        match (self.node(high), self.node(low)) {
            (&Node::Number(a), &Node::Number(b)) => Some(self.number(a << low_width | b, width)),
            (&Node::Slice(a, from), &Node::Slice(b, base))
                if a == b && from == base + low_width =>
            {
                Some(self.slice(a, base, width))
            }
            _ => None,
        }
    }

    /// Applies an operator.
    pub fn unary(&mut self, operator: Unary, a: Id) -> Id {
        let width = self.width(a);
        let result_width = if matches!(operator, Unary::Not | Unary::Negate) { width } else { 1 };
        match (operator, self.node(a)) {
            (_, &Node::Number(value) | &Node::State(value, _)) => {
                let result = match operator {
                    Unary::Not => !value,
                    Unary::Negate => value.wrapping_neg(),
                    Unary::All => (value == ones(width)).into(),
                    Unary::Any => (value != 0).into(),
                    Unary::Parity => value.count_ones().into(),
                    Unary::Known => value,
                };
                self.number(result, result_width)
            }
            (Unary::Not, &Node::Unary(Unary::Not, inner)) => inner,
            (Unary::All | Unary::Any | Unary::Parity, _) if width == 1 => a,
            _ => self.add(Node::Unary(operator, a), result_width),
        }
    }

    /// Applies an operator. Unless it is a shift, the narrower operand is widened with zeros.
    pub fn binary(&mut self, operator: Binary, a: Id, b: Id) -> Id {
        use Binary::*;
        if matches!(operator, ShiftLeft | ShiftRight) {
            return self.shift(operator, a, b);
        }
        let width = self.width(a).max(self.width(b));
        let (a, b) = (self.slice(a, 0, width), self.slice(b, 0, width));
        let result_width = if matches!(operator, Equal | Less | SignedLess) { 1 } else { width };
        let full = ones(width);
        match (operator, self.value(a), self.value(b)) {
            (_, Some(x), Some(y)) => self.number(fold(operator, x, y, width), result_width),
            (Add | Or | Xor, Some(0), _) | (And | Multiply, _, Some(0)) => b,
            (Add | Subtract | Or | Xor, _, Some(0)) | (And | Multiply, Some(0), _) => a,
            (And, Some(x), _) | (Or, _, Some(x)) if x == full => b,
            (And, _, Some(x)) | (Or, Some(x), _) if x == full => a,
            (Xor, _, Some(x)) if x == full => self.unary(Unary::Not, a),
            (Less, _, Some(0)) => self.number(0, 1),
            (Less, Some(x), _) if x == full => self.number(0, 1),
            (Or, ..) if self.are_disjoint(a, b) => {
                let pick = |bit: usize| {
                    let own = self.slice(a, bit, 1);
                    if self.value(own) == Some(0) { self.slice(b, bit, 1) } else { own }
                };
                let bits: Vec<Id> = (0..width).rev().map(pick).collect();
                self.concat(&bits)
            }
            _ => self.add(Node::Binary(operator, a, b), result_width),
        }
    }

    /// Whether each bit is a constant 0 in `a` or in `b`, which makes their OR a concatenation.
    fn are_disjoint(&self, a: Id, b: Id) -> bool {
        let used = |id: Id| {
            self.parts(id).iter().fold(0_u128, |above, &part| {
                let width = self.width(part);
                above.unbounded_shl(width as u32) | self.value(part).unwrap_or(ones(width))
            })
        };
        used(a) & used(b) == 0
    }

    fn shift(&mut self, operator: Binary, a: Id, places: Id) -> Id {
        let width = self.width(a);
        match self.value(places).map(|places| places.min(128) as usize) {
            None => self.add(Node::Binary(operator, a, places), width),
            Some(places) if operator == Binary::ShiftRight => self.slice(a, places, width),
            Some(places) => {
                let zeros = self.number(0, width);
                self.replace(zeros, places, a)
            }
        }
    }

    /// `a` if the condition holds, else `b`.
    pub fn select(&mut self, condition: Id, a: Id, b: Id) -> Id {
        match (self.value(condition), self.value(a), self.value(b), self.width(a)) {
            (Some(0), ..) => b,
            (Some(_), ..) => a,
            _ if a == b => a,
            (_, Some(1), Some(0), 1) => condition,
            (_, Some(0), Some(1), 1) => self.unary(Unary::Not, condition),
            (.., width) => self.add(Node::Select(condition, a, b), width),
        }
    }
}

/// An operator on two numbers of `width` bits, before the result is cut to its width.
pub(super) fn fold(operator: Binary, a: u128, b: u128, width: usize) -> u128 {
    let sign = 1 << (width - 1);
    match operator {
        Binary::Add => a.wrapping_add(b),
        Binary::Subtract => a.wrapping_sub(b),
        Binary::Multiply => a.wrapping_mul(b),
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::ShiftLeft => a.unbounded_shl(b.min(128) as u32),
        Binary::ShiftRight => a.unbounded_shr(b.min(128) as u32),
        Binary::Equal => (a == b).into(),
        Binary::Less => (a < b).into(),
        Binary::SignedLess => ((a ^ sign) < (b ^ sign)).into(),
    }
}
