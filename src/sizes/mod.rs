//! The natural size of each column and of the objective: what 1 is in the model's own units.
//!
//! Sizes are fitted to the data so that all terms of a row come out alike, by least squares on the logarithms
//! (Curtis and Reid, 1972). They change exactly as the units do, so what is measured in them has no unit.

mod coverage;
mod doubt;
mod fit;
mod links;
mod samples;
#[cfg(test)]
mod tests;

pub(crate) use coverage::Coverage;
pub(crate) use doubt::{Limits, is_penalty, population};

use crate::{Communicator, Model};
use fit::Fit;
use links::Links;

pub(crate) struct Sizes {
    pub limits: Limits,
    /// Whether any limit or penalty was passed over.
    pub has_doubts: bool,
    /// For each shape, the sizes of its columns.
    columns: Vec<Vec<f64>>,
    /// Of a small linear or quadratic term of a node's objective; 0 if there is none.
    pub objective: f64,
}

impl Sizes {
    /// Takes a whole model, or this rank's share; then every rank must call it, and all agree on the shared nodes.
    pub fn of(model: &Model, ranks: &Communicator, limits: Limits) -> Self {
        let ranks = &if model.shared_nodes > 0 { ranks.clone() } else { Communicator::default() };
        let links = Links::gather(model, ranks);
        let fit = Fit::robust(&links, ranks, limits);
        let columns = model.shapes.iter().enumerate().map(|(id, shape)| {
            let size = |(index, data): (usize, &crate::model::ColumnData)| {
                let fitted = links.column(id, index).map_or(1.0, |unknown| fit.size(unknown));
                let is_constant = !data.lower.varies() && !data.upper.varies();
                let bounds = is_constant.then(|| Model::bounds_at([data.lower, data.upper], &[]));
                let most = bounds.map_or(0.0, |(lower, upper)| lower.abs().max(upper.abs()));
                if most > 0.0 { fitted.min(most) } else { fitted }
            };
            shape.columns.iter().enumerate().map(size).collect()
        });
        Self {
            limits,
            has_doubts: fit.has_doubts(),
            columns: columns.collect(),
            objective: fit.objective_term(),
        }
    }

    /// Of a node's own columns.
    #[inline]
    pub fn columns(&self, model: &Model, node: usize) -> &[f64] {
        &self.columns[model.shape_id(node).index()]
    }
}

/// How far a column of this natural size may be expected to move from this value.
#[inline]
pub(crate) fn reach(value: f64, size: f64) -> f64 {
    value.abs() + size
}
