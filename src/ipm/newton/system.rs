//! The Newton matrix and its factor.

use crate::Result;
use crate::ipm::iterate::Iterate;
use crate::ipm::params::regularisation::{OMITTED_ROW, PIVOT_FLOOR};
use crate::ipm::problem::{Entries, Problem, Resources};
use crate::kkt::{
    Ahead, Batch, Factor, Fused, Heading, Inertia, Lanes, Matrix, Tally, TreeVec, lanes_mut, with_width,
};
use std::time::{Duration, Instant};

/// An addition to the columns' diagonal, and a subtraction from the rows'.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Shifts {
    pub columns: f64,
    pub rows: f64,
}

/// What, beside the iterate, makes the matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Terms {
    pub entries: Entries,
    /// Whether the bounds add Z/S.
    pub barrier: bool,
    /// rho and delta.
    pub regularisation: Shifts,
    /// delta_w and delta_c. None where the matrix is known to be quasidefinite.
    pub correction: Option<Shifts>,
    /// The share of its own concavity that each column adds to delta_w.
    pub convexified: f64,
}

impl Terms {
    /// The Newton matrix of the iterate's phase.
    pub fn newton(iterate: &Iterate, regularisation: Shifts, correction: Option<Shifts>) -> Self {
        Self { entries: iterate.phase.entries(), barrier: true, regularisation, correction, convexified: 0.0 }
    }

    pub fn correction(&self) -> Shifts {
        self.correction.unwrap_or_default()
    }

    /// Whether the Hessian is shifted.
    pub fn is_shifted(&self) -> bool {
        self.correction().columns > 0.0 || self.convexified > 0.0
    }

    pub(super) fn used<'a>(&self, concavity: Option<&'a TreeVec>) -> Option<&'a TreeVec> {
        concavity.filter(|_| self.convexified > 0.0)
    }

    /// Lends `work` the matrix. Its diagonal is computed when needed, never stored.
    fn with_matrix<T>(
        &self,
        iterate: &Iterate,
        concavity: Option<&TreeVec>,
        work: impl FnOnce(Matrix) -> T,
    ) -> T {
        work(Matrix {
            blocks: &iterate.problem.blocks,
            factors: &self.entries.factors(),
            values: iterate.entries(),
            diagonal: &|batch, diagonal| self.diagonal(iterate, self.used(concavity), batch, diagonal),
        })
    }

    fn diagonal(&self, iterate: &Iterate, concavity: Option<&TreeVec>, batch: Batch, diagonal: &mut [f64]) {
        let (problem, point, class) =
            (iterate.problem, &iterate.point, &iterate.problem.classes[batch.class]);
        let (Shifts { columns: rho, rows: delta }, correction) = (self.regularisation, self.correction());
        with_width!(batch, W => {
            let (diagonal, node_weight) = (lanes_mut::<W>(diagonal), point.node_weight::<W>(batch));
            diagonal[..class.movable].fill(node_weight * rho + correction.columns);
            diagonal[class.movable..class.columns].fill(Lanes::splat(1.0));
            diagonal[class.columns..].fill(-(node_weight.recip() * delta + correction.rows + iterate.phase.penalty()));
            if let Some(concavity) = concavity {
                let shifts = diagonal[..class.movable].iter_mut().zip(concavity.at::<W>(batch));
                shifts.for_each(|(entry, &shift)| *entry += shift * self.convexified);
            }
            if iterate.phase.omits_nonlinear_rows() {
                class.nonlinear_rows.iter().for_each(|&row| diagonal[row as usize] = Lanes::splat(OMITTED_ROW));
            }
            if self.barrier {
                let (x, z, bounds) = (point.indices.at::<W>(batch), point.bounds.at::<W>(batch), problem.bounds.at::<W>(batch));
                let ahead = Ahead::new(Heading::Up, [x, z]);
                for (sign, range) in class.sides() {
                    for (((entry, &x), place), &bound) in diagonal.iter_mut().zip(x).zip(range.clone()).zip(&bounds[range]) {
                        ahead.fetch(place);
                        *entry += z[place] / ((x - bound) * sign);
                    }
                }
            }
        });
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub factorizations: u64,
    pub factoring: Duration,
    pub solving: Duration,
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.factorizations += other.factorizations;
        self.factoring += other.factoring;
        self.solving += other.solving;
    }
}

/// The factor of the matrix that was last given. Solves must be given the same iterate.
pub(crate) struct System {
    factor: Factor,
    terms: Terms,
    /// At the iterate where it was last measured.
    concavity: Option<TreeVec>,
    may_pivot: bool,
    effort: Effort,
}

impl System {
    pub(super) fn new(
        problem: &Problem,
        Resources { low_memory, may_pivot, must_pivot, .. }: Resources,
    ) -> Result<Self> {
        let mut factor = Factor::new(&problem.tree.layout, low_memory)?;
        if may_pivot && must_pivot {
            factor.increase_quality();
        }
        Ok(Self { factor, terms: Terms::default(), concavity: None, may_pivot, effort: Effort::default() })
    }

    pub fn terms(&self) -> Terms {
        self.terms
    }

    pub(super) fn concavity(&self) -> Option<&TreeVec> {
        self.concavity.as_ref()
    }

    /// Makes [`Terms::convexified`] usable at this iterate. False if there is no memory for that.
    pub(super) fn measure_concavity(&mut self, iterate: &Iterate) -> bool {
        let problem = iterate.problem;
        if self.concavity.is_none() {
            self.concavity = problem.agree(TreeVec::zeros(&problem.index_space)).ok();
        }
        self.concavity.as_mut().map(|output| super::concavity::measure(iterate, output)).is_some()
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    pub fn is_pivoting(&self) -> bool {
        self.factor.is_pivoting()
    }

    /// Makes later factorisations pivot, or pivot more strictly. False when there is nothing more to try.
    pub fn increase_quality(&mut self) -> bool {
        self.may_pivot && self.factor.increase_quality()
    }

    pub fn factorize(&mut self, iterate: &Iterate, terms: Terms) -> Inertia {
        let started = Instant::now();
        let Shifts { columns: rho, rows: delta } = terms.regularisation;
        let floors = terms.correction.is_none().then_some([PIVOT_FLOOR * rho, PIVOT_FLOOR * delta]);
        let inertia = terms.with_matrix(iterate, self.concavity.as_ref(), |matrix| {
            self.factor.factor(iterate.problem.tree, matrix, floors)
        });
        self.terms = terms;
        self.effort.factorizations += 1;
        self.effort.factoring += started.elapsed();
        inertia
    }

    /// Solves in place.
    pub(super) fn solve(&mut self, iterate: &Iterate, side: &mut TreeVec) {
        let fused = Fused { companion: None, before: &|_, _, _| {}, after: &|_, _, _, ()| {} };
        self.solve_fused::<()>(iterate, side, fused);
    }

    pub(super) fn solve_fused<T: Tally>(
        &mut self,
        iterate: &Iterate,
        solution: &mut TreeVec,
        fused: Fused<T>,
    ) -> T {
        let (started, tree) = (Instant::now(), iterate.problem.tree);
        let tally = self.terms.with_matrix(iterate, self.concavity.as_ref(), |matrix| {
            self.factor.solve(tree, matrix, solution, fused)
        });
        self.effort.solving += started.elapsed();
        tally
    }
}
