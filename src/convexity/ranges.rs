//! The values that the parts of a graph can take.

use super::functions::Behaviour;
use super::graph::{Graph, Id, Part};
use super::interval::Interval;
use crate::Column;
use crate::expr::{Binary, Expr, Node};
use rustc_hash::FxHashMap;

/// The range of each expression of `Graph::data`.
pub(super) fn of_data(data: &[Expr], parameters: &[Interval]) -> Vec<Interval> {
    let mut ranges: FxHashMap<usize, Interval> = FxHashMap::default();
    Expr::walk(data, |part| {
        let of = |operand: &Expr| ranges[&operand.address()];
        let range = match part.node() {
            Node::Constant(value) => Interval::point(*value),
            Node::Variable(_) => Interval::ALL,
            Node::Parameter(index) => parameters[*index as usize],
            Node::Unary(op, x) => match of(x).value() {
                Some(x) => Interval::point(op.apply(x)),
                None => Behaviour::of(*op, of(x)).range,
            },
            Node::Binary(op, [x, y]) => binary(*op, of(x), of(y)),
            Node::Sum(terms) => terms.iter().fold(Interval::ZERO, |sum, term| sum + of(term)),
            Node::If([_, then, otherwise]) => of(then).hull(of(otherwise)),
        };
        ranges.insert(part.address(), range);
    });
    data.iter().map(|datum| ranges[&datum.address()]).collect()
}

fn binary(op: Binary, x: Interval, y: Interval) -> Interval {
    match (op, x.value(), y.value()) {
        (_, Some(x), Some(y)) => Interval::point(op.apply(x, y)),
        (Binary::Add, ..) => x + y,
        (Binary::Subtract, ..) => x + -y,
        (Binary::Multiply, ..) => x * y,
        (Binary::Divide, ..) => x * y.reciprocal(),
        (Binary::Power, ..) => Behaviour::of_power(x, y).range,
        (Binary::Min | Binary::Max, ..) => Interval::new(op.apply(x.low, y.low), op.apply(x.high, y.high)),
        (Binary::Less | Binary::LessOrEqual | Binary::Equal, ..) => Interval::new(0.0, 1.0),
        (Binary::Atan2, ..) => Interval::ALL,
    }
}

impl Graph {
    /// The range of a part, given those of the data, of the columns and of its operands.
    pub fn range(
        &self,
        id: Id,
        data: &[Interval],
        column: impl Fn(Column) -> Interval,
        of: impl Fn(Id) -> Interval,
    ) -> Interval {
        let fold = |op, branches: &[Id]| {
            branches[1..].iter().fold(of(branches[0]), |all, &next| binary(op, all, of(next)))
        };
        match &self.parts[id] {
            Part::Column(reference) => column(*reference),
            Part::Sum(constant, terms) => {
                terms.iter().fold(data[*constant], |sum, &(term, factor)| sum + data[factor] * of(term))
            }
            Part::Unary(op, x) => Behaviour::of(*op, of(*x)).range,
            Part::Power(x, exponent) => Behaviour::of_power(of(*x), data[*exponent]).range,
            Part::Product([x, y]) => of(*x) * of(*y),
            Part::Quotient([x, y]) => of(*x) * of(*y).reciprocal(),
            Part::Greatest(branches) => fold(Binary::Max, branches),
            Part::Least(branches) => fold(Binary::Min, branches),
            Part::Other(written) => data[*written],
        }
    }
}
