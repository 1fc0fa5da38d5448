//! A finished model, and what can be read from it.

use super::copy_on_write::CopyOnWrite;
use super::{Ancestor, Number, Shape, ShapeId};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Bounds of this size or more are infinite.
pub(crate) const INFINITE_BOUND: f64 = 1e20;

/// Whether the objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Make it small.
    #[default]
    Minimize,
    /// Make it large.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Minimize { 1.0 } else { -1.0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// The root is its own parent.
    pub parent: u32,
    pub shape: u32,
    /// The node's place among those of its shape.
    pub slot: u32,
    pub depth: u32,
    pub weight: f64,
}

/// A flat file names every column, even where nodes share a shape.
#[derive(Clone, Debug, Default)]
pub(crate) struct NodeNames {
    pub columns: Vec<String>,
    pub rows: Vec<String>,
}

/// The parameters of all nodes of one shape.
#[derive(Clone, Default)]
pub(crate) struct ShapeTable {
    pub nodes: usize,
    /// Parameters a node: the shape's own, then those that edits of constant numbers added.
    pub stride: usize,
    pub values: CopyOnWrite<Vec<f64>>,
    /// Which parameters serve only as bounds, and so may be infinite.
    pub may_be_infinite: Vec<bool>,
}

impl ShapeTable {
    pub(crate) fn without_nodes(&self) -> Self {
        Self { stride: self.stride, may_be_infinite: self.may_be_infinite.clone(), ..Self::default() }
    }
}

/// An optimisation problem on a tree.
///
/// Nodes are numbered from 0, the root, and parents come before their children. Methods that return
/// no `Result` panic on a node, column or row that does not exist, as indexing does.
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) sense: Sense,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) tables: Vec<ShapeTable>,
    pub(crate) nodes: CopyOnWrite<Vec<Node>>,
    /// Empty when no node has a name.
    pub(crate) labels: CopyOnWrite<Vec<String>>,
    /// Names that replace the shape's, by node.
    pub(crate) names: CopyOnWrite<FxHashMap<u32, NodeNames>>,
    /// What `scale` gives for the nodes of weight zero.
    pub(crate) weightless_scales: CopyOnWrite<FxHashMap<u32, f64>>,
    /// In one rank's share of a tree, how many of the first nodes every rank holds. 0 in a whole model.
    pub(crate) shared_nodes: usize,
    /// In one rank's share, each node's number in the whole tree. Empty when it is the local number.
    pub(crate) ids: CopyOnWrite<Vec<u64>>,
    /// Whether the user built the whole tree, and so knows this share's nodes by their `ids`.
    pub(crate) is_cut_from_whole: bool,
}

impl Model {
    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// How many nodes the model holds.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// How many columns its nodes have in all.
    pub fn column_count(&self) -> usize {
        self.shapes.iter().zip(&self.tables).map(|(shape, table)| shape.columns.len() * table.nodes).sum()
    }

    /// How many rows its nodes have in all.
    pub fn row_count(&self) -> usize {
        self.shapes.iter().zip(&self.tables).map(|(shape, table)| shape.rows.len() * table.nodes).sum()
    }

    /// How many levels the tree has.
    pub fn stage_count(&self) -> usize {
        self.nodes.iter().map(|node| node.depth as usize + 1).max().unwrap_or(0)
    }

    /// The shapes, in the order in which they were added.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// A node's parent; the root has none.
    pub fn parent(&self, node: usize) -> Option<usize> {
        (node > 0).then(|| self.nodes[node].parent as usize)
    }

    /// How many steps a node is from the root.
    pub fn depth(&self, node: usize) -> usize {
        self.nodes[node].depth as usize
    }

    /// A node's weight: the probability of reaching it.
    pub fn weight(&self, node: usize) -> f64 {
        self.nodes[node].weight
    }

    /// A node's shape.
    pub fn shape(&self, node: usize) -> &Shape {
        &self.shapes[self.nodes[node].shape as usize]
    }

    /// Which of [`Model::shapes`] a node has.
    pub fn shape_id(&self, node: usize) -> ShapeId {
        ShapeId(self.nodes[node].shape)
    }

    /// A node's number in the whole tree. It differs from `node` only in one rank's share of a tree.
    pub fn node_id(&self, node: usize) -> u64 {
        self.ids.get(node).copied().unwrap_or(node as u64)
    }

    /// The number that the user's builder gave a node, by which callbacks know it.
    pub(crate) fn builder_number(&self, node: usize) -> u32 {
        if self.is_cut_from_whole { self.ids[node] as u32 } else { node as u32 }
    }

    /// A node's name, or its number where it has none.
    pub fn node_name(&self, node: usize) -> Cow<'_, str> {
        match self.labels.get(node).filter(|label| !label.is_empty()) {
            Some(label) => label.into(),
            None => self.node_id(node).to_string().into(),
        }
    }

    /// The name of a node's column, or `x` and its index where it has none.
    pub fn column_name(&self, node: usize, column: usize) -> Cow<'_, str> {
        let own = self.names.get(&(node as u32)).and_then(|own| own.columns.get(column));
        name_or_number(own.unwrap_or(&self.shape(node).column_names[column]), 'x', column)
    }

    /// The name of a node's row, or `r` and its index where it has none.
    pub fn row_name(&self, node: usize, row: usize) -> Cow<'_, str> {
        let own = self.names.get(&(node as u32)).and_then(|own| own.rows.get(row));
        name_or_number(own.unwrap_or(&self.shape(node).row_names[row]), 'r', row)
    }

    /// The lower and upper bound of a node's column.
    pub fn column_bounds(&self, node: usize, column: usize) -> (f64, f64) {
        let data = &self.shape(node).columns[column];
        Self::bounds_at([data.lower, data.upper], self.numbers(node))
    }

    /// The lower and upper bound of a node's row.
    pub fn row_bounds(&self, node: usize, row: usize) -> (f64, f64) {
        let data = &self.shape(node).rows[row];
        Self::bounds_at([data.lower, data.upper], self.numbers(node))
    }

    /// The cost of a node's column, before the node's weight. Of a .snl model it includes the linear part of
    /// the squares and products in the node's objective.
    pub fn cost(&self, node: usize, column: usize) -> f64 {
        self.linear_cost(node, column) + self.cost_in_products(node, column)
    }

    /// The part of a cost that is a term of its own.
    pub(crate) fn linear_cost(&self, node: usize, column: usize) -> f64 {
        self.shape(node).columns[column].cost.at(self.numbers(node))
    }

    pub(super) fn cost_in_products(&self, node: usize, column: usize) -> f64 {
        let parts = self.shape(node).costs_in_products.get(&column).into_iter().flatten();
        parts.map(|part| part.at(self.numbers(node))).sum()
    }

    /// The values of a node's parameters.
    pub fn parameters(&self, node: usize) -> &[f64] {
        &self.numbers(node)[..self.shape(node).parameter_names.len()]
    }

    /// What `Number::at` takes for this node: its parameters, then the numbers that edits made its own.
    #[inline]
    pub(crate) fn numbers(&self, node: usize) -> &[f64] {
        let node = &self.nodes[node];
        let table = &self.tables[node.shape as usize];
        &table.values[node.slot as usize * table.stride..][..table.stride]
    }

    /// A pair of bounds in a node with these numbers, huge values made infinite.
    #[inline]
    pub(crate) fn bounds_at(bounds: [Number; 2], numbers: &[f64]) -> (f64, f64) {
        let [lower, upper] = bounds.map(|bound| match bound.at(numbers) {
            value if value.abs() >= INFINITE_BOUND => f64::INFINITY.copysign(value),
            value => value,
        });
        (lower, upper)
    }

    /// The size of a node's duals: its weight, or a stand-in where that is zero. Always positive.
    #[inline]
    pub(crate) fn scale(&self, node: usize) -> f64 {
        let weight = self.nodes[node].weight;
        if weight > 0.0 { weight } else { self.weightless_scales[&(node as u32)] }
    }

    /// The node that `ancestor` means from `node`; the builder has checked that a shape's references exist.
    pub(crate) fn ancestor(&self, node: usize, ancestor: Ancestor) -> usize {
        let depth = self.depth(node);
        match ancestor.level(depth) {
            Some(level) if level > 0 => {
                (level..depth).fold(node, |below, _| self.nodes[below].parent as usize)
            }
            _ => 0,
        }
    }

    /// Whether any node has a nonlinear term.
    pub(crate) fn is_nonlinear(&self) -> bool {
        self.shapes
            .iter()
            .zip(&self.tables)
            .any(|(shape, table)| table.nodes > 0 && shape.nonlinear.is_some())
    }

    pub(crate) fn has_callbacks(&self) -> bool {
        self.shapes.iter().any(|shape| !shape.callbacks.is_empty())
    }

    /// Whether the user gave any column a start.
    pub(crate) fn has_start(&self) -> bool {
        self.shapes.iter().flat_map(|shape| &shape.columns).any(|column| column.start.is_some())
    }
}

fn name_or_number(name: &str, prefix: char, index: usize) -> Cow<'_, str> {
    if name.is_empty() { format!("{prefix}{index}").into() } else { name.into() }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Model({} nodes, {:?})", self.nodes.len(), self.shapes)
    }
}
