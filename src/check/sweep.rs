//! One pass over the tree that sums terms into columns and rows, and keeps track of the terms' sizes.

use super::terms::{Ancestry, Terms};
use crate::model::NodeValues;
use crate::{Communicator, Model};
use std::ops::Range;

/// A model, and the ranks that hold the rest of its tree.
pub(super) struct Tree<'a> {
    pub model: &'a Model,
    /// This process alone where the model is whole.
    pub ranks: Communicator,
}

impl<'a> Tree<'a> {
    pub(super) fn new(model: &'a Model, ranks: &Communicator) -> Self {
        let ranks = if model.shared_nodes > 0 { ranks.clone() } else { Communicator::default() };
        Self { model, ranks }
    }

    /// The nodes for which this rank answers: the shared ones are rank 0's.
    pub(super) fn counted(&self) -> Range<usize> {
        (if self.ranks.rank() == 0 { 0 } else { self.model.shared_nodes })..self.model.node_count()
    }

    pub(super) fn sum<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.ranks.sum(&mut values);
        values
    }

    pub(super) fn max<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.ranks.max(&mut values);
        values
    }

    /// Lets `judge` add every node's terms, and shows it each counted node once its sums are complete.
    pub(super) fn sweep(&self, sums: &mut Sums, judge: &mut impl Judge) {
        let (shared, counted) = (self.model.shared_nodes, self.counted());
        let mut ancestry = Ancestry::new(self);
        for node in counted.clone().rev() {
            judge.add(&ancestry.terms(node, sums), sums);
            if node >= shared {
                judge.finish(node, sums);
                sums.columns.release(node);
                sums.rows.release(node);
            }
        }
        if shared > 0 {
            sums.columns.combine(shared, &self.ranks);
            sums.rows.combine(shared, &self.ranks);
            (counted.start..shared).for_each(|node| judge.finish(node, sums));
        }
    }
}

/// What a sweep does at each node.
pub(super) trait Judge {
    fn add(&mut self, terms: &Terms, sums: &mut Sums);
    fn finish(&mut self, node: usize, sums: &Sums);
}

/// A sum for each column and row. The size of one is the total of its terms' sizes.
pub(super) struct Sums {
    pub columns: Side,
    pub rows: Side,
}

impl Sums {
    /// Takes zeros for the columns and the rows.
    pub(super) fn new(model: &Model, columns: NodeValues, rows: NodeValues) -> Self {
        let parents = model.nodes.iter().map(|node| node.parent as usize);
        let mut waits = vec![false; parents.clone().max().map_or(0, |last| last + 1).max(model.shared_nodes)];
        parents.chain(0..model.shared_nodes).for_each(|node| waits[node] = true);
        let widest = |count: fn(&crate::Shape) -> usize| model.shapes.iter().map(count).max().unwrap_or(0);
        Self {
            columns: Side::new(columns, &waits, widest(crate::Shape::column_count)),
            rows: Side::new(rows, &waits, widest(crate::Shape::row_count)),
        }
    }
}

/// The columns' sums, or the rows'. Leaves, which are most of a tree, take turns in one place for their sizes.
pub(super) struct Side {
    pub sums: NodeValues,
    sizes: Vec<f64>,
    size_starts: Vec<usize>,
    leaf_start: usize,
}

/// Where a node's first sum and first size lie in a [`Side`].
#[derive(Clone, Copy, Default)]
pub(super) struct Start {
    pub sum: usize,
    size: usize,
}

impl Side {
    /// `waits` marks the nodes whose sums others add to.
    fn new(sums: NodeValues, waits: &[bool], widest: usize) -> Self {
        let kept = |node: usize| if waits[node] { sums.starts[node + 1] - sums.starts[node] } else { 0 };
        let (leaf_start, mut end) = ((0..waits.len()).map(kept).sum(), 0);
        let start = |node: usize| {
            end += kept(node);
            if waits[node] { end - kept(node) } else { leaf_start }
        };
        let size_starts = (0..waits.len()).map(start).collect();
        Self { sums, sizes: vec![0.0; leaf_start + widest], size_starts, leaf_start }
    }

    #[inline]
    pub(super) fn start(&self, node: usize) -> Start {
        Start {
            sum: self.sums.starts[node],
            size: self.size_starts.get(node).copied().unwrap_or(self.leaf_start),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, start: Start, index: usize, term: f64, term_size: f64) {
        self.sums.values[start.sum + index] += term;
        self.sizes[start.size + index] += term_size;
    }

    /// Each of a node's sums, with its size.
    #[inline]
    pub(super) fn of(&self, node: usize) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.sums.of(node).iter().copied().zip(self.sizes[self.start(node).size..].iter().copied())
    }

    #[inline]
    fn release(&mut self, node: usize) {
        let start = self.start(node).size;
        self.sizes[start..][..self.sums.of(node).len()].fill(0.0);
    }

    fn combine(&mut self, shared: usize, ranks: &Communicator) {
        let end = self.sums.starts[shared];
        ranks.sum(&mut self.sums.values[..end]);
        ranks.sum(&mut self.sizes[..end]);
    }
}

/// One instruction, unlike `f64::max`. It passes over a NaN in `candidate`.
#[inline]
pub(super) fn larger(most: f64, candidate: f64) -> f64 {
    if candidate > most { candidate } else { most }
}
