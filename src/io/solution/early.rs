//! The points in files that state no tolerance. Those keep their dust, and were judged against floors.

use crate::check::{self, Checked, Flags};
use crate::model::NodeValues;
use crate::{Communicator, Model, Result};

/// By what factor a right one of them may miss the tolerance by today's measures.
const LENIENCE: f64 = 1e3;

/// The further factor for a reduced cost where the rows hold and the gap is closed: at a flat optimum its terms vanish.
const FLAT: f64 = 1e3;

/// The shares of the largest value, or dual, below which the others are tried as dust.
const DUST: [f64; 5] = [1e-12, 1e-9, 1e-7, 1e-5, 1e-3];

/// The greatest error with which such a point passes.
pub(super) fn allowed_error(point: &Checked, tolerance: f64) -> f64 {
    let is_closed = point.measured.primal_residual.max(point.measured.gap) <= LENIENCE * tolerance;
    LENIENCE * tolerance * if is_closed { FLAT } else { 1.0 }
}

/// The best point that differs from the stored one only by dust.
pub(super) fn without_dust(model: &Model, stored: &Checked, tolerance: f64) -> Result<Checked> {
    let (alone, mut best) = (&Communicator::default(), stored.clone());
    for (share, aim) in DUST.into_iter().flat_map(|share| [(share, tolerance), (share, LENIENCE * tolerance)])
    {
        if best.error() <= tolerance {
            break;
        }
        let dust = Flags { columns: below(share, &stored.values), rows: below(share, &stored.duals) };
        let cleared =
            check::without_dust(model, alone, stored.values.clone(), stored.duals.clone(), &dust, aim)?;
        let cleared = Checked::new(model, alone, cleared.values, cleared.duals, stored.subgradients.clone())?;
        if cleared.error() < best.error() && has_same_objective(stored, &cleared, tolerance) {
            best = cleared;
        }
    }
    Ok(best)
}

/// The largest is taken to be at least 1, as it was by the releases that wrote these files.
fn below(share: f64, numbers: &NodeValues) -> Vec<bool> {
    let largest = numbers.values.iter().fold(1.0, |largest: f64, number| largest.max(number.abs()));
    numbers.values.iter().map(|number| number.abs() < share * largest).collect()
}

fn has_same_objective(stored: &Checked, cleared: &Checked, tolerance: f64) -> bool {
    let size = cleared.measured.objective.abs().max(cleared.measured.objective_size);
    let change = (stored.measured.objective - cleared.measured.objective).abs();
    change <= LENIENCE * tolerance * if cleared.measured.objective == 0.0 { size.max(1.0) } else { size }
}
