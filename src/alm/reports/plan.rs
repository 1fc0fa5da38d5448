//! All that a planner wants to know of one solve, as figures, as text and as files.

use super::words::Money;
use super::{Outcome, Replications, Stage, Wealth, page, tables};
use crate::alm::{Fund, Settings};
use crate::io::table::text_cell;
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
        let waste = self
            .waste_warning(&outcome)
            .filter(|_| matches!(status, Status::Optimal | Status::AlmostOptimal));
        Ok(Plan {
            assets: self.assets().map(String::from).collect(),
            settings: self.settings.clone(),
            status,
            warnings: waste.into_iter().collect(),
            outcome,
            stages: self.by_stage(model, solution)?,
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
    /// Writes one page of HTML that needs no other file: the trades, two charts, the tables and the warnings.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_html(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::write_atomically(path, |out| out.write_all(page::html(self).as_bytes()))
    }

    /// Writes a row for each stage, which ends with each asset's share of the mean portfolio.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_stages_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::write_atomically(path, |out| {
            write!(out, "stage,years,expected_wealth")?;
            Wealth::LEVELS.iter().try_for_each(|level| write!(out, ",wealth_p{:.0}", 100.0 * level))?;
            write!(out, ",turnover,fees,funding_ratio,underfunding_probability")?;
            self.assets.iter().try_for_each(|asset| write!(out, ",{}", text_cell(asset)))?;
            for (number, stage) in self.stages.iter().enumerate() {
                let mut figures = vec![stage.years, Some(stage.wealth.mean)];
                figures.extend(
                    stage.wealth.quantiles.iter().chain([&stage.turnover, &stage.fees]).copied().map(Some),
                );
                figures.extend([
                    stage.funding.map(|funding| funding.ratio),
                    stage.funding.map(|funding| funding.underfunded),
                ]);
                figures.extend(stage.shares().map(Some));
                write!(out, "\n{number}")?;
                let cell = |figure: Option<f64>| figure.map_or_else(String::new, |figure| figure.to_string());
                figures.into_iter().try_for_each(|figure| write!(out, ",{}", cell(figure)))?;
            }
            writeln!(out)
        })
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
        tables::all(self).iter().try_for_each(|table| write!(f, "\n{table}"))
    }
}
