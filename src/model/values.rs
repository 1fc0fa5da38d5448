//! Numbers by node.

use super::{Column, Model, Shape};

/// One number for each column, or each row, of every node that this rank holds, in node order.
#[derive(Clone, Debug, Default)]
pub(crate) struct NodeValues {
    /// Where each node's numbers start, and where the last one's end.
    pub starts: std::sync::Arc<Vec<usize>>,
    pub values: Vec<f64>,
}

impl NodeValues {
    pub(crate) fn for_columns(model: &Model) -> Self {
        Self::zeros((0..model.node_count()).map(|node| model.shape(node).column_count()))
    }

    pub(crate) fn for_rows(model: &Model) -> Self {
        Self::zeros((0..model.node_count()).map(|node| model.shape(node).row_count()))
    }

    /// For each of a node's kinks in turn, its level and then a weight for each branch. All start as NaN.
    pub(crate) fn for_kinks(model: &Model) -> Self {
        let count = |shape: &Shape| shape.kinks().iter().map(|kink| 1 + kink.branches.len()).sum();
        let counts: Vec<usize> = model.shapes.iter().map(count).collect();
        let mut all = Self::zeros((0..model.node_count()).map(|node| counts[model.shape_id(node).index()]));
        all.values.fill(f64::NAN);
        all
    }

    /// Each node's numbers, cut or padded with zeros to as many as it has in `other`.
    pub(crate) fn resized_to(&self, other: &Self) -> Self {
        let mut resized = other.zeros_like();
        for node in 0..self.starts.len() - 1 {
            resized.of_mut(node).iter_mut().zip(self.of(node)).for_each(|(new, old)| *new = *old);
        }
        resized
    }

    /// The number of the column that a variable's key means in `node`.
    pub(crate) fn of_column(&self, model: &Model, node: usize, key: u64) -> f64 {
        let column = Column::from_key(key);
        self.of(model.ancestor(node, column.owner))[column.index()]
    }

    pub(crate) fn zeros_like(&self) -> Self {
        Self { starts: self.starts.clone(), values: vec![0.0; self.values.len()] }
    }

    fn zeros(sizes: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut starts = Vec::with_capacity(sizes.len() + 1);
        let mut total = 0;
        starts.push(0);
        starts.extend(sizes.map(|size| {
            total += size;
            total
        }));
        Self { starts: starts.into(), values: vec![0.0; total] }
    }

    #[inline]
    pub(crate) fn of(&self, node: usize) -> &[f64] {
        &self.values[self.starts[node]..self.starts[node + 1]]
    }

    #[inline]
    pub(crate) fn of_mut(&mut self, node: usize) -> &mut [f64] {
        &mut self.values[self.starts[node]..self.starts[node + 1]]
    }
}
