//! Puts a lowered expression where it belongs: in a row, the objective or a report.

use super::expectations::{Demand, Need, Sink, expectation_of, is_stand_in};
use super::figures::{FigureTerm, Total};
use super::lower::refuse_jumps;
use super::syntax::{At, Checked};
use super::view::View;
use crate::expr::{Node, Polynomial, Products, literal};
use crate::{Ancestor, Column, Expr, Target};

impl View<'_, '_> {
    /// Linear terms become entries, and products in the objective quadratic terms, for the convex method.
    pub fn add_terms(&mut self, at: At, target: Target, expr: &Expr) -> Checked<()> {
        let products = if target == Target::Objective { Products::WithOneVariable } else { Products::None };
        let sum = Polynomial::expand(expr, products, &mut |work| self.ledger.budget.spend(at, work))?;
        for (&column, coefficient) in sum.linear.iter().filter(|term| literal(term.1) != Some(0.0)) {
            self.add_linear(at, target, Column::from_key(column), coefficient)?;
        }
        for (&(first, second), coefficient) in
            sum.quadratic.iter().filter(|term| literal(term.1) != Some(0.0))
        {
            let [first, second] = [first, second].map(Column::from_key);
            [first, second].into_iter().for_each(|column| self.note(column, Need::Variable));
            let number = self.draft.formulas.number(at, coefficient, false)?;
            self.draft.shape.add_quadratic(first, second, number);
        }
        for (&key, coefficient) in &sum.linear_in_products {
            let column = Column::from_key(key);
            if column.owner == Ancestor::OWN && expectation_of(column).is_none() {
                let number = self.draft.formulas.number(at, coefficient, false)?;
                self.draft.shape.costs_in_products.entry(column.index()).or_default().push(number);
            }
        }
        for term in &sum.other_terms {
            refuse_jumps(at, term, &mut self.ledger.budget)?;
            self.note_all(at, term, Need::Variable)?;
            let term = self.draft.formulas.term(at, term, &mut self.ledger.budget)?;
            self.draft.shape.add_expression(target, term);
        }
        let draft = &mut self.draft;
        match target {
            _ if literal(&sum.constant) == Some(0.0) => {}
            Target::Objective => draft.constants.push((at, sum.constant)),
            Target::Row(row) if row.owner == Ancestor::OWN => draft.shift_row(row.index(), sum.constant),
            Target::Row(row) => draft.offsets.push((row, sum.constant)),
        }
        Ok(())
    }

    fn add_linear(&mut self, at: At, target: Target, column: Column, coefficient: &Expr) -> Checked<()> {
        if let (Some(expectation), Ancestor::OWN) = (expectation_of(column), column.owner) {
            self.ledger.budget.walk(at, coefficient, |_| {})?;
            self.draft.add_demand(Demand {
                expectation,
                factor: coefficient.clone(),
                sink: Sink::Model(target),
            });
            return Ok(());
        }
        self.note(column, Need::Variable);
        let number = self.draft.formulas.number(at, coefficient, false)?;
        let own_cost = self.draft.shape.columns.get_mut(column.index()).map(|data| &mut data.cost);
        match own_cost
            .filter(|cost| (target, column.owner, **cost) == (Target::Objective, Ancestor::OWN, 0.0.into()))
        {
            Some(cost) => *cost = number,
            None => self.draft.shape.add_linear(target, column, number),
        }
        Ok(())
    }

    pub fn add_to_figures(&mut self, at: At, total: Total, expr: Expr) -> Checked<()> {
        self.note_all(at, &expr, Need::Tally)?;
        self.draft.figure_terms.push(FigureTerm { total, expr });
        Ok(())
    }

    /// Notes what the expectations in an expression must be.
    fn note_all(&mut self, at: At, expr: &Expr, need: Need) -> Checked<()> {
        let mut stand_ins = Vec::new();
        self.ledger.budget.walk(at, expr, |part| {
            if let Node::Variable(key) = part.node() {
                stand_ins.extend(Some(Column::from_key(*key)).filter(|&column| is_stand_in(column)));
            }
        })?;
        stand_ins.into_iter().for_each(|column| self.note(column, need));
        Ok(())
    }

    pub fn note(&mut self, column: Column, need: Need) {
        if let Some(expectation) = expectation_of(column) {
            let at = self.draft_of(column.owner).expectations[expectation].at;
            self.ledger.needs.note(at, need);
        }
    }
}
