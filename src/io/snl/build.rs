//! Reads each node's numbers and adds this rank's nodes to the model.

use super::kinds::Drafts;
use super::nodes::{Nodes, Sheet};
use super::syntax::Script;
use crate::par::Partition;
use crate::structure::Template;
use crate::{Ancestor, Communicator, Model, ModelBuilder, Parameter, Result, Sense, memory};
use std::collections::BTreeMap;

pub(super) struct Assembly<'a> {
    pub script: &'a Script<'a>,
    pub sheet: &'a Sheet<'a>,
    pub tree: &'a Nodes,
    pub drafts: Drafts,
}

impl Assembly<'_> {
    pub fn build(mut self, sense: Sense, ranks: &Communicator) -> Result<Model> {
        let parents: Vec<_> = self.tree.nodes.iter().map(|node| node.parent).collect();
        let work = |node: usize| {
            let shape = &self.drafts.drafts[self.drafts.of_node[node]].shape;
            (1 + shape.columns.len() + shape.rows.len()) as f64
        };
        let partition = ranks.partition(|ranks| Partition::from_parents(&parents, work, ranks))?;
        let mut is_held = vec![false; parents.len()];
        partition.nodes(ranks.rank()).for_each(|node| is_held[node.id as usize] = true);
        let mut numbers = self.read_numbers(&is_held)?;
        self.move_offsets_to_bounds(&mut numbers, &is_held)?;

        let (mut builder, mut shapes) = (ModelBuilder::new(sense), Vec::new());
        for draft in &mut self.drafts.drafts {
            let shape = draft.finish().map_err(|fault| self.script.error(fault))?;
            shapes.push((builder.add_shape(shape)?, draft.formulas.template()));
        }
        for held in partition.nodes(ranks.rank()) {
            let id = held.id as usize;
            let (node, draft) = (&self.tree.nodes[id], self.drafts.of_node[id]);
            let (shape, formulas) = &shapes[draft];
            let parameters = formulas.evaluate(&std::mem::take(&mut numbers[id]));
            if let Some((at, value)) = self.drafts.drafts[draft].formulas.check(&parameters) {
                return Err(node
                    .error(self.sheet, format_args!("makes a number {value} at {}", self.script.place(at))));
            }
            let added = builder.add_node(held.parent, *shape, node.weight, &parameters)?;
            builder.set_node_name(added, node.name.as_str())?;
        }
        partition.mark_share(&mut builder, ranks.rank())?;
        builder.build()
    }

    /// The values of the `param`s of each node that this rank needs.
    fn read_numbers(&self, is_held: &[bool]) -> Result<Vec<Vec<f64>>> {
        let draft = |node: usize| &self.drafts.drafts[self.drafts.of_node[node]];
        let is_needed = |node: usize| is_held[node] || !draft(node).offsets.is_empty();
        let needed = (0..is_held.len()).filter(|&node| is_needed(node));
        let count: f64 =
            needed.map(|node| (draft(node).sources.len() + draft(node).formulas.len()) as f64).sum();
        memory::ensure(8.0 * count, format_args!("{}: the numbers of the nodes", self.sheet.file))?;

        let (mut table, mut numbers) = (self.sheet.open()?, vec![Vec::new(); is_held.len()]);
        for &node in &self.tree.of_row {
            if !table.next_row()? || !is_needed(node) {
                continue;
            }
            if node == 0 {
                table.clear_missing();
            }
            let values = draft(node).sources.iter().map(|source| {
                table
                    .optional_number(source.column)?
                    .or(source.default)
                    .map_or_else(|| table.number(source.column), Ok)
            });
            numbers[node] = values.collect::<Result<_>>()?;
        }
        Ok(numbers)
    }

    /// A row cannot take a constant from a descendant, so each such sum becomes one more number of its node.
    fn move_offsets_to_bounds(&mut self, numbers: &mut [Vec<f64>], is_held: &[bool]) -> Result<()> {
        let (Drafts { drafts, of_node }, nodes) = (&mut self.drafts, &self.tree.nodes);
        let offsets: Vec<_> =
            drafts.iter().map(|draft| Template::of(draft.offsets.iter().map(|offset| &offset.1))).collect();
        let mut meter = memory::Meter::new(60.0, "the constants added to rows");
        let mut sums = BTreeMap::<_, BTreeMap<usize, f64>>::new();
        for (node, &draft) in
            of_node.iter().enumerate().filter(|(_, draft)| !drafts[**draft].offsets.is_empty())
        {
            for ((row, _), value) in drafts[draft].offsets.iter().zip(offsets[draft].evaluate(&numbers[node]))
            {
                let owner = match row.owner {
                    Ancestor::Up(steps) => (0..steps).fold(node, |below, _| nodes[below].parent),
                    _ => 0,
                };
                if !value.is_finite() {
                    return Err(
                        nodes[node].error(self.sheet, format_args!("adds {value} to a row of an ancestor"))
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
        for node in (0..nodes.len()).filter(|&node| is_held[node]) {
            meter.add(added[of_node[node]].len() as f64)?;
            numbers[node].extend(added[of_node[node]].iter().map(|sums| sums.get(&node).unwrap_or(&0.0)));
        }
        Ok(())
    }
}
