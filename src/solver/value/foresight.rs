//! The wait-and-see model: each scenario decides by itself from the start.

use super::scenarios::Scenarios;
use crate::expr::Node;
use crate::structure::Template;
use crate::{Ancestor, Column, Model, ModelBuilder, Result, Shape, Target};

/// A chain of nodes for each scenario, under a root that holds nothing. Like nodes of all chains share a
/// shape, so the scenarios fill the lanes.
pub(super) fn side_by_side(model: &Model, scenarios: &Scenarios) -> Result<Model> {
    let path = |leaf: usize| std::iter::successors(Some(leaf), |&node| model.parent(node));
    let mut counts = vec![0; model.shapes.len()];
    for node in scenarios.leaves.iter().flat_map(|&leaf| path(leaf)) {
        counts[model.shape_id(node).index()] += 1;
    }
    let mut builder = ModelBuilder::new(model.sense);
    for ((shape, table), count) in model.shapes.iter().zip(&model.tables).zip(counts) {
        let mut shape = one_level_down(shape);
        // The numbers that edits have made a node's own follow its parameters.
        shape.parameter_names.resize(table.stride, String::new());
        builder.add_shape(shape).and_then(|shape| builder.reserve(shape, count))?;
    }
    let top = builder.add_shape(Shape::new("scenarios"))?;
    let top = builder.add_node(None, top, model.weight(0), &[])?;
    for &leaf in &scenarios.leaves {
        let mut last = top;
        for node in path(leaf).collect::<Vec<_>>().into_iter().rev() {
            // The copies of a node weigh together just what it does, however the probabilities are rounded.
            let weight = model.weight(node) * (model.weight(leaf) / scenarios.mass[node]);
            last = builder.add_node(Some(last), model.shape_id(node), weight, model.numbers(node))?;
        }
        if !model.labels.is_empty() {
            builder.set_node_name(last, model.node_name(leaf))?;
        }
    }
    builder.build()
}

/// The shape for a tree that has one more level on top.
fn one_level_down(shape: &Shape) -> Shape {
    let moved = |owner| if let Ancestor::Level(level) = owner { Ancestor::Level(level + 1) } else { owner };
    let column = |column: Column| column.of(moved(column.owner));
    let mut shape = shape.clone();
    for (row, of, _) in &mut shape.entries {
        (row.owner, *of) = (moved(row.owner), column(*of));
    }
    shape.further_costs.iter_mut().for_each(|(of, _)| *of = column(*of));
    for (first, second, _) in &mut shape.quadratic {
        (*first, *second) = (column(*first), column(*second));
    }
    let terms = Template::of(shape.terms.iter().map(|(_, term)| term)).refill(|leaf| match *leaf.node() {
        Node::Variable(key) => column(Column::from_key(key)).into(),
        _ => leaf.clone(),
    });
    for ((target, term), restated) in shape.terms.iter_mut().zip(terms) {
        *term = restated;
        if let Target::Row(row) = target {
            row.owner = moved(row.owner);
        }
    }
    shape
}
