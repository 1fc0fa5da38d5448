//! Tables of series over time: where their dates stand, and which dates belong to which column.

mod column;
mod search;
mod spelling;

pub(crate) use spelling::{day_from_digits, is_date, is_month_name};

use super::{Frame, is_digits, is_gap, is_number, split_unit, words};
use crate::Result;
use chrono::NaiveDate;
use rustc_hash::FxHashSet;

const DATE_WORDS: [&str; 14] = [
    "dates",
    "datetime",
    "timestamp",
    "time",
    "period",
    "datum",
    "fecha",
    "data",
    "dt",
    "日付",
    "日期",
    "年月日",
    "날짜",
    "일자",
];

/// A part of a date that has a column of its own.
#[derive(Clone, Copy, PartialEq)]
enum TimeUnit {
    Year,
    Quarter,
    Month,
    Week,
    Day,
}

const TIME_UNITS: [(TimeUnit, &[&str]); 5] = [
    (TimeUnit::Year, &["year", "yr", "yyyy", "jahr", "année", "año", "年", "년"]),
    (TimeUnit::Quarter, &["quarter", "qtr", "quartal", "trimestre"]),
    (TimeUnit::Month, &["month", "mon", "mm", "monat", "mois", "mes", "月", "월"]),
    (TimeUnit::Week, &["week", "woche", "semaine", "semana"]),
    (TimeUnit::Day, &["day", "dd", "tag", "jour", "día", "日", "일"]),
];

fn time_unit(heading: &str) -> Option<TimeUnit> {
    let name = split_unit(heading).0.to_lowercase();
    TIME_UNITS.iter().find(|(_, names)| names.contains(&&*name)).map(|(unit, _)| *unit)
}

/// Whether a heading is such as `Date`, `Date.1`, `TradeDate` or `TIME_PERIOD`.
fn is_date_heading(heading: &str) -> bool {
    words(heading).last().is_some_and(|word| word.ends_with("date") || DATE_WORDS.contains(&&*word))
}

/// Dates, and the columns whose values they date.
pub(crate) struct DateColumn {
    pub column: usize,
    /// For each row; none where the cell is empty.
    pub days: Vec<Option<NaiveDate>>,
    pub values: Vec<usize>,
}

/// A table with a column of dates.
pub(crate) struct DatedFrame {
    pub frame: Frame,
    /// The main column of dates.
    key: usize,
}

impl DatedFrame {
    /// Dates along the top are turned into a column.
    pub(crate) fn find(file: &str, text: &str) -> Result<Self> {
        search::find(file, text).map(|(frame, key)| Self { frame, key })
    }

    /// Whether the lowest row of headings calls the dates so, as a plain header does.
    pub(crate) fn has_plain_header(&self) -> bool {
        self.frame
            .headings(self.key)
            .last()
            .is_some_and(|cell| is_date_heading(cell) || time_unit(cell).is_some())
    }

    /// The columns of dates among `columns`, each with the others that stand beside it. Most tables have one.
    pub(crate) fn date_columns(
        &self,
        columns: &[usize],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<DateColumn>> {
        let parts = self.parts(columns);
        let mut main = self.read(self.key, &self.main_dates(&parts), warnings)?;
        let mut others = columns.to_vec();
        others.retain(|column| *column != self.key && parts.iter().all(|(_, part)| part != column));
        let mut further = self.further_dates(&main, &others);
        let frame = &self.frame;
        let first_heading = frame.header().iter().position(|heading| !heading.is_empty()).unwrap_or(0);
        frame.refuse_strays(|column| {
            column == self.key || column < first_heading || further.contains(&column)
        })?;

        let has_numbers = |column: &usize| !further.contains(column) && frame.column(*column).any(is_number);
        let numeric = Vec::from_iter(others.iter().copied().filter(has_numbers));
        let first_dates = further.iter().fold(self.key, |first, &column| first.min(column));
        let last_dates = further.iter().fold(self.key, |last, &column| last.max(column));
        let dates_lead = numeric.last().is_none_or(|&last| last > last_dates || numeric[0] > first_dates);
        // Dates right beside the main ones, such as a period's end, date nothing.
        let is_apart = |&column: &usize| numeric.iter().any(|&value| (value < column) != (value < self.key));
        further.retain(is_apart);
        let mut dated = Vec::new();
        for &column in &further {
            dated.push(self.read(
                column,
                &Vec::from_iter(frame.column(column).map(String::from)),
                warnings,
            )?);
        }
        for &column in others.iter().filter(|column| !further.contains(column)) {
            let leads = |dates: &&mut DateColumn| (dates.column < column) == dates_lead;
            let all = dated.iter_mut().chain([&mut main]);
            match all.filter(leads).min_by_key(|dates| dates.column.abs_diff(column)) {
                Some(dates) => dates.values.push(column),
                None => main.values.push(column),
            }
        }
        dated.push(main);
        dated.retain(|dates| !dates.values.is_empty());
        dated.sort_by_key(|dates| dates.column);
        Ok(dated)
    }

    /// The columns that hold a part of the date, such as its month.
    fn parts(&self, columns: &[usize]) -> Vec<(TimeUnit, usize)> {
        // DAY is a ticker too, but its prices have decimals.
        let is_part = |cell: &str| !is_number(cell) || is_digits(cell.trim_end_matches(".0"));
        let part = |&column: &usize| Some((time_unit(&self.frame.header()[column])?, column));
        columns
            .iter()
            .filter_map(part)
            .filter(|(_, column)| self.frame.column(*column).all(is_part))
            .collect()
    }

    /// Each row's main date, put together from its parts if the main column has only the year.
    fn main_dates(&self, parts: &[(TimeUnit, usize)]) -> Vec<String> {
        let part = |wanted: TimeUnit, row: usize| {
            let (_, column) = parts.iter().find(|(unit, _)| *unit == wanted)?;
            Some(self.frame.cell(row, *column).trim_end_matches(".0"))
        };
        let mut year = "";
        let date = |row: usize| {
            let cell = self.frame.cell(row, self.key);
            // A year may be written only beside its first month.
            if !cell.is_empty() {
                year = cell.trim_end_matches(".0");
            }
            let with = |sign: char, unit| {
                Some(format!("{year}-{sign}{}", part(unit, row)?.trim_start_matches(sign)))
            };
            let joined = match (part(TimeUnit::Month, row), part(TimeUnit::Day, row)) {
                _ if year.len() != 4 || !is_digits(year) => None,
                (Some(""), _) if cell.is_empty() => None,
                (Some(month), Some(day)) => Some(format!("{year}-{month}-{day}")),
                (Some(month), None) => Some(format!("{year}-{month}")),
                (None, _) => with('Q', TimeUnit::Quarter).or_else(|| with('W', TimeUnit::Week)),
            };
            joined.unwrap_or_else(|| cell.into())
        };
        (0..self.frame.row_count()).map(date).collect()
    }

    /// Those of `columns` that give a series dates of its own.
    fn further_dates(&self, main: &DateColumn, columns: &[usize]) -> Vec<usize> {
        let known = FxHashSet::from_iter(main.days.iter().flatten().copied());
        let is_known = |cell: &&str| {
            spelling::parse(cell, spelling::Order::Day).is_some_and(|moment| known.contains(&moment.date()))
        };
        let are_numbers = self.frame.column(self.key).any(is_number);
        let holds_dates = |&column: &usize| {
            let cells = Vec::from_iter(self.frame.column(column).filter(|cell| !is_gap(cell)));
            let is_most = |count: usize| 2 * count > cells.len();
            // Prices may look like serial numbers, so numbers need a heading, or to be the main dates again.
            let is_meant = |first: &str| {
                !is_number(first)
                    || self.frame.headings(column).any(is_date_heading)
                    || (are_numbers
                        && is_most(FxHashSet::from_iter(cells.iter().copied().filter(is_known)).len()))
            };
            cells.first().is_some_and(|first| is_date(first) && is_meant(first))
                && is_most(FxHashSet::from_iter(&cells).len())
        };
        columns.iter().copied().filter(holds_dates).collect()
    }

    fn read(&self, column: usize, cells: &[String], warnings: &mut Vec<String>) -> Result<DateColumn> {
        let rows = Vec::from_iter((0..cells.len()).filter(|&row| !is_gap(&cells[row])));
        let explain = |fault: column::Fault| self.frame.error(rows[fault.place], column, fault.cause);
        let mut days = vec![None; cells.len()];
        if !rows.is_empty() {
            let read =
                column::read(&Vec::from_iter(rows.iter().map(|&row| &*cells[row]))).map_err(explain)?;
            warnings.extend(read.doubt.map(|doubt| explain(doubt).to_string()));
            rows.iter().zip(read.days).for_each(|(&row, day)| days[row] = Some(day));
        }
        Ok(DateColumn { column, days, values: Vec::new() })
    }
}
