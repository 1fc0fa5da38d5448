//! The model whose optimum is the least violation of another's nonlinear rows.

use crate::expr::Interpreter;
use crate::model::{NodeValues, Nonlinear};
use crate::{Model, Result, Row, Sense, Target};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Each nonlinear term may be offset by columns whose cost is the only objective. They count in units of the
/// row's size at a point with these `values` and `activities`. Columns, rows and kinks keep their places.
pub(crate) fn least_violation(model: &Model, values: &NodeValues, activities: &NodeValues) -> Result<Model> {
    let mut elastic = Model { sense: Sense::Minimize, ..model.clone() };
    for (shape, sizes) in elastic.shapes.iter_mut().zip(row_sizes(model, values, activities)) {
        shape.columns.iter_mut().for_each(|column| column.cost = 0.0.into());
        (shape.further_costs, shape.quadratic, shape.constant) = Default::default();
        for (_, term) in shape.terms.iter_mut().filter(|term| term.0 == Target::Objective) {
            *term = 0.0 * term.clone();
        }
        for (row, size) in sizes {
            for sign in [1.0, -1.0] {
                let offset = shape.add_column("violation", 0.0, f64::INFINITY, 1.0);
                shape.add_linear(row, offset, sign * if size.is_normal() { size } else { 1.0 });
            }
        }
        shape.nonlinear = Nonlinear::compile(shape)?.map(Arc::new);
    }
    Ok(elastic)
}

/// For each shape, the largest bound, activity or term of each row to which it adds a nonlinear term.
fn row_sizes(model: &Model, values: &NodeValues, activities: &NodeValues) -> Vec<BTreeMap<Row, f64>> {
    let terms = |shape: &crate::Shape| Vec::from_iter(shape.terms.iter().map(|term| term.1.clone()));
    let mut interpreters = Vec::from_iter(model.shapes.iter().map(|shape| Interpreter::new(&terms(shape))));
    let (mut sizes, mut is_shared) =
        (vec![BTreeMap::new(); model.shapes.len()], vec![false; model.shapes.len()]);
    for node in 0..model.node_count() {
        let id = model.shape_id(node).index();
        // Every rank must give a shared node the same costs.
        is_shared[id] |= node < model.shared_nodes;
        if is_shared[id] && node >= model.shared_nodes {
            continue;
        }
        let terms = interpreters[id].run(model.numbers(node), |key| values.of_column(model, node, key));
        for (&(target, _), term) in model.shapes[id].terms.iter().zip(terms) {
            let Target::Row(row) = target else { continue };
            let owner = model.ancestor(node, row.owner);
            let (lower, upper) = model.row_bounds(owner, row.index());
            let numbers = [lower, upper, activities.of(owner)[row.index()], term]
                .into_iter()
                .filter(|number| number.is_finite());
            let size = sizes[id].entry(row).or_insert(0.0);
            *size = numbers.fold(*size, |size: f64, number| size.max(number.abs()));
        }
    }
    sizes
}
