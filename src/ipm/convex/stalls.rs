//! Tells when the convex method has stopped making progress.

use crate::ipm::iterate::{Norms, PrimalDual};
use crate::ipm::params::stall::*;

pub(super) struct Stalls {
    primal: Record,
    dual: Record,
    gap: Record,
    least_primal: f64,
    /// Columns beyond this size may be running off along a ray.
    far: f64,
}

#[derive(Clone, Copy)]
struct Record {
    /// The least size that counted as progress.
    size: f64,
    /// Iterations since.
    idle: usize,
}

impl Record {
    fn note(&mut self, size: f64, relative: f64, tolerance: f64) {
        let is_progress = size < PROGRESS * self.size && relative > WELL_MET * tolerance;
        *self = if is_progress { Self { size, idle: 0 } } else { Self { idle: self.idle + 1, ..*self } };
    }
}

impl Stalls {
    pub fn new(start: &Norms) -> Self {
        let [primal, dual, gap] = [Record { size: f64::INFINITY, idle: 0 }; 3];
        Self { primal, dual, gap, least_primal: f64::INFINITY, far: RUNAWAY * start.largest_column.max(1.0) }
    }

    /// Notes the progress, and says which residuals are stuck above the tolerance.
    pub fn watch(&mut self, norms: &Norms, tolerance: f64) -> PrimalDual<bool> {
        let Norms { absolute, relative, .. } = *norms;
        self.least_primal = self.least_primal.min(relative.primal);
        self.primal.note(absolute.primal, relative.primal, tolerance);
        self.dual.note(absolute.dual, relative.dual, tolerance);
        self.gap.note(norms.gap() * norms.objective_size, norms.gap(), tolerance);

        let lags = norms.complementarity < LAG * relative.primal.min(1.0) * norms.objective_size;
        let primal = self.primal.idle >= PATIENCE
            || norms.largest_multiplier > DIVERGED
            || (self.primal.idle > 1 && lags);
        let dual = (self.dual.idle >= PATIENCE && self.gap.idle > 0) || norms.largest_column > self.far;
        PrimalDual {
            primal: primal && self.least_primal > NEARLY_FEASIBLE * tolerance,
            dual: (dual && relative.dual > tolerance) || norms.largest_column > DIVERGED,
        }
    }

    pub fn is_hopeless(&self) -> bool {
        [self.primal, self.dual, self.gap].iter().all(|record| record.idle >= GIVE_UP)
    }
}
