//! What the residuals and the gap are relative to where their own terms vanish.

use super::{Norms, Phase, PrimalDual};
use crate::check;
use crate::ipm::params::iterate::{DISTRUST, LARGEST_SIZE, NOISE, ROUNDED};
use crate::ipm::params::termination::POLISHED;
use crate::ipm::problem::Problem;
use crate::kkt::Lanes;

/// They only say when a point is worth the final check, which has no floors, and are lowered when that disagrees.
#[derive(Clone, Copy)]
pub(crate) struct Floors {
    /// The scaled size of a typical term of the objective.
    objective_term: f64,
    /// The share of the objective's range below which its value counts as cancellation.
    cancellation: f64,
    /// The share of each floor that is granted.
    trust: f64,
}

/// The floors of the residuals at one iterate.
#[derive(Clone, Copy)]
pub(crate) struct ResidualFloors {
    /// What each equation's natural unit is multiplied by.
    unit: PrimalDual,
    /// What rounding in the largest column, or multiplier, may leave in any equation.
    noise: PrimalDual,
}

impl Floors {
    pub fn new(problem: &Problem) -> Self {
        let objective_term = problem.scaling.objective_term * problem.objective_scale.abs();
        Self { objective_term, cancellation: check::CANCELLATION, trust: 1.0 }
    }

    /// Takes the size of the objective's terms, in the user's units, at a later point.
    pub fn set_objective_term(&mut self, problem: &Problem, term: f64) {
        self.objective_term = term * problem.objective_scale.abs();
    }

    /// Learns from a point that seemed optimal, and that the final check refused.
    pub fn lower(&mut self) {
        self.trust *= DISTRUST;
    }

    /// Asks for more digits of an objective that nearly cancels.
    pub fn polish(&mut self) {
        self.cancellation = check::CANCELLATION * POLISHED;
    }

    /// What the gap is relative to, given the sum of |x df/dx|.
    pub(super) fn objective_size(&self, objective: f64, movement: f64) -> f64 {
        let range = movement + self.objective_term;
        self.trust * (objective.abs().min(range) + self.cancellation * range + ROUNDED * objective.abs())
    }

    pub fn of_residuals(&self, problem: &Problem, phase: Phase, norms: &Norms) -> ResidualFloors {
        let mean_term = norms.values.movement.min(LARGEST_SIZE) / problem.totals.weighted_columns.max(1.0);
        let dual = if phase.seeks_optimum() { mean_term + self.objective_term } else { 1.0 };
        let largest = PrimalDual { primal: norms.largest_column, dual: norms.largest_multiplier };
        ResidualFloors {
            unit: PrimalDual { primal: self.trust, dual: self.trust * dual },
            noise: largest.map(|size| self.trust * NOISE * size.min(LARGEST_SIZE)),
        }
    }
}

impl ResidualFloors {
    /// What the residual of a row is relative to.
    #[inline(always)]
    pub fn of_row<const W: usize>(&self, unit: Lanes<W>, side: Lanes<W>) -> Lanes<W> {
        unit * self.unit.primal + side.abs() + self.noise.primal
    }

    #[inline(always)]
    pub fn of_column<const W: usize>(&self, unit: Lanes<W>, cost: Lanes<W>) -> Lanes<W> {
        unit * self.unit.dual + cost.abs() + self.noise.dual
    }
}
