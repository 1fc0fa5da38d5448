//! The residuals and the gap of a point with its duals.

use super::objective::Objective;
use super::sweep::{Judge, Subject, Sums, Tree, larger};
use super::terms::Terms;
use crate::model::NodeValues;
use crate::sizes::{Probe, Sizes, reach};
use crate::{Communicator, Error, ErrorKind, Model, Result};

/// A bound this many times further away than the size of the value may be taken for no bound.
const FAR: f64 = 1e3;

/// The relative error that rounding leaves in a sum of terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Rounding excuses a gap of at most this multiple of the tolerance, as huge duals would else excuse any.
const MOST_EXCUSED: f64 = 30.0;

/// What [`measure`] found. The numbers are the same on all ranks.
#[derive(Clone, Debug)]
pub(crate) struct Measured {
    pub objective: f64,
    /// The largest violation of a bound, relative to that bound and to its row's largest term.
    pub primal_residual: f64,
    /// The largest reduced cost or dual that no bound accounts for, relative to its largest term.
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

/// Measures how far `values` and `duals` are from optimal. Anything not finite makes all residuals infinite.
pub(crate) fn measure<'a>(
    subject: impl Into<Subject<'a>>,
    ranks: &Communicator,
    values: &NodeValues,
    duals: &NodeValues,
) -> Result<Measured> {
    let (tree, mut probe) = (Tree::new(subject, ranks), Probe::default());
    let (model, sizes) = (tree.model, tree.sizes());
    let mut sums = Sums::new(model, values.zeros_like(), duals.zeros_like());
    let Objective { value: objective, size: objective_size, noise, per_column } =
        Objective::at(&tree, values, &sums, &mut probe);
    let totals = Totals { objective_size, ..Totals::default() };
    let mut judge = Optimality { model, sizes, values, duals, per_column, probe, totals };
    tree.sweep(&mut sums, &mut judge);
    let failure = |node| {
        Error::new(ErrorKind::Callback, format!("a callback failed at node {}", model.node_name(node)))
    };
    tree.ranks.agree(judge.probe.failed.map(failure).map_or(Ok(()), Err))?;

    let Totals { primal, dual, complementarity, violation, imbalance, rounding, not_finite, .. } =
        judge.totals;
    let [primal, dual] = tree.max([primal, dual]);
    let [complementarity, violation, imbalance, rounding, not_finite] =
        tree.sum([complementarity, violation, imbalance, rounding, not_finite]);
    let gap = complementarity + violation.abs() + imbalance.abs();
    let gap = (gap - ROUNDING * rounding).max(gap / MOST_EXCUSED) + noise + 0.0 * gap;
    let gap = gap / objective_size;
    let is_defined = not_finite == 0.0 && objective.is_finite() && !gap.is_nan();
    let [primal_residual, dual_residual, gap] =
        if is_defined { [primal, dual, gap] } else { [f64::INFINITY; 3] };
    let (activities, reduced_costs) = (sums.rows.sums, sums.columns.sums);
    Ok(Measured { objective, primal_residual, dual_residual, gap, objective_size, activities, reduced_costs })
}

struct Optimality<'a> {
    model: &'a Model,
    sizes: &'a Sizes,
    values: &'a NodeValues,
    duals: &'a NodeValues,
    /// The share of the objective that a column or row of a node of weight 1 naturally has.
    per_column: f64,
    probe: Probe,
    totals: Totals,
}

impl Judge<false> for Optimality<'_> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums<false>) {
        let (x, y) = (&self.values.values, &self.duals.values);
        terms.add_activities(x, &mut sums.rows);
        terms.add_costs(&mut sums.columns);
        terms.add_curvature(x, &mut sums.columns);
        terms.subtract_multipliers(y, &mut sums.columns);
        terms.add_nonlinear(self.values, y, sums, &mut self.probe);
    }

    fn finish(&mut self, node: usize, sums: &Sums<false>) {
        let (shape, numbers) = (self.model.shape(node), self.model.numbers(node));
        let (sign, share) = (self.model.sense.sign(), self.model.scale(node) * self.per_column);
        let mut totals = self.totals;
        let columns =
            shape.columns.iter().zip(self.values.of(node)).zip(self.sizes.columns(self.model, node));
        for (((column, &value), &natural), (cost, size)) in columns.zip(sums.columns.of(node)) {
            let (bounds, reach) =
                (Model::bounds_at([column.lower, column.upper], numbers), reach(value, natural));
            totals.rounding += size * value.abs();
            totals.judge(bounds, (value, reach), (sign * cost, size + share / reach));
        }
        for ((row, &dual), (activity, term)) in
            shape.rows.iter().zip(self.duals.of(node)).zip(sums.rows.of(node))
        {
            let (bounds, size) =
                (Model::bounds_at([row.lower, row.upper], numbers), larger(term, activity.abs()));
            totals.rounding += dual.abs() * activity.abs();
            totals.judge(bounds, (activity, size), (sign * dual, dual.abs() + share / size));
        }
        self.totals = totals;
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
    /// Multipliers that no bound accounts for, times their values. Huge duals can make each look small.
    imbalance: f64,
    /// The sizes of the products of a value and its multiplier, whose rounding no point can avoid.
    rounding: f64,
    /// Zero, or NaN once any number was not finite.
    not_finite: f64,
}

impl Totals {
    /// Takes a column or row: its value and its multiplier, each with the size to judge it by.
    /// A positive multiplier points to the lower bound.
    #[inline]
    fn judge(
        &mut self,
        (lower, upper): (f64, f64),
        (value, value_size): (f64, f64),
        (multiplier, size): (f64, f64),
    ) {
        self.not_finite += 0.0 * value + 0.0 * multiplier;
        let mut nearest = value;
        if value < lower || value > upper {
            nearest = if value < lower { lower } else { upper };
            self.not_finite += 0.0 * nearest;
            self.primal = larger(self.primal, (value - nearest).abs() / larger(value_size, nearest.abs()));
            self.violation += multiplier * (value - nearest);
        }
        let distance = (nearest - if multiplier > 0.0 { lower } else { upper }).abs();
        let is_far = distance > FAR * value_size && distance * size > self.objective_size;
        if is_far {
            self.dual = larger(self.dual, multiplier.abs() / size);
            self.imbalance += multiplier * value;
        } else {
            self.complementarity += multiplier.abs() * distance;
        }
    }
}
