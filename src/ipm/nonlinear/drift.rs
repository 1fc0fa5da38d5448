//! Notices when the iterate has left the sizes that the problem was scaled for.
//!
//! The terms at a start say little about those at the optimum: x^-4 at 0.01 is 1e8.

use crate::ipm::iterate::Iterate;
use crate::ipm::newton::Newton;
use crate::ipm::params::scaling::{MOVED, OLDEST_SIZES, SETTLED};
use crate::ipm::problem::Scaling;

#[derive(Default)]
pub(super) struct Drift {
    /// The objective's movement and the largest column when the sizes were last taken.
    measured_at: Option<[f64; 2]>,
    /// Iterations since then.
    age: usize,
}

impl Drift {
    /// Takes the sizes again if the iterate has moved far, or for long. Returns a new scaling if they call for one.
    pub fn watch(&mut self, iterate: &mut Iterate, newton: &mut Newton, iterations: u64) -> Option<Scaling> {
        let (problem, norms) = (iterate.problem, &iterate.norms);
        let now = [norms.objective_size, norms.largest_column.max(1.0)];
        let is_near = |then: [f64; 2]| (0..2).all(|k| now[k] < MOVED * then[k] && then[k] < MOVED * now[k]);
        self.age += 1;
        if !norms.are_finite() || (self.age < OLDEST_SIZES && self.measured_at.is_some_and(is_near)) {
            return None;
        }
        (self.measured_at, self.age) = (Some(now), 0);
        newton.make_room();
        let scaling =
            problem.scaler().near(Some(&problem.columns(&iterate.point.indices)), iterations >= SETTLED);
        iterate.floors.set_objective_term(problem, scaling.objective_term);
        scaling.is_far_from(problem.scaling, &problem.tree.ranks).then_some(scaling)
    }
}
