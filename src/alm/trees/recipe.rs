//! What the planner chooses about a tree that is drawn from a history or from paths.

use super::ColumnRole;
use super::file::choice;
use crate::alm::amounts::require;
use crate::{Error, Result};

/// Stages of a third of a year add up to a whole year but for this.
const ROUNDING: f64 = 1e-3;
const LONGEST_STAGE: f64 = 100.0;

/// Whether returns depend on those before them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// They do not.
    #[default]
    None,
    /// By a first-order vector autoregression: each stage's means follow from the returns and the states before it.
    Var1,
}

impl std::str::FromStr for Memory {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choice(name, &[("none", Self::None), ("var1", Self::Var1)], "kind of memory")
    }
}

/// How [`History::tree`](super::History::tree) and [`Paths::tree`](super::Paths::tree) draw a tree.
/// Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TreeRecipe {
    /// The children of each node of each level.
    pub branching: Vec<usize>,
    /// The length of each stage, or one length for all: 1.
    pub years: Vec<f64>,
    /// The same seed gives the same tree: 1.
    pub seed: u64,
    /// Expected returns a year, by asset, in place of the history's.
    pub expected_returns: Vec<(String, f64)>,
    /// The return a year of a further, riskless asset called `cash`.
    pub cash_rate: Option<f64>,
    /// The money paid out in each year, from the first; or one amount for every year.
    pub liabilities: Vec<f64>,
    /// The money paid in, likewise.
    pub contributions: Vec<f64>,
    /// The value of what is owed today and at the end of each year; or one value for all. 0 stands for none.
    pub obligations: Vec<f64>,
    /// The wages of each year, from the first; or one amount for every year.
    pub payroll: Vec<f64>,
    /// Whether returns depend on those before them: they do not.
    pub memory: Memory,
    /// The assets of a history whose prices are appraisals, which hide risk by following their own past.
    pub unsmooth: Vec<String>,
    /// The part of the way that each asset's mean moves towards the average of all but cash: 0.
    pub shrink_means: f64,
}

/// The money of a stretch of time.
pub(in crate::alm) struct Amounts {
    pub liability: f64,
    pub contribution: f64,
    pub payroll: f64,
    /// At its end.
    pub obligations: f64,
}

impl Default for TreeRecipe {
    fn default() -> Self {
        Self {
            branching: Vec::new(),
            years: vec![1.0],
            seed: 1,
            expected_returns: Vec::new(),
            cash_rate: None,
            liabilities: Vec::new(),
            contributions: Vec::new(),
            obligations: Vec::new(),
            payroll: Vec::new(),
            memory: Memory::None,
            unsmooth: Vec::new(),
            shrink_means: 0.0,
        }
    }
}

impl TreeRecipe {
    /// The amounts that take the place of a column with this role.
    pub(super) fn list(&self, role: ColumnRole) -> &[f64] {
        match role {
            ColumnRole::Liability => &self.liabilities,
            ColumnRole::Contribution => &self.contributions,
            ColumnRole::Payroll => &self.payroll,
            _ => &self.obligations,
        }
    }

    pub(super) fn list_mut(&mut self, role: ColumnRole) -> &mut Vec<f64> {
        match role {
            ColumnRole::Liability => &mut self.liabilities,
            ColumnRole::Contribution => &mut self.contributions,
            ColumnRole::Payroll => &mut self.payroll,
            _ => &mut self.obligations,
        }
    }

    /// The length of each stage, once the recipe has been found to make sense.
    pub(in crate::alm) fn checked_stages(&self) -> Result<Vec<f64>> {
        let stages = self.branching.len();
        if stages == 0 || self.branching.contains(&0) {
            return Err(Error::argument(
                "a tree needs a branching of 1 or more at each stage, such as 12,8,8",
            ));
        }
        let lengths = if let [years] = self.years[..] { vec![years; stages] } else { self.years.clone() };
        if lengths.len() != stages {
            let given = lengths.len();
            return Err(Error::argument(format!(
                "{given} lengths in years do not suit {stages} stages; give one, or one each"
            )));
        }
        for &years in &lengths {
            require(
                years > 0.0 && years <= LONGEST_STAGE,
                "length of a stage",
                years,
                "above 0 and at most 100 years",
            )?;
        }
        let rates =
            self.expected_returns.iter().map(|(asset, rate)| (format!("expected return of {asset}"), *rate));
        for (what, rate) in rates.chain(self.cash_rate.map(|rate| ("cash rate".into(), rate))) {
            require(rate.abs() < 1.0, &what, rate, "a fraction between -1 and 1, such as 0.05")?;
        }
        require(
            (0.0..=1.0).contains(&self.shrink_means),
            "shrinkage of the means",
            self.shrink_means,
            "from 0 to 1",
        )?;
        let years = (lengths.iter().sum::<f64>() - ROUNDING).ceil() as usize;
        for (what, amounts, needed) in [
            ("liabilities", &self.liabilities, years),
            ("contributions", &self.contributions, years),
            ("wages of the payroll", &self.payroll, years),
            ("obligations, which start with today's,", &self.obligations, years + 1),
        ] {
            if (2..needed).contains(&amounts.len()) {
                let given = amounts.len();
                return Err(Error::argument(format!(
                    "the {what} have {given} amounts, and {years} years need {needed}"
                )));
            }
        }
        Ok(lengths)
    }

    /// The amounts between two times, each year's being spread evenly over it.
    pub(in crate::alm) fn amounts(&self, from: f64, to: f64) -> Amounts {
        let of_year =
            |amounts: &[f64], year: usize| amounts.get(year).or(amounts.last()).copied().unwrap_or(0.0);
        let total = |amounts: &[f64]| {
            let part = |year: usize| to.min(year as f64 + 1.0) - from.max(year as f64);
            (from as usize..to.ceil() as usize)
                .fold(0.0, |sum, year| sum + part(year) * of_year(amounts, year))
        };
        let [before, after] = [to.floor(), to.ceil()].map(|year| of_year(&self.obligations, year as usize));
        let obligations = if before == 0.0 { after } else { before + to.fract() * (after - before) };
        Amounts {
            liability: total(&self.liabilities),
            contribution: total(&self.contributions),
            payroll: total(&self.payroll),
            obligations,
        }
    }
}
