//! The way back from scaled vectors to the user's nodes.

use super::{Class, Problem};
use crate::kkt::{Batch, TreeVec};
use crate::model::NodeValues;

type Lane<'a> = &'a dyn Fn(usize) -> f64;

impl Problem<'_> {
    /// The columns of a scaled vector in the user's units.
    pub fn columns(&self, vector: &TreeVec) -> NodeValues {
        self.unload(NodeValues::for_columns(self.model), vector, |class, _, lane, values| {
            for (value, &place) in values.iter_mut().zip(&class.column_places) {
                *value = lane(place as usize) * class.scale[place as usize];
            }
        })
    }

    /// The row multipliers of a scaled vector, for the user's rows with their weights, times `factor`.
    pub fn multipliers(&self, vector: &TreeVec, factor: f64) -> NodeValues {
        self.unload(NodeValues::for_rows(self.model), vector, |class, node, lane, values| {
            let factor = factor * self.model.scale(node);
            for (row, (value, place)) in values.iter_mut().zip(class.columns..).enumerate() {
                *value = lane(place)
                    * class.scale[place]
                    * class.row_factor(row, self.model.numbers(node))
                    * factor;
            }
        })
    }

    fn unload(
        &self,
        mut all: NodeValues,
        vector: &TreeVec,
        unload: impl Fn(&Class, usize, Lane, &mut [f64]),
    ) -> NodeValues {
        for batch in self.all_batches() {
            let values = vector.flat(batch);
            for (lane, &node) in self.tree.layout.nodes(batch)[..batch.live].iter().enumerate() {
                let lane = |place: usize| values[place * batch.width() + lane];
                unload(&self.classes[batch.class], node as usize, &lane, all.of_mut(node as usize));
            }
        }
        all
    }

    fn all_batches(&self) -> impl Iterator<Item = Batch> + '_ {
        (0..self.tree.layout.part_count()).flat_map(|part| self.tree.layout.batches(part))
    }
}
