//! Grows a model node by node, and refuses whatever the solver could not trust.

use super::tree::{Node, ShapeTable};
use super::{Ancestor, Model, NodeNames, Nonlinear, Number, Sense, Shape, ShapeId};
use crate::{Error, Result, memory};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Weights below this count as zero, so that dividing by a weight cannot overflow.
const SMALLEST_WEIGHT: f64 = 1e-150;

/// How many columns and rows a shape expects an ancestor to have.
type Needs = BTreeMap<Ancestor, [usize; 2]>;

/// Builds a [`Model`]. A refused call changes nothing.
#[derive(Clone, Debug)]
pub struct ModelBuilder {
    model: Model,
    needs: Vec<Needs>,
}

impl ModelBuilder {
    /// A model with no shapes and no nodes yet.
    pub fn new(sense: Sense) -> Self {
        Self { model: Model { sense, ..Model::default() }, needs: Vec::new() }
    }

    /// Adds a kind of node.
    ///
    /// # Errors
    /// When it holds a NaN or an infinite coefficient, or uses a parameter, column or row that it lacks.
    pub fn add_shape(&mut self, mut shape: Shape) -> Result<ShapeId> {
        shape.nonlinear = Nonlinear::compile(&shape)?.map(Arc::new);
        let refuse = |cause: String| Error::argument(format!("shape '{}': {cause}", shape.name));
        let may_be_infinite = check_numbers(&shape).map_err(refuse)?;
        let mut needs = Needs::new();
        let columns = shape.used_columns().map(|column| (column.owner, 0, column.index()));
        for (owner, side, index) in columns.chain(shape.used_rows().map(|row| (row.owner, 1, row.index()))) {
            let count = &mut needs.entry(owner).or_default()[side];
            *count = (*count).max(index + 1);
        }
        if let Some(own) = needs.remove(&Ancestor::OWN) {
            check_size(own, &shape, "itself").map_err(refuse)?;
        }
        let stride = shape.parameter_names.len();
        self.model.tables.push(ShapeTable { stride, may_be_infinite, ..ShapeTable::default() });
        self.model.shapes.push(shape);
        self.needs.push(needs);
        Ok(ShapeId(self.needs.len() as u32 - 1))
    }

    /// Makes room for `count` more nodes of a shape.
    ///
    /// # Errors
    /// When they do not fit in memory.
    pub fn reserve(&mut self, shape: ShapeId, count: usize) -> Result<()> {
        let stride = self.table(shape)?.stride;
        let bytes = count as f64 * (size_of::<Node>() + 8 * stride) as f64;
        memory::ensure(bytes, format_args!("a model of {count} more nodes"))?;
        // Other shapes may have claimed spare room in the node list already.
        let spare = self.model.nodes.capacity() - self.model.nodes.len();
        let out_of_memory =
            |_| Error::new(crate::ErrorKind::Memory, format!("no memory for {count} more nodes"));
        self.model
            .nodes
            .try_reserve_exact(spare.min(count.saturating_mul(8)) + count)
            .map_err(out_of_memory)?;
        self.model.tables[shape.index()].values.try_reserve_exact(count * stride).map_err(out_of_memory)
    }

    /// Adds a node and returns its number. The first node is the root, and only it has no parent.
    ///
    /// `weight` is the probability of reaching the node from the root, or 1 in a block-angular model.
    ///
    /// # Errors
    /// When the parent is unknown, the weight is negative, a parameter is missing or not a number, or an
    /// ancestor lacks a column or row that the shape uses.
    pub fn add_node(
        &mut self,
        parent: Option<usize>,
        shape: ShapeId,
        weight: f64,
        parameters: &[f64],
    ) -> Result<usize> {
        let number = self.model.nodes.len();
        let refuse = |cause: String| Error::argument(format!("node {number}: {cause}"));
        let table = self.table(shape)?;
        let weight = if (0.0..SMALLEST_WEIGHT).contains(&weight) { 0.0 } else { weight };
        self.check_place(parent, weight).map_err(refuse)?;
        self.check_ancestors(parent, shape).map_err(refuse)?;
        if parameters.len() != table.stride {
            return Err(refuse(format!("{} parameters given, {} expected", parameters.len(), table.stride)));
        }
        if let Some(index) = (0..table.stride).find(|&index| !table.accepts(index, parameters[index])) {
            let name = &self.model.shapes[shape.index()].parameter_names[index];
            return Err(refuse(format!("parameter {index} '{name}' is {}", parameters[index])));
        }
        let slot = table.nodes as u32;
        if self.model.nodes.len() == self.model.nodes.capacity() {
            let grown = 2.0 * (size_of::<Node>() * number + 8 * table.values.len()) as f64;
            memory::ensure(grown, format_args!("a model of more than {number} nodes"))?;
        }

        let model = &mut self.model;
        if let (Some(parent), 0.0) = (parent, weight) {
            let scale = model.scale(parent);
            model.weightless_scales.insert(number as u32, scale);
        }
        let depth = parent.map_or(0, |parent| model.nodes[parent].depth + 1);
        model.nodes.push(Node { parent: parent.unwrap_or(0) as u32, shape: shape.0, slot, depth, weight });
        let table = &mut model.tables[shape.index()];
        table.nodes += 1;
        table.values.extend_from_slice(parameters);
        Ok(number)
    }

    /// Takes back every node after the first `count`. None of them has been given names.
    pub(crate) fn truncate(&mut self, count: usize) {
        let model = &mut self.model;
        for (node, number) in model.nodes.drain(count..).zip(count as u32..) {
            let table = &mut model.tables[node.shape as usize];
            table.nodes -= 1;
            table.values.truncate(table.nodes * table.stride);
            model.weightless_scales.remove(&number);
        }
    }

    /// Names a node, for reports and solution files.
    ///
    /// # Errors
    /// When there is no such node.
    pub fn set_node_name(&mut self, node: usize, name: impl Into<String>) -> Result<()> {
        self.model.check_node(node)?;
        let labels = &mut *self.model.labels;
        labels.resize(labels.len().max(node + 1), String::new());
        labels[node] = name.into();
        Ok(())
    }

    /// Gives one node names for all its columns and rows, in place of its shape's.
    pub(crate) fn set_names(&mut self, node: usize, names: NodeNames) {
        self.model.names.insert(node as u32, names);
    }

    /// Declares this model to be one rank's share of a larger tree.
    ///
    /// Every rank holds the same first `shared_nodes` nodes, the root among them, and its own subtrees
    /// below them. `ids` is empty, or gives each node added so far its number in the whole tree.
    ///
    /// # Errors
    /// When `shared_nodes` is 0 or more than the nodes added, or `ids` has another length.
    pub fn set_share(&mut self, shared_nodes: usize, ids: Vec<u64>) -> Result<()> {
        let nodes = self.model.nodes.len();
        if !(1..=nodes).contains(&shared_nodes) || ![0, nodes].contains(&ids.len()) {
            let cause = format!("{shared_nodes} shared nodes and {} ids do not fit {nodes} nodes", ids.len());
            return Err(Error::argument(cause));
        }
        self.model.shared_nodes = shared_nodes;
        self.model.ids = ids.into();
        Ok(())
    }

    /// The model as built so far.
    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// Finishes the model.
    ///
    /// # Errors
    /// When it has no node.
    pub fn build(self) -> Result<Model> {
        if self.model.nodes.is_empty() {
            return Err(Error::argument("the model has no node; add the root first"));
        }
        Ok(self.model)
    }

    fn table(&self, shape: ShapeId) -> Result<&ShapeTable> {
        self.model.tables.get(shape.index()).ok_or_else(|| Error::argument(format!("no shape {}", shape.0)))
    }

    fn check_place(&self, parent: Option<usize>, weight: f64) -> std::result::Result<(), String> {
        let nodes = &self.model.nodes;
        match parent {
            _ if !(weight >= 0.0 && weight.is_finite()) => Err(format!("its weight is {weight}")),
            _ if nodes.len() >= u32::MAX as usize => Err("one process holds at most 2^32 - 1 nodes".into()),
            None if !nodes.is_empty() => Err("it has no parent, but the tree has a root already".into()),
            None if weight == 0.0 => Err("the root's weight is zero".into()),
            Some(parent) if parent >= nodes.len() => Err(format!("its parent {parent} has not been added")),
            Some(parent) if weight > 0.0 && nodes[parent].weight == 0.0 => {
                Err(format!("its weight is {weight}, but its parent's is zero"))
            }
            _ => Ok(()),
        }
    }

    fn check_ancestors(&self, parent: Option<usize>, shape: ShapeId) -> std::result::Result<(), String> {
        let own = &self.model.shapes[shape.index()];
        let depth = parent.map_or(0, |parent| self.model.depth(parent) + 1);
        for (&ancestor, &needs) in &self.needs[shape.index()] {
            let found = match (ancestor.level(depth), parent) {
                (None, _) => return Err(format!("at depth {depth} it has no ancestor {ancestor:?}")),
                (Some(level), Some(parent)) if level < depth => {
                    self.model.shape(self.model.ancestor(parent, Ancestor::Level(level as u32)))
                }
                _ => own,
            };
            check_size(needs, found, format_args!("its ancestor {ancestor:?}"))?;
        }
        Ok(())
    }
}

impl ShapeTable {
    pub(super) fn accepts(&self, parameter: usize, value: f64) -> bool {
        value.is_finite() || (value.is_infinite() && self.may_be_infinite[parameter])
    }
}

fn check_size(
    needs: [usize; 2],
    shape: &Shape,
    whose: impl std::fmt::Display,
) -> std::result::Result<(), String> {
    for (needed, present, noun) in
        [(needs[0], shape.columns.len(), "column"), (needs[1], shape.rows.len(), "row")]
    {
        if needed > present {
            return Err(format!("it uses {noun} {} of {whose}, which has {present} {noun}s", needed - 1));
        }
    }
    Ok(())
}

/// Returns which parameters may be infinite.
fn check_numbers(shape: &Shape) -> std::result::Result<Vec<bool>, String> {
    let declared = shape.parameter_names.len();
    let mut may_be_infinite = vec![true; declared];
    if shape.nonlinear.as_ref().is_some_and(|terms| terms.parameters > declared) {
        return Err(format!("an expression uses a parameter beyond the {declared} declared"));
    }
    let bounds = shape.bounds().flatten().map(|number| (number, true));
    for (number, is_bound) in bounds.chain(shape.coefficients().map(|number| (number, false))) {
        match number {
            Number::Constant(value) if value.is_nan() || (value.is_infinite() && !is_bound) => {
                return Err(format!("a {} is {value}", if is_bound { "bound" } else { "coefficient" }));
            }
            Number::Constant(_) => {}
            Number::Parameter(parameter) => match may_be_infinite.get_mut(parameter.index()) {
                Some(allowed) => *allowed &= is_bound,
                None => return Err(format!("it uses parameter {} but declares {declared}", parameter.0)),
            },
        }
    }
    Ok(may_be_infinite)
}
