//! The step against a dense solve of the formulas in this module's documentation.

use super::corrector::Corrector;
use super::{Newton, Shifts, Target, Terms};
use crate::ipm::iterate::{Iterate, Phase, PrimalDual, StepLengths};
use crate::ipm::params::iterate::DAMPING;
use crate::ipm::params::mehrotra::{BETA_MAX, BETA_MIN};
use crate::ipm::problem::{Problem, Resources, Scaling, prepare};
use crate::{Communicator, ModelBuilder, Options, Sense, Shape};
use faer::linalg::solvers::Solve;
use faer::{Col, mat};

/// Columns in the order of the standard form: boxed in [0, 4], at least 1, and free.
const X: [f64; 3] = [1.0, 3.0, -2.0];
const Y: [f64; 2] = [0.5, -1.5];
/// Of the two lower bounds and the upper one.
const Z: [f64; 3] = [2.0, 0.25, 0.5];
const S: [f64; 3] = [1.0, 2.0, 3.0];
const MU: f64 = 0.3;

/// Calls `work` at the point above of: minimise x0^2 + x0 x2 + 2 x2^2 + x0 - 2 x1 + 3 x2
/// subject to x0 + 2 x1 - x2 = 4 and x1 + 3 x2 = 1.
fn at_point<T>(phase: Phase, work: impl FnOnce(&mut Iterate, &mut Newton) -> T) -> T {
    let mut shape = Shape::new("only");
    let columns = [(0.0, 4.0, 1.0), (1.0, f64::INFINITY, -2.0), (f64::NEG_INFINITY, f64::INFINITY, 3.0)];
    let [a, b, c] = columns.map(|(lower, upper, cost)| shape.add_column("", lower, upper, cost));
    let [first, second] = [4.0, 1.0].map(|side| shape.add_row("", side, side));
    for (row, column, entry) in
        [(first, a, 1.0), (first, b, 2.0), (first, c, -1.0), (second, b, 1.0), (second, c, 3.0)]
    {
        shape.add_linear(row, column, entry);
    }
    [(a, a, 1.0), (a, c, 1.0), (c, c, 2.0)]
        .into_iter()
        .for_each(|(i, j, entry)| shape.add_quadratic(i, j, entry));
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    let (model, options) = (builder.build().unwrap(), Options::default());

    let mut prepared = prepare(&model, &Communicator::default(), &options, None).unwrap();
    let resources = Resources::claim(&model, &mut prepared, &options).unwrap();
    let scaling = Scaling::none(&model, &prepared.classes);
    let sizes = crate::sizes::Sizes::of(&model, &Communicator::default(), crate::sizes::Limits::Doubted);
    let problem = Problem::load((&model, &sizes), &mut prepared, &scaling, &options).unwrap();
    let mut iterate = Iterate::new(&problem, phase).unwrap();
    iterate.change(|_, indices, bounds, _| {
        indices.copy_from_slice(&[&X[..], &Y].concat());
        bounds.copy_from_slice(&[&Z[..], &[1.0]].concat());
    });
    work(&mut iterate, &mut Newton::new(&problem, resources).unwrap())
}

/// dx and dy, then dz.
fn dense_step(phase: Phase, Shifts { columns: delta_w, rows: delta_c }: Shifts, t: [f64; 3]) -> Vec<f64> {
    let (f, p) = (f64::from(phase.seeks_optimum()), phase.penalty());
    let matrix = mat![
        [2.0 * f + Z[0] / S[0] + Z[2] / S[2] + delta_w, 0.0, f, 1.0, 0.0],
        [0.0, Z[1] / S[1] + delta_w, 0.0, 2.0, 1.0],
        [f, 0.0, 4.0 * f + delta_w, -1.0, 3.0],
        [1.0, 2.0, -1.0, -p - delta_c, 0.0],
        [0.0, 1.0, 3.0, 0.0, -p - delta_c],
    ];
    let damping = if phase.has_line_search() { DAMPING * MU } else { 0.0 };
    let residual = [
        f * (2.0 * X[0] + X[2] + 1.0) + Y[0] - t[0] / S[0] + t[2] / S[2],
        f * -2.0 + 2.0 * Y[0] + Y[1] - t[1] / S[1] + damping,
        f * (X[0] + 4.0 * X[2] + 3.0) - Y[0] + 3.0 * Y[1],
        X[0] + 2.0 * X[1] - X[2] - 4.0 - p * Y[0],
        X[1] + 3.0 * X[2] - 1.0 - p * Y[1],
    ];
    let step =
        Vec::from_iter(matrix.partial_piv_lu().solve(Col::from_fn(5, |k| -residual[k])).iter().copied());
    let dz = (0..3).map(|k| t[k] / S[k] - Z[k] - Z[k] / S[k] * distance_changes(&step)[k]);
    step.iter().copied().chain(dz).collect()
}

fn distance_changes(step: &[f64]) -> [f64; 3] {
    [step[0], step[1], -step[0]]
}

fn step_of(iterate: &Iterate, newton: &Newton) -> Vec<f64> {
    let batch = iterate.problem.tree.layout.batches(0).next().unwrap();
    [newton.step().indices.flat(batch), &newton.step().bounds.flat(batch)[..3]].concat()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10), "{found:?} is not {expected:?}");
}

#[test]
fn refinement_removes_the_regularisation_and_keeps_the_inertia_correction() {
    let (regularisation, correction) =
        (Shifts { columns: 1e-4, rows: 1e-4 }, Shifts { columns: 0.7, rows: 0.2 });
    for phase in [Phase::Convex, Phase::Nonlinear, Phase::Restoration(0.4), Phase::Feasibility(0.4)] {
        at_point(phase, |iterate, newton| {
            let inertia =
                newton.system.factorize(iterate, Terms::newton(iterate, regularisation, Some(correction)));
            assert_eq!((inertia.negative, inertia.zero), (2, 0));
            let lengths = newton.direction(iterate, MU, Target::Centre);
            let refined = newton.refine(iterate, MU, lengths, PrimalDual { primal: 1e-13, dual: 1e-13 });
            assert!(refined.first_excess.larger() > 1e3 && refined.worst() <= 1.0, "{phase:?}: {refined:?}");
            assert_close(&step_of(iterate, newton), &dense_step(phase, correction, [MU; 3]));
        });
    }
}

#[test]
fn the_corrector_takes_off_the_products_of_the_affine_step() {
    at_point(Phase::Convex, |iterate, newton| {
        newton.system.factorize(iterate, Terms::newton(iterate, Shifts::default(), Some(Shifts::default())));
        let affine = dense_step(Phase::Convex, Shifts::default(), [0.0; 3]);
        newton.direction(iterate, 0.0, Target::Affine);
        assert_close(&step_of(iterate, newton)[..5], &affine);
        newton.direction(iterate, MU, Target::SecondOrder { weight: 1.0 });
        let targets = [0, 1, 2].map(|k| MU - distance_changes(&affine)[k] * affine[5 + k]);
        assert_close(&step_of(iterate, newton), &dense_step(Phase::Convex, Shifts::default(), targets));
    });
}

#[test]
fn a_centrality_corrector_moves_the_targets_of_outlying_products_by_its_weight() {
    at_point(Phase::Convex, |iterate, newton| {
        newton.system.factorize(iterate, Terms::newton(iterate, Shifts::default(), Some(Shifts::default())));
        let before = newton.direction(iterate, MU, Target::Centre).at(1.0);
        let step = dense_step(Phase::Convex, Shifts::default(), [MU; 3]);
        let corrector = Corrector { iterate, mu: MU, aim: StepLengths::new(1.0, 1.0) };
        let (weight, promised) = corrector.solve(&mut newton.system, &mut newton.step, &mut newton.spare);
        let after = corrector.apply(weight, &newton.spare, &mut newton.step).at(1.0);
        let targets = [0, 1, 2].map(|k| {
            let product = (S[k] + distance_changes(&step)[k]) * (Z[k] + step[5 + k]);
            MU + weight * (product.clamp(BETA_MIN * MU, BETA_MAX * MU) - product).max(-BETA_MAX * MU)
        });
        assert_close(&step_of(iterate, newton), &dense_step(Phase::Convex, Shifts::default(), targets));
        assert_close(&[after.primal * after.dual], &[promised]);
        assert!(promised > before.primal * before.dual);
    });
}

#[test]
fn step_lengths_stop_short_of_the_first_bound() {
    at_point(Phase::Convex, |iterate, newton| {
        newton.system.factorize(iterate, Terms::newton(iterate, Shifts::default(), Some(Shifts::default())));
        let lengths = newton.direction(iterate, MU, Target::Centre);
        let step = dense_step(Phase::Convex, Shifts::default(), [MU; 3]);
        let (ds, dz) = (distance_changes(&step), &step[5..]);
        let longest = |values: [f64; 3], changes: &[f64]| {
            (0..3)
                .filter(|&k| changes[k] < 0.0)
                .map(|k| -values[k] / changes[k])
                .fold(f64::INFINITY, f64::min)
        };
        let (primal, dual) = (longest(S, &ds), longest(Z, dz));
        assert!(primal.min(dual) < 1.0, "no bound blocks this step");
        let StepLengths { primal: found_primal, dual: found_dual, .. } = lengths.at(0.9);
        assert_close(&[found_primal, found_dual], &[(0.9 * primal).min(1.0), (0.9 * dual).min(1.0)]);

        let before: f64 = (0..3).map(|k| S[k] * Z[k]).sum();
        let after: f64 =
            (0..3).map(|k| (S[k] + primal.min(1.0) * ds[k]) * (Z[k] + dual.min(1.0) * dz[k])).sum();
        assert_close(&[iterate.norms.complementarity, lengths.shrinkage(before)], &[before, after / before]);
    });
}
