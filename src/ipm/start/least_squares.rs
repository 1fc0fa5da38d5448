//! Least-squares problems in the rows' linearisation, which share the matrix [I A'; A 0].

use crate::ipm::iterate::Iterate;
use crate::ipm::newton::{Newton, Shifts, Terms};
use crate::ipm::params::start::{LARGEST_MULTIPLIER, LEAST_SQUARES_DELTA};
use crate::ipm::problem::Entries;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    /// The least change of x that meets the rows.
    Columns,
    /// The y that leaves the least gradient of f + y'c.
    Multipliers,
    /// The same, given z.
    MultipliersWithBounds,
}

pub(super) fn factorize(iterate: &Iterate, newton: &mut Newton) {
    let entries = Entries { quadratic: false, hessian: false, ..iterate.phase.entries() };
    let regularisation = Shifts { columns: 1.0, rows: LEAST_SQUARES_DELTA };
    newton.system.factorize(iterate, Terms { entries, regularisation, ..Terms::default() });
}

/// Changes the point, and does not evaluate it.
pub(super) fn fit(iterate: &mut Iterate, newton: &mut Newton, fit: Fit) {
    let problem = iterate.problem;
    let solution = newton.solve_for(iterate, |batch, side| {
        let (class, width) = (&problem.classes[batch.class], batch.width());
        side.iter_mut().zip(iterate.residual().flat(batch)).for_each(|(side, residual)| *side = -residual);
        for (sign, range) in class.sides().into_iter().filter(|_| fit == Fit::MultipliersWithBounds) {
            let z = &iterate.point.bounds.flat(batch)[range.start * width..range.end * width];
            side.iter_mut().zip(z).for_each(|(side, z)| *side += sign * z);
        }
        let (columns, rows) = side.split_at_mut(class.columns * width);
        if fit == Fit::Columns { columns } else { rows }.fill(0.0);
    });
    iterate.point.change(problem, |batch, values, _| {
        let split = problem.classes[batch.class].columns * batch.width();
        let range = if fit == Fit::Columns { 0..split } else { split..values.len() };
        let changes = &solution.flat(batch)[range.clone()];
        values[range].iter_mut().zip(changes).for_each(|(value, change)| *value += change);
    });
}

/// Sets the rows' multipliers by least squares, or to zero if that makes them large.
pub(crate) fn estimate_multipliers(iterate: &mut Iterate, newton: &mut Newton) {
    clear_multipliers(iterate);
    if iterate.problem.totals.rows > 0.0 && iterate.norms.are_finite() {
        factorize(iterate, newton);
        fit(iterate, newton, Fit::MultipliersWithBounds);
        iterate.evaluate();
        if !(iterate.norms.largest_multiplier <= LARGEST_MULTIPLIER && iterate.norms.are_finite()) {
            clear_multipliers(iterate);
        }
    }
}

pub(super) fn clear_multipliers(iterate: &mut Iterate) {
    let classes = iterate.problem.classes;
    iterate.change(|batch, x, _, _| x[classes[batch.class].columns * batch.width()..].fill(0.0));
}
