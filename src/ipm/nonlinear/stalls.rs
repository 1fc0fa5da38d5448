//! Tells when the nonlinear method has stopped making progress.

use crate::Options;
use crate::ipm::iterate::{Norms, Values};
use crate::ipm::newton::Terms;
use crate::ipm::params::nonlinear::*;
use crate::ipm::params::stall::NEARLY_FEASIBLE;

pub(super) struct Stalls {
    least_error: f64,
    /// Iterations since the error last fell, and how many of the last changed neither f nor theta.
    idle: usize,
    frozen: usize,
    last: Values,
    /// The size of the columns beyond which a ray is next sought.
    horizon: f64,
    /// The primal residual and the objective when the error last fell.
    primal: f64,
    objective: f64,
}

impl Stalls {
    pub fn new(start: &Norms) -> Self {
        Self {
            least_error: f64::INFINITY,
            idle: 0,
            frozen: 0,
            last: start.values,
            primal: f64::INFINITY,
            objective: f64::INFINITY,
            horizon: RUNS_OFF * start.largest_column,
        }
    }

    pub fn watch(&mut self, norms: &Norms, tolerance: f64) {
        let (now, last) = (norms.values, std::mem::replace(&mut self.last, norms.values));
        let is_same = |now: f64, before: f64| (now - before).abs() <= ROUNDING * (1.0 + before.abs());
        let is_frozen = is_same(now.objective, last.objective) && is_same(now.violation, last.violation);
        self.frozen = if is_frozen && self.idle > 0 { self.frozen + 1 } else { 0 };
        self.idle += 1;
        // The record may have been set at a saddle, which the iterates are leaving.
        let is_better = norms.relative.primal <= NEAR * tolerance
            && now.objective < self.objective - ROUNDING * now.objective.abs();
        if norms.error() < PROGRESS * self.least_error || (is_better && self.least_error < NEAR * tolerance) {
            self.least_error = norms.error();
            self.primal = norms.relative.primal;
            self.objective = now.objective;
            self.idle = 0;
        }
    }

    /// Whether the steps no longer change a point that is not feasible.
    pub fn is_stuck_outside(&self, norms: &Norms, tolerance: f64) -> bool {
        self.frozen == PATIENCE && norms.relative.primal > NEAR * tolerance
    }

    /// Whether the linear rows may contradict each other.
    pub fn suspects_rows(&self, norms: &Norms, tolerance: f64) -> bool {
        self.idle == SUSPECT_ROWS
            && norms.relative.primal > (NEARLY_FEASIBLE * tolerance).max(STUCK * self.primal)
    }

    /// Whether the iterates have grown, or idled, so much that they may be following a ray.
    pub fn suspects_ray(&mut self, norms: &Norms) -> bool {
        let has_grown = norms.largest_column > self.horizon;
        if has_grown {
            self.horizon = RUNS_OFF * norms.largest_column;
        }
        has_grown || self.idle == SUSPECT_ROWS
    }

    /// So near the end, a shift of the Hessian that will not go away is more likely rounding than curvature.
    pub fn suspects_pivots(&self, terms: Terms, options: &Options) -> bool {
        self.idle == SUSPECT_PIVOTS && self.least_error < options.almost_tolerance() && terms.is_shifted()
    }

    /// Why the method cannot go on, if so.
    pub fn breakdown(&self, norms: &Norms, tiny_steps: usize, tolerance: f64) -> Option<&'static str> {
        let has_settled = self.idle > PATIENCE && self.least_error < NEAR * tolerance;
        if !norms.are_finite() {
            Some(
                "the model or its derivatives are not defined at the iterate; give a start or bounds that keep them defined",
            )
        } else if norms.largest_column > DIVERGED {
            Some("the iterates diverge: the model may be unbounded")
        } else if tiny_steps > MOST_TINY_STEPS || has_settled || self.frozen > PATIENCE {
            Some("the steps stopped making progress")
        } else {
            None
        }
    }
}
