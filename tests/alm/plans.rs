//! The models that never burn money, the rules on trading, and what a plan reports.

use crate::drawing::{history, recipe};
use crate::{assert_near, bet, build, example, optimum, settings};
use arbora::alm::Formulation::{Cvar, MeanVariance, PowerUtility, Shortfall};
use arbora::alm::{EventTree, Plan, Replications, Settings, Sweep};
use arbora::{Communicator, Options, Solver};

/// Cash earns nothing, and the stock gains 30% or loses 10%.
fn toss() -> EventTree {
    let (assets, returns) = (vec!["cash".into(), "stock".into()], [0.0, 0.0, 0.0, 0.3, 0.0, -0.1]);
    EventTree::from_arrays(assets, &[0, 0, 0], &[1.0, 0.5, 0.5], &[], &[], &returns).unwrap()
}

fn plan(tree: &EventTree, settings: &Settings) -> (f64, Plan) {
    let (fund, mut solver) = build(tree, settings);
    let (objective, solution) = optimum(&mut solver);
    (objective, fund.plan(solver.model(), &solution).unwrap())
}

#[test]
fn each_model_has_the_optimum_worked_out_by_hand_in_any_units() {
    // The marginal utilities balance where the two wealths are in the ratio 3^(1/gamma).
    let share = |gamma: f64| (3_f64.powf(1.0 / gamma) - 1.0) / (0.3 + 0.1 * 3_f64.powf(1.0 / gamma));
    let equivalent =
        |x: f64, p: f64| f64::midpoint((1.0 + 0.3 * x).powf(p), (1.0 - 0.1 * x).powf(p)).powf(1.0 / p);
    for budget in [1e-2, 100.0, 1e9] {
        for (formulation, aversion, stock, objective) in [
            (Cvar, 0.25, 1.0, 1.05),
            (Cvar, 0.75, 0.0, 1.0),
            (Shortfall, 20.0 / budget, 0.5, 1.025),
            (PowerUtility, 6.0, share(6.0), equivalent(share(6.0), -5.0)),
            (PowerUtility, 1.0, 1.0, f64::sqrt(1.3 * 0.9)),
        ] {
            let settings =
                settings(formulation, |s| (s.cost, s.budget, s.risk_aversion) = (0.0, budget, aversion));
            let (found, plan) = plan(&toss(), &settings);
            assert_near(found / budget, objective, 1e-6);
            assert_near(plan.outcome.allocation[1] / budget, stock, 1e-3);
        }
    }
}

#[test]
fn only_the_old_models_burn_money_and_they_say_so() {
    let tree = EventTree::random(&[6, 4, 4], 5, 1, 100.0).unwrap();
    let burning = plan(&tree, &settings(MeanVariance, |_| {})).1;
    assert!(burning.outcome.wasted_fees > 1.0 && burning.warnings[0].contains("--model cvar"));
    assert!(burning.outcome.wasted_fees < burning.stages.iter().map(|stage| stage.fees).sum());
    for (formulation, aversion) in [(Cvar, 0.9), (Shortfall, 1.0), (PowerUtility, 8.0)] {
        let thrifty = plan(&tree, &settings(formulation, |s| s.risk_aversion = aversion)).1;
        assert!(thrifty.outcome.wasted_fees < 1e-3 && thrifty.warnings.is_empty(), "{formulation}");
    }
}

#[test]
fn a_frontier_s_points_are_those_of_single_solves() {
    for (formulation, values) in [(Cvar, [0.1, 0.8]), (Shortfall, [0.01, 0.5]), (PowerUtility, [1.0, 7.0])] {
        let (mut fund, mut solver) = build(&example(), &settings(formulation, |_| {}));
        let points = fund.frontier(&mut solver, &Sweep::RiskAversion(values.into()), |_| {}).unwrap().points;
        for (point, value) in points.iter().zip(values) {
            let alone = plan(&example(), &settings(formulation, |s| s.risk_aversion = value)).0;
            assert_near(point.report.objective.unwrap(), alone, 1e-7);
        }
        let spread = fund.frontier(&mut solver, &Sweep::Points(3), |_| {}).unwrap().points;
        let risks: Vec<_> = spread
            .iter()
            .map(|point| formulation.risk(&point.outcome.as_ref().unwrap().final_wealth))
            .collect();
        assert!(risks[0] > risks[1] && risks[1] > risks[2], "{formulation}: {risks:?}");
    }
}

#[test]
fn holdings_become_trades_within_the_turnover_limit() {
    let settings = settings(Cvar, |s| {
        (s.budget, s.cost, s.max_turnover) = (0.0, 0.01, Some(0.2));
        (s.holdings, s.unit_values) =
            (vec![("cash".into(), 60.0), ("cash".into(), 40.0)], vec![("cash".into(), 4.0)]);
    });
    let plan = plan(&bet(), &settings).1;
    // Selling s leaves 100 - 2 c s / (1 + c), of which s is a fifth.
    let (sold, [cash, stock]) = (20.0 / (1.0 + 0.004 / 1.01), plan.outcome.trades[..].try_into().unwrap());
    for (found, expected) in
        [(cash.before, 100.0), (cash.sell, sold), (cash.after, 100.0 - sold), (stock.buy, sold * 0.99 / 1.01)]
    {
        assert_near(found, expected, 1e-6);
    }
    assert_near(plan.stages[0].turnover, 0.2, 1e-6);
    assert_near(plan.stages[0].fees, 0.01 * (cash.sell + stock.buy), 1e-6);
}

#[test]
fn payments_may_force_sales_beyond_the_turnover_limit() {
    let (fund, mut solver) = build(&example(), &settings(Cvar, |s| s.max_turnover = Some(0.0)));
    fund.set_payments(solver.model_mut(), 1, 50.0, 0.0).unwrap();
    let solution = optimum(&mut solver).1;
    let stages = fund.plan(solver.model(), &solution).unwrap().stages;
    assert!(stages.iter().all(|stage| stage.turnover < 1e-6) && stages[1].fees > 0.3 * 50.0 * 0.005);
}

#[test]
fn a_group_s_share_is_bounded_at_every_decision() {
    let bold = |limits: &[(&str, f64)]| {
        let limits = limits.iter().map(|&(name, share)| (name.into(), share)).collect();
        let stages = plan(&example(), &settings(Cvar, |s| s.max_shares = limits)).1.stages;
        [0, 1].map(|stage| stages[stage].shares().skip(2).sum::<f64>())
    };
    assert!(bold(&[])[0] > 0.5);
    let [today, later] = bold(&[("property + stocks", 0.2)]);
    assert!((today - 0.2).abs() < 1e-5 && later < 0.2 + 1e-5, "{today} {later}");
}

#[test]
fn obligations_give_the_funding_and_outlast_a_file() {
    let (mut tree, file) = (toss(), tempfile::NamedTempFile::new().unwrap());
    tree.set_obligations(&[0.1, 0.1, 0.1]).unwrap();
    tree.write(file.path()).unwrap();
    let settings = settings(Cvar, |s| (s.budget, s.cost) = (0.1, 0.0));
    let stages = plan(&EventTree::read(file.path()).unwrap(), &settings).1.stages;
    for (stage, (ratio, underfunded)) in stages.iter().zip([(1.0, 0.0), (1.1, 0.5)]) {
        assert_near(stage.funding.unwrap().ratio, ratio, 1e-6);
        assert_eq!(stage.funding.unwrap().underfunded, underfunded);
    }
}

#[test]
fn a_decision_is_worth_on_another_tree_what_fixing_its_shares_there_gives() {
    let (history, one_stage) = (history(), recipe(&[6], |_| {}));
    let settings = settings(Cvar, |s| (s.risk_aversion, s.confidence) = (0.2, 0.7));
    let solver = |model| Solver::new(model, Options::default());
    let found =
        Replications::run(&history, &one_stage, &settings, 2, &Communicator::default(), solver).unwrap();
    let trees = &found.trees;
    let other = history.tree(&recipe(&[6], |recipe| recipe.seed = 2)).unwrap();
    assert_near(trees[1].objective, plan(&other, &settings).0, 1e-8);
    let mut fixed = settings.clone();
    fixed.min_shares = other
        .assets()
        .iter()
        .cloned()
        .zip(trees[0].shares.iter().map(|share| share * (1.0 - 1e-7)))
        .collect();
    assert_near(trees[0].worth.unwrap(), plan(&other, &fixed).0, 1e-6);
    assert!(trees[0].regret.unwrap() > 1e-3);
    assert_near(trees[0].regret.unwrap(), trees[1].objective - trees[0].worth.unwrap(), 1e-12);

    let larger = history.tree(&recipe(&[48], |recipe| recipe.seed = 3)).unwrap();
    let best = plan(&larger, &settings).0;
    assert_near(found.larger.as_ref().unwrap().objective, best, 1e-8);
    assert_near(best - trees[0].regret_on_larger.unwrap(), plan(&larger, &fixed).0, 1e-6);
}
