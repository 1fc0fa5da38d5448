//! The efficient frontier: one solver, solved again for each attitude to risk.

mod spread;

use super::{Formulation, Fund, Outcome, Wealth};
use crate::solver::series;
use crate::{Error, Report, Result, Solver, Status};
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
    /// The assets' names.
    pub assets: Vec<String>,
    /// The points. An interrupted sweep has those found so far, the interrupted one last.
    pub points: Vec<FrontierPoint>,
}

impl Formulation {
    /// The risk that this model weighs, as an amount of money: see [`Formulation::risk_name`].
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
        let (formulation, scale) = (self.settings.formulation, self.money_scale);
        let assets = self.assets().map(String::from).collect();
        let mut solve = |value| self.solve_point(solver, value).inspect(&mut solved);
        let points = match sweep {
            Sweep::Points(count) => spread::evenly(formulation, scale, *count, &mut solve)?,
            Sweep::RiskAversion(values) | Sweep::RiskLimit(values) => {
                series::trace(values, solve, |point| &point.report)?
            }
        };
        Ok(Frontier { formulation, assets, points })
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
        let usable = matches!(solution.report().status, Status::Optimal | Status::AlmostOptimal);
        Ok(FrontierPoint {
            risk_aversion: (!is_limit).then_some(value),
            risk_limit: is_limit.then_some(value),
            report: solution.report().clone(),
            outcome: usable.then(|| self.outcome(solver.model(), &solution)).transpose()?,
        })
    }
}

impl Frontier {
    /// Writes a row for each point: its risk, its return, and each asset's share of today's portfolio.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut headings =
            vec!["expected_wealth", "standard_deviation", "variance", "semivariance", "shortfall"];
        let own_figure = match self.formulation {
            Formulation::Cvar => Some("cvar"),
            Formulation::Shortfall => Some("target_semivariance"),
            _ => None,
        };
        headings.extend(own_figure);
        let swept = if self.formulation.limits_risk() { "risk_limit" } else { "risk_aversion" };
        let figure_count = headings.len();
        headings.extend(self.assets.iter().map(String::as_str));
        let numbers = |outcome: &Outcome| {
            let Wealth { mean, variance, semivariance, shortfall, cvar, target_semivariance, .. } =
                outcome.final_wealth;
            let own = if self.formulation == Formulation::Cvar { cvar } else { target_semivariance };
            let figures = [mean, variance.sqrt(), variance, semivariance, shortfall, own];
            figures.into_iter().take(figure_count).chain(outcome.shares()).collect()
        };
        let rows = self.points.iter().map(|point| {
            let value = point.risk_aversion.or(point.risk_limit).unwrap_or_default();
            (value, &point.report, point.outcome.as_ref().map(numbers).unwrap_or_default())
        });
        series::write_points(path, swept, &headings, rows)
    }
}
