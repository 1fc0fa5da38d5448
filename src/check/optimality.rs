//! The residuals and the gap of a point with its duals, each relative to its own terms at that point (the backward
//! error of Oettli and Prager, 1964). Nothing else in the model has a say in a row's test or a reduced cost's.

use super::objective::{CANCELLATION, Objective};
use super::probe::Probe;
use super::sweep::{Judge, Sums, Tree, larger};
use super::terms::Terms;
use crate::model::NodeValues;
use crate::{Communicator, Error, ErrorKind, Model, Result};

/// The relative error that rounding leaves in a sum of terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Rounding excuses a gap of at most this multiple of the tolerance, as huge duals would else excuse any.
const MOST_EXCUSED: f64 = 30.0;

/// What [`measure`] found. The residuals and the gap are the same on all ranks.
#[derive(Clone, Debug)]
pub(crate) struct Measured {
    pub objective: f64,
    /// The largest violation of a side or a bound, relative to that and to the row's terms.
    pub primal_residual: f64,
    /// The largest reduced cost that no bound accounts for, relative to its terms.
    pub dual_residual: f64,
    /// Multipliers times distances to their bounds, and times violations, relative to the objective.
    pub gap: f64,
    /// What the gap is relative to.
    pub objective_size: f64,
    pub activities: NodeValues,
    pub reduced_costs: NodeValues,
}

impl Measured {
    pub fn error(&self) -> f64 {
        self.primal_residual.max(self.dual_residual).max(self.gap)
    }
}

/// Hears of each relative residual, by its place among the rows or the columns of all nodes.
pub(super) trait Residuals {
    fn of_row(&mut self, _place: usize, _residual: f64, _row: &Pair, _size: f64) {}
    /// Only of the reduced costs that no bound accounts for.
    fn of_column(&mut self, _place: usize, _residual: f64) {}
}

impl Residuals for () {}

/// Measures how far `values` and `duals` are from optimal. Anything not finite makes all residuals infinite.
pub(crate) fn measure(
    model: &Model,
    ranks: &Communicator,
    values: &NodeValues,
    duals: &NodeValues,
) -> Result<Measured> {
    measure_each(&Tree::new(model, ranks), values, duals, &mut ())
}

pub(super) fn measure_each(
    tree: &Tree,
    values: &NodeValues,
    duals: &NodeValues,
    residuals: &mut impl Residuals,
) -> Result<Measured> {
    let (model, mut probe) = (tree.model, Probe::default());
    let mut sums = Sums::new(model, values.zeros_like(), duals.zeros_like());
    let objective = Objective::at(tree, values, &sums, &mut probe);
    let totals = Totals { objective_size: objective.size, ..Totals::default() };
    let mut judge = Optimality { model, values, duals, probe, totals, residuals };
    tree.sweep(&mut sums, &mut judge);
    let failure = |node| {
        Error::new(ErrorKind::Callback, format!("a callback failed at node {}", model.node_name(node)))
    };
    tree.ranks.agree(judge.probe.failed.map(failure).map_or(Ok(()), Err))?;

    let Totals { primal, dual, complementarity, violation, imbalance, products, not_finite, .. } =
        judge.totals;
    let [primal, dual] = tree.max([primal, dual]);
    let [complementarity, violation, imbalance, products, not_finite] =
        tree.sum([complementarity, violation, imbalance, products, not_finite]);
    let gap = complementarity + violation.abs() + imbalance.abs();
    let is_defined = not_finite == 0.0 && objective.value.is_finite() && !gap.is_nan();
    // Where every term of the objective is 0, only the duals are left to give it a unit.
    let objective_size = if objective.size > 0.0 { objective.size } else { CANCELLATION * products };
    let gap = ratio((gap - ROUNDING * products).max(gap / MOST_EXCUSED), objective_size);
    let [primal_residual, dual_residual, gap] =
        if is_defined { [primal, dual, gap] } else { [f64::INFINITY; 3] };
    Ok(Measured {
        objective: objective.value,
        primal_residual,
        dual_residual,
        gap,
        objective_size,
        activities: sums.rows.sums,
        reduced_costs: sums.columns.sums,
    })
}

/// No error is no error, even where it has no size.
#[inline]
pub(super) fn ratio(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

struct Optimality<'a, R> {
    model: &'a Model,
    values: &'a NodeValues,
    duals: &'a NodeValues,
    probe: Probe,
    totals: Totals,
    residuals: &'a mut R,
}

impl<R: Residuals> Judge for Optimality<'_, R> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums) {
        let (x, y) = (&self.values.values, &self.duals.values);
        terms.add_activities(x, &mut sums.rows);
        terms.add_costs(&mut sums.columns);
        terms.add_curvature(x, &mut sums.columns);
        terms.subtract_multipliers(y, &mut sums.columns);
        terms.add_nonlinear(self.values, y, sums, &mut self.probe);
    }

    fn finish(&mut self, node: usize, sums: &Sums) {
        let (shape, numbers) = (self.model.shape(node), self.model.numbers(node));
        let (sign, mut totals) = (self.model.sense.sign(), self.totals);
        let columns = shape.columns.iter().zip(self.values.of(node)).zip(sums.columns.of(node));
        for (place, ((column, &value), (cost, size))) in (self.values.starts[node]..).zip(columns) {
            let bounds = Model::bounds_at([column.lower, column.upper], numbers);
            let pair = Pair { bounds, value, multiplier: sign * cost };
            totals.judge_column(&pair, size).inspect(|&residual| self.residuals.of_column(place, residual));
        }
        let rows = shape.rows.iter().zip(self.duals.of(node)).zip(sums.rows.of(node));
        for (place, ((row, &dual), (value, size))) in (self.duals.starts[node]..).zip(rows) {
            let bounds = Model::bounds_at([row.lower, row.upper], numbers);
            let pair = Pair { bounds, value, multiplier: sign * dual };
            self.residuals.of_row(place, totals.judge_row(&pair, size), &pair, size);
        }
        self.totals = totals;
    }
}

/// A column's value or a row's activity, with its multiplier, which is positive for the lower bound.
pub(super) struct Pair {
    pub bounds: (f64, f64),
    pub value: f64,
    multiplier: f64,
}

impl Pair {
    /// The nearest value within the bounds.
    #[inline]
    pub fn nearest(&self) -> f64 {
        let (lower, upper) = self.bounds;
        if self.value < lower {
            lower
        } else if self.value > upper {
            upper
        } else {
            self.value
        }
    }

    /// From the bound to which the multiplier points.
    #[inline]
    fn distance(&self) -> f64 {
        let (lower, upper) = self.bounds;
        if self.multiplier == 0.0 {
            return 0.0;
        }
        (self.nearest() - if self.multiplier > 0.0 { lower } else { upper }).abs()
    }
}

#[derive(Clone, Copy, Default)]
struct Totals {
    objective_size: f64,
    primal: f64,
    dual: f64,
    complementarity: f64,
    /// Multipliers times signed violations: by this much the objective profits from being infeasible.
    violation: f64,
    /// Reduced costs that no bound accounts for, times their values. Huge duals can make each look small.
    imbalance: f64,
    /// The sizes of the Lagrangian's terms, whose rounding no point can avoid.
    products: f64,
    /// Zero, or NaN once any number was not finite.
    not_finite: f64,
}

impl Totals {
    /// Takes a column and the size of its reduced cost's terms. That cost is either the multiplier of a bound, and
    /// widens the gap, or an error, which is returned: whichever is the smaller fault.
    #[inline]
    fn judge_column(&mut self, column: &Pair, size: f64) -> Option<f64> {
        self.judge_feasibility(column, column.value.abs());
        self.products += size * column.value.abs();
        let distance = column.distance();
        if distance * size <= self.objective_size {
            self.complementarity += column.multiplier.abs() * distance;
            return None;
        }
        let residual = column.multiplier.abs() / size;
        self.dual = larger(self.dual, residual);
        self.imbalance += column.multiplier * column.value;
        Some(residual)
    }

    /// Takes a row and the size of its terms, and returns its relative violation.
    #[inline]
    fn judge_row(&mut self, row: &Pair, size: f64) -> f64 {
        let distance = row.distance();
        if distance.is_finite() {
            self.complementarity += row.multiplier.abs() * distance;
        } else {
            self.dual = larger(self.dual, 1.0);
        }
        self.judge_feasibility(row, size)
    }

    #[inline]
    fn judge_feasibility(&mut self, pair: &Pair, size: f64) -> f64 {
        let nearest = pair.nearest();
        self.not_finite += 0.0 * pair.value + 0.0 * pair.multiplier + 0.0 * nearest;
        if nearest == pair.value {
            return 0.0;
        }
        let residual = (pair.value - nearest).abs() / larger(size, nearest.abs());
        self.primal = larger(self.primal, residual);
        self.violation += pair.multiplier * (pair.value - nearest);
        residual
    }
}
