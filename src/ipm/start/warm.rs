//! Warm starts.
//!
//! An optimum lies on the boundary, where the first steps towards a changed problem's optimum are blocked.
//! So a cold solve also keeps its starting point, deep inside. The next starts on the line between the two, as
//! far in as the change is large (compare Skajaa, Andersen and Ye, 2013).

use super::load::reload_fixed;
use crate::ipm::iterate::{BarrierWeights, Iterate, Point};
use crate::ipm::params::warm::{GREATEST_SHARE, LEAST_SHARE, ROOM, UNCHANGED};
use crate::ipm::problem::{Problem, Scaling, least_distance};
use crate::kkt::{lanes_mut, with_width};

/// The start of the last cold solve.
pub(crate) struct Centre {
    point: Point,
    complementarity: f64,
    /// What that solve took.
    pub iterations: u64,
}

impl Centre {
    /// None if there is no memory for it.
    pub fn copy_of(iterate: &Iterate) -> Option<Self> {
        let point = iterate.problem.agree(iterate.point.try_clone()).ok()?;
        Some(Self { point, complementarity: iterate.norms.complementarity, iterations: 0 })
    }

    pub fn rescale(&mut self, problem: &Problem, new: &Scaling) {
        super::rescaled::rescale(&mut self.point, problem, new);
        self.complementarity *= new.objective / problem.objective_scale;
    }
}

pub(crate) struct WarmStart {
    optimum: Point,
    /// Its optimality error.
    error: f64,
    weights: BarrierWeights,
    centre: Centre,
}

impl WarmStart {
    pub fn new(Iterate { point: optimum, weights, norms, .. }: Iterate, centre: Centre) -> Self {
        Self { optimum, error: norms.error(), weights, centre }
    }

    /// Places the iterate, where the changed model may be undefined. The centre can serve again.
    pub fn place(self, iterate: &mut Iterate) -> Centre {
        let Self { optimum, error, weights, centre } = self;
        iterate.point = optimum;
        iterate.weights.inherit(weights);
        blend(iterate, &centre.point, 0.0);
        // The floors of the residuals come from the evaluation before.
        iterate.evaluate();
        let norms = iterate.norms;
        if norms.are_finite() && centre.complementarity != 0.0 && norms.error() > UNCHANGED * error {
            let change = norms.effect.dual + norms.values.violation * norms.mean_multiplier;
            blend(
                iterate,
                &centre.point,
                (ROOM * change / centre.complementarity).clamp(LEAST_SHARE, GREATEST_SHARE),
            );
        }
        centre
    }
}

/// Moves the iterate `share` of the way to `centre`, and inside bounds that have changed.
fn blend(iterate: &mut Iterate, centre: &Point, share: f64) {
    let problem = iterate.problem;
    iterate.point.change(problem, |batch, x, z| {
        with_width!(batch, W => {
            let (class, x, z) = (&problem.classes[batch.class], lanes_mut::<W>(x), lanes_mut::<W>(z));
            let pairs = x.iter_mut().zip(centre.indices.at::<W>(batch));
            for (value, &inner) in pairs.chain(z.iter_mut().zip(centre.bounds.at(batch))) {
                *value += (inner - *value) * share;
            }
            let bounds = problem.bounds.at::<W>(batch);
            for index in 0..class.bounded {
                let lower = bounds[index];
                let upper = if index < class.boxed { bounds[class.bounded + index] } else { f64::INFINITY.into() };
                // A column that a new bound has passed is reflected in it.
                let overshoot = (lower - x[index]).max(x[index] - upper).max(0.0);
                let margin = overshoot.min((upper - lower) * 0.5);
                x[index] = x[index].max(lower + margin.max(least_distance(lower)));
                if index < class.boxed {
                    x[index] = x[index].min(upper - margin.max(least_distance(upper)));
                }
            }
        });
    });
    reload_fixed(iterate);
}
