//! More digits for an objective that nearly cancels.
//!
//! The check cannot ask for them, since the optimum may be 0. But while each step still cuts the gap they are cheap.

use super::host::Score;
use crate::ipm::iterate::Iterate;
use crate::ipm::params::termination::{NEARLY_POLISHED, POLISHED, POLISHING_GAIN};

#[derive(Default)]
pub(super) struct Polish {
    /// The absolute gap of the last point that passed the check.
    gap: Option<f64>,
}

impl Polish {
    pub fn has_begun(&self) -> bool {
        self.gap.is_some()
    }

    /// Hears of a point that has passed the check, and says whether another step is worth its cost.
    pub fn goes_on(&mut self, score: Score, iterate: &mut Iterate, tolerance: f64) -> bool {
        let aim = tolerance * (score.objective.abs() + POLISHED * score.objective_size);
        let before = self.gap.replace(score.absolute_gap);
        let has_stalled = before.is_some_and(|before| score.absolute_gap > POLISHING_GAIN * before);
        if score.absolute_gap <= NEARLY_POLISHED * aim || has_stalled {
            return false;
        }
        if before.is_none() {
            iterate.floors.polish();
            iterate.evaluate();
        }
        true
    }
}
