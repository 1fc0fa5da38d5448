//! Random programs with a planted answer get that answer.

use crate::random::{LINEAR, NONLINEAR, Outcome, Plant, Program, QUADRATIC, Style};
use crate::solver;
use std::ops::Range;

/// What went wrong on each seed that did not get the right answer.
fn faults(plant: Plant, style: Style, seeds: Range<u64>) -> Vec<(u64, Outcome)> {
    let outcome = |seed| {
        let mut program = Program::draw(seed, style.varied(seed));
        let truth = program.plant(plant);
        (seed, program.judge(truth, &solver(&program.model(), &[]).solve().unwrap()))
    };
    seeds.map(outcome).filter(|(_, outcome)| *outcome != Outcome::Right).collect()
}

#[test]
fn linear_optima_are_found() {
    assert_eq!(faults(Plant::Optimum, LINEAR, 0..100), []);
}

#[test]
fn quadratic_optima_are_found() {
    assert_eq!(faults(Plant::Optimum, QUADRATIC, 0..100), []);
}

#[test]
fn nonlinear_optima_are_found() {
    assert_eq!(faults(Plant::Optimum, NONLINEAR, 0..100), []);
}

/// The rows of this one leave its bounds no interior, and the line search falls short of the last digits.
#[test]
fn the_convex_method_finds_an_optimum_that_the_line_search_cannot() {
    assert_eq!(faults(Plant::Optimum, NONLINEAR, 755..756), []);
}

#[test]
fn contradictions_are_proved() {
    for style in [LINEAR, QUADRATIC, NONLINEAR] {
        assert_eq!(faults(Plant::Contradiction, style, 0..60), [], "{style:?}");
    }
}

#[test]
fn rays_are_proved() {
    for style in [LINEAR, QUADRATIC] {
        assert_eq!(faults(Plant::Ray, style, 0..60), [], "{style:?}");
    }
}

#[test]
fn a_warm_start_from_an_unrelated_optimum_does_no_harm() {
    for (seed, style) in (0..40).zip([LINEAR, QUADRATIC, LINEAR].into_iter().cycle()) {
        let mut program = Program::draw(seed, style.varied(seed));
        program.plant(Plant::Optimum);
        let mut solver = solver(&program.model(), &[]);
        solver.solve().unwrap();
        let truth = program.plant(Plant::Optimum);
        program.update(solver.model_mut());
        assert_eq!(program.judge(truth, &solver.solve().unwrap()), Outcome::Right, "seed {seed}");
    }
}

#[test]
#[ignore = "takes minutes; run it with --nocapture after a change to the methods"]
fn thousands_more_get_no_wrong_verdict() {
    let plants = [Plant::Optimum, Plant::Contradiction, Plant::Ray];
    let convex = plants.into_iter().flat_map(|plant| [(plant, LINEAR), (plant, QUADRATIC)]);
    let mut wrong = 0;
    for (plant, style) in convex.chain([(Plant::Optimum, NONLINEAR), (Plant::Contradiction, NONLINEAR)]) {
        let faults = faults(plant, style, 0..1000);
        println!("{plant:?}, quadratic {}, nonlinear {}: {faults:?}", style.quadratic, style.nonlinear);
        wrong += faults.iter().filter(|(_, outcome)| matches!(outcome, Outcome::Wrong(_))).count();
    }
    assert_eq!(wrong, 0);
}
