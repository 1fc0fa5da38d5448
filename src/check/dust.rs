//! Sets to exactly 0 what an interior point leaves of the values and duals that vanish at the optimum.
//!
//! A row whose terms are all dust cannot hold relative to those terms, and no more can such a reduced cost. But
//! dust that is cleared without need disturbs the other rows in which it stands.

use super::bounds::{clamp, drop_sideless};
use super::optimality::{Measured, Residuals, measure_each};
use super::sweep::{Sums, Tree};
use super::terms::Ancestry;
use crate::model::NodeValues;
use crate::{Communicator, Model, Result};

/// Clearing one row's dust can break the next row. Past so many rounds, another step of the method is cheaper.
const MOST_ROUNDS: usize = 8;

/// A flag for each column and each row of all nodes.
#[derive(Clone)]
pub(crate) struct Flags {
    pub columns: Vec<bool>,
    pub rows: Vec<bool>,
}

impl Flags {
    fn none(values: &NodeValues, duals: &NodeValues) -> Self {
        Self { columns: vec![false; values.values.len()], rows: vec![false; duals.values.len()] }
    }

    /// Raises on every rank the flags that any has raised in the shared nodes.
    fn combine(&mut self, tree: &Tree, values: &NodeValues, duals: &NodeValues) {
        for (flags, numbers) in [(&mut self.columns, values), (&mut self.rows, duals)] {
            let shared = &mut flags[..numbers.starts[tree.model.shared_nodes]];
            let mut raised = Vec::from_iter(shared.iter().map(|&flag| f64::from(flag)));
            tree.ranks.max(&mut raised);
            shared.iter_mut().zip(raised).for_each(|(flag, raised)| *flag = raised > 0.0);
        }
    }
}

/// A point with its duals, as it is being cleared.
pub(crate) struct Dusty<'a> {
    tree: Tree<'a>,
    pub values: NodeValues,
    pub duals: NodeValues,
    tolerance: f64,
    broken: Flags,
    /// The columns whose reduced cost is no multiplier of a bound.
    is_between_bounds: Vec<bool>,
}

impl<'a> Dusty<'a> {
    /// Moves the values within their bounds, and drops the duals that point to a side which their row lacks.
    pub fn new(
        model: &'a Model,
        ranks: &Communicator,
        mut values: NodeValues,
        mut duals: NodeValues,
        tolerance: f64,
    ) -> Self {
        clamp(model, &mut values);
        drop_sideless(model, &mut duals, model.sense.sign());
        let broken = Flags::none(&values, &duals);
        let is_between_bounds = broken.columns.clone();
        Self { tree: Tree::new(model, ranks), values, duals, tolerance, broken, is_between_bounds }
    }

    /// Clears the `dust` in broken rows and reduced costs until none is left there, and measures the point.
    pub fn clear_where_needed(&mut self, dust: &Flags) -> Result<Measured> {
        for _ in 0..MOST_ROUNDS {
            let measured = self.measure()?;
            let is_broken = measured.primal_residual.max(measured.dual_residual) > self.tolerance;
            if !is_broken || !self.clear(&self.terms_of_broken(dust)) {
                return Ok(measured);
            }
        }
        self.measure()
    }

    /// Returns whether any number has changed, on any rank.
    pub fn clear(&mut self, dust: &Flags) -> bool {
        let (model, mut has_changed) = (self.tree.model, false);
        for node in 0..model.node_count() {
            let flags = &dust.columns[self.values.starts[node]..];
            for (column, (value, &is_dust)) in self.values.of_mut(node).iter_mut().zip(flags).enumerate() {
                if is_dust && *value != 0.0 {
                    let (lower, upper) = model.column_bounds(node, column);
                    if lower <= 0.0 && 0.0 <= upper {
                        *value = 0.0;
                        has_changed = true;
                    }
                }
            }
        }
        for (dual, _) in self.duals.values.iter_mut().zip(&dust.rows).filter(|(_, is_dust)| **is_dust) {
            has_changed |= std::mem::take(dual) != 0.0;
        }
        self.tree.ranks.on_any([has_changed]) == [true]
    }

    /// Of the reduced costs that were measured last, keeps only those that are multipliers of bounds.
    pub fn keep_bound_multipliers(&self, reduced_costs: &mut NodeValues) {
        let costs = reduced_costs.values.iter_mut().zip(&self.is_between_bounds);
        costs.filter(|(_, is_between)| **is_between).for_each(|(cost, _)| *cost = 0.0);
    }

    fn measure(&mut self) -> Result<Measured> {
        let Self { tree, values, duals, tolerance, broken, is_between_bounds } = self;
        *broken = Flags::none(values, duals);
        let mut between = Flags { columns: std::mem::take(is_between_bounds), rows: broken.rows.clone() };
        between.columns.fill(false);
        let mut findings = Findings { tolerance: *tolerance, broken, between: &mut between.columns };
        let measured = measure_each(tree, values, duals, &mut findings)?;
        broken.combine(tree, values, duals);
        between.combine(tree, values, duals);
        *is_between_bounds = between.columns;
        Ok(measured)
    }

    /// The `dust` that makes a term of a broken row or reduced cost.
    fn terms_of_broken(&self, dust: &Flags) -> Flags {
        let Self { tree, values, duals, broken, .. } = self;
        let places = |numbers: &NodeValues| NodeValues { starts: numbers.starts.clone(), values: Vec::new() };
        let layout = Sums::new(tree.model, places(values), places(duals));
        let (mut found, mut ancestry) = (Flags::none(values, duals), Ancestry::new(tree));
        for node in tree.counted() {
            let terms = ancestry.terms(node, &layout);
            terms.each_entry(|row, column| {
                found.columns[column] |= broken.rows[row] && dust.columns[column];
                found.rows[row] |= broken.columns[column] && dust.rows[row];
            });
            terms.each_curvature(|first, second| {
                found.columns[second] |= broken.columns[first] && dust.columns[second];
            });
        }
        found.combine(tree, values, duals);
        found
    }
}

struct Findings<'a> {
    tolerance: f64,
    broken: &'a mut Flags,
    between: &'a mut [bool],
}

impl Residuals for Findings<'_> {
    #[inline]
    fn of_row(&mut self, place: usize, residual: f64) {
        self.broken.rows[place] = residual > self.tolerance;
    }

    #[inline]
    fn of_column(&mut self, place: usize, residual: f64) {
        self.broken.columns[place] = residual > self.tolerance;
        self.between[place] = residual <= self.tolerance;
    }
}
