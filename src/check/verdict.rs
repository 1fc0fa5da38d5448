//! The one place where a solve, or a stored solution, gets its status.

use super::bounds::crossed_bounds;
use super::certificates::{proves_infeasible, proves_unbounded};
use super::kinks::measure_at_kinks;
use super::optimality::Measured;
use super::rays::proves_unbounded_from;
use super::tangents::proves_infeasible_by_tangents;
use crate::model::NodeValues;
use crate::{Communicator, Model, Options, Result, Status};

/// A point in the user's units, and what the check made of it.
#[derive(Clone)]
pub(crate) struct Checked {
    pub values: NodeValues,
    pub duals: NodeValues,
    /// See [`measure_at_kinks`].
    pub subgradients: Option<NodeValues>,
    pub measured: Measured,
}

impl Checked {
    pub fn new(
        model: &Model,
        ranks: &Communicator,
        values: NodeValues,
        duals: NodeValues,
        subgradients: Option<NodeValues>,
    ) -> Result<Self> {
        let measured = measure_at_kinks(model, ranks, [&values, &duals], subgradients.as_ref())?;
        Ok(Self { values, duals, subgradients, measured })
    }

    pub fn error(&self) -> f64 {
        self.measured.error()
    }
}

/// What a method, or a file, says of a model. None of it is taken on trust.
#[derive(Clone)]
pub(crate) enum Claim {
    /// The point is optimal.
    Optimal,
    /// No better point was found, for this reason.
    Stalled(String),
    /// No point nearby breaks the rows less, as this explains.
    LocallyInfeasible(String),
    /// Bounds cross, or these multipliers refute the rows or their tangents at the point.
    Infeasible(Option<NodeValues>),
    /// The point is feasible, and this ray leads on from it.
    Unbounded(NodeValues),
    /// A limit or the user ended the solve, with this status.
    CutShort(Status),
}

pub(crate) struct Verdict {
    pub status: Status,
    pub message: String,
    pub certificate: Option<NodeValues>,
}

impl Verdict {
    fn plain(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), certificate: None }
    }

    /// Whether it says for certain what the model's answer is.
    pub fn is_proved(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible | Status::Unbounded)
    }
}

/// What is true of `model`, given a `point` that was measured on it and a `claim`.
pub(crate) fn verdict(
    model: &Model,
    ranks: &Communicator,
    point: &Checked,
    claim: Claim,
    options: &Options,
) -> Result<Verdict> {
    let unproved = match claim {
        Claim::Infeasible(mut certificate) => {
            match refutation(model, ranks, point, &mut certificate, options)? {
                Some(message) => return Ok(Verdict { status: Status::Infeasible, message, certificate }),
                None => Verdict::plain(
                    Status::NumericalFailure,
                    "the certificate does not show that the model is infeasible",
                ),
            }
        }
        Claim::Unbounded(mut ray) => match escape(model, ranks, point, &mut ray, options)? {
            Some(message) if point.measured.primal_residual <= options.tolerance => {
                return Ok(Verdict { status: Status::Unbounded, message, certificate: Some(ray) });
            }
            Some(_) => Verdict::plain(
                Status::NumericalFailure,
                "the ray improves the objective without end, but the point it starts from is not feasible",
            ),
            None => Verdict::plain(
                Status::NumericalFailure,
                "the certificate does not show that the model is unbounded",
            ),
        },
        Claim::Optimal => Verdict::plain(Status::NumericalFailure, "the point does not pass the final check"),
        Claim::Stalled(cause) => Verdict::plain(Status::NumericalFailure, cause),
        Claim::LocallyInfeasible(cause) if point.measured.primal_residual > options.tolerance => {
            Verdict::plain(Status::LocallyInfeasible, cause)
        }
        Claim::LocallyInfeasible(_) => {
            Verdict::plain(Status::NumericalFailure, "the steps lost a feasible point")
        }
        Claim::CutShort(status) => Verdict::plain(status, ""),
    };
    Ok(match point.error() {
        error if error <= options.tolerance => Verdict::plain(Status::Optimal, ""),
        error if error <= options.almost_tolerance() && unproved.status == Status::NumericalFailure => {
            Verdict { status: Status::AlmostOptimal, ..unproved }
        }
        _ => unproved,
    })
}

fn refutation(
    model: &Model,
    ranks: &Communicator,
    point: &Checked,
    multipliers: &mut Option<NodeValues>,
    options: &Options,
) -> Result<Option<String>> {
    if let Some(message) = crossed_bounds(model, ranks) {
        *multipliers = None;
        return Ok(Some(message));
    }
    let (Some(multipliers), tolerance) = (multipliers, options.proof_tolerance()) else { return Ok(None) };
    match proves_infeasible(model, ranks, multipliers, tolerance) {
        None if ranks.on_any([model.is_nonlinear()]) == [true] => {
            let at = (&point.values, point.subgradients.as_ref());
            proves_infeasible_by_tangents(model, ranks, at, multipliers, tolerance)
        }
        message => Ok(message),
    }
}

fn escape(
    model: &Model,
    ranks: &Communicator,
    point: &Checked,
    ray: &mut NodeValues,
    options: &Options,
) -> Result<Option<String>> {
    let is_curved = model.is_nonlinear() || model.shapes.iter().any(|shape| !shape.quadratic.is_empty());
    match proves_unbounded(model, ranks, ray, options.proof_tolerance()) {
        None if ranks.on_any([is_curved]) == [true] => proves_unbounded_from(
            model,
            ranks,
            (&point.values, &point.measured),
            ray,
            options.proof_tolerance(),
        ),
        message => Ok(message),
    }
}
