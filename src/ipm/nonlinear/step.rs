//! One step of the nonlinear method: Mehrotra's if it passes the filter, else Newton's, else restoration.

use super::barrier::Barrier;
use super::search::{LineSearch, StepKind, newton_step, refine};
use super::{restoration, saddle};
use crate::Result;
use crate::check::Claim;
use crate::ipm::iterate::Iterate;
use crate::ipm::newton::{InertiaCorrection, Newton, Refined, mehrotra};
use crate::ipm::params::nonlinear::{FEASIBLE, NEAR};
use crate::ipm::params::restoration::MOST_RESETS;
use crate::ipm::params::saddle::GAIN;
use crate::ipm::params::weights::NONLINEAR_NODE_THRESHOLD;
use crate::ipm::termination::Monitor;

pub(super) struct FilterMethod {
    barrier: Barrier,
    search: LineSearch,
    inertia: InertiaCorrection,
    /// Failures of the line search at feasible points.
    resets: usize,
    has_stepped: bool,
    /// The objective at the last saddle.
    saddle: f64,
}

impl FilterMethod {
    pub fn new(is_users_start: bool, iterate: &Iterate, newton: &mut Newton, tolerance: f64) -> Self {
        Self {
            barrier: Barrier::new(
                &iterate.norms,
                is_users_start,
                iterate.problem.totals.nodes > 1.0,
                tolerance,
            ),
            search: LineSearch::new(iterate.norms.values.violation, is_users_start),
            inertia: InertiaCorrection::new(iterate.problem, &mut newton.system),
            resets: 0,
            has_stepped: false,
            saddle: f64::INFINITY,
        }
    }

    pub fn tiny_steps(&self) -> usize {
        self.search.tiny_steps()
    }

    /// Takes one step. False if the line search finds none.
    pub fn step(&mut self, iterate: &mut Iterate, newton: &mut Newton, monitor: &mut Monitor) -> bool {
        let tolerance = monitor.tolerance();
        self.has_stepped = true;
        if self.barrier.update(&iterate.norms, self.tiny_steps() > 0) {
            self.search.filter.clear();
        }
        loop {
            if !self.inertia.factorize(iterate, &mut newton.system, self.barrier.mu(), 0.0) {
                return false;
            }
            let (kind, mut step) = self.direction(iterate, newton, tolerance);
            if !self.inertia.accepts(&mut newton.system, &step) {
                continue;
            }
            if kind == StepKind::Mehrotra {
                if self.search.run((kind, &step), &self.barrier, iterate, newton, monitor) {
                    return true;
                }
                step = newton_step(iterate, newton, self.barrier.mu(), tolerance);
            }
            if self.search.run((StepKind::Newton, &step), &self.barrier, iterate, newton, monitor) {
                return true;
            }
            if !self.barrier.is_adaptive() {
                return false;
            }
            self.barrier.turn_monotone(&iterate.norms);
            self.search.filter.clear();
        }
    }

    /// Mehrotra's step, whose probing chooses mu, while that is adaptive. Else Newton's for the barrier problem.
    fn direction(
        &mut self,
        iterate: &mut Iterate,
        newton: &mut Newton,
        tolerance: f64,
    ) -> (StepKind, Refined) {
        if !(self.barrier.is_adaptive() && iterate.norms.complementarity > 0.0) {
            iterate.weights.freeze();
            return (StepKind::Newton, newton_step(iterate, newton, self.barrier.mu(), tolerance));
        }
        iterate.weights.adapt_above(NONLINEAR_NODE_THRESHOLD);
        let (mu, lengths) =
            mehrotra::step(iterate, newton, |sigma| self.barrier.adapt(&iterate.norms, sigma));
        (StepKind::Mehrotra, refine(iterate, newton, (mu, lengths), tolerance))
    }

    /// At a stationary point: if it is a saddle, moves off it and begins afresh.
    pub fn leaves_saddle(
        &mut self,
        iterate: &mut Iterate,
        newton: &mut Newton,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        let (objective, tolerance) = (iterate.norms.values.objective, monitor.tolerance());
        let is_in_doubt = !self.has_stepped || newton.system.terms().is_shifted();
        let is_better = objective < self.saddle - GAIN * tolerance * iterate.norms.objective_size;
        if !(is_in_doubt
            && is_better
            && iterate.norms.are_finite()
            && saddle::leave(&mut self.inertia, iterate, newton)?)
        {
            return Ok(false);
        }
        monitor.host.say(format_args!("this is a saddle, which is left along its negative curvature"));
        monitor.disown_optimum();
        *self = Self { saddle: objective, ..Self::new(false, iterate, newton, tolerance) };
        Ok(true)
    }

    /// Seeks a point from which the line search can go on. None if it found one.
    pub fn restore(
        &mut self,
        iterate: &mut Iterate,
        newton: &mut Newton,
        monitor: &mut Monitor,
    ) -> Result<Option<Claim>> {
        let (mu, filter, tolerance) = (self.barrier.mu(), &mut self.search.filter, monitor.tolerance());
        if iterate.has_callback_failed() {
            return monitor.test_termination(iterate, newton);
        }
        if iterate.norms.relative.primal > FEASIBLE * tolerance {
            return restoration::restore(mu, (filter, &mut self.inertia), iterate, newton, monitor);
        }
        // At a feasible point there is nothing to restore. Fresh multipliers and an empty filter may still help.
        self.resets += 1;
        if self.resets > MOST_RESETS || iterate.norms.error() < NEAR * tolerance {
            return Ok(Some(Claim::Stalled("the line search found no better point".into())));
        }
        monitor.keep_best(iterate);
        filter.clear();
        restoration::reset_multipliers(mu, iterate, newton);
        Ok(None)
    }
}
