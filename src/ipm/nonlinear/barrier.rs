//! The barrier parameter mu. It adapts at each step while the optimality error keeps falling, and otherwise is
//! monotone: held until its barrier problem is solved (Nocedal, Waechter and Waltz, 2009, section 5).

use crate::ipm::iterate::Norms;
use crate::ipm::newton::mehrotra::boundary_margin;
use crate::ipm::params::barrier::*;

pub(super) struct Barrier {
    mu: f64,
    is_adaptive: bool,
    /// The last errors, on the worst of which an adaptive step must improve.
    references: Vec<f64>,
    /// mu over the larger residual at the first iterate.
    first_ratio: f64,
    is_tree: bool,
    tolerance: f64,
}

impl Barrier {
    /// Near a start that the user chose, the first steps are monotone, so as to stay in its valley.
    pub fn new(start: &Norms, is_users_start: bool, is_tree: bool, tolerance: f64) -> Self {
        Self {
            mu: if is_users_start { FIRST_MU } else { start.mu },
            is_adaptive: !is_users_start,
            references: Vec::new(),
            first_ratio: start.mu / start.absolute.larger().max(1.0),
            is_tree,
            tolerance,
        }
    }

    pub fn mu(&self) -> f64 {
        self.mu
    }

    pub fn is_adaptive(&self) -> bool {
        self.is_adaptive
    }

    /// Decides the mode for the next step. True if the barrier problem changes.
    pub fn update(&mut self, norms: &Norms, has_stalled: bool) -> bool {
        let error = norms.absolute.dual.hypot(norms.absolute.primal).hypot(norms.mu);
        let has_improved = self.references.len() < REFERENCES
            || self.references.iter().any(|&old| error < IMPROVEMENT * old);
        let may_adapt = has_improved && !has_stalled;
        if self.is_adaptive && !may_adapt {
            self.turn_monotone(norms);
            return true;
        }
        if !self.is_adaptive {
            if !is_solved(norms, self.mu) && !has_stalled {
                return false;
            }
            let (before, least) = (self.mu, self.least_mu(norms));
            while self.mu > least && (self.mu == before || is_solved(norms, self.mu)) {
                self.mu = decreased(self.mu).max(least);
            }
            if !may_adapt {
                return self.mu != before;
            }
            self.is_adaptive = true;
        }
        self.references.push(error);
        self.references.drain(..self.references.len().saturating_sub(REFERENCES));
        true
    }

    pub fn turn_monotone(&mut self, norms: &Norms) {
        let least = self.least_mu(norms);
        (self.is_adaptive, self.mu) =
            (false, (MONOTONE_SHARE * norms.mu).clamp(least, GREATEST_MU.max(least)));
    }

    /// Takes sigma times the mean product, but keeps in step with the residuals.
    pub fn adapt(&mut self, norms: &Norms, sigma: f64) -> f64 {
        let mut in_step = (LEAD * self.first_ratio * norms.absolute.larger()).min(norms.mu);
        if self.is_tree {
            let effect = (norms.effect.dual + norms.effect.primal) / norms.bounds;
            in_step = in_step.max((EFFECT_SHARE * effect).min(GREATEST_RISE * norms.mu));
        }
        self.mu = (norms.mu * sigma).max(in_step).max(self.least_mu(norms));
        self.mu
    }

    /// The fraction to the boundary.
    pub fn tau(&self, norms: &Norms) -> f64 {
        let margin = if self.is_adaptive {
            boundary_margin(self.mu, norms.mu)
        } else {
            self.mu.clamp(LEAST_MARGIN, GREATEST_MARGIN)
        };
        1.0 - if margin.is_nan() { GREATEST_MARGIN } else { margin }
    }

    fn least_mu(&self, norms: &Norms) -> f64 {
        let for_gap = FINAL_GAP * self.tolerance * norms.objective_size / norms.bounds.max(1.0);
        for_gap.min(FINAL_MU * self.tolerance.max(norms.mu))
    }
}

/// The monotone rule (Waechter and Biegler, 2006, equation 7).
pub(super) fn decreased(mu: f64) -> f64 {
    (LINEAR_DECREASE * mu).min(mu.powf(SUPERLINEAR_DECREASE))
}

/// Whether the barrier problem's optimality error is of the order of mu (their equation 5).
pub(super) fn is_solved(norms: &Norms, mu: f64) -> bool {
    let scale = (norms.mean_multiplier / LARGE_MULTIPLIER).max(1.0);
    let centrality = if norms.complementarity > 0.0 {
        (norms.largest_product - mu).max(mu - norms.least_product)
    } else {
        0.0
    };
    (norms.absolute.dual.max(centrality) / scale).max(norms.absolute.primal) <= SOLVED * mu
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ipm::iterate::PrimalDual;

    /// A perfectly centred point with ten bounds.
    fn norms(mu: f64, residual: f64) -> Norms {
        Norms {
            absolute: PrimalDual { primal: residual, dual: residual },
            mu,
            least_product: mu,
            largest_product: mu,
            bounds: 10.0,
            complementarity: 10.0 * mu,
            objective_size: 1.0,
            ..Norms::default()
        }
    }

    #[test]
    fn a_monotone_mu_waits_for_its_barrier_problem() {
        let mut barrier = Barrier::new(&norms(1.0, 5.0), true, false, 1e-8);
        assert!(!barrier.update(&norms(0.1, 5.0), false));
        assert_eq!((barrier.mu(), barrier.is_adaptive()), (FIRST_MU, false));
        assert!(barrier.update(&norms(0.1, 0.5), false));
        assert_eq!((barrier.mu(), barrier.is_adaptive()), (LINEAR_DECREASE * FIRST_MU, true));
    }

    #[test]
    fn the_monotone_rule_ends_superlinear() {
        assert_eq!(decreased(0.25), 0.05);
        assert!((decreased(1e-4) / 1e-6 - 1.0).abs() < 1e-12);
    }

    #[test]
    fn an_error_that_stops_falling_turns_mu_monotone() {
        let (stuck, mut barrier) = (norms(0.5, 1.0), Barrier::new(&norms(1.0, 1.0), false, false, 1e-8));
        for _ in 0..REFERENCES {
            assert!(barrier.update(&stuck, false) && barrier.is_adaptive());
        }
        assert!(barrier.update(&stuck, false));
        assert_eq!((barrier.mu(), barrier.is_adaptive()), (MONOTONE_SHARE * 0.5, false));
    }

    #[test]
    fn an_adaptive_mu_follows_sigma_but_outruns_neither_residuals_nor_tolerance() {
        let mut barrier = Barrier::new(&norms(1.0, 1.0), false, false, 1e-8);
        assert_eq!(barrier.adapt(&norms(0.5, 1.0), 0.125), 0.0625);
        assert_eq!(barrier.adapt(&norms(0.5, 1.0), 0.0), LEAD);
        let last = barrier.adapt(&norms(1e-9, 0.0), 0.0);
        assert!(last > 0.0 && 10.0 * last < 1e-8);
    }
}
