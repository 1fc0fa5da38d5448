//! Whether a quadratic objective is convex.

use crate::ipm::params::form::{EMPTY_PIVOT, SEMIDEFINITE};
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

/// Judges by the inertia of the Hessian, at the cost of a factorisation.
pub(crate) fn has_convex_objective(problem: &Problem, low_memory: bool) -> Result<bool> {
    let values = &problem.agree(problem.varying_entries())?;
    let sizes = diagonal_sizes(problem, values)?;
    let diagonal = |batch: Batch, diagonal: &mut [f64]| {
        let (columns, rows) = diagonal.split_at_mut(problem.classes[batch.class].columns * batch.width());
        for (entry, size) in columns.iter_mut().zip(sizes.flat(batch)) {
            *entry = SEMIDEFINITE * size + EMPTY_PIVOT;
        }
        rows.fill(-1.0);
    };
    let factors = &Entries { quadratic: true, ..Entries::default() }.factors();
    let matrix = Matrix { blocks: &problem.blocks, factors, values, diagonal: &diagonal };
    let inertia =
        problem.agree(Factor::new(&problem.tree.layout, low_memory))?.factor(problem.tree, matrix, None);
    Ok(inertia.negative as f64 == problem.totals.rows && inertia.zero == 0)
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
