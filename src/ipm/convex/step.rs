//! One step of the convex method.

use crate::ipm::iterate::{Iterate, StepLengths};
use crate::ipm::newton::{
    MaxLengths, Newton, Refined, Regularisation, Shifts, System, Terms, allowed_errors, mehrotra,
};
use crate::ipm::params::convex::*;
use crate::ipm::params::{refinement, regularisation};
use crate::ipm::problem::Problem;
use crate::ipm::termination::Monitor;

pub(super) struct PredictorCorrector {
    regularisation: Regularisation,
    /// Attempts at a step that pass before pivoting is tried.
    patience: usize,
    /// How many more steps are taken without measuring their errors.
    trusted: u32,
}

impl PredictorCorrector {
    pub fn new(Problem { totals, .. }: &Problem) -> Self {
        Self {
            regularisation: Regularisation::new(&regularisation::CONVEX),
            patience: if totals.factor_entries > LARGE_FACTOR { ATTEMPTS_BEFORE_PIVOTING } else { 0 },
            trusted: 0,
        }
    }

    /// Takes one step. False if none can be computed.
    pub fn step(&mut self, iterate: &mut Iterate, newton: &mut Newton, monitor: &mut Monitor) -> bool {
        let correction =
            (iterate.problem.is_indefinite && iterate.phase.seeks_optimum()).then(Shifts::default);
        for attempt in 0..MOST_ATTEMPTS {
            let terms = Terms::newton(iterate, self.regularisation.at(&iterate.norms), correction);
            newton.system.factorize(iterate, terms);
            let choose_mu = |sigma: f64| iterate.norms.mu * sigma.clamp(LEAST_SIGMA, 1.0);
            let step = mehrotra::step(iterate, newton, choose_mu);
            if let Some(lengths) = self.verify(iterate, newton, step, monitor.tolerance(), attempt) {
                monitor.take_step(iterate, newton, step_lengths(iterate, &lengths), None);
                return iterate.norms.are_finite();
            }
        }
        false
    }

    /// Refines the step, unless recent ones were far more exact than needed. None if it must be computed again.
    fn verify(
        &mut self,
        iterate: &Iterate,
        newton: &mut Newton,
        (mu, lengths): (f64, MaxLengths),
        tolerance: f64,
        attempt: usize,
    ) -> Option<MaxLengths> {
        if self.trusted > 0 && lengths.at(1.0).shorter() > SHORT_STEP {
            self.trusted -= 1;
            return Some(lengths);
        }
        let norms = &iterate.norms;
        let gap = norms.complementarity / norms.objective_size;
        let step =
            newton.refine(iterate, mu, lengths, allowed_errors(&refinement::CONVEX, norms, gap, tolerance));
        let margin = 1.0 / (step.first_excess.primal + step.first_excess.dual);
        self.trusted = (margin.log(ERROR_GROWTH) as u32).min(MOST_TRUSTED);
        self.accepts(&mut newton.system, &step, attempt).then_some(step.lengths)
    }

    /// Rounding that spoils a step calls for more regularisation, then for pivoting, and the step is refused.
    fn accepts(&mut self, system: &mut System, step: &Refined, attempt: usize) -> bool {
        let (is_finite, size) = (step.worst().is_finite(), self.regularisation.smaller());
        if self.regularisation.is_too_weak_for(step) && (attempt < INEXACT_ATTEMPTS || !is_finite) {
            if (attempt > self.patience || size > regularisation::PIVOT_ABOVE) && system.increase_quality() {
                return false;
            }
            if size < USEFUL_REGULARISATION || !is_finite {
                self.regularisation.increase();
                return false;
            }
        }
        self.regularisation.decrease_after(step);
        is_finite
    }
}

fn step_lengths(Iterate { problem, phase, norms, .. }: &Iterate, lengths: &MaxLengths) -> StepLengths {
    let margin = mehrotra::boundary_margin(lengths.shrinkage(norms.complementarity), 1.0);
    let alpha = lengths.at(if margin.is_nan() { 1.0 } else { 1.0 - margin });
    let has_curvature = (problem.is_quadratic || problem.is_nonlinear) && phase.seeks_optimum();
    if has_curvature && norms.gap() < EQUAL_STEPS_BELOW { alpha.equalised() } else { alpha }
}
