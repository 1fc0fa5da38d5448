//! The residuals and the gap of a point with its duals.

use super::sweep::{Judge, Sums, Tree, larger};
use super::terms::{Ancestry, Evaluator, Terms};
use crate::model::NodeValues;
use crate::{Communicator, Error, ErrorKind, Model, Result};

/// A bound this many times further away than the size of the value may be taken for no bound.
const FAR: f64 = 1e3;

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
pub(crate) fn measure(
    model: &Model,
    ranks: &Communicator,
    values: &NodeValues,
    duals: &NodeValues,
) -> Result<Measured> {
    let (tree, mut evaluator) = (Tree::new(model, ranks), Evaluator::default());
    let mut sums = Sums::new(model, values.zeros_like(), duals.zeros_like());
    let [objective, rounding] = objective(&tree, values, &sums, &mut evaluator);
    let totals = Totals { objective_size: objective.abs().max(1.0), ..Totals::default() };
    let mut judge = Optimality { model, values, duals, evaluator, totals };
    tree.sweep(&mut sums, &mut judge);
    let failure = |node| {
        Error::new(ErrorKind::Callback, format!("a callback failed at node {}", model.node_name(node)))
    };
    tree.ranks.agree(judge.evaluator.failed.map(failure).map_or(Ok(()), Err))?;

    let Totals { primal, dual, complementarity, violation, imbalance, objective_size, not_finite } =
        judge.totals;
    let [primal, dual] = tree.max([primal, dual]);
    let [complementarity, violation, imbalance, not_finite] =
        tree.sum([complementarity, violation, imbalance, not_finite]);
    let gap = (complementarity + violation.abs() + imbalance.abs() + rounding) / objective_size;
    let is_defined = not_finite == 0.0 && objective.is_finite() && !gap.is_nan();
    let [primal_residual, dual_residual, gap] =
        if is_defined { [primal, dual, gap] } else { [f64::INFINITY; 3] };
    let (activities, reduced_costs) = (sums.rows.sums, sums.columns.sums);
    Ok(Measured { objective, primal_residual, dual_residual, gap, objective_size, activities, reduced_costs })
}

/// Sums the nodes' objectives with compensation (Kahan), as there may be a billion of them.
/// Also gives what rounding may have added to the quadratic terms.
fn objective(tree: &Tree, values: &NodeValues, layout: &Sums<false>, evaluator: &mut Evaluator) -> [f64; 2] {
    let mut ancestry = Ancestry::new(tree.model);
    let (mut sum, mut lost, mut sizes) = (0.0, 0.0, 0.0);
    for node in tree.counted() {
        let (term, size) = ancestry.terms(node, layout).objective(&values.values, evaluator);
        let next = sum + (term + lost);
        (sum, lost, sizes) = (next, (term + lost) - (next - sum), sizes + size);
    }
    tree.sum([sum, 0.1 * f64::EPSILON * sizes])
}

struct Optimality<'a> {
    model: &'a Model,
    values: &'a NodeValues,
    duals: &'a NodeValues,
    evaluator: Evaluator,
    totals: Totals,
}

impl Judge<false> for Optimality<'_> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums<false>) {
        let (x, y) = (&self.values.values, &self.duals.values);
        terms.add_activities(x, &mut sums.rows);
        terms.add_costs(&mut sums.columns);
        terms.add_curvature(x, &mut sums.columns);
        terms.subtract_multipliers(y, &mut sums.columns);
        terms.add_nonlinear(x, y, sums, &mut self.evaluator);
    }

    fn finish(&mut self, node: usize, sums: &Sums<false>) {
        let (shape, numbers) = (self.model.shape(node), self.model.numbers(node));
        let (sign, scale) = (self.model.sense.sign(), self.model.scale(node));
        let mut totals = self.totals;
        for ((column, &value), (cost, size)) in
            shape.columns.iter().zip(self.values.of(node)).zip(sums.columns.of(node))
        {
            let bounds = Model::bounds_at([column.lower, column.upper], numbers);
            totals.judge(bounds, (value, 0.0), (sign * cost, scale + size));
        }
        for ((row, &dual), activity) in shape.rows.iter().zip(self.duals.of(node)).zip(sums.rows.of(node)) {
            let bounds = Model::bounds_at([row.lower, row.upper], numbers);
            totals.judge(bounds, activity, (sign * dual, scale + dual.abs()));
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
    /// Zero, or NaN once any number was not finite.
    not_finite: f64,
}

impl Totals {
    /// Takes a column or row: its value with its largest term, and its multiplier with the size to judge it by.
    /// A positive multiplier points to the lower bound.
    #[inline]
    fn judge(
        &mut self,
        (lower, upper): (f64, f64),
        (value, term): (f64, f64),
        (multiplier, size): (f64, f64),
    ) {
        self.not_finite += 0.0 * value + 0.0 * multiplier;
        let mut nearest = value;
        if value < lower || value > upper {
            nearest = if value < lower { lower } else { upper };
            self.not_finite += 0.0 * nearest;
            self.primal = larger(self.primal, (value - nearest).abs() / (1.0 + larger(term, nearest.abs())));
            self.violation += multiplier * (value - nearest);
        }
        let distance = (nearest - if multiplier > 0.0 { lower } else { upper }).abs();
        let is_far = distance > FAR * (1.0 + value.abs()) && distance * size > self.objective_size;
        if is_far {
            self.dual = larger(self.dual, multiplier.abs() / size);
            self.imbalance += multiplier * value;
        } else {
            self.complementarity += multiplier.abs() * distance;
        }
    }
}
