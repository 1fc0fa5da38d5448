//! Cold starting points.

use super::least_squares::{self, Fit, clear_multipliers, estimate_multipliers};
use super::load::load;
use crate::ipm::iterate::{Iterate, Phase};
use crate::ipm::newton::Newton;
use crate::ipm::params::start::*;
use crate::ipm::problem::{Variable, anchored, pushed_inside, scaled_bounds};
use crate::kkt::{Lanes, lanes, lanes_mut, tally, with_width};

/// Whether a nonlinear model has a start from its user. Every rank must call it.
pub(crate) fn is_given(Iterate { problem, phase, .. }: &Iterate) -> bool {
    problem.tree.ranks.on_any([*phase == Phase::Nonlinear && problem.model.has_start()]) == [true]
}

/// Mehrotra's start (1992): the least-squares columns and multipliers, shifted well inside their bounds.
///
/// Only the linear rows are fitted. The tangents of the others, at a point that knows nothing, would mislead.
pub(crate) fn from_least_squares(iterate: &mut Iterate, newton: &mut Newton) {
    let (phase, is_nonlinear) = (iterate.phase, iterate.phase == Phase::Nonlinear);
    if is_nonlinear {
        iterate.phase = Phase::Feasibility(LEAST_SQUARES_DELTA);
    }
    load(iterate, false, if is_nonlinear { pushed_inside } else { anchored });
    least_squares::factorize(iterate, newton);
    least_squares::fit(iterate, newton, Fit::Columns);
    iterate.phase = phase;
    let margin = primal_shift(iterate).min(if is_nonlinear { NONLINEAR_SHIFT } else { f64::INFINITY });
    shift_columns(iterate, margin);
    if is_nonlinear && iterate.problem.has_nonlinear_rows() {
        match_slacks(iterate);
        shift_columns(iterate, margin);
    }
    start_multipliers(iterate, newton, margin);
}

/// Keeps the iterate's columns, which another phase has left, and finds the rest anew.
pub(crate) fn from_columns(iterate: &mut Iterate, newton: &mut Newton) {
    iterate.weights.reset(iterate.problem);
    iterate.point.change(iterate.problem, |_, _, z| z.fill(1.0));
    clear_multipliers(iterate);
    match_slacks(iterate);
    shift_columns(iterate, PUSH);
    start_multipliers(iterate, newton, iterate.norms.mean_column.clamp(PUSH, NONLINEAR_SHIFT));
}

/// Least-squares y, and z that makes each product about `margin` times the size of the gradient.
fn start_multipliers(iterate: &mut Iterate, newton: &mut Newton, margin: f64) {
    let shift = if iterate.phase.seeks_optimum() {
        if iterate.problem.is_nonlinear {
            least_squares::factorize(iterate, newton);
        }
        least_squares::fit(iterate, newton, Fit::Multipliers);
        iterate.evaluate();
        let factor = if iterate.phase == Phase::Nonlinear { NONLINEAR_DUAL_FACTOR } else { 1.0 };
        factor * dual_shift(iterate).max(LEAST_DUAL_SHIFT)
    } else {
        iterate.norms.absolute.primal
    };
    centre_bound_multipliers(iterate, margin, positive_or_one(shift));
}

tally! {
    struct Spread {
        sums { sizes, }
        maxima {
            /// How far the worst number is on the wrong side of its bound.
            worst,
        }
    }
}

impl Spread {
    fn shift(self, iterate: &Iterate) -> f64 {
        WORST_SHARE * self.worst + MEAN_SHARE * (self.sizes / iterate.problem.totals.weighted_columns)
    }
}

fn primal_shift(iterate: &Iterate) -> f64 {
    let problem = iterate.problem;
    let spread = problem.tree.each(|part, spread: &mut Spread| {
        for batch in problem.tree.layout.batches(part) {
            with_width!(batch, W => {
                let (class, x) = (&problem.classes[batch.class], iterate.point.indices.at::<W>(batch));
                let mut worst = Lanes::ZERO;
                for (sign, range) in class.sides() {
                    let bounds = &problem.bounds.at::<W>(batch)[range];
                    x.iter().zip(bounds).for_each(|(&x, &bound)| worst = worst.max((bound - x) * sign));
                }
                let sizes = x[..class.movable].iter().fold(Lanes::ZERO, |sum, x| sum + x.abs());
                spread.add(batch, problem.tree.layout.weights(batch), Spread { sizes, worst });
            });
        }
    });
    positive_or_one(spread.shift(iterate))
}

fn dual_shift(iterate: &Iterate) -> f64 {
    let problem = iterate.problem;
    let spread = problem.tree.each(|part, spread: &mut Spread| {
        for batch in problem.tree.layout.batches(part) {
            with_width!(batch, W => {
                let (class, gradient) = (&problem.classes[batch.class], iterate.residual().at::<W>(batch));
                let worst = gradient[class.boxed..class.bounded].iter().fold(Lanes::ZERO, |worst, &g| worst.max(-g));
                let sizes = gradient[..class.movable].iter().fold(Lanes::ZERO, |sum, g| sum + g.abs());
                spread.add(batch, problem.tree.layout.weights(batch), Spread { sizes, worst });
            });
        }
    });
    spread.shift(iterate)
}

/// Moves each column `margin` inside its bounds, or to their middle.
fn shift_columns(iterate: &mut Iterate, margin: f64) {
    let problem = iterate.problem;
    iterate.change(|batch, x, _, _| {
        with_width!(batch, W => {
            let (class, x, bounds) = (&problem.classes[batch.class], lanes_mut::<W>(x), problem.bounds.at::<W>(batch));
            for index in 0..class.bounded {
                let lower = bounds[index];
                x[index] = if index < class.boxed {
                    let upper = bounds[class.bounded + index];
                    let margin = ((upper - lower) * 0.5).min(margin);
                    x[index].max(lower + margin).min(upper - margin)
                } else {
                    x[index].max(lower + (lower.abs() * LEAST_DISTANCE).max(margin))
                };
            }
        });
    });
}

/// Takes each z from the gradient of the Lagrangian, plus what makes its product `margin` times `shift`.
fn centre_bound_multipliers(iterate: &mut Iterate, margin: f64, shift: f64) {
    let (problem, stages) = (iterate.problem, iterate.weights.stages());
    iterate.change(|batch, x, z, gradient| {
        let shift = shift * stages[batch.class];
        with_width!(batch, W => {
            let (x, z, gradient) = (lanes::<W>(x), lanes_mut::<W>(z), lanes::<W>(gradient));
            let bounds = problem.bounds.at::<W>(batch);
            for (sign, range) in problem.classes[batch.class].sides() {
                for (index, place) in range.enumerate() {
                    let s = (x[index] - bounds[place]) * sign;
                    let centred = (Lanes::splat(margin) / s).min(CENTRAL_BAND) * shift;
                    z[place] = (gradient[index] * sign).max(0.0).min(centred * CENTRAL_BAND) + centred;
                }
            }
        });
    });
}

/// The user's start, pushed inside its bounds, with slacks to match.
pub(crate) fn from_given(iterate: &mut Iterate, newton: &mut Newton) {
    load(iterate, true, pushed_inside);
    match_slacks(iterate);
    let problem = iterate.problem;
    iterate.point.change(problem, |batch, x, z| {
        let (bounds, width) = (problem.bounds.flat(batch), batch.width());
        for (_, range) in problem.classes[batch.class].sides() {
            for (x, place) in x.iter().zip(range.start * width..range.end * width) {
                z[place] = z[place].min(GREATEST_PRODUCT / (x - bounds[place]).abs());
            }
        }
    });
    estimate_multipliers(iterate, newton);
}

/// Lets each slack take up its row's residual, as far as its bounds allow.
fn match_slacks(iterate: &mut Iterate) {
    let problem = iterate.problem;
    iterate.change(|batch, x, _, residual| {
        let (class, width) = (&problem.classes[batch.class], batch.width());
        for (index, variable) in class.variables.iter().enumerate() {
            let Variable::Slack(row) = variable.0 else { continue };
            for (lane, &node) in problem.tree.layout.nodes(batch).iter().enumerate() {
                let excess = residual[(class.columns + row as usize) * width + lane];
                let value = x[index * width + lane] + excess * class.scale[index].signum();
                x[index * width + lane] =
                    pushed_inside(value, scaled_bounds(problem.model, class, node as usize, index));
            }
        }
    });
}

fn positive_or_one(value: f64) -> f64 {
    if value > NEGLIGIBLE_SHIFT && value.is_finite() { value } else { 1.0 }
}
