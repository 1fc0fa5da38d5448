//! The right-hand side of the Newton system, formed within the solve while each batch is in cache.

use super::lengths::{Bound, MaxLengths, StepSums, finish_step};
use super::system::System;
use crate::ipm::iterate::{Iterate, Point};
use crate::ipm::params::iterate::DAMPING;
use crate::ipm::problem::Class;
use crate::kkt::{Ahead, Batch, Fused, Heading, Lanes, lanes, lanes_mut, with_width};

/// The target t of each product s z.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    /// t = 0. Such a step only probes, so dz is not stored.
    Affine,
    /// t = mu, times the barrier weights.
    Centre,
    /// That, less `weight` times the ds dz of the present, affine step (Mehrotra, 1992).
    SecondOrder { weight: f64 },
}

/// Replaces `step` by the one towards `target`.
pub(super) fn solve(
    system: &mut System,
    iterate: &Iterate,
    (mu, target): (f64, Target),
    step: &mut Point,
) -> MaxLengths {
    let right_side = RightSide { iterate, mu };
    let before = |batch: Batch, side: &mut [f64], targets: &mut [f64]| {
        with_width!(batch, W => right_side.form::<W>(target, batch, lanes_mut(side), lanes_mut(targets)));
    };
    let after = |batch: Batch, dx: &[f64], dz: &mut [f64], sums: &mut StepSums| {
        with_width!(batch, W => {
            let step = (lanes(dx), lanes_mut(dz));
            if matches!(target, Target::Affine) {
                finish_step::<W, false>(iterate, batch, step, affine_dz, sums);
            } else {
                finish_step::<W, true>(iterate, batch, step, dz_towards_target, sums);
            }
        });
    };
    let fused = Fused { companion: Some(&mut step.bounds), before: &before, after: &after };
    MaxLengths(system.solve_fused(iterate, &mut step.indices, fused))
}

#[inline(always)]
fn affine_dz<const W: usize>(Bound { z, relative_change, .. }: Bound<W>) -> Lanes<W> {
    -z - z * relative_change
}

#[inline(always)]
fn dz_towards_target<const W: usize>(
    Bound { z, inverse, relative_change, held: t, .. }: Bound<W>,
) -> Lanes<W> {
    t * inverse - z - z * relative_change
}

struct RightSide<'a> {
    iterate: &'a Iterate<'a>,
    mu: f64,
}

/// A bound's inverse distance and its multiplier, and the change of that distance in the present step.
#[derive(Clone, Copy)]
struct Pair<const W: usize> {
    /// Their product on the central path.
    mu: Lanes<W>,
    inverse: Lanes<W>,
    z: Lanes<W>,
    ds: Lanes<W>,
}

impl<const W: usize> Pair<W> {
    #[inline(always)]
    fn new(mu: Lanes<W>, s: Lanes<W>, z: Lanes<W>, ds: Lanes<W>) -> Self {
        Self { mu, inverse: s.recip(), z, ds }
    }

    /// The affine step has dz = -z (1 + ds/s).
    #[inline(always)]
    fn second_order_target(self, weight: f64) -> Lanes<W> {
        self.mu + self.ds * self.z * (self.ds * self.inverse + 1.0) * weight
    }
}

impl RightSide<'_> {
    /// Replaces the step in `side` by the next one's right-hand side, and notes each bound's target.
    #[inline(always)]
    fn form<const W: usize>(
        &self,
        target: Target,
        batch: Batch,
        side: &mut [Lanes<W>],
        targets: &mut [Lanes<W>],
    ) {
        let (iterate, phase) = (self.iterate, self.iterate.phase);
        let (class, residual) = (&iterate.problem.classes[batch.class], iterate.residual().at::<W>(batch));
        let (mu, bounded) =
            (iterate.weights.of_nodes(&iterate.point, batch) * self.mu, (&mut *side, targets));
        let done = match target {
            Target::Affine => 0,
            Target::Centre => self.aim(
                batch,
                mu,
                bounded,
                #[inline(always)]
                |pair| pair.mu,
            ),
            Target::SecondOrder { weight } => self.aim(
                batch,
                mu,
                bounded,
                #[inline(always)]
                |pair| pair.second_order_target(weight),
            ),
        };
        let ahead = Ahead::new(Heading::Up, [residual, side]);
        for index in done..side.len() {
            ahead.fetch(index);
            side[index].set(-residual[index]);
        }
        if !phase.seeks_optimum() {
            let y = iterate.point.indices.at::<W>(batch);
            (class.columns..class.size).for_each(|row| side[row] += y[row] * phase.penalty());
        }
        if phase.has_line_search() && done > 0 {
            side[class.boxed..class.bounded].iter_mut().for_each(|side| *side -= mu * DAMPING);
        }
    }

    /// Does the columns that have bounds, and returns how many they are.
    #[inline(always)]
    fn aim<const W: usize>(
        &self,
        batch: Batch,
        mu: Lanes<W>,
        (side, targets): (&mut [Lanes<W>], &mut [Lanes<W>]),
        target: impl Fn(Pair<W>) -> Lanes<W>,
    ) -> usize {
        let (problem, point) = (self.iterate.problem, &self.iterate.point);
        let Class { boxed, bounded, .. } = problem.classes[batch.class];
        let (x, z) = (point.indices.at::<W>(batch), point.bounds.at::<W>(batch));
        let (gradient, bounds) = (self.iterate.residual().at::<W>(batch), problem.bounds.at::<W>(batch));
        let weights = &self.iterate.weights.of(batch).factors;
        let ahead = Ahead::new(Heading::Up, [x, z, gradient, side, targets]);
        for k in 0..bounded {
            ahead.fetch(k);
            let dx = side[k];
            let lower = Pair::new(mu * weights[k], x[k] - bounds[k], z[k], dx);
            targets[k] = target(lower);
            let mut sum = targets[k] * lower.inverse - gradient[k];
            if k < boxed {
                let place = bounded + k;
                let upper = Pair::new(mu * weights[place], bounds[place] - x[k], z[place], -dx);
                targets[place] = target(upper);
                sum -= targets[place] * upper.inverse;
            }
            side[k].set(sum);
        }
        bounded
    }
}
