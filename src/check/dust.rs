//! Sets to exactly 0 what an interior point leaves of the values and duals that vanish at the optimum.
//!
//! A row whose terms are all dust cannot hold relative to those terms, and no more can such a reduced cost. But
//! dust that is cleared without need disturbs the other rows in which it stands.

use super::absorb::{Misfits, absorb};
use super::bounds::{clamp, drop_sideless};
use super::optimality::{Measured, Pair, Residuals, measure_each};
use super::sweep::{Sums, Tree};
use super::terms::Ancestry;
use super::verdict::Checked;
use crate::model::NodeValues;
use crate::{Communicator, Model, Result};

/// Clearing one row's dust can break the next row. Past so many rounds, another step of the method is cheaper.
const MOST_ROUNDS: usize = 8;

/// A value that is within this share of the tolerance of a bound can be put on it without breaking a row.
const AT_BOUND: f64 = 0.1;

/// A flag for each column and each row of all nodes.
#[derive(Clone)]
pub(crate) struct Flags {
    pub columns: Vec<bool>,
    pub rows: Vec<bool>,
}

impl Flags {
    pub fn none(values: &NodeValues, duals: &NodeValues) -> Self {
        Self { columns: vec![false; values.values.len()], rows: vec![false; duals.values.len()] }
    }

    fn combine(&mut self, tree: &Tree, values: &NodeValues, duals: &NodeValues) {
        combine(&mut self.columns, tree, values);
        combine(&mut self.rows, tree, duals);
    }
}

/// Raises on every rank the flags that any has raised in the shared nodes. They are laid out like `numbers`.
fn combine(flags: &mut [bool], tree: &Tree, numbers: &NodeValues) {
    let shared = &mut flags[..numbers.starts[tree.model.shared_nodes]];
    let mut raised = Vec::from_iter(shared.iter().map(|&flag| f64::from(flag)));
    tree.ranks.max(&mut raised);
    shared.iter_mut().zip(raised).for_each(|(flag, raised)| *flag = raised > 0.0);
}

/// The point within its bounds, and without as much of its `dust` as it takes to meet the `tolerance`. Reduced costs
/// that are within the tolerance of their terms, and belong to no bound, are dust too.
pub(crate) fn without_dust(
    model: &Model,
    ranks: &Communicator,
    mut values: NodeValues,
    mut duals: NodeValues,
    dust: &Flags,
    tolerance: f64,
) -> Result<Checked> {
    clamp(model, &mut values, 0.0);
    drop_sideless(model, &mut duals, model.sense.sign());
    let mut clearing =
        Clearing { tree: Tree::new(model, ranks), values, duals, dust, tolerance, has_more: false };
    let measured = clearing.clear_where_needed()?;
    if measured.gap <= tolerance && !clearing.has_more {
        return Ok(clearing.into_checked(measured));
    }
    let (values, duals) = (clearing.values.clone(), clearing.duals.clone());
    let sparing = Checked { values, duals, subgradients: None, measured };
    // Dust in the objective, or in the dual of a side that is far away, breaks no row but widens the gap.
    clearing.clear(dust);
    clamp(model, &mut clearing.values, AT_BOUND * tolerance);
    let measured = clearing.clear_where_needed()?;
    Ok(if measured.error() < sparing.error() { clearing.into_checked(measured) } else { sparing })
}

struct Clearing<'a> {
    tree: Tree<'a>,
    values: NodeValues,
    duals: NodeValues,
    dust: &'a Flags,
    tolerance: f64,
    /// Whether the rounds ran out before the dust did.
    has_more: bool,
}

impl Clearing<'_> {
    fn into_checked(self, measured: Measured) -> Checked {
        Checked { values: self.values, duals: self.duals, subgradients: None, measured }
    }

    /// Clears the dust in broken rows and reduced costs until none is left there, and measures the point.
    fn clear_where_needed(&mut self) -> Result<Measured> {
        for _ in 0..MOST_ROUNDS {
            let (measured, findings) = self.measure()?;
            let is_broken = measured.primal_residual.max(measured.dual_residual) > self.tolerance;
            if !is_broken || !self.mend(findings, measured.primal_residual > self.tolerance) {
                return Ok(measured);
            }
        }
        let (measured, _) = self.measure()?;
        self.has_more = measured.error() > self.tolerance;
        Ok(measured)
    }

    /// Returns whether any number has changed, on any rank.
    fn mend(&mut self, Findings { mut broken, amounts, .. }: Findings, has_broken_rows: bool) -> bool {
        let places = |numbers: &NodeValues| NodeValues { starts: numbers.starts.clone(), values: Vec::new() };
        let layout = Sums::new(self.tree.model, places(&self.values), places(&self.duals));
        let rows = Misfits { is_broken: &mut broken.rows, amounts: &amounts };
        let has_absorbed = has_broken_rows && absorb(&self.tree, &layout, &mut self.values, rows);
        let is_left = broken.rows.contains(&true) || broken.columns.contains(&true);
        let [has_absorbed, is_left] = self.tree.ranks.on_any([has_absorbed, is_left]);
        (is_left && self.clear(&self.dust_in(&broken, &layout))) || has_absorbed
    }

    /// Returns whether any number has changed, on any rank.
    fn clear(&mut self, dust: &Flags) -> bool {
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

    /// Also says which rows and reduced costs are broken.
    fn measure(&self) -> Result<(Measured, Findings)> {
        let Self { tree, values, duals, tolerance, .. } = self;
        let broken = Flags::none(values, duals);
        let mut findings = Findings {
            tolerance: *tolerance,
            is_cost_dust: broken.columns.clone(),
            amounts: vec![0.0; broken.rows.len()],
            broken,
        };
        let mut measured = measure_each(tree, values, duals, &mut findings)?;
        findings.broken.combine(tree, values, duals);
        tree.ranks.sum(&mut findings.amounts[..duals.starts[tree.model.shared_nodes]]);
        combine(&mut findings.is_cost_dust, tree, values);
        let costs = measured.reduced_costs.values.iter_mut().zip(&findings.is_cost_dust);
        costs.filter(|(_, is_dust)| **is_dust).for_each(|(cost, _)| *cost = 0.0);
        Ok((measured, findings))
    }

    /// The dust that makes a term of a `broken` row or reduced cost.
    fn dust_in(&self, broken: &Flags, layout: &Sums) -> Flags {
        let Self { tree, values, duals, dust, .. } = self;
        let (mut found, mut ancestry) = (Flags::none(values, duals), Ancestry::new(tree));
        for node in tree.counted() {
            let terms = ancestry.terms(node, layout);
            let mut visit = |row: usize, column: usize| {
                found.columns[column] |= broken.rows[row] && dust.columns[column];
                found.rows[row] |= broken.columns[column] && dust.rows[row];
            };
            terms.each_coefficient(|row, column, _| visit(row, column));
            terms.each_slope(visit);
            terms.each_curvature(|first, second| {
                found.columns[second] |= broken.columns[first] && dust.columns[second];
            });
        }
        found.combine(tree, values, duals);
        found
    }
}

struct Findings {
    tolerance: f64,
    broken: Flags,
    /// See [`Misfits`].
    amounts: Vec<f64>,
    is_cost_dust: Vec<bool>,
}

impl Residuals for Findings {
    #[inline]
    fn of_row(&mut self, place: usize, residual: f64, row: &Pair, size: f64) {
        let (lower, upper) = row.bounds;
        self.broken.rows[place] = residual > self.tolerance;
        self.amounts[place] = match self.broken.rows[place] {
            true => row.value - row.nearest(),
            false => self.tolerance * size + (row.value - lower).min(upper - row.value),
        };
    }

    #[inline]
    fn of_column(&mut self, place: usize, residual: f64) {
        self.broken.columns[place] = residual > self.tolerance;
        self.is_cost_dust[place] = residual <= self.tolerance;
    }
}
