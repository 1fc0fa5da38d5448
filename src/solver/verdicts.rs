//! After the nonlinear method has failed, looks for proof that the model is infeasible or unbounded.
//!
//! Both start from a point of least violation. If that is not feasible and the rows are convex, its duals
//! refute the tangents there. If it is feasible, a ray along which the iterates ran off proves the other.
//! Their own word for feasibility is not taken: far out, any violation looks small.

use super::attempts::Attempts;
use super::lifted::{self, Answer};
use super::sequence::Sequence;
use crate::convexity::Convexity;
use crate::ipm::{Checked, Ending};
use crate::lift::{Lift, least_violation};
use crate::{Communicator, Model, Options, Result, Status, Target, check};

/// The search for the least violation gets no more iterations than this. A convex model needs far fewer.
const MOST_ITERATIONS: u64 = 150;

/// The slopes in a proof must cancel to the proof's tolerance, so the point is sought this much more exactly.
const SHARPER: f64 = 1e-3;

/// Puts a verdict with its proof in the place of a failed `answer`, if it finds one.
pub(super) fn seek(
    answer: &mut Answer,
    model: &Model,
    convexity: &Convexity,
    (ranks, sequence): (&Communicator, &mut Sequence),
) -> Result<()> {
    let options = sequence.options();
    let [has_nonlinear_rows, has_callbacks] = ranks.on_any([
        model.shapes.iter().flat_map(|shape| &shape.terms).any(|term| term.0 != Target::Objective),
        model.shapes.iter().any(|shape| !shape.callbacks.is_empty()),
    ]);
    let failed = &answer.outcome.point;
    let ray = answer.ray.take();
    let is_feasible = |point: &Checked| point.measured.primal_residual <= options.tolerance;
    let may_be_refuted = has_nonlinear_rows && convexity.has_convex_rows && !is_feasible(failed);
    if has_callbacks || !(ray.is_some() || may_be_refuted) {
        return Ok(());
    }
    let Answer { outcome, subgradients, .. } =
        solve_for_least_violation(model, failed, convexity, (ranks, sequence))?;
    if matches!(outcome.ending.status, Status::TimeLimit | Status::Interrupted) {
        answer.outcome.ending = outcome.ending;
        return Ok(());
    }
    let (values, duals) = (outcome.point.values.resized_to(&failed.values), failed.duals.zeros_like());
    let least = Checked { measured: check::measure(model, ranks, &values, &duals)?, values, duals };
    let tolerance = options.proof_tolerance();
    let found = &outcome.point.measured;
    let has_no_violation = found.objective.max(found.primal_residual) <= options.tolerance;
    let mut multipliers = outcome.point.duals;
    let at = (&least.values, subgradients.as_ref());
    if let Some(message) =
        check::proves_infeasible_by_tangents(model, ranks, at, &mut multipliers, tolerance)?
    {
        answer.outcome.ending =
            Ending { message, certificate: Some(multipliers), ..Status::Infeasible.into() };
        (answer.outcome.point, answer.subgradients) = (least, subgradients);
    } else if let Some(mut ray) = ray.filter(|_| is_feasible(&least) || has_no_violation) {
        // The objective may not be defined at the point of least violation, or improve only from further out.
        let starts = [(least, None), (answer.outcome.point.clone(), answer.subgradients.clone())];
        for (start, subgradients) in starts.into_iter().filter(|start| is_feasible(&start.0)) {
            let from = (&start.values, &start.measured);
            if let Some(message) = check::proves_unbounded_from(model, ranks, from, &mut ray, tolerance)? {
                answer.outcome.ending =
                    Ending { message, certificate: Some(ray), ..Status::Unbounded.into() };
                (answer.outcome.point, answer.subgradients) = (start, subgradients);
                break;
            }
        }
    }
    Ok(())
}

fn solve_for_least_violation(
    model: &Model,
    failed: &Checked,
    convexity: &Convexity,
    (ranks, sequence): (&Communicator, &mut Sequence),
) -> Result<Answer> {
    sequence.host.say(format_args!("seeking the least violation of the nonlinear rows"));
    let options = sequence.options();
    let mut elastic = ranks.agree(least_violation(model, &failed.values, &failed.measured.activities))?;
    let mut lift = match options.lift {
        true => Lift::find(&elastic, &Convexity::of(&elastic, ranks), ranks, !convexity.has_convex_rows)?,
        false => None,
    };
    let search = Options {
        tolerance: SHARPER * options.proof_tolerance(),
        max_iterations: options.max_iterations.min(MOST_ITERATIONS),
        ..options
    };
    lifted::solve(&mut elastic, lift.as_mut(), &mut Attempts::default(), (ranks, sequence), search)
}
