//! Postsolve: from values and multipliers of the reduced model to those of the original.
//!
//! No step changes the value or the reduced cost of another node's column, so each node is undone alone.

use super::Presolve;
use super::reduce::{LOWER, TOWARDS, UPPER};
use super::reduction::Reduction;
use crate::model::NodeValues;
use crate::{Communicator, Model, Result, check};

/// A removed row that may need a multiplier, or a column's help.
pub(super) enum Step {
    /// The row `moved` these bounds of its one column.
    Singleton { row: usize, column: usize, coefficient: f64, moved: [bool; 2] },
    /// The row is `ratio` times the kept one, and `moved` these bounds of it.
    Duplicate { row: usize, kept: usize, ratio: f64, moved: [bool; 2] },
    /// The row's bound `side` fixed the columns of these entries.
    Forcing { row: usize, side: usize, entries: Vec<(usize, f64)> },
    /// The row's one bound is met by moving the column towards `side`.
    Released { row: usize, bound: f64, column: usize, coefficient: f64, side: usize },
}

impl Presolve {
    /// Moves the columns that have to meet removed rows. `model` is the original.
    pub fn restore_values(&self, model: &Model, values: &mut NodeValues) {
        for node in 0..model.node_count() {
            let Some(Reduction { matrix, steps, .. }) = &self.reductions[model.shape_id(node).index()] else {
                continue;
            };
            for step in steps.iter().rev() {
                let &Step::Released { row, bound, column, coefficient, side } = step else { continue };
                let own = values.of(node);
                let value = |index: usize| match index.checked_sub(own.len()).map(|k| matrix.foreign[k]) {
                    Some(foreign) => values.of(model.ancestor(node, foreign.owner))[foreign.index()],
                    None => own[index],
                };
                let others = matrix.row(row).filter(|entry| entry.0 != column);
                let needed = (bound - others.map(|(index, a)| a * value(index)).sum::<f64>()) / coefficient;
                if needed.is_finite() && TOWARDS[side] * (needed - own[column]) > 0.0 {
                    values.of_mut(node)[column] = needed;
                }
            }
        }
    }

    /// The duals of the original `model`, from the duals and reduced costs of the reduced one.
    pub fn restore_duals(&self, model: &Model, duals: NodeValues, reduced_costs: NodeValues) -> NodeValues {
        self.restore_multipliers(model, duals, reduced_costs, model.sense.sign())
    }

    /// A proof that the original `model` is infeasible, from one for the reduced model. It is yet to be checked.
    pub fn restore_proof(
        &self,
        model: &Model,
        ranks: &Communicator,
        proof: NodeValues,
    ) -> Result<NodeValues> {
        // A proof is a dual solution of the model without its objective.
        let bare = self.reduced(model).linear_rows();
        let measured = check::measure(&bare, ranks, &NodeValues::for_columns(&bare), &proof)?;
        Ok(self.restore_multipliers(model, proof, measured.reduced_costs, 1.0))
    }

    fn restore_multipliers(
        &self,
        model: &Model,
        kept: NodeValues,
        mut costs: NodeValues,
        sign: f64,
    ) -> NodeValues {
        let mut all = NodeValues::for_rows(model);
        for node in 0..model.node_count() {
            let (duals, kept) = (all.of_mut(node), kept.of(node));
            let Some(reduction) = &self.reductions[model.shape_id(node).index()] else {
                duals.copy_from_slice(kept);
                continue;
            };
            for (dual, place) in duals.iter_mut().zip(&reduction.places) {
                *dual = place.map_or(0.0, |place| kept[place]);
            }
            let mut multipliers = Multipliers { reduction, duals, costs: costs.of_mut(node), sign };
            reduction.steps.iter().rev().for_each(|step| multipliers.undo(step));
        }
        all
    }
}

/// One node's duals and reduced costs.
struct Multipliers<'a> {
    reduction: &'a Reduction,
    duals: &'a mut [f64],
    costs: &'a mut [f64],
    /// The sign of a multiplier that belongs to a lower bound.
    sign: f64,
}

impl Multipliers<'_> {
    /// Hands the multiplier of a derived bound back to the row from which it came.
    fn undo(&mut self, step: &Step) {
        match *step {
            Step::Singleton { row, column, coefficient, moved } if moved[self.side(self.costs[column])] => {
                self.add(row, self.costs[column] / coefficient);
            }
            Step::Duplicate { row, kept, ratio, moved } if moved[self.side(self.duals[kept])] => {
                let dual = self.duals[kept];
                self.add(kept, -dual);
                self.add(row, dual / ratio);
            }
            Step::Forcing { row, side, ref entries } => {
                // The least multiplier that gives each reduced cost the sign of its column's bound.
                let sign = -TOWARDS[side] * self.sign;
                let needed =
                    entries.iter().map(|&(column, coefficient)| sign * self.costs[column] / coefficient);
                self.add(row, sign * needed.fold(0.0, f64::max));
            }
            _ => {}
        }
    }

    fn side(&self, multiplier: f64) -> usize {
        if self.sign * multiplier > 0.0 { LOWER } else { UPPER }
    }

    fn add(&mut self, row: usize, change: f64) {
        if change == 0.0 {
            return;
        }
        self.duals[row] += change;
        for (column, coefficient) in self.reduction.matrix.row(row) {
            if let Some(cost) = self.costs.get_mut(column) {
                *cost -= coefficient * change;
            }
        }
    }
}
