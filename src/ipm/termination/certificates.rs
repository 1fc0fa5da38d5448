//! Reads certificates off the iterate, and keeps those that hold for the model that is being solved.
//!
//! The multipliers of a point that minimises the rows' squared residuals are a Farkas certificate, if any
//! residual is left. The steps of a method that runs off to infinity tend to a ray. In both, entries that should be
//! zero are tiny instead.

use crate::check::{self, Claim};
use crate::ipm::iterate::Iterate;
use crate::ipm::newton::Newton;
use crate::ipm::params::termination::NEGLIGIBLE_ENTRIES;
use crate::model::NodeValues;
use crate::{Options, Result};

pub(crate) fn infeasibility(iterate: &Iterate, newton: &mut Newton, options: &Options) -> Option<Claim> {
    newton.release_memory();
    let (problem, tolerance) = (iterate.problem, options.proof_tolerance());
    NEGLIGIBLE_ENTRIES.into_iter().find_map(|share| {
        let least = share * tolerance * iterate.norms.largest_multiplier;
        let mut multipliers = problem.multipliers_above(least, &iterate.point.indices, -1.0);
        check::proves_infeasible(problem.model, &problem.tree.ranks, &mut multipliers, tolerance)?;
        Some(Claim::Infeasible(Some(multipliers)))
    })
}

/// An improving ray. Whether the model has a feasible point is left to the caller: far out, any point looks it.
pub(crate) fn ray(iterate: &Iterate, newton: &mut Newton, options: &Options) -> Option<Claim> {
    newton.make_room();
    let (problem, tolerance) = (iterate.problem, options.proof_tolerance());
    [&newton.step().indices, &iterate.point.indices].into_iter().find_map(|direction| {
        let largest = problem.largest_column(direction);
        NEGLIGIBLE_ENTRIES.into_iter().find_map(|share| {
            let mut ray = problem.columns_above(share * tolerance * largest, direction);
            check::proves_unbounded(problem.model, &problem.tree.ranks, &mut ray, tolerance)?;
            Some(Claim::Unbounded(ray))
        })
    })
}

/// Likewise, a ray of a nonlinear or nonconvex model from the iterate.
pub(crate) fn nonlinear_ray(
    iterate: &Iterate,
    newton: &mut Newton,
    options: &Options,
) -> Result<Option<Claim>> {
    let (problem, model, ranks) = (iterate.problem, iterate.problem.model, &iterate.problem.tree.ranks);
    if iterate.norms.relative.primal > options.almost_tolerance() {
        return Ok(None);
    }
    newton.make_room();
    let (step, values) = (problem.columns(&newton.step().indices), problem.columns(&iterate.point.indices));
    newton.release_memory();
    let measured = check::measure(model, ranks, &values, &NodeValues::for_rows(model))?;
    for mut ray in std::iter::once(step).chain(std::iter::once_with(|| values.clone())) {
        let start = (&values, &measured);
        if check::proves_unbounded_from(model, ranks, start, &mut ray, options.proof_tolerance())?.is_some() {
            return Ok(Some(Claim::Unbounded(ray)));
        }
    }
    Ok(None)
}
