//! The method for linear and convex quadratic programs: Mehrotra's predictor and corrector (1992), with
//! Gondzio's centrality correctors (1996) and proximal regularisation.

mod detection;
mod stalls;
mod step;

pub(super) use detection::{Detection, Feasibility, search_feasibility};

use super::iterate::{Iterate, PrimalDual};
use super::newton::Newton;
use super::termination::{Ending, Monitor};
use crate::Result;
use stalls::Stalls;
use step::PredictorCorrector;

/// Iterates from the present point. With a `budget`, gives up with None after so many iterations.
pub(super) fn solve(
    budget: Option<u64>,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Option<Ending>> {
    let mut method = PredictorCorrector::new(iterate.problem);
    let (mut stalls, mut detection) = (Stalls::new(&iterate.norms), Detection::default());
    loop {
        if let Some(ending) = monitor.test_termination(iterate, newton)? {
            return Ok(Some(ending));
        }
        let stuck = stalls.watch(&iterate.norms, monitor.tolerance());
        if budget.is_some_and(|budget| monitor.iterations() >= budget || stuck.primal || stuck.dual) {
            return Ok(None);
        }
        if let Some(verdict) = detection.seek_verdict(stuck, iterate, newton, monitor)? {
            return Ok(Some(verdict));
        }
        if stalls.is_hopeless() || !method.step(iterate, newton, monitor) {
            let stuck = PrimalDual { primal: true, dual: true };
            let verdict = detection.seek_verdict(stuck, iterate, newton, monitor)?;
            return Ok(verdict.or_else(|| Some(Ending::failure("the steps stopped making progress"))));
        }
    }
}
