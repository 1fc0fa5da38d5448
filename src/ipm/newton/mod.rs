//! The Newton system, which both methods share.
//!
//! Let s be a column's distance to a bound, z that bound's multiplier, and t the target of their product. For an
//! upper bound, read -dx for dx and -z for z in the first equation. Newton's step on the conditions
//! grad f + A'y - z = 0, c = p y and s z = t solves
//!
//! ```text
//! [ H + Z/S + (delta_w + rho) I    A'                       ] [dx]     [ grad f + A'y - t/s + kappa_d mu ]
//! [ A                              -(p + delta_c + delta) I ] [dy] = - [ c - p y                         ]
//!
//! dz = t/s - z - (z/s) dx
//! ```
//!
//! H is the Hessian of f + y'c, A the Jacobian of c, and p the [`Phase`](super::iterate::Phase)'s penalty parameter.
//! The inertia correction (delta_w, delta_c) is part of the system. The regularisation (rho, delta) is not:
//! refinement removes its effect. The damping kappa_d acts, under a line search, on columns with one bound.

mod concavity;
mod convexity;
mod corrector;
mod errors;
mod inertia;
mod lengths;
pub(super) mod mehrotra;
mod regularisation;
mod right_side;
mod system;
#[cfg(test)]
mod tests;

pub(super) use convexity::{Convex, is_plainly_convex, test_convexity};
pub(super) use errors::{Refined, Slopes, allowed_errors};
pub(super) use inertia::InertiaCorrection;
pub(super) use lengths::MaxLengths;
pub(super) use regularisation::Regularisation;
pub(super) use right_side::Target;
pub(crate) use system::Effort;
pub(super) use system::{Shifts, System, Terms};

use super::iterate::{Iterate, Point, PrimalDual, Values};
use super::params::refinement::{MOST_STEPS, STAGNATION};
use super::problem::{Problem, Resources};
use crate::Result;
use crate::kkt::TreeVec;

/// The factored system, and the step that it gave.
pub(super) struct Newton {
    pub system: System,
    step: Point,
    /// A correction of the step's dx and dy, or the residuals at a trial point.
    spare: TreeVec,
    /// The last correction, which is taken back if it did harm. None in the low-memory mode.
    backup: Option<TreeVec>,
}

impl Newton {
    pub fn new(problem: &Problem, resources: Resources) -> Result<Self> {
        Ok(Self {
            system: System::new(problem, resources)?,
            step: Point::zeros(problem)?,
            spare: TreeVec::zeros(&problem.index_space)?,
            backup: (!resources.low_memory).then(|| TreeVec::zeros(&problem.index_space)).transpose()?,
        })
    }

    pub fn step(&self) -> &Point {
        &self.step
    }

    /// In the low-memory mode, gives the spare vector's memory to a copy of the columns.
    pub fn make_room(&mut self) {
        if self.backup.is_none() {
            self.spare.discard();
        }
    }

    /// Gives back the working vectors' memory, and in the low-memory mode the step's, which is then forgotten.
    pub fn release_memory(&mut self) {
        self.spare.discard();
        match &mut self.backup {
            Some(backup) => backup.discard(),
            None => [&mut self.step.indices, &mut self.step.bounds].into_iter().for_each(TreeVec::discard),
        }
    }

    /// Replaces the step by the one towards `target`.
    pub fn direction(&mut self, iterate: &Iterate, mu: f64, target: Target) -> MaxLengths {
        right_side::solve(&mut self.system, iterate, (mu, target), &mut self.step)
    }

    /// Refines the step until its errors, measured like the residuals, are within `allowed`.
    pub fn refine(
        &mut self,
        iterate: &Iterate,
        mu: f64,
        lengths: MaxLengths,
        allowed: PrimalDual,
    ) -> Refined {
        let Self { system, step, spare, backup } = self;
        let measure = |system: &System, step: &Point, spare: &mut TreeVec, lengths| {
            Refined::new(iterate, errors::measure(iterate, (system, mu), step, spare), lengths, allowed)
        };
        let mut refined = measure(system, step, spare, lengths);
        for _ in 0..MOST_STEPS {
            let before = refined.worst();
            if before <= 1.0 || !before.is_finite() {
                break;
            }
            system.solve(iterate, spare);
            let lengths = errors::add_correction(iterate, 1.0, spare, step);
            if let Some(backup) = backup {
                std::mem::swap(backup, spare);
            }
            let next = measure(system, step, spare, lengths).after(&refined);
            if let Some(correction) = backup.as_ref().filter(|_| next.worst() > before) {
                let lengths = errors::add_correction(iterate, -1.0, correction, step);
                return measure(system, step, spare, lengths).after(&refined);
            }
            refined = next;
            if refined.worst() > STAGNATION * before {
                break;
            }
        }
        refined
    }

    /// The functions at x + alpha dx.
    pub fn try_step(&mut self, iterate: &mut Iterate, alpha: f64) -> Values {
        iterate.try_step(alpha, &self.step, &mut self.spare)
    }

    /// The rows' residuals at the last such point.
    pub fn trial_residuals(&self) -> &TreeVec {
        &self.spare
    }

    /// Solves the system for the right-hand side that `fill` writes, batch by batch. The step stays.
    pub fn solve_for(
        &mut self,
        iterate: &Iterate,
        fill: impl Fn(crate::kkt::Batch, &mut [f64]) + Sync,
    ) -> &TreeVec {
        let (tree, sides) = (iterate.problem.tree, self.spare.split());
        tree.each(|part, (): &mut ()| {
            let mut sides = sides.write(part);
            tree.layout.batches(part).for_each(|batch| fill(batch, sides.flat_mut(batch)));
        });
        drop(sides);
        self.system.solve(iterate, &mut self.spare);
        &self.spare
    }
}
