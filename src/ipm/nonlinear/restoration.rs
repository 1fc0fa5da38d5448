//! The restoration phase: where the line search fails, reduce the violation until the filter admits a point.
//!
//! It minimises the rows' squared residuals within the bounds by Levenberg-Marquardt steps with the exact Hessian.

use super::barrier;
use super::filter::{Filter, Merit};
use super::search::newton_step;
use crate::Result;
use crate::check::Claim;
use crate::ipm::iterate::{Iterate, Phase, StepLengths};
use crate::ipm::newton::{InertiaCorrection, Newton};
use crate::ipm::params::barrier::GREATEST_MU;
use crate::ipm::params::nonlinear::{FEASIBLE, NEAR};
use crate::ipm::params::restoration::*;
use crate::ipm::params::search::BACKTRACK;
use crate::ipm::start::estimate_multipliers;
use crate::ipm::termination::Monitor;
use crate::kkt::{lanes, lanes_mut, with_width};

/// None if the method can go on with its barrier parameter `outer_mu`.
pub(super) fn restore(
    outer_mu: f64,
    (filter, inertia): (&mut Filter, &mut InertiaCorrection),
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Option<Claim>> {
    let (entry, tolerance) = (Merit::new(&iterate.norms.values, outer_mu), monitor.tolerance());
    monitor.keep_best(iterate);
    filter.add(entry);
    let mut restoration = Restoration::enter(outer_mu, iterate);
    loop {
        restoration.step(inertia, iterate, newton, monitor);
        let mut ending = monitor.test_termination(iterate, newton)?;
        let is_reduced = iterate.norms.values.violation <= REDUCTION * entry.theta;
        if ending.is_none() && is_reduced && may_return(outer_mu, filter, iterate, newton, tolerance) {
            reset_multipliers(outer_mu, iterate, newton);
            return Ok(None);
        }
        ending = ending.or_else(|| restoration.dead_end(iterate, tolerance));
        if ending.is_some() {
            enter_phase(Phase::Nonlinear, outer_mu, iterate);
            return Ok(ending);
        }
        restoration.tighten(iterate);
    }
}

/// Whether the filter admits the iterate. It is emptied for a feasible point that it does not.
fn may_return(
    mu: f64,
    filter: &mut Filter,
    iterate: &mut Iterate,
    newton: &mut Newton,
    tolerance: f64,
) -> bool {
    let phase = std::mem::replace(&mut iterate.phase, Phase::Nonlinear);
    let merit = Merit::new(&newton.try_step(iterate, 0.0), mu);
    iterate.phase = phase;
    let is_feasible = iterate.norms.relative.primal <= FEASIBLE * tolerance;
    if merit.phi.is_finite() && is_feasible && !filter.admits(merit) {
        filter.clear();
    }
    merit.phi.is_finite() && (is_feasible || filter.admits(merit))
}

struct Restoration {
    mu: f64,
    damping: f64,
    /// Steps in a row that made no progress.
    stalls: usize,
}

impl Restoration {
    fn enter(outer_mu: f64, iterate: &mut Iterate) -> Self {
        let residual = iterate.norms.absolute.primal;
        let mu = outer_mu.max(residual.min(GREATEST_MU));
        enter_phase(Phase::Restoration(residual / PENALTY), mu, iterate);
        iterate.weights.freeze();
        Self { mu, damping: mu.sqrt(), stalls: 0 }
    }

    fn step(
        &mut self,
        inertia: &mut InertiaCorrection,
        iterate: &mut Iterate,
        newton: &mut Newton,
        monitor: &mut Monitor,
    ) {
        let mu = self.mu;
        self.stalls += 1;
        let step = loop {
            if !inertia.factorize(iterate, &mut newton.system, mu, self.damping) {
                return;
            }
            let step = newton_step(iterate, newton, mu, monitor.tolerance());
            if inertia.accepts(&mut newton.system, &step) {
                break step;
            }
        };
        let longest = step.lengths.at(TAU);
        let (origin, slope) = (Merit::new(&iterate.norms.values, mu), Merit::slope(step.slopes, mu).min(0.0));
        let alpha =
            (0..MOST_HALVINGS).map(|halvings| longest.primal * BACKTRACK.powi(halvings)).find(|&alpha| {
                let trial = newton.try_step(iterate, alpha);
                trial.are_finite()
                    && origin.descends_to(Merit::new(&trial, mu), STRICTER_ARMIJO * alpha * slope)
            });
        let (factor, least) = match alpha {
            Some(alpha) if alpha == longest.primal => AFTER_WHOLE_STEP,
            Some(_) => AFTER_SHORT_STEP,
            None => AFTER_NO_STEP,
        };
        self.damping = (self.damping * factor).max(least);
        if let Some(alpha) = alpha {
            monitor.take_step(
                iterate,
                newton,
                StepLengths::new(alpha, longest.dual).with_primal_rows(),
                Some(mu),
            );
            if step.size * alpha > LEAST_MOVE {
                self.stalls = 0;
            }
        }
    }

    /// Why the violation can fall no further, if so.
    fn dead_end(&self, Iterate { problem, norms, .. }: &Iterate, tolerance: f64) -> Option<Claim> {
        let is_flat_within = |share: f64| norms.absolute.dual <= share * norms.largest_multiplier;
        let is_stationary =
            is_flat_within(STATIONARY) && norms.complementarity <= STATIONARY * norms.objective_size;
        if !is_stationary && self.stalls <= MOST_STALLS && norms.are_finite() {
            return None;
        }
        // Linear rows are infeasible everywhere or nowhere, and the first takes a proof.
        let is_local_minimum = norms.relative.primal > NEAR * tolerance
            && is_flat_within(NEARLY_STATIONARY)
            && problem.has_nonlinear_rows();
        Some(if is_local_minimum {
            Claim::LocallyInfeasible("the violation of the rows has a local minimum here".into())
        } else {
            Claim::Stalled("no step reduces the violation of the rows".into())
        })
    }

    /// Lowers mu once its barrier problem is solved, and the penalty parameter once the residuals are below it.
    fn tighten(&mut self, iterate: &mut Iterate) {
        let (norms, penalty) = (iterate.norms, iterate.phase.penalty());
        if barrier::is_solved(&norms, self.mu) || self.stalls > 0 {
            self.mu = barrier::decreased(self.mu).max(LEAST_MU);
        }
        if norms.largest_multiplier < WEAK_PENALTY * PENALTY && norms.absolute.primal < penalty {
            enter_phase(Phase::Restoration(HARDENING * penalty), self.mu, iterate);
        }
    }
}

/// Gives the iterate central z and least-squares y for the model's own objective.
pub(super) fn reset_multipliers(mu: f64, iterate: &mut Iterate, newton: &mut Newton) {
    enter_phase(Phase::Nonlinear, mu, iterate);
    estimate_multipliers(iterate, newton);
}

/// Sets the phase, and multipliers to match: z central, and under a penalty y = c/p.
fn enter_phase(phase: Phase, mu: f64, iterate: &mut Iterate) {
    iterate.phase = phase;
    let (problem, stages) = (iterate.problem, iterate.weights.stages());
    iterate.change(|batch, x, z, c| {
        with_width!(batch, W => {
            let (class, x, z) = (&problem.classes[batch.class], lanes_mut::<W>(x), lanes_mut::<W>(z));
            let (bounds, mu) = (problem.bounds.at::<W>(batch), z[z.len() - 1] * (stages[batch.class] * mu));
            for (sign, range) in class.sides() {
                for (index, place) in range.enumerate() {
                    z[place] = (mu / ((x[index] - bounds[place]) * sign)).min(PENALTY);
                }
            }
            if !phase.seeks_optimum() {
                (class.columns..class.size).for_each(|row| x[row] = lanes::<W>(c)[row] / phase.penalty());
            }
        });
    });
}
