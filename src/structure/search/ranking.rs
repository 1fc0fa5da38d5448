//! Guesses at which vertices of a graph link its blocks.

use super::graph::Graph;
use super::roles::Roles;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// A rank for each vertex: the higher, the sooner it is cut out, and never where it is 0.
pub(super) type Ranking = fn(&Graph, &Roles) -> Vec<u32>;

/// The likeliest and cheapest first.
pub(super) const RANKINGS: [Ranking; 5] = [by_stage, by_rarity, by_degree, by_position, by_elimination];

fn ranks(graph: &Graph, rank: impl Fn(usize) -> usize) -> Vec<u32> {
    let rank = |vertex| if vertex < graph.columns + graph.rows { rank(vertex) as u32 } else { 0 };
    (0..graph.len()).map(rank).collect()
}

/// A row that may well run through all blocks.
fn is_long_row(graph: &Graph, vertex: usize) -> bool {
    graph.is_row(vertex) && graph.degree(vertex).saturating_pow(2) > graph.len()
}

/// Columns link the stages of a scenario tree, and the earlier the stage, the fewer play each role. Rows
/// are left alone, unless they are long or unique: cutting them would part the assets and not the scenarios.
fn by_stage(graph: &Graph, roles: &Roles) -> Vec<u32> {
    ranks(graph, |vertex| match roles.players(vertex) {
        2.. if graph.is_row(vertex) && !is_long_row(graph, vertex) => 0,
        players => graph.len() + 1 - players,
    })
}

/// What links like blocks is rarer than what they hold.
fn by_rarity(graph: &Graph, roles: &Roles) -> Vec<u32> {
    ranks(graph, |vertex| graph.len() + 1 - roles.players(vertex))
}

/// What links many blocks has many neighbours.
fn by_degree(graph: &Graph, _: &Roles) -> Vec<u32> {
    ranks(graph, |vertex| graph.degree(vertex))
}

/// A deterministic equivalent lists a node's columns before its children's.
fn by_position(graph: &Graph, _: &Roles) -> Vec<u32> {
    ranks(graph, |vertex| match is_long_row(graph, vertex) {
        true => graph.columns + graph.degree(vertex),
        false => graph.columns.saturating_sub(vertex),
    })
}

/// A fill-reducing order leaves the separators to the end.
fn by_elimination(graph: &Graph, _: &Roles) -> Vec<u32> {
    let count = graph.len();
    let (mut order, mut places) = (vec![0; count], vec![0; count]);
    let neighbours = Vec::from_iter(graph.edges.neighbours.iter().map(|&neighbour| neighbour as usize));
    let pattern = SymbolicSparseColMatRef::new_checked(count, count, &graph.edges.starts, None, &neighbours);
    let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(count, neighbours.len()));
    let ordered =
        amd::order(&mut order, &mut places, pattern, Default::default(), MemStack::new(&mut scratch));
    ranks(graph, |vertex| if ordered.is_ok() { places[vertex] + 1 } else { 0 })
}
