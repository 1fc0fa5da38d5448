//! Obligations and the sponsor in the decision, costs by asset, and what limits are worth.

use crate::{assert_near, build, optimum, settings};
use arbora::alm::Formulation::{self, Cvar, MeanVariance, PowerUtility, Semivariance, Shortfall};
use arbora::alm::{EventTree, Fund, Measure, Plan, Settings, Sweep};
use arbora::{Communicator, Options, Solver, Status};

/// Two equally likely years, each with the returns of cash and of bonds.
fn two_ways(returns: [[f64; 2]; 2], obligations: [f64; 3]) -> EventTree {
    let returns = [[0.0; 2], returns[0], returns[1]].concat();
    let assets = vec!["cash".into(), "bonds".into()];
    let mut tree = EventTree::from_arrays(assets, &[0, 0, 0], &[1.0, 0.5, 0.5], &[], &[], &returns).unwrap();
    tree.set_obligations(&obligations).unwrap();
    tree
}

/// The bonds move exactly as the obligations do.
fn hedge(size: f64) -> EventTree {
    two_ways([[0.02, 0.15], [0.02, -0.13]], [1.0, 1.15, 0.87].map(|owed| owed * size))
}

/// The bonds gain 30% or lose 10%, against obligations of 100 and a payroll of 20.
fn toss() -> EventTree {
    let mut tree = two_ways([[0.0, 0.3], [0.0, -0.1]], [100.0; 3]);
    tree.set_payroll(&[0.0, 20.0, 20.0]).unwrap();
    tree
}

fn free_trade(formulation: Formulation, change: impl FnOnce(&mut Settings)) -> Settings {
    settings(formulation, |s| {
        s.cost = 0.0;
        change(s);
    })
}

fn plan(tree: &EventTree, settings: &Settings) -> (f64, Plan) {
    let (fund, mut solver) = build(tree, settings);
    let (objective, solution) = optimum(&mut solver);
    let mut plan = fund.plan(solver.model(), &solution).unwrap();
    fund.confirm_limits(&mut plan, solver.model(), &solution, |model| Solver::new(model, Options::default()))
        .unwrap();
    (objective, plan)
}

#[test]
fn a_perfect_hedge_is_kept_once_the_obligations_count() {
    for size in [100.0, 1e9] {
        let with = |measure| {
            let settings = free_trade(Cvar, |s| {
                s.budget = size;
                s.risk_aversion = 0.5;
                s.measure = measure;
            });
            plan(&hedge(size), &settings)
        };
        let (_, blind) = with(Measure::Wealth);
        assert_near(blind.outcome.allocation[1] / size, 0.0, 1e-6);
        assert_eq!(blind.stages[1].funding.unwrap().underfunded, 0.5);
        assert!(blind.to_string().contains("ignores the obligations"));
        for (measure, expected) in [(Measure::Surplus, 0.0), (Measure::FundingRatio, 1.0)] {
            let (objective, hedged) = with(measure);
            let unit = if measure == Measure::Surplus { size } else { 1.0 };
            assert_near(objective / unit, expected, 1e-7);
            assert_near(hedged.outcome.judged.cvar / unit, expected, 1e-7);
            assert_near(hedged.outcome.allocation[1] / size, 1.0, 1e-6);
            assert_eq!(hedged.stages[1].funding.unwrap().underfunded, 0.0);
            assert!(!hedged.to_string().contains("ignores"));
        }
    }
}

#[test]
fn the_funding_ratio_is_at_market_value() {
    let settings = settings(Cvar, |s| {
        s.budget = 0.0;
        s.holdings = vec![("cash".into(), 100.0)];
    });
    for stage in plan(&two_ways([[0.0, 0.1], [0.0, -0.2]], [100.0; 3]), &settings).1.stages {
        assert_near(stage.funding.unwrap().ratio, 1.0, 1e-7);
        assert_eq!(stage.funding.unwrap().underfunded, 0.0);
    }
}

#[test]
fn a_floor_holds_unless_breaking_it_is_cheap() {
    // A unit of bonds adds 0.09 to the objective. Beyond 30, it also adds 0.05 to the expected underfunding.
    for (shortfall_cost, bonds, objective, point) in
        [(None, 30.0, 102.7, 0.9), (Some(2.0), 30.0, 102.7, 0.9), (Some(1.0), 100.0, 105.5, 0.5)]
    {
        let settings = free_trade(Cvar, |s| {
            s.funding_floor = Some(0.97);
            s.shortfall_cost = shortfall_cost;
        });
        let (found, plan) = plan(&toss(), &settings);
        assert_near(found, objective, 1e-7);
        assert_near(plan.outcome.allocation[1], bonds, 1e-5);
        let floor = &plan.limits[0];
        assert_eq!(
            (floor.name.as_str(), floor.binds_today, floor.probability),
            ("funding_floor", false, 0.5)
        );
        assert_near(floor.value_of_a_point, point, 1e-5);
        assert_eq!(plan.stages[1].funding.unwrap().below_floor, Some(if bonds > 30.0 { 0.5 } else { 0.0 }));
    }
}

#[test]
fn a_floor_that_cannot_be_kept_is_named() {
    let (fund, mut solver) = build(&toss(), &free_trade(Cvar, |s| s.funding_floor = Some(1.25)));
    fund.set_payments(solver.model_mut(), 2, 1.0, 0.0).unwrap();
    let solution = solver.solve().unwrap();
    assert_eq!(solution.report().status, Status::Infeasible);
    assert_eq!(fund.unmet_floors(solver.model(), &solution).unwrap()[0], ("2".into(), 125.0));
    assert_eq!(fund.unmet_liabilities(solver.model(), &solution).unwrap(), []);
}

#[test]
fn the_sponsor_pays_while_that_is_worth_its_cost() {
    // A unit from the sponsor is worth 1, and makes room for 10 more in bonds, which are worth 0.9.
    for (cost, current, rate) in
        [(1.5, None, 0.1), (2.0, None, 0.02), (1.5, Some(0.03), 0.06), (2.0, Some(0.09), 0.06)]
    {
        let settings = free_trade(Cvar, |s| {
            s.funding_floor = Some(0.97);
            s.contribution_rate = Some(0.02..=0.1);
            s.max_rate_change = Some(0.03);
            s.current_rate = current;
            s.contribution_cost = Some(cost);
        });
        let (objective, plan) = plan(&toss(), &settings);
        assert_near(plan.outcome.contribution_rate.unwrap(), rate, 1e-6);
        assert_near(plan.stages[1].sponsor_payment.unwrap(), 20.0 * rate, 1e-5);
        assert_near(objective, 102.7 + 20.0 * rate * (1.9 - cost), 1e-7);
    }
}

#[test]
fn an_illiquid_asset_is_sold_slowly_and_at_its_own_cost() {
    let settings = free_trade(Cvar, |s| {
        s.budget = 0.0;
        s.holdings = vec![("bonds".into(), 100.0)];
        s.unit_values = vec![("bonds".into(), 4.0)];
        s.costs = vec![("bonds".into(), 0.05)];
        s.max_sales = vec![("bonds".into(), 0.2)];
    });
    let (objective, plan) = plan(&two_ways([[0.0, -0.1]; 2], [0.0; 3]), &settings);
    assert_near(plan.outcome.trades[1].sell, 20.0, 1e-6);
    assert_near(plan.stages[0].fees, 1.0, 1e-6);
    assert_near(objective, 0.95 * (20.0 + 0.9 * 80.0), 1e-7);
    assert!(plan.limits[0].name == "max_sale[bonds]" && plan.limits[0].binds_today);
    assert_near(plan.limits[0].value_of_a_point, 0.95 * 0.1, 1e-5);
}

#[test]
fn a_limit_that_another_stands_in_for_is_worth_nothing() {
    let capped = |s: &mut Settings| s.max_shares = vec![("bonds".into(), 0.6)];
    assert_near(plan(&toss(), &free_trade(Cvar, capped)).1.limits[0].value_of_a_point, 0.09, 1e-6);
    let twice = free_trade(Cvar, |s| {
        capped(s);
        s.min_shares = vec![("cash".into(), 0.4)];
    });
    let limits = plan(&toss(), &twice).1.limits;
    assert_eq!(limits.len(), 2);
    for limit in limits {
        assert!(limit.binds_today && limit.is_confirmed && limit.value_of_a_point < 1e-4, "{limit:?}");
    }
}

#[test]
fn a_hundredth_more_risk_is_worth_a_two_hundredth_of_the_premium() {
    let (objective, plan) = plan(&toss(), &free_trade(Semivariance, |_| {}));
    assert_near(plan.limits[0].value_of_a_point, (objective - 100.0) / 200.0, 1e-6);
}

#[test]
fn a_frontier_is_that_of_the_measure() {
    let (mut fund, mut solver) =
        build(&toss(), &free_trade(Shortfall, |s| s.measure = Measure::FundingRatio));
    let points = fund.frontier(&mut solver, &Sweep::Points(3), |_| {}).unwrap().points;
    let means = Vec::from_iter(points.iter().map(|point| point.outcome.as_ref().unwrap().judged.mean));
    assert_near(means[0], 1.1, 1e-5);
    assert!(means[1] > 1.04 && means[1] < 1.07 && means[2] < 1.01, "{means:?}");
}

#[test]
fn a_power_utility_is_known_to_be_convex() {
    for aversion in [0.0, 0.5, 1.0, 3.0] {
        let (_, mut solver) = build(&toss(), &settings(PowerUtility, |s| s.risk_aversion = aversion));
        assert_eq!(optimum(&mut solver).1.report().nonconvex_term, None, "{aversion}");
    }
}

#[test]
fn what_has_no_meaning_is_refused() {
    let owes_nothing = two_ways([[0.0; 2]; 2], [0.0; 3]);
    let partly = two_ways([[0.0; 2]; 2], [100.0, 100.0, 0.0]);
    type Change = fn(&mut Settings);
    let cases: [(&EventTree, Formulation, Change, &str); 12] = [
        (&toss(), MeanVariance, |s| s.measure = Measure::Surplus, "judges only wealth"),
        (&toss(), PowerUtility, |s| s.measure = Measure::Surplus, "no surplus today"),
        (&owes_nothing, Cvar, |s| s.measure = Measure::Surplus, "needs the final obligations"),
        (&partly, Cvar, |s| s.measure = Measure::FundingRatio, "node '2' has no obligations"),
        (&owes_nothing, Cvar, |s| s.funding_floor = Some(1.0), "needs later obligations"),
        (&toss(), Cvar, |s| s.funding_floor = Some(105.0), "such as 1.05 or 105%"),
        (&toss(), Cvar, |s| s.shortfall_cost = Some(1.0), "add --funding-floor"),
        (&partly, Cvar, |s| s.contribution_rate = Some(0.0..=0.1), "needs wages"),
        (&toss(), Cvar, |s| s.contribution_rate = Some(0.2..=0.1), "the least or more"),
        (&toss(), Cvar, |s| s.max_rate_change = Some(0.1), "add --contribution-rate"),
        (&toss(), Cvar, |s| s.costs = vec![("bonds".into(), 1.0)], "trading cost of bonds"),
        (&toss(), Cvar, |s| s.max_sales = vec![("gold".into(), 0.1)], "no asset 'gold'"),
    ];
    for (tree, formulation, change, cause) in cases {
        let refusal =
            Fund::build(tree, &settings(formulation, change), &Communicator::default()).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
}
