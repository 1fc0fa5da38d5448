//! The mean scenario, and the model that must live with its first decision.

use super::Reasoned;
use super::scenarios::{Scenarios, linked_rows};
use crate::expr::{Node, times};
use crate::structure::Template;
use crate::{Ancestor, Column, Model, ModelBuilder, Number, Result, Shape};
use std::collections::{BTreeMap, BTreeSet};

/// The nodes that can happen, by stage.
fn stages(model: &Model) -> Vec<Vec<usize>> {
    let mut stages = vec![Vec::new(); model.stage_count()];
    let possible = (0..model.node_count()).filter(|&node| model.weight(node) > 0.0);
    possible.for_each(|node| stages[model.depth(node)].push(node));
    stages.retain(|nodes| !nodes.is_empty());
    stages
}

/// Refuses a tree whose nodes of one stage cannot be averaged.
pub(super) fn ensure_exists(model: &Model, scenarios: &Scenarios) -> Reasoned<()> {
    let refuse = |one: usize, other: usize, difference: &str| {
        let [one, other] = [one, other].map(|node| model.node_name(node));
        Err(format!("there is no mean scenario: nodes '{one}' and '{other}' {difference}"))
    };
    let first = scenarios.leaves[0];
    if let Some(&other) = scenarios.leaves.iter().find(|&&leaf| model.depth(leaf) != model.depth(first)) {
        return refuse(first, other, "end their scenarios at different stages");
    }
    let limits = |node: usize| {
        let bounds = model.shape(node).bounds().map(move |pair| Model::bounds_at(pair, model.numbers(node)));
        bounds.map(|(lower, upper)| (lower.is_finite(), upper.is_finite()))
    };
    let names = |node: usize| (&model.shape(node).column_names, &model.shape(node).row_names);
    for nodes in stages(model) {
        for &node in &nodes[1..] {
            if model.shape_id(node) != model.shape_id(nodes[0]) && names(node) != names(nodes[0]) {
                return refuse(nodes[0], node, "of one stage have different variables or rows");
            }
            if !limits(node).eq(limits(nodes[0])) {
                return refuse(nodes[0], node, "of one stage differ in which bounds are infinite");
            }
        }
    }
    Ok(())
}

/// One node for each stage, in which each number has its expected value.
pub(super) fn scenario(model: &Model) -> Result<Model> {
    let (mut builder, mut parent) = (ModelBuilder::new(model.sense), None);
    for (stage, nodes) in stages(model).iter().enumerate() {
        let total: f64 = nodes.iter().map(|&node| model.weight(node)).sum();
        let mut by_shape = BTreeMap::<usize, (f64, Vec<f64>)>::new();
        for &node in nodes {
            let (weight, means) = by_shape
                .entry(model.shape_id(node).index())
                .or_insert_with(|| (0.0, model.numbers(node).to_vec()));
            *weight += model.weight(node);
            let share = model.weight(node) / *weight;
            means
                .iter_mut()
                .zip(model.numbers(node))
                .for_each(|(mean, &number)| approach(mean, number, share));
        }
        let parts: Vec<_> = (by_shape.into_iter())
            .map(|(shape, (weight, numbers))| Part {
                shape: &model.shapes[shape],
                share: weight / total,
                numbers,
            })
            .collect();
        let shape = builder.add_shape(blend(&parts))?;
        let node = builder.add_node(parent, shape, total, &[])?;
        builder.set_node_name(node, format!("stage {stage}"))?;
        parent = Some(node);
    }
    builder.build()
}

/// A step of a running mean. It leaves a number that does not vary exactly as it is, even an infinite one.
fn approach(mean: &mut f64, number: f64, share: f64) {
    if number != *mean && number.is_finite() && mean.is_finite() {
        *mean += share * (number - *mean);
    }
}

/// The nodes of one shape in a stage: their share of its probability, and their mean numbers.
struct Part<'a> {
    shape: &'a Shape,
    share: f64,
    numbers: Vec<f64>,
}

/// The mean of shapes that have the same columns and rows.
fn blend(parts: &[Part]) -> Shape {
    let mean = |number: &dyn Fn(&Shape) -> Number| {
        let (mut mean, mut so_far) = (number(parts[0].shape).at(&parts[0].numbers), parts[0].share);
        for Part { shape, share, numbers } in &parts[1..] {
            so_far += share;
            approach(&mut mean, number(shape).at(numbers), share / so_far);
        }
        mean
    };
    let (first, mut blend) = (parts[0].shape, Shape::new(parts[0].shape.name()));
    for (index, name) in first.column_names.iter().enumerate() {
        let (lower, upper) =
            (mean(&|shape| shape.columns[index].lower), mean(&|shape| shape.columns[index].upper));
        blend.add_column(name, lower, upper, mean(&|shape| shape.columns[index].cost));
        blend.columns[index].start =
            first.columns[index].start.map(|start| start.at(&parts[0].numbers).into());
    }
    for (index, name) in first.row_names.iter().enumerate() {
        blend.add_row(name, mean(&|shape| shape.rows[index].lower), mean(&|shape| shape.rows[index].upper));
    }
    blend.set_objective_constant(mean(&|shape| shape.constant.unwrap_or(0.0.into())));
    for Part { shape, share, numbers } in parts {
        let part = |number: &Number| Number::from(share * number.at(numbers));
        blend.entries.extend(shape.entries.iter().map(|(row, column, number)| (*row, *column, part(number))));
        blend
            .further_costs
            .extend(shape.further_costs.iter().map(|(column, number)| (*column, part(number))));
        blend
            .quadratic
            .extend(shape.quadratic.iter().map(|(one, other, number)| (*one, *other, part(number))));
        let terms =
            Template::of(shape.terms.iter().map(|(_, term)| term)).refill(|leaf| match *leaf.node() {
                Node::Parameter(parameter) => numbers[parameter as usize].into(),
                _ => leaf.clone(),
            });
        for ((target, _), term) in shape.terms.iter().zip(terms) {
            blend.add_expression(*target, times(&(*share).into(), &term));
        }
    }
    blend
}

/// The root's rows that other nodes add to.
fn linking_rows_of_root(model: &Model) -> BTreeSet<usize> {
    let linked = linked_rows(model);
    let sites: BTreeSet<_> =
        (1..model.node_count()).map(|node| (model.shape_id(node).index(), model.depth(node))).collect();
    let of_root = |(shape, depth): (usize, usize)| {
        linked[shape].iter().filter(move |row| row.owner.level(depth) == Some(0)).map(|row| row.index())
    };
    sites.into_iter().flat_map(of_root).collect()
}

/// Refuses a root with a variable that only holds an expectation, since fixing that decides nothing.
pub(super) fn ensure_root_decides(model: &Model) -> Reasoned<()> {
    let linking = linking_rows_of_root(model);
    let is_equation = |row: usize| model.row_bounds(0, row).0 == model.row_bounds(0, row).1;
    let mut columns = BTreeMap::<usize, BTreeSet<Column>>::new();
    for (row, column, _) in model.shape(0).entries.iter().filter(|(row, ..)| linking.contains(&row.index())) {
        columns.entry(row.index()).or_default().insert(column.of(Ancestor::OWN));
    }
    match columns.into_iter().find(|(row, columns)| is_equation(*row) && columns.len() == 1) {
        None => Ok(()),
        Some((row, columns)) => Err(format!(
            "the root's '{}' is no decision: it follows from the scenarios through the linking row '{}'",
            model.column_name(0, columns.first().map_or(0, |column| column.index())),
            model.row_name(0, row)
        )),
    }
}

pub(super) fn with_root_fixed(model: &Model, decisions: &[f64]) -> Result<Model> {
    let (linking, mut fixed) = (linking_rows_of_root(model), model.clone());
    for (column, &value) in decisions.iter().enumerate() {
        let (lower, upper) = model.column_bounds(0, column);
        let value = value.max(lower).min(upper);
        fixed.set_column_bounds(0, column, value, value)?;
    }
    // The decisions meet the root's own rows only within the tolerance, and nothing could move to mend that.
    for row in (0..model.shape(0).row_count()).filter(|row| !linking.contains(row)) {
        fixed.set_row_bounds(0, row, f64::NEG_INFINITY, f64::INFINITY)?;
    }
    Ok(fixed)
}
