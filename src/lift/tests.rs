//! Random convex expressions mean the same lifted as they do written.

use super::Lift;
use crate::convexity::Convexity;
use crate::expr::Interpreter;
use crate::{
    Ancestor, Column, Communicator, Expr, Model, ModelBuilder, Options, Report, Sense, Shape, Solver, Status,
    Target,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const COLUMNS: usize = 7;
const LEAVES: usize = 3;

/// Draws expressions in the root's columns and a leaf's parameter. All are defined near 0, but not in all of the box.
struct Draw(ChaCha8Rng);

impl Draw {
    fn number(&mut self) -> f64 {
        self.0.random_range(-1.0..1.0)
    }

    fn affine(&mut self) -> Expr {
        let (first, length) = (self.0.random_range(0..COLUMNS), [1, 2, COLUMNS][self.0.random_range(0..3)]);
        let column = |index: usize| Expr::from(Column::new(Ancestor::PARENT, (first + index) % COLUMNS));
        let sum: Expr = (0..length).map(|index| self.number() * column(index)).sum();
        sum + 0.3 * self.number() * Expr::from(crate::Parameter::new(0))
    }

    fn convex(&mut self, depth: usize) -> Expr {
        let Some(below) = depth.checked_sub(1) else { return self.affine() };
        match self.0.random_range(0..10) {
            0 => self.convex(below) - self.concave(below),
            1 => self.convex(below).max(self.convex(below)).max(self.affine()),
            2 => self.affine().abs() + self.affine().pow(2.0),
            3 => self.convex(below).pos().pow([1.0, 1.5, 2.0][self.0.random_range(0..3)]),
            4 => (self.affine().pow(2.0) + 2.0 * self.affine().pow(2.0)).sqrt(),
            5 => (self.convex(below).exp() + 0.5 * self.convex(below).exp()).ln(),
            6 => (self.affine() + 2.0).pow(-1.5),
            7 => self.affine().abs().pow(1.5),
            _ => -self.concave(depth),
        }
    }

    fn concave(&mut self, depth: usize) -> Expr {
        let Some(below) = depth.checked_sub(1) else { return self.affine() };
        match self.0.random_range(0..4) {
            0 => self.concave(below).min(self.concave(below)).min(self.number()),
            1 => (self.concave(below) + 4.0).ln(),
            2 => (self.concave(below) + 4.0).sqrt(),
            _ => -self.convex(below),
        }
    }
}

fn model(term: &Expr, bounds: [[f64; 2]; COLUMNS], costs: [f64; COLUMNS]) -> Model {
    let (mut root, mut leaf) = (Shape::new("root"), Shape::new("leaf"));
    for ([lower, upper], cost) in bounds.into_iter().zip(costs) {
        // Rows, since bounds would tell the rules the point.
        let column = root.add_column("", f64::NEG_INFINITY, f64::INFINITY, cost);
        let row = root.add_row("", lower, upper);
        root.add_linear(row, column, 1.0);
    }
    leaf.add_parameter("p");
    leaf.add_expression(Target::Objective, term.clone());
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let [root, leaf] = [root, leaf].map(|shape| builder.add_shape(shape).unwrap());
    builder.add_node(None, root, 1.0, &[]).unwrap();
    for node in 0..LEAVES {
        builder.add_node(Some(0), leaf, 1.0 / LEAVES as f64, &[node as f64 - 1.0]).unwrap();
    }
    builder.build().unwrap()
}

fn value(term: &Expr, point: [f64; COLUMNS]) -> f64 {
    let mut interpreter = Interpreter::new(std::slice::from_ref(term));
    let in_leaf =
        |node| interpreter.run(&[node as f64 - 1.0], |key| point[Column::from_key(key).index()]).sum::<f64>();
    (0..LEAVES).map(in_leaf).sum::<f64>() / LEAVES as f64
}

fn solve(model: Model, lifts: bool) -> Report {
    let options = Options {
        lift: lifts,
        threads: 1,
        max_iterations: if lifts { 300 } else { 40 },
        ..Options::default()
    };
    Solver::new(model, options).solve().unwrap().report().clone()
}

fn rounds() -> u64 {
    std::env::var("ARBORA_FUZZ_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap())
}

#[test]
fn the_least_that_the_lifted_columns_allow_at_a_point_is_the_value_there() {
    let (alone, mut compared) = (&Communicator::default(), 0);
    for seed in 0..rounds() {
        let mut draw = Draw(ChaCha8Rng::seed_from_u64(seed));
        let (term, point) = (draw.convex(1 + seed as usize % 3), [(); COLUMNS].map(|()| 0.4 * draw.number()));
        let (model, expected) = (model(&term, point.map(|x| [x, x]), [0.0; COLUMNS]), value(&term, point));
        let convexity = Convexity::of(&model, alone);
        assert_eq!(convexity.flaw, None, "seed {seed}");
        if let Some(lift) =
            Lift::find(&model, &convexity, alone, false).unwrap().filter(|_| expected.is_finite())
        {
            let report = solve(lift.lifted(&model), false);
            assert!(report.convex, "seed {seed}: {report:?}");
            assert!(
                report.objective.is_some_and(|found| (found - expected).abs() < 1e-6),
                "seed {seed}: {expected}, {report:?}"
            );
            compared += 1;
        }
    }
    assert!(compared > rounds() * 3 / 4, "only {compared} were compared");
}

#[test]
fn the_lifted_optimum_is_that_of_the_written_model_and_no_point_is_better() {
    let (mut compared, mut inexact, mut unsolved) = (0, 0, Vec::new());
    for seed in 0..rounds() {
        let mut draw = Draw(ChaCha8Rng::seed_from_u64(seed));
        let (term, costs) = (draw.convex(1 + seed as usize % 3), [(); COLUMNS].map(|()| 0.2 * draw.number()));
        let [lifted, written] =
            [true, false].map(|lifts| solve(model(&term, [[-1.0, 1.0]; COLUMNS], costs), lifts));
        // At the apex of a norm a subgradient has only half its digits.
        let error = lifted.primal_residual.max(lifted.dual_residual).max(lifted.gap);
        if error > Options::default().almost_tolerance() {
            unsolved.push(seed);
            continue;
        }
        let optimum = lifted.objective.unwrap();
        inexact += u64::from(lifted.status != Status::Optimal);
        if written.status == Status::Optimal {
            assert!(
                (written.objective.unwrap() - optimum).abs() < 1e-6,
                "seed {seed}: {lifted:?} and {written:?}"
            );
            compared += 1;
        }
        for point in (0..50).map(|_| [(); COLUMNS].map(|()| draw.number())) {
            let other = value(&term, point) + point.iter().zip(costs).map(|(x, cost)| x * cost).sum::<f64>();
            assert!(
                other.is_nan() || other > optimum - 1e-7,
                "seed {seed}: {other} at {point:?} beats {optimum}"
            );
        }
    }
    let counts = format!("{compared} compared, {inexact} only nearly optimal; unsolved: {unsolved:?}");
    println!("{counts}");
    assert!(
        compared > rounds() / 5 && inexact <= rounds() / 10 && unsolved.len() as u64 <= rounds() / 20,
        "{counts}"
    );
}
