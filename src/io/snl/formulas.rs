//! The parameters of a shape, each a function of the numbers in a node's row of the table.

use super::budget::Budget;
use super::syntax::{At, Checked};
use crate::expr::{Node, literal};
use crate::structure::Template;
use crate::{Column, Expr, Number, Parameter};
use rustc_hash::FxHashMap;

struct Formula {
    at: At,
    expr: Expr,
    may_be_infinite: bool,
}

#[derive(Default)]
pub(super) struct Formulas {
    formulas: Vec<Formula>,
    by_address: FxHashMap<usize, usize>,
}

impl Formulas {
    pub fn len(&self) -> usize {
        self.formulas.len()
    }

    /// A constant, or the parameter that holds the value of `expr`, which has no variable.
    pub fn number(&mut self, at: At, expr: &Expr, may_be_infinite: bool) -> Checked<Number> {
        match literal(expr) {
            Some(value) if is_allowed(value, may_be_infinite) => Ok(value.into()),
            Some(value) => Err(at.fault(format_args!("a number here works out as {value}"))),
            None => {
                let index = *self.by_address.entry(expr.address()).or_insert(self.formulas.len());
                match self.formulas.get_mut(index) {
                    Some(known) => known.may_be_infinite &= may_be_infinite,
                    None => self.formulas.push(Formula { at, expr: expr.clone(), may_be_infinite }),
                }
                Ok(Parameter::new(index).into())
            }
        }
    }

    /// A nonlinear term in the shape's parameters.
    pub fn term(&mut self, at: At, expr: &Expr, budget: &mut Budget) -> Checked<Expr> {
        let template = Template::of([expr]);
        budget.spend(at, template.len() as f64)?;
        let mut fault = Ok(());
        let mut terms = template.refill(|leaf| match leaf.node() {
            Node::Variable(_) => leaf.clone(),
            _ => self.number(at, leaf, false).map(Expr::from).unwrap_or_else(|found| {
                fault = Err(found);
                leaf.clone()
            }),
        });
        fault.map(|()| terms.remove(0))
    }

    pub fn template(&self) -> Template {
        Template::of(self.formulas.iter().map(|formula| &formula.expr))
    }

    /// The first of a node's values that its formula may not take, and where that is written.
    pub fn check(&self, values: &[f64]) -> Option<(At, f64)> {
        let mut pairs = self.formulas.iter().zip(values);
        pairs
            .find(|(formula, value)| !is_allowed(**value, formula.may_be_infinite))
            .map(|(formula, value)| (formula.at, *value))
    }
}

fn is_allowed(value: f64, may_be_infinite: bool) -> bool {
    value.is_finite() || (may_be_infinite && value.is_infinite())
}

/// What expressions read, in the order in which their template takes it: the parameters, then the columns.
#[derive(Default)]
pub(super) struct Inputs {
    pub parameters: Vec<usize>,
    pub columns: Vec<Column>,
}

/// A template that takes just the numbers that the expressions read.
pub(super) fn with_inputs<'a>(exprs: impl IntoIterator<Item = &'a Expr> + Clone) -> (Template, Inputs) {
    let mut inputs = Inputs::default();
    Expr::walk(exprs.clone(), |part| match *part.node() {
        Node::Parameter(number) => inputs.parameters.push(number as usize),
        Node::Variable(key) => inputs.columns.push(Column::from_key(key)),
        _ => {}
    });
    inputs.parameters.sort_unstable();
    inputs.columns.sort_unstable();
    inputs.columns.dedup();
    let restated = Template::of(exprs).refill(|leaf| {
        let place = match *leaf.node() {
            Node::Parameter(number) => inputs.parameters.partition_point(|&known| known < number as usize),
            Node::Variable(key) => {
                inputs.parameters.len()
                    + inputs.columns.partition_point(|&known| known < Column::from_key(key))
            }
            _ => return leaf.clone(),
        };
        Parameter::new(place).into()
    });
    (Template::of(&restated), inputs)
}
