//! Solves a fund, gives it another tree file's numbers, and solves it again warm and cold.
//!
//! Usage: `new_data BEFORE.csv AFTER.csv TOLERANCE`. The two trees list the same nodes in the same order.

use arbora::alm::{EventTree, Fund, Settings};
use arbora::{Communicator, Model, Options, Report, Solver};
use serde_json::{Value, json};
use std::error::Error;

fn model(file: &str) -> arbora::Result<Model> {
    Ok(Fund::build(&EventTree::read(file)?, &Settings::default(), &Communicator::default())?.1)
}

fn summary(report: &Report) -> Value {
    json!({
        "status": report.status.as_str(),
        "objective": report.objective,
        "iterations": report.iterations,
        "seconds": { "solve": report.seconds },
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, before, after, tolerance] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: new_data BEFORE.csv AFTER.csv TOLERANCE".into());
    };
    let mut options = Options::default();
    options.set("tolerance", tolerance)?;
    options.set("threads", 1)?;
    let (mut solver, after) = (Solver::new(model(before)?, options.clone()), model(after)?);
    solver.solve()?;
    for node in 0..after.node_count() {
        for (parameter, &value) in after.parameters(node).iter().enumerate() {
            solver.model_mut().set_parameter(node, parameter, value)?;
        }
    }
    let (warm, cold) = (solver.solve()?, Solver::new(after, options).solve()?);
    println!("{}", json!({ "warm": summary(warm.report()), "cold": summary(cold.report()) }));
    Ok(())
}
