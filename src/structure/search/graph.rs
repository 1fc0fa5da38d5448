//! The graph of a flat model.

use crate::expr::Node;
use crate::expr::summands;
use crate::{Column, Expr, Model, Result, Target, memory};

/// The vertices are the columns, then the rows, then the nonlinear terms, which no cut may pass through.
pub(super) struct Graph {
    pub columns: usize,
    pub rows: usize,
    /// What like vertices agree on: the sort, in the order above, and which bounds there are.
    pub labels: Vec<u8>,
    /// The sum of each vertex's coefficients in the rows.
    pub sums: Vec<f64>,
    pub edges: Adjacency,
}

/// The neighbours of each vertex, in compressed form.
#[derive(Default)]
pub(super) struct Adjacency {
    pub starts: Vec<usize>,
    pub neighbours: Vec<u32>,
}

impl Adjacency {
    /// Each list is sorted, and has no repeats and no loop.
    fn undirected(vertices: usize, edges: &[[u32; 2]]) -> Self {
        let arcs = || edges.iter().filter(|[a, b]| a != b).flat_map(|&[a, b]| [(a, b), (b, a)]);
        let mut all = Self::grouped(vertices, arcs);
        let mut kept = 0;
        for vertex in 0..vertices {
            let (start, end) = (all.starts[vertex], all.starts[vertex + 1]);
            all.neighbours[start..end].sort_unstable();
            all.starts[vertex] = kept;
            for place in start..end {
                if place == start || all.neighbours[place] != all.neighbours[kept - 1] {
                    all.neighbours[kept] = all.neighbours[place];
                    kept += 1;
                }
            }
        }
        all.starts[vertices] = kept;
        all.neighbours.truncate(kept);
        all
    }

    /// For each of `count` keys its items, in the order in which the pairs of a key and an item come.
    pub fn grouped<I: Iterator<Item = (u32, u32)>>(count: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts = vec![0; count + 2];
        pairs().for_each(|(key, _)| starts[key as usize + 2] += 1);
        (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut neighbours = vec![0; starts[count + 1]];
        pairs().for_each(|(key, item)| {
            neighbours[starts[key as usize + 1]] = item;
            starts[key as usize + 1] += 1;
        });
        starts.pop();
        Self { starts, neighbours }
    }

    pub fn of(&self, vertex: usize) -> &[u32] {
        &self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }
}

impl Graph {
    pub fn of(flat: &Model) -> Result<Self> {
        let (shape, numbers) = (flat.shape(0), flat.numbers(0));
        let (columns, rows) = (shape.columns.len(), shape.rows.len());
        let mut meter = memory::Meter::new(100.0, "the search for blocks");
        meter.add((3 * (columns + rows) + shape.entries.len() + shape.quadratic.len()) as f64)?;

        let label = |sort: u8, (lower, upper): (f64, f64)| {
            8 * sort
                + 4 * u8::from(lower == upper)
                + 2 * u8::from(lower.is_finite())
                + u8::from(upper.is_finite())
        };
        let mut labels: Vec<u8> =
            (0..columns).map(|column| label(0, flat.column_bounds(0, column))).collect();
        labels.extend((0..rows).map(|row| label(1, flat.row_bounds(0, row))));

        let mut sums = vec![0.0; columns + rows];
        let mut edges = Vec::with_capacity(shape.entries.len() + shape.quadratic.len());
        for (row, column, value) in &shape.entries {
            let ends = [columns + row.index(), column.index()];
            ends.iter().for_each(|&end| sums[end] += value.at(numbers));
            edges.push(ends.map(|end| end as u32));
        }
        edges.extend(shape.quadratic.iter().map(|(a, b, _)| [a.index() as u32, b.index() as u32]));
        for (target, term) in &shape.terms {
            for body in summands(term).into_iter().filter_map(|summand| summand.body) {
                let (vertex, before) = (labels.len() as u32, edges.len());
                if let Target::Row(row) = target {
                    edges.push([vertex, (columns + row.index()) as u32]);
                }
                Expr::walk([&body], |part| {
                    if let Node::Variable(key) = part.node() {
                        edges.push([vertex, Column::from_key(*key).index() as u32]);
                    }
                });
                labels.push(label(2, (0.0, 0.0)));
                meter.add((edges.len() - before) as f64)?;
            }
        }
        sums.resize(labels.len(), 0.0);
        Ok(Self { columns, rows, edges: Adjacency::undirected(labels.len(), &edges), labels, sums })
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn degree(&self, vertex: usize) -> usize {
        self.edges.of(vertex).len()
    }

    pub fn is_row(&self, vertex: usize) -> bool {
        (self.columns..self.columns + self.rows).contains(&vertex)
    }
}

/// Spreads the bits of a number (SplitMix64's last step), so that a sum of such hashes stands for a set.
pub(super) fn mix(number: u64) -> u64 {
    let number = (number ^ (number >> 30) ^ 1 << 63).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let number = (number ^ (number >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    number ^ (number >> 31)
}
