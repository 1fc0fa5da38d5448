//! How far a point is from optimal: the norms of its residuals and of its complementarity products.

use super::measure::{FunctionSums, OptimalitySums, ViolationSums};
use super::{Floors, Phase};
use crate::ipm::params::iterate::LEAST_PENALTY;
use crate::ipm::problem::Problem;

/// One thing for the primal equations, which are the rows, and one for the dual equations, the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PrimalDual<T = f64> {
    pub primal: T,
    pub dual: T,
}

impl PrimalDual {
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { primal: change(self.primal), dual: change(self.dual) }
    }

    pub fn larger(self) -> f64 {
        self.primal.max(self.dual)
    }

    pub fn over(self, other: Self) -> Self {
        Self { primal: self.primal / other.primal, dual: self.dual / other.dual }
    }
}

/// What a line search needs of a point. All is scaled, and each node counts with its weight.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Values {
    /// Of the phase.
    pub objective: f64,
    /// The sum of |x df/dx| over its terms.
    pub movement: f64,
    /// The sum of the logarithms of the distances to the bounds, where the phase has a line search.
    pub logarithms: f64,
    /// The sum of the distances to bounds that have no opposite.
    pub one_sided: f64,
    /// theta: the sum of the sizes of the rows' residuals.
    pub violation: f64,
}

impl Values {
    pub(super) fn new(
        problem: &Problem,
        phase: Phase,
        functions: FunctionSums,
        violation: ViolationSums,
    ) -> Self {
        let FunctionSums { objective, movement, logarithms, one_sided, undefined, .. } = functions;
        let objective = if phase.seeks_optimum() {
            objective + problem.totals.constant
        } else {
            0.5 * violation.squares / phase.penalty()
        };
        Self { objective, movement, logarithms, one_sided, violation: violation.sizes + undefined }
    }

    pub fn are_finite(&self) -> bool {
        (self.objective + self.logarithms + self.violation).is_finite()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Norms {
    pub values: Values,
    /// The largest residuals, relative, much as the final check will find them.
    pub relative: PrimalDual,
    /// The largest residuals as they are. The primal one is that of the phase's own equations.
    pub absolute: PrimalDual,
    /// By how much the residuals could change the objective.
    pub effect: PrimalDual,
    /// The sum of the complementarity products.
    pub complementarity: f64,
    /// Their mean, least and largest, with the barrier weights divided out. Only a line search has the last two.
    pub mu: f64,
    pub least_product: f64,
    pub largest_product: f64,
    /// How many bounds there are, each counted with its barrier weights and its node's weight.
    pub bounds: f64,
    /// What the gap is relative to.
    pub objective_size: f64,
    pub mean_column: f64,
    pub mean_multiplier: f64,
    pub mean_bound_multiplier: f64,
    pub largest_column: f64,
    /// Of a row.
    pub largest_multiplier: f64,
}

impl Norms {
    pub(super) fn new(
        problem: &Problem,
        (phase, floors): (Phase, &Floors),
        values: Values,
        sums: OptimalitySums,
    ) -> Self {
        let mean = |sum: f64, count: f64| if count > 0.0 { sum / count } else { 0.0 };
        let (columns, rows) = (problem.totals.weighted_columns, problem.totals.weighted_rows);
        let objective_size = if phase.seeks_optimum() {
            floors.objective_size(values.objective, values.movement)
        } else {
            values.objective.max(LEAST_PENALTY)
        };
        Self {
            values,
            relative: PrimalDual { primal: sums.primal, dual: sums.dual },
            absolute: PrimalDual { primal: sums.primal_size, dual: sums.dual_size },
            effect: PrimalDual { primal: sums.primal_effect.abs(), dual: sums.dual_effect },
            complementarity: sums.complementarity,
            mu: mean(sums.complementarity, sums.bounds),
            least_product: 1.0 / sums.inverse_least_product,
            largest_product: sums.largest_product,
            bounds: sums.bounds,
            objective_size,
            mean_column: mean(sums.columns, columns),
            mean_multiplier: mean(sums.multipliers, columns + rows),
            mean_bound_multiplier: mean(sums.bound_multipliers, sums.bounds),
            largest_column: sums.largest_column,
            largest_multiplier: sums.largest_multiplier,
        }
    }

    pub fn gap(&self) -> f64 {
        (self.complementarity + self.effect.primal + self.effect.dual) / self.objective_size
    }

    /// The worst of the three measures of optimality; infinite after a breakdown.
    pub fn error(&self) -> f64 {
        if self.are_finite() { self.relative.larger().max(self.gap()) } else { f64::INFINITY }
    }

    pub fn are_finite(&self) -> bool {
        self.values.are_finite() && self.gap().is_finite()
    }
}
