//! Infeasibility detection: looks for proof that a stuck model is infeasible or unbounded.

use super::stalls::Stalls;
use super::step::PredictorCorrector;
use crate::check::Claim;
use crate::ipm::iterate::{Iterate, Phase, Point, PrimalDual};
use crate::ipm::newton::Newton;
use crate::ipm::params::detection::*;
use crate::ipm::start;
use crate::ipm::termination::{Monitor, certificates};
use crate::{Result, memory};

/// What has been learnt about feasibility.
#[derive(Default)]
pub(crate) struct Detection {
    has_searched: bool,
    is_feasible: bool,
}

pub(crate) enum Feasibility {
    Feasible,
    Unknown,
    /// With a proof that there is no feasible point, or at a limit.
    Ended(Claim),
}

impl Detection {
    /// Given which residuals are stuck, tries to prove why.
    pub fn seek_verdict(
        &mut self,
        stuck: PrimalDual<bool>,
        iterate: &mut Iterate,
        newton: &mut Newton,
        monitor: &mut Monitor,
    ) -> Result<Option<Claim>> {
        if stuck.primal
            && !self.is_feasible
            && let Some(verdict) = certificates::infeasibility(iterate, newton, monitor.options())
        {
            return Ok(Some(verdict));
        }
        if stuck.dual
            && let Some(ray) = certificates::ray(iterate, newton, monitor.options())
        {
            return Ok(Some(ray));
        }
        if stuck.primal && !std::mem::replace(&mut self.has_searched, true) {
            match search_feasibility(iterate, newton, monitor)? {
                Feasibility::Ended(ending) => return Ok(Some(ending)),
                Feasibility::Feasible => self.is_feasible = true,
                Feasibility::Unknown => {}
            }
        }
        Ok(None)
    }
}

/// Minimises the linear rows' squared residuals. Unless that proves them infeasible, the iterate is put back,
/// so there must be memory for a second one.
pub(crate) fn search_feasibility(
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Feasibility> {
    let problem = iterate.problem;
    let bytes = 8.0 * (problem.index_space.len() + problem.bound_space.len()) as f64;
    if problem.agree(memory::ensure(bytes, "a second point")).is_err() {
        return Ok(Feasibility::Unknown);
    }
    monitor.keep_best(iterate);
    let fresh = problem.agree(Point::zeros(problem))?;
    let (point, phase) = (std::mem::replace(&mut iterate.point, fresh), iterate.phase);
    let mut outcome = minimise_violation(SOFT_ROWS, iterate, newton, monitor)?;
    if matches!(outcome, Feasibility::Unknown) {
        outcome = minimise_violation(HARD_ROWS, iterate, newton, monitor)?;
    }
    if !matches!(&outcome, Feasibility::Ended(Claim::Infeasible(_))) {
        (iterate.point, iterate.phase) = (point, phase);
        iterate.evaluate();
    }
    Ok(outcome)
}

fn minimise_violation(
    penalty: f64,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Feasibility> {
    iterate.phase = Phase::Feasibility(penalty);
    start::from_least_squares(iterate, newton);
    let (mut method, mut stalls) = (PredictorCorrector::new(iterate.problem), Stalls::new(&iterate.norms));
    loop {
        let (norms, tolerance) = (iterate.norms, monitor.tolerance());
        if norms.relative.primal <= FEASIBLE * tolerance {
            if iterate.problem.is_nonlinear
                || monitor.check(iterate, newton)?.measured.primal_residual <= tolerance
            {
                return Ok(Feasibility::Feasible);
            } else if norms.relative.primal <= EXHAUSTED * tolerance {
                return Ok(Feasibility::Unknown);
            }
        }
        if norms.complementarity < PROOF_GAP * norms.objective_size
            && let Some(verdict) = certificates::infeasibility(iterate, newton, monitor.options())
        {
            return Ok(Feasibility::Ended(verdict));
        }
        stalls.watch(&norms, 0.0);
        let is_closed = norms.complementarity < CLOSED_GAP * norms.objective_size;
        if stalls.is_hopeless() || is_closed || !method.step(iterate, newton, monitor) {
            return Ok(Feasibility::Unknown);
        }
        if let Some(ending) = monitor.test_termination(iterate, newton)? {
            return Ok(Feasibility::Ended(ending));
        }
    }
}
