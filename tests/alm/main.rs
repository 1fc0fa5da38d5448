//! The asset-liability models, through the library.

mod backtests;
mod changes;
mod downloads;
mod drawing;
mod frontier;
mod histories;
mod liabilities;
mod memory;
mod models;
mod paths;
mod plans;
mod sheets;
mod tree_files;
mod workbooks;

use arbora::alm::{EventTree, Formulation, Fund, Settings};
use arbora::{Communicator, Options, Solution, Solver, Status};

/// Cash earns nothing. The stock gains 50% with probability 0.2: per unit held, a mean of 0.1, a variance of
/// 0.04, a semivariance of 0.008, a mean shortfall of 0.08 and a third moment of 0.012.
fn bet() -> EventTree {
    let (assets, returns) = (vec!["cash".into(), "stock".into()], [0.0, 0.0, 0.0, 0.5, 0.0, 0.0]);
    EventTree::from_arrays(assets, &[0, 0, 0], &[1.0, 0.2, 0.8], &[], &[], &returns).unwrap()
}

fn example() -> EventTree {
    EventTree::read("formats/examples/events.csv").unwrap()
}

fn settings(formulation: Formulation, change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.formulation = formulation;
    change(&mut settings);
    settings
}

fn build(tree: &EventTree, settings: &Settings) -> (Fund, Solver) {
    let (fund, model) = Fund::build(tree, settings, &Communicator::default()).unwrap();
    (fund, Solver::new(model, Options::default()))
}

#[track_caller]
fn optimum(solver: &mut Solver) -> (f64, Solution) {
    let solution = solver.solve().unwrap();
    assert_eq!(solution.report().status, Status::Optimal, "{:?}", solution.report());
    (solution.report().objective.unwrap(), solution)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "{found} is not {expected}");
}
