//! Judges a solution file by the model alone.

use super::stored::Stored;
use super::{Side, Syntax, early};
use crate::check::{self, Checked, Claim, Measured};
use crate::{Check, Communicator, Error, Model, Options, Result, Status};
use std::path::Path;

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
    let given =
        Checked::new(model, alone, columns.point.clone(), rows.point.clone(), stored.subgradients.clone())?;
    let objective = given.measured.objective;
    let checked =
        if stored.states_tolerance { given } else { early::without_dust(model, &given, tolerance)? };
    let allowed = if stored.states_tolerance { tolerance } else { early::allowed_error(&checked, tolerance) };
    let Measured { primal_residual, dual_residual, gap, objective_size, .. } = checked.measured;
    let (status, claim, met) = match stored.status {
        Some(Status::Infeasible) => {
            (Status::Infeasible, Claim::Infeasible(Some(rows.certificate.clone())), tolerance)
        }
        Some(Status::Unbounded) => (
            Status::Unbounded,
            Claim::Unbounded(columns.certificate.clone()),
            primal_residual.max(tolerance).min(allowed),
        ),
        _ => (Status::Optimal, Claim::Optimal, checked.error().max(tolerance).min(allowed)),
    };
    let verdict =
        check::verdict(model, alone, &checked, claim, &Options { tolerance: met, ..Options::default() })?;
    let disagrees =
        |stated: &f64| (stated - objective).abs() > tolerance * objective.abs().max(objective_size);
    let finding = match (status, verdict.status == status) {
        (Status::Optimal, true) => match stored.objective.filter(disagrees) {
            Some(stated) => {
                Err(format!("the file states the objective {stated}, but its point gives {objective}"))
            }
            None if met > tolerance => Ok(format!("the point is feasible and optimal to {met:.1e}")),
            None => Ok(format!("the point is feasible and optimal to {met:e}")),
        },
        (Status::Optimal, false) => Err(flaw(primal_residual, allowed, tolerance)),
        (_, true) => Ok(verdict.message),
        (_, false) if verdict.status == Status::Optimal => {
            Err(format!("the certificate does not show that the model is {status}"))
        }
        (_, false) => Err(verdict.message),
    };
    Ok(Verification {
        claimed: stored.status,
        proven: finding.is_ok().then_some(status),
        feasible: primal_residual <= allowed,
        point: Check { objective, primal_residual, dual_residual, gap },
        message: finding.unwrap_or_else(|why| why),
    })
}

/// Why a point is not optimal.
fn flaw(primal_residual: f64, allowed: f64, tolerance: f64) -> String {
    if primal_residual.is_infinite() {
        "a value or a dual is empty, or the model is not defined at the point".into()
    } else if primal_residual > allowed {
        format!("the point violates a row or a bound by more than {tolerance:e}")
    } else {
        format!("the point is feasible, but its duals do not show it optimal to {tolerance:e}")
    }
}
