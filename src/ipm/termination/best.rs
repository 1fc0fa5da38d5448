//! The point with the least error so far, kept without copying every iterate.

use crate::ipm::iterate::{Iterate, Point, StepLengths};
use crate::ipm::problem::Scaling;
use crate::ipm::start::rescale_indices;
use crate::kkt::TreeVec;

pub(super) struct Best {
    pub error: f64,
    place: Place,
    may_copy: bool,
}

enum Place {
    Iterate,
    Saved(TreeVec),
    Lost,
}

impl Best {
    pub fn new(may_copy: bool) -> Self {
        Self { error: f64::INFINITY, place: Place::Lost, may_copy }
    }

    pub fn observe(&mut self, iterate: &Iterate) {
        if iterate.norms.error() <= self.error {
            (self.error, self.place) = (iterate.norms.error(), Place::Iterate);
        }
    }

    /// If a step led away from the best point, finds that again by stepping back.
    pub fn after_step(&mut self, iterate: &Iterate, step: &Point, alpha: StepLengths) {
        if !matches!(self.place, Place::Iterate) || iterate.norms.error() <= self.error {
            return;
        }
        self.keep(iterate);
        if !iterate.norms.largest_column.is_finite() {
            self.place = Place::Lost;
        }
        let Place::Saved(previous) = &mut self.place else { return };
        let (problem, parts) = (iterate.problem, previous.split());
        problem.tree.each(|part, (): &mut ()| {
            let mut previous = parts.write(part);
            for batch in problem.tree.layout.batches(part) {
                let columns = problem.classes[batch.class].columns * batch.width();
                for (place, (value, change)) in
                    previous.flat_mut(batch).iter_mut().zip(step.indices.flat(batch)).enumerate()
                {
                    *value -= change * if place < columns { alpha.primal } else { alpha.rows };
                }
            }
        });
    }

    /// Copies the iterate if it is the best point.
    pub fn keep(&mut self, iterate: &Iterate) {
        if matches!(self.place, Place::Iterate) {
            let copy = self.may_copy.then(|| iterate.problem.agree(iterate.point.indices.try_clone()).ok());
            self.place = copy.flatten().map_or(Place::Lost, Place::Saved);
        }
    }

    pub fn rescale(&mut self, iterate: &Iterate, new: &Scaling) {
        if let Place::Saved(best) = &mut self.place {
            rescale_indices(best, iterate.problem, new);
        }
    }

    /// Its x and y, unless it is the iterate or is lost.
    pub fn take(&mut self) -> Option<TreeVec> {
        match std::mem::replace(&mut self.place, Place::Lost) {
            Place::Saved(best) => Some(best),
            Place::Iterate | Place::Lost => None,
        }
    }
}
