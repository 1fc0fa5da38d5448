//! Solving again after a change.

use crate::{assert_near, fund, optimum, solve, solver};
use arbora::alm::Formulation;

#[test]
fn a_small_change_is_solved_in_fewer_iterations_to_the_cold_optimum() {
    for &formulation in Formulation::ALL {
        let (fund, model) = fund(formulation, &[6, 5], 4);
        let mut solver = solver(&model, &[]);
        assert!(!solver.solve().unwrap().report().warm_started);
        fund.set_payments(solver.model_mut(), 0, 0.1, 0.0).unwrap();
        let (warm, cold) = (solver.solve().unwrap(), solve(solver.model()));
        assert_near(optimum(&warm), optimum(&cold), 1e-7);
        assert!(warm.report().warm_started, "{formulation}");
        assert!(warm.report().factorizations < cold.report().factorizations, "{formulation}");

        solver.options_mut().set("warm_start", false).unwrap();
        assert!(!solver.solve().unwrap().report().warm_started);
    }
}

#[test]
fn the_low_memory_mode_starts_warm_too() {
    let (fund, model) = fund(Formulation::MeanVariance, &[9, 9], 5);
    let limits = std::iter::successors(Some(1e3), |bytes| Some(1.1 * bytes));
    let mut solvers = limits.take(200).map(|bytes| solver(&model, &[("memory_limit", bytes)]));
    let mut frugal = solvers.find_map(|mut solver| solver.solve().is_ok().then_some(solver)).unwrap();
    fund.set_payments(frugal.model_mut(), 0, 0.1, 0.0).unwrap();
    let (warm, cold) = (frugal.solve().unwrap(), solve(frugal.model()));
    assert_near(optimum(&warm), optimum(&cold), 1e-7);
    assert!(warm.report().low_memory && warm.report().warm_started);
    assert!(warm.report().iterations < cold.report().iterations);
}

#[test]
fn large_steps_along_a_frontier_save_iterations() {
    let (mut fund, model) = fund(Formulation::MeanVariance, &[12, 12], 8);
    let (mut solver, mut iterations) = (solver(&model, &[]), [0, 0]);
    solver.solve().unwrap();
    for risk_aversion in [0.01, 0.1, 0.5, 1.0, 5.0] {
        fund.set_risk_aversion(solver.model_mut(), risk_aversion).unwrap();
        let (warm, cold) = (solver.solve().unwrap(), solve(solver.model()));
        assert_near(optimum(&warm), optimum(&cold), 1e-7);
        assert!(warm.report().warm_started);
        iterations = [iterations[0] + warm.report().iterations, iterations[1] + cold.report().iterations];
    }
    assert!(iterations[0] < iterations[1], "{iterations:?}");
}
