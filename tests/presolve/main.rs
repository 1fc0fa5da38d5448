//! Presolve, seen from outside: what the log says it removed, and the answer on the original model.

mod flat;
mod random;
mod resolving;
mod trees;
mod verdicts;

use arbora::{Column, Model, ModelBuilder, Options, Row, Sense, Shape, Solution, Solver, Status};
use std::sync::{Arc, Mutex};

const INF: f64 = f64::INFINITY;

/// A solve, with the lines of its log that speak of presolve or of a further attempt.
struct Solved {
    solution: Solution,
    log: Vec<String>,
}

fn solver(model: &Model, presolve: bool) -> Solver {
    let mut options = Options::default();
    options.set("presolve", presolve).unwrap();
    options.set("threads", 1).unwrap();
    Solver::new(model.clone(), options)
}

fn run(solver: &mut Solver) -> Solved {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = lines.clone();
    solver.set_log(move |line| {
        if line.contains("presolve") || line.contains("another way") {
            sink.lock().unwrap().push(line.to_owned());
        }
    });
    let solution = solver.solve().unwrap();
    let log = lines.lock().unwrap().clone();
    Solved { solution, log }
}

fn assert_optimal(model: &Model, solution: &Solution) {
    let (report, nodes) = (solution.report(), 0..model.node_count());
    assert_eq!(report.status, Status::Optimal);
    assert_eq!(
        [report.variables, report.constraints],
        [model.column_count(), model.row_count()].map(|n| n as u64)
    );
    let (values, duals): (Vec<_>, Vec<_>) =
        nodes.map(|node| (solution.values(node), solution.duals(node))).unzip();
    let check = model.check(&values, &duals).unwrap();
    assert!(check.primal_residual.max(check.dual_residual).max(check.gap) <= 1e-8, "{check:?}");
}

/// Solves at the first attempt, with presolve having done what `removed` says.
#[track_caller]
fn optimum(model: &Model, removed: &str) -> Solution {
    let Solved { solution, log } = run(&mut solver(model, true));
    assert_eq!(log, Vec::from_iter((!removed.is_empty()).then(|| format!("presolve {removed}"))));
    assert_optimal(model, &solution);
    solution
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_near, "found {found:?}, expected {expected:?}");
}

fn add_row(shape: &mut Shape, lower: f64, terms: &[(f64, Column)], upper: f64) -> Row {
    let row = shape.add_row(format!("row{}", shape.row_count()), lower, upper);
    terms.iter().for_each(|&(coefficient, column)| shape.add_linear(row, column, coefficient));
    row
}

fn flat(sense: Sense, shape: Shape) -> Model {
    let mut builder = ModelBuilder::new(sense);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    builder.build().unwrap()
}
