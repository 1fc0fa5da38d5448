//! From a whole model that every rank holds to each rank's share, and from the shares' results back.

use super::{Communicator, Partition};
use crate::Model;
use crate::model::NodeValues;

impl Model {
    /// The cut of this whole model, with a node's work taken from its columns, rows and terms.
    pub(crate) fn partition(&self, ranks: usize) -> crate::Result<Partition> {
        let parents: Vec<usize> = self.nodes.iter().map(|node| node.parent as usize).collect();
        let work: Vec<f64> = (self.shapes.iter())
            .map(|shape| (1 + shape.columns.len() + shape.rows.len() + shape.used_columns().count()) as f64)
            .collect();
        Partition::from_parents(&parents, |node| work[self.nodes[node].shape as usize], ranks)
    }

    /// This rank's share of a whole model. Its `ids` are the nodes' numbers in the whole.
    pub(crate) fn share(&self, ranks: &Communicator) -> Model {
        let partition = self.partition(ranks.size()).expect("a model's parents come before their children");
        let mut share = Model {
            sense: self.sense,
            shapes: self.shapes.clone(),
            tables: self.tables.iter().map(|table| table.without_nodes()).collect(),
            shared_nodes: partition.shared_nodes() as usize,
            is_cut_from_whole: true,
            ..Model::default()
        };
        for (local, held) in (0..).zip(partition.nodes(ranks.rank())) {
            let id = held.id as usize;
            let mut node = self.nodes[id];
            let table = &mut share.tables[node.shape as usize];
            (node.parent, node.slot) = (held.parent.unwrap_or(0) as u32, table.nodes as u32);
            table.nodes += 1;
            table.values.extend_from_slice(self.numbers(id));
            share.nodes.push(node);
            share.ids.push(held.id);
            if !self.labels.is_empty() {
                share.labels.push(self.labels.get(id).cloned().unwrap_or_default());
            }
            share.names.extend(self.names.get(&(id as u32)).map(|names| (local, names.clone())));
            share
                .weightless_scales
                .extend(self.weightless_scales.get(&(id as u32)).map(|&scale| (local, scale)));
        }
        share
    }
}

/// Gives every rank the numbers of all nodes of `whole`, from those of each rank's `share` of it.
/// `room` makes the place for them.
pub(crate) fn gather_whole(
    whole: &Model,
    share: &Model,
    ranks: &Communicator,
    values: &NodeValues,
    room: fn(&Model) -> NodeValues,
) -> NodeValues {
    let mut gathered = room(whole);
    let first = if ranks.rank() == 0 { 0 } else { share.shared_nodes };
    let ids = ranks.all_gather(&share.ids[first..]);
    for (ids, numbers) in ids.iter().zip(ranks.all_gather(&values.values[values.starts[first]..])) {
        let mut rest = &numbers[..];
        for &id in ids {
            let target = gathered.of_mut(id as usize);
            target.copy_from_slice(&rest[..target.len()]);
            rest = &rest[target.len()..];
        }
    }
    gathered
}
