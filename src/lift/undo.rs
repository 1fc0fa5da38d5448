//! From a point of the lifted model to one of the original, with a subgradient for each kink.

use super::Lift;
use crate::Model;
use crate::model::NodeValues;

/// What stands for a kink in the lifted shape.
#[derive(Clone)]
pub(super) enum Stand {
    Split {
        above: usize,
        below: usize,
    },
    /// The row of each branch; None for the one that is the column's bound.
    Epigraph {
        column: usize,
        rows: Vec<Option<usize>>,
    },
    Cone {
        column: usize,
        row: usize,
    },
}

/// A point of the lifted model.
#[derive(Clone, Copy)]
pub(crate) struct LiftedPoint<'a> {
    pub values: &'a NodeValues,
    pub reduced_costs: &'a NodeValues,
    pub activities: &'a NodeValues,
    pub duals: &'a NodeValues,
}

impl Lift {
    /// The numbers that `check::kinks` takes, for the original `model`. None if no rank lifted a kink.
    pub fn subgradients(&self, model: &Model, point: LiftedPoint) -> Option<NodeValues> {
        if !self.has_kinks {
            return None;
        }
        let mut all = NodeValues::for_kinks(model);
        for node in 0..model.node_count() {
            let Some(lifted) = &self.shapes[model.shape_id(node).index()] else { continue };
            let mut rest = all.of_mut(node);
            for (stand, branches) in &lifted.kinks {
                let numbers = rest.split_off_mut(..1 + branches).expect("each kink has its numbers");
                if let (Some(stand), [level, weights @ ..]) = (stand, numbers) {
                    *level = stand.read(point, node, weights);
                    let total: f64 = weights.iter().sum();
                    let even = 1.0 / *branches as f64;
                    weights
                        .iter_mut()
                        .for_each(|weight| *weight = if total > 0.0 { *weight / total } else { even });
                }
            }
        }
        Some(all)
    }
}

impl Stand {
    /// Returns the kink's level, and writes each branch's share of the push on it, which is a multiplier.
    fn read(&self, point: LiftedPoint, node: usize, weights: &mut [f64]) -> f64 {
        let values = point.values.of(node);
        let of_bound = |column: usize| point.reduced_costs.of(node)[column].abs();
        let of_row = |row: usize| point.duals.of(node)[row].abs();
        match *self {
            Self::Split { above, below } => {
                weights.copy_from_slice(&[of_bound(below), of_bound(above)]);
                values[above] + values[below]
            }
            Self::Epigraph { column, ref rows } => {
                (weights.iter_mut().zip(rows))
                    .for_each(|(weight, row)| *weight = row.map_or(of_bound(column), of_row));
                values[column]
            }
            // With r = sqrt(q) / t, the row's slope is 2 r in the norm, and -(1 + r^2) in t.
            Self::Cone { column, row } => {
                let ratio = (1.0 + point.activities.of(node)[row] / values[column]).max(0.0).sqrt();
                let idle = of_row(row) * (1.0 - ratio).powi(2) + of_bound(column);
                weights.copy_from_slice(&[2.0 * of_row(row) * ratio, idle]);
                values[column]
            }
        }
    }
}
