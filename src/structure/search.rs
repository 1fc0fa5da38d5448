//! Looks for nested blocks in a flat model, and keeps them if the analysis predicts less work.

use super::dissection::dissect;
use super::graph::Graph;
use crate::{Inspection, Model, Placement, Result};

/// Like nodes are factored this many at once, in about the time that `BATCH_COST` of them take alone.
const LANES: f64 = 8.0;
const BATCH_COST: f64 = 2.0;

/// What visiting a node or batch costs, in multiplications.
const VISIT_COST: f64 = 100.0;

/// The tree that predicts the least work, if that is less than the flat model's.
pub(crate) fn search(
    flat: &Model,
    inspect: impl Fn(&Model) -> Result<Inspection>,
) -> Result<Option<(Model, Placement)>> {
    let graph = Graph::of(flat)?;
    let (mut least, mut best) = (predicted_work(&inspect(flat)?), None);
    for ranks in [graph.by_degree(), graph.by_position(), graph.by_elimination()] {
        let annotation = dissect(&graph, &ranks);
        if annotation.parents.len() > 1 {
            let (tree, placement) = super::split(flat, &annotation)?;
            let work = predicted_work(&inspect(&tree)?);
            if work < least {
                (least, best) = (work, Some((tree, placement)));
            }
        }
    }
    Ok(best)
}

/// The prediction ignores the threads, so that a file gives the same tree on every machine.
fn predicted_work(Inspection { shapes, factor_work, factor_entries, .. }: &Inspection) -> f64 {
    // An iteration factors once, and sweeps the factor several times.
    let work_an_entry = factor_work / factor_entries.max(1.0) + 10.0;
    let work = shapes.iter().map(|shape| {
        let nodes = shape.nodes as f64;
        let visits =
            if shape.kernel == "lanes" { nodes.min((nodes / LANES).ceil() * BATCH_COST) } else { nodes };
        visits * (VISIT_COST + work_an_entry * shape.factor_entries as f64)
    });
    work.sum()
}
