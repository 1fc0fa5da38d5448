//! What following the plan would have earned, beside fixed mixes.

mod account;
mod calendar;
mod mix;
mod planner;
mod record;
mod report;

pub use mix::Mix;
pub use record::{Performance, Period, Strategy};

use super::{Fund, History, Settings, TreeRecipe};
use crate::{Communicator, Error, Model, Result, Solver};
use account::Account;
use calendar::Stretch;
use planner::{Decision, Planner};

/// What to try on a history. Start from [`BacktestSetup::new`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BacktestSetup {
    /// The years of prices that each decision sees.
    pub window: f64,
    /// How each tree is drawn. The first stage's length is the time from one decision to the next, and the
    /// amounts by year count from the first decision.
    pub recipe: TreeRecipe,
    /// The fund on the day of the first decision.
    pub settings: Settings,
    /// The mixes to compare with. None stands for equal shares of the history's assets.
    pub benchmarks: Vec<Mix>,
}

impl BacktestSetup {
    /// With no benchmark named.
    pub fn new(window: f64, recipe: TreeRecipe, settings: Settings) -> Self {
        Self { window, recipe, settings, benchmarks: Vec::new() }
    }
}

/// A plan and its benchmarks, followed through a history. It displays as a summary in tables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Backtest {
    /// The assets' names.
    pub assets: Vec<String>,
    /// The plan, then each benchmark.
    pub strategies: Vec<Strategy>,
    /// How many of the plan's periods had no optimum, and kept the holdings.
    pub unplanned: usize,
    /// Whether an interruption cut it short.
    pub interrupted: bool,
    /// What the trees and the plans gave cause to warn of. The page shows these, so add those of the inputs.
    pub warnings: Vec<String>,
}

/// A strategy under way.
struct Runner {
    strategy: Strategy,
    account: Account,
}

/// What one period brings to every strategy.
struct Events<'a> {
    stretch: &'a Stretch,
    /// What became of a unit of money in each asset.
    growths: Vec<f64>,
    contribution_rate: Option<f64>,
    cash_flow: f64,
    obligations: f64,
}

impl Backtest {
    /// At each decision, draws a tree from the window before, plans from what is then held, trades, and earns the
    /// real returns. `solver` makes the solver of each model, and `progress` is told how many of how many
    /// decisions are made. Every rank must call it.
    ///
    /// # Errors
    /// When the history is too short, a benchmark is no mix of its assets, the first tree or model is refused,
    /// or a solve fails.
    pub fn run(
        history: &History,
        setup: &BacktestSetup,
        ranks: &Communicator,
        mut solver: impl FnMut(Model) -> Solver,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Self> {
        let stretches =
            calendar::stretches(&history.dates(), setup.window, setup.recipe.checked_stages()?[0])?;
        let mut planner = Planner::new(history, setup, ranks, &stretches);
        let first = planner.first_fund(&stretches[0])?;
        let assets = Vec::from_iter(first.assets().map(String::from));
        let mixes = match &setup.benchmarks[..] {
            [] => vec![Mix::equal(history.assets())],
            named => named.to_vec(),
        };
        let benchmark = |mix: &Mix| Ok((Runner::new(mix.to_string(), &first)?, mix.shares(&assets)?));
        let mut benchmarks = mixes.iter().map(benchmark).collect::<Result<Vec<_>>>()?;
        let mut plan = Runner::new("plan".into(), &first)?;

        let mut unplanned = 0;
        let mut interrupted = false;
        for (done, stretch) in stretches.iter().enumerate() {
            progress(done, stretches.len());
            if !plan.strategy.is_ruined {
                match planner.decide(stretch, &plan.account, &mut solver)? {
                    Decision::Trade(shares) => plan.account.rebalance(&shares),
                    Decision::Keep => {
                        plan.account.raise_what_is_due();
                        unplanned += 1;
                    }
                    Decision::Interrupted => {
                        interrupted = true;
                        break;
                    }
                }
            }
            let events = Events::of(stretch, history, &setup.recipe, planner.rate());
            if !plan.strategy.is_ruined {
                plan.live_through(&events);
            }
            for (benchmark, shares) in benchmarks.iter_mut().filter(|(runner, _)| !runner.strategy.is_ruined)
            {
                benchmark.account.rebalance(shares);
                benchmark.live_through(&events);
            }
        }
        let runners = [plan].into_iter().chain(benchmarks.into_iter().map(|(runner, _)| runner));
        let strategies = Vec::from_iter(runners.map(|runner| runner.strategy));
        let mut warnings = planner.warnings;
        warnings.extend(strategies.iter().filter_map(Strategy::ruin));
        Ok(Self { assets, strategies, unplanned, interrupted, warnings })
    }
}

impl<'a> Events<'a> {
    fn of(
        stretch: &'a Stretch,
        history: &History,
        recipe: &TreeRecipe,
        contribution_rate: Option<f64>,
    ) -> Self {
        let Stretch { start, end, .. } = stretch;
        // The cash that a recipe adds is the first asset of its trees.
        let cash = recipe.cash_rate.map(|rate| (1.0 + rate).powf(end.years - start.years));
        let prices = history.prices_on(start.row).iter().zip(history.prices_on(end.row));
        let amounts = recipe.amounts(start.years, end.years);
        Self {
            stretch,
            growths: cash.into_iter().chain(prices.map(|(before, after)| after / before)).collect(),
            contribution_rate,
            cash_flow: amounts.contribution + contribution_rate.unwrap_or(0.0) * amounts.payroll
                - amounts.liability,
            obligations: amounts.obligations,
        }
    }
}

impl Runner {
    fn new(name: String, fund: &Fund) -> Result<Self> {
        let account = Account::of(fund);
        if !account.is_solvent() {
            return Err(Error::argument("a backtest needs a fund to start with: a budget or holdings"));
        }
        Ok(Self { strategy: Strategy { name, periods: Vec::new(), is_ruined: false }, account })
    }

    /// Earns the period's returns on what it has just traded to, and meets the payments at its end.
    fn live_through(&mut self, events: &Events) {
        let account = &mut self.account;
        let invested = account.value();
        let shares = account.holdings.iter().map(|holding| holding / invested).collect();
        account.grow(&events.growths);
        let grown = account.value();
        account.cash += events.cash_flow;
        self.strategy.is_ruined = !account.is_solvent();
        let Stretch { start, end, .. } = events.stretch;
        self.strategy.periods.push(Period {
            start: start.date,
            end: end.date,
            years: end.years - start.years,
            shares,
            net_return: grown / (invested + account.fees) - 1.0,
            gross_return: grown / invested - 1.0,
            fees: account.fees,
            cash_flow: events.cash_flow,
            value: account.value(),
            funding_ratio: (events.obligations > 0.0).then(|| account.value() / events.obligations),
            contribution_rate: events.contribution_rate,
        });
    }
}
