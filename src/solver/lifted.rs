//! Solves the lifted model, and judges its answer on the original.

use super::attempts::Attempts;
use super::sequence::Sequence;
use crate::ipm::{Ending, Outcome};
use crate::lift::{Lift, LiftedPoint};
use crate::model::NodeValues;
use crate::{Communicator, Model, Options, Result, Status, check};

/// An optimum of the lifted model whose error on the original is below this misses only by the change of
/// variables, and a tighter solve mends it.
const NEAR_MISS: f64 = 1e-3;

/// The least tolerance that a solve is asked for to mend a near miss.
const TIGHTEST: f64 = 1e-13;

/// An outcome in the original's columns and rows.
pub(super) struct Answer {
    pub outcome: Outcome,
    pub subgradients: Option<NodeValues>,
    /// A direction in which the model may be unbounded.
    pub ray: Option<NodeValues>,
    /// The lifted model was proved infeasible, though the original's check may not confirm that.
    pub is_refuted: bool,
}

impl Answer {
    pub fn status(&self) -> Status {
        self.outcome.ending.status
    }

    pub fn error(&self) -> f64 {
        self.outcome.point.measured.error()
    }
}

/// Leaves `model` as it was. With no `lift` it solves that.
pub(super) fn solve(
    model: &mut Model,
    lift: Option<&mut Lift>,
    attempts: &mut Attempts,
    (ranks, sequence): (&Communicator, &mut Sequence),
    mut options: Options,
) -> Result<Answer> {
    let Some(lift) = lift else {
        let mut outcome = sequence.run(&options, |host| attempts.solve(model, ranks, host))?;
        // The method confirms a feasible point only for a ray that holds from every point.
        let Ending { status, certificate, .. } = &mut outcome.ending;
        let is_confirmed = certificate.as_mut().filter(|_| *status == Status::Unbounded).is_some_and(|ray| {
            check::proves_unbounded(&*model, ranks, ray, options.proof_tolerance()).is_some()
        });
        let ray = if is_confirmed { None } else { take_ray(&mut outcome.ending) };
        return Ok(Answer { outcome, subgradients: None, ray, is_refuted: false });
    };
    sequence.host.say(format_args!("{lift}"));
    let (wanted, mut earlier) = (options.clone(), None::<Answer>);
    loop {
        let outcome = sequence.run(&options, |host| attempts.solve(&mut lift.lifted(model), ranks, host))?;
        let was_optimal = outcome.ending.status == Status::Optimal;
        options.max_iterations = options.max_iterations.saturating_sub(outcome.iterations);
        let mut answer = restore(outcome, lift, model, ranks, &wanted)?;
        if let Some(Answer { outcome: first, .. }) = &earlier {
            (answer.outcome.warm_started, answer.outcome.analysis_reused) =
                (first.warm_started, first.analysis_reused);
        }
        let is_stopped = matches!(answer.status(), Status::TimeLimit | Status::Interrupted);
        if let Some(mut earlier) = earlier.take().filter(|earlier| earlier.error() <= answer.error()) {
            earlier.outcome.ending = if is_stopped { answer.outcome.ending } else { earlier.outcome.ending };
            return Ok(earlier);
        }
        let is_near_miss = was_optimal && answer.status() != Status::Optimal && answer.error() < NEAR_MISS;
        if !is_near_miss || options.tolerance <= TIGHTEST {
            return Ok(answer);
        }
        options.tolerance = (0.1 * options.tolerance * wanted.tolerance / answer.error()).max(TIGHTEST);
        sequence
            .host
            .say(format_args!("the original's error is {:.1e}; solving more exactly", answer.error()));
        earlier = Some(answer);
    }
}

/// Maps the point to the original `model`, measures it there, and keeps only an ending that is true of that.
fn restore(
    mut outcome: Outcome,
    lift: &Lift,
    model: &Model,
    ranks: &Communicator,
    options: &Options,
) -> Result<Answer> {
    let (point, mut lifted) =
        (&mut outcome.point, std::mem::replace(&mut outcome.ending, Status::NumericalFailure.into()));
    let (reduced_costs, activities) = (&point.measured.reduced_costs, &point.measured.activities);
    let subgradients = lift.subgradients(
        model,
        LiftedPoint { values: &point.values, reduced_costs, activities, duals: &point.duals },
    );
    point.values = point.values.resized_to(&NodeValues::for_columns(model));
    point.duals = point.duals.resized_to(&NodeValues::for_rows(model));
    point.measured =
        check::measure_at_kinks(model, ranks, [&point.values, &point.duals], subgradients.as_ref())?;
    let ray = take_ray(&mut lifted).map(|ray| ray.resized_to(&point.values));
    let (error, is_refuted) = (point.measured.error(), lifted.status == Status::Infeasible);
    outcome.ending = match lifted.status {
        Status::Infeasible => {
            let mut multipliers = lifted.certificate.as_ref().map(|proof| proof.resized_to(&point.duals));
            let proof = match &mut multipliers {
                Some(multipliers) => {
                    check::proves_infeasible(model, ranks, multipliers, options.proof_tolerance())
                }
                None => check::crossed_bounds(model, ranks),
            };
            match proof {
                Some(message) => Ending { message, certificate: multipliers, ..lifted },
                None => Ending::because(
                    Status::LocallyInfeasible,
                    format!("where the terms are defined, {}", lifted.message),
                ),
            }
        }
        _ if error <= options.tolerance => Status::Optimal.into(),
        Status::Optimal | Status::AlmostOptimal | Status::NumericalFailure
            if error <= options.almost_tolerance() =>
        {
            Ending { status: Status::AlmostOptimal, ..lifted }
        }
        Status::Optimal | Status::AlmostOptimal => Ending::because(
            Status::NumericalFailure,
            "the optimum of the lifted model is none of the original",
        ),
        _ => lifted,
    };
    Ok(Answer { outcome, subgradients, ray, is_refuted })
}

/// Takes the ray from an ending, and leaves a failure in the place of the verdict `unbounded`.
fn take_ray(ending: &mut Ending) -> Option<NodeValues> {
    if ending.status == Status::Unbounded {
        let message = format!("no feasible point was confirmed, but {}", ending.message);
        (ending.status, ending.message) = (Status::NumericalFailure, message);
    }
    ending.certificate.take_if(|_| ending.status != Status::Infeasible)
}
