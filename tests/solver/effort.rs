//! Kinds of model on which a plain method takes many needless steps.

use crate::{INF, assert_near, fund, optimum, solve, solver};
use arbora::alm::{EventTree, Formulation, Fund, Settings};
use arbora::{Ancestor, Communicator, Model, ModelBuilder, Sense, Shape};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The Hessian has rank one in each leaf, so rounding easily makes a pivot look like zero.
#[test]
fn a_convex_model_is_not_refactored_at_every_step() {
    // In the deepest tree wealth is worth nothing in some nodes, and the last steps there need a shift.
    for (branching, assets, most) in [(&[8, 8][..], 6, 1.5), (&[5, 5, 5], 4, 1.5), (&[4, 4, 4, 4], 3, 1.75)] {
        let solution = solve(&fund(Formulation::LogUtility, branching, assets).1);
        optimum(&solution);
        let report = solution.report();
        assert!((report.factorizations as f64) < most * report.iterations as f64, "{report:?}");
    }
}

#[test]
fn a_kink_in_every_scenario_does_not_block_the_steps() {
    let (mut fund, mut model) = fund(Formulation::Linear, &[30, 30], 10);
    fund.set_risk_aversion(&mut model, 0.5).unwrap();
    let solution = solve(&model);
    optimum(&solution);
    assert!(solution.report().iterations < 20, "{:?}", solution.report());
}

/// A tight risk limit leaves many plans equally good, and fixed pivots then miscount the inertia.
#[test]
fn a_miscounted_inertia_does_not_stall_the_last_steps() {
    let mut settings = Settings::default();
    (settings.formulation, settings.risk_limit) = (Formulation::Semivariance, 4.0);
    let tree = EventTree::random(&[11, 7, 8, 10], 3, 12, settings.budget).unwrap();
    optimum(&solve(&Fund::build(&tree, &settings, &Communicator::default()).unwrap().1));
}

/// The least CVaR of a portfolio, on scenarios from a market factor and noise.
fn cvar_fan(assets: usize, scenarios: usize) -> Model {
    let mut root = Shape::new("today");
    let (budget, level) = (root.add_row("budget", 1.0, 1.0), root.add_column("level", -INF, INF, 1.0));
    let holdings = Vec::from_iter((0..assets).map(|_| root.add_column("", 0.0, INF, 0.0)));
    holdings.iter().for_each(|&holding| root.add_linear(budget, holding, 1.0));
    let mut leaf = Shape::new("scenario");
    let (tail, row) = (leaf.add_column("tail", 0.0, INF, 20.0), leaf.add_row("loss", 0.0, INF));
    leaf.add_linear(row, tail, 1.0);
    leaf.add_linear(row, level.of(Ancestor::PARENT), 1.0);
    for holding in holdings {
        let gain = leaf.add_parameter("");
        leaf.add_linear(row, holding.of(Ancestor::PARENT), gain);
    }
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let [root, leaf] = [root, leaf].map(|shape| builder.add_shape(shape).unwrap());
    let (today, mut random) = (builder.add_node(None, root, 1.0, &[]).unwrap(), ChaCha8Rng::seed_from_u64(1));
    for _ in 0..scenarios {
        let mut normal = || -> f64 { random.sample(StandardNormal) };
        let market = normal();
        let gain =
            |asset: usize| 0.05 + (0.04 + 0.12 * asset as f64 / assets as f64) * market + 0.2 * normal();
        let gains = Vec::from_iter((0..assets).map(gain));
        builder.add_node(Some(today), leaf, 1.0 / scenarios as f64, &gains).unwrap();
    }
    builder.build().unwrap()
}

#[test]
fn iterations_hardly_grow_with_the_scenarios() {
    let [few, many] = [300, 9000].map(|scenarios| {
        let solution = solve(&cvar_fan(20, scenarios));
        optimum(&solution);
        solution.report().iterations
    });
    assert!(many < 2 * few && many < 35, "{few}, then {many}");
}

#[test]
fn a_wide_border_takes_the_same_steps_in_lanes_as_in_fronts() {
    let model = cvar_fan(45, 203);
    let [lanes, fronts] = ["lanes", "fronts"].map(|kernel| {
        let mut solver = solver(&model, &[]);
        solver.options_mut().set("kernel", kernel).unwrap();
        solver.solve().unwrap()
    });
    assert_near(optimum(&lanes), optimum(&fronts), 1e-9);
    assert_eq!(lanes.report().factorizations, fronts.report().factorizations);
}

/// Whether the log names the convex method.
fn takes_the_convex_method(model: &Model) -> bool {
    let (mut solver, (sender, lines)) = (solver(model, &[]), std::sync::mpsc::channel());
    solver.set_log(move |line| sender.send(line.to_owned()).unwrap());
    optimum(&solver.solve().unwrap());
    lines.try_iter().any(|line| line.starts_with("predictor-corrector"))
}

#[test]
fn a_variance_needs_no_line_search_but_its_opposite_does() {
    let (_, mut model) = fund(Formulation::Variance, &[5, 4, 3], 4);
    assert!(takes_the_convex_method(&model));
    let (_, deviations) = fund(Formulation::MeanVariance, &[5, 4, 3], 4);
    assert_near(optimum(&solve(&model)), optimum(&solve(&deviations)), 1e-7);
    model.set_sense(Sense::Minimize);
    assert!(!takes_the_convex_method(&model));
}
