//! Primal-dual points, and steps between them.

use crate::Result;
use crate::ipm::problem::Problem;
use crate::kkt::{Batch, Lanes, Tally, TreeVec};

/// A point (x, y, z), or a step.
pub(crate) struct Point {
    /// The columns x, and the rows' multipliers y.
    pub indices: TreeVec,
    /// The bounds' multipliers z, and last the node's barrier weight.
    pub bounds: TreeVec,
}

/// The lengths alpha of a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StepLengths {
    /// For x.
    pub primal: f64,
    /// For y.
    pub rows: f64,
    /// For z.
    pub dual: f64,
}

impl StepLengths {
    /// y moves with z.
    pub fn new(primal: f64, dual: f64) -> Self {
        Self { primal, rows: dual, dual }
    }

    pub fn shorter(self) -> f64 {
        self.primal.min(self.dual)
    }

    /// The shorter length for all.
    pub fn equalised(self) -> Self {
        Self::new(self.shorter(), self.shorter())
    }

    /// y moves with x, as a line search on x needs.
    pub fn with_primal_rows(self) -> Self {
        Self { rows: self.primal, ..self }
    }
}

impl Point {
    pub fn zeros(problem: &Problem) -> Result<Self> {
        Ok(Self {
            indices: TreeVec::zeros(&problem.index_space)?,
            bounds: TreeVec::zeros(&problem.bound_space)?,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { indices: self.indices.try_clone()?, bounds: self.bounds.try_clone()? })
    }

    /// A node's complementarity products aim at this multiple of mu.
    #[inline(always)]
    pub fn node_weight<const W: usize>(&self, batch: Batch) -> Lanes<W> {
        let numbers = self.bounds.at(batch);
        numbers[numbers.len() - 1]
    }

    /// Calls `change` with each batch's indices and bounds' multipliers.
    pub fn change(&mut self, problem: &Problem, change: impl Fn(Batch, &mut [f64], &mut [f64]) + Sync) {
        self.change_and_tally(problem, |batch, x, z, (): &mut ()| change(batch, x, z));
    }

    pub fn change_and_tally<T: Tally>(
        &mut self,
        problem: &Problem,
        change: impl Fn(Batch, &mut [f64], &mut [f64], &mut T) + Sync,
    ) -> T {
        let (indices, bounds) = (self.indices.split(), self.bounds.split());
        problem.tree.each(|part, tally| {
            let (mut indices, mut bounds) = (indices.write(part), bounds.write(part));
            for batch in problem.tree.layout.batches(part) {
                change(batch, indices.flat_mut(batch), bounds.flat_mut(batch), tally);
            }
        })
    }
}
