//! Finds the vertices that play the same part in a graph, such as the holdings in all nodes of one stage.

use super::graph::{Graph, mix};
use rustc_hash::FxHashMap;

/// A round carries a difference one edge further, and a stage is two or three edges deep.
const MOST_ROUNDS: usize = 48;

/// Once roles have fewer vertices than this on average, the model does not repeat itself.
const FEWEST_PLAYERS: usize = 4;

pub(super) struct Roles {
    of: Vec<u32>,
    /// By role: a name that does not depend on the order of the vertices, and the number of vertices.
    cast: Vec<(u64, u32)>,
}

impl Roles {
    /// Colour refinement: vertices keep one role while their neighbours have the same set of roles. It is a
    /// set, and only rows start from their degree, so that the number of a node's children does not count.
    pub fn of(graph: &Graph) -> Self {
        let degree = |vertex| if graph.is_row(vertex) { graph.degree(vertex) as u64 } else { 0 };
        let mut roles = Self::named(
            (0..graph.len()).map(|vertex| mix(degree(vertex) << 8 | u64::from(graph.labels[vertex]))),
        );
        for _ in 0..MOST_ROUNDS {
            let refined = roles.refined(graph);
            if refined.cast.len() == roles.cast.len() || refined.cast.len() * FEWEST_PLAYERS > graph.len() {
                break;
            }
            roles = refined;
        }
        roles
    }

    pub fn name(&self, vertex: usize) -> u64 {
        self.cast[self.of[vertex] as usize].0
    }

    /// How many vertices have this one's role.
    pub fn players(&self, vertex: usize) -> usize {
        self.cast[self.of[vertex] as usize].1 as usize
    }

    fn refined(&self, graph: &Graph) -> Self {
        let mut last_seen_by = vec![usize::MAX; self.cast.len()];
        Self::named((0..graph.len()).map(|vertex| {
            let roles = graph.edges.of(vertex).iter().map(|&neighbour| self.of[neighbour as usize] as usize);
            let distinct = roles.filter(|&role| std::mem::replace(&mut last_seen_by[role], vertex) != vertex);
            mix(distinct.fold(mix(self.name(vertex)), |sum, role| sum.wrapping_add(self.cast[role].0)))
        }))
    }

    fn named(names: impl Iterator<Item = u64>) -> Self {
        let (mut known, mut cast) = (FxHashMap::default(), Vec::new());
        let of = names.map(|name| {
            let role = *known.entry(name).or_insert_with(|| {
                cast.push((name, 0));
                cast.len() as u32 - 1
            });
            cast[role as usize].1 += 1;
            role
        });
        Self { of: of.collect(), cast }
    }
}
