//! The bounds of scaled columns, and points inside them.

use super::classes::Kind;
use super::form::{Class, Variable};
use crate::Model;
use crate::ipm::params::iterate::TINY;
use crate::ipm::params::scaling::FAR_SIDE;
use crate::ipm::params::start::PUSH;
use crate::kkt::Lanes;

pub(crate) fn bounds_vary(model: &Model, class: &Class) -> bool {
    let shape = class.shape(model);
    class.variables[..class.bounded].iter().any(|variable| match *variable {
        (Variable::Column(k), _) => {
            shape.columns[k as usize].lower.varies() || shape.columns[k as usize].upper.varies()
        }
        (Variable::Slack(k), kind) => {
            let row = &shape.rows[k as usize];
            kind == Kind::Boxed && (row.lower.varies() || row.upper.varies() || !class.floating.is_empty())
        }
    })
}

/// The bounds of one of a node's scaled columns.
pub(crate) fn scaled_bounds(model: &Model, class: &Class, node: usize, index: usize) -> (f64, f64) {
    let (lower, upper) = Class::bounds(class.shape(model), class.variables[index], model.numbers(node));
    let scale = match class.variables[index].0 {
        Variable::Column(_) => class.scale[index],
        Variable::Slack(row) => class.scale[index] / class.row_factor(row as usize, model.numbers(node)),
    };
    if scale > 0.0 { (lower / scale, upper / scale) } else { (upper / scale, lower / scale) }
}

/// Moves a value a little way inside its bounds (Waechter and Biegler, 2006, section 3.6).
pub(crate) fn pushed_inside(value: f64, (lower, upper): (f64, f64)) -> f64 {
    let margin = |bound: f64| PUSH * bound.abs().max(1.0).min(upper - lower);
    let value = if lower.is_finite() { value.max(lower + margin(lower)) } else { value };
    if upper.is_finite() { value.min(upper - margin(upper)) } else { value }
}

/// The point from which least squares measure: the middle of a box that is not vast, else the nearest point to `value`.
pub(crate) fn anchored(value: f64, (lower, upper): (f64, f64)) -> f64 {
    let inset = if upper - lower < FAR_SIDE { 0.5 * (upper - lower) } else { 0.0 };
    value.max(lower + inset).min(upper - inset)
}

/// How near a bound a column may come before rounding swallows the distance.
#[inline(always)]
pub(crate) fn least_distance<const W: usize>(bound: Lanes<W>) -> Lanes<W> {
    bound.abs() * f64::EPSILON + TINY
}
