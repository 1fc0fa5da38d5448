//! The backtracking line search, with second-order corrections (Waechter and Biegler, 2006, 2.4).

use super::barrier::Barrier;
use super::filter::{Filter, Merit};
use crate::ipm::iterate::{Iterate, StepLengths};
use crate::ipm::newton::{MaxLengths, Newton, Refined, Target, allowed_errors};
use crate::ipm::params::nonlinear::{FEASIBLE, ROUNDING};
use crate::ipm::params::refinement::NONLINEAR;
use crate::ipm::params::search::*;
use crate::ipm::termination::Monitor;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum StepKind {
    /// Often longer, but need not descend.
    Mehrotra,
    /// For the barrier problem, on which it descends.
    Newton,
}

/// Leaves Newton's step for the barrier problem in `newton`.
pub(super) fn newton_step(iterate: &Iterate, newton: &mut Newton, mu: f64, tolerance: f64) -> Refined {
    let lengths = newton.direction(iterate, mu, Target::Centre);
    refine(iterate, newton, (mu, lengths), tolerance)
}

pub(super) fn refine(
    iterate: &Iterate,
    newton: &mut Newton,
    (mu, lengths): (f64, MaxLengths),
    tolerance: f64,
) -> Refined {
    newton.refine(
        iterate,
        mu,
        lengths,
        allowed_errors(&NONLINEAR, &iterate.norms, iterate.norms.error(), tolerance),
    )
}

pub(super) struct LineSearch {
    pub filter: Filter,
    /// Steps in a row that were too small to matter, and that had to be shortened.
    tiny_steps: usize,
    shortened: usize,
    longest_step: f64,
}

/// The line along which one search runs.
#[derive(Clone, Copy)]
struct Line {
    mu: f64,
    tau: f64,
    tolerance: f64,
    origin: Merit,
    slope: f64,
}

impl Line {
    /// Where both the promised and the actual change are rounding, the functions cannot judge the step.
    fn is_beyond_judging(&self, trial: Merit) -> bool {
        let rounding = ROUNDING * (1.0 + self.origin.phi.abs());
        self.slope.abs() <= rounding
            && trial.phi <= self.origin.phi + rounding
            && trial.theta <= self.origin.theta.max(FEASIBLE * self.tolerance)
    }
}

impl LineSearch {
    pub fn new(first_theta: f64, is_users_start: bool) -> Self {
        Self {
            filter: Filter::new(first_theta),
            tiny_steps: 0,
            shortened: 0,
            longest_step: if is_users_start { f64::INFINITY } else { LONGEST_STEP },
        }
    }

    pub fn tiny_steps(&self) -> usize {
        self.tiny_steps
    }

    /// Takes the step at the first length that passes. False if none does.
    pub fn run(
        &mut self,
        (kind, step): (StepKind, &Refined),
        barrier: &Barrier,
        iterate: &mut Iterate,
        newton: &mut Newton,
        monitor: &mut Monitor,
    ) -> bool {
        if !step.worst().is_finite() {
            return false;
        }
        let (norms, mu) = (iterate.norms, barrier.mu());
        let (origin, slope) = (Merit::new(&norms.values, mu), Merit::slope(step.slopes, mu));
        let line = Line { mu, tau: barrier.tau(&norms), tolerance: monitor.tolerance(), origin, slope };
        let mut longest = step.lengths.at(line.tau);
        if kind == StepKind::Mehrotra && norms.gap() < EQUAL_STEPS_BELOW {
            longest = longest.equalised();
        }
        longest.primal = longest.primal.min(self.longest_step / step.size);
        if step.size < TINY_STEP && norms.relative.primal < TINY_STEP_RESIDUAL {
            self.tiny_steps += 1;
            monitor.take_step(iterate, newton, longest.with_primal_rows(), Some(mu));
            return true;
        }
        let Some((alpha, is_shortened)) = self.backtrack(kind, line, longest, iterate, newton) else {
            return false;
        };
        let alpha = if barrier.is_adaptive() && !is_shortened { alpha } else { alpha.with_primal_rows() };
        monitor.take_step(iterate, newton, alpha, Some(mu));
        self.note_step(is_shortened);
        true
    }

    /// The lengths that pass, and whether they were shortened.
    fn backtrack(
        &mut self,
        kind: StepKind,
        line: Line,
        mut alpha: StepLengths,
        iterate: &mut Iterate,
        newton: &mut Newton,
    ) -> Option<(StepLengths, bool)> {
        let Line { origin, slope, .. } = line;
        let alpha_min = self.filter.alpha_min(origin, slope);
        for trial_number in 0..if kind == StepKind::Mehrotra { MEHROTRA_TRIALS } else { usize::MAX } {
            let is_first = trial_number == 0;
            if iterate.has_callback_failed() || (!is_first && alpha.primal < alpha_min) {
                break;
            }
            let trial = Merit::new(&newton.try_step(iterate, alpha.primal), line.mu);
            if self.filter.accepts(origin, trial, alpha.primal, slope)
                || (is_first && line.is_beyond_judging(trial))
            {
                return Some((alpha, !is_first));
            }
            let has_left_rows = trial.theta >= origin.theta && trial.theta > 0.0 && trial.theta.is_finite();
            if is_first
                && kind == StepKind::Newton
                && has_left_rows
                && let Some(corrected) = self.correct(line, (alpha.primal, trial), iterate, newton)
            {
                return Some((corrected, false));
            }
            alpha.primal *= BACKTRACK;
        }
        None
    }

    /// Bends the step back towards the rows, whose curvature spoilt it. On failure the step is as before.
    fn correct(
        &mut self,
        line: Line,
        (first_alpha, mut trial): (f64, Merit),
        iterate: &mut Iterate,
        newton: &mut Newton,
    ) -> Option<StepLengths> {
        let mut alpha = StepLengths::new(first_alpha, 0.0);
        for _ in 0..MOST_CORRECTIONS {
            iterate.accumulate_violation(alpha.primal, newton.trial_residuals());
            alpha = newton_step(iterate, newton, line.mu, line.tolerance).lengths.at(line.tau);
            let before =
                std::mem::replace(&mut trial, Merit::new(&newton.try_step(iterate, alpha.primal), line.mu));
            if self.filter.accepts(line.origin, trial, first_alpha, line.slope) {
                return Some(alpha);
            }
            if trial.theta > CORRECTION_GAIN * before.theta || trial.theta.is_nan() {
                break;
            }
        }
        iterate.evaluate();
        newton_step(iterate, newton, line.mu, line.tolerance);
        None
    }

    fn note_step(&mut self, is_shortened: bool) {
        self.tiny_steps = 0;
        self.shortened = if is_shortened { self.shortened + 1 } else { 0 };
        if self.shortened >= SHORTENED_STREAK && self.filter.was_obstacle() {
            self.filter.clear();
            self.shortened = 0;
        }
    }
}
