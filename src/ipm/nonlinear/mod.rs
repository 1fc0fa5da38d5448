//! The method for nonlinear programs: a filter line search (Waechter and Biegler, 2006) with an adaptive
//! barrier parameter (Nocedal, Waechter and Waltz, 2009).

mod barrier;
mod filter;
mod restoration;
mod search;
mod stalls;
mod step;

use super::convex::{Detection, Feasibility, search_feasibility};
use super::iterate::{Iterate, PrimalDual};
use super::newton::Newton;
use super::params::nonlinear::DIVERGED;
use super::termination::{Ending, Monitor, certificates};
use crate::{Result, Status, check};
use stalls::Stalls;
use step::FilterMethod;

/// Iterates from the present point. With a `budget`, gives up with None after so many iterations, or in trouble.
pub(super) fn solve(
    is_users_start: bool,
    budget: Option<u64>,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Option<Ending>> {
    let mut method = FilterMethod::new(is_users_start, iterate, newton, monitor.tolerance());
    let (mut stalls, mut detection) = (Stalls::new(&iterate.norms), Detection::default());
    let failure = loop {
        if let Some(ending) = monitor.test_termination(iterate, newton)? {
            return Ok(Some(ending));
        }
        stalls.watch(&iterate.norms);
        if budget.is_none() && stalls.suspects_rows(&iterate.norms, monitor.tolerance()) {
            let stuck = PrimalDual { primal: true, dual: false };
            if let Some(verdict) = detection.seek_verdict(stuck, iterate, newton, monitor)? {
                return Ok(Some(verdict));
            }
        }
        if stalls.suspects_ray(&iterate.norms)
            && let Some(claim) = certificates::nonlinear_ray(iterate, newton.step(), monitor.options())?
        {
            return Ok(Some(claim));
        }
        if stalls.suspects_pivots(newton.system.terms(), monitor.options()) {
            newton.system.increase_quality();
        }
        if let Some(cause) = stalls.breakdown(&iterate.norms, method.tiny_steps(), monitor.tolerance()) {
            break Ending::failure(cause);
        }
        if budget.is_some_and(|budget| monitor.iterations() >= budget) {
            return Ok(None);
        }
        if !method.step(iterate, newton, monitor) {
            if budget.is_some() {
                return Ok(None);
            } else if let Some(ending) = method.restore(iterate, newton, monitor)? {
                break ending;
            }
        }
    };
    if budget.is_some() { Ok(None) } else { explain(failure, iterate, newton, monitor).map(Some) }
}

/// Turns a failure into a verdict where the linear rows alone prove one.
fn explain(
    failure: Ending,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Ending> {
    let is_feasible = iterate.norms.relative.primal <= monitor.tolerance();
    if let Some(claim) = certificates::nonlinear_ray(iterate, newton.step(), monitor.options())? {
        return Ok(claim);
    }
    Ok(match failure.status {
        Status::NumericalFailure if iterate.norms.largest_column > DIVERGED => {
            let stuck = PrimalDual { primal: false, dual: true };
            let (problem, cause) = (iterate.problem, &failure.message);
            let values = problem.columns(&iterate.point.indices);
            let columns = check::largest_columns(problem.model, &problem.tree.ranks, &values);
            let message = format!("{cause}; these columns run off: {columns}");
            // They may be a ray of the original model, though they are none of a lifted one.
            let failure = Ending { message, certificate: problem.is_nonlinear.then_some(values), ..failure };
            Detection::default().seek_verdict(stuck, iterate, newton, monitor)?.unwrap_or(failure)
        }
        Status::NumericalFailure | Status::LocallyInfeasible if !is_feasible => {
            match search_feasibility(iterate, newton, monitor)? {
                Feasibility::Ended(verdict) => *verdict,
                Feasibility::Feasible | Feasibility::Unknown => failure,
            }
        }
        _ => failure,
    })
}
