//! The plan's decisions, each from what was known on its day.

use super::BacktestSetup;
use super::account::Account;
use super::calendar::Stretch;
use crate::alm::reports::is_solved;
use crate::alm::{Fund, History, Settings, TreeRecipe};
use crate::{Communicator, Model, Result, Solver, Status};
use std::collections::HashSet;

/// A share below this is the solver's trace of none.
const TRACE: f64 = 1e-6;

pub(super) struct Planner<'a> {
    history: &'a History,
    setup: &'a BacktestSetup,
    ranks: &'a Communicator,
    /// The contribution rate that the last plan set, or else the settings' current one.
    current_rate: Option<f64>,
    pub warnings: Vec<String>,
    /// The warnings that come with a tree or a plan, without their numbers: each kind is told once.
    kinds: HashSet<String>,
}

pub(super) enum Decision {
    /// To these shares.
    Trade(Vec<f64>),
    /// There is no optimum.
    Keep,
    Interrupted,
}

impl<'a> Planner<'a> {
    pub fn new(
        history: &'a History,
        setup: &'a BacktestSetup,
        ranks: &'a Communicator,
        stretches: &[Stretch],
    ) -> Self {
        let warnings = Vec::from_iter(short_lists(&setup.recipe, stretches));
        Self {
            history,
            setup,
            ranks,
            current_rate: setup.settings.current_rate,
            warnings,
            kinds: HashSet::new(),
        }
    }

    /// The contribution rate in force, where that is a decision.
    pub fn rate(&self) -> Option<f64> {
        self.setup
            .settings
            .contribution_rate
            .as_ref()
            .map(|range| self.current_rate.unwrap_or(*range.start()))
    }

    /// The fund as the settings give it.
    pub fn first_fund(&mut self, stretch: &Stretch) -> Result<Fund> {
        Ok(self.build(stretch, &self.setup.settings)?.0)
    }

    pub fn decide(
        &mut self,
        stretch: &Stretch,
        account: &Account,
        solver: &mut impl FnMut(Model) -> Solver,
    ) -> Result<Decision> {
        let mut settings = self.setup.settings.clone();
        settings.holdings = account.assets.iter().cloned().zip(account.holdings.iter().copied()).collect();
        settings.budget = account.cash.max(0.0);
        settings.current_rate = self.current_rate;
        let (fund, mut model) = match self.build(stretch, &settings) {
            Ok(built) => built,
            Err(cause) => return Ok(self.keep_holdings(stretch, &cause.to_string())),
        };
        fund.set_payments(&mut model, 0, (-account.cash).max(0.0), 0.0)?;
        let mut solver = solver(model);
        let solution = solver.solve()?;
        match solution.report().status {
            Status::Interrupted => return Ok(Decision::Interrupted),
            status if !is_solved(&solution) => {
                return Ok(self.keep_holdings(stretch, &format!("the solve ended {status}")));
            }
            _ => {}
        }
        let outcome = fund.outcome(solver.model(), &solution)?;
        self.warn(stretch, fund.waste_warning(&outcome));
        // The solver keeps to the range only within its tolerance.
        let rate = outcome.contribution_rate.zip(settings.contribution_rate);
        self.current_rate = rate.map(|(rate, range)| rate.clamp(*range.start(), *range.end()));
        let kept = Vec::from_iter(outcome.shares().map(|share| if share < TRACE { 0.0 } else { share }));
        let total: f64 = kept.iter().sum();
        Ok(Decision::Trade(kept.iter().map(|share| share / total).collect()))
    }

    fn build(&mut self, stretch: &Stretch, settings: &Settings) -> Result<(Fund, Model)> {
        let known = self.history.window(stretch.window_start..=stretch.start.row)?;
        let tree = self.ranks.agree(known.tree(&recipe_at(&self.setup.recipe, stretch.start.years)?))?;
        self.warn(stretch, tree.warnings().iter().cloned());
        Fund::build(&tree, settings, self.ranks)
    }

    fn keep_holdings(&mut self, stretch: &Stretch, cause: &str) -> Decision {
        self.warnings
            .push(format!("on {} there is no plan, so the holdings are kept: {cause}", stretch.start.date));
        Decision::Keep
    }

    fn warn(&mut self, stretch: &Stretch, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if self
                .kinds
                .insert(warning.replace(|sign: char| sign.is_ascii_digit() || ".,+-".contains(sign), ""))
            {
                self.warnings.push(format!("first on {}: {warning}", stretch.start.date));
            }
        }
    }
}

/// The recipe with its amounts by year counted from so many `years` after the first decision.
fn recipe_at(recipe: &TreeRecipe, years: f64) -> Result<TreeRecipe> {
    let horizon = recipe.checked_stages()?.iter().sum::<f64>().ceil() as usize;
    let ahead = Vec::from_iter(
        (0..horizon).map(|year| recipe.amounts(years + year as f64, years + (year + 1) as f64)),
    );
    let mut later = recipe.clone();
    later.liabilities = ahead.iter().map(|year| year.liability).collect();
    later.contributions = ahead.iter().map(|year| year.contribution).collect();
    later.payroll = ahead.iter().map(|year| year.payroll).collect();
    later.obligations =
        [recipe.amounts(years, years)].iter().chain(&ahead).map(|year| year.obligations).collect();
    Ok(later)
}

/// A warning if a list of amounts ends before the last tree does.
fn short_lists(recipe: &TreeRecipe, stretches: &[Stretch]) -> Option<String> {
    let needed = stretches.last()?.start.years + recipe.checked_stages().ok()?.iter().sum::<f64>();
    let lists = [
        (&recipe.liabilities, 0),
        (&recipe.contributions, 0),
        (&recipe.payroll, 0),
        (&recipe.obligations, 1),
    ];
    let covered = lists
        .iter()
        .filter(|(list, _)| list.len() > 1)
        .map(|(list, of_today)| list.len() - of_today)
        .min()?;
    (needed > covered as f64).then(|| {
        format!("the amounts by year end after {covered} years, and the last plan looks further; the last year's are repeated")
    })
}
