//! When and how a solve ends: convergence, limits, the best point, certificates and the final check.

mod best;
pub(super) mod certificates;
mod convergence;
mod host;
mod polish;

pub(crate) use host::{Host, Referee, Score};

use super::iterate::{Iterate, Phase, StepLengths};
use super::newton::Newton;
use super::params::termination::{DUST, SMALL, VANISHING};
use super::problem::Scaling;
use crate::check::{self, Checked, Claim};
use crate::model::NodeValues;
use crate::{Error, ErrorKind, Options, Progress, Result, Status};
use best::Best;
use convergence::{Convergence, Prospect};
use polish::Polish;

/// Why a method returns.
pub(super) enum Stop {
    Ended(Claim),
    /// On a warm start.
    GaveUp,
    /// It should go on from the iterate, in this scaling.
    Rescale(Scaling),
}

/// Counts and logs the steps of either method, and applies the termination test.
pub(super) struct Monitor<'a, 'b> {
    pub host: &'a mut Host<'b>,
    referee: &'a mut dyn Referee,
    /// A direction in which the iterates ran off, though it is no ray of this form of the model.
    pub suspected_ray: Option<NodeValues>,
    iterations: u64,
    last_alpha: StepLengths,
    convergence: Convergence,
    best: Best,
    polish: Polish,
    low_memory: bool,
    has_logged: bool,
}

impl<'a, 'b> Monitor<'a, 'b> {
    pub fn new(host: &'a mut Host<'b>, referee: &'a mut dyn Referee, low_memory: bool) -> Self {
        let (last_alpha, convergence, polish) = Default::default();
        Self {
            host,
            referee,
            suspected_ray: None,
            iterations: 0,
            last_alpha,
            convergence,
            polish,
            best: Best::new(!low_memory),
            low_memory,
            has_logged: false,
        }
    }

    pub fn options(&self) -> &'b Options {
        self.host.options
    }

    pub fn tolerance(&self) -> f64 {
        self.host.options.tolerance
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Whether an optimal point is in hand, and further steps only seek more digits.
    pub fn is_polishing(&self) -> bool {
        self.polish.has_begun()
    }

    /// Advances the iterate along Newton's step. See [`Iterate::advance`] for `mu`.
    pub fn take_step(&mut self, iterate: &mut Iterate, newton: &Newton, alpha: StepLengths, mu: Option<f64>) {
        iterate.advance(newton.step(), alpha, mu);
        self.best.after_step(iterate, newton.step(), alpha);
        self.last_alpha = alpha;
        self.iterations += 1;
    }

    /// Keeps the best point before the iterate is replaced by other means than a step.
    pub fn keep_best(&mut self, iterate: &Iterate) {
        self.best.keep(iterate);
    }

    pub fn rescale_best(&mut self, iterate: &Iterate, new: &Scaling) {
        self.best.rescale(iterate, new);
    }

    pub fn forget_best(&mut self) {
        self.best = Best::new(!self.low_memory);
    }

    /// Goes on from a point that has passed the check, and yet is no minimum.
    pub fn disown_optimum(&mut self) {
        self.forget_best();
        self.referee.forget();
        self.polish = Polish::default();
    }

    /// Logs the iterate, and says whether the solve ends with it.
    pub fn test_termination(&mut self, iterate: &mut Iterate, newton: &mut Newton) -> Result<Option<Claim>> {
        if iterate.has_callback_failed() {
            return Err(Error::new(ErrorKind::Callback, "a callback failed, and the solve was ended"));
        }
        let progress = self.report_progress(iterate);
        let is_interrupted = (self.host.interrupts)(&progress);
        if self.has_optimum(iterate, newton)? {
            return Ok(Some(Claim::Optimal));
        }
        let is_late = progress.seconds >= self.options().time_limit;
        let limit = match iterate.problem.tree.ranks.on_any([is_interrupted, is_late]) {
            [true, _] => Some(Status::Interrupted),
            [_, true] => Some(Status::TimeLimit),
            _ => (self.iterations >= self.options().max_iterations).then_some(Status::IterationLimit),
        };
        Ok(limit.map(Claim::CutShort))
    }

    /// Whether the referee holds an optimum that further steps would not improve.
    fn has_optimum(&mut self, iterate: &mut Iterate, newton: &mut Newton) -> Result<bool> {
        let prospect = self.convergence.assess(&iterate.norms, self.options());
        if !iterate.phase.seeks_optimum() {
            return Ok(self.is_polishing());
        }
        self.best.observe(iterate);
        let is_enough = !iterate.problem.has_objective && iterate.norms.relative.primal <= self.tolerance();
        if prospect == Prospect::Open && !is_enough && !self.is_polishing() {
            return Ok(false);
        }
        let score = self.submit(iterate, newton)?;
        if score.error <= self.tolerance() {
            return Ok(self.low_memory || !self.polish.goes_on(score, iterate, self.tolerance()));
        }
        if self.is_polishing() {
            return Ok(true);
        }
        if self.low_memory {
            self.referee.forget();
        }
        if prospect == Prospect::Converged {
            self.convergence.note_refusal();
            iterate.floors.lower();
            self.best.error = score.error.min(self.options().almost_tolerance());
        }
        Ok(false)
    }

    fn report_progress(&mut self, Iterate { problem, phase, norms, .. }: &Iterate) -> Progress {
        let (objective, note) = match phase {
            Phase::Convex | Phase::Nonlinear => (norms.values.objective / problem.objective_scale, ""),
            Phase::Restoration(_) => (f64::NAN, "restoring"),
            Phase::Feasibility(_) => (f64::NAN, "seeking feasibility"),
        };
        let progress = Progress {
            iteration: self.iterations,
            objective,
            primal_residual: norms.relative.primal,
            dual_residual: norms.relative.dual,
            gap: norms.gap(),
            seconds: self.host.started.elapsed().as_secs_f64(),
        };
        self.host.log_iteration(
            &progress,
            self.last_alpha,
            (!std::mem::replace(&mut self.has_logged, true), note),
        );
        progress
    }

    /// The iterate in the units of the model that is solved, without its dust. It takes the place of working vectors.
    pub fn check(&self, iterate: &Iterate, newton: &mut Newton) -> Result<Checked> {
        let Iterate { problem, point, norms, .. } = iterate;
        newton.make_room();
        let is_dust = |largest: f64| {
            move |value: f64, step: f64| {
                let is_shrinking = (value - step).abs() > VANISHING * value.abs();
                value.abs() < if is_shrinking { SMALL * largest.max(1.0) } else { DUST * largest }
            }
        };
        let vectors = [&point.indices, &newton.step().indices];
        let dust = problem.flags(vectors, is_dust(norms.largest_column), is_dust(norms.largest_multiplier));
        newton.release_memory();
        let values = problem.columns(&point.indices);
        // Without an objective, zero duals show any feasible point optimal.
        let factor = if problem.has_objective { -1.0 / problem.objective_scale } else { 0.0 };
        let duals = problem.multipliers(&point.indices, factor);
        check::without_dust(problem.model, &problem.tree.ranks, values, duals, &dust, self.tolerance())
    }

    fn submit(&mut self, iterate: &Iterate, newton: &mut Newton) -> Result<Score> {
        let point = self.check(iterate, newton)?;
        self.referee.judge(point)
    }

    /// Shows the referee the points that it has not seen: the last one and, if nothing was found, the best one.
    pub fn conclude(&mut self, claim: &Claim, iterate: &mut Iterate, newton: &mut Newton) -> Result<()> {
        if self.is_polishing() || matches!(claim, Claim::Optimal) {
            return Ok(());
        }
        self.submit(iterate, newton)?;
        if let (Claim::Stalled(_) | Claim::CutShort(_), Some(best)) = (claim, self.best.take()) {
            iterate.point.indices = best;
            self.submit(iterate, newton)?;
        }
        Ok(())
    }
}
