//! Reads each node's numbers and adds this rank's nodes to the model.

use super::cells::Cells;
use super::drafts::Drafts;
use super::syntax::Script;
use crate::par::Partition;
use crate::structure::Template;
use crate::{Communicator, Model, ModelBuilder, Parameter, Result, Sense, memory};
use std::collections::BTreeMap;

pub(super) struct Assembly<'a, 'b> {
    pub script: &'a Script<'a>,
    pub cells: &'a Cells<'a>,
    pub drafts: &'b mut Drafts<'a>,
}

/// For each draft, the further numbers of its nodes: each by node, and 0 where it is missing.
type Shifts = Vec<Vec<BTreeMap<usize, f64>>>;

impl Assembly<'_, '_> {
    /// The model, whose shapes are numbered as the drafts are.
    pub fn build(mut self, sense: Sense, ranks: &Communicator) -> Result<Model> {
        let Cells { sheet, tree, .. } = self.cells;
        let parents: Vec<_> = tree.nodes.iter().map(|node| node.parent).collect();
        let work = |node: usize| {
            let shape = &self.drafts.drafts[self.drafts.of_node[node]].shape;
            (1 + shape.columns.len() + shape.rows.len()) as f64
        };
        let partition = ranks.partition(|ranks| Partition::from_parents(&parents, work, ranks))?;
        let draft = |id: u64| &self.drafts.drafts[self.drafts.of_node[id as usize]];
        let count: f64 = partition.nodes(ranks.rank()).map(|node| draft(node.id).formulas.len() as f64).sum();
        memory::ensure(8.0 * count, format_args!("{}: the numbers of the nodes", sheet.file))?;
        let shifts = self.move_offsets_to_bounds()?;

        let (mut builder, mut shapes) = (ModelBuilder::new(sense), Vec::new());
        for draft in &mut self.drafts.drafts {
            let shape = draft.finish().map_err(|fault| self.script.error(fault))?;
            shapes.push((builder.add_shape(shape)?, draft.formulas.template()));
        }
        for held in partition.nodes(ranks.rank()) {
            let id = held.id as usize;
            let (node, draft) = (&tree.nodes[id], self.drafts.of_node[id]);
            let (shape, formulas) = &shapes[draft];
            let mut numbers = self.cells.values(id, &self.drafts.drafts[draft].sources)?;
            numbers.extend(shifts[draft].iter().map(|by_node| by_node.get(&id).unwrap_or(&0.0)));
            let parameters = formulas.evaluate(&numbers);
            if let Some((at, value)) = self.drafts.drafts[draft].formulas.check(&parameters) {
                return Err(
                    node.error(sheet, format_args!("makes a number {value} at {}", self.script.place(at)))
                );
            }
            let added = builder.add_node(held.parent, *shape, node.weight, &parameters)?;
            builder.set_node_name(added, node.name.as_str())?;
        }
        partition.mark_share(&mut builder, ranks.rank())?;
        builder.build()
    }

    /// A row cannot take a constant from a descendant, so each such sum becomes one more number of its node.
    fn move_offsets_to_bounds(&mut self) -> Result<Shifts> {
        let (Drafts { drafts, of_node }, cells) = (&mut *self.drafts, self.cells);
        let nodes = &cells.tree.nodes;
        let offsets: Vec<_> =
            drafts.iter().map(|draft| Template::of(draft.offsets.iter().map(|offset| &offset.1))).collect();
        let mut meter = memory::Meter::new(60.0, "the constants added to rows");
        let mut sums = BTreeMap::<_, BTreeMap<usize, f64>>::new();
        for (node, &draft) in
            of_node.iter().enumerate().filter(|(_, draft)| !drafts[**draft].offsets.is_empty())
        {
            let values = offsets[draft].evaluate(&cells.values(node, &drafts[draft].sources)?);
            for ((row, _), value) in drafts[draft].offsets.iter().zip(values) {
                let owner = cells.ancestor(node, row.owner);
                if !value.is_finite() {
                    return Err(
                        nodes[node].error(cells.sheet, format_args!("adds {value} to a row of an ancestor"))
                    );
                }
                let share =
                    if nodes[owner].weight > 0.0 { nodes[node].weight / nodes[owner].weight } else { 1.0 };
                let by_node = sums.entry((of_node[owner], row.index())).or_default();
                meter.add(f64::from(!by_node.contains_key(&owner)))?;
                *by_node.entry(owner).or_default() += share * value;
            }
        }
        let mut added = vec![Vec::new(); drafts.len()];
        for ((draft, row), by_node) in sums {
            let parameter = Parameter::new(drafts[draft].sources.len() + added[draft].len());
            drafts[draft].shift_row(row, parameter.into());
            added[draft].push(by_node);
        }
        Ok(added)
    }
}
