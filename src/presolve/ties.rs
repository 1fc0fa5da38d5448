//! Finds the columns and rows of each shape that take part in more than the shape's own linear rows.

use crate::{Ancestor, Communicator, Model, Shape, Target};
use rustc_hash::FxHashSet;

/// What a look at one shape's linear rows would miss.
pub(super) struct Ties {
    /// Columns that a descendant, an ancestor's row, or a quadratic or nonlinear term uses.
    pub columns: Vec<bool>,
    /// Rows to which a descendant or a nonlinear term adds. Those terms know them by their places.
    pub rows: Vec<bool>,
}

const COLUMN: u32 = 0;
const ROW: u32 = 1;

/// The ties of each shape that has a node. A use of an ancestor ties all shapes at that ancestor's depth.
pub(super) fn find(model: &Model, ranks: &Communicator) -> Vec<Option<Ties>> {
    let (mut places, mut last) = (FxHashSet::default(), None);
    for node in model.nodes.iter() {
        let place = (node.shape as usize, node.depth);
        if last.replace(place) != Some(place) {
            places.insert(place);
        }
    }
    let mut used: FxHashSet<[u32; 3]> = FxHashSet::default();
    for &(id, depth) in &places {
        let shape = &model.shapes[id];
        let columns = shape.used_columns().map(|column| (column.owner, COLUMN, column.index));
        let all = columns.chain(shape.used_rows().map(|row| (row.owner, ROW, row.index)));
        for (owner, side, index) in all.filter(|reference| reference.0 != Ancestor::OWN) {
            used.extend(owner.level(depth as usize).map(|level| [level as u32, side, index]));
        }
    }
    if ranks.size() > 1 {
        used.extend(ranks.all_gather(&Vec::from_iter(used.iter().copied())).concat());
    }
    let levels: FxHashSet<u32> = used.iter().map(|reference| reference[0]).collect();
    let mut all: Vec<_> = model.shapes.iter().map(|_| None).collect();
    for &(id, depth) in &places {
        let Ties { columns, rows } = all[id].get_or_insert_with(|| Ties::within(&model.shapes[id]));
        if levels.contains(&depth) {
            for (side, flags) in [(COLUMN, columns), (ROW, rows)] {
                flags
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(tied, index)| *tied |= used.contains(&[depth, side, index]));
            }
        }
    }
    all
}

impl Ties {
    fn within(shape: &Shape) -> Self {
        let mut ties =
            Self { columns: vec![false; shape.columns.len()], rows: vec![false; shape.rows.len()] };
        let linking = shape.entries.iter().filter(|entry| entry.0.owner != Ancestor::OWN);
        let columns = (linking.map(|entry| entry.1))
            .chain(shape.quadratic.iter().flat_map(|term| [term.0, term.1]))
            .chain(shape.nonlinear.iter().flat_map(|terms| terms.columns.iter().copied()));
        for column in columns.filter(|column| column.owner == Ancestor::OWN) {
            ties.columns[column.index()] = true;
        }
        for target in shape.nonlinear.iter().flat_map(|terms| &terms.targets) {
            if let Target::Row(row) = target
                && row.owner == Ancestor::OWN
            {
                ties.rows[row.index()] = true;
            }
        }
        ties
    }
}
