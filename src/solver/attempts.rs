//! The one loop of a solve: makes attempts until the check confirms an answer.

use super::attempt::{Attempt, Form, Reformulation};
use super::incumbent::Incumbent;
use super::least_violation::{self, LeastViolation};
use super::runs::{Runs, Work};
use crate::check::{self, Checked, Claim, Verdict};
use crate::convexity::Convexity;
use crate::ipm::{Host, Retained};
use crate::model::NodeValues;
use crate::sizes::Limits;
use crate::{Communicator, ErrorKind, Model, Result, Status};

/// Of a model that may not be convex, another form may do much better. So a lifted one gets only one of so many
/// shares of the iterations that are left, as does the convex method on a nonlinear model.
const SHARES: u64 = 5;

/// A first attempt that has taken so many iterations, and half of those allowed, leaves the rest to others.
const LONG: u64 = 1500;

/// What one solve leaves to the next.
#[derive(Default)]
pub(super) struct Memory {
    /// The attempt that found the last answer, and that the next solve makes first.
    served: Option<Attempt>,
    /// Of that attempt, or else of the first.
    retained: Retained,
}

pub(super) struct Answer {
    pub verdict: Verdict,
    pub point: Checked,
    pub work: Work,
}

pub(super) fn solve(
    model: &Model,
    convexity: &Convexity,
    ranks: &Communicator,
    host: &mut Host,
    memory: &mut Memory,
) -> Result<Answer> {
    let options = host.options;
    let mut attempts = Attempt::list(options);
    attempts.sort_by_key(|&attempt| Some(attempt) != memory.served);
    let mut solve = Solve {
        model,
        convexity,
        ranks,
        runs: Runs::new(host, ranks),
        incumbent: Incumbent::new(options.tolerance),
        made: Vec::new(),
        least_violation: None,
        dead_end: None,
    };
    let mut ending = None;
    for attempt in attempts {
        match solve.make(attempt, &mut memory.retained) {
            Ok(None) => continue,
            Ok(Some(verdict)) => {
                memory.served = verdict.is_proved().then_some(attempt);
                if solve.is_over(ending.insert(verdict)) {
                    break;
                }
            }
            // A form that is too large must not cost the answer of an earlier one.
            Err(error)
                if error.kind() == ErrorKind::Memory
                    && solve.incumbent.point.is_some()
                    && ending.is_some() =>
            {
                break;
            }
            Err(error) => return Err(error),
        }
    }
    let (verdict, point) = ending.zip(solve.incumbent.point).expect("the first attempt is always made");
    Ok(Answer { verdict, point, work: solve.runs.work })
}

struct Solve<'a, 'b> {
    model: &'a Model,
    convexity: &'a Convexity,
    ranks: &'a Communicator,
    runs: Runs<'a, 'b>,
    incumbent: Incumbent,
    made: Vec<Attempt>,
    /// Sought once, when it is first needed.
    least_violation: Option<LeastViolation>,
    /// Why an attempt could not get any nearer to a feasible point.
    dead_end: Option<String>,
}

impl Solve<'_, '_> {
    /// The verdict on the incumbent after one more attempt. None if that comes to the same as an earlier one.
    fn make(&mut self, attempt: Attempt, retained: &mut Retained) -> Result<Option<Verdict>> {
        let mut options = self.runs.options();
        let reformulation =
            Reformulation::new(self.model, self.convexity, self.ranks, attempt, options.tolerance)?;
        if self.made.contains(&reformulation.attempt) {
            return Ok(None);
        }
        if !self.made.is_empty() {
            self.runs.host.say(format_args!("that gave no answer that holds; trying another way"));
            *retained = Retained::default();
        }
        self.made.push(reformulation.attempt);
        let Attempt { form, may_search, .. } = reformulation.attempt;
        if !may_search || (self.convexity.flaw.is_some() && form != Form::Written) {
            options.max_iterations = options.max_iterations.div_ceil(SHARES);
        } else if self.made.len() == 1 && self.has_alternative(reformulation.attempt) {
            options.max_iterations = options.max_iterations.min(LONG.max(options.max_iterations / 2));
        }
        let outcome = self.runs.run(&reformulation, &options, retained, &mut self.incumbent)?;
        if !outcome.has_doubts {
            self.made.push(Attempt { limits: Limits::Trusted, ..reformulation.attempt });
        }
        drop(reformulation);
        let (claim, ray) = match outcome.claim {
            Claim::Unbounded(ray) => {
                (Claim::Stalled("the iterates run off from no feasible point".into()), Some(ray))
            }
            claim => (claim, outcome.suspected_ray),
        };
        match &claim {
            Claim::LocallyInfeasible(cause) => self.dead_end = Some(cause.clone()),
            Claim::Infeasible(_) if form == Form::Lifted => {
                self.dead_end = Some("the rows contradict each other where the terms are defined".into());
            }
            _ => {}
        }
        let verdict = self.verdict(self.point(), claim)?;
        if self.is_over(&verdict) {
            return Ok(Some(verdict));
        }
        Ok(Some(match (self.seek_proof(ray)?, &self.dead_end) {
            (Some(proved), _) => proved,
            (None, Some(cause)) if verdict.status == Status::NumericalFailure && !self.is_feasible() => {
                self.verdict(self.point(), Claim::LocallyInfeasible(cause.clone()))?
            }
            (None, _) => verdict,
        }))
    }

    /// Whether a later attempt is sure to differ from this one.
    fn has_alternative(&self, attempt: Attempt) -> bool {
        let [is_nonlinear, has_start] =
            self.ranks.on_any([self.model.is_nonlinear(), self.model.has_start()]);
        attempt.presolve || (is_nonlinear && (has_start || self.convexity.flaw.is_none()))
    }

    /// From a point of least violation, tries to show that the model is infeasible, or unbounded along `ray`.
    fn seek_proof(&mut self, ray: Option<NodeValues>) -> Result<Option<Verdict>> {
        let failed = self.incumbent.point.as_ref().expect("an attempt has been made");
        let may_be_refuted = !self.is_feasible() && self.convexity.has_convex_rows;
        if self.least_violation.is_none() && (ray.is_some() || may_be_refuted) {
            self.least_violation =
                least_violation::seek(self.model, self.convexity, self.ranks, failed, &mut self.runs)?;
        }
        let Some(least) = &self.least_violation else { return Ok(None) };
        let mut candidates = vec![(&least.point, least.claim.clone())];
        if let Some(ray) = ray.filter(|_| least.is_none) {
            // The objective may not be defined at the point of least violation, or improve only from further out.
            candidates = [&least.point, failed].map(|start| (start, Claim::Unbounded(ray.clone()))).into();
        }
        for (point, claim) in candidates {
            let verdict = self.verdict(point, claim)?;
            if self.is_over(&verdict) {
                if verdict.is_proved() {
                    self.incumbent.point = Some(point.clone());
                }
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    fn is_feasible(&self) -> bool {
        self.point().measured.primal_residual <= self.runs.host.options.tolerance
    }

    fn point(&self) -> &Checked {
        self.incumbent.point.as_ref().expect("every run ends by offering a point")
    }

    fn verdict(&self, point: &Checked, claim: Claim) -> Result<Verdict> {
        check::verdict(self.model, self.ranks, point, claim, self.runs.host.options)
    }

    fn is_over(&self, verdict: &Verdict) -> bool {
        match verdict.status {
            Status::TimeLimit | Status::Interrupted => true,
            Status::IterationLimit => self.runs.options().max_iterations == 0,
            _ => verdict.is_proved(),
        }
    }
}
