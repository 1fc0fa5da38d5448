//! The point that breaks a model's rows least, from which the proofs of infeasibility and unboundedness start.
//!
//! If it is not feasible and the rows are convex, its duals refute the tangents there. If it is feasible, a ray can
//! lead on from it. The word of iterates that ran off is not taken for feasibility: far out, any violation looks small.

use super::attempt::{Attempt, Form, Reformulation};
use super::incumbent::Incumbent;
use super::runs::{Runs, Work};
use crate::check::{Checked, Claim};
use crate::convexity::Convexity;
use crate::ipm::Retained;
use crate::lift::least_violation;
use crate::{Communicator, Model, Options, Result, Status, Target};

/// With nonlinear rows the search gets no more iterations than this. A convex model needs far fewer.
const MOST_ITERATIONS: u64 = 150;

/// The slopes in a proof must cancel to the proof's tolerance, so the point is sought this much more exactly.
const SHARPER: f64 = 1e-3;

pub(super) struct LeastViolation {
    /// Measured on the user's model.
    pub point: Checked,
    /// That the model is infeasible, unless the search was cut short.
    pub claim: Claim,
    /// Whether no violation is left.
    pub is_none: bool,
}

fn has_nonlinear_rows(model: &Model, ranks: &Communicator) -> bool {
    let mut terms = model.shapes.iter().flat_map(|shape| &shape.terms);
    ranks.on_any([terms.any(|term| term.0 != Target::Objective)]) == [true]
}

/// The point of a `failed` attempt gives the rows their units. None for a model with callbacks.
pub(super) fn seek(
    model: &Model,
    convexity: &Convexity,
    ranks: &Communicator,
    failed: &Checked,
    runs: &mut Runs,
) -> Result<Option<LeastViolation>> {
    if ranks.on_any([model.has_callbacks()]) == [true] {
        return Ok(None);
    }
    runs.host.say(format_args!("seeking the least violation of the rows"));
    let wanted = runs.options();
    let mut options = wanted.clone();
    let is_curved = has_nonlinear_rows(model, ranks);
    if is_curved {
        let max_iterations = options.max_iterations.min(MOST_ITERATIONS);
        options = Options { tolerance: SHARPER * options.proof_tolerance(), max_iterations, ..options };
    }
    let form = match (options.lift, convexity.has_convex_rows) {
        (false, _) => Form::Written,
        (true, true) => Form::Lifted,
        (true, false) => Form::LiftedWithGuesses,
    };
    let elastic = ranks.agree(match is_curved {
        true => least_violation(model, &failed.values, &failed.measured.activities),
        false => Ok(model.linear_rows()),
    })?;
    let attempt = Attempt::plain(form, &options);
    let reformulation =
        Reformulation::new(&elastic, &Convexity::of(&elastic, ranks), ranks, attempt, options.tolerance)?;
    let mut incumbent = Incumbent::new(options.tolerance);
    let before = runs.work;
    let outcome = runs.run(&reformulation, &options, &mut Retained::default(), &mut incumbent)?;
    runs.work = Work { iterations: runs.work.iterations, effort: runs.work.effort, ..before };
    let Checked { values, duals, subgradients, measured } =
        incumbent.point.expect("every run offers a point");
    let point =
        Checked::new(model, ranks, values.resized_to(&failed.values), duals.zeros_like(), subgradients)?;
    let is_none = point.measured.primal_residual.min(measured.objective.max(measured.primal_residual))
        <= wanted.tolerance;
    let claim = match outcome.claim {
        claim @ (Claim::Infeasible(_) | Claim::CutShort(Status::TimeLimit | Status::Interrupted)) => claim,
        _ => Claim::Infeasible(Some(duals)),
    };
    Ok(Some(LeastViolation { point, claim, is_none }))
}
