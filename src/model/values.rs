//! Numbers by node.

use super::Model;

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
