//! Endings other than an optimum.

use super::*;

#[test]
fn a_certificate_names_the_removed_rows_that_it_needs() {
    let model = trees::supply(|root, leaf, [stock, cheap, dear]| {
        add_row(root, -INF, &[(2.0, stock)], 6.0);
        add_row(leaf, -INF, &[(1.0, cheap)], 2.0);
        add_row(leaf, -INF, &[(4.0, dear)], 4.0);
    });
    let Solved { solution, log } = run(&mut solver(&model, true));
    assert_eq!(log, ["presolve fixed 0 columns and removed 5 rows (5 singleton)"]);
    assert_eq!(solution.report().status, Status::Infeasible);
    assert!(solution.report().message.contains("'row0' of node 0"), "{}", solution.report().message);
    let [root, low, high] = [0, 1, 2].map(|node| solution.certificate().unwrap().of_node(node));
    assert!(high[2] > 0.0 && low[2] >= 0.0);
    assert_near(high, &[-high[2], -high[2] / 4.0, high[2]]);
    assert_near(root, &[-(low[2] + high[2]) / 2.0]);
}

#[test]
fn a_contradiction_is_left_for_the_method_to_prove() {
    let mut shape = Shape::new("crossed");
    let x = shape.add_column("x", 0.0, INF, 1.0);
    add_row(&mut shape, 2.0, &[(1.0, x)], INF);
    add_row(&mut shape, -INF, &[(1.0, x)], 1.0);
    let Solved { solution, log } = run(&mut solver(&flat(Sense::Minimize, shape), true));
    assert!(log.is_empty(), "{log:?}");
    assert_eq!(solution.report().status, Status::Infeasible);
    assert_eq!(solution.certificate().unwrap().of_node(0).len(), 2);
}

#[test]
fn a_second_attempt_proves_unboundedness_and_both_are_counted() {
    let mut shape = Shape::new("open");
    let [x, y, z] = [-1.0, 0.0, 0.0].map(|cost| shape.add_column("", 0.0, INF, cost));
    add_row(&mut shape, 0.0, &[(1.0, x), (-1.0, y)], 0.0);
    add_row(&mut shape, 0.0, &[(1.0, z), (-2.0, x)], INF);
    let model = flat(Sense::Minimize, shape);
    let (mut presolving, seen) = (solver(&model, true), Arc::new(Mutex::new(Vec::new())));
    let sink = seen.clone();
    presolving.set_progress(move |progress| {
        sink.lock().unwrap().push(progress.iteration);
        std::ops::ControlFlow::Continue(())
    });
    let (Solved { solution, log }, plain) = (run(&mut presolving), run(&mut solver(&model, false)));
    assert!(log.last().unwrap().ends_with("another way") && plain.log.is_empty());
    assert_eq!(solution.report().status, Status::Unbounded);
    assert!(solution.report().iterations > plain.solution.report().iterations);
    assert!(seen.lock().unwrap().is_sorted());
    let ray = solution.certificate().unwrap().of_node(0);
    assert!(ray[0] > 0.0 && ray[2] >= (2.0 - 1e-6) * ray[0], "{ray:?}");
    let again = run(&mut presolving);
    assert!(!again.log.concat().contains("another way") && again.solution.report().analysis_reused);
}

#[test]
fn a_limit_returns_a_point_of_the_original() {
    let mut solver = solver(&trees::limited_supply(), true);
    solver.options_mut().set("max_iterations", 1).unwrap();
    let Solved { solution, log } = run(&mut solver);
    assert_eq!(
        (solution.report().status, solution.report().iterations, log.len()),
        (Status::IterationLimit, 1, 1)
    );
    assert_eq!(solution.activities(0), [2.0 * solution.values(0)[0]]);
}
