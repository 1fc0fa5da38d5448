//! The columns of a price history that hold no prices: text, an index, or the assets' names in a long table.

use super::observations::FEW_RETURNS;
use super::quotes::Series;
use crate::Result;
use crate::io::table::{
    Aside, DateColumn, Frame, excerpt, is_digits, is_gap, is_index_heading, is_month_name,
};
use crate::io::table::{is_number, words};
use rustc_hash::FxHashSet;

const NAME_HEADINGS: [&str; 9] =
    ["ticker", "symbol", "asset", "name", "security", "series", "key", "code", "id"];
/// With fewer numbers than this, a column that has more text is one of remarks.
const FEWEST_PRICES: usize = 3;
/// A table is long if at least this part of its rows repeats a date. Two assets of like length give a half.
const REPEATED_DATES: f64 = 0.1;

/// What a column holds, if it is no series.
pub(super) fn aside(frame: &Frame, column: usize) -> Option<Aside> {
    let heading = &frame.header()[column];
    let cells = frame.column(column).filter(|cell| !is_gap(cell));
    let numbers = cells.clone().filter(|cell| is_number(cell)).count();
    let texts = cells.clone().count() - numbers;
    let mut seen = FxHashSet::default();
    let counts_from =
        |first: usize| cells.clone().zip(first..).all(|(cell, count)| cell.parse() == Ok(count));
    let counts_rows = numbers > FEW_RETURNS && (counts_from(0) || counts_from(1));
    if numbers + texts == 0 {
        Some(Aside::Nothing)
    } else if heading.is_empty()
        || counts_rows
        || (is_index_heading(heading) && cells.clone().all(|cell| is_digits(cell) && seen.insert(cell)))
    {
        Some(Aside::Index)
    } else {
        (texts > numbers && own_gap_mark(frame, column).is_none()).then_some(Aside::Text)
    }
}

/// The one word, such as `unlisted`, that stands again and again among a column's numbers.
pub(super) fn own_gap_mark(frame: &Frame, column: usize) -> Option<&str> {
    let cells = frame.column(column);
    let mut texts = cells.clone().filter(|cell| !is_number(cell) && !is_gap(cell)).peekable();
    let mark = texts.next().filter(|mark| !mark.contains(char::is_numeric))?;
    let is_alone = texts.peek().is_some() && texts.all(|text| text == mark);
    (is_alone && cells.filter(|cell| is_number(cell)).count() >= FEWEST_PRICES).then_some(mark)
}

/// The column that names each row's asset, if the table has a row for each date and asset.
pub(super) fn asset_column(frame: &Frame, dates: &DateColumn) -> Option<usize> {
    let rows = Vec::from_iter((0..frame.row_count()).filter(|&row| dates.days[row].is_some()));
    let repeats = rows.len() - FxHashSet::from_iter(rows.iter().map(|&row| dates.days[row])).len();
    if (repeats as f64) < REPEATED_DATES * rows.len() as f64 {
        return None;
    }
    let cells = |column: usize| rows.iter().map(move |&row| frame.cell(row, column));
    let holds_names = |&column: &usize| {
        let are_names = cells(column).all(|cell| !cell.is_empty() && (!is_number(cell) || is_digits(cell)));
        are_names && (2..=rows.len() / 2).contains(&FxHashSet::from_iter(cells(column)).len())
    };
    let clashes = |column: usize| {
        rows.len() - FxHashSet::from_iter(cells(column).zip(rows.iter().map(|&row| dates.days[row]))).len()
    };
    let doubts = |&column: &usize| {
        let is_headed = words(&frame.header()[column]).any(|word| NAME_HEADINGS.contains(&&*word));
        (clashes(column), !is_headed, cells(column).any(is_digits))
    };
    dates
        .values
        .iter()
        .copied()
        .filter(holds_names)
        .min_by_key(doubts)
        .filter(|&column| 2 * clashes(column) < repeats)
}

/// The one of `series` that holds the values of a long table.
pub(super) fn value_column(frame: &Frame, series: &[Series], wanted: &dyn Fn(&str) -> bool) -> Result<usize> {
    let only = |test: &dyn Fn(&str) -> bool| {
        let mut passing = series.iter().filter(|series| test(&series.name));
        passing.next().filter(|_| passing.next().is_none()).map(|series| series.column)
    };
    let says_so = |name: &str| words(name).any(|word| ["value", "price", "close"].contains(&&*word));
    only(&|_| true).or_else(|| only(wanted)).or_else(|| only(&says_so)).ok_or_else(|| {
        let known = excerpt(&Vec::from_iter(series.iter().map(|series| &*series.name)).join(", "));
        frame.header_error(format_args!(
            "there is a row for each date and asset, but which of {known} holds the price? Say --column HEADING=asset"
        ))
    })
}

/// Twelve assets would be made of one.
pub(super) fn refuse_calendar(frame: &Frame, series: &[Series]) -> Result<()> {
    if series.iter().filter(|series| is_month_name(&series.name)).count() < 12 {
        return Ok(());
    }
    Err(frame.header_error("the columns are months; give a row for each date, and a column for each asset"))
}
