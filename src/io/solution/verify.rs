//! Judges a solution file by the model alone.

use super::stored::Stored;
use super::{Side, Syntax};
use crate::check::{self, Checked, Claim, Measured};
use crate::{Check, Communicator, Error, Model, Options, Result, Status};
use std::path::Path;

/// By what factors the points that the first release stored for well-scaled models miss today's measures.
const FIRST_RELEASE_GAP: f64 = 1e3;
const FIRST_RELEASE_RESIDUAL: f64 = 20.0;

/// What a solution file really shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The status that the file states, if it states one.
    pub claimed: Option<Status>,
    /// `Optimal`, `Infeasible` or `Unbounded`, if the file's numbers prove it.
    pub proven: Option<Status>,
    /// Whether the file's point meets the rows and bounds.
    pub feasible: bool,
    /// The file's point, measured.
    pub point: Check,
    /// One sentence on what holds, or on what does not.
    pub message: String,
}

impl Model {
    /// Checks a file that [`Solution::write`](crate::Solution::write) wrote, to the option `tolerance`.
    ///
    /// Only the columns' values, the rows' duals and any certificate are used; the rest is recomputed.
    ///
    /// # Errors
    /// When the file is malformed or does not match this model's nodes and names, the model is only one
    /// rank's share, or a callback fails.
    pub fn check_file(&self, path: impl AsRef<Path>, options: &Options) -> Result<Verification> {
        if self.shared_nodes > 0 {
            return Err(Error::argument("only a whole model can be checked, not one rank's share"));
        }
        let path = path.as_ref();
        let (syntax, text) = (Syntax::of(path)?, crate::io::text::read_text(path)?);
        let stored = super::read::parse(self, &path.display().to_string(), &text, syntax)?;
        verify(self, &stored, options.tolerance)
    }
}

pub(super) fn verify(model: &Model, stored: &Stored, tolerance: f64) -> Result<Verification> {
    let alone = &Communicator::default();
    let [columns, rows] = Side::BOTH.map(|side| &stored.numbers[side as usize]);
    let checked =
        Checked::new(model, alone, columns.point.clone(), rows.point.clone(), stored.subgradients.clone())?;
    let measured = &checked.measured;
    let point = Check {
        objective: measured.objective,
        primal_residual: measured.primal_residual,
        dual_residual: measured.dual_residual,
        gap: measured.gap,
    };
    let feasible = point.primal_residual <= tolerance || meets_first_release(measured, tolerance);
    let proved = |status, claim| {
        let verdict = check::verdict(model, alone, &checked, claim, &Options { tolerance, ..Options::default() })?;
        let is_proved = verdict.status == status;
        Result::Ok((status, if is_proved { Ok(verdict.message) } else { Err(verdict.message) }))
    };
    let (status, proof) = match stored.status {
        Some(Status::Infeasible) => proved(Status::Infeasible, Claim::Infeasible(Some(rows.certificate.clone())))?,
        Some(Status::Unbounded) => proved(Status::Unbounded, Claim::Unbounded(columns.certificate.clone()))?,
        _ => (Status::Optimal, judge_point(measured, stored.objective, tolerance)),
    };
    let proven = proof.is_ok().then_some(status);
    Ok(Verification {
        claimed: stored.status,
        proven,
        feasible,
        point,
        message: proof.unwrap_or_else(|why| why),
    })
}

fn judge_point(point: &Measured, stated: Option<f64>, tolerance: f64) -> std::result::Result<String, String> {
    let Measured { objective, objective_size, primal_residual, dual_residual, gap, .. } = *point;
    let met = if meets_first_release(point, tolerance) { point.error().max(tolerance) } else { tolerance };
    let disagrees =
        |stated: &f64| (stated - objective).abs() > tolerance * objective.abs().max(objective_size);
    if primal_residual.is_infinite() {
        Err("a value or a dual is empty, or the model is not defined at the point".into())
    } else if primal_residual > met {
        Err(format!("the point violates a row or a bound by more than {tolerance:e}"))
    } else if dual_residual.max(gap) > met {
        Err(format!("the point is feasible, but its duals do not show it optimal to {tolerance:e}"))
    } else if let Some(stated) = stated.filter(disagrees) {
        Err(format!("the file states the objective {stated}, but its point gives {objective}"))
    } else {
        Ok(format!(
            "the point is feasible and optimal to {}",
            if met > tolerance { format!("{met:.1e}") } else { format!("{met:e}") }
        ))
    }
}

/// The first release stopped at a gap within the tolerance of 1, or of the objective if larger. Its files keep
/// passing where that is near enough to the tolerance in the model's own units.
fn meets_first_release(point: &Measured, tolerance: f64) -> bool {
    point.gap * point.objective_size <= tolerance * point.objective.abs().max(1.0)
        && point.gap <= FIRST_RELEASE_GAP * tolerance
        && point.primal_residual.max(point.dual_residual) <= FIRST_RELEASE_RESIDUAL * tolerance
}
