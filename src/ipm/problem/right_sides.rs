//! The rows' right-hand sides. Often one row of a node has a payment, and the others the same number in all nodes.

use super::Class;
use crate::Model;
use crate::kkt::{Batch, Field, Lanes};
use std::ops::Range;

pub(crate) struct RightSides {
    /// Those of each class's first node.
    pub(super) common: Field,
    /// For each class, the least span of rows outside which all nodes agree, and each node's numbers within it.
    pub(super) spans: Vec<Range<usize>>,
    pub(super) varying: Field,
}

impl RightSides {
    /// A batch's, row by row.
    #[inline(always)]
    pub fn of<const W: usize>(&self, batch: Batch) -> impl Iterator<Item = Lanes<W>> {
        let (first, varying) = (self.spans[batch.class].start, self.varying.at::<W>(batch));
        let common = self.common.at::<W>(batch).iter().enumerate();
        common.map(
            #[inline(always)]
            move |(row, common)| *varying.get(row.wrapping_sub(first)).unwrap_or(common),
        )
    }
}

impl Class {
    /// The least span that holds every row whose scaled right-hand side differs between nodes.
    pub(super) fn varying_sides(&self, model: &Model) -> Range<usize> {
        let rows = &self.shape(model).rows;
        let varies = |&row: &usize| {
            let floats = self.floating.get(row).is_some_and(|terms| !terms.is_empty());
            floats || rows[row].lower.varies() || rows[row].upper.varies()
        };
        let end = (0..rows.len()).rfind(varies).map_or(0, |last| last + 1);
        (0..end).find(varies).unwrap_or(0)..end
    }
}
