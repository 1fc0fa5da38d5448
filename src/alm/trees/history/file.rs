//! The price history of formats/history.md.

use super::History;
use super::dates::{self, Order};
use crate::alm::trees::{ColumnRole, MARK_ADVICE, TableFormat};
use crate::io::table::{Aside, Table, excerpt, is_missing, is_number, name_in_cell, split_unit};
use crate::{Error, Result, memory};

const DATE_HEADINGS: [&str; 9] =
    ["date", "day", "month", "quarter", "year", "time", "period", "datum", "fecha"];
/// Of two readings of the dates, one must be this many times more evenly spaced to be preferred.
const MORE_EVEN: f64 = 3.0;

fn is_date(cell: &str) -> bool {
    [Order::DayFirst, Order::MonthFirst].into_iter().any(|order| dates::parse(cell, order).is_some())
}

fn is_date_heading(heading: &str) -> bool {
    DATE_HEADINGS.contains(&split_unit(heading).0.to_lowercase().as_str())
}

pub(super) fn parse(file: &str, text: &str, format: &TableFormat) -> Result<History> {
    let is_row = |cells: &[&str]| {
        let has_prices = |date: usize| {
            let others = || cells[..date].iter().chain(&cells[date + 1..]);
            others().any(|cell| is_number(cell)) || (cells.len() > 1 && others().all(|cell| is_missing(cell)))
        };
        !cells.iter().any(|cell| is_date_heading(cell))
            && (0..cells.len()).any(|column| is_date(cells[column]) && has_prices(column))
    };
    let open = || {
        let lacks =
            "no header above rows of a date and prices; head the columns 'date' and the assets' names";
        Ok(format.settle(Table::above(file, text, is_row)?.ok_or_else(|| Error::at(file, 1, lacks))?))
    };
    let date = date_column(open()?)?;
    let (days, lines) = read_dates(file, open()?, date)?;
    let (mut table, mut warnings) = (open()?, Vec::new());
    let columns = price_columns(file, open()?, date, days.len(), format, &mut warnings)?;
    warnings.extend(table.doubt_about_commas(MARK_ADVICE));
    memory::ensure(32.0 * (days.len() * columns.len()) as f64, format_args!("{file}: the prices"))?;
    let mut prices = Vec::with_capacity(days.len() * columns.len());
    while table.next_row()? {
        for &column in &columns {
            // Some central banks mark a holiday with a point.
            let is_gap = is_missing(table.cell(column)) || table.cell(column) == ".";
            prices.push(if is_gap { f64::NAN } else { table.number(column)? });
        }
    }
    let assets = columns.iter().map(|&column| name_in_cell(&table.header()[column]).into()).collect();
    let mut history = History::new(assets, &days, &prices, &|row, cause| match row {
        Some(row) => Error::at(file, lines[row], cause),
        None => Error::in_file(file, cause),
    })?;
    history.warnings.splice(..0, warnings);
    Ok(history)
}

fn date_column(mut table: Table) -> Result<usize> {
    table.next_row()?;
    let dated = (0..table.header().len()).filter(|&column| is_date(table.cell(column)));
    // A price of 2010 could be a year.
    let doubt = |&column: &usize| (!is_date_heading(&table.header()[column]), is_number(table.cell(column)));
    dated.min_by_key(doubt).ok_or_else(|| table.error("the row has no date"))
}

/// Each row's day and line.
fn read_dates(file: &str, mut table: Table, column: usize) -> Result<(Vec<i64>, Vec<usize>)> {
    let (mut cells, mut lines) = (Vec::new(), Vec::new());
    while table.next_row()? {
        cells.push(table.cell(column).to_string());
        lines.push(table.line());
    }
    let read = |order| -> std::result::Result<Vec<i64>, usize> {
        cells.iter().enumerate().map(|(row, cell)| dates::parse(cell, order).ok_or(row)).collect()
    };
    let refuse = |row: usize, cause| {
        Error::at(
            file,
            lines[row],
            format_args!("'{}' {cause}; write dates as 2024-01-31", excerpt(&cells[row])),
        )
    };
    let days = match (read(Order::DayFirst), read(Order::MonthFirst)) {
        (Err(one), Err(other)) => return Err(refuse(one.max(other), "is not a date like those above it")),
        (Ok(days), Err(_)) | (Err(_), Ok(days)) => days,
        (Ok(one), Ok(other)) => match (0..one.len()).find(|&row| one[row] != other[row]) {
            None => one,
            Some(row) if cells[row].contains('.') || MORE_EVEN * unevenness(&one) < unevenness(&other) => one,
            Some(_) if MORE_EVEN * unevenness(&other) < unevenness(&one) => other,
            // Once a year, either reading gives the same steps.
            Some(_) if steps(&one).iter().zip(steps(&other)).all(|(one, other)| (one - other).abs() <= 1) => {
                one
            }
            Some(row) => return Err(refuse(row, "may have the day or the month first")),
        },
    };
    Ok((days, lines))
}

/// The days from each date to the next, in rising order.
fn steps(days: &[i64]) -> Vec<i64> {
    let mut days = days.to_vec();
    days.sort_unstable();
    let mut steps: Vec<_> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_unstable();
    steps
}

/// The longest step over the median one.
fn unevenness(days: &[i64]) -> f64 {
    let steps = steps(days);
    steps.last().map_or(1.0, |&longest| longest as f64 / steps[steps.len() / 2].max(1) as f64)
}

fn price_columns(
    file: &str,
    table: Table,
    date: usize,
    rows: usize,
    format: &TableFormat,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let (header, roles) = (table.header().to_vec(), format.roles(&table)?);
    if roles.iter().flatten().any(|role| !matches!(role, ColumnRole::Asset | ColumnRole::Ignore)) {
        return Err(
            table.error("a column of a price history is an asset, or is ignored; give payments by year")
        );
    }
    let mut columns: Vec<_> = (0..header.len()).filter(|&column| column != date).collect();
    let unknown: Vec<_> = columns.iter().copied().filter(|&column| roles[column].is_none()).collect();
    // With all rows at one depth, what counts is a column that numbers them.
    for (column, aside) in table.asides(&unknown, &vec![0; rows])? {
        if aside != Aside::Count {
            warnings.push(format!("{file}: {}", aside.note(&header[column])));
            columns.retain(|&other| other != column);
        }
    }
    columns.retain(|&column| roles[column] != Some(ColumnRole::Ignore) && !header[column].is_empty());
    Ok(columns)
}
