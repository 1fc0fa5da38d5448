//! How well a step meets the Newton equations, and its correction by iterative refinement.

use super::lengths::{Bound, MaxLengths, finish_step};
use super::system::{Shifts, System, Terms};
use crate::ipm::iterate::{Iterate, Norms, Point, PrimalDual, ResidualFloors};
use crate::ipm::params::iterate::DAMPING;
use crate::ipm::params::refinement::{Accuracy, ROUNDING_SHARE};
use crate::kkt::{
    Ahead, Batch, Heading, Lanes, Product, TreeVec, Visit, lanes, lanes_mut, tally, with_width,
};

/// The errors that a step may have, with so much `progress` still to be made.
pub(crate) fn allowed_errors(
    accuracy: &Accuracy,
    norms: &Norms,
    progress: f64,
    tolerance: f64,
) -> PrimalDual {
    let least = (accuracy.progress * progress.min(1.0)).max(accuracy.tolerance * tolerance);
    norms.relative.map(|residual| (accuracy.residual * residual).max(least))
}

/// Along a step, the slopes of what [`Values`](crate::ipm::iterate::Values) has under the same names.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slopes {
    pub objective: f64,
    pub logarithms: f64,
    pub one_sided: f64,
}

/// A step after refinement.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Refined {
    pub lengths: MaxLengths,
    /// The errors, each over what is allowed.
    pub excess: PrimalDual,
    /// Before refinement: the same, and the part of it that is rounding rather than regularisation.
    pub first_excess: PrimalDual,
    pub rounding: PrimalDual,
    pub slopes: Slopes,
    /// The largest change of a column, relative to 1 plus its size.
    pub size: f64,
}

impl Refined {
    pub(super) fn new(iterate: &Iterate, sums: ErrorSums, lengths: MaxLengths, allowed: PrimalDual) -> Self {
        let error = |largest: f64, effect: f64| largest.max(effect.abs() / iterate.norms.objective_size);
        let errors = PrimalDual {
            primal: error(sums.primal, sums.primal_effect),
            dual: error(sums.dual, sums.dual_effect),
        };
        // Maxima pass over a NaN, so it is carried in the slope.
        let objective = sums.slope + 0.0 * (sums.primal_effect + sums.dual_effect);
        Self {
            lengths,
            excess: errors.over(allowed),
            first_excess: errors.over(allowed),
            rounding: PrimalDual { primal: sums.primal_rounding, dual: sums.dual_rounding }.over(allowed),
            slopes: Slopes { objective, logarithms: sums.logarithms, one_sided: sums.one_sided },
            size: sums.size,
        }
    }

    pub(super) fn after(self, earlier: &Self) -> Self {
        Self { first_excess: earlier.first_excess, rounding: earlier.rounding, ..self }
    }

    /// Whether rounding, rather than regularisation, keeps the error above `limit` times what is allowed.
    pub(super) fn is_unstable(&self, limit: f64) -> bool {
        let (worst, first) = (self.worst(), self.first_excess.larger());
        worst > limit
            && (self.rounding.larger() > ROUNDING_SHARE * worst.min(first)
                || worst > first
                || worst.is_infinite())
    }

    pub fn worst(&self) -> f64 {
        if self.slopes.objective.is_finite() { self.excess.larger() } else { f64::INFINITY }
    }
}

tally! {
    pub(super) struct ErrorSums {
        sums { primal_effect, dual_effect, slope, logarithms, one_sided, }
        maxima { primal, dual, size, primal_rounding, dual_rounding, }
    }
}

/// Leaves in `side` the right-hand side whose solution corrects the step.
pub(super) fn measure(
    iterate: &Iterate,
    (system, mu): (&System, f64),
    step: &Point,
    side: &mut TreeVec,
) -> ErrorSums {
    let (problem, terms) = (iterate.problem, system.terms());
    let (factors, concavity) = (terms.entries.factors(), terms.used(system.concavity()));
    let errors = Errors { iterate, terms, concavity, mu, step, floors: iterate.residual_floors() };
    let multiply = |Visit { batch, input, output, .. }: Visit, _: &mut ErrorSums| {
        with_width!(batch, W => {
            for (group, &factor) in problem.blocks[batch.class].groups.iter().zip(&factors) {
                group.multiply::<W>(factor, iterate.entries().flat(batch), lanes(input), lanes_mut(output));
            }
        });
    };
    let compare = |batch: Batch, product: &mut [f64], sums: &mut ErrorSums| {
        with_width!(batch, W => {
            let mut share = errors.in_columns::<W>(batch, lanes_mut(product));
            errors.in_rows(batch, lanes_mut(product), &mut share);
            sums.add(batch, problem.tree.layout.weights(batch), share);
        });
    };
    let product = Product { input: &step.indices, shift: None, output: side, values: None, alone: false };
    problem.tree.product(product, multiply, compare)
}

/// Turns the product of the blocks and the step into minus the error of each equation.
struct Errors<'a> {
    iterate: &'a Iterate<'a>,
    terms: Terms,
    concavity: Option<&'a TreeVec>,
    mu: f64,
    step: &'a Point,
    floors: ResidualFloors,
}

impl Errors<'_> {
    #[inline(always)]
    fn in_columns<const W: usize>(&self, batch: Batch, product: &mut [Lanes<W>]) -> ErrorSums<Lanes<W>> {
        let Iterate { problem, phase, ref point, .. } = *self.iterate;
        let (class, gradient) = (&problem.classes[batch.class], self.iterate.residual().at::<W>(batch));
        let (x, z) = (point.indices.at::<W>(batch), point.bounds.at::<W>(batch));
        let (dx, dz) = (self.step.indices.at::<W>(batch), self.step.bounds.at::<W>(batch));
        let (units, costs, bounds) =
            (problem.units.at::<W>(batch), problem.costs.at::<W>(batch), problem.bounds.at::<W>(batch));
        let (node_weight, weights) =
            (self.iterate.weights.of_nodes::<W>(point, batch), &self.iterate.weights.of(batch).factors);
        let (rho, delta_w) = (
            point.node_weight::<W>(batch) * self.terms.regularisation.columns,
            self.terms.correction().columns,
        );
        let (mut share, ahead) =
            (ErrorSums::<Lanes<W>>::default(), Ahead::new(Heading::Down, [x, z, dz, gradient]));
        if let Some(concavity) = self.concavity {
            let shifts = dx[..class.movable].iter().zip(concavity.at::<W>(batch));
            product
                .iter_mut()
                .zip(shifts)
                .for_each(|(sum, (&dx, &shift))| *sum += dx * shift * self.terms.convexified);
        }
        for index in 0..class.movable {
            ahead.fetch(index);
            let mut error = product[index] + gradient[index] + dx[index] * delta_w;
            for (sign, range) in class.sides() {
                if index < range.len() {
                    let place = range.start + index;
                    error -= (z[place] + dz[place]) * sign;
                    if phase.has_line_search() {
                        share.logarithms += dx[index] * weights[place] / (x[index] - bounds[place]);
                    }
                }
            }
            if phase.has_line_search() {
                if (class.boxed..class.bounded).contains(&index) {
                    error += node_weight * (self.mu * DAMPING);
                    share.one_sided += dx[index];
                }
                share.size = share.size.max(dx[index].abs() / (x[index].abs() + 1.0));
            }
            if phase.seeks_optimum() {
                share.slope += gradient[index] * dx[index];
            }
            product[index] = -error;
            let scale = self.floors.of_column(units[index], costs[index]).recip();
            share.dual = share.dual.max(error.abs() * scale);
            share.dual_rounding = share.dual_rounding.max((error + dx[index] * rho).abs() * scale);
            share.dual_effect += (error * x[index]).abs();
        }
        product[class.movable..class.columns].fill(Lanes::ZERO);
        ErrorSums {
            logarithms: share.logarithms * node_weight,
            one_sided: share.one_sided * node_weight,
            ..share
        }
    }

    #[inline(always)]
    fn in_rows<const W: usize>(
        &self,
        batch: Batch,
        product: &mut [Lanes<W>],
        share: &mut ErrorSums<Lanes<W>>,
    ) {
        let Iterate { problem, phase, ref point, .. } = *self.iterate;
        let (class, c) = (&problem.classes[batch.class], self.iterate.residual().at::<W>(batch));
        let (y, dy, units) =
            (point.indices.at::<W>(batch), self.step.indices.at::<W>(batch), problem.units.at::<W>(batch));
        let (p, Shifts { rows: delta_c, .. }) = (phase.penalty(), self.terms.correction());
        let delta = point.node_weight::<W>(batch).recip() * self.terms.regularisation.rows;
        if phase.omits_nonlinear_rows() {
            class.nonlinear_rows.iter().for_each(|&row| product[row as usize] = Lanes::ZERO);
        }
        for (row, side) in (class.columns..class.size).zip(problem.right_sides.of::<W>(batch)) {
            share.slope += product[row] * if phase.seeks_optimum() { -y[row] } else { c[row] / p };
            let error = product[row] + c[row] - (y[row] + dy[row]) * p - dy[row] * delta_c;
            product[row] = -error;
            let scale = self.floors.of_row(units[row], side).recip();
            share.primal = share.primal.max(error.abs() * scale);
            share.primal_rounding = share.primal_rounding.max((error - dy[row] * delta).abs() * scale);
            share.primal_effect += error * y[row];
        }
    }
}

/// Adds a `multiple` of a correction of dx and dy to the step, and lets dz follow.
pub(super) fn add_correction(
    iterate: &Iterate,
    multiple: f64,
    correction: &TreeVec,
    step: &mut Point,
) -> MaxLengths {
    MaxLengths(step.change_and_tally(iterate.problem, |batch, dx, dz, sums| {
        with_width!(batch, W => {
            let (dx, correction) = (lanes_mut::<W>(dx), correction.at::<W>(batch));
            dx.iter_mut().zip(correction).for_each(|(dx, &correction)| *dx += correction * multiple);
            let follow = |Bound { column, sign, z, inverse, held: dz, .. }: Bound<W>| {
                dz - z * inverse * correction[column] * (sign * multiple)
            };
            finish_step::<W, true>(iterate, batch, (dx, lanes_mut(dz)), follow, sums);
        });
    }))
}
