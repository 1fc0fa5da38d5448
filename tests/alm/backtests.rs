//! Plans and fixed mixes, followed through a history.

use crate::{assert_near, settings};
use arbora::alm::Formulation::Cvar;
use arbora::alm::{Backtest, BacktestSetup, History, Mix, TreeRecipe};
use arbora::{Communicator, Options, Result, Solver};

/// The stock gains 30% and loses 10% by turns, and then does as `last` says. The years end from 2019 on.
fn history(last: &[f64]) -> History {
    let mut prices = vec![100.0];
    [0.3, -0.1, 0.3].iter().chain(last).for_each(|gain| prices.push(prices[prices.len() - 1] * (1.0 + gain)));
    let dates = Vec::from_iter((0..prices.len() as i64).map(|year| 20_191_231 + 10_000 * year));
    History::from_arrays(vec!["stock".into()], &dates, &prices).unwrap()
}

/// With cash that earns nothing, no fees and a window of two years, a bold plan holds only the stock.
fn run(history: &History, change: impl FnOnce(&mut BacktestSetup)) -> Result<Backtest> {
    let mut recipe = TreeRecipe::default();
    recipe.branching = vec![2];
    recipe.cash_rate = Some(0.0);
    let mut setup = BacktestSetup::new(2.0, recipe, settings(Cvar, |s| s.cost = 0.0));
    setup.benchmarks = vec!["stock=50%, cash=0.5".parse()?];
    change(&mut setup);
    let solver = |model| Solver::new(model, Options::default());
    Backtest::run(history, &setup, &Communicator::default(), solver, |_, _| {})
}

#[test]
fn each_strategy_earns_the_real_returns() {
    let backtest = run(&history(&[-0.5]), |_| {}).unwrap();
    let [plan, half] = &backtest.strategies[..] else { panic!("{backtest}") };
    assert_eq!(Vec::from_iter(plan.periods.iter().map(|period| period.date())), ["2021-12-31", "2022-12-31"]);
    assert_eq!((plan.periods[1].end_date(), &plan.periods[1].shares), ("2023-12-31".into(), &vec![0.0, 1.0]));
    assert_near(plan.periods[1].value, 65.0, 1e-12);
    let figures = half.performance().unwrap();
    for (found, expected) in [
        (figures.final_value, 115.0 * 0.75),
        (figures.annual_return, f64::sqrt(1.15 * 0.75) - 1.0),
        (figures.volatility.unwrap(), 0.2 * f64::sqrt(2.0)),
        (figures.worst_return, -0.25),
        (figures.max_drawdown, 0.25),
    ] {
        assert_near(found, expected, 1e-12);
    }
}

#[test]
fn no_decision_sees_a_later_price() {
    let shares = |last: &[f64]| {
        let cautious = |setup: &mut BacktestSetup| {
            setup.settings.formulation = arbora::alm::Formulation::MeanVariance;
        };
        let plan = run(&history(last), cautious).unwrap().strategies.remove(0);
        Vec::from_iter(plan.periods.into_iter().map(|period| period.shares))
    };
    let calm = shares(&[-0.1, 0.3]);
    let crash = shares(&[-0.2, 0.3]);
    assert_near(calm[0][1], 0.25, 1e-5);
    assert_eq!(calm[..2], crash[..2]);
    assert!(crash[2][1] < calm[2][1] - 0.1, "{crash:?}");
}

#[test]
fn fees_and_payments_come_out_of_the_fund() {
    let backtest = run(&history(&[0.0]), |setup| {
        setup.settings.costs = vec![("stock".into(), 0.01)];
        setup.settings.contribution_rate = Some(0.1..=0.2);
        setup.settings.contribution_cost = Some(5.0);
        setup.recipe.liabilities = vec![12.0, 22.0];
        setup.recipe.payroll = vec![20.0];
        setup.recipe.obligations = vec![100.0, 90.0, 80.0];
    });
    let periods = &backtest.unwrap().strategies[0].periods;
    let grown = 100.0 / 1.01 * 1.3;
    assert_near(periods[0].net_return, grown / 100.0 - 1.0, 1e-12);
    assert_near(periods[0].gross_return, 0.3, 1e-12);
    assert_near(periods[0].funding_ratio.unwrap(), (grown - 10.0) / 90.0, 1e-7);
    assert_near(periods[1].fees, 0.01 * 10.0 / 0.99, 1e-7);
    assert_near(periods[1].value, grown - 10.0 / 0.99 - 20.0, 1e-7);
}

#[test]
fn without_a_plan_the_holdings_are_kept_and_a_ruin_ends_a_strategy() {
    let backtest = run(&history(&[-0.6, 0.1]), |setup| {
        setup.settings.budget = 0.0;
        setup.settings.holdings = vec![("stock".into(), 100.0)];
        setup.settings.funding_floor = Some(2.0);
        setup.recipe.obligations = vec![100.0];
        setup.recipe.liabilities = vec![40.0];
    })
    .unwrap();
    let [plan, half] = &backtest.strategies[..] else { panic!("{backtest}") };
    assert_eq!((backtest.unplanned, plan.periods.len(), plan.is_ruined, half.periods.len()), (2, 2, true, 3));
    assert_near(plan.periods[1].value, 90.0 * 0.4 - 40.0, 1e-12);
    for words in ["on 2022-12-31 there is no plan", "'plan' cannot meet the payments of 2023-12-31"] {
        assert!(backtest.warnings.iter().any(|warning| warning.contains(words)), "{:?}", backtest.warnings);
    }
}

#[test]
fn what_cannot_be_followed_is_refused() {
    type Change = fn(&mut BacktestSetup);
    let cases: [(Change, &str); 6] = [
        (|setup| setup.window = 3.0, "covers 3 years, too few"),
        (|setup| setup.window = f64::NAN, "positive number of years"),
        (|setup| setup.window = 1.0, "fewer than 3 dates"),
        (|setup| setup.recipe.years = vec![0.25], "shorter than the time between prices"),
        (|setup| setup.settings.budget = 0.0, "a budget or holdings"),
        (|setup| setup.benchmarks = vec!["gold=1".parse().unwrap()], "no asset 'gold'"),
    ];
    for (change, cause) in cases {
        let refusal = run(&history(&[]), change).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    for (text, cause) in [("a=60%,b=30%", "add up to 90%"), ("a=60,b=40", "0.6 or 60%"), ("a", "is no mix")] {
        assert!(text.parse::<Mix>().unwrap_err().to_string().contains(cause), "{text}");
    }
}
