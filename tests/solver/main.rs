//! The solver through its public interface, on models whose answers are known.

mod effort;
mod laws;
mod lifting;
mod limits;
mod planted;
mod random;
mod saddles;
mod same_answer;
mod units;
mod warm;

use arbora::alm::{EventTree, Formulation, Fund, Settings};
use arbora::{Communicator, Model, Options, Solution, Solver, Status};

const INF: f64 = f64::INFINITY;

/// A solver on one thread, unless `settings` say otherwise.
fn solver(model: &Model, settings: &[(&str, f64)]) -> Solver {
    let mut options = Options::default();
    for (name, value) in [("threads", 1.0)].iter().chain(settings) {
        options.set(name, value).unwrap();
    }
    Solver::new(model.clone(), options)
}

fn solve(model: &Model) -> Solution {
    solver(model, &[]).solve().unwrap()
}

/// The objective of a solution that must be optimal.
#[track_caller]
fn optimum(solution: &Solution) -> f64 {
    let report = solution.report();
    assert_eq!(report.status, Status::Optimal, "{report:?}");
    report.objective.unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * (1.0 + expected.abs()), "{found} is not {expected}");
}

/// A fund on a random tree.
fn fund(formulation: Formulation, branching: &[usize], assets: usize) -> (Fund, Model) {
    let mut settings = Settings::default();
    settings.formulation = formulation;
    let tree = EventTree::random(branching, assets, 1, settings.budget).unwrap();
    Fund::build(&tree, &settings, &Communicator::default()).unwrap()
}
