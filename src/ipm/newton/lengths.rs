//! The step of the bounds' multipliers, and how far a step can go.

use crate::ipm::iterate::{Iterate, StepLengths};
use crate::kkt::{Ahead, Batch, Heading, Lanes, tally};

tally! {
    pub(super) struct StepSums {
        sums {
            /// The change in the sum of the products: by the primal length, the dual length, and their product.
            z_ds,
            s_dz,
            ds_dz,
        }
        maxima {
            /// The largest -ds/s and -dz/z.
            primal_ratio,
            dual_ratio,
        }
    }
}

impl<const W: usize> StepSums<Lanes<W>> {
    /// Takes in one bound: s and z, their inverses, and their changes.
    #[inline(always)]
    pub fn include(&mut self, [s, z]: [Lanes<W>; 2], inverses: [Lanes<W>; 2], [ds, dz]: [Lanes<W>; 2]) {
        self.primal_ratio = self.primal_ratio.max(-ds * inverses[0]);
        self.dual_ratio.set(self.dual_ratio.max(-dz * inverses[1]));
        (self.z_ds, self.s_dz, self.ds_dz) = (self.z_ds + ds * z, self.s_dz + s * dz, self.ds_dz + ds * dz);
    }
}

/// The maximal step lengths, and the complementarity along the step: all that is known without another pass.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MaxLengths(pub(super) StepSums);

impl MaxLengths {
    /// The fraction-to-the-boundary rule: `tau` of the way to the nearest bound, and at most the whole step.
    pub fn at(&self, tau: f64) -> StepLengths {
        let StepSums { z_ds, s_dz, ds_dz, primal_ratio, dual_ratio } = self.0;
        let is_finite = (z_ds + s_dz + ds_dz).is_finite();
        let length = |ratio: f64| if is_finite { (tau * (1.0 / ratio)).min(1.0) } else { 0.0 };
        StepLengths::new(length(primal_ratio), length(dual_ratio))
    }

    /// The share of the sum of the products that is left after the longest step.
    pub fn shrinkage(&self, complementarity: f64) -> f64 {
        let (StepLengths { primal, dual, .. }, StepSums { z_ds, s_dz, ds_dz, .. }) = (self.at(1.0), self.0);
        (complementarity + primal * z_ds + dual * s_dz + primal * dual * ds_dz).max(0.0) / complementarity
    }
}

/// What the step of one bound's multiplier is computed from.
pub(super) struct Bound<const W: usize> {
    pub column: usize,
    /// 1 for a lower bound, and -1 for an upper.
    pub sign: f64,
    pub z: Lanes<W>,
    /// 1/s, and ds/s.
    pub inverse: Lanes<W>,
    pub relative_change: Lanes<W>,
    /// What the place of dz held.
    pub held: Lanes<W>,
}

/// Computes each dz by `rule`, keeps it if it is to `STORE` it, and measures the whole step.
#[inline(always)]
pub(super) fn finish_step<const W: usize, const STORE: bool>(
    iterate: &Iterate,
    batch: Batch,
    (dx, dz): (&[Lanes<W>], &mut [Lanes<W>]),
    rule: impl Fn(Bound<W>) -> Lanes<W>,
    sums: &mut StepSums,
) {
    let (problem, point) = (iterate.problem, &iterate.point);
    let (x, z, bounds) =
        (point.indices.at::<W>(batch), point.bounds.at::<W>(batch), problem.bounds.at::<W>(batch));
    let mut share = StepSums::<Lanes<W>>::default();
    let (ahead, own_ahead) = (Ahead::new(Heading::Down, [x, z]), Ahead::new(Heading::Down, [&*dz]));
    for (sign, range) in problem.classes[batch.class].sides() {
        let (first, len) = (range.start, range.len());
        let (x, dx, z, bounds, dz) =
            (&x[..len], &dx[..len], &z[range.clone()], &bounds[range.clone()], &mut dz[range]);
        for k in 0..len {
            let (s, ds) = ((x[k] - bounds[k]) * sign, dx[k] * sign);
            let reciprocal = (s * z[k]).recip();
            let inverse = z[k] * reciprocal;
            let step =
                rule(Bound { column: k, sign, z: z[k], inverse, relative_change: ds * inverse, held: dz[k] });
            ahead.fetch(first + k);
            if STORE {
                own_ahead.fetch(first + k);
                dz[k].set(step);
            }
            share.include([s, z[k]], [inverse, s * reciprocal], [ds, step]);
        }
    }
    sums.add(batch, problem.tree.layout.weights(batch), share);
}
