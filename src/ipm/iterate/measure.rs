//! What an evaluation sums and maximises over the tree, a batch at a time.

use super::barrier_terms::barrier_terms;
use super::{BarrierWeights, Phase, Point, ResidualFloors};
use crate::ipm::problem::Problem;
use crate::kkt::{Ahead, Batch, Heading, Lanes, Visit, lanes, lanes_mut, tally, with_width};
use crate::model::Evaluation;

tally! {
    pub(super) struct FunctionSums {
        sums {
            objective,
            movement,
            logarithms,
            one_sided,
            /// Zero, or NaN if a callback found its terms undefined.
            undefined,
        }
        maxima {
            /// Positive if a callback asked to end the solve.
            failed,
        }
    }
}

tally! {
    pub(super) struct ViolationSums {
        sums { sizes, squares, }
        maxima {}
    }
}

tally! {
    /// What [`Norms`](super::Norms) are made of.
    pub(super) struct OptimalitySums {
        sums { complementarity, primal_effect, dual_effect, columns, multipliers, bounds, bound_multipliers, }
        maxima {
            primal, dual, primal_size, dual_size,
            inverse_least_product, largest_product, largest_column, largest_multiplier,
        }
    }
}

pub(super) struct Measurer<'a> {
    pub problem: &'a Problem<'a>,
    pub phase: Phase,
    pub point: &'a Point,
    pub weights: &'a BarrierWeights,
}

impl Measurer<'_> {
    pub fn functions(&self, derivatives: bool, mut visit: Visit, sums: &mut FunctionSums) {
        let (problem, batch) = (self.problem, visit.batch);
        with_width!(batch, W => {
            let (objective, outcome) = problem.evaluate::<W>(self.phase.wanted(derivatives), &mut visit);
            let mut share = FunctionSums { objective: objective.value, movement: objective.movement, ..FunctionSums::default() };
            if self.phase.has_line_search() {
                let weights = (self.weights.of_nodes(self.point, batch), &self.weights.of(batch).factors[..]);
                let (class, x) = (&problem.classes[batch.class], lanes(visit.input));
                [share.logarithms, share.one_sided] = barrier_terms(problem, class, batch, x, weights);
            }
            sums.add(batch, problem.tree.layout.weights(batch), share);
            match outcome {
                Evaluation::Done => {}
                Evaluation::Undefined => sums.undefined = f64::NAN,
                Evaluation::Failed => (sums.undefined, sums.failed) = (f64::NAN, 1.0),
            }
        });
    }

    /// Also clears the residuals of fixed columns and omitted rows.
    pub fn violation(&self, batch: Batch, residual: &mut [f64], sums: &mut ViolationSums) {
        let class = &self.problem.classes[batch.class];
        with_width!(batch, W => {
            let residual = lanes_mut::<W>(residual);
            if self.phase.omits_nonlinear_rows() {
                class.nonlinear_rows.iter().for_each(|&row| residual[row as usize] = Lanes::ZERO);
            }
            residual[class.movable..class.columns].fill(Lanes::ZERO);
            let mut share = ViolationSums::<Lanes<W>>::default();
            for &row in &residual[class.columns..] {
                share.sizes += row.abs();
                share.squares += row * row;
            }
            sums.add(batch, self.problem.tree.layout.weights(batch), share);
        });
    }

    pub fn optimality(
        &self,
        floors: ResidualFloors,
        batch: Batch,
        residual: &[f64],
        sums: &mut OptimalitySums,
    ) {
        with_width!(batch, W => {
            let mut share = self.columns::<W>(floors, batch, lanes(residual));
            self.rows(floors, batch, lanes(residual), &mut share);
            sums.add(batch, self.problem.tree.layout.weights(batch), share);
        });
    }

    #[inline(always)]
    fn columns<const W: usize>(
        &self,
        floors: ResidualFloors,
        batch: Batch,
        gradient: &[Lanes<W>],
    ) -> OptimalitySums<Lanes<W>> {
        let (problem, class, weights) =
            (self.problem, &self.problem.classes[batch.class], self.weights.of(batch));
        let (x, z) = (self.point.indices.at::<W>(batch), self.point.bounds.at::<W>(batch));
        let (bounds, units, costs) =
            (problem.bounds.at::<W>(batch), problem.units.at::<W>(batch), problem.costs.at::<W>(batch));
        let (mut share, mut least_product) =
            (OptimalitySums::<Lanes<W>>::default(), Lanes::splat(f64::INFINITY));
        let (ahead, has_line_search) = (Ahead::new(Heading::Down, [z]), self.phase.has_line_search());
        for index in 0..class.movable {
            ahead.fetch(index);
            let mut error = gradient[index];
            for (sign, range) in class.sides() {
                if index < range.len() {
                    let (z, bound) = (z[range.start + index], bounds[range.start + index]);
                    let product = (x[index] - bound) * sign * z;
                    error -= z * sign;
                    share.complementarity += product;
                    share.multipliers += z;
                    if has_line_search {
                        let product = product * weights.factors[range.start + index].recip();
                        least_product = least_product.min(product);
                        share.largest_product = share.largest_product.max(product);
                    }
                }
            }
            let (error, size) = (error.abs(), x[index].abs());
            share.dual = share.dual.max(error / floors.of_column(units[index], costs[index]));
            share.dual_size = share.dual_size.max(error);
            share.largest_column = share.largest_column.max(size);
            share.dual_effect += error * size;
            share.columns += size;
        }
        let node_weight = self.weights.of_nodes::<W>(self.point, batch);
        OptimalitySums {
            bounds: node_weight * weights.total,
            bound_multipliers: share.multipliers,
            inverse_least_product: node_weight / least_product,
            largest_product: share.largest_product / node_weight,
            ..share
        }
    }

    #[inline(always)]
    fn rows<const W: usize>(
        &self,
        floors: ResidualFloors,
        batch: Batch,
        c: &[Lanes<W>],
        share: &mut OptimalitySums<Lanes<W>>,
    ) {
        let (problem, class, penalty) =
            (self.problem, &self.problem.classes[batch.class], self.phase.penalty());
        let (y, units) = (self.point.indices.at::<W>(batch), problem.units.at::<W>(batch));
        for (row, side) in (class.columns..class.size).zip(problem.right_sides.of::<W>(batch)) {
            let error = c[row] - y[row] * penalty;
            share.primal = share.primal.max(c[row].abs() / floors.of_row(units[row], side));
            share.primal_size = share.primal_size.max(error.abs());
            share.largest_multiplier = share.largest_multiplier.max(y[row].abs());
            share.primal_effect += error * y[row];
            share.multipliers += y[row].abs();
        }
    }
}
