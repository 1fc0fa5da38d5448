//! The iterate (x, y, z), with the residuals there and their norms.

mod barrier_terms;
mod floors;
mod measure;
mod norms;
mod phase;
mod point;
mod stages;
mod weights;

pub(super) use floors::{Floors, ResidualFloors};
pub(super) use norms::{Norms, PrimalDual, Values};
pub(super) use phase::Phase;
pub(super) use point::{Point, StepLengths};
pub(super) use weights::BarrierWeights;

use super::params::iterate::{CENTRAL_BAND, TINY};
use super::problem::{Problem, least_distance};
use crate::Result;
use crate::kkt::{Ahead, Batch, Heading, Lanes, Product, TreeVec, lanes_mut, with_width};
use measure::{FunctionSums, Measurer, OptimalitySums, ViolationSums};

/// Whoever changes `point` or `phase` calls [`Iterate::evaluate`], which brings the rest up to date.
pub(super) struct Iterate<'a> {
    pub problem: &'a Problem<'a>,
    pub phase: Phase,
    pub point: Point,
    pub weights: BarrierWeights,
    pub floors: Floors,
    pub norms: Norms,
    /// For a column, the gradient of f + y'c. For a row, c.
    residual: TreeVec,
    /// The matrix entries that vary from node to node, the derivatives at the point among them.
    entries: TreeVec,
    has_callback_failed: bool,
}

impl<'a> Iterate<'a> {
    pub fn new(problem: &'a Problem<'a>, phase: Phase) -> Result<Self> {
        Ok(Self {
            problem,
            phase,
            point: Point::zeros(problem)?,
            weights: BarrierWeights::new(problem),
            norms: Norms::default(),
            residual: TreeVec::zeros(&problem.index_space)?,
            entries: problem.varying_entries()?,
            floors: Floors::new(problem),
            has_callback_failed: false,
        })
    }

    #[inline(always)]
    pub fn residual(&self) -> &TreeVec {
        &self.residual
    }

    #[inline(always)]
    pub fn entries(&self) -> &TreeVec {
        &self.entries
    }

    /// Whether a callback has asked to end the solve.
    pub fn has_callback_failed(&self) -> bool {
        self.has_callback_failed
    }

    pub fn residual_floors(&self) -> ResidualFloors {
        self.floors.of_residuals(self.problem, self.phase, &self.norms)
    }

    /// Evaluates the functions, their derivatives, the residuals and the norms at the point.
    pub fn evaluate(&mut self) {
        let (problem, phase, floors) = (self.problem, self.phase, self.residual_floors());
        let measurer = Measurer { problem, phase, point: &self.point, weights: &self.weights };
        let (input, output, values) = (&self.point.indices, &mut self.residual, Some(&mut self.entries));
        let ((functions, violation), optimality) = problem.tree.product(
            Product { input, shift: None, output, values, alone: problem.serial_callbacks },
            |visit, ((functions, _), _): &mut ((FunctionSums, ViolationSums), OptimalitySums)| {
                measurer.functions(true, visit, functions);
            },
            |batch, residual, ((_, violation), optimality)| {
                measurer.violation(batch, residual, violation);
                measurer.optimality(floors, batch, residual, optimality);
            },
        );
        self.norms = Norms::new(
            problem,
            (phase, &self.floors),
            Values::new(problem, phase, functions, violation),
            optimality,
        );
        self.has_callback_failed |= functions.failed > 0.0;
    }

    /// Evaluates the functions at x + alpha dx. The rows' residuals there are left in `output`.
    pub fn try_step(&mut self, alpha: f64, step: &Point, output: &mut TreeVec) -> Values {
        let (problem, phase) = (self.problem, self.phase);
        let measurer = Measurer { problem, phase, point: &self.point, weights: &self.weights };
        let (input, shift, values) =
            (&self.point.indices, Some((alpha, &step.indices)), Some(&mut self.entries));
        let (functions, violation) = problem.tree.product(
            Product { input, shift, output, values, alone: problem.serial_callbacks },
            |visit, (functions, _): &mut (FunctionSums, ViolationSums)| {
                measurer.functions(false, visit, functions)
            },
            |batch, residual, (_, violation)| measurer.violation(batch, residual, violation),
        );
        self.has_callback_failed |= functions.failed > 0.0;
        Values::new(problem, phase, functions, violation)
    }

    /// Replaces c by `alpha` c + c(trial), for a second-order correction. The next evaluation undoes it.
    pub fn accumulate_violation(&mut self, alpha: f64, trial: &TreeVec) {
        let (problem, residual) = (self.problem, self.residual.split());
        problem.tree.each(|part, (): &mut ()| {
            let mut residual = residual.write(part);
            for batch in problem.tree.layout.batches(part) {
                let rows = residual.flat_mut(batch).iter_mut().zip(trial.flat(batch));
                let rows = rows.skip(problem.classes[batch.class].columns * batch.width());
                rows.for_each(|(residual, trial)| *residual = alpha * *residual + trial);
            }
        });
    }

    /// Calls `change` with each batch's indices, bounds' multipliers and residuals, and evaluates.
    pub fn change(&mut self, change: impl Fn(Batch, &mut [f64], &mut [f64], &[f64]) + Sync) {
        let residual = &self.residual;
        self.point.change(self.problem, |batch, x, z| change(batch, x, z, residual.flat(batch)));
        self.evaluate();
    }

    /// Takes the step, adapts the barrier weights, and evaluates. With `mu`, keeps each bound's multiplier within a
    /// wide band around the central path (Waechter and Biegler, 2006, equation 16).
    pub fn advance(&mut self, step: &Point, alpha: StepLengths, mu: Option<f64>) {
        let (problem, weights) = (self.problem, &self.weights);
        let usual = weights.usual_multiplier(self.norms.mean_bound_multiplier);
        self.point.change(problem, |batch, x, z| {
            with_width!(batch, W => {
                let (class, x, z) = (&problem.classes[batch.class], lanes_mut::<W>(x), lanes_mut::<W>(z));
                let (dx, dz) = (step.indices.at::<W>(batch), step.bounds.at::<W>(batch));
                let bounds = problem.bounds.at::<W>(batch);
                if usual.is_some() {
                    weights.of(batch).observe((class, batch), bounds, [x, z, dx, dz]);
                }
                let ahead = [Ahead::new(Heading::Up, [x, dx]), Ahead::new(Heading::Up, [z, dz])];
                for (index, (x, &dx)) in x.iter_mut().zip(dx).enumerate() {
                    ahead[0].fetch(index);
                    *x += dx * if index < class.columns { alpha.primal } else { alpha.rows };
                }
                let Some((node_weight, z)) = z.split_last_mut() else { return };
                let mut sum = Lanes::ZERO;
                for (index, (z, &dz)) in z.iter_mut().zip(dz).enumerate() {
                    ahead[1].fetch(index);
                    z.set((*z + dz * alpha.dual).max(TINY));
                    sum += *z;
                }
                if let Some(usual) = usual.filter(|_| !z.is_empty()) {
                    let excess = sum / (usual * z.len() as f64);
                    *node_weight = weights::next_node_weight(*node_weight, excess, problem.tree.layout.weights(batch));
                }
                let node_weight = *node_weight * weights.of(batch).stage;
                for (sign, range) in class.sides() {
                    for ((x, &bound), z) in x.iter_mut().zip(&bounds[range.clone()]).zip(&mut z[range]) {
                        x.set((*x * sign).max(bound * sign + least_distance(bound)) * sign);
                        if let Some(mu) = mu {
                            let central = node_weight * mu / ((*x - bound) * sign);
                            *z = z.min(central * CENTRAL_BAND).max(central * CENTRAL_BAND.recip());
                        }
                    }
                }
            });
        });
        if usual.is_some() {
            self.weights.learn();
        }
        self.evaluate();
    }
}
