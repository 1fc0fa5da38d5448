//! A flat model and an annotation become a tree.

use super::annotation::{Annotation, Placement, Spot};
use super::hierarchy::Hierarchy;
use super::{parts, shapes};
use crate::expr::Node;
use crate::model::NodeNames;
use crate::{Column, Error, ErrorKind, Expr, Model, ModelBuilder, Result, Target, memory};
use rustc_hash::FxHashMap;

/// Bytes that each column, row and entry takes while it is moved.
const BYTES_AN_ITEM: f64 = 130.0;

/// The same problem on the annotation's tree.
pub(crate) fn split(flat: &Model, annotation: &Annotation) -> Result<(Model, Placement)> {
    check(flat, annotation)?;
    let layout = Layout::new(flat, annotation)?;
    let mut builder = ModelBuilder::new(flat.sense);
    shapes::add_nodes(&mut builder, &layout.tree, parts::distribute(&layout, annotation)?)?;

    let Layout { tree, columns, rows, .. } = layout;
    let mut names = vec![NodeNames::default(); tree.members.len()];
    for column in in_order(&annotation.column_order, columns.len()) {
        names[columns[column].node as usize].columns.push(flat.column_name(0, column).into());
    }
    for row in in_order(&annotation.row_order, rows.len()) {
        names[rows[row].node as usize].rows.push(flat.row_name(0, row).into());
    }
    for (node, names) in names.into_iter().enumerate() {
        builder.set_names(node, names);
        if !annotation.names.is_empty() || tree.members[node].given != node {
            builder.set_node_name(node, tree.name(node as u32))?;
        }
    }
    Ok((builder.build()?, Placement { nodes: tree.numbers, columns, rows }))
}

fn check(flat: &Model, annotation: &Annotation) -> Result<()> {
    if flat.node_count() != 1 {
        return Err(Error::argument("only a model of one node can be split into blocks; flatten it first"));
    }
    let shape = flat.shape(0);
    if !shape.callbacks.is_empty() {
        let cause = "callbacks cannot be split among blocks; give them to the shapes of a tree";
        return Err(Error::new(ErrorKind::Unsupported, cause));
    }
    let (columns, rows) = (shape.columns.len(), shape.rows.len());
    if annotation.columns.len() != columns || ![0, rows].contains(&annotation.rows.len()) {
        let (given_columns, given_rows) = (annotation.columns.len(), annotation.rows.len());
        return Err(Error::argument(format!(
            "blocks are given for {given_columns} columns and {given_rows} rows, but there are {columns} and {rows}"
        )));
    }
    let nodes = annotation.parents.len();
    let stray_column = annotation.columns.iter().position(|&node| node >= nodes);
    let stray_row = annotation.rows.iter().position(|node| node.is_some_and(|node| node >= nodes));
    let stray = (stray_column.map(|column| format!("column '{}'", flat.column_name(0, column))))
        .or(stray_row.map(|row| format!("row '{}'", flat.row_name(0, row))));
    if let Some(stray) = stray {
        return Err(Error::argument(format!("{stray} is in a block beyond the {nodes} that exist")));
    }
    let items = columns + rows + shape.entries.len() + shape.quadratic.len() + 8 * nodes;
    memory::ensure(BYTES_AN_ITEM * items as f64, "splitting the model into blocks")
}

/// Two of a set of columns: the one whose node a depth-first walk finishes first, and the one whose node it
/// starts last. They are in one node exactly when the whole set lies on one path from the root.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first: usize,
    pub last: usize,
}

/// The node of every column and row.
pub(super) struct Layout<'a> {
    pub flat: &'a Model,
    pub tree: Hierarchy<'a>,
    pub columns: Vec<Spot>,
    pub rows: Vec<Spot>,
    /// By address, for each part of the flat model's expressions that holds a variable.
    spans: FxHashMap<usize, Span>,
}

impl<'a> Layout<'a> {
    fn new(flat: &'a Model, annotation: &'a Annotation) -> Result<Self> {
        let tree = Hierarchy::new(annotation)?;
        let nodes = annotation.columns.iter().map(|&node| tree.numbers[node] as u32);
        let columns = spots(nodes, &annotation.column_order, &tree);
        let mut layout = Self { flat, tree, columns, rows: Vec::new(), spans: FxHashMap::default() };
        let shape = flat.shape(0);
        Expr::walk(shape.terms.iter().map(|term| &term.1), |expr| {
            if let Some(span) = layout.span(expr) {
                layout.spans.insert(expr.address(), span);
            }
        });

        let mut spans = vec![None; shape.rows.len()];
        let linear = shape.entries.iter().map(|(row, column, _)| (*row, Span::of(*column)));
        let nonlinear = shape.terms.iter().filter_map(|(target, term)| match target {
            Target::Row(row) => Some((*row, layout.span(term)?)),
            Target::Objective => None,
        });
        for (row, span) in linear.chain(nonlinear) {
            spans[row.index()] = Some(layout.join(spans[row.index()].unwrap_or(span), span));
        }
        let nodes = spans.iter().enumerate().map(|(row, span)| match annotation.rows.get(row) {
            Some(&Some(node)) => layout.tree.numbers[node] as u32,
            _ => span.map_or(0, |span| {
                layout.tree.common_ancestor(layout.node_of(span.first), layout.node_of(span.last))
            }),
        });
        layout.rows = spots(nodes, &annotation.row_order, &layout.tree);
        Ok(layout)
    }

    pub fn node_of(&self, column: usize) -> u32 {
        self.columns[column].node
    }

    /// The span of a part of the flat model's expressions, or of an operation on such parts.
    pub fn span(&self, expr: &Expr) -> Option<Span> {
        match expr.node() {
            Node::Variable(key) => Some(Span::of(Column::from_key(*key))),
            node => (node.operands().iter())
                .filter_map(|operand| self.spans.get(&operand.address()).copied())
                .reduce(|one, other| self.join(one, other)),
        }
    }

    pub fn join(&self, one: Span, other: Span) -> Span {
        let earlier = self.tree.finishes_before(self.node_of(other.first), self.node_of(one.first));
        let later = self.tree.starts_after(self.node_of(other.last), self.node_of(one.last));
        Span {
            first: if earlier { other.first } else { one.first },
            last: if later { other.last } else { one.last },
        }
    }
}

impl Span {
    pub fn of(column: Column) -> Self {
        Self { first: column.index(), last: column.index() }
    }
}

fn spots(nodes: impl Iterator<Item = u32>, order: &[usize], tree: &Hierarchy) -> Vec<Spot> {
    let mut spots = Vec::from_iter(nodes.map(|node| Spot { node, index: 0 }));
    let mut counts = vec![0; tree.members.len()];
    for item in in_order(order, spots.len()) {
        let spot = &mut spots[item];
        spot.index = counts[spot.node as usize];
        counts[spot.node as usize] += 1;
    }
    spots
}

/// So many columns or rows, in one of an annotation's orders.
pub(super) fn in_order(order: &[usize], count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(|place| order.get(place).copied().unwrap_or(place))
}
