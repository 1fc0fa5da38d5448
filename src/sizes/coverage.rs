//! The probability of the descendants that add to a row.
//!
//! In an expectation it is 1. But a quota that few scenarios draw on has terms far smaller than their coefficients.

use super::samples::{Sample, samples};
use crate::{Communicator, Model};
use std::collections::BTreeSet;

/// For each row of each shape.
pub(crate) struct Coverage(Vec<Vec<f64>>);

impl Coverage {
    /// Every rank must call it.
    pub fn of(model: &Model, ranks: &Communicator) -> Self {
        Self::from_samples(model, ranks, &samples(model))
    }

    pub(super) fn from_samples(model: &Model, ranks: &Communicator, samples: &[Sample]) -> Self {
        let mut owners = vec![0.0; model.shapes.len()];
        let mut rows = Vec::from_iter(model.shapes.iter().map(|shape| vec![0.0; shape.row_count()]));
        for Sample { nodes, weight, .. } in samples {
            let node = nodes[0];
            owners[model.shape_id(node).index()] += weight;
            if node < model.shared_nodes && ranks.rank() > 0 {
                continue;
            }
            let is_foreign = |row: &crate::Row| model.ancestor(node, row.owner) != node;
            for row in
                BTreeSet::from_iter(model.shape(node).entries.iter().map(|entry| entry.0).filter(is_foreign))
            {
                rows[model.shape_id(model.ancestor(node, row.owner)).index()][row.index()] += weight;
            }
        }
        let mut seen = BTreeSet::new();
        for id in
            (0..model.shared_nodes).map(|node| model.shape_id(node).index()).filter(|&id| seen.insert(id))
        {
            ranks.sum(&mut rows[id]);
        }
        for (rows, owners) in rows.iter_mut().zip(owners) {
            for share in rows {
                let bits = (*share / owners).log2().round();
                *share = if bits.is_finite() { bits.exp2().min(1.0) } else { 1.0 };
            }
        }
        Self(rows)
    }

    /// What a descendant's coefficient in one of a node's rows comes to, as a power of two.
    pub fn of_row(&self, model: &Model, node: usize, row: usize) -> f64 {
        self.0[model.shape_id(node).index()][row]
    }
}
