//! How far the nonlinear terms of each column are from convex.
//!
//! In a large tree some scenario's Hessian is always indefinite. One shift for all would damp the step in every
//! node, so each column is first shifted in proportion to its own concavity, and convex nodes not at all.

use crate::ipm::iterate::Iterate;
use crate::ipm::problem::{HESSIAN, QUADRATIC};
use crate::kkt::{Batch, Lanes, Product, TreeVec, Values, Visit, lanes_mut, with_width};

/// Sets each column's entry to what makes its row of the Hessian diagonally dominant, and so the Hessian positive
/// semidefinite (Gershgorin).
pub(super) fn measure(iterate: &Iterate, output: &mut TreeVec) {
    let problem = iterate.problem;
    let add = |Visit { batch, output, .. }: Visit, (): &mut ()| {
        let groups = &problem.blocks[batch.class].groups;
        with_width!(batch, W => {
            let (entries, output) = (iterate.entries().at::<W>(batch), lanes_mut::<W>(output));
            for group in groups[QUADRATIC].iter().chain(groups.get(HESSIAN)) {
                for (place, &[i, j]) in group.positions.iter().enumerate() {
                    let entry = match &group.values {
                        Values::Common(common) => Lanes::splat(common[place]),
                        Values::Varying(start) => entries[start + place],
                    };
                    if i == j {
                        output[i as usize] -= entry;
                    } else {
                        output[i as usize] += entry.abs();
                        output[j as usize] += entry.abs();
                    }
                }
            }
        });
    };
    let clip = |_: Batch, sums: &mut [f64], (): &mut ()| sums.iter_mut().for_each(|sum| *sum = sum.max(0.0));
    let product = Product { input: &iterate.point.indices, shift: None, output, values: None, alone: false };
    problem.tree.product(product, add, clip);
}
