//! Puts the model's own numbers into the iterate.

use crate::ipm::iterate::Iterate;
use crate::ipm::problem::{Class, Variable, bounds_vary, fill_nodes, scaled_bounds};
use crate::model::ColumnData;

/// Puts each column at the user's start if `given`, or zero, and `place`s it in its bounds. Multipliers are reset.
pub(super) fn load(iterate: &mut Iterate, given: bool, place: fn(f64, (f64, f64)) -> f64) {
    let (model, classes) = (iterate.problem.model, iterate.problem.classes);
    let load = |id: usize, node: usize, values: &mut Vec<f64>| {
        let class = &classes[id];
        values.extend(class.variables.iter().enumerate().map(|(index, variable)| {
            let start = match variable.0 {
                Variable::Column(column) if given => class.shape(model).columns[column as usize].start,
                _ => None,
            };
            let start = start.map_or(0.0, |start| start.at(model.numbers(node)) / class.scale[index]);
            let bounds = scaled_bounds(model, class, node, index);
            if index < class.movable { place(start, bounds) } else { bounds.0 }
        }));
        values.resize(class.size, 0.0);
    };
    let common = |(id, class): (usize, &Class)| {
        let numbers =
            |column: &ColumnData| [column.lower, column.upper, column.start.unwrap_or(column.lower)];
        let varies = bounds_vary(model, class)
            || class.shape(model).columns.iter().flat_map(numbers).any(|n| n.varies());
        let mut values = Vec::new();
        load(id, class.members.samples[0], &mut values);
        (!varies).then_some(values)
    };
    let common: Vec<_> = classes.iter().enumerate().map(common).collect();
    fill_nodes(iterate.problem.tree, &mut iterate.point.indices, |id, node, values| match &common[id] {
        Some(common) => values.extend_from_slice(common),
        None => load(id, node, values),
    });
    iterate.change(|_, _, z, _| z.fill(1.0));
}

/// Puts the fixed columns at their values, which may have changed since the iterate was made.
pub(super) fn reload_fixed(iterate: &mut Iterate) {
    let problem = iterate.problem;
    iterate.change(|batch, x, _, _| {
        let class = &problem.classes[batch.class];
        for index in class.movable..class.columns {
            for (lane, &node) in problem.tree.layout.nodes(batch).iter().enumerate() {
                x[index * batch.width() + lane] = scaled_bounds(problem.model, class, node as usize, index).0;
            }
        }
    });
}
