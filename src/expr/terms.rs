//! Takes an expression apart into the terms of its sum.

use super::{Binary, Expr, Node, Unary};
use rustc_hash::FxHashMap;

pub(crate) fn literal(expr: &Expr) -> Option<f64> {
    expr.number()
}

/// A product, worked out as far as its factors are numbers.
pub(crate) fn times(left: &Expr, right: &Expr) -> Expr {
    match (literal(left), literal(right)) {
        (Some(1.0), _) => right.clone(),
        (_, Some(1.0)) => left.clone(),
        (Some(left), Some(right)) => (left * right).into(),
        _ => left.clone() * right.clone(),
    }
}

/// A sum, worked out where both terms are numbers.
pub(crate) fn plus(left: &Expr, right: &Expr) -> Expr {
    match (literal(left), literal(right)) {
        (Some(0.0), _) => right.clone(),
        (Some(left), Some(right)) => (left + right).into(),
        _ => left.clone() + right.clone(),
    }
}

pub(crate) fn over(left: &Expr, right: &Expr) -> Expr {
    match (literal(left), literal(right)) {
        (_, Some(1.0)) => left.clone(),
        (Some(left), Some(right)) => (left / right).into(),
        _ => left.clone() / right.clone(),
    }
}

/// `coefficient * body`, where the coefficient holds no variable.
pub(crate) struct Summand {
    pub coefficient: Expr,
    /// None stands for 1.
    pub body: Option<Expr>,
}

/// The terms that add up to `expr`, with sums, signs and constant factors multiplied out.
pub(crate) fn summands(expr: &Expr) -> Vec<Summand> {
    summands_outside(expr, |_| false).0
}

/// The same without a look into the parts that are kept whole, and how many parts were visited.
pub(crate) fn summands_outside(expr: &Expr, keeps_whole: impl Fn(&Expr) -> bool) -> (Vec<Summand>, usize) {
    let is_opened = |part: &Expr| part.is_linear_operation() && !keeps_whole(part);
    let mut order = Vec::new();
    Expr::walk_within([expr], is_opened, |part| order.push(part));
    let visited = order.len();

    // Coefficients flow from the top down, so a part that is shared is still taken apart only once.
    let minus_one = Expr::from(-1.0);
    let mut coefficients = FxHashMap::from_iter([(expr.address(), Expr::from(1.0))]);
    let mut found = Vec::new();
    for part in order.into_iter().rev() {
        let Some(coefficient) = coefficients.remove(&part.address()) else { continue };
        let mut pass = |operand: &Expr, share: Expr| {
            coefficients.entry(operand.address()).and_modify(|sum| *sum = plus(sum, &share)).or_insert(share);
        };
        match part.node() {
            _ if !part.varies() => found.push(Summand { coefficient: times(&coefficient, part), body: None }),
            _ if keeps_whole(part) => found.push(Summand { coefficient, body: Some(part.clone()) }),
            _ if !part.is_linear_operation() => found.push(with_leading_factor(coefficient, part)),
            Node::Binary(Binary::Subtract, [left, right]) => {
                pass(right, times(&minus_one, &coefficient));
                pass(left, coefficient);
            }
            Node::Unary(_, negated) => pass(negated, times(&minus_one, &coefficient)),
            Node::Binary(Binary::Multiply, [factor, rest] | [rest, factor]) if !factor.varies() => {
                pass(rest, times(&coefficient, factor));
            }
            Node::Binary(Binary::Divide, [rest, divisor]) => pass(rest, over(&coefficient, divisor)),
            Node::Binary(Binary::Power, [base, _]) => pass(base, coefficient),
            sum => sum.operands().iter().for_each(|operand| pass(operand, coefficient.clone())),
        }
    }
    found.reverse();
    (found, visited)
}

impl Expr {
    /// Whether this holds a variable, and is linear in its operands that do.
    pub(crate) fn is_linear_operation(&self) -> bool {
        let is_linear = match self.node() {
            Node::Sum(_)
            | Node::Binary(Binary::Add | Binary::Subtract, _)
            | Node::Unary(Unary::Negate, _) => true,
            Node::Binary(Binary::Multiply, [left, right]) => !left.varies() || !right.varies(),
            Node::Binary(Binary::Divide, [_, divisor]) => !divisor.varies(),
            Node::Binary(Binary::Power, [_, exponent]) => exponent.number() == Some(1.0),
            _ => false,
        };
        is_linear && self.varies()
    }
}

/// `c * x * y` is stored as `(c * x) * y`, which hides its coefficient.
fn with_leading_factor(coefficient: Expr, body: &Expr) -> Summand {
    if let Node::Binary(op @ (Binary::Multiply | Binary::Divide), [left, right]) = body.node()
        && let Node::Binary(Binary::Multiply, [factor, rest]) = left.node()
        && literal(factor).is_some()
    {
        let body = Expr::new(Node::Binary(*op, [rest.clone(), right.clone()]));
        return Summand { coefficient: times(&coefficient, factor), body: Some(body) };
    }
    Summand { coefficient, body: Some(body.clone()) }
}
