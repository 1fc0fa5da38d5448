//! Random programs with a planted answer never get a wrong verdict, and nearly all get the right one.

use crate::random::{Outcome, Plant, Program, Style};
use crate::solver;
use std::ops::Range;

const LINEAR: Style = Style { quadratic: false, nonlinear: false, unlikely: false, scaled: false };
const QUADRATIC: Style = Style { quadratic: true, ..LINEAR };
const NONLINEAR: Style = Style { nonlinear: true, ..LINEAR };

#[derive(Debug, Default)]
struct Score {
    right: usize,
    unsolved: Vec<String>,
    wrong: Vec<String>,
}

impl Score {
    /// Seeds take turns at plain numbers, unlikely nodes, scaled rows, and both.
    fn of(plant: Plant, style: Style, seeds: Range<u64>) -> Self {
        let mut score = Self::default();
        for seed in seeds {
            let mut program =
                Program::draw(seed, Style { unlikely: seed & 1 != 0, scaled: seed & 2 != 0, ..style });
            let truth = program.plant(plant);
            let solution = solver(&program.model(), &[("max_iterations", 300.0)]).solve().unwrap();
            let outcome = program.judge(truth, &solution);
            score.count(seed, outcome);
        }
        score
    }

    fn count(&mut self, seed: u64, outcome: Outcome) {
        match outcome {
            Outcome::Right => self.right += 1,
            Outcome::Unsolved(status) => self.unsolved.push(format!("{seed}: {status}")),
            Outcome::Wrong(fault) => self.wrong.push(format!("{seed}: {fault}")),
        }
    }

    #[track_caller]
    fn assert_solved(&self, percent: usize) {
        let total = self.right + self.unsolved.len();
        assert!(self.wrong.is_empty() && 100 * self.right >= percent * total, "{self:#?}");
    }
}

#[test]
fn linear_optima_are_found() {
    Score::of(Plant::Optimum, LINEAR, 0..100).assert_solved(95);
}

#[test]
fn quadratic_optima_are_found() {
    Score::of(Plant::Optimum, QUADRATIC, 0..100).assert_solved(95);
}

#[test]
fn nonlinear_optima_are_found() {
    Score::of(Plant::Optimum, NONLINEAR, 0..100).assert_solved(99);
}

/// Restoration stalls on this one.
#[test]
fn linear_rows_are_never_called_locally_infeasible() {
    Score::of(Plant::Optimum, NONLINEAR, 755..756).assert_solved(0);
}

#[test]
fn contradictions_are_proved() {
    for style in [LINEAR, QUADRATIC] {
        Score::of(Plant::Contradiction, style, 0..60).assert_solved(90);
    }
}

#[test]
fn rays_are_proved() {
    for style in [LINEAR, QUADRATIC] {
        Score::of(Plant::Ray, style, 0..60).assert_solved(90);
    }
}

#[test]
fn a_warm_start_from_an_unrelated_optimum_does_no_harm() {
    let mut score = Score::default();
    for (seed, style) in (0..40).zip([LINEAR, QUADRATIC, LINEAR].into_iter().cycle()) {
        let mut program =
            Program::draw(seed, Style { unlikely: seed & 1 != 0, scaled: seed & 2 != 0, ..style });
        program.plant(Plant::Optimum);
        let mut solver = solver(&program.model(), &[]);
        solver.solve().unwrap();
        let truth = program.plant(Plant::Optimum);
        program.update(solver.model_mut());
        score.count(seed, program.judge(truth, &solver.solve().unwrap()));
    }
    score.assert_solved(95);
}

#[test]
#[ignore = "takes minutes; run it with --nocapture after a change to the methods"]
fn thousands_more_get_no_wrong_verdict() {
    let plants = [Plant::Optimum, Plant::Contradiction, Plant::Ray];
    let convex = plants.into_iter().flat_map(|plant| [(plant, LINEAR), (plant, QUADRATIC)]);
    let mut wrong = 0;
    for (plant, style) in convex.chain([(Plant::Optimum, NONLINEAR), (Plant::Contradiction, NONLINEAR)]) {
        let score = Score::of(plant, style, 0..1000);
        println!("{plant:?}, quadratic {}, nonlinear {}: {score:?}", style.quadratic, style.nonlinear);
        wrong += score.wrong.len();
    }
    assert_eq!(wrong, 0);
}
