//! A stationary point with negative curvature is not called optimal.

use crate::{INF, assert_near, fund, optimum, solve};
use arbora::alm::Formulation;
use arbora::{Ancestor, Expr, Model, ModelBuilder, Sense, Shape, Target};

fn alone(shape: Shape, sense: Sense) -> Model {
    let mut builder = ModelBuilder::new(sense);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    builder.build().unwrap()
}

#[test]
fn a_product_in_a_symmetric_box_ends_in_a_corner() {
    let mut shape = Shape::new("box");
    let [x, y] = [2.0, 3.0].map(|size| shape.add_column("", -size, size, 0.0));
    shape.add_quadratic(x, y, 1.0);
    assert_near(optimum(&solve(&alone(shape, Sense::Minimize))), -6.0, 1e-7);
}

#[test]
fn the_most_concentrated_portfolio_holds_one_asset() {
    let mut shape = Shape::new("simplex");
    let whole = shape.add_row("whole", 1.0, 1.0);
    for _ in 0..7 {
        let share = shape.add_column("", 0.0, INF, 0.0);
        shape.add_linear(whole, share, 1.0);
        shape.add_quadratic(share, share, 1.0);
    }
    assert_near(optimum(&solve(&alone(shape, Sense::Maximize))), 1.0, 1e-7);
}

/// Each leaf starts on the ridge of a double well, which its parent's column shifts.
#[test]
fn every_scenario_leaves_its_own_ridge() {
    let (mut root, mut leaf) = (Shape::new("root"), Shape::new("leaf"));
    let centre = root.add_column("centre", -INF, INF, 0.0);
    root.add_quadratic(centre, centre, 1.0);
    let offset = Expr::from(leaf.add_column("x", -INF, INF, 0.0)) - centre.of(Ancestor::PARENT);
    leaf.add_expression(Target::Objective, (offset.pow(2.0) - 1.0).pow(2.0));
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let [root, leaf] = [root, leaf].map(|shape| builder.add_shape(shape).unwrap());
    builder.add_node(None, root, 1.0, &[]).unwrap();
    for _ in 0..20 {
        builder.add_node(Some(0), leaf, 0.05, &[]).unwrap();
    }
    assert_near(optimum(&solve(&builder.build().unwrap())), 0.0, 1e-7);
}

#[test]
fn concave_scenarios_do_not_cost_a_factorisation_each() {
    let (mut fund, mut model) = fund(Formulation::Skewness, &[8, 6], 4);
    fund.set_risk_limit(&mut model, 1000.0).unwrap();
    let solution = solve(&model);
    optimum(&solution);
    assert!(solution.report().factorizations < 100, "{:?}", solution.report());
}
