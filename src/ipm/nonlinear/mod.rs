//! The method for nonlinear programs: a filter line search (Waechter and Biegler, 2006) with an adaptive
//! barrier parameter (Nocedal, Waechter and Waltz, 2009).

mod barrier;
mod drift;
mod filter;
mod restoration;
mod saddle;
mod search;
mod stalls;
mod step;

use super::convex::{Detection, Feasibility, search_feasibility};
use super::iterate::{Iterate, PrimalDual};
use super::newton::Newton;
use super::params::nonlinear::DIVERGED;
use super::problem::Scaling;
use super::start::Origin;
use super::termination::{Monitor, Stop, certificates};
use crate::Result;
use crate::check::{self, Claim};
use drift::Drift;
use stalls::Stalls;
use step::FilterMethod;

/// Iterates from the present point.
pub(super) fn solve(
    origin: Origin,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Stop> {
    let mut method = FilterMethod::new(origin == Origin::Given, iterate, newton, monitor.tolerance());
    let (mut stalls, mut detection) = (Stalls::new(&iterate.norms), Detection::default());
    let mut drift = Drift::default();
    let failure = loop {
        if let Some(scaling) =
            drift.watch(iterate, newton, monitor.iterations()).filter(|_| !monitor.is_polishing())
        {
            return rescale(scaling, iterate, newton, monitor);
        }
        if let Some(ending) = monitor.test_termination(iterate, newton)? {
            if !matches!(ending, Claim::Optimal) || !method.leaves_saddle(iterate, newton, monitor)? {
                return Ok(Stop::Ended(ending));
            }
            stalls = Stalls::new(&iterate.norms);
        }
        stalls.watch(&iterate.norms, monitor.tolerance());
        if !origin.is_warm() && stalls.suspects_rows(&iterate.norms, monitor.tolerance()) {
            let stuck = PrimalDual { primal: true, dual: false };
            if let Some(verdict) = detection.seek_verdict(stuck, iterate, newton, monitor)? {
                return Ok(Stop::Ended(verdict));
            }
        }
        if stalls.suspects_ray(&iterate.norms)
            && let Some(claim) = certificates::nonlinear_ray(iterate, newton, monitor.options())?
        {
            return Ok(Stop::Ended(claim));
        }
        if stalls.suspects_pivots(newton.system.terms(), monitor.options()) {
            newton.system.increase_quality();
        }
        if let Some(cause) = stalls.breakdown(&iterate.norms, method.tiny_steps(), monitor.tolerance()) {
            break Claim::Stalled(cause.into());
        }
        if origin.is_spent(monitor.iterations()) {
            return Ok(Stop::GaveUp);
        }
        if stalls.is_stuck_outside(&iterate.norms, monitor.tolerance())
            || !method.step(iterate, newton, monitor)
        {
            if origin.is_warm() {
                return Ok(Stop::GaveUp);
            } else if let Some(ending) = method.restore(iterate, newton, monitor)? {
                break ending;
            }
        }
    };
    if origin.is_warm() {
        Ok(Stop::GaveUp)
    } else {
        explain(failure, iterate, newton, monitor).map(Stop::Ended)
    }
}

/// Sizes that move may be following a ray, which the new scaling would hide.
fn rescale(scaling: Scaling, iterate: &Iterate, newton: &mut Newton, monitor: &mut Monitor) -> Result<Stop> {
    if let Some(claim) = certificates::nonlinear_ray(iterate, newton, monitor.options())? {
        return Ok(Stop::Ended(claim));
    }
    monitor.host.say(format_args!("the sizes have moved, so the problem is scaled again"));
    Ok(Stop::Rescale(scaling))
}

/// Turns a failure into a verdict where the linear rows alone prove one.
fn explain(
    failure: Claim,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Claim> {
    let is_feasible = iterate.norms.relative.primal <= monitor.tolerance();
    if let Some(claim) = certificates::nonlinear_ray(iterate, newton, monitor.options())? {
        return Ok(claim);
    }
    Ok(match failure {
        Claim::Stalled(cause) if iterate.norms.largest_column > DIVERGED => {
            let problem = iterate.problem;
            let values = problem.columns(&iterate.point.indices);
            let columns = check::largest_columns(problem.model, &problem.tree.ranks, &values);
            monitor.suspected_ray = Some(values);
            let ray = certificates::ray(iterate, newton, monitor.options());
            ray.unwrap_or_else(|| Claim::Stalled(format!("{cause}; these columns run off: {columns}")))
        }
        Claim::Stalled(_) | Claim::LocallyInfeasible(_) if !is_feasible => {
            match search_feasibility(iterate, newton, monitor)? {
                Feasibility::Ended(verdict) => verdict,
                Feasibility::Feasible | Feasibility::Unknown => failure,
            }
        }
        _ => failure,
    })
}
