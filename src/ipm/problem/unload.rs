//! The way back from scaled vectors to the user's nodes.

use super::{Class, Problem};
use crate::check::Flags;
use crate::kkt::{Batch, TreeVec};
use crate::model::NodeValues;

type Lane<'a> = &'a dyn Fn(usize) -> f64;

impl Problem<'_> {
    /// The columns of a scaled vector in the user's units.
    pub fn columns(&self, vector: &TreeVec) -> NodeValues {
        self.columns_above(0.0, vector)
    }

    /// Likewise, with 0 for those whose scaled size is below `least`.
    pub fn columns_above(&self, least: f64, vector: &TreeVec) -> NodeValues {
        self.unload(NodeValues::for_columns(self.model), vector, least, |class, _, lane, values| {
            for (value, &place) in values.iter_mut().zip(&class.column_places) {
                *value = lane(place as usize) * class.scale[place as usize];
            }
        })
    }

    /// The row multipliers of a scaled vector, for the user's rows with their weights, times `factor`.
    pub fn multipliers(&self, vector: &TreeVec, factor: f64) -> NodeValues {
        self.multipliers_above(0.0, vector, factor)
    }

    pub fn multipliers_above(&self, least: f64, vector: &TreeVec, factor: f64) -> NodeValues {
        self.unload(NodeValues::for_rows(self.model), vector, least, |class, node, lane, values| {
            let factor = factor * self.model.scale(node);
            for (row, (value, place)) in values.iter_mut().zip(class.columns..).enumerate() {
                *value = lane(place)
                    * class.scale[place]
                    * class.row_factor(row, self.model.numbers(node))
                    * factor;
            }
        })
    }

    /// The largest size of a column that can move, in a scaled vector, on any rank.
    pub fn largest_column(&self, vector: &TreeVec) -> f64 {
        let of_batch = |batch: Batch| {
            let movable = &vector.flat(batch)[..self.classes[batch.class].movable * batch.width()];
            movable.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()))
        };
        let mut largest = [self.all_batches().map(of_batch).fold(0.0, f64::max)];
        self.tree.ranks.max(&mut largest);
        largest[0]
    }

    /// Flags each of the user's columns and rows by its numbers in two scaled vectors.
    pub fn flags(
        &self,
        [first, second]: [&TreeVec; 2],
        flags_column: impl Fn(f64, f64) -> bool,
        flags_row: impl Fn(f64, f64) -> bool,
    ) -> Flags {
        let (columns, rows) = (NodeValues::for_columns(self.model), NodeValues::for_rows(self.model));
        let mut flags = Flags::none(&columns, &rows);
        for batch in self.all_batches() {
            let class = &self.classes[batch.class];
            let (first, second) = (first.flat(batch), second.flat(batch));
            for (lane, &node) in self.tree.layout.nodes(batch)[..batch.live].iter().enumerate() {
                let at = |place: usize| place * batch.width() + lane;
                let own = &mut flags.columns[columns.starts[node as usize]..];
                for (flag, &place) in own.iter_mut().zip(&class.column_places) {
                    *flag = flags_column(first[at(place as usize)], second[at(place as usize)]);
                }
                for (flag, place) in
                    flags.rows[rows.starts[node as usize]..].iter_mut().zip(class.columns..class.size)
                {
                    *flag = flags_row(first[at(place)], second[at(place)]);
                }
            }
        }
        flags
    }

    fn unload(
        &self,
        mut all: NodeValues,
        vector: &TreeVec,
        least: f64,
        unload: impl Fn(&Class, usize, Lane, &mut [f64]),
    ) -> NodeValues {
        for batch in self.all_batches() {
            let values = vector.flat(batch);
            for (lane, &node) in self.tree.layout.nodes(batch)[..batch.live].iter().enumerate() {
                let lane = |place: usize| {
                    let value = values[place * batch.width() + lane];
                    if value.abs() < least { 0.0 } else { value }
                };
                unload(&self.classes[batch.class], node as usize, &lane, all.of_mut(node as usize));
            }
        }
        all
    }

    fn all_batches(&self) -> impl Iterator<Item = Batch> + '_ {
        (0..self.tree.layout.part_count()).flat_map(|part| self.tree.layout.batches(part))
    }
}
