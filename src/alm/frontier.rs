//! The efficient frontier: one solver, solved again for each attitude to risk.

mod spread;

use super::documents::Cell::{self, Number, Ratio};
use super::documents::{Sheet, write_workbook};
use super::reports::is_solved;
use super::{Formulation, Fund, Measure, Outcome, Settings, Wealth};
use crate::solver::series;
use crate::{Error, Report, Result, Solver};
use std::path::Path;

/// The most points that [`Sweep::Points`] takes.
const MOST_POINTS: usize = 1000;

/// Which points of the frontier to find.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Sweep {
    /// One for each risk aversion, in this order.
    RiskAversion(Vec<f64>),
    /// One for each risk limit, in this order.
    RiskLimit(Vec<f64>),
    /// So many, about evenly spaced along the curve of risk and return, from the boldest down. Finding
    /// them takes further solves.
    Points(usize),
}

/// One solve on the frontier.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The price of risk, in a model that has one.
    pub risk_aversion: Option<f64>,
    /// The limit on risk, in a model that has one.
    pub risk_limit: Option<f64>,
    /// How the solve went.
    pub report: Report,
    /// The portfolio and its wealth; none unless the solve ended optimal or almost optimal.
    pub outcome: Option<Outcome>,
}

/// The points of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// The model, which says what risk is.
    pub formulation: Formulation,
    /// What the risk and the return are of.
    pub measure: Measure,
    /// The assets' names.
    pub assets: Vec<String>,
    /// The points. An interrupted sweep has those found so far, the interrupted one last.
    pub points: Vec<FrontierPoint>,
}

impl Formulation {
    /// The risk that this model weighs, in the unit of its measure: see [`Formulation::risk_name`].
    pub fn risk(self, wealth: &Wealth) -> f64 {
        match self {
            Self::Variance | Self::MeanVariance | Self::Skewness | Self::PowerUtility => {
                wealth.variance.sqrt()
            }
            Self::Semivariance | Self::LogUtility => wealth.semivariance.sqrt(),
            Self::Linear => wealth.shortfall,
            Self::Cvar => wealth.mean - wealth.cvar,
            Self::Shortfall => wealth.target_semivariance.sqrt(),
        }
    }

    /// `standard deviation`, `downside deviation` (the root of the semivariance), `mean shortfall`, `tail loss`
    /// (the mean less the CVaR) or `deviation below target`.
    pub fn risk_name(self) -> &'static str {
        match self {
            Self::Variance | Self::MeanVariance | Self::Skewness | Self::PowerUtility => "standard deviation",
            Self::Semivariance | Self::LogUtility => "downside deviation",
            Self::Linear => "mean shortfall",
            Self::Cvar => "tail loss",
            Self::Shortfall => "deviation below target",
        }
    }
}

impl Fund {
    /// Traces the frontier with `solver`, which holds this fund's model, and calls `solved` after each solve.
    ///
    /// Each solve starts from the one before unless the option `warm_start` is off. The model keeps the
    /// risk aversion or limit of the last solve.
    ///
    /// # Errors
    /// When the solver holds another model, the sweep does not suit the model, or a solve fails.
    pub fn frontier(
        &mut self,
        solver: &mut Solver,
        sweep: &Sweep,
        mut solved: impl FnMut(&FrontierPoint),
    ) -> Result<Frontier> {
        self.check_sweep(sweep)?;
        let Settings { formulation, measure, .. } = self.settings;
        let scale = measure.scale(self.money_scale);
        let assets = self.assets().map(String::from).collect();
        let mut solve = |value| self.solve_point(solver, value).inspect(&mut solved);
        let points = match sweep {
            Sweep::Points(count) => spread::evenly(formulation, scale, *count, &mut solve)?,
            Sweep::RiskAversion(values) | Sweep::RiskLimit(values) => {
                series::trace(values, solve, |point| &point.report)?
            }
        };
        Ok(Frontier { formulation, measure, assets, points })
    }

    fn check_sweep(&self, sweep: &Sweep) -> Result<()> {
        match sweep {
            Sweep::Points(2..=MOST_POINTS) => Ok(()),
            Sweep::Points(count) => {
                Err(Error::argument(format!("a frontier takes 2 to {MOST_POINTS} points, not {count}")))
            }
            Sweep::RiskAversion(values) | Sweep::RiskLimit(values) if values.is_empty() => {
                Err(Error::argument("a frontier needs at least one value"))
            }
            Sweep::RiskAversion(values) => values.iter().try_for_each(|&value| self.check_risk(false, value)),
            Sweep::RiskLimit(values) => values.iter().try_for_each(|&value| self.check_risk(true, value)),
        }
    }

    fn solve_point(&mut self, solver: &mut Solver, value: f64) -> Result<FrontierPoint> {
        let is_limit = self.settings.formulation.limits_risk();
        if is_limit {
            self.set_risk_limit(solver.model_mut(), value)?;
        } else {
            self.set_risk_aversion(solver.model_mut(), value)?;
        }
        let solution = solver.solve()?;
        Ok(FrontierPoint {
            risk_aversion: (!is_limit).then_some(value),
            risk_limit: is_limit.then_some(value),
            report: solution.report().clone(),
            outcome: is_solved(&solution).then(|| self.outcome(solver.model(), &solution)).transpose()?,
        })
    }
}

impl Frontier {
    /// Writes a row for each point: its risk, its return, and each asset's share of today's portfolio.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        self.sheet().write_csv(path.as_ref())
    }

    /// Writes the same as a workbook for Excel.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_workbook(&self, path: impl AsRef<Path>) -> Result<()> {
        write_workbook(path.as_ref(), &[self.sheet()])
    }

    fn sheet(&self) -> Sheet {
        type Figure = fn(&Wealth) -> f64;
        let expected = format!("expected_{}", self.measure.as_str().replace('-', "_"));
        let mut figures: Vec<(&str, Figure)> = vec![
            (&expected, |judged| judged.mean),
            ("standard_deviation", |judged| judged.variance.sqrt()),
            ("variance", |judged| judged.variance),
            ("semivariance", |judged| judged.semivariance),
            ("shortfall", |judged| judged.shortfall),
        ];
        match self.formulation {
            Formulation::Cvar => figures.push(("cvar", |judged| judged.cvar)),
            Formulation::Shortfall => {
                figures.push(("target_semivariance", |judged| judged.target_semivariance))
            }
            _ => {}
        }
        let swept = if self.formulation.limits_risk() { "risk_limit" } else { "risk_aversion" };
        let mut headings = vec![swept, "status", "iterations", "factorizations"];
        headings.extend(figures.iter().map(|(heading, _)| heading));
        headings.extend(self.assets.iter().map(String::as_str));
        let row = |FrontierPoint { risk_aversion, risk_limit, report, outcome }: &FrontierPoint| {
            let mut cells = vec![
                Cell::optional(Number, risk_aversion.or(*risk_limit)),
                Cell::text(report.status.as_str()),
            ];
            cells.extend([report.iterations, report.factorizations].map(|count| Number(count as f64)));
            if let Some(outcome) = outcome {
                cells.extend(figures.iter().map(|(_, figure)| Number(figure(&outcome.judged))));
                cells.extend(outcome.shares().map(Ratio));
            }
            cells.resize(headings.len(), Number(f64::NAN));
            cells
        };
        Sheet::new("Frontier", &headings, self.points.iter().map(row))
    }
}
