//! Lifted models, solved again as their numbers change.

use crate::{INF, assert_near, optimum, solve, solver};
use arbora::{Ancestor, Expr, Model, ModelBuilder, Sense, Shape, Target};

/// A newsvendor whose leaves have a price and a demand, and a dislike of unmet demand.
fn vendor() -> Model {
    let (mut root, mut leaf) = (Shape::new("root"), Shape::new("leaf"));
    let order = Expr::from(root.add_column("order", 0.0, 100.0, -1.0).of(Ancestor::PARENT));
    let [price, demand] = ["price", "demand"].map(|name| Expr::from(leaf.add_parameter(name)));
    leaf.add_column("idle", 0.0, INF, -1.0);
    let unmet = (1.1 * demand.clone() - order.clone()).pos();
    leaf.add_expression(Target::Objective, price * order.min(demand) - 0.01 * unmet.pow(2.0));
    let mut builder = ModelBuilder::new(Sense::Maximize);
    let [root, leaf] = [root, leaf].map(|shape| builder.add_shape(shape).unwrap());
    builder.add_node(None, root, 1.0, &[]).unwrap();
    for node in 0..20 {
        builder.add_node(Some(0), leaf, 0.05, &[3.0, 20.0 + 3.0 * f64::from(node)]).unwrap();
    }
    builder.build().unwrap()
}

#[test]
fn changed_numbers_start_warm_and_give_the_cold_optimum() {
    let mut solver = solver(&vendor(), &[]);
    let first = optimum(&solver.solve().unwrap());
    solver.model_mut().set_parameter(20, 1, 79.0).unwrap();
    solver.model_mut().set_cost(0, 0, -1.02).unwrap();
    let warm = solver.solve().unwrap();
    assert!(warm.report().warm_started && warm.report().analysis_reused && optimum(&warm) < first - 1.0);
    assert_near(optimum(&warm), optimum(&solve(solver.model())), 1e-7);
    assert_eq!((warm.values(1).len(), warm.duals(1).len(), solver.model().parameters(1).len()), (1, 0, 2));

    // One node's own cost takes a further number, beside those that lifting adds.
    solver.model_mut().set_cost(3, 0, -2.0).unwrap();
    assert_near(optimum(&solver.solve().unwrap()), optimum(&warm), 1e-7);
}

#[test]
fn a_changed_sign_takes_back_the_proof_of_convexity() {
    let mut solver = solver(&vendor(), &[]);
    assert!(solver.solve().unwrap().report().convex);
    solver.model_mut().set_parameter(1, 0, -3.0).unwrap();
    let term = solver.inspect().unwrap().nonconvex_term.unwrap();
    assert!(term.starts_with("min(parent.order, 20) in the objective"), "{term}");
    assert!(!solver.solve().unwrap().report().convex);
}
