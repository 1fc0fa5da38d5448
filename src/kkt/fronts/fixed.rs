//! Elimination in a front with 1x1 pivots in the given order.

use super::dense::{Front, grow};
use super::{Inertia, PERTURBATION};
use crate::par::Team;
use std::ops::Range;

/// How many pivots update the rest of the front at once.
const PANEL: usize = 192;

/// Eliminates the first `pivots` variables.
pub(super) fn eliminate(
    front: &mut Front,
    pivots: usize,
    floors: Option<&[f64]>,
    team: &Team,
    inertia: &mut Inertia,
) {
    let order = front.order();
    grow(&mut front.products, pivots.min(PANEL) * order);
    for first in (0..pivots).step_by(PANEL) {
        let panel = first..pivots.min(first + PANEL);
        factor_panel(front, panel.clone(), floors, team, inertia);
        apply(front, panel.clone(), panel.end..order, team);
    }
}

/// Halving the panel leaves most of its work to matrix products.
fn factor_panel(
    front: &mut Front,
    panel: Range<usize>,
    floors: Option<&[f64]>,
    team: &Team,
    inertia: &mut Inertia,
) {
    if panel.len() > 1 {
        let middle = panel.start + panel.len() / 2;
        factor_panel(front, panel.start..middle, floors, team, inertia);
        apply(front, panel.start..middle, middle..panel.end, team);
        return factor_panel(front, middle..panel.end, floors, team, inertia);
    }
    let column = front.column_mut(panel.start);
    column[0] = settle(column[0], floors.map(|floors| floors[panel.start]), inertia);
    let inverse = 1.0 / column[0];
    column[1..].iter_mut().for_each(|entry| *entry *= inverse);
    front.inverse.push([inverse, 0.0]);
}

fn apply(front: &mut Front, pivots: Range<usize>, targets: Range<usize>, team: &Team) {
    let order = front.order();
    let columns = front.values[pivots.start * order..].chunks_exact(order);
    for ((pivot, column), product) in pivots.clone().zip(columns).zip(front.products.chunks_exact_mut(order))
    {
        let pairs = product[targets.clone()].iter_mut().zip(&column[targets.clone()]);
        pairs.for_each(|(product, lower)| *product = lower * column[pivot]);
    }
    front.update(pivots, targets, team);
}

/// Counts a pivot, and returns the value to use for it.
fn settle(pivot: f64, floor: Option<f64>, inertia: &mut Inertia) -> f64 {
    let pivot = match floor {
        Some(floor) if pivot / floor < 1.0 => pivot.abs().max(floor.abs()).copysign(floor),
        _ => pivot,
    };
    if pivot == 0.0 || pivot.is_nan() {
        inertia.zero += 1;
        return -PERTURBATION;
    }
    inertia.negative += u64::from(pivot < 0.0);
    pivot
}
