//! Orders the vertices of a graph by its structure, so that like graphs get the same pattern.
//!
//! This is the first descent of McKay's individualisation and refinement, without the backtracking. It is
//! canonical where vertices that refinement cannot tell apart are symmetric, as they nearly always are in a
//! model. Where they are not, a node only misses a shape that it could have shared.

use super::graph::Adjacency;
use std::cmp::Ordering;

/// How many of a cell's vertices are compared for a preference, which keeps the time linear.
const COMPARED: usize = 64;

/// The vertices in order of their keys, then of the structure, and where they are symmetric, of `prefer`.
pub(super) fn order<K: Ord>(
    edges: &Adjacency,
    keys: &[K],
    prefer: impl Fn(u32, u32) -> Ordering,
) -> Vec<u32> {
    let mut partition = Partition::by(keys);
    partition.refine(edges);
    for start in 0..keys.len() {
        while partition.ends[start] > start + 1 {
            let cell = partition.order[start..partition.ends[start]].iter().take(COMPARED);
            let chosen = cell.copied().max_by(|&one, &other| prefer(one, other)).expect("the cell has two");
            partition.split(start, &[chosen]);
            partition.refine(edges);
        }
    }
    partition.order
}

/// An order of the vertices, divided into cells of those that are alike so far. A cell is known by its start.
struct Partition {
    order: Vec<u32>,
    /// By vertex: its place in `order`, its cell, and its neighbours in the cell that is splitting the others.
    places: Vec<usize>,
    cells: Vec<usize>,
    counts: Vec<u32>,
    /// By cell.
    ends: Vec<usize>,
    /// The cells that have yet to split the others.
    pending: Vec<usize>,
}

impl Partition {
    fn by<K: Ord>(keys: &[K]) -> Self {
        let count = keys.len();
        let mut order = Vec::from_iter(0..count as u32);
        order.sort_unstable_by_key(|&vertex| &keys[vertex as usize]);
        let (mut places, mut cells, mut ends) = (vec![0; count], vec![0; count], vec![0; count]);
        let (mut pending, mut start) = (Vec::new(), 0);
        for cell in order.chunk_by(|&one, &other| keys[one as usize] == keys[other as usize]) {
            for (place, &vertex) in (start..).zip(cell) {
                (places[vertex as usize], cells[vertex as usize]) = (place, start);
            }
            pending.push(start);
            ends[start] = start + cell.len();
            start += cell.len();
        }
        Self { order, places, cells, counts: vec![0; count], ends, pending }
    }

    /// Splits cells until all vertices of one have equally many neighbours in each other.
    fn refine(&mut self, edges: &Adjacency) {
        let mut touched = Vec::new();
        while let Some(splitter) = self.pending.pop() {
            for &vertex in &self.order[splitter..self.ends[splitter]] {
                for &neighbour in edges.of(vertex as usize) {
                    let (cell, count) =
                        (self.cells[neighbour as usize], &mut self.counts[neighbour as usize]);
                    if self.ends[cell] > cell + 1 {
                        touched.extend((*count == 0).then_some(neighbour));
                        *count += 1;
                    }
                }
            }
            touched.sort_unstable_by_key(|&vertex| self.standing(vertex));
            let mut rest = &touched[..];
            while let Some(&first) = rest.first() {
                let standing @ (cell, _) = self.standing(first);
                let equals;
                (equals, rest) =
                    rest.split_at(rest.iter().take_while(|&&other| self.standing(other) == standing).count());
                self.split(cell, equals);
            }
            touched.drain(..).for_each(|vertex| self.counts[vertex as usize] = 0);
        }
    }

    fn standing(&self, vertex: u32) -> (usize, u32) {
        (self.cells[vertex as usize], self.counts[vertex as usize])
    }

    /// Moves these vertices to the end of their cell and makes a new one of them, unless they are all of it.
    fn split(&mut self, cell: usize, vertices: &[u32]) {
        let end = self.ends[cell];
        let start = end - vertices.len();
        if start == cell {
            return;
        }
        for (place, &vertex) in (start..).zip(vertices) {
            let former = self.places[vertex as usize];
            self.places[self.order[place] as usize] = former;
            self.order.swap(place, former);
            (self.places[vertex as usize], self.cells[vertex as usize]) = (place, start);
        }
        (self.ends[cell], self.ends[start]) = (start, end);
        self.pending.push(start);
    }
}
