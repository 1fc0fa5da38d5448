//! The method for linear and convex quadratic programs: Mehrotra's predictor and corrector (1992), with
//! Gondzio's centrality correctors (1996) and proximal regularisation.

mod detection;
mod stalls;
mod step;

pub(super) use detection::{Detection, Feasibility, search_feasibility};

use super::iterate::{Iterate, Phase, PrimalDual};
use super::newton::Newton;
use super::params::detection::HARD_ROWS;
use super::params::start::{LINEAR_RESIDUAL, MOST_LINEAR_STEPS};
use super::start::{self, Origin};
use super::termination::{Monitor, Stop};
use crate::Result;
use crate::check::Claim;
use stalls::Stalls;
use step::PredictorCorrector;

/// Iterates from the present point.
pub(super) fn solve(
    origin: Origin,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Stop> {
    let mut method = PredictorCorrector::new(iterate.problem);
    let (mut stalls, mut detection) = (Stalls::new(&iterate.norms), Detection::default());
    loop {
        if let Some(ending) = monitor.test_termination(iterate, newton)? {
            return Ok(Stop::Ended(ending));
        }
        let stuck = stalls.watch(&iterate.norms, monitor.tolerance());
        if origin.is_spent(monitor.iterations()) || (origin.is_warm() && (stuck.primal || stuck.dual)) {
            return Ok(Stop::GaveUp);
        }
        if let Some(verdict) = detection.seek_verdict(stuck, iterate, newton, monitor)? {
            return Ok(Stop::Ended(verdict));
        }
        if stalls.is_hopeless() || !method.step(iterate, newton, monitor) {
            let stuck = PrimalDual { primal: true, dual: true };
            let verdict = detection.seek_verdict(stuck, iterate, newton, monitor)?;
            return Ok(Stop::Ended(
                verdict.unwrap_or_else(|| Claim::Stalled("the steps stopped making progress".into())),
            ));
        }
    }
}

/// Moves the columns to a point that nearly meets the linear rows, and is still far from its bounds. Returns an
/// ending if a limit is met on the way.
pub(super) fn approach_linear_rows(
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Option<Claim>> {
    let phase = std::mem::replace(&mut iterate.phase, Phase::Feasibility(HARD_ROWS));
    start::from_least_squares(iterate, newton);
    let (mut method, mut ending) = (PredictorCorrector::new(iterate.problem), None);
    for _ in 0..MOST_LINEAR_STEPS {
        if iterate.norms.relative.primal <= LINEAR_RESIDUAL {
            break;
        }
        ending = monitor.test_termination(iterate, newton)?;
        if ending.is_some() || !method.step(iterate, newton, monitor) {
            break;
        }
    }
    iterate.phase = phase;
    Ok(ending)
}
