//! Looks for nested blocks in a flat model, and keeps them if the analysis predicts less work.

mod alignment;
mod canonical;
mod dissection;
mod graph;
mod ranking;
mod roles;

use super::Annotation;
use crate::{Error, Inspection, Model, Placement, Result};
use dissection::{Dissection, dissect};
use graph::Graph;
use roles::Roles;
use rustc_hash::FxHashMap;

/// Like nodes are factored this many at once, in about the time that `BATCH_COST` of them take alone.
const LANES: f64 = 8.0;
const BATCH_COST: f64 = 2.0;

/// What visiting a node or batch costs, in multiplications.
const VISIT_COST: f64 = 100.0;

/// What the sweeps of an iteration spend on an entry of the factor, in multiplications.
const SWEEP_COST: f64 = 10.0;

/// The tree that predicts the least work, if that is less than the flat model's.
pub(crate) fn search(
    flat: &Model,
    inspect: impl Fn(&Model) -> Result<Inspection>,
) -> Result<Option<(Model, Placement)>> {
    if flat.node_count() != 1 {
        return Err(Error::argument("only a model of one node can be searched for blocks; flatten it first"));
    } else if !flat.shape(0).callbacks.is_empty() {
        return Ok(None);
    }
    let graph = Graph::of(flat)?;
    let roles = Roles::of(&graph);
    // The flat model takes this much even if its factor has no fill. A tree that takes less ends the search,
    // since more rankings and the analysis of the flat model would cost about as much as its solve.
    let least_flat_work = SWEEP_COST * (graph.len() + graph.edges.neighbours.len() / 2) as f64;
    let (mut least, mut best) = (f64::INFINITY, None);
    for ranking in ranking::RANKINGS {
        let dissection = dissect(&graph, &roles, &ranking(&graph, &roles));
        if dissection.parents.len() > 1 {
            let (tree, placement) = super::split(flat, &annotation(&graph, &roles, dissection))?;
            let work = predicted_work(&inspect(&tree)?);
            if work < least_flat_work {
                return Ok(Some((tree, placement)));
            } else if work < least {
                (least, best) = (work, Some((tree, placement)));
            }
        }
    }
    Ok(if best.is_some() && least < predicted_work(&inspect(flat)?) { best } else { None })
}

fn annotation(graph: &Graph, roles: &Roles, tree: Dissection) -> Annotation {
    let order = alignment::align(graph, roles, &tree);
    let among = |first: usize, count: usize| {
        let places = order.iter().filter_map(|&vertex| (vertex as usize).checked_sub(first));
        places.filter(|&place| place < count).collect()
    };
    let node = |&node: &u32| node as usize;
    Annotation {
        weights: equal_shares(&tree),
        columns: tree.nodes[..graph.columns].iter().map(node).collect(),
        rows: tree.nodes[graph.columns..][..graph.rows].iter().map(node).map(Some).collect(),
        column_order: among(0, graph.columns),
        row_order: among(graph.columns, graph.rows),
        parents: tree.parents,
        names: Vec::new(),
    }
}

/// A flat model does not state its probabilities. Siblings of one size count as equally likely scenarios.
/// Unlike siblings are parts of one whole, which each count in full: smaller weights would slow the method.
fn equal_shares(tree: &Dissection) -> Vec<f64> {
    let mut sizes = vec![0usize; tree.parents.len()];
    tree.nodes.iter().for_each(|&node| sizes[node as usize] += 1);
    let kinds = || tree.parents.iter().copied().zip(sizes.iter().copied());
    let mut alike = FxHashMap::default();
    kinds().for_each(|kind| *alike.entry(kind).or_insert(0.0) += 1.0);
    let mut weights = Vec::with_capacity(sizes.len());
    kinds().for_each(|kind| weights.push(kind.0.map_or(1.0, |parent| weights[parent] / alike[&kind])));
    weights
}

/// The prediction ignores the threads, so that a file gives the same tree on every machine.
fn predicted_work(Inspection { shapes, factor_work, factor_entries, .. }: &Inspection) -> f64 {
    let work_an_entry = factor_work / factor_entries.max(1.0) + SWEEP_COST;
    let work = shapes.iter().map(|shape| {
        let nodes = shape.nodes as f64;
        let visits =
            if shape.kernel == "lanes" { nodes.min((nodes / LANES).ceil() * BATCH_COST) } else { nodes };
        visits * (VISIT_COST + work_an_entry * shape.factor_entries as f64)
    });
    work.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_like_siblings_share_their_parents_weight() {
        let parents = vec![None, Some(0), Some(0), Some(0), Some(1), Some(1)];
        let tree = Dissection { parents, nodes: vec![0, 1, 2, 3, 3, 4, 5, 5] };
        assert_eq!(equal_shares(&tree), [1.0, 0.5, 0.5, 1.0, 0.5, 0.5]);
    }
}
