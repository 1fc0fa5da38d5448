//! Whether a quadratic objective is convex.

use super::Shifts;
use crate::ipm::params::form::{EMPTY_PIVOT, FLAT_CURVATURE, HARD_ROW, SEMIDEFINITE};
use crate::ipm::problem::{Class, Entries, Problem, QUADRATIC, Term};
use crate::kkt::{
    Batch, Factor, Lanes, Matrix, Product, TreeVec, Values, Visit, lanes, lanes_mut, with_width,
};
use crate::{Communicator, Result, Sense};

/// Whether the objective is a sum of squares of single columns with common coefficients, or linear.
pub(crate) fn is_plainly_convex(classes: &[Class], sense: Sense, ranks: &Communicator) -> bool {
    let is_plain = |term: &Term| {
        term.position[0] == term.position[1]
            && !term.number.varies()
            && term.number.at(&[]) * sense.sign() >= 0.0
    };
    ranks.on_any([!classes.iter().flat_map(|class| &class.quadratic).all(is_plain)]) == [false]
}

/// Where a quadratic objective is convex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Convex {
    Everywhere,
    /// Along the rows, as a variance is when it is written with the square of the mean. Only trees are tested.
    OnRows,
    Nowhere,
}

/// Judges by the inertia of the Hessian, and then of the Hessian with the rows. Also returns the factorisations.
pub(crate) fn test_convexity(problem: &Problem, low_memory: bool) -> Result<(Convex, u64)> {
    let values = &problem.agree(problem.varying_entries())?;
    let sizes = diagonal_sizes(problem, values)?;
    let mut factor = problem.agree(Factor::new(&problem.tree.layout, low_memory))?;
    let mut is_definite = |linear: bool, shifts: Shifts| {
        let diagonal = |batch: Batch, diagonal: &mut [f64]| {
            let (columns, rows) = diagonal.split_at_mut(problem.classes[batch.class].columns * batch.width());
            for (entry, size) in columns.iter_mut().zip(sizes.flat(batch)) {
                *entry = SEMIDEFINITE * size + shifts.columns;
            }
            rows.fill(-shifts.rows);
        };
        let factors = &Entries { quadratic: true, linear, ..Entries::default() }.factors();
        let matrix = Matrix { blocks: &problem.blocks, factors, values, diagonal: &diagonal };
        let inertia = factor.factor(problem.tree, matrix, None);
        inertia.negative as f64 == problem.totals.rows && inertia.zero == 0
    };
    Ok(if is_definite(false, Shifts { columns: EMPTY_PIVOT, rows: 1.0 }) {
        (Convex::Everywhere, 1)
    } else if problem.totals.nodes == 1.0 {
        (Convex::Nowhere, 1)
    } else if is_definite(true, Shifts { columns: FLAT_CURVATURE, rows: HARD_ROW }) {
        (Convex::OnRows, 2)
    } else {
        (Convex::Nowhere, 2)
    })
}

/// The sizes of all nodes' terms on the Hessian's diagonal, summed.
fn diagonal_sizes(problem: &Problem, values: &TreeVec) -> Result<TreeVec> {
    let add = |Visit { batch, output, .. }: Visit, (): &mut ()| {
        with_width!(batch, W => {
            for group in &problem.blocks[batch.class].groups[QUADRATIC] {
                for (place, &[i, _]) in group.positions.iter().enumerate().filter(|(_, [i, j])| i == j) {
                    lanes_mut::<W>(output)[i as usize] += match &group.values {
                        Values::Common(common) => Lanes::splat(common[place].abs()),
                        Values::Varying(start) => lanes::<W>(values.flat(batch))[start + place].abs(),
                    };
                }
            }
        });
    };
    let zeros = || problem.agree(TreeVec::zeros(&problem.index_space));
    let (input, mut sizes) = (&zeros()?, zeros()?);
    let product = Product { input, shift: None, output: &mut sizes, values: None, alone: false };
    problem.tree.product(product, add, |_, _, ()| {});
    Ok(sizes)
}
