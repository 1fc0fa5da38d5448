//! All that a planner wants to know of one solve, as figures, as text and as files.

use super::outcome::is_solved;
use super::{Limit, Outcome, Replications, Stage, charts, page, sheets, tables, trust};
use crate::alm::documents::{Money, signed_percent, write_picture};
use crate::alm::{Formulation, Fund, Measure, Settings};
use crate::{Model, Result, Solution, Status};
use std::path::Path;

/// Fees of less than this part of the fund are the solver's tolerance, or not worth a word.
const NOTICEABLE_WASTE: f64 = 1e-4;

/// A solved fund: today's trades and what follows from them. It displays as a summary in tables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The assets' names.
    pub assets: Vec<String>,
    /// What was asked for.
    pub settings: Settings,
    /// How the solve ended.
    pub status: Status,
    /// Today's trades and the final wealth.
    pub outcome: Outcome,
    /// Each level of the tree, from today.
    pub stages: Vec<Stage>,
    /// The limits of the settings, from the one that is worth most.
    pub limits: Vec<Limit>,
    /// Set this to have the summary and the page say how far to trust the plan.
    pub replications: Option<Replications>,
    /// What the plan itself gives cause to warn of. The page shows these, so add those of the inputs.
    pub warnings: Vec<String>,
}

impl Fund {
    /// The plan at a solution of `model`. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn plan(&self, model: &Model, solution: &Solution) -> Result<Plan> {
        let (outcome, status) = (self.outcome(model, solution)?, solution.report().status);
        // A point that is not optimal trades both ways for no reason of the model's.
        let waste = self.waste_warning(&outcome).filter(|_| is_solved(solution));
        Ok(Plan {
            assets: self.assets().map(String::from).collect(),
            settings: self.settings.clone(),
            status,
            warnings: waste.into_iter().collect(),
            outcome,
            stages: self.by_stage(model, solution)?,
            limits: self.limits(model, solution),
            replications: None,
        })
    }

    /// A warning, with a better model, if the outcome wastes more than a ten-thousandth of the fund in fees.
    pub fn waste_warning(&self, outcome: &Outcome) -> Option<String> {
        let (model, amount) =
            (self.settings.formulation, Money::of(self.money_scale).show(outcome.wasted_fees));
        let cause = match model.is_monotone() {
            true => "wealth in good scenarios counts for next to nothing; lower the risk aversion".into(),
            false => format!(
                "the {model} model takes less wealth in good scenarios for less risk; --model cvar, shortfall and \
                 power-utility never gain by that"
            ),
        };
        (outcome.wasted_fees > NOTICEABLE_WASTE * self.money_scale).then(|| {
            format!("the plan wastes {amount} in fees by buying and selling the same asset, because {cause}")
        })
    }
}

impl Plan {
    /// Writes one page of HTML that needs no other file: the trades, the limits, charts, tables and the warnings.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_html(&self, path: impl AsRef<Path>) -> Result<()> {
        page::page(self).write(path.as_ref())
    }

    /// Draws the fan of wealth, today's allocation, and with obligations the fan of the funding ratio, as SVG.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        let drawings = [charts::wealth(self), Some(charts::today(self)), charts::funding(self)];
        write_picture(path.as_ref(), &Vec::from_iter(drawings.into_iter().flatten()))
    }

    /// Writes a row for each stage, which ends with each asset's share of the mean portfolio.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_stages_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        sheets::stages(self, &Vec::from_iter(0..self.assets.len())).write_csv(path.as_ref())
    }

    /// Writes a row for each of the limits.
    pub(crate) fn write_limits_csv(&self, path: &Path) -> Result<()> {
        sheets::limits(self).write_csv(path)
    }

    /// Whether the tree has later obligations, and they bear on no decision.
    pub fn ignores_obligations(&self) -> bool {
        !self.settings.heeds_obligations() && self.stages[1..].iter().any(|stage| stage.funding.is_some())
    }

    /// A value of this measure.
    pub(super) fn show(&self, measure: Measure, value: f64) -> String {
        if measure == Measure::FundingRatio { signed_percent(value) } else { self.money().show(value) }
    }

    /// Shows small differences in the objective.
    pub(super) fn objective_unit(&self) -> Money {
        let settings = &self.settings;
        let is_money =
            settings.formulation != Formulation::LogUtility && settings.measure != Measure::FundingRatio;
        if is_money { self.money() } else { Money::of(1.0) }.finer()
    }

    /// Shows amounts with the digits that suit this fund.
    pub(super) fn money(&self) -> Money {
        Money::of(self.outcome.final_wealth.mean.max(self.stages[0].wealth.mean))
    }

    /// What a heading says of a point that is not optimal.
    pub(super) fn caveat(&self) -> &'static str {
        if self.status == Status::Optimal { "" } else { " (best point found, not optimal)" }
    }
}

impl std::fmt::Display for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let today = [tables::today(self)].into_iter().chain(tables::limits(self));
        let later = tables::at_the_horizon(self).into_iter().chain(tables::by_stage(self));
        today.chain(later).chain(trust::tables(self)).try_for_each(|table| write!(f, "\n{table}"))
    }
}
