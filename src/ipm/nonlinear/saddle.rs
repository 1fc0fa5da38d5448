//! Leaves a stationary point that is no minimum.
//!
//! The inertia tells whether the Hessian has negative curvature along the rows and the active bounds. Inverse
//! iteration with the barely corrected matrix then finds such a direction.

use crate::Result;
use crate::ipm::iterate::Iterate;
use crate::ipm::newton::{InertiaCorrection, Newton};
use crate::ipm::params::inertia::NEGLIGIBLE_CURVATURE;
use crate::ipm::params::saddle::*;
use crate::ipm::problem::{Problem, fill_nodes};
use crate::kkt::{Batch, TreeVec, tally};
use std::hash::BuildHasher;

/// Moves the iterate off the saddle, if it is on one.
pub(super) fn leave(
    inertia: &mut InertiaCorrection,
    iterate: &mut Iterate,
    newton: &mut Newton,
) -> Result<bool> {
    if inertia.is_minimum(iterate, &mut newton.system) {
        return Ok(false);
    }
    let Some(delta_w) = inertia.factorize_barely(iterate, &mut newton.system) else { return Ok(false) };
    let Some(descent) = Descent::find(delta_w, iterate, newton)? else { return Ok(false) };
    let problem = iterate.problem;
    let saddle = problem.agree(iterate.point.try_clone())?;
    for halvings in 0..MOST_HALVINGS {
        descent.take(STEP * 0.5f64.powi(halvings), iterate);
        if iterate.norms.are_finite() {
            return Ok(true);
        }
        iterate.point = problem.agree(saddle.try_clone())?;
        iterate.evaluate();
    }
    Ok(false)
}

/// A direction d whose largest change of a column is that column's reach.
struct Descent {
    direction: TreeVec,
    /// d'(H + Z/S)d, which is negative.
    curvature: f64,
}

tally! {
    struct Products {
        sums {
            /// d'r for the right-hand side r, and d'd.
            with_side,
            square,
        }
        maxima { relative, }
    }
}

impl Descent {
    fn find(delta_w: f64, iterate: &Iterate, newton: &mut Newton) -> Result<Option<Self>> {
        let problem = iterate.problem;
        let mut direction = problem.agree(TreeVec::zeros(&problem.index_space))?;
        // A start with no symmetry, the same for any threads and ranks.
        fill_nodes(problem.tree, &mut direction, |id, node, numbers| {
            let draw =
                |index| rustc_hash::FxBuildHasher.hash_one((problem.model.node_id(node), index)) as u16;
            numbers.extend((0..problem.classes[id].movable).map(|index| f64::from(draw(index)).cos()));
        });
        for _ in 0..MOST_SOLVES {
            let next = newton.solve_for(iterate, |batch, side| side.copy_from_slice(direction.flat(batch)));
            let products = products(iterate, next, &direction);
            normalise(problem, next, products.relative, &mut direction);
            // (H + Z/S + delta_w I) d + A'dy = r and A d = 0.
            let curvature = products.with_side - delta_w * products.square;
            if curvature < -NEGLIGIBLE_CURVATURE * products.square {
                return Ok(Some(Self { direction, curvature: curvature / products.relative.powi(2) }));
            }
        }
        Ok(None)
    }

    /// Steps within the bounds, and moves each pair of distance and multiplier back to the central path.
    fn take(&self, alpha: f64, iterate: &mut Iterate) {
        let (problem, gain) = (iterate.problem, -0.5 * alpha * alpha * self.curvature);
        let mu = RECENTRING * gain / iterate.norms.bounds.max(1.0);
        iterate.change(|batch, x, z, _| {
            let (class, width, bounds) =
                (&problem.classes[batch.class], batch.width(), problem.bounds.flat(batch));
            for (place, &change) in self.direction.flat(batch)[..class.movable * width].iter().enumerate() {
                let bound = |(sign, range): (f64, std::ops::Range<usize>)| {
                    (place < range.len() * width).then_some((sign, range.start * width + place))
                };
                let (before, sides) = (x[place], class.sides().map(bound));
                let room = sides[1].map_or(f64::INFINITY, |(_, upper)| 0.5 * (bounds[upper] - bounds[place]));
                x[place] += alpha * change;
                for (sign, at) in sides.into_iter().flatten() {
                    let s =
                        (sign * (x[place] - bounds[at])).max(KEPT_DISTANCE * sign * (before - bounds[at]));
                    // The pair with the product mu and the same difference.
                    let larger = 0.5 * ((s - z[at]).abs() + (s - z[at]).hypot(2.0 * mu.sqrt()));
                    let s = s.max(if s > z[at] { larger } else { mu / larger }.min(room));
                    (x[place], z[at]) = (bounds[at] + sign * s, z[at].max(mu / s));
                }
            }
        });
    }
}

fn products(iterate: &Iterate, solution: &TreeVec, side: &TreeVec) -> Products {
    let (problem, layout) = (iterate.problem, &iterate.problem.tree.layout);
    problem.tree.each(|part, sums: &mut Products| {
        for batch in layout.batches(part) {
            let (d, r, x) = (solution.flat(batch), side.flat(batch), iterate.point.indices.flat(batch));
            for place in (0..movable_len(problem, batch)).filter(|place| place % batch.width() < batch.live) {
                let weight = problem.model.scale(layout.nodes(batch)[place % batch.width()] as usize);
                sums.with_side += weight * d[place] * r[place];
                sums.square += weight * d[place] * d[place];
                sums.relative = sums.relative.max(d[place].abs() / (1.0 + x[place].abs()));
            }
        }
    })
}

/// Sets the columns of `output` to those of `solution` over `size`.
fn normalise(problem: &Problem, solution: &TreeVec, size: f64, output: &mut TreeVec) {
    let parts = output.split();
    problem.tree.each(|part, (): &mut ()| {
        let mut output = parts.write(part);
        for batch in problem.tree.layout.batches(part) {
            let columns = output.flat_mut(batch)[..movable_len(problem, batch)].iter_mut();
            columns.zip(solution.flat(batch)).for_each(|(place, value)| *place = value / size);
        }
    });
}

fn movable_len(problem: &Problem, batch: Batch) -> usize {
    problem.classes[batch.class].movable * batch.width()
}
