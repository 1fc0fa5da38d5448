//! More digits for an objective that nearly cancels.
//!
//! The check cannot ask for them, since the optimum may be 0. But while each step still cuts the gap they are cheap.

use super::Checked;
use crate::ipm::iterate::Iterate;
use crate::ipm::params::termination::{NEARLY_POLISHED, POLISHED, POLISHING_GAIN};

/// The best point that has passed the check.
#[derive(Default)]
pub(super) struct Polish(Option<Checked>);

fn absolute_gap(point: &Checked) -> f64 {
    point.measured.gap * point.measured.objective_size
}

impl Polish {
    pub fn has_point(&self) -> bool {
        self.0.is_some()
    }

    pub fn take(&mut self) -> Option<Checked> {
        self.0.take()
    }

    /// Takes a point that has passed the check. Returns the one to end with, unless another step is worth its cost.
    pub fn offer(&mut self, point: Checked, iterate: &mut Iterate, tolerance: f64) -> Option<Checked> {
        let (gap, before) = (absolute_gap(&point), self.0.as_ref().map_or(f64::INFINITY, absolute_gap));
        let aim = tolerance * (point.measured.objective.abs() + POLISHED * point.measured.objective_size);
        if gap < before {
            self.0 = Some(point);
        }
        if gap <= NEARLY_POLISHED * aim || gap > POLISHING_GAIN * before {
            return self.take();
        }
        if before.is_infinite() {
            iterate.floors.polish();
            iterate.evaluate();
        }
        None
    }
}
