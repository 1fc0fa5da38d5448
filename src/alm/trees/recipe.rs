//! What the planner chooses about a tree that is drawn from a history.

use super::{MARK_ADVICE, TableFormat};
use crate::alm::amounts::require;
use crate::{Error, Result};
use std::path::Path;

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
    /// Takes the amounts by year from CSV with a column `year`, and any of `liability`, `contribution`,
    /// `obligations` and `payroll`. Returns warnings.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The recipe is then unchanged.
    pub fn read_payments(&mut self, path: impl AsRef<Path>, format: &TableFormat) -> Result<Vec<String>> {
        let (file, text) = (path.as_ref().display().to_string(), crate::io::text::read_text(path.as_ref())?);
        let mut table = format.open(&file, &text, &["year"])?;
        let year = table.column_with_unit("year").expect("the header was found by this column");
        let columns =
            super::file::AMOUNTS.map(|(_, names)| names.iter().find_map(|name| table.column_with_unit(name)));
        if columns == [None; 4] {
            return Err(table.error("no column 'liability', 'contribution', 'obligations' or 'payroll'"));
        }
        let mut warnings = Vec::from_iter(table.doubt_about_commas(MARK_ADVICE));
        for (place, heading) in table.header().iter().enumerate() {
            if place != year && !columns.contains(&Some(place)) && !heading.is_empty() {
                warnings.push(format!("{file}: column '{heading}' is not used"));
            }
        }
        let mut rows = Vec::new();
        while table.next_row()? {
            table.clear_missing();
            let mut amounts = [0.0; 4];
            for (amount, column) in amounts.iter_mut().zip(columns) {
                let filled = column.filter(|&column| !table.cell(column).is_empty());
                *amount = filled.map_or(Ok(0.0), |column| table.number(column))?;
            }
            rows.push((table.number(year)?, amounts, table.line()));
        }
        rows.sort_by(|one, other| one.0.total_cmp(&other.0));
        if let Some(pair) = rows.windows(2).find(|pair| pair[1].0 != pair[0].0 + 1.0) {
            let cause = format!("year {} follows {}; give each year once", pair[1].0, pair[0].0);
            return Err(Error::at(&file, pair[1].2, cause));
        }
        let &(first, [liability, contribution, _, payroll], line) =
            rows.first().ok_or_else(|| table.error("no year follows the header"))?;
        let has_payments = liability != 0.0 || contribution != 0.0;
        if first == 0.0 && has_payments {
            return Err(Error::at(&file, line, "year 0 is today, whose payments belong in the budget"));
        }
        let starts_today = first == 0.0 || (first != 1.0 && !has_payments);
        if first != 0.0 && first != 1.0 {
            let today = if starts_today { "end" } else { "start" };
            warnings.push(format!(
                "{file}: today is taken as the {today} of {first}; number the years from 0 to choose"
            ));
        }
        if starts_today && payroll != 0.0 {
            let cause = "this year ends today, so its payroll is not used";
            warnings.push(Error::at(&file, line, cause).to_string());
        }
        let mut years: Vec<_> = rows.iter().map(|row| row.1).collect();
        if !starts_today {
            years.insert(0, [0.0; 4]);
        }
        let lists = [
            (&mut self.liabilities, 1),
            (&mut self.contributions, 1),
            (&mut self.obligations, 0),
            (&mut self.payroll, 1),
        ];
        for (place, (list, from)) in
            lists.into_iter().enumerate().filter(|(place, _)| columns[*place].is_some())
        {
            *list = years[from..].iter().map(|amounts| amounts[place]).collect();
        }
        Ok(warnings)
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
