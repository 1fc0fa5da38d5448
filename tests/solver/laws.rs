//! The two laws of the final check, on random linear, quadratic and nonlinear programs, as trees and flat.

use crate::random::{LINEAR, NONLINEAR, Plant, Point, Program, QUADRATIC};
use crate::{INF, assert_near, solve};
use arbora::{Ancestor, Check, Column, Shape};

const HUGE: f64 = 1e15;

/// Planted programs, each with a point that misses its optimum by a little.
fn near_misses() -> impl Iterator<Item = (String, Program, Point)> {
    (0..30).zip([LINEAR, QUADRATIC, NONLINEAR].into_iter().cycle()).map(|(seed, style)| {
        let mut program = Program::draw(seed, style.varied(seed));
        program.plant(Plant::Optimum);
        let point = program.disturbed(&solve(&program.model()), 1e-5);
        (format!("seed {seed}"), program, point)
    })
}

fn measures(check: Check) -> [f64; 3] {
    [check.primal_residual, check.dual_residual, check.gap]
}

/// Adds to a root, given the program, and says which values and duals are optimal for that.
type Addition = fn(&mut Shape, &Program) -> Point;

fn slack_limits(root: &mut Shape, _: &Program) -> Point {
    for index in 0..2 {
        let limit = root.add_row("", -INF, HUGE);
        root.add_linear(limit, Column::new(Ancestor::OWN, index), 1.0);
    }
    Point { values: Vec::new(), duals: vec![0.0; 2] }
}

fn unused_columns(root: &mut Shape, program: &Program) -> Point {
    let penalty = root.add_column("", 0.0, INF, program.cost(HUGE));
    root.add_linear(arbora::Row::new(Ancestor::OWN, 0), penalty, 1.0);
    root.add_column("", -HUGE, HUGE, 0.0);
    Point { values: vec![0.0, 1.0], duals: Vec::new() }
}

fn independent_block(root: &mut Shape, program: &Program) -> Point {
    let (column, row) = (root.add_column("", 0.0, INF, program.cost(HUGE)), root.add_row("", HUGE, INF));
    root.add_linear(row, column, 1.0);
    Point { values: vec![HUGE], duals: vec![HUGE] }
}

/// The measures of a point before and after an addition.
fn measures_with(addition: Addition, program: &Program, point: &Point) -> [[f64; 3]; 2] {
    let extra = std::cell::RefCell::default();
    let extended = program.model_with(|root| drop(extra.replace(addition(root, program))));
    let before = program.check(&program.model(), point, &Point::default());
    [before, program.check(&extended, point, &extra.borrow())].map(measures)
}

#[test]
fn a_slack_limit_or_an_unused_column_loosens_no_test() {
    for (name, tree, point) in near_misses() {
        for program in [tree.flattened(), tree] {
            for addition in [slack_limits, unused_columns] {
                let [before, after] = measures_with(addition, &program, &point);
                let is_kept = after.iter().zip(before).all(|(&after, before)| after >= 0.999 * before);
                assert!(is_kept && before[2] > 1e-8, "{name}: {before:?} became {after:?}");
            }
        }
    }
}

#[test]
fn an_independent_block_loosens_the_test_of_no_row_or_reduced_cost() {
    for (name, tree, point) in near_misses() {
        for program in [tree.flattened(), tree] {
            let [before, after] = measures_with(independent_block, &program, &point);
            assert!(
                after[0] == before[0] && after[1] >= 0.999 * program.unexplained_cost(&point),
                "{name}: {before:?} became {after:?}"
            );
        }
    }
}

#[test]
fn units_order_and_flattening_change_no_measure() {
    for (name, program, point) in near_misses() {
        let measure =
            |program: &Program, point| measures(program.check(&program.model(), point, &Point::default()));
        let (expected, mut restated) = (measure(&program, &point), point.clone());
        let other_units = program.in_other_units(&mut restated);
        let all = [(program.reversed(), &point), (program.flattened(), &point), (other_units, &restated)];
        for found in all.iter().map(|(program, point)| measure(program, point)) {
            // The probes that size a nonlinear term step by between a half and a whole, by the column's place.
            let share = if program.is_nonlinear() { 1.0 } else { 1e-6 };
            let is_same = |(a, b): (&f64, &f64)| (a - b).abs() <= share * a.min(*b) + 1e-15;
            assert!(found.iter().zip(&expected).all(is_same), "{name}: {found:?} is not {expected:?}");
        }
    }
}

#[test]
fn no_restatement_or_addition_changes_a_verdict() {
    let plants = [Plant::Optimum, Plant::Contradiction, Plant::Optimum, Plant::Ray].into_iter().cycle();
    for ((seed, style), plant) in (0..36).zip([LINEAR, QUADRATIC, NONLINEAR].into_iter().cycle()).zip(plants)
    {
        let mut program = Program::draw(seed, style);
        program.plant(plant);
        let expected = solve(&program.model()).report().clone();
        let limited =
            (plant != Plant::Ray).then(|| program.model_with(|root| drop(slack_limits(root, &program))));
        let restated =
            [program.reversed(), program.flattened(), program.in_other_units(&mut Point::default())];
        for (way, model) in restated.iter().map(Program::model).chain(limited).enumerate() {
            let found = solve(&model).report().clone();
            assert_eq!(found.status, expected.status, "seed {seed}, way {way}");
            assert_near(found.objective.unwrap_or(0.0), expected.objective.unwrap_or(0.0), 1e-6);
        }
    }
}
