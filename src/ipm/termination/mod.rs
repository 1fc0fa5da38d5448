//! When and how a solve ends: convergence, limits, the best point, certificates and the final check.

mod best;
pub(super) mod certificates;
mod convergence;
mod host;
mod polish;

pub(crate) use host::Host;

use super::iterate::{Iterate, Phase, StepLengths};
use super::newton::Newton;
use super::problem::Scaling;
use crate::check::{self, Measured};
use crate::model::NodeValues;
use crate::{Error, ErrorKind, Options, Progress, Result, Status};
use best::Best;
use convergence::{Convergence, Prospect};
use polish::Polish;

/// A point in the user's units, and what the final check made of it.
#[derive(Clone)]
pub(crate) struct Checked {
    pub values: NodeValues,
    pub duals: NodeValues,
    pub measured: Measured,
}

/// How a method ended.
pub(crate) struct Ending {
    pub status: Status,
    pub message: String,
    pub certificate: Option<NodeValues>,
    /// The point to report, if not the best one seen.
    pub point: Option<Checked>,
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        Self { status, message: String::new(), certificate: None, point: None }
    }
}

impl Ending {
    pub fn because(status: Status, message: impl Into<String>) -> Self {
        Self { message: message.into(), ..status.into() }
    }

    fn optimal(point: Checked) -> Self {
        Self { point: Some(point), ..Status::Optimal.into() }
    }

    pub(super) fn failure(message: &str) -> Self {
        Self::because(Status::NumericalFailure, message)
    }
}

/// Why a method returns.
pub(super) enum Stop {
    Ended(Ending),
    /// On a warm start, or a retry.
    GaveUp,
    /// It should go on from the iterate, in this scaling.
    Rescale(Scaling),
}

/// Counts and logs the steps of either method, and applies the termination test.
pub(super) struct Monitor<'a, 'b> {
    pub host: &'a mut Host<'b>,
    iterations: u64,
    last_alpha: StepLengths,
    convergence: Convergence,
    best: Best,
    polish: Polish,
    low_memory: bool,
    has_logged: bool,
}

impl<'a, 'b> Monitor<'a, 'b> {
    pub fn new(host: &'a mut Host<'b>, low_memory: bool) -> Self {
        let (last_alpha, convergence, polish) = Default::default();
        Self {
            host,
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
        self.polish.has_point()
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

    /// Logs the iterate, and says whether the solve ends with it.
    pub fn test_termination(&mut self, iterate: &mut Iterate, newton: &mut Newton) -> Result<Option<Ending>> {
        if iterate.has_callback_failed() {
            return Err(Error::new(ErrorKind::Callback, "a callback failed, and the solve was ended"));
        }
        let progress = self.report_progress(iterate);
        let is_interrupted = (self.host.interrupts)(&progress);
        if let Some(point) = self.optimal_point(iterate, newton)? {
            return Ok(Some(Ending::optimal(point)));
        }
        let is_late = progress.seconds >= self.options().time_limit;
        Ok(match iterate.problem.tree.ranks.on_any([is_interrupted, is_late]) {
            [true, _] => Some(Status::Interrupted.into()),
            [_, true] => Some(Status::TimeLimit.into()),
            _ => (self.iterations >= self.options().max_iterations).then(|| Status::IterationLimit.into()),
        })
    }

    /// The point with which the solve can end as optimal.
    fn optimal_point(&mut self, iterate: &mut Iterate, newton: &mut Newton) -> Result<Option<Checked>> {
        let prospect = self.convergence.assess(&iterate.norms, self.options());
        if !iterate.phase.seeks_optimum() {
            return Ok(self.polish.take());
        }
        self.best.observe(iterate);
        let is_enough = !iterate.problem.has_objective && iterate.norms.relative.primal <= self.tolerance();
        if prospect == Prospect::Open && !is_enough && !self.is_polishing() {
            return Ok(None);
        }
        let point = self.check(iterate, newton)?;
        if point.measured.error() <= self.tolerance() {
            return Ok(if self.low_memory {
                Some(point)
            } else {
                self.polish.offer(point, iterate, self.tolerance())
            });
        }
        if prospect == Prospect::Converged {
            iterate.floors.lower(iterate.problem, &point.measured);
            self.best.error = point.measured.error().min(self.options().almost_tolerance());
        }
        Ok(self.polish.take())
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

    /// Checks the iterate on the original model. The answer takes the place of working vectors.
    pub fn check(&self, iterate: &Iterate, newton: &mut Newton) -> Result<Checked> {
        let problem = iterate.problem;
        newton.release_memory();
        let values = problem.columns(&iterate.point.indices);
        // Without an objective, zero duals show any feasible point optimal.
        let factor = if problem.has_objective { -1.0 / problem.objective_scale } else { 0.0 };
        let duals = problem.multipliers(&iterate.point.indices, factor);
        let measured = check::measure((problem.model, problem.sizes), &problem.tree.ranks, &values, &duals)?;
        Ok(Checked { values, duals, measured })
    }

    /// Completes an ending with the best point, which may yet prove optimal or nearly so.
    pub fn conclude(
        &mut self,
        mut ending: Ending,
        iterate: &mut Iterate,
        newton: &mut Newton,
    ) -> Result<(Ending, Checked)> {
        ending = self.polish.take().map_or(ending, Ending::optimal);
        if let Some(point) = ending.point.take() {
            return Ok((ending, point));
        }
        let mut point = self.check(iterate, newton)?;
        let has_verdict =
            matches!(ending.status, Status::Infeasible | Status::Unbounded | Status::LocallyInfeasible);
        if let (Some(best), false) = (self.best.take(), has_verdict) {
            iterate.point.indices = best;
            let earlier = self.check(iterate, newton)?;
            if earlier.measured.error() < point.measured.error() {
                point = earlier;
            }
        }
        let error = point.measured.error();
        if !has_verdict && error <= self.tolerance() {
            ending = Status::Optimal.into();
        } else if ending.status == Status::NumericalFailure && error <= self.options().almost_tolerance() {
            ending.status = Status::AlmostOptimal;
        }
        Ok((ending, point))
    }
}
