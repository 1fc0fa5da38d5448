//! Proof that convex rows contradict each other. Whatever meets a convex row meets its tangent too, so a
//! Farkas certificate for the tangents at any one point serves.

use super::bounds::{clamp, drop_sideless};
use super::certificates::proves_infeasible;
use super::kinks::{Level, Relaxation};
use crate::convexity::Convexity;
use crate::model::{Evaluation, NodeValues, Points, ShapeTable};
use crate::{Communicator, Model, Parameter, Result, Shape, Target};

/// Says why no point is feasible, if `multipliers` show it for the tangents at `values`. Otherwise it is like
/// [`proves_infeasible`].
pub(crate) fn proves_infeasible_by_tangents(
    model: &Model,
    ranks: &Communicator,
    (values, subgradients): (&NodeValues, Option<&NodeValues>),
    multipliers: &mut NodeValues,
    tolerance: f64,
) -> Result<Option<String>> {
    if !Convexity::of(model, ranks).has_convex_rows {
        return Ok(None);
    }
    // The rows may be convex only within the columns' bounds.
    let mut point = values.clone();
    clamp(model, &mut point, 0.0);
    drop_sideless(model, multipliers, 1.0);
    let tangents = match subgradients {
        Some(subgradients) => {
            let relaxation = ranks.agree(Relaxation::new(model, subgradients))?;
            tangents(
                &relaxation.model,
                &relaxation.point(&point, subgradients, Level::Reachable),
                multipliers,
            )
        }
        None => tangents(model, &point, multipliers),
    };
    Ok(proves_infeasible(&tangents, ranks, multipliers, tolerance))
}

/// The linear model whose rows touch those of `model` at `point`. Terms in rows with no multiplier are left
/// out, as they need not be defined there.
fn tangents(model: &Model, point: &NodeValues, multipliers: &NodeValues) -> Model {
    let mut linear = model.clone();
    for (shape, table) in linear.shapes.iter_mut().zip(&mut linear.tables) {
        let stride = linearise(shape, table.stride);
        *table = ShapeTable { nodes: table.nodes, stride, ..table.without_nodes() };
    }
    let mut scratch = Vec::new();
    for node in 0..model.node_count() {
        let numbers = &mut linear.tables[model.shape_id(node).index()].values;
        numbers.extend_from_slice(model.numbers(node));
        let Some(terms) = &model.shape(node).nonlinear else { continue };
        let columns =
            Vec::from_iter(terms.columns.iter().map(|column| point.of_column(model, node, column.key())));
        let (mut constants, mut slopes) = (vec![0.0; terms.targets.len()], vec![0.0; terms.jacobian.len()]);
        let (nodes, parameters) = (&[model.builder_number(node)], &model.numbers(node)[..terms.parameters]);
        let points = Points { width: 1, nodes, columns: &columns, parameters };
        if terms.evaluate(&points, &mut constants, Some(&mut slopes), &mut scratch) != Evaluation::Done {
            constants.fill(f64::NAN);
        }
        let counts = |target: usize| match terms.targets[target] {
            Target::Row(row) => multipliers.of(model.ancestor(node, row.owner))[row.index()] != 0.0,
            Target::Objective => false,
        };
        for (&[target, column], slope) in terms.jacobian.iter().zip(slopes) {
            constants[target as usize] -= slope * columns[column as usize];
            numbers.push(if counts(target as usize) { slope } else { 0.0 });
        }
        numbers.extend(
            constants
                .iter()
                .enumerate()
                .map(|(target, &constant)| if counts(target) { constant } else { 0.0 }),
        );
    }
    linear
}

/// Replaces the nonlinear terms by a parameter for each slope, and then one for each target's constant.
/// Returns how many numbers a node then has.
fn linearise(shape: &mut Shape, stride: usize) -> usize {
    let Some(terms) = shape.nonlinear.take() else { return stride };
    (shape.terms, shape.callbacks) = Default::default();
    let one = shape.add_column("", 1.0, 1.0, 0.0);
    let slopes = terms
        .jacobian
        .iter()
        .map(|&[target, by]| (terms.targets[target as usize], terms.columns[by as usize]));
    for (place, (target, column)) in
        slopes.chain(terms.targets.iter().map(|&target| (target, one))).enumerate()
    {
        shape.add_linear(target, column, Parameter::new(stride + place));
    }
    stride + terms.jacobian.len() + terms.targets.len()
}
