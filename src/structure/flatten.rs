//! A tree becomes its deterministic equivalent.

use super::program::Template;
use crate::expr::Node;
use crate::{Ancestor, Column, Error, ErrorKind, Model, ModelBuilder, Result, Row, Shape, Target, memory};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

impl Model {
    /// The same problem as one node: the deterministic equivalent.
    ///
    /// Columns and rows keep their order, node after node. Each is named `name@node`, or keeps the name
    /// that a flat file gave it; a name that would occur twice gets `~2`, `~3` and so on.
    ///
    /// # Errors
    /// When the model has callbacks, is one rank's share of a tree, or does not fit in memory so.
    pub fn flatten(&self) -> Result<Model> {
        let mut builder = ModelBuilder::new(self.sense);
        let shape = builder.add_shape(self.flat_shape()?)?;
        builder.add_node(None, shape, 1.0, &[])?;
        builder.build()
    }

    /// The one shape of the flattened model. All its numbers are constants.
    pub(crate) fn flat_shape(&self) -> Result<Shape> {
        let templates: Vec<_> =
            self.shapes.iter().map(|shape| Template::of(shape.terms.iter().map(|term| &term.1))).collect();
        self.check_flattening(&templates)?;
        let mut flat = Flat { model: self, shape: Shape::new("flat"), firsts: Vec::new() };
        for node in 0..self.node_count() {
            flat.add_columns_and_rows(node)?;
            flat.add_terms(node, &templates[self.shape_id(node).index()]);
        }
        make_unique(&mut flat.shape.column_names);
        make_unique(&mut flat.shape.row_names);
        Ok(flat.shape)
    }

    fn check_flattening(&self, templates: &[Template]) -> Result<()> {
        let refuse = |cause| Err(Error::new(ErrorKind::Unsupported, cause));
        if self.shared_nodes > 0 {
            return refuse("one rank's share of a tree cannot be flattened; use a single process");
        }
        let mut bytes = 0.0;
        for ((shape, table), terms) in self.shapes.iter().zip(&self.tables).zip(templates) {
            if table.nodes > 0 && !shape.callbacks.is_empty() {
                return refuse("a model with callbacks cannot be flattened");
            }
            let entries = shape.entries.len() + shape.quadratic.len() + 4 * terms.len();
            bytes +=
                table.nodes as f64 * (220 * (shape.columns.len() + shape.rows.len()) + 80 * entries) as f64;
        }
        if self.column_count().max(self.row_count()) >= u32::MAX as usize {
            return refuse(
                "one node holds fewer than 2^32 columns and rows, so this tree cannot be flattened",
            );
        }
        memory::ensure(bytes, "the deterministic equivalent")
    }
}

struct Flat<'a> {
    model: &'a Model,
    shape: Shape,
    /// Each node's first flat column and row.
    firsts: Vec<(usize, usize)>,
}

impl Flat<'_> {
    fn add_columns_and_rows(&mut self, node: usize) -> Result<()> {
        let model = self.model;
        self.firsts.push((self.shape.columns.len(), self.shape.rows.len()));
        let is_named = model.node_count() == 1 || model.names.contains_key(&(node as u32));
        let suffix = if is_named { String::new() } else { format!("@{}", model.node_name(node)) };
        let name = |own: Cow<str>| [&*own, &suffix].concat();
        for (index, data) in model.shape(node).columns.iter().enumerate() {
            let (lower, upper) = model.column_bounds(node, index);
            let cost = model.weight(node) * model.linear_cost(node, index);
            let column = self.shape.add_column(name(model.column_name(node, index)), lower, upper, cost);
            if let Some(start) = data.start {
                self.shape.set_start(column, start.at(model.numbers(node)))?;
            }
        }
        for index in 0..model.shape(node).rows.len() {
            let (lower, upper) = model.row_bounds(node, index);
            self.shape.add_row(name(model.row_name(node, index)), lower, upper);
        }
        Ok(())
    }

    fn add_terms(&mut self, node: usize, terms: &Template) {
        let Self { model, shape: flat, firsts } = self;
        let (shape, numbers, weight) = (model.shape(node), model.numbers(node), model.weight(node));
        let column = |column: Column| {
            Column::new(Ancestor::OWN, firsts[model.ancestor(node, column.owner)].0 + column.index())
        };
        let weighted = |target: Target| match target {
            Target::Objective => (target, weight),
            Target::Row(row) => {
                let owner = model.ancestor(node, row.owner);
                let factor = if model.weight(owner) > 0.0 { weight / model.weight(owner) } else { 1.0 };
                (Row::new(Ancestor::OWN, firsts[owner].1 + row.index()).into(), factor)
            }
        };
        for &(row, of, value) in &shape.entries {
            let (target, factor) = weighted(row.into());
            if factor * value.at(numbers) != 0.0 {
                flat.add_linear(target, column(of), factor * value.at(numbers));
            }
        }
        for &(of, value) in &shape.further_costs {
            let cost = &mut flat.columns[column(of).index()].cost;
            *cost = (cost.at(&[]) + weight * value.at(numbers)).into();
        }
        for &(first, second, value) in
            shape.quadratic.iter().filter(|term| weight * term.2.at(numbers) != 0.0)
        {
            flat.add_quadratic(column(first), column(second), weight * value.at(numbers));
        }
        if let Some(value) = shape.constant {
            flat.set_objective_constant(
                flat.constant.map_or(0.0, |sum| sum.at(&[])) + weight * value.at(numbers),
            );
        }
        let terms = terms.refill(|leaf| match *leaf.node() {
            Node::Variable(key) => column(Column::from_key(key)).into(),
            Node::Parameter(parameter) => numbers[parameter as usize].into(),
            _ => leaf.clone(),
        });
        for (term, (target, _)) in terms.into_iter().zip(&shape.terms) {
            match weighted(*target) {
                (_, 0.0) => {}
                (target, 1.0) => flat.add_expression(target, term),
                (target, factor) => flat.add_expression(target, factor * term),
            }
        }
    }
}

/// Gives each repeat of a name a suffix that makes it unlike all the others.
pub(crate) fn make_unique(names: &mut [String]) {
    let mut taken = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
    let repeats: Vec<usize> =
        (0..names.len()).filter(|&index| !taken.insert(names[index].as_str())).collect();
    let mut counts = FxHashMap::default();
    let rename = |&index: &usize| loop {
        let count = counts.entry(&names[index]).or_insert(1_usize);
        *count += 1;
        let name = format!("{}~{count}", names[index]);
        if !taken.contains(name.as_str()) {
            break name;
        }
    };
    let renamed: Vec<String> = repeats.iter().map(rename).collect();
    repeats.into_iter().zip(renamed).for_each(|(index, name)| names[index] = name);
}
