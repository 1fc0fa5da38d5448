//! Puts the columns and rows of like nodes in like order, whatever their order in the flat model.

use super::canonical;
use super::dissection::Dissection;
use super::graph::{Adjacency, Graph, mix};
use super::roles::Roles;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// The vertices, node after node.
pub(super) fn align(graph: &Graph, roles: &Roles, tree: &Dissection) -> Vec<u32> {
    let mut depths = Vec::with_capacity(tree.parents.len());
    tree.parents.iter().for_each(|parent| depths.push(parent.map_or(0, |parent| depths[parent] + 1)));
    let spots = tree.nodes.iter().map(|&node| Spot { depth: depths[node as usize], place: 0 }).collect();
    let members = Adjacency::grouped(depths.len(), || tree.nodes.iter().copied().zip(0..));
    let mut alignment = Alignment { graph, roles, members, spots };
    (0..depths.len()).for_each(|node| alignment.record_places(node));

    // From the top down, since a node's pattern holds its ancestors' places.
    let mut first = 1;
    for level in depths[1..].chunk_by(|one, other| one == other) {
        alignment.align_level(first..first + level.len());
        first += level.len();
    }
    alignment.members.neighbours
}

/// Where a vertex is. An edge never leaves a path from the root, so the depth tells a neighbour's node.
#[derive(Clone, Copy)]
struct Spot {
    depth: u32,
    place: u32,
}

struct Alignment<'a> {
    graph: &'a Graph,
    roles: &'a Roles,
    /// The vertices of each node, in order.
    members: Adjacency,
    spots: Vec<Spot>,
}

/// A node's own graph. A vertex's key is its label, and a hash of its edges to other nodes.
struct Pattern {
    keys: Vec<(u8, u64)>,
    edges: Adjacency,
}

impl Pattern {
    /// A hash of the pattern with its vertices in this order.
    fn hash(&self, order: &[u32]) -> u64 {
        let mut places = vec![0; order.len()];
        (0..).zip(order).for_each(|(place, &vertex)| places[vertex as usize] = place);
        order.iter().fold(0, |hash, &vertex| {
            let (label, outside) = self.keys[vertex as usize];
            let inside = self.edges.of(vertex as usize).iter().map(|&other| mix(places[other as usize]));
            mix(inside.fold(hash ^ outside ^ u64::from(label), u64::wrapping_add))
        })
    }
}

impl Alignment<'_> {
    fn align_level(&mut self, nodes: Range<usize>) {
        // Nodes that are alike as they stand take the same new order.
        let (mut orders, mut aligned) = (FxHashMap::default(), FxHashSet::default());
        let given = Vec::from_iter(nodes.clone().map(|node| {
            let pattern = self.pattern(node);
            let given = pattern.hash(&Vec::from_iter(0..pattern.keys.len() as u32));
            orders.entry(given).or_insert_with(|| {
                let order = self.canonical_order(node, &pattern);
                aligned.insert(pattern.hash(&order));
                order
            });
            given
        }));
        // Patterns that differ by a few zeros share a shape in the modeller's order, and in no other.
        if 2 * aligned.len() > orders.len() {
            return;
        }
        for (node, given) in nodes.zip(given) {
            let members = self.members.of(node);
            let reordered = Vec::from_iter(orders[&given].iter().map(|&place| members[place as usize]));
            self.members.neighbours[self.members.starts[node]..][..reordered.len()]
                .copy_from_slice(&reordered);
            self.record_places(node);
        }
    }

    fn pattern(&self, node: usize) -> Pattern {
        let mut edges = Adjacency { starts: vec![0], neighbours: Vec::new() };
        let keys = self.members.of(node).iter().map(|&vertex| {
            let own = self.spots[vertex as usize].depth;
            let (mut above, mut is_used_below) = (0u64, false);
            for &neighbour in self.graph.edges.of(vertex as usize) {
                match self.spots[neighbour as usize] {
                    Spot { depth, place } if depth == own => edges.neighbours.push(place),
                    Spot { depth, place } if depth < own => {
                        above = above.wrapping_add(mix(u64::from(depth) << 32 | u64::from(place)));
                    }
                    _ => is_used_below = true,
                }
            }
            edges.starts.push(edges.neighbours.len());
            (self.graph.labels[vertex as usize], mix(above ^ u64::from(is_used_below)))
        });
        Pattern { keys: keys.collect(), edges }
    }

    /// Of symmetric vertices, the roles tell how descendants use them, and the sums pair like numbers.
    fn canonical_order(&self, node: usize, pattern: &Pattern) -> Vec<u32> {
        let (members, sums) = (self.members.of(node), &self.graph.sums);
        canonical::order(&pattern.edges, &pattern.keys, |one, other| {
            let [one, other] = [one, other].map(|place| members[place as usize] as usize);
            self.roles.name(one).cmp(&self.roles.name(other)).then(sums[one].total_cmp(&sums[other]))
        })
    }

    fn record_places(&mut self, node: usize) {
        (0..)
            .zip(self.members.of(node))
            .for_each(|(place, &vertex)| self.spots[vertex as usize].place = place);
    }
}
