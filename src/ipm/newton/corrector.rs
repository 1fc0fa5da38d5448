//! Gondzio's centrality corrector (1996), weighted (Colombo and Gondzio, 2008).
//!
//! Where longer steps would leave a product s z far from mu, its target t is changed. The system is solved for that
//! change alone, which is computed again wherever it is needed, so that a corrector stores only its dx and dy.

use super::lengths::{MaxLengths, StepSums};
use super::system::System;
use crate::ipm::iterate::{Iterate, Point, StepLengths};
use crate::ipm::params::mehrotra::{BETA_MAX, BETA_MIN, CORRECTOR_WEIGHTS};
use crate::kkt::{Ahead, Batch, Fused, Heading, Lanes, TreeVec, lanes, lanes_mut, tally, with_width};

#[derive(Clone, Copy)]
pub(super) struct Corrector<'a> {
    pub iterate: &'a Iterate<'a>,
    pub mu: f64,
    /// The lengths that it should make possible.
    pub aim: StepLengths,
}

tally! {
    struct Ratios {
        sums {
            /// Zero, or NaN if the corrector is not finite, which the maxima would pass over.
            broken,
        }
        maxima {
            /// The largest -ds/s and -dz/z.
            primal,
            dual,
        }
    }
}

const WEIGHTS: usize = CORRECTOR_WEIGHTS.len();

/// One bound in the present step.
#[derive(Clone, Copy)]
struct Pair<const W: usize> {
    column: usize,
    place: usize,
    /// 1 for a lower bound, and -1 for an upper.
    sign: f64,
    s: Lanes<W>,
    z: Lanes<W>,
    ds: Lanes<W>,
    dz: Lanes<W>,
    /// The change of its target.
    dt: Lanes<W>,
}

impl Corrector<'_> {
    /// Leaves the corrector's dx and dy in `correction`. Returns its best weight, and the product of the primal and
    /// dual lengths that this allows. The step stays.
    pub fn solve(self, system: &mut System, step: &mut Point, correction: &mut TreeVec) -> (f64, f64) {
        let Point { indices: dx, bounds: dz } = step;
        let before = |batch: Batch, side: &mut [f64], dz: &mut [f64]| {
            with_width!(batch, W => self.right_side::<W>(batch, (dx.at(batch), lanes_mut(dz)), lanes_mut(side)));
        };
        let after = |batch: Batch, change: &[f64], dz: &mut [f64], ratios: &mut [Ratios; WEIGHTS]| {
            with_width!(batch, W => self.measure::<W>(batch, (dx.at(batch), lanes_mut(dz)), lanes(change), ratios));
        };
        let fused = Fused { companion: Some(dz), before: &before, after: &after };
        let ratios = system.solve_fused(self.iterate, correction, fused);
        let lengths =
            ratios.map(|Ratios { broken, primal, dual }| broken + 1.0 / (primal.max(1.0) * dual.max(1.0)));
        let choices = CORRECTOR_WEIGHTS.into_iter().zip(lengths);
        choices.fold((0.0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }

    /// Adds `weight` times the corrector to the step.
    pub fn apply(self, weight: f64, correction: &TreeVec, step: &mut Point) -> MaxLengths {
        let problem = self.iterate.problem;
        MaxLengths(step.change_and_tally(problem, |batch, dx, dz, sums: &mut StepSums| {
            with_width!(batch, W => {
                let (dx, change) = (lanes_mut::<W>(dx), correction.at::<W>(batch));
                let (mut share, ahead) = (StepSums::default(), Ahead::new(Heading::Up, [change]));
                self.each_pair::<W>(Heading::Up, batch, (dx, lanes_mut(dz)), #[inline(always)] |pair, dz| {
                    let Pair { s, z, .. } = pair;
                    let (ds, inverse) = (change[pair.column] * pair.sign, (s * z).recip());
                    ahead.fetch(pair.place);
                    *dz += (pair.dt - z * ds) * (z * inverse * weight);
                    share.include([s, z], [z * inverse, s * inverse], [pair.ds + ds * weight, *dz]);
                });
                dx.iter_mut().zip(change).for_each(|(dx, &change)| *dx += change * weight);
                sums.add(batch, problem.tree.layout.weights(batch), share);
            });
        }))
    }

    #[inline(always)]
    fn right_side<const W: usize>(self, batch: Batch, step: Step<W>, side: &mut [Lanes<W>]) {
        let ahead = Ahead::new(Heading::Up, [&*side]);
        for (index, side) in side.iter_mut().enumerate() {
            ahead.fetch(index);
            side.set(Lanes::ZERO);
        }
        self.each_pair(
            Heading::Up,
            batch,
            step,
            #[inline(always)]
            |pair, _| side[pair.column] += pair.dt / pair.s * pair.sign,
        );
    }

    #[inline(always)]
    fn measure<const W: usize>(
        self,
        batch: Batch,
        step: Step<W>,
        change: &[Lanes<W>],
        ratios: &mut [Ratios; WEIGHTS],
    ) {
        let (mut shares, mut total) = ([Ratios::<Lanes<W>>::default(); WEIGHTS], Lanes::ZERO);
        self.each_pair(
            Heading::Down,
            batch,
            step,
            #[inline(always)]
            |Pair { column, sign, s, z, ds, dz, dt, .. }, _| {
                let (ds_z, inverse) = (change[column] * z * sign, -(s * z).recip());
                let (primal, dual) =
                    ([ds * z * inverse, ds_z * inverse], [dz * s * inverse, (dt - ds_z) * inverse]);
                total += dual[1];
                for k in 0..WEIGHTS {
                    shares[k].primal = shares[k].primal.max(primal[0] + primal[1] * CORRECTOR_WEIGHTS[k]);
                    shares[k].dual.set(shares[k].dual.max(dual[0] + dual[1] * CORRECTOR_WEIGHTS[k]));
                }
            },
        );
        for k in 0..WEIGHTS {
            ratios[k].add(batch, Lanes::splat(0.0), Ratios { broken: total, ..shares[k] });
        }
    }

    /// Calls `visit` with each bound of a batch, and the place of its dz.
    #[inline(always)]
    fn each_pair<const W: usize>(
        self,
        heading: Heading,
        batch: Batch,
        (dx, dz): Step<W>,
        mut visit: impl FnMut(Pair<W>, &mut Lanes<W>),
    ) {
        let Iterate { problem, point, weights, .. } = self.iterate;
        let (x, z) = (point.indices.at::<W>(batch), point.bounds.at::<W>(batch));
        let (bounds, factors) = (problem.bounds.at::<W>(batch), &weights.of(batch).factors);
        let (mu, ahead) = (weights.of_nodes(point, batch) * self.mu, Ahead::new(heading, [x, z, dx, dz]));
        for (sign, range) in problem.classes[batch.class].sides() {
            let (first, len) = (range.start, range.len());
            let (x, dx, z, dz) = (&x[..len], &dx[..len], &z[range.clone()], &mut dz[range.clone()]);
            let (bounds, factors) = (&bounds[range.clone()], &factors[range]);
            for column in 0..len {
                let (place, mu) = (first + column, mu * factors[column]);
                let (s, ds, z) = ((x[column] - bounds[column]) * sign, dx[column] * sign, z[column]);
                let product = (s + ds * self.aim.primal) * (z + dz[column] * self.aim.dual);
                let dt = (product.max(mu * BETA_MIN).min(mu * BETA_MAX) - product).max(mu * -BETA_MAX);
                ahead.fetch(place);
                visit(Pair { column, place, sign, s, z, ds, dz: dz[column], dt }, &mut dz[column]);
            }
        }
    }
}

/// A batch's dx and dz.
type Step<'a, const W: usize> = (&'a [Lanes<W>], &'a mut [Lanes<W>]);
