//! Finds the constant, linear and quadratic parts of an expression.

use super::terms::{Summand, plus, summands_outside, times};
use super::{Binary, Expr, Node};
use std::collections::BTreeMap;

/// A sum whose coefficients hold no variable, though they may hold parameters. Variables go by their keys.
pub(crate) struct Polynomial {
    pub constant: Expr,
    pub linear: BTreeMap<u64, Expr>,
    /// The lesser key comes first.
    pub quadratic: BTreeMap<(u64, u64), Expr>,
    pub other_terms: Vec<Expr>,
    /// What the products that stay whole would add to `linear`, if they were multiplied out.
    pub linear_in_products: BTreeMap<u64, Expr>,
}

/// Which products of two affine factors are multiplied out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Products {
    None,
    /// All, if each has a single variable as one factor. To multiply out the square of a sum would fill the
    /// Hessian's pattern and lose digits near a good fit, and to part a convex form could leave it indefinite.
    WithOneVariable,
    All,
}

/// Watches over an expansion.
pub(crate) trait Overseer {
    type Refusal;

    /// Is told of work, and may refuse it.
    fn spend(&mut self, work: f64) -> Result<(), Self::Refusal>;

    /// Whether a part stays as it is, even if it is a sum.
    fn keeps_whole(&self, _part: &Expr) -> bool {
        false
    }
}

impl<E, F: FnMut(f64) -> Result<(), E>> Overseer for F {
    type Refusal = E;

    fn spend(&mut self, work: f64) -> Result<(), E> {
        self(work)
    }
}

/// The terms of an affine function: a variable, or none for a constant, and its coefficient.
type Affine = Vec<(Option<u64>, Expr)>;

impl Polynomial {
    pub fn expand<O: Overseer>(
        expr: &Expr,
        products: Products,
        overseer: &mut O,
    ) -> Result<Self, O::Refusal> {
        let (linear, quadratic, other_terms, linear_in_products) = Default::default();
        let mut sum = Self { constant: 0.0.into(), linear, quadratic, other_terms, linear_in_products };
        let mut found = Vec::new();
        for summand in overseen_summands(expr, overseer)? {
            match (monomial(&summand), &summand.body) {
                _ if summand.coefficient.number() == Some(0.0) => {}
                (None, Some(body)) if products != Products::None => {
                    found.push((affine_factors(body, overseer)?, summand));
                }
                (None, _) => found.push((None, summand)),
                (Some(variable), _) => sum.add(variable, None, &summand.coefficient),
            }
        }
        let is_one_variable = |factor: &Affine| matches!(factor[..], [(Some(_), _)]);
        let mut all_factors = found.iter().filter_map(|product| product.0.as_ref());
        let multiplies =
            products == Products::All || all_factors.all(|factors| factors.iter().any(is_one_variable));
        for (factors, Summand { coefficient, body }) in found {
            if let Some([left, right]) = factors.as_ref().filter(|_| !multiplies) {
                sum.note_linear_part(&coefficient, left, right);
                sum.note_linear_part(&coefficient, right, left);
            }
            let Some([left, right]) = factors.filter(|_| multiplies) else {
                sum.other_terms.extend(body.map(|body| times(&coefficient, &body)));
                continue;
            };
            overseer.spend(left.len() as f64 * right.len() as f64)?;
            for (first, outer) in &left {
                let outer = times(&coefficient, outer);
                right.iter().for_each(|(second, inner)| sum.add(*first, *second, &times(&outer, inner)));
            }
        }
        Ok(sum)
    }

    /// Notes the products of one factor's constant with the other's variables.
    fn note_linear_part(&mut self, coefficient: &Expr, one: &Affine, other: &Affine) {
        let constants = one.iter().filter(|term| term.0.is_none()).map(|term| term.1.clone());
        let Some(constant) = constants.reduce(|sum, next| plus(&sum, &next)) else { return };
        let outer = times(coefficient, &constant);
        for (variable, inner) in other.iter().filter_map(|(variable, inner)| Some(((*variable)?, inner))) {
            let sum = self.linear_in_products.entry(variable).or_insert_with(|| 0.0.into());
            *sum = plus(sum, &times(&outer, inner));
        }
    }

    fn add(&mut self, first: Option<u64>, second: Option<u64>, coefficient: &Expr) {
        let zero = || Expr::from(0.0);
        let sum = match (first, second) {
            (None, None) => &mut self.constant,
            (Some(variable), None) | (None, Some(variable)) => {
                self.linear.entry(variable).or_insert_with(zero)
            }
            (Some(one), Some(other)) => {
                self.quadratic.entry((one.min(other), one.max(other))).or_insert_with(zero)
            }
        };
        *sum = plus(sum, coefficient);
    }
}

fn affine_factors<O: Overseer>(body: &Expr, overseer: &mut O) -> Result<Option<[Affine; 2]>, O::Refusal> {
    let (left, right) = match body.node() {
        Node::Binary(Binary::Multiply, [left, right]) => (left, right),
        Node::Binary(Binary::Power, [base, exponent]) if exponent.number() == Some(2.0) => (base, base),
        _ => return Ok(None),
    };
    let mut affine = |factor| {
        let terms = overseen_summands(factor, overseer)?
            .into_iter()
            .filter(|term| term.coefficient.number() != Some(0.0));
        Ok(terms.map(|term| Some((monomial(&term)?, term.coefficient))).collect::<Option<Affine>>())
    };
    Ok(affine(left)?.zip(affine(right)?).map(Into::into))
}

fn overseen_summands<O: Overseer>(expr: &Expr, overseer: &mut O) -> Result<Vec<Summand>, O::Refusal> {
    let (summands, visited) = summands_outside(expr, |part| overseer.keeps_whole(part));
    overseer.spend(visited as f64).map(|()| summands)
}

/// The variable of a linear term, or no variable for a constant one.
fn monomial(term: &Summand) -> Option<Option<u64>> {
    match term.body.as_ref().map(Expr::node) {
        None => Some(None),
        Some(Node::Variable(key)) => Some(Some(*key)),
        Some(_) => None,
    }
}
