//! Solves the presolved model, judges its answer on the original, and solves that instead if need be.

use super::sequence::Sequence;
use crate::check;
use crate::ipm::{self, Host, Outcome, Retained};
use crate::presolve::Presolve;
use crate::sizes::Sizes;
use crate::{Communicator, Model, Options, Result, Status};

/// What one solve leaves to the next.
#[derive(Default)]
pub(super) struct Attempts {
    retained: Retained,
    /// Presolve has failed on this model, so the analysis is the original's, and later solves keep to it.
    avoids_presolve: bool,
}

impl Attempts {
    /// Leaves `model` as it was, but for its compiled derivatives.
    pub fn solve(&mut self, model: &mut Model, ranks: &Communicator, host: &mut Host) -> Result<Outcome> {
        ranks.agree(model.complete_hessians())?;
        let sizes = &Sizes::of(model, ranks);
        let is_wanted = host.options.presolve && !self.avoids_presolve;
        let Some(presolve) = is_wanted.then(|| Presolve::find(model, ranks)).flatten() else {
            return ipm::solve((model, sizes), ranks, &mut self.retained, host);
        };
        host.say(format_args!("{presolve}"));
        let reduced = ipm::solve((&presolve.reduced(model), sizes), ranks, &mut self.retained, host)?;
        let mut first = restore(reduced, &presolve, (model, sizes), ranks)?;
        if stands(&mut first, &presolve, model, ranks, host.options)? {
            return Ok(first);
        }
        drop(presolve);
        host.say(format_args!("the presolved model gave no answer that holds; solving the original"));
        (self.retained, self.avoids_presolve) = (Retained::default(), true);
        self.solve_again(first, (model, sizes), ranks, host)
    }

    /// Solves the original with the iterations that the `first` attempt left.
    fn solve_again(
        &mut self,
        first: Outcome,
        (model, sizes): (&Model, &Sizes),
        ranks: &Communicator,
        host: &mut Host,
    ) -> Result<Outcome> {
        let options = host.options;
        let mut sequence = Sequence::new(host);
        sequence.count(&first);
        let is_close = first.point.measured.error() <= options.almost_tolerance();
        let close_point = Some(first).filter(|_| is_close).map(|first| first.point);
        let second = sequence
            .run(&sequence.options(), |host| ipm::solve((model, sizes), ranks, &mut self.retained, host))?;
        let mut outcome = sequence.conclude(second);
        let status = outcome.ending.status;
        if let Some(point) = close_point
            && !matches!(status, Status::Optimal | Status::Infeasible | Status::Unbounded)
            && point.measured.error() < outcome.point.measured.error()
        {
            outcome.point = point;
            if matches!(status, Status::NumericalFailure | Status::LocallyInfeasible) {
                outcome.ending = Status::AlmostOptimal.into();
            }
        }
        Ok(outcome)
    }
}

/// Maps the point to the original `model`, and measures it there.
fn restore(
    mut outcome: Outcome,
    presolve: &Presolve,
    (model, sizes): (&Model, &Sizes),
    ranks: &Communicator,
) -> Result<Outcome> {
    let point = &mut outcome.point;
    point.measured.activities = Default::default();
    presolve.restore_values(model, &mut point.values);
    let (duals, costs) =
        (std::mem::take(&mut point.duals), std::mem::take(&mut point.measured.reduced_costs));
    point.duals = presolve.restore_duals(model, duals, costs);
    point.measured = check::measure((model, sizes), ranks, &point.values, &point.duals)?;
    Ok(outcome)
}

/// Whether the ending is true of the original `model`. If so, its message and certificate are the original's.
fn stands(
    outcome: &mut Outcome,
    presolve: &Presolve,
    model: &mut Model,
    ranks: &Communicator,
    options: &Options,
) -> Result<bool> {
    let ending = &mut outcome.ending;
    let has_verdict = matches!(ending.status, Status::Infeasible | Status::Unbounded);
    if !has_verdict && outcome.point.measured.error() <= options.tolerance {
        *ending = Status::Optimal.into();
        return Ok(true);
    }
    let proof = match (ending.status, ending.certificate.take()) {
        (Status::IterationLimit | Status::TimeLimit | Status::Interrupted, _) => return Ok(true),
        (Status::Infeasible, None) => check::crossed_bounds(model, ranks),
        (Status::Infeasible, Some(reduced)) => {
            let multipliers = ending.certificate.insert(presolve.restore_proof(model, ranks, reduced)?);
            check::proves_infeasible(&*model, ranks, multipliers, options.proof_tolerance())
        }
        // Also when unbounded: beside a ray that needs a feasible point, which the method does not return.
        _ => None,
    };
    Ok(proof.map(|message| ending.message = message).is_some())
}
