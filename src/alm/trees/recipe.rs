//! What the planner chooses about a tree that is drawn from a history.

use crate::alm::amounts::require;
use crate::{Error, Result};

/// Stages of a third of a year add up to a whole year but for this.
const ROUNDING: f64 = 1e-3;
const LONGEST_STAGE: f64 = 100.0;

/// How [`History::tree`](super::History::tree) draws a tree. Start from the default and change fields.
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
        let (expected_returns, [liabilities, contributions, obligations]) = Default::default();
        let (branching, years) = (Vec::new(), vec![1.0]);
        Self {
            branching,
            years,
            seed: 1,
            expected_returns,
            cash_rate: None,
            liabilities,
            contributions,
            obligations,
            payroll: Vec::new(),
        }
    }
}

impl TreeRecipe {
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
