//! Convex and concave functions that the rule for compositions does not find.

use super::graph::{Datum, Id, Part};
use super::interval::Signs;
use super::study::Study;
use crate::expr::Unary;

/// A longer product of powers is not looked into.
const MOST_FACTORS: usize = 64;

/// The terms of `constant + sum of coefficient * exp(exponent)`, with no negative number.
pub(crate) struct Exponentials {
    pub constant: Option<Datum>,
    /// Each exponent, and its coefficient unless that is 1.
    pub terms: Vec<(Id, Option<Datum>)>,
}

impl Study {
    pub(super) fn curvature_of_atom(&self, id: Id) -> Option<Signs> {
        let (convex, concave) = (Signs::POSITIVE, Signs::NEGATIVE);
        let is_convex = |x: Id| !self.curvatures[x].negative;
        match self.graph.parts[id] {
            _ if self.norm(id).is_some() => Some(convex),
            Part::Unary(Unary::Log | Unary::Log10, x) => match self.graph.parts[x] {
                Part::Unary(Unary::Logistic, inner) => (!self.curvatures[inner].positive).then_some(concave),
                _ => self.exponentials(x)?.terms.iter().all(|term| is_convex(term.0)).then_some(convex),
            },
            Part::Quotient([x, y]) if self.is_squared_norm[x] && self.ranges[y].low >= 0.0 => {
                (!self.curvatures[y].positive).then_some(convex)
            }
            Part::Product([x, y]) => {
                let perspective = |z, function| {
                    self.perspective(z, function).or_else(|| self.perspective_of_sum(z, function))
                };
                perspective(x, y).or_else(|| perspective(y, x)).or_else(|| self.monomial(id))
            }
            _ => self.monomial(id),
        }
    }

    pub fn exponentials(&self, id: Id) -> Option<Exponentials> {
        let constant = if let Part::Sum(constant, _) = self.graph.parts[id] { Some(constant) } else { None };
        let exponent = |(term, coefficient): (Id, _)| match self.graph.parts[term] {
            Part::Unary(Unary::Exp, x) if !self.signs(coefficient).negative => Some((x, coefficient)),
            _ => None,
        };
        let terms = self.graph.terms(id).into_iter().map(exponent).collect::<Option<_>>()?;
        let constant = constant.filter(|&constant| self.data[constant].value() != Some(0.0));
        (!self.signs(constant).negative).then_some(Exponentials { constant, terms })
    }

    /// `z * f(u / z)` has the curvature of f, for affine u and z > 0. So has the entropy's `z * log(z / u)`.
    fn perspective(&self, z: Id, function: Id) -> Option<Signs> {
        let (Part::Unary(op, x), true) = (&self.graph.parts[function], self.graph.is_affine(z)) else {
            return None;
        };
        let is_positive = self.ranges[z].low >= 0.0;
        let is_ratio = |x: Id| {
            self.graph.terms(x).iter().all(|term| match self.graph.parts[term.0] {
                Part::Quotient([u, divisor]) => divisor == z && self.graph.is_affine(u),
                Part::Power(divisor, exponent) => divisor == z && self.data[exponent].value() == Some(-1.0),
                _ => false,
            })
        };
        let is_multiple = |x: Id| match (&self.graph.parts[x], &self.graph.terms(x)[..]) {
            (Part::Sum(constant, _), &[(term, factor)]) => {
                term == z && self.data[*constant].value() == Some(0.0) && !self.signs(factor).negative
            }
            _ => x == z,
        };
        match (op, &self.graph.parts[*x]) {
            (Unary::Log, _) if is_multiple(*x) => Some(Signs::POSITIVE),
            (Unary::Log, &Part::Quotient([above, u])) if above == z => (self.graph.is_affine(u)
                && (is_positive || self.ranges[u].low >= 0.0))
                .then_some(Signs::POSITIVE),
            _ if !is_positive => None,
            (Unary::Exp, _) => is_ratio(*x).then_some(Signs::POSITIVE),
            (Unary::Log, _) if is_ratio(*x) => Some(Signs::NEGATIVE),
            (Unary::Log, _) => {
                self.exponentials(*x)?.terms.iter().all(|term| is_ratio(term.0)).then_some(Signs::POSITIVE)
            }
            _ => None,
        }
    }

    /// `z * f(u / z)` for z >= 0, where f is a sum of powers, logarithms and what [`Study::perspective`] knows.
    fn perspective_of_sum(&self, z: Id, sum: Id) -> Option<Signs> {
        if !self.graph.is_affine(z) || self.ranges[z].low < 0.0 {
            return None;
        }
        let is_log =
            |x: Id| matches!(self.graph.parts[x], Part::Unary(Unary::Log, u) if self.graph.is_affine(u));
        let (logs, others): (Vec<_>, Vec<_>) =
            self.graph.terms(sum).into_iter().partition(|term| is_log(term.0));
        let of_logs =
            if logs.is_empty() { Signs::NONE } else { -Signs::of(self.multiple_of_log_ratio(z, &logs)?) };
        others.into_iter().try_fold(of_logs, |all, (term, coefficient)| {
            let of_power = self.power_of_ratio(z, term).map(|power| Signs::of(power * (power - 1.0)));
            Some(all | (self.signs(coefficient) * of_power.or_else(|| self.perspective(z, term))?))
        })
    }

    /// The k of a part that is `(u / z)^k` or `exp(k * log(u) - k * log(z))`, for an affine u >= 0.
    fn power_of_ratio(&self, z: Id, id: Id) -> Option<f64> {
        match self.graph.parts[id] {
            Part::Unary(Unary::Exp, x) => self.multiple_of_log_ratio(z, &self.graph.terms(x)),
            Part::Power(base, exponent) => match self.graph.parts[base] {
                Part::Quotient([u, divisor])
                    if divisor == z && self.graph.is_affine(u) && self.ranges[u].low >= 0.0 =>
                {
                    self.data[exponent].value()
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The k of terms that are `k * log(u) - k * log(z)`, for an affine u.
    fn multiple_of_log_ratio(&self, z: Id, terms: &[(Id, Option<Datum>)]) -> Option<f64> {
        let log = |&(term, coefficient): &(Id, Option<Datum>)| match self.graph.parts[term] {
            Part::Unary(Unary::Log, x) if self.graph.is_affine(x) => {
                Some((x, coefficient.map_or(Some(1.0), |datum| self.data[datum].value())?))
            }
            _ => None,
        };
        match terms.iter().map(log).collect::<Option<Vec<_>>>()?[..] {
            [(_, k), (divisor, opposite)] | [(divisor, opposite), (_, k)]
                if divisor == z && opposite == -k =>
            {
                Some(k)
            }
            _ => None,
        }
    }

    /// A product of powers of affine parts that are not negative, such as a geometric mean.
    fn monomial(&self, id: Id) -> Option<Signs> {
        let (mut powers, mut stack) = (Vec::new(), vec![(id, 1.0)]);
        for _ in 0..2 * MOST_FACTORS {
            let Some((part, power)) = stack.pop() else { break };
            match self.graph.parts[part] {
                Part::Product([x, y]) => stack.extend([(x, power), (y, power)]),
                Part::Quotient([x, y]) => stack.extend([(x, power), (y, -power)]),
                Part::Power(x, exponent) => stack.push((x, power * self.data[exponent].value()?)),
                _ if self.graph.is_affine(part) && self.ranges[part].low >= 0.0 => powers.push(power),
                _ => return None,
            }
        }
        let degree: f64 = powers.iter().sum();
        match powers.iter().filter(|&&power| power > 0.0).count() {
            _ if !stack.is_empty() => None,
            0 => Some(Signs::POSITIVE),
            1 if degree >= 1.0 => Some(Signs::POSITIVE),
            // Shares that are meant to add up to 1 may do so only to rounding.
            all if all == powers.len() && degree <= 1.0 + 4.0 * f64::EPSILON => Some(Signs::NEGATIVE),
            _ => None,
        }
    }
}
