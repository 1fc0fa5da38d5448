use crate::{assert_near, bet, build, example, optimum, settings};
use arbora::alm::Formulation::{self, Linear, LogUtility, MeanVariance, Semivariance, Skewness, Variance};
use arbora::alm::{EventTree, Fund, Settings};
use arbora::{Communicator, ErrorKind, Status};

#[test]
fn the_dimensions_are_those_of_the_paper() {
    // The paper counts the risk row's slack as one more variable.
    for (branching, assets, formulation, size) in [
        (&[70, 70][..], 40, Semivariance, (208_713, 606_321)),
        (&[24, 24, 24], 25, LogUtility, (388_876, 1_109_524)),
        (&[55, 55, 55], 20, Skewness, (3_724_953, 10_500_111)),
        (&[70, 70], 50, Variance, (253_522, 745_651)),
    ] {
        let tree = EventTree::random(branching, assets, 1, 100.0).unwrap();
        let (_, solver) = build(&tree, &settings(formulation, |_| {}));
        assert_eq!((solver.model().row_count(), solver.model().column_count()), size);
        assert_eq!(solver.model().parameters(1).len(), 1 + assets);
    }
}

#[test]
fn each_model_has_the_optimum_worked_out_by_hand() {
    for (formulation, risk, stock, objective) in [
        (MeanVariance, 0.05, 25.0, 101.25),
        (Variance, 0.05, 25.0, 101.25),
        (Linear, 0.5, 100.0, 106.0),
        (Semivariance, 3.2, 20.0, 102.0),
        (LogUtility, 3.2, 20.0, 0.2 * 110_f64.ln() + 0.8 * 100_f64.ln()),
        (Skewness, 16.0, 20.0, 102.096),
    ] {
        let settings = settings(formulation, |s| (s.cost, s.risk_aversion, s.risk_limit) = (0.0, risk, risk));
        let (fund, mut solver) = build(&bet(), &settings);
        let (found, solution) = optimum(&mut solver);
        assert_near(found, objective, 1e-7);
        let outcome = fund.outcome(solver.model(), &solution).unwrap();
        assert_near(outcome.allocation[1], stock, 1e-4);
        assert_near(outcome.final_wealth.variance, 0.04 * stock * stock, 1e-3);
        assert_near(outcome.final_wealth.quantiles[3], 100.0, 1e-6);
        assert_near(outcome.final_wealth.quantiles[5], 100.0 + 0.5 * stock, 1e-4);
    }
}

#[test]
fn the_example_has_the_optima_that_ipopt_finds() {
    for (formulation, objective) in [
        (MeanVariance, 97.84422243),
        (Variance, 97.84422243),
        (Linear, 98.58337234),
        (Semivariance, 99.17168509),
        (LogUtility, 4.599479686),
        (Skewness, 98.70505973),
    ] {
        let aversion = if formulation == Linear { 0.5 } else { 0.05 };
        let (_, mut solver) = build(&example(), &settings(formulation, |s| s.risk_aversion = aversion));
        assert_near(optimum(&mut solver).0, objective, 1e-7);
    }
}

#[test]
fn a_tree_that_is_only_a_root_pays_the_fees() {
    let kept = 100.0 / 1.005;
    for &formulation in Formulation::ALL {
        let (fund, mut solver) =
            build(&EventTree::random(&[], 2, 1, 100.0).unwrap(), &settings(formulation, |_| {}));
        let (objective, solution) = optimum(&mut solver);
        let expected = match formulation {
            LogUtility => f64::ln(kept),
            Formulation::Shortfall => 0.995 * kept - 0.05 * (100.0 - 0.995 * kept) * (100.0 - 0.995 * kept),
            _ => 0.995 * kept,
        };
        assert_near(objective, expected, 1e-7);
        assert_eq!(fund.wealth_by_stage(solver.model(), &solution).unwrap().len(), 1);
    }
}

#[test]
fn shares_are_bounded_by_value_whatever_the_units() {
    for (least, most, stock) in [(0.0, 0.1, 10.0), (0.4, 1.0, 40.0), (0.0, 1.0, 25.0)] {
        let settings = settings(MeanVariance, |s| {
            (s.cost, s.unit_values) = (0.0, vec![("stock".into(), 8.0)]);
            (s.min_shares, s.max_shares) = (vec![("stock".into(), least)], vec![("stock".into(), most)]);
        });
        let (fund, mut solver) = build(&bet(), &settings);
        let (_, solution) = optimum(&mut solver);
        assert_near(fund.outcome(solver.model(), &solution).unwrap().allocation[1], stock, 1e-4);
        assert_near(solution.values(0)[1], stock / 8.0, 1e-4);
    }
}

#[test]
fn a_liability_that_cannot_be_paid_is_named() {
    for &formulation in Formulation::ALL {
        let (fund, mut solver) = build(&example(), &settings(formulation, |_| {}));
        fund.set_payments(solver.model_mut(), 12, 500.0, 0.0).unwrap();
        let solution = solver.solve().unwrap();
        assert_eq!(solution.report().status, Status::Infeasible, "{formulation}");
        let unmet = fund.unmet_liabilities(solver.model(), &solution).unwrap();
        assert_eq!(unmet, [("slump-slump".into(), 500.0)], "{formulation}");
    }
}

#[test]
fn settings_that_make_no_sense_are_refused() {
    let refusal = |change: fn(&mut Settings)| {
        Fund::build(&bet(), &settings(Linear, change), &Communicator::default()).unwrap_err().to_string()
    };
    assert!(refusal(|s| s.cost = 1.0).contains("trading cost"));
    assert!(refusal(|s| s.budget = f64::NAN).contains("budget"));
    assert!(refusal(|s| s.risk_aversion = -1.0).contains("risk aversion"));
    assert!(refusal(|s| s.unit_values.push(("cash".into(), 0.0))).contains("unit value of cash"));
    assert!(refusal(|s| s.max_shares.push(("gold".into(), 0.5))).contains("its assets are cash, stock"));
    assert!(refusal(|s| s.max_shares.push(("cash".into(), 30.0))).contains("from 0 to 1"));
    assert!(refusal(|s| s.min_shares = vec![("cash".into(), 0.6), ("stock".into(), 0.6)]).contains("sum"));
}

#[test]
fn a_tree_too_big_for_memory_is_refused_with_its_size() {
    let tree = EventTree::random(&[1000; 5], 10, 1, 100.0).unwrap();
    let error = Fund::build(&tree, &Settings::default(), &Communicator::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Memory);
    assert!(error.to_string().contains("1001001001001001 nodes"), "{error}");
    assert!(EventTree::random(&[1000; 50], 10, 1, 100.0).is_err());
}

#[test]
fn random_trees_follow_their_law() {
    let draws = |seed| {
        let (_, solver) = build(&EventTree::random(&[20_000], 3, seed, 10.0).unwrap(), &Settings::default());
        (1..=20_000).map(|node| solver.model().parameters(node).to_vec()).collect::<Vec<_>>()
    };
    let nodes = draws(7);
    let mean = |of: &dyn Fn(&[f64]) -> f64| nodes.iter().map(|node| of(node)).sum::<f64>() / 20_000.0;
    let shock = |growth: f64, sigma: f64| (growth.ln() - 0.02 - 0.3 * sigma + sigma * sigma / 2.0) / sigma;
    assert_near(mean(&|node| node[0]), 0.2 - 0.35, 0.003);
    assert_near(mean(&|node| node[1]), 0.02_f64.exp(), 1e-9);
    assert_near(mean(&|node| shock(node[3], 0.25)), 0.0, 0.03);
    assert_near(mean(&|node| shock(node[3], 0.25).powi(2)), 1.0, 0.04);
    assert_near(mean(&|node| shock(node[2], 0.125) * shock(node[3], 0.25)), 0.36, 0.03);
    assert!(nodes == draws(7) && nodes != draws(8));
}
