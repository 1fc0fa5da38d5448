//! What the bounds alone say of a model, a point, multipliers or a ray.

use super::sweep::Tree;
use crate::model::NodeValues;
use crate::{Communicator, Model, Violation};

/// Names the first column or row whose own bounds contradict each other.
pub(crate) fn crossed_bounds(model: &Model, ranks: &Communicator) -> Option<String> {
    let tree = Tree::new(model, ranks);
    // After the first node of a shape, only bounds that vary need a look.
    let mut varying: Vec<Option<Vec<_>>> = vec![None; model.shapes.len()];
    let found = tree.counted().find_map(|node| {
        let (shape, numbers) = (model.shape(node), model.numbers(node));
        let is_crossed = |&(_, bounds): &(usize, _)| {
            let (lower, upper) = Model::bounds_at(bounds, numbers);
            lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY
        };
        let (place, bounds) = match &mut varying[model.shape_id(node).index()] {
            Some(varying) => varying.iter().copied().find(is_crossed),
            unseen => {
                let all = || shape.bounds().enumerate();
                *unseen =
                    Some(all().filter(|(_, [lower, upper])| lower.varies() || upper.varies()).collect());
                all().find(is_crossed)
            }
        }?;
        let (lower, upper) = Model::bounds_at(bounds, numbers);
        let (noun, name) = match place.checked_sub(shape.column_count()) {
            Some(row) => ("row", model.row_name(node, row)),
            None => ("column", model.column_name(node, place)),
        };
        Some(format!(
            "{noun} '{name}' of node {} has lower bound {lower} and upper bound {upper}",
            model.node_name(node)
        ))
    });
    let texts = tree.ranks.all_gather(found.unwrap_or_default().as_bytes());
    texts.iter().find(|text| !text.is_empty()).map(|text| String::from_utf8_lossy(text).into_owned())
}

/// The row whose activity is furthest beyond a side, on all ranks.
pub(crate) fn worst_violation(
    model: &Model,
    ranks: &Communicator,
    activities: &NodeValues,
) -> Option<Violation> {
    let tree = Tree::new(model, ranks);
    let mut worst: Option<(f64, usize, usize)> = None;
    for node in tree.counted() {
        for (row, activity) in activities.of(node).iter().enumerate() {
            let (lower, upper) = model.row_bounds(node, row);
            let excess = (lower - activity).max(activity - upper).clamp(f64::MIN, f64::MAX);
            if !excess.is_nan() && worst.is_none_or(|(most, ..)| excess > most) {
                worst = Some((excess, node, row));
            }
        }
    }
    let named = worst.map(|(excess, node, row)| (excess, model.row_name(node, row), model.node_name(node)));
    let all = tree.ranks.all_gather(&serde_json::to_vec(&named).unwrap_or_default());
    let all = all.iter().filter_map(|bytes| serde_json::from_slice::<(f64, String, String)>(bytes).ok());
    let (excess, row, node) = all.reduce(|worst, next| if next.0 > worst.0 { next } else { worst })?;
    Some(Violation { row, node, amount: excess.max(0.0) })
}

/// Moves each value within its bounds, and onto one that it is within this `share` of. A NaN stays.
pub(crate) fn clamp(model: &Model, values: &mut NodeValues, share: f64) {
    for node in 0..model.node_count() {
        let numbers = model.numbers(node);
        for (column, value) in model.shape(node).columns.iter().zip(values.of_mut(node)) {
            let (lower, upper) = Model::bounds_at([column.lower, column.upper], numbers);
            if *value - lower < share * lower.abs().min(value.abs()) {
                *value = lower;
            } else if upper - *value < share * upper.abs().min(value.abs()) {
                *value = upper;
            }
        }
    }
}

/// Drops the multipliers that point to a side which their row lacks. One of this `sign` points to the lower side.
pub(super) fn drop_sideless(model: &Model, multipliers: &mut NodeValues, sign: f64) {
    for node in 0..model.node_count() {
        let numbers = model.numbers(node);
        for (row, multiplier) in model.shape(node).rows.iter().zip(multipliers.of_mut(node)) {
            let (lower, upper) = Model::bounds_at([row.lower, row.upper], numbers);
            if !multiplier.is_nan() && (if sign * *multiplier > 0.0 { lower } else { upper }).is_infinite() {
                *multiplier = 0.0;
            }
        }
    }
}

/// Drops the steps of a ray that lead towards a bound.
pub(super) fn drop_blocked(model: &Model, ray: &mut NodeValues) {
    for node in 0..model.node_count() {
        for (column, step) in ray.of_mut(node).iter_mut().enumerate() {
            if is_blocked(*step, model.column_bounds(node, column)) {
                *step = 0.0;
            }
        }
    }
}

pub(super) fn is_blocked(step: f64, (lower, upper): (f64, f64)) -> bool {
    step != 0.0 && (if step < 0.0 { lower } else { upper }).is_finite()
}
