//! Runs a block's `update` on symbols instead of values, to find the expression of each signal.

use std::collections::BTreeMap;

use rust_hdl_core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogExpression as Expression, VerilogLink,
    VerilogMatch, VerilogOp, VerilogOpUnary, VerilogStatement as Statement,
};
use rust_hdl_core::prelude::AtomKind;

use super::graph::{Binary, Graph, Id, Unary, fold, ones};
use super::names::{self, State};
use crate::scope::{Field, Primitive, Scope};
use crate::word::number;

type Result<T> = std::result::Result<T, String>;

/// The value so far of each signal that has been assigned, by its path.
type Assigned = BTreeMap<String, Id>;

/// An expression with as much of its Rust type as matters.
#[derive(Clone, Copy, Debug)]
enum Value {
    Word(Id),
    Signed(Id),
    /// A literal, a loop index or an `Int`: it takes the width of what it meets.
    Integer(u128),
}

/// The expressions of one block.
pub(super) struct Elaborator<'a> {
    pub graph: Graph,
    /// Each field that the code can name, with the sub-block that owns it, if one does.
    fields: BTreeMap<String, (&'a str, &'a Field)>,
    /// Each state that the code can name, by its path.
    pub states: BTreeMap<String, State>,
    indices: Vec<(String, u128)>,
    assigned: Assigned,
}

/// Whether a block may assign a field: its own unless it is an input, and a part's if it is.
fn is_driven_here((owner, field): (&str, &Field)) -> bool {
    (field.kind == AtomKind::InputParameter) != owner.is_empty()
}

impl<'a> Elaborator<'a> {
    pub fn new(scope: &'a Scope) -> Self {
        let own = scope.fields.iter().map(|field| (field.path.clone(), ("", field)));
        let ports = scope.children.iter().flat_map(|child| {
            child
                .ports()
                .map(|port| (format!("{}${}", child.name, port.path), (&*child.name, port)))
        });
        let fields: BTreeMap<String, (&str, &Field)> = own.chain(ports).collect();
        Self {
            graph: Graph::default(),
            states: fields.values().flat_map(|(_, field)| names::states(&field.ty)).collect(),
            fields,
            indices: Vec::new(),
            assigned: Assigned::new(),
        }
    }

    /// Does what `#[derive(Parts)]` does ahead of `update`.
    pub fn lead_parts(&mut self, scope: &Scope) -> Result<()> {
        for Scope { name, primitive, .. } in &scope.children {
            let clock = format!("{name}$clock");
            if self.fields.get(&clock).is_some_and(|(_, field)| field.is_domain()) {
                self.copy(&clock, "clock")?;
            }
            if let Some(Primitive::Register { .. }) = primitive {
                self.copy(&format!("{name}$d"), &format!("{name}$q"))?;
            }
        }
        Ok(())
    }

    /// The last value that the code gave a signal.
    pub fn result(&self, path: &str) -> Result<Id> {
        self.assigned.get(path).copied().ok_or_else(|| format!("nothing drives {path}"))
    }

    pub fn run(&mut self, block: &[Statement]) -> Result<()> {
        block.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Assignment(Expression::Signal(target), value) => {
                let value = self.expression(value)?;
                self.assign(target, value)
            }
            Statement::SliceAssignment {
                base: Expression::Signal(target),
                width,
                offset,
                replacement,
            } => {
                let whole = self.current(&self.path(target)?)?;
                let Value::Integer(offset) = self.expression(offset)? else {
                    return Err(format!("a field of {target} has no fixed place"));
                };
                let part = self.expression(replacement)?;
                let part = self.sized(part, *width)?;
                let whole = self.graph.replace(whole, offset as usize, part);
                self.assign(target, Value::Word(whole))
            }
            Statement::If(branch) => {
                let condition = self.expression(&branch.test)?;
                let condition = self.sized(condition, 1)?;
                self.branch(condition, &branch.then, |this| match &branch.otherwise {
                    Otherwise::Block(block) => this.run(block),
                    Otherwise::Conditional(next) => this.statement(next),
                    Otherwise::None => Ok(()),
                })
            }
            Statement::Match(cases) => self.cases(cases, 0),
            Statement::Loop(repeat) => {
                (repeat.from.as_usize()..repeat.to.as_usize()).try_for_each(|i| {
                    self.indices.push((repeat.index.clone(), i as u128));
                    self.run(&repeat.block)?;
                    self.indices.pop();
                    Ok(())
                })
            }
            Statement::Link(links) => links.iter().try_for_each(|link| {
                let (to, from, wire) = match link {
                    VerilogLink::Forward(l) => (&l.other_name, &l.owner_name, &l.my_name),
                    VerilogLink::Backward(l) => (&l.owner_name, &l.other_name, &l.my_name),
                    VerilogLink::Bidirectional(l) => {
                        return self.join(&l.owner_name, &l.other_name);
                    }
                };
                self.copy(&format!("{to}{wire}"), &format!("{from}{wire}"))
            }),
            Statement::Macro(block) => self.run(block),
            Statement::Comment(_) => Ok(()),
            other => Err(format!("this statement has no Verilog form: {other:?}")),
        }
    }

    fn copy(&mut self, target: &str, source: &str) -> Result<()> {
        let value = self.read(source)?;
        self.assign(target, value)
    }

    /// Connects each wire that two streams both have, in the direction that it can go.
    fn join(&mut self, one: &str, other: &str) -> Result<()> {
        let streams = [self.path(one)?, self.path(other)?];
        for wire in ["tdata", "tvalid", "tready", "tlast", "tuser", "tkeep"] {
            let [a, b] = streams.each_ref().map(|stream| format!("{stream}${wire}"));
            match (self.fields.get(&a), self.fields.contains_key(&b)) {
                (Some(&field), true) if is_driven_here(field) => self.copy(&a, &b)?,
                (Some(_), true) => self.copy(&b, &a)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The arms of a `match` from `first` on. The last arm also takes every unused state code.
    fn cases(&mut self, cases: &VerilogMatch, first: usize) -> Result<()> {
        let case = &cases.cases[first];
        if first + 1 == cases.cases.len() {
            return self.run(&case.block);
        }
        let subject = self.expression(&cases.test)?;
        let pattern = match case.condition.as_str() {
            "true" => Value::Integer(1),
            "false" => Value::Integer(0),
            text => text.parse().map(Value::Integer).or_else(|_| self.read(text))?,
        };
        let condition = self.binary(subject, &VerilogOp::Eq, pattern)?;
        let condition = self.sized(condition, 1)?;
        self.branch(condition, &case.block, |this| this.cases(cases, first + 1))
    }

    /// Runs both sides of a condition, unless it is constant, and selects between their results.
    fn branch(
        &mut self,
        condition: Id,
        then: &[Statement],
        otherwise: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if let Some(value) = self.graph.value(condition) {
            return if value == 1 { self.run(then) } else { otherwise(self) };
        }
        let before = self.assigned.clone();
        self.run(then)?;
        let taken = std::mem::replace(&mut self.assigned, before);
        otherwise(self)?;
        let paths = taken.keys().chain(self.assigned.keys());
        let differing = paths.filter(|path| taken.get(*path) != self.assigned.get(*path));
        for path in differing.cloned().collect::<std::collections::BTreeSet<String>>() {
            let a = taken.get(&path).copied().map_or_else(|| self.settled(&path), Ok)?;
            let b = self.current(&path)?;
            self.assigned.insert(path, self.graph.select(condition, a, b));
        }
        Ok(())
    }

    fn assign(&mut self, target: &str, value: Value) -> Result<()> {
        let path = self.path(target)?;
        let (owner, field) = self.field(&path)?;
        if !is_driven_here((owner, field)) {
            return Err(format!("{path} is driven from the other side of its port"));
        }
        let value = self.sized(value, field.bits)?;
        self.assigned.insert(path, value);
        Ok(())
    }

    fn field(&self, path: &str) -> Result<(&'a str, &'a Field)> {
        self.fields.get(path).copied().ok_or_else(|| {
            format!("{path} is no signal of this block; put a Rust constant in a `Constant` field")
        })
    }

    /// A signal's nets, which hold its value once the block has settled.
    fn settled(&mut self, path: &str) -> Result<Id> {
        let (owner, field) = self.field(path)?;
        let nets: Vec<Id> =
            names::nets(owner, field).iter().map(|(n, bits)| self.graph.net(n, *bits)).collect();
        Ok(self.graph.concat(&nets))
    }

    fn current(&mut self, path: &str) -> Result<Id> {
        self.assigned.get(path).copied().map_or_else(|| self.settled(path), Ok)
    }

    /// What `.val()` gives: for a local or an output its value so far, for an input its last.
    fn read(&mut self, name: &str) -> Result<Value> {
        let path = self.path(name)?;
        if let Some((_, index)) = self.indices.iter().rfind(|(index, _)| *index == path) {
            return Ok(Value::Integer(*index));
        }
        if let Some(State { name, code, bits }) = self.states.get(&path) {
            return Ok(Value::Word(self.graph.state(name, *code, *bits)));
        }
        let (_, field) = self.field(&path)?;
        Ok(match field.kind {
            AtomKind::Constant if field.is_int() => Value::Integer(field.value),
            AtomKind::Constant => Value::Word(self.graph.number(field.value, field.bits)),
            AtomKind::InputParameter => Value::Word(self.settled(&path)?),
            _ => Value::Word(self.current(&path)?),
        })
    }

    /// The path of a field, with each `[index]` worked out, the innermost first.
    fn path(&self, name: &str) -> Result<String> {
        let mut path = name.replace(char::is_whitespace, "").replace('.', "$");
        while let Some((open, close)) =
            path.find(']').and_then(|close| Some((path[..close].rfind('[')?, close)))
        {
            let index = self.index(&path[open + 1..close].replace("$val()$index()", ""))?;
            path.replace_range(open..=close, &format!("${index}"));
        }
        Ok(path.trim_end_matches("$next").to_owned())
    }

    /// The value of an index made of numbers, loop indices and constants.
    fn index(&self, text: &str) -> Result<i64> {
        let in_name = |letter: char| letter.is_alphanumeric() || "_$".contains(letter);
        let mut numbers = String::new();
        for piece in text.split_inclusive(|letter| !in_name(letter)) {
            let name = piece.trim_end_matches(|letter| !in_name(letter));
            let index =
                self.indices.iter().rfind(|(index, _)| index == name).map(|&(_, value)| value);
            let field = self.fields.get(name).filter(|(_, field)| field.kind == AtomKind::Constant);
            let value = index.or(field.map(|(_, field)| field.value));
            numbers += &value.map_or(name.to_owned(), |value| value.to_string());
            numbers += &piece[name.len()..];
        }
        evalexpr::eval_int(&numbers)
            .map_err(|error| format!("the index [{text}] is not fixed: {error}"))
    }

    fn sized(&mut self, value: Value, width: usize) -> Result<Id> {
        match value {
            Value::Integer(n) if n > ones(width) => Err(format!("{n} does not fit {width} bits")),
            Value::Integer(n) => Ok(self.graph.number(n, width)),
            Value::Word(id) => Ok(self.graph.slice(id, 0, width)),
            Value::Signed(id) => Ok(self.graph.signed_slice(id, 0, width)),
        }
    }

    fn word(&mut self, expression: &Expression) -> Result<Id> {
        Ok(match self.expression(expression)? {
            Value::Word(id) | Value::Signed(id) => id,
            Value::Integer(n) => self.graph.number(n, (n | 1).ilog2() as usize + 1),
        })
    }

    fn expression(&mut self, expression: &Expression) -> Result<Value> {
        Ok(match expression {
            Expression::Signal(name) => self.read(name)?,
            Expression::Literal(literal) if literal.to_string().starts_with("1'") => {
                Value::Word(self.graph.number(number(literal.clone()), 1))
            }
            Expression::Literal(literal) => Value::Integer(number(literal.clone())),
            Expression::Paren(inner) => self.expression(inner)?,
            Expression::Cast(inner, width) => {
                let inner = self.expression(inner)?;
                Value::Word(self.sized(inner, *width)?)
            }
            Expression::Signed(inner) => Value::Signed(self.word(inner)?),
            Expression::Unsigned(inner) => Value::Word(self.word(inner)?),
            Expression::Unary(operator, inner) => {
                let operator = match operator {
                    VerilogOpUnary::Not => Unary::Not,
                    VerilogOpUnary::Neg => Unary::Negate,
                    VerilogOpUnary::All => Unary::All,
                    VerilogOpUnary::Any => Unary::Any,
                    VerilogOpUnary::Xor => Unary::Parity,
                };
                let (Value::Word(inner) | Value::Signed(inner)) = self.expression(inner)? else {
                    return Err("an operator is applied to a number without a width".to_owned());
                };
                Value::Word(self.graph.unary(operator, inner))
            }
            Expression::Binary(a, operator, b) => {
                let (a, b) = (self.expression(a)?, self.expression(b)?);
                self.binary(a, operator, b)?
            }
            Expression::Index(whole, offset) => self.slice(whole, offset, 1)?,
            Expression::Slice(whole, width, offset) => self.slice(whole, offset, *width)?,
            Expression::IndexReplace(whole, index, bit) => {
                let (whole, index, bit) = (self.word(whole)?, self.word(index)?, self.word(bit)?);
                Value::Word(self.replace_bit(whole, index, bit))
            }
        })
    }

    fn slice(&mut self, whole: &Expression, offset: &Expression, width: usize) -> Result<Value> {
        let (whole, offset) = (self.expression(whole)?, self.word(offset)?);
        Ok(Value::Word(match (whole, self.graph.value(offset)) {
            (Value::Signed(id), Some(low)) => self.graph.signed_slice(id, low as usize, width),
            (Value::Word(id), _) => {
                let shifted = self.graph.binary(Binary::ShiftRight, id, offset);
                self.graph.slice(shifted, 0, width)
            }
            _ => return Err("only a word can be sliced at a place that changes".to_owned()),
        }))
    }

    fn replace_bit(&mut self, whole: Id, index: Id, bit: Id) -> Id {
        let graph = &mut self.graph;
        if let Some(index) = graph.value(index) {
            return graph.replace(whole, index as usize, bit);
        }
        let width = graph.width(whole);
        let (one, bit) = (graph.number(1, width), graph.slice(bit, 0, width));
        let hole = graph.binary(Binary::ShiftLeft, one, index);
        let others = graph.unary(Unary::Not, hole);
        let kept = graph.binary(Binary::And, whole, others);
        let placed = graph.binary(Binary::ShiftLeft, bit, index);
        graph.binary(Binary::Or, kept, placed)
    }

    fn binary(&mut self, a: Value, operator: &VerilogOp, b: Value) -> Result<Value> {
        use VerilogOp::*;
        let less = if let Value::Signed(_) = a { Binary::SignedLess } else { Binary::Less };
        let (a, b) = if matches!(operator, Gt | Le) { (b, a) } else { (a, b) };
        let negated = matches!(operator, Ne | Ge | Le);
        let operator = match operator {
            Add => Binary::Add,
            Sub => Binary::Subtract,
            Mul => Binary::Multiply,
            LogicalAnd | BitAnd => Binary::And,
            LogicalOr | BitOr => Binary::Or,
            BitXor => Binary::Xor,
            Shl => Binary::ShiftLeft,
            Shr => Binary::ShiftRight,
            Eq | Ne => Binary::Equal,
            Lt | Le | Gt | Ge => less,
        };
        let is_shift = matches!(operator, Binary::ShiftLeft | Binary::ShiftRight);
        let is_test = matches!(operator, Binary::Equal | Binary::Less);
        let (a, b) = match (a, b) {
            (Value::Integer(x), Value::Integer(y)) if !is_test => {
                return Ok(Value::Integer(fold(operator, x, y, 128)));
            }
            (Value::Integer(x), Value::Integer(y)) => {
                (self.graph.number(x, 128), self.graph.number(y, 128))
            }
            (Value::Word(x) | Value::Signed(x), Value::Word(y) | Value::Signed(y)) => (x, y),
            (Value::Word(x) | Value::Signed(x), integer) => {
                (x, self.sized(integer, if is_shift { 128 } else { self.graph.width(x) })?)
            }
            (integer, Value::Word(y) | Value::Signed(y)) => {
                (self.sized(integer, self.graph.width(y))?, y)
            }
        };
        let result = self.graph.binary(operator, a, b);
        Ok(Value::Word(if negated { self.graph.unary(Unary::Not, result) } else { result }))
    }
}
