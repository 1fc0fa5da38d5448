//! Carries a point over to another scaling of its problem.

use crate::ipm::iterate::{BarrierWeights, Iterate, Point};
use crate::ipm::problem::{Problem, Scaling};
use crate::kkt::TreeVec;

/// An iterate from which to go on.
pub(crate) struct Resumption {
    point: Point,
    weights: BarrierWeights,
}

impl Resumption {
    pub fn new(Iterate { problem, mut point, weights, .. }: Iterate, scaling: &Scaling) -> Self {
        rescale(&mut point, problem, scaling);
        Self { point, weights }
    }

    pub fn place(self, iterate: &mut Iterate) {
        iterate.point = self.point;
        iterate.weights.inherit(self.weights);
        // The floors of the residuals come from the evaluation before.
        iterate.evaluate();
        iterate.evaluate();
    }
}

fn rescale(point: &mut Point, problem: &Problem, new: &Scaling) {
    rescale_indices(&mut point.indices, problem, new);
    let (scales, objective) = (new.by_class(problem.classes), new.objective / problem.objective_scale);
    point.change(problem, |batch, _, z| {
        let (class, width) = (&problem.classes[batch.class], batch.width());
        for (_, range) in class.sides() {
            for (index, z) in z[range.start * width..range.end * width].chunks_exact_mut(width).enumerate() {
                z.iter_mut().for_each(|z| *z *= objective * scales[batch.class][index] / class.scale[index]);
            }
        }
    });
}

/// Of x and y.
pub(crate) fn rescale_indices(indices: &mut TreeVec, problem: &Problem, new: &Scaling) {
    let (scales, objective) = (new.by_class(problem.classes), new.objective / problem.objective_scale);
    let parts = indices.split();
    problem.tree.each(|part, (): &mut ()| {
        let mut indices = parts.write(part);
        for batch in problem.tree.layout.batches(part) {
            let class = &problem.classes[batch.class];
            for (index, values) in indices.flat_mut(batch).chunks_exact_mut(batch.width()).enumerate() {
                let ratio = class.scale[index] / scales[batch.class][index];
                values.iter_mut().for_each(|value| {
                    *value *= if index < class.columns { ratio } else { ratio * objective }
                });
            }
        }
    });
}
