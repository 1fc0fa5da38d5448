//! Warm starts.
//!
//! An optimum lies on the boundary, where the first steps towards a changed problem's optimum are blocked. So each
//! pair of distance and multiplier is first smoothed onto the central path, as far in as the change is large
//! (compare Chen, Goulart and Jones, 2025). That takes nothing but the optimum.

use super::load::reload_fixed;
use crate::ipm::iterate::{BarrierWeights, Iterate, Point};
use crate::ipm::params::warm::{ALLOWANCE, GREATEST_GAP, LEAST_GAP, UNCHANGED};
use crate::ipm::problem::least_distance;
use crate::kkt::{Lanes, lanes_mut, with_width};

pub(crate) struct WarmStart {
    optimum: Point,
    /// Its optimality error.
    error: f64,
    weights: BarrierWeights,
    /// What the last cold solve took.
    pub cold_iterations: u64,
}

impl WarmStart {
    pub fn new(Iterate { point: optimum, weights, norms, .. }: Iterate, cold_iterations: u64) -> Self {
        Self { optimum, error: norms.error(), weights, cold_iterations }
    }

    /// The iterations after which it is dropped.
    pub fn budget(&self) -> u64 {
        self.cold_iterations + ALLOWANCE
    }

    /// Places the iterate, where the changed model may be undefined.
    pub fn place(self, iterate: &mut Iterate) {
        iterate.point = self.optimum;
        iterate.weights.inherit(self.weights);
        move_inside_bounds(iterate);
        reload_fixed(iterate);
        // The floors of the residuals come from the evaluation before.
        iterate.evaluate();
        let norms = iterate.norms;
        if norms.are_finite() && norms.bounds > 0.0 && norms.error() > UNCHANGED * self.error {
            let change = norms.effect.dual + norms.values.violation * norms.mean_multiplier;
            let gap = (change / norms.objective_size).clamp(LEAST_GAP, GREATEST_GAP);
            let ratio =
                Some(norms.mean_bound_multiplier / norms.mean_column).filter(|ratio| ratio.is_normal());
            // What blocked the last steps towards one optimum says little about the first towards another.
            iterate.weights.reset(iterate.problem);
            smooth(iterate, gap * norms.objective_size / norms.bounds, ratio.unwrap_or(1.0));
        }
    }
}

/// A column that a new bound has passed is reflected in it.
fn move_inside_bounds(iterate: &mut Iterate) {
    let problem = iterate.problem;
    iterate.point.change(problem, |batch, x, _| {
        with_width!(batch, W => {
            let (class, x, bounds) = (&problem.classes[batch.class], lanes_mut::<W>(x), problem.bounds.at::<W>(batch));
            for index in 0..class.bounded {
                let lower = bounds[index];
                let upper = if index < class.boxed { bounds[class.bounded + index] } else { f64::INFINITY.into() };
                let overshoot = (lower - x[index]).max(x[index] - upper).max(0.0);
                let margin = overshoot.min((upper - lower) * 0.5);
                x[index] = x[index].max(lower + margin.max(least_distance(lower)));
                if index < class.boxed {
                    x[index] = x[index].min(upper - margin.max(least_distance(upper)));
                }
            }
        });
    });
}

/// Raises each product s z to `mu`, and keeps z - `ratio` s: so mostly the smaller of the two grows.
fn smooth(iterate: &mut Iterate, mu: f64, ratio: f64) {
    let (problem, weights) = (iterate.problem, &iterate.weights);
    iterate.point.change(problem, |batch, x, z| {
        with_width!(batch, W => {
            let (class, x, z) = (&problem.classes[batch.class], lanes_mut::<W>(x), lanes_mut::<W>(z));
            let (bounds, mu) = (problem.bounds.at::<W>(batch), z[z.len() - 1] * (weights.of(batch).stage * mu));
            for index in 0..class.bounded {
                let (upper, s) = (class.bounded + index, x[index] - bounds[index]);
                let push = smoothed_distance(s, z[index], mu, ratio) - s;
                if index < class.boxed {
                    let (far, half) = (bounds[upper] - x[index], (bounds[upper] - bounds[index]) * 0.5);
                    let pull = smoothed_distance(far, z[upper], mu, ratio) - far;
                    x[index] += push.min(half - s).max(0.0) - pull.min(half - far).max(0.0);
                    z[upper] = z[upper].max(mu / (bounds[upper] - x[index]));
                } else {
                    x[index] += push.max(0.0);
                }
                z[index] = z[index].max(mu / (x[index] - bounds[index]));
            }
        });
    });
    iterate.evaluate();
}

/// The s that has the product `mu` with its z, where z - `ratio` s stays as it is.
#[inline(always)]
fn smoothed_distance<const W: usize>(s: Lanes<W>, z: Lanes<W>, mu: Lanes<W>, ratio: f64) -> Lanes<W> {
    let (excess, product) = (s * ratio - z, mu * ratio);
    let larger = (excess.abs() + (excess * excess + product * 4.0).map(f64::sqrt)) * 0.5;
    (excess.max(0.0) + product / larger) / ratio
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smoothing_keeps_the_difference_and_reaches_the_product() {
        for (s, z) in [(3.0, 1e-12), (1e-12, 3.0), (1e-9, 1e-9), (1e-20, 1e8)] {
            let (mu, ratio) = (0.01, 4.0);
            let [smoothed] = smoothed_distance::<1>(s.into(), z.into(), mu.into(), ratio).0;
            let difference = mu / smoothed - ratio * smoothed;
            assert!((difference - (z - ratio * s)).abs() < 1e-12 * (1.0 + z), "{s}, {z}: {smoothed}");
        }
    }
}
