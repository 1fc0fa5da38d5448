//! Small models with known answers, whole and cut among ranks.

use super::*;
use crate::par::on_ranks;
use crate::{Ancestor, Column, ModelBuilder, Row, Sense, Shape};

const INFINITY: f64 = f64::INFINITY;

/// One node, from (lower, upper, cost) for each column and (lower, coefficients, upper) for each row.
fn flat(columns: &[(f64, f64, f64)], rows: &[(f64, &[f64], f64)]) -> Shape {
    let mut shape = Shape::new("flat");
    let columns: Vec<_> =
        columns.iter().map(|&(lower, upper, cost)| shape.add_column("", lower, upper, cost)).collect();
    for &(lower, coefficients, upper) in rows {
        let row = shape.add_row("", lower, upper);
        columns.iter().zip(coefficients).for_each(|(&column, &value)| shape.add_linear(row, column, value));
    }
    shape
}

fn alone(shape: Shape, sense: Sense) -> Model {
    let mut builder = ModelBuilder::new(sense);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    builder.build().unwrap()
}

fn numbers(values: &[f64]) -> NodeValues {
    NodeValues { starts: vec![0, values.len()].into(), values: values.to_vec() }
}

fn residuals(model: &Model, values: &[f64], duals: &[f64]) -> [f64; 3] {
    let check = model.check(&[values], &[duals]).unwrap();
    [check.primal_residual, check.dual_residual, check.gap]
}

/// Which measures are large. The others must be rounding.
#[track_caller]
fn faults(model: &Model, values: &[f64], duals: &[f64]) -> [bool; 3] {
    let found = residuals(model, values, duals);
    assert!(found.iter().all(|error| !(1e-15..0.1).contains(error)), "{found:?}");
    found.map(|error| error >= 0.1)
}

fn infeasible(shape: &Shape, multipliers: &[f64]) -> Option<String> {
    proves_infeasible(
        &alone(shape.clone(), Sense::Minimize),
        &Communicator::default(),
        &mut numbers(multipliers),
        1e-8,
    )
}

fn unbounded(shape: &Shape, sense: Sense, ray: &[f64]) -> bool {
    proves_unbounded(&alone(shape.clone(), sense), &Communicator::default(), &mut numbers(ray), 1e-8)
        .is_some()
}

#[test]
fn each_kind_of_fault_shows_in_its_own_measure() {
    for (sense, sign) in [(Sense::Minimize, 1.0), (Sense::Maximize, -1.0)] {
        let columns = [(0.0, INFINITY, sign), (0.0, INFINITY, 3.0 * sign)];
        let model = alone(flat(&columns, &[(2.0, &[1.0, 1.0], INFINITY)]), sense);
        assert_eq!(faults(&model, &[2.0, 0.0], &[sign]), [false; 3]);
        assert_eq!(faults(&model, &[1.0, 1.0], &[sign]), [false, false, true]);
        assert_eq!(faults(&model, &[1.0, 0.0], &[sign]), [true, false, true]);
        assert_eq!(faults(&model, &[2.0, 0.0], &[2.0 * sign]), [false, true, true]);
        assert!(faults(&model, &[2.0, 0.0], &[-sign])[1]);
        // The objective is 4, and moving the second column to its bound would save 2.
        assert!((residuals(&model, &[1.0, 1.0], &[sign])[2] - 0.5).abs() < 1e-3);
        assert_eq!(residuals(&model, &[2.0, f64::NAN], &[sign]), [INFINITY; 3]);
        assert!(
            model.check(&[[2.0]], &[[sign]]).unwrap_err().to_string().contains("1 values given, 2 expected")
        );
    }
}

#[test]
fn a_far_bound_counts_as_none() {
    let model = alone(flat(&[(-1e12, 1e12, 1.0)], &[(2.0, &[1.0], 2.0)]), Sense::Minimize);
    let [_, dual, gap] = residuals(&model, &[2.0], &[1.0 - 1e-10]);
    assert!(dual > 1e-11 && dual.max(gap) < 1e-9, "{dual}, {gap}");
}

#[test]
fn nonlinear_terms_count_and_undefined_ones_fail_the_check() {
    let mut shape = flat(&[(-INFINITY, INFINITY, 0.0)], &[(-INFINITY, &[], 4.0)]);
    let x = crate::Expr::from(Column::new(Ancestor::OWN, 0));
    shape.add_expression(crate::Target::Objective, x.clone().sqrt());
    shape.add_expression(Row::new(Ancestor::OWN, 0), x.clone() * x);
    let model = alone(shape.clone(), Sense::Maximize);
    assert!(residuals(&model, &[2.0], &[0.125 / 2_f64.sqrt()]).iter().all(|&residual| residual < 1e-15));
    assert!(residuals(&model, &[2.0], &[1.0])[1] > 0.1);
    assert_eq!(residuals(&model, &[-1.0], &[0.0]), [INFINITY; 3]);
    shape.rows[0].upper = (-1.0).into();
    assert_eq!(infeasible(&shape, &[-1.0]), None);
}

/// A deep ragged tree whose nodes use their parent's and their first-level ancestor's columns and rows.
fn ragged() -> Model {
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let top = flat(&[(0.0, 9.0, 1.0), (-INFINITY, INFINITY, -1.0)], &[(0.1, &[1.0, 2.0], 0.2)]);
    let mut inner = top.clone();
    let (number, x, row) =
        (inner.add_parameter("p"), Column::new(Ancestor::OWN, 1), Row::new(Ancestor::OWN, 0));
    inner.add_linear(row, x.of(Ancestor::PARENT), number);
    inner.add_linear(row.of(Ancestor::ROOT), x, 0.5);
    inner.add_linear(row.of(Ancestor::Level(1)), x.of(Ancestor::PARENT), number);
    inner.add_quadratic(x, x.of(Ancestor::Level(1)), number);
    inner.set_objective_constant(number);
    let [top, inner] = [top, inner].map(|shape| builder.add_shape(shape).unwrap());
    builder.add_node(None, top, 1.0, &[]).unwrap();
    for node in 1..150_usize {
        let parent = node.saturating_sub(1 + node * node % 5);
        builder.add_node(Some(parent), inner, 1.0 / node as f64, &[(node as f64).sin()]).unwrap();
    }
    builder.build().unwrap()
}

/// Numbers that depend on a node's number in the whole tree.
fn by_id(model: &Model, mut all: NodeValues) -> NodeValues {
    for node in 0..model.node_count() {
        (0..)
            .zip(all.of_mut(node))
            .for_each(|(index, value)| *value = ((model.node_id(node) * 3 + index) as f64).cos());
    }
    all
}

fn measure_by_id(model: &Model, ranks: &Communicator) -> Measured {
    let [values, duals] =
        [NodeValues::for_columns(model), NodeValues::for_rows(model)].map(|all| by_id(model, all));
    measure(model, ranks, &values, &duals).unwrap()
}

fn assert_close(left: &[f64], right: &[f64]) {
    assert_eq!(left.len(), right.len());
    left.iter()
        .zip(right)
        .for_each(|(a, b)| assert!((a - b).abs() <= 1e-12 * (1.0 + b.abs()), "{a} and {b}"));
}

#[test]
fn a_tree_measures_like_its_terms_summed_one_by_one() {
    let model = ragged();
    assert!(model.stage_count() > 30);
    let (x, y) =
        (by_id(&model, NodeValues::for_columns(&model)), by_id(&model, NodeValues::for_rows(&model)));
    let (mut activities, mut costs) = (y.zeros_like(), x.zeros_like());
    for node in 0..model.node_count() {
        let (shape, numbers, weight) = (model.shape(node), model.numbers(node), model.weight(node));
        let at = |column: Column| x.starts[model.ancestor(node, column.owner)] + column.index();
        (0..2).for_each(|column| costs.of_mut(node)[column] += weight * model.cost(node, column));
        for &(row, column, number) in &shape.entries {
            let owner = model.ancestor(node, row.owner);
            let coefficient = number.at(numbers) * weight / model.weight(owner);
            activities.of_mut(owner)[0] += coefficient * x.values[at(column)];
            costs.values[at(column)] -= coefficient * y.of(owner)[0];
        }
        for (first, second, number) in shape.quadratic.iter().flat_map(|&(a, b, q)| [(a, b, q), (b, a, q)]) {
            costs.values[at(first)] += weight * number.at(numbers) * x.values[at(second)];
        }
    }
    let measured = measure_by_id(&model, &Communicator::default());
    assert_close(&measured.activities.values, &activities.values);
    assert_close(&measured.reduced_costs.values, &costs.values);
}

#[test]
fn shares_measure_like_the_whole() {
    let whole = ragged();
    let expected = measure_by_id(&whole, &Communicator::default());
    let summary = |found: &Measured| [found.objective, found.primal_residual, found.dual_residual, found.gap];
    for size in [1, 2, 7, 60] {
        let summaries = on_ranks(size, |ranks| {
            let share = whole.share(ranks);
            let found = measure_by_id(&share, ranks);
            let gathered =
                |values, room| crate::par::gather_whole(&whole, &share, ranks, values, room).values;
            assert_close(&gathered(&found.activities, NodeValues::for_rows), &expected.activities.values);
            assert_close(
                &gathered(&found.reduced_costs, NodeValues::for_columns),
                &expected.reduced_costs.values,
            );
            summary(&found)
        });
        assert_close(&summaries[0], &summary(&expected));
        assert!(summaries.iter().all(|other| *other == summaries[0]));
    }
}

#[test]
fn farkas_proofs_pass_at_any_scale_and_with_noise() {
    let free = [(-INFINITY, INFINITY, 0.0); 2];
    let shape =
        flat(&free, &[(2.0, &[0.1], INFINITY), (-INFINITY, &[0.3], 3.0), (0.0, &[0.0, 1.0], INFINITY)]);
    for scale in [1e-200, 1.0, 1e200] {
        let text = infeasible(&shape, &[3.0 * scale, -scale, -1e-10 * scale]).unwrap();
        assert!(text.ends_with("'r0' of node 0, 'r1' of node 0"), "{text}");
    }
    for wrong in [[-3.0, 1.0, 0.0], [3.0, -1.001, 0.0], [3.0, -1.0, 0.01], [0.0; 3], [3.0, -1.0, f64::NAN]] {
        assert_eq!(infeasible(&shape, &wrong), None, "{wrong:?}");
    }
}

#[test]
fn feasible_models_have_no_farkas_proof() {
    let free = [(-INFINITY, INFINITY, 0.0)];
    assert_eq!(infeasible(&flat(&free, &[(1.0, &[1e-12], INFINITY)]), &[1.0]), None);
    let nearly_parallel =
        flat(&[free[0]; 2], &[(1e-3, &[1.0 + 1e-7, -1.0], INFINITY), (-INFINITY, &[1.0, -1.0], 0.0)]);
    assert_eq!(infeasible(&nearly_parallel, &[1.0, -1.0]), None);
    let rounded = flat(&[(0.0, 0.3, 0.0)], &[(0.1 + 0.2, &[1.0], INFINITY)]);
    assert_eq!(infeasible(&rounded, &[1.0]), None);
}

#[test]
fn a_ray_must_improve_and_meet_no_bound_or_curvature() {
    let mut shape =
        flat(&[(0.0, INFINITY, -1.0), (0.0, INFINITY, 0.0), (0.0, 1.0, 0.0)], &[(0.0, &[0.3, -0.1], 0.0)]);
    assert!(unbounded(&shape, Sense::Minimize, &[1.0, 3.0, 1e-10]));
    assert!(!unbounded(&shape, Sense::Maximize, &[1.0, 3.0, 0.0]));
    assert!(!unbounded(&shape, Sense::Maximize, &[-1.0, -3.0, 0.0]));
    assert!(!unbounded(&shape, Sense::Minimize, &[1.0, 3.001, 0.0]));
    assert!(!unbounded(&shape, Sense::Minimize, &[0.0, 0.0, 1.0]));
    let x = Column::new(Ancestor::OWN, 0);
    shape.add_quadratic(x, x, 1e-14);
    assert!(!unbounded(&shape, Sense::Minimize, &[1.0, 3.0, 0.0]));
}

#[test]
fn every_rank_names_a_fault_that_one_rank_holds() {
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let root = builder.add_shape(flat(&[(0.0, 1.0, 0.0)], &[])).unwrap();
    let mut leaf = Shape::new("leaf");
    let demand = leaf.add_parameter("demand");
    let row = leaf.add_row("supply", demand, 5.0);
    leaf.add_linear(row, Column::new(Ancestor::PARENT, 0), 1.0);
    let leaf = builder.add_shape(leaf).unwrap();
    builder.add_node(None, root, 1.0, &[]).unwrap();
    for demand in [0.0, 0.5, 7.0] {
        builder.add_node(Some(0), leaf, 1.0 / 3.0, &[demand]).unwrap();
    }
    let whole = builder.build().unwrap();
    on_ranks(3, |ranks| {
        let share = whole.share(ranks);
        let mut multipliers = NodeValues::for_rows(&share);
        multipliers.values[0] = f64::from(share.node_id(1) == 3);
        assert!(
            proves_infeasible(&share, ranks, &mut multipliers.clone(), 1e-8)
                .unwrap()
                .ends_with(": 'supply' of node 3")
        );
        assert_eq!(
            crossed_bounds(&share, ranks).unwrap(),
            "row 'supply' of node 3 has lower bound 7 and upper bound 5"
        );
    });
    assert_eq!(crossed_bounds(&ragged(), &Communicator::default()), None);
}
