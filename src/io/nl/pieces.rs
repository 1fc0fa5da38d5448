//! Finds the kinks in a continuous piecewise-linear function that is written with if-then-else.

use crate::Expr;
use crate::expr::{Binary, Node, summands_outside};
use std::collections::BTreeMap;

/// Pieces meet, and lines are parallel, if they miss by no more than this share of their terms.
const ROUNDING: f64 = 1e-13;

/// Larger branches are left as they are, so that reading stays in proportion to the file.
const MOST_PARTS: usize = 1000;

/// An affine function, and multiples of `max(part, 0)`.
#[derive(Default)]
struct Hinged {
    constant: f64,
    /// The total size of the terms of the constant.
    size: f64,
    linear: BTreeMap<u64, f64>,
    hinges: Vec<(f64, Expr)>,
}

/// `if d <= 0 then a else b` is `a + k * max(d, 0)` where `b - a` is `k * d`. Further kinks along `d`, which
/// nested choices leave, are kept on their own side. None if the function is of another kind.
pub(super) fn as_kinks(condition: &Expr, then: &Expr, otherwise: &Expr) -> Option<Expr> {
    let Node::Binary(Binary::Less | Binary::LessOrEqual, [left, right]) = condition.node() else {
        return None;
    };
    // Every kink along one line faces the same way, so that those of nested choices can cancel.
    let faces_up = *Hinged::of(&(left.clone() - right.clone()))?.linear.values().next()? > 0.0;
    let (distance, below, above) = match faces_up {
        true => (left.clone() - right.clone(), then, otherwise),
        false => (right.clone() - left.clone(), otherwise, then),
    };
    let line = Hinged::of(&distance).filter(|line| line.hinges.is_empty())?;
    let change = Hinged::of(&(above.clone() - below.clone()))?;
    let (mut slope, mut jump, mut size) = change.along(&line)?;
    let mut terms = vec![below.clone()];
    for (coefficient, hinge) in change.hinges {
        let inner = Hinged::of(&hinge.node().operands()[0]).filter(|inner| inner.hinges.is_empty())?;
        let (rate, offset, inner_size) = inner.along(&line).filter(|along| along.0 > 0.0)?;
        if offset < 0.0 {
            terms.push(coefficient * hinge);
        } else {
            (slope, jump) = (slope + coefficient * rate, jump + coefficient * offset);
            size += coefficient.abs() * inner_size;
        }
    }
    terms.push(slope * distance.pos());
    (jump.abs() <= ROUNDING * size).then(|| terms.into_iter().sum())
}

impl Hinged {
    fn of(expr: &Expr) -> Option<Self> {
        let visits = std::cell::Cell::new(0);
        let (summands, _) = summands_outside(expr, |_| visits.replace(visits.get() + 1) > MOST_PARTS);
        let mut sum = Self::default();
        for summand in summands {
            let coefficient = summand.coefficient.number().filter(|value| value.is_finite())?;
            match summand.body.as_ref().map(|body| (body, body.node())) {
                _ if coefficient == 0.0 => {}
                None => (sum.constant, sum.size) = (sum.constant + coefficient, sum.size + coefficient.abs()),
                Some((_, Node::Variable(key))) => *sum.linear.entry(*key).or_default() += coefficient,
                Some((body, Node::Binary(Binary::Max, [_, floor]))) if floor.number() == Some(0.0) => {
                    sum.hinges.push((coefficient, body.clone()));
                }
                Some(_) => return None,
            }
        }
        (visits.get() <= MOST_PARTS).then_some(sum)
    }

    /// The affine part as `slope * line + offset`, with the size of the offset's terms.
    fn along(&self, line: &Self) -> Option<(f64, f64, f64)> {
        let at = |of: &Self, key: &u64| of.linear.get(key).copied().unwrap_or(0.0);
        let (first, unit) = line.linear.first_key_value()?;
        let slope = at(self, first) / unit;
        let agrees =
            |key: &u64| (at(self, key) - slope * at(line, key)).abs() <= ROUNDING * at(self, key).abs();
        let is_parallel = self.linear.keys().chain(line.linear.keys()).all(agrees);
        is_parallel
            .then(|| (slope, self.constant - slope * line.constant, self.size + slope.abs() * line.size))
    }
}
