//! Values by date, and the steps between the dates on which all are known.

use crate::alm::trees::file::flag;
use crate::io::table::excerpt;
use crate::{Error, Result};
use chrono::NaiveDate;

const DAYS_A_YEAR: f64 = 365.25;
const DAYS_A_MONTH: f64 = DAYS_A_YEAR / 12.0;
/// Monthly prices are at least so many days apart, but for a holiday at either end.
const SHORTEST_MONTH: i64 = 25;
/// Monthly dates stay within so many days of even months: a week for `the last Friday`, and three days for February.
/// Four-weekly ones drift out of that.
const MONTHLY_PLAY: f64 = 10.0;
/// Moments from fewer returns than this are mostly noise.
pub(super) const FEW_RETURNS: usize = 24;

/// Says where a value, by its place, or the whole history came from.
pub(super) type Blame<'a> = &'a dyn Fn(Option<usize>, String) -> Error;

#[derive(Clone, Debug)]
pub(super) struct Observations {
    /// The assets, then the states.
    pub names: Vec<String>,
    pub assets: usize,
    pub days: Vec<NaiveDate>,
    /// The first day's value of each series, then the next day's. NaN is a gap.
    pub values: Vec<f64>,
}

impl Observations {
    pub fn on(&self, row: usize) -> &[f64] {
        &self.values[row * self.names.len()..][..self.names.len()]
    }

    pub fn series(&self, series: usize) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().skip(series).step_by(self.names.len()).copied()
    }

    pub fn select(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        Self {
            names: self.names.clone(),
            assets: self.assets,
            days: rows.clone().map(|row| self.days[row]).collect(),
            values: rows.flat_map(|row| self.on(row)).copied().collect(),
        }
    }

    /// The rows on which every series has a value, by date.
    pub fn complete_rows(&self, blame: Blame, notes: &mut Vec<Error>) -> Result<Vec<usize>> {
        self.check_values(blame)?;
        let width = self.names.len();
        let all = self.days.len();
        let mut rows = Vec::from_iter(0..all);
        rows.sort_by_key(|&row| self.days[row]);
        if let Some(pair) = rows.windows(2).find(|pair| self.days[pair[0]] == self.days[pair[1]]) {
            let cause = "this date comes twice; give a row a date, and a column an asset";
            return Err(blame(Some(pair[1] * width), cause.into()));
        }
        rows.retain(|&row| self.on(row).iter().all(|value| !value.is_nan()));
        if rows.len() < 3 {
            return Err(blame(
                None,
                format!("fewer than 3 dates have a price of every asset{}", self.why_so_few()),
            ));
        }
        if rows.len() < all {
            let worst = excerpt(&self.names[self.sparsest()]);
            let left_out = all - rows.len();
            let note = format!(
                "{left_out} of {all} dates lack a price, most often of '{worst}', and are passed over"
            );
            notes.push(blame(None, note));
        }
        let returns = rows.len() - 1;
        if returns < FEW_RETURNS.max(2 * self.assets) {
            notes.push(blame(
                None,
                format!("only {returns} returns are known, too few to trust their moments"),
            ));
        }
        Ok(rows)
    }

    fn check_values(&self, blame: Blame) -> Result<()> {
        let width = self.names.len();
        let is_wrong = |&(place, &value): &(usize, &f64)| {
            value.is_infinite() || (value <= 0.0 && place % width < self.assets)
        };
        let Some((place, price)) = self.values.iter().enumerate().find(is_wrong) else { return Ok(()) };
        let name = excerpt(&self.names[place % width]);
        let advice = format!(
            "give prices, not returns, and leave a gap empty; of a rate, say {}",
            flag(&name, "state")
        );
        Err(blame(Some(place), format!("the price of '{name}' is {price}; {advice}")))
    }

    fn sparsest(&self) -> usize {
        let gaps = |&series: &usize| self.series(series).filter(|value| value.is_nan()).count();
        (0..self.names.len()).max_by_key(gaps).unwrap_or(0)
    }

    /// The end of a message that names the series which leave no dates in common.
    fn why_so_few(&self) -> String {
        let span = |series: usize| {
            let days =
                self.series(series).zip(&self.days).filter(|(value, _)| !value.is_nan()).map(|(_, day)| *day);
            Some((excerpt(&self.names[series]), days.clone().min()?..=days.max()?))
        };
        let spans = Vec::from_iter((0..self.names.len()).filter_map(span));
        let first_to_end = spans.iter().min_by_key(|(_, span)| *span.end());
        let last_to_start = spans.iter().max_by_key(|(_, span)| *span.start());
        let advice = "leave one out with --column HEADING=ignore";
        match first_to_end.zip(last_to_start) {
            Some(((old, ended), (new, started))) if old != new && ended.end() <= started.start() => {
                format!(
                    ": '{old}' ends on {}, and '{new}' starts on {}; {advice}",
                    ended.end(),
                    started.start()
                )
            }
            _ if self.values.iter().any(|value| value.is_nan()) => {
                format!(
                    ": '{}' has the fewest; give all the same dates, or {advice}",
                    excerpt(&self.names[self.sparsest()])
                )
            }
            _ => String::new(),
        }
    }

    /// The years from each day to the next. Dates that keep to the months count whole months.
    pub fn step_lengths(&self) -> Vec<f64> {
        let steps = self.days.windows(2).map(|pair| (pair[1] - pair[0]).num_days());
        let months = |step: i64| (step as f64 / DAYS_A_MONTH).round();
        let mut drift = 0.0;
        let mut earliest = 0.0;
        let mut latest = 0.0;
        for step in steps.clone() {
            drift += step as f64 - months(step) * DAYS_A_MONTH;
            earliest = f64::min(earliest, drift);
            latest = f64::max(latest, drift);
        }
        let is_monthly =
            steps.clone().all(|step| step >= SHORTEST_MONTH) && latest - earliest <= MONTHLY_PLAY;
        steps.map(|step| if is_monthly { months(step) / 12.0 } else { step as f64 / DAYS_A_YEAR }).collect()
    }
}
