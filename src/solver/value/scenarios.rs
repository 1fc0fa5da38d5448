//! A tree seen as its scenarios: the paths from the root to the leaves that can happen.

use super::Reasoned;
use crate::{Ancestor, Model, Row};
use std::collections::BTreeSet;

/// Probabilities that were rounded in a file miss 1 by less; the weights of a block-angular model by far more.
const ROUNDED_SUM: f64 = 0.01;

pub(super) struct Scenarios {
    pub leaves: Vec<usize>,
    /// For each node, the weight of the leaves at or below it. It is the node's own but for rounding.
    pub mass: Vec<f64>,
}

impl Scenarios {
    pub fn of(model: &Model) -> Reasoned<Self> {
        let count = model.node_count();
        let (mut leaves, mut mass, mut children) = (Vec::new(), vec![0.0; count], vec![None; count]);
        for node in (0..count).rev().filter(|&node| model.weight(node) > 0.0) {
            let weight = model.weight(node);
            match children[node].map(|sum: f64| sum / weight) {
                Some(sum) if (sum - 1.0).abs() > ROUNDED_SUM => {
                    return Err(format!(
                        "the tree has no scenarios: the probabilities of the children of node '{}' add up to {sum:.4}",
                        model.node_name(node)
                    ));
                }
                Some(_) => {}
                None => {
                    mass[node] = weight;
                    leaves.push(node);
                }
            }
            if let Some(parent) = model.parent(node) {
                *children[parent].get_or_insert(0.0) += weight;
                mass[parent] += mass[node];
            }
        }
        leaves.reverse();
        Ok(Self { leaves, mass })
    }
}

/// For each shape, the rows of ancestors that it adds to.
pub(super) fn linked_rows(model: &Model) -> Vec<BTreeSet<Row>> {
    let rows = |shape: &crate::Shape| shape.used_rows().filter(|row| row.owner != Ancestor::OWN).collect();
    model.shapes.iter().map(rows).collect()
}

/// Refuses a row that adds up several scenarios, which holds for none of them alone.
pub(super) fn ensure_separable(model: &Model) -> Reasoned<()> {
    let linked = linked_rows(model);
    for node in (0..model.node_count()).filter(|&node| model.weight(node) > 0.0) {
        for row in &linked[model.shape_id(node).index()] {
            let owner = model.ancestor(node, row.owner);
            if model.weight(node) != model.weight(owner) {
                return Err(format!(
                    "the linking row '{}' of node '{}' ties the scenarios together, so none can be solved alone",
                    model.row_name(owner, row.index()),
                    model.node_name(owner)
                ));
            }
        }
    }
    Ok(())
}
