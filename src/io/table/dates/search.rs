//! Finds a table by its dates, under whatever headings it has.

use super::{is_date, is_date_heading, time_unit};
use crate::io::table::grid::{Grid, Row};
use crate::io::table::{Frame, is_digits, is_gap, is_number};
use crate::{Error, Result};
use rustc_hash::FxHashSet;

/// Fewer dates in a row are a title's `from` and `to`.
const SHORTEST_RUN: usize = 3;

/// The table, and its main column of dates.
pub(super) fn find(file: &str, text: &str) -> Result<(Frame, usize)> {
    let mut grid = Grid::read(file, text)?;
    if let Some(top) = row_of_dates(grid.sample()) {
        grid.turn(top)?;
    }
    let lacks = |line: usize| {
        let cause =
            "no header above rows of a date and prices; head the columns 'date' and the assets' names";
        Error::at(file, line, cause)
    };
    let key = column_of_dates(grid.sample()).ok_or_else(|| lacks(1))?;
    // Where series stand side by side with their own dates, any of them may be the shorter one.
    let is_data = |row: &Row| match row.cell(key) {
        "" => row.has_number() && row.cells().any(|cell| !is_number(cell) && is_date(cell)),
        cell => is_date(cell),
    };
    let start = first_row(&grid.rows, key, &is_data).ok_or_else(|| lacks(1))?;
    let mut headings = Vec::from_iter(grid.rows.drain(..start));
    headings.drain(..title_rows(&headings, key));
    // Headings may be numbers, as some tickers are, but no prices with decimals.
    let has_price =
        |row: &Row| row.beside(key).all(|cell| is_gap(cell) || (is_number(cell) && !is_digits(cell)));
    match headings.last() {
        None => return Err(lacks(grid.rows[0].line)),
        Some(row) if row.has_number() && has_price(row) && !is_date_heading(row.cell(key)) => {
            return Err(lacks(row.line));
        }
        Some(_) => {}
    }
    let header = joint_header(&headings);
    let mut frame = Frame::new(grid, headings, header, &is_data);
    // R heads no column for its row names, be they the dates or numbers before them.
    let own_heading = frame.header().iter().position(|heading| is_date_heading(heading));
    if frame.is_header_short() && own_heading.map_or(0, |column| column + 1) == key {
        frame.indent_headings();
    }
    frame.spread_headings();
    frame.learn_marks(key);
    Ok((frame, key))
}

/// The row whose dates run to the right, if it has more of them than any column.
fn row_of_dates(rows: &[Row]) -> Option<usize> {
    let run = |row: &Row| {
        let cells = Vec::from_iter(row.cells());
        let runs = cells.split(|cell| !is_date(cell));
        runs.filter(|run| is_sequence(run)).map(<[_]>::len).max().unwrap_or(0)
    };
    let (length, top) = rows.iter().map(run).zip(0..rows.len()).rev().max_by_key(|(length, _)| *length)?;
    let key = column_of_dates(rows);
    let down =
        Vec::from_iter(rows.iter().filter_map(|row| Some(row.cell(key?))).filter(|cell| is_date(cell)));
    let has_column =
        down.len() >= SHORTEST_RUN && (down.iter().all(|cell| !is_number(cell)) || is_sequence(&down));
    let is_in_words = rows[top].cells().filter(|cell| !is_number(cell) && is_date(cell)).count() >= length;
    (length >= SHORTEST_RUN && (!has_column || (is_in_words && length > down.len()))).then_some(top)
}

/// Prices may look like years or serial numbers, but they do not keep one direction.
fn is_sequence(dates: &[&str]) -> bool {
    let numbers: Option<Vec<f64>> = dates.iter().map(|cell| cell.parse().ok()).collect();
    match numbers {
        Some(numbers) => numbers.is_sorted() || numbers.iter().rev().is_sorted(),
        None => dates.iter().all(|cell| !is_number(cell)) && dates.iter().any(|cell| *cell != dates[0]),
    }
}

fn column_of_dates(rows: &[Row]) -> Option<usize> {
    let width = rows.iter().map(Row::len).max()?;
    let cells = |column: usize| rows.iter().map(move |row| row.cell(column));
    let dates =
        Vec::from_iter((0..width).map(|column| Vec::from_iter(cells(column).filter(|cell| is_date(cell)))));
    let most = dates.iter().map(Vec::len).max().filter(|&most| most > 0)?;
    let doubts = |&column: &usize| {
        let dates = &dates[column];
        let is_headed = cells(column).any(|cell| is_date_heading(cell) || time_unit(cell).is_some());
        let is_constant = dates.iter().all(|cell| *cell == dates[0]);
        let is_numeric = 2 * dates.iter().filter(|cell| is_number(cell)).count() > dates.len();
        (
            !is_headed && is_numeric,
            is_constant,
            is_numeric,
            !is_headed,
            !is_sequence(dates),
            most - dates.len(),
        )
    };
    (0..width).filter(|&column| 2 * dates[column].len() >= most).min_by_key(doubts)
}

/// The first row of data. A title may have a date and a number too, but then the headings follow it.
fn first_row(rows: &[Row], key: usize, is_data: &dyn Fn(&Row) -> bool) -> Option<usize> {
    let has_value = |row: &Row| row.beside(key).any(is_number);
    let goes_on = |row: &Row| is_data(row) || (has_value(row) && !is_date_heading(row.cell(key)));
    let starts = |&row: &usize| is_data(&rows[row]) && has_value(&rows[row]);
    let with_sequel = (0..rows.len()).filter(starts).find(|&row| rows.get(row + 1).is_none_or(goes_on));
    let first = with_sequel.or_else(|| (0..rows.len()).find(starts))?;
    // Below the heading of the dates, a row with values is one of data, even if its date is none.
    let heading = rows[..first].iter().rposition(|row| is_date_heading(row.cell(key)) && !row.is_labelled());
    let belongs =
        |&row: &usize| is_data(&rows[row]) || (heading.is_some_and(|top| top < row) && has_value(&rows[row]));
    Some((0..first).rev().take_while(belongs).last().unwrap_or(first))
}

/// How many of the rows `above` the data are a title. An empty row ends that, unless what follows cannot stand alone.
fn title_rows(above: &[Row], key: usize) -> usize {
    let start = |end: usize| above[..end].iter().rposition(|row| row.follows_blank).unwrap_or(0);
    let last = start(above.len());
    let has_twins = |row: &Row| row.filled().count() > FxHashSet::from_iter(row.filled()).len();
    let heads_dates = |row: &Row| is_date_heading(row.cell(key)) && row.is_like_headings();
    let is_sequel = last > 0 && heads_dates(&above[last - 1]) && above[last].cell(key).is_empty();
    if is_sequel || above[last..].iter().all(has_twins) { start(last) } else { last }
}

/// Each column's lowest heading.
fn joint_header(headings: &[Row]) -> Vec<String> {
    let lowest = |column| headings.iter().rev().map(|row| row.cell(column)).find(|cell| !cell.is_empty());
    let width = headings.iter().map(Row::len).max().unwrap_or(0);
    (0..width).map(|column| lowest(column).unwrap_or("").into()).collect()
}
