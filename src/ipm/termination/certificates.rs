//! Reads certificates off the iterate, and puts them to the check.
//!
//! The multipliers of a point that minimises the rows' squared residuals are a Farkas certificate, if any
//! residual is left. The steps of a method that runs off to infinity tend to a ray.

use super::Ending;
use crate::ipm::iterate::Iterate;
use crate::ipm::newton::Newton;
use crate::model::NodeValues;
use crate::{Communicator, Options, Result, Status, check};

pub(crate) fn infeasibility(iterate: &Iterate, newton: &mut Newton, options: &Options) -> Option<Ending> {
    newton.release_memory();
    let (problem, model, ranks) = (iterate.problem, iterate.problem.model, &iterate.problem.tree.ranks);
    let mut multipliers = normalised(problem.multipliers(&iterate.point.indices, -1.0), ranks);
    // A multiplier that points to a bound which its row lacks is an error of rounding.
    for node in 0..model.node_count() {
        for (row, multiplier) in multipliers.of_mut(node).iter_mut().enumerate() {
            let (lower, upper) = model.row_bounds(node, row);
            if (if *multiplier > 0.0 { lower } else { upper }).is_infinite() {
                *multiplier = 0.0;
            }
        }
    }
    let proof =
        check::proves_infeasible((model, problem.sizes), ranks, &mut multipliers, options.proof_tolerance())?;
    Some(Ending { certificate: Some(multipliers), ..Ending::because(Status::Infeasible, proof) })
}

/// An improving ray. The model is unbounded if it has a feasible point too.
pub(crate) fn ray(iterate: &Iterate, newton: &mut Newton, options: &Options) -> Option<Ending> {
    let (problem, model, ranks) = (iterate.problem, iterate.problem.model, &iterate.problem.tree.ranks);
    let point = std::iter::once_with(|| problem.columns(&iterate.point.indices));
    std::iter::once(last_step(iterate, newton)).chain(point).find_map(|direction| {
        let mut ray = normalised(direction, ranks);
        for node in 0..model.node_count() {
            for (column, change) in ray.of_mut(node).iter_mut().enumerate() {
                let (lower, upper) = model.column_bounds(node, column);
                if (if *change < 0.0 { lower } else { upper }).is_finite() {
                    *change = 0.0;
                }
            }
        }
        let proof =
            check::proves_unbounded((model, problem.sizes), ranks, &mut ray, options.proof_tolerance())?;
        Some(Ending { certificate: Some(ray), ..Ending::because(Status::Unbounded, proof) })
    })
}

/// A ray of a nonlinear or nonconvex model from the iterate. Whether the model has a feasible point is left to the caller.
pub(crate) fn nonlinear_ray(
    iterate: &Iterate,
    newton: &mut Newton,
    options: &Options,
) -> Result<Option<Ending>> {
    let (problem, model, ranks) = (iterate.problem, iterate.problem.model, &iterate.problem.tree.ranks);
    if iterate.norms.relative.primal > options.almost_tolerance() {
        return Ok(None);
    }
    let (step, values) = (last_step(iterate, newton), problem.columns(&iterate.point.indices));
    let measured = check::measure((model, problem.sizes), ranks, &values, &NodeValues::for_rows(model))?;
    for mut ray in std::iter::once(step).chain(std::iter::once_with(|| values.clone())) {
        let start = (&values, &measured);
        if let Some(proof) =
            check::proves_unbounded_from(model, ranks, start, &mut ray, options.proof_tolerance())?
        {
            return Ok(Some(Ending { certificate: Some(ray), ..Ending::because(Status::Unbounded, proof) }));
        }
    }
    Ok(None)
}

/// The step's columns, after which the check may have the memory of the working vectors.
fn last_step(iterate: &Iterate, newton: &mut Newton) -> NodeValues {
    newton.make_room();
    let columns = iterate.problem.columns(&newton.step().indices);
    newton.release_memory();
    columns
}

/// Scales by a power of two so that the largest entry is about 1.
fn normalised(mut vector: NodeValues, ranks: &Communicator) -> NodeValues {
    let mut largest = [vector.values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()))];
    ranks.max(&mut largest);
    if largest[0].is_normal() {
        let factor = (-largest[0].log2().ceil()).exp2();
        vector.values.iter_mut().for_each(|value| *value *= factor);
    }
    vector
}
