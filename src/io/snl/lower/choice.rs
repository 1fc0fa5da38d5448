//! Conditions, and the terms that depend on them. A truth is an expression whose value is 1 or 0.

use super::indices::as_whole;
use super::{Item, Lowering, Scope, binary, folded, sum};
use crate::expr::{Binary, Node, Polynomial, Products, literal};
use crate::io::snl::budget::Budget;
use crate::io::snl::expectations::is_stand_in;
use crate::io::snl::sets::Member;
use crate::io::snl::syntax::{At, Checked, Comparison, Condition, Over, Term};
use crate::{Column, Expr};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

impl<'a, S: Scope<'a>> Lowering<'a, S> {
    /// Whether the indices in force meet the conditions, in the node at hand.
    pub fn holds(&mut self, at: At, over: &'a Over<'a>) -> Checked<bool> {
        let truth = self.truth(at, &over.conditions)?;
        Ok(self.decided(at, &truth)? != 0.0)
    }

    /// The truth of all the conditions.
    pub(super) fn truth(&mut self, at: At, conditions: &'a [Condition<'a>]) -> Checked<Expr> {
        self.all(at, conditions, false)
    }

    /// Whether all hold or, if `denied`, none. A condition need not make sense once an earlier one settles that.
    fn all(&mut self, at: At, conditions: &'a [Condition<'a>], denied: bool) -> Checked<Expr> {
        let mut so_far = Expr::from(1.0);
        for condition in conditions {
            let next = match self.condition(at, condition) {
                Ok(truth) => {
                    if denied {
                        not(truth)
                    } else {
                        truth
                    }
                }
                Err(_) if self.decided(at, &so_far).is_ok_and(|value| value == 0.0) => 0.0.into(),
                Err(fault) => return Err(fault),
            };
            if literal(&next) == Some(0.0) {
                return Ok(next);
            }
            so_far = select(&so_far, next, 0.0.into());
        }
        Ok(so_far)
    }

    fn condition(&mut self, at: At, condition: &'a Condition<'a>) -> Checked<Expr> {
        match condition {
            Condition::NotZero(term) => self.term(term).map(|number| not(not(number))),
            Condition::Compare(comparison, sides) => self.compare(*comparison, sides),
            Condition::In(term, set) => {
                let member = match self.item(term)? {
                    Item::Name(name) => Some(Member::Name(name)),
                    Item::Number(number) => as_whole(self.decided(term.at, &number)?).map(Member::Number),
                };
                let set = self.set(set)?;
                Ok(f64::from(member.is_some_and(|member| set.position(member).is_some())).into())
            }
            Condition::Not(inner) => self.condition(at, inner).map(not),
            Condition::All(parts) => self.all(at, parts, false),
            Condition::Any(parts) => self.all(at, parts, true).map(not),
        }
    }

    fn compare(&mut self, comparison: Comparison, [left, right]: &'a [Term<'a>; 2]) -> Checked<Expr> {
        let equal = match (self.side(left, right)?, self.side(right, left)?) {
            (Item::Number(left), Item::Number(right)) => match comparison {
                Comparison::Less => return Ok(binary(Binary::Less, left, right)),
                Comparison::AtMost => return Ok(binary(Binary::LessOrEqual, left, right)),
                Comparison::AtLeast => return Ok(binary(Binary::LessOrEqual, right, left)),
                Comparison::Greater => return Ok(binary(Binary::Less, right, left)),
                Comparison::Equal | Comparison::Unequal => binary(Binary::Equal, left, right),
            },
            (Item::Name(left), Item::Name(right)) => f64::from(left == right).into(),
            _ => 0.0.into(),
        };
        match comparison {
            Comparison::Equal => Ok(equal),
            Comparison::Unequal => Ok(not(equal)),
            _ => Err(left.at.fault("members that are not numbers have no order; compare them with = or !=")),
        }
    }

    /// One side of a comparison. Beside an index, a member of its set needs no quotes.
    fn side(&mut self, term: &'a Term<'a>, other: &'a Term<'a>) -> Checked<Item<'a>> {
        let beside = other.plain_name().and_then(|name| self.index(name));
        match (term.plain_name().filter(|name| self.index(name).is_none()), beside) {
            (Some(name), Some(index)) if index.set.position(Member::Name(name)).is_some() => {
                Ok(Item::Name(name))
            }
            (Some(_), _) => self.item(term).map_err(|fault| fault.noting("if it is text, put it in quotes")),
            _ => self.item(term),
        }
    }

    /// The first branch where `truth` is not zero, else the second. A missing branch is 0.
    ///
    /// Nodes that take different branches still share a shape if both are affine: the choice then moves
    /// into the coefficients. Between stages that would only add zeros, since the solver keeps them apart anyway.
    pub(super) fn choose(
        &mut self,
        at: At,
        truth: &Expr,
        branches: [Option<&'a Term<'a>>; 2],
    ) -> Checked<Expr> {
        let lower =
            |this: &mut Self, side: usize| branches[side].map_or(Ok(0.0.into()), |term| this.term(term));
        if literal(truth).is_none() && !self.scope.is_by_stage(truth) {
            if self.scope.budget().has_variable(at, truth)? {
                return Ok(select(truth, lower(self, 0)?, lower(self, 1)?));
            }
            let was_tentative = std::mem::replace(&mut self.is_tentative, true);
            let mut affine =
                |side| lower(self, side).and_then(|branch| affine(at, &branch, self.scope.budget()));
            let blended = affine(0).and_then(|then| Ok(blend(truth, &then, &affine(1)?)));
            self.is_tentative = was_tentative;
            // Only the outermost choice lowers a branch twice, or nested ones would take exponential time.
            if blended.is_ok() || was_tentative {
                return blended;
            }
        }
        let side = usize::from(self.decided(at, truth)? == 0.0);
        lower(self, side)
    }
}

fn affine(at: At, expr: &Expr, budget: &mut Budget) -> Checked<Polynomial> {
    let sum = Polynomial::expand(expr, Products::None, &mut |work| budget.spend(at, work))?;
    let is_affine =
        sum.other_terms.is_empty() && !sum.linear.keys().any(|&key| is_stand_in(Column::from_key(key)));
    if is_affine { Ok(sum) } else { Err(at.fault("this is not affine")) }
}

fn blend(truth: &Expr, then: &Polynomial, otherwise: &Polynomial) -> Expr {
    let columns: BTreeSet<_> = then.linear.keys().chain(otherwise.linear.keys()).copied().collect();
    let linear = columns.into_iter().map(|column| {
        let coefficient = |sum: &Polynomial| sum.linear.get(&column).cloned().unwrap_or_else(|| 0.0.into());
        select(truth, coefficient(then), coefficient(otherwise)) * Column::from_key(column)
    });
    sum(linear.chain([select(truth, then.constant.clone(), otherwise.constant.clone())]).collect())
}

fn select(truth: &Expr, then: Expr, otherwise: Expr) -> Expr {
    match literal(truth) {
        Some(0.0) => otherwise,
        Some(_) => then,
        None if literal(&then).is_some() && literal(&then) == literal(&otherwise) => then,
        None => folded(Expr::new(Node::If([truth.clone(), then, otherwise]))),
    }
}

fn not(truth: Expr) -> Expr {
    binary(Binary::Equal, truth, 0.0.into())
}

/// Refuses a term of the model that holds a choice on a variable.
pub(in crate::io::snl) fn refuse_jumps(at: At, term: &Expr, budget: &mut Budget) -> Checked<()> {
    let (mut varying, mut jumps) = (FxHashSet::default(), false);
    budget.walk(at, term, |part| {
        let node = part.node();
        if matches!(node, Node::Variable(_)) || node.operands().iter().any(|e| varying.contains(&e.address()))
        {
            varying.insert(part.address());
            jumps |= matches!(node, Node::If(_));
        }
    })?;
    if jumps {
        return Err(at.fault("only a report can have a condition on a variable; use max, min or pos"));
    }
    Ok(())
}
