//! Tables as people save them: CSV with any usual separator or a workbook, a title above the header, local numbers.
//!
//! A [`Table`] is read a row at a time under one line of headings, so it may be of any length. A [`Frame`] is held
//! whole, which lets it find its way among headings of several rows, notes and dates. Neither knows what a column means.

mod asides;
mod cell;
mod dates;
mod frame;
mod grid;
mod heading;
mod number;
mod parents;
mod probabilities;
mod records;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

pub(crate) use asides::{Aside, is_index_heading};
pub(crate) use cell::{excerpt, is_digits, is_gap, is_missing, is_number, name_in_cell, text_cell};
pub(crate) use dates::{DateColumn, DatedFrame, day_from_digits, is_date, is_month_name};
pub(crate) use frame::Frame;
pub(crate) use heading::{find_heading, is_in_percent, is_unit, resembles, split_unit, words};
pub(crate) use number::is_dash;
pub(crate) use parents::{may_be_root, mend_parents};
pub(crate) use probabilities::{ProbabilitySum, ROUNDED_SUM};
pub(crate) use text::TableText;

use crate::{Error, Result};
use csv::StringRecord;
use number::Marks;
use records::{Records, SEPARATORS, reader, refuse_wide_lines, trim};
use std::fmt::Display;

/// The header is looked for in this many lines that are not empty.
const MOST_TITLE_LINES: usize = 100;

/// A table that is read a row at a time: `while table.next_row()? { table.number(2)? ... }`.
pub(crate) struct Table<'a> {
    file: String,
    records: Records<'a>,
    header: Vec<String>,
    marks: Marks,
    /// The first number that could be read with either decimal mark, and its line.
    two_faced: Option<(usize, String)>,
    /// So many columns at the left may have cells but no heading.
    index_columns: usize,
}

impl<'a> Table<'a> {
    /// Finds the header in `text`, which comes from `text::read_text` and starts on `first_line` of `file`.
    ///
    /// The header is the first line that has all of `keys`, in any letter case and with any unit. Those columns hold
    /// names, so they play no part in deciding between a decimal point and a decimal comma.
    pub(crate) fn new(file: impl Display, text: &'a str, first_line: usize, keys: &[&str]) -> Result<Self> {
        let file = file.to_string();
        refuse_wide_lines(&file, text, first_line)?;
        let Some(Header { skipped, start, separator }) = find_header(text, keys) else {
            let cause =
                format!("no header line with the columns '{}'; add one above the rows", keys.join("', '"));
            return Err(Error::at(file, first_line, cause));
        };
        let text = &text[start..];
        let mut table = Self {
            file,
            records: Records::new(text, separator, first_line + skipped),
            header: Vec::new(),
            marks: Marks::usual(separator),
            two_faced: None,
            index_columns: 0,
        };
        table.read_header()?;
        if separator != b',' || text.contains('"') {
            let keys: Vec<_> = keys.iter().filter_map(|key| table.column_with_unit(key)).collect();
            for row in reader(text, separator).into_records().skip(1).flatten() {
                let cells = row.iter().enumerate().filter(|(column, _)| !keys.contains(column));
                for cell in cells.map(|(_, cell)| trim(cell)) {
                    if table.marks.observe(cell) && table.two_faced.is_none() {
                        let below = row.position().map_or(0, |position| position.line() as usize - 1);
                        table.two_faced = Some((table.line() + below, cell.into()));
                    }
                }
            }
        }
        Ok(table)
    }

    /// Lets the columns before the first heading have cells, as the index that pandas and R write does.
    pub(crate) fn with_index(mut self) -> Self {
        self.index_columns = self.header.iter().take_while(|heading| heading.is_empty()).count();
        self
    }

    /// Settles the decimal mark, `.` or `,`, whatever the cells show.
    pub(crate) fn with_decimal_mark(mut self, mark: Option<char>) -> Self {
        self.marks = mark.map_or(self.marks, Marks::known);
        self
    }

    /// A warning that ends in `advice`, if a comma is read as the decimal mark only for lack of evidence.
    pub(crate) fn doubt_about_commas(&self, advice: &str) -> Option<String> {
        let (line, cell) = self.two_faced.as_ref()?;
        Some(Error::at(&self.file, *line, self.marks.doubt(cell, advice)?).to_string())
    }

    /// The names of the columns, as written. One may be empty; its cells are then empty too, or an index.
    pub(crate) fn header(&self) -> &[String] {
        &self.header
    }

    /// The first column with this name, in any letter case.
    pub(crate) fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|heading| heading.eq_ignore_ascii_case(name))
    }

    /// The same, or else the first that has a unit after this name.
    pub(crate) fn column_with_unit(&self, name: &str) -> Option<usize> {
        find_heading(&self.header, name)
    }

    /// Empties the cells of the current row that say `NA` or the like. A dash stays, as it means 0.
    pub(crate) fn clear_missing(&mut self) {
        let is_kept = |cell: &str| !is_missing(trim(cell)) || is_dash(cell);
        let row = &mut self.records.cells;
        *row = row.iter().map(|cell| if is_kept(cell) { cell } else { "" }).collect();
    }

    /// Moves to the next row that is not empty; false at the end.
    pub(crate) fn next_row(&mut self) -> Result<bool> {
        while self.records.advance(&self.file)? {
            let mut filled = (self.index_columns..self.records.cells.len())
                .filter(|&column| !self.cell(column).is_empty())
                .peekable();
            if filled.peek().is_none() {
                continue;
            }
            return match filled.find(|&column| self.header.get(column).is_none_or(String::is_empty)) {
                None => Ok(true),
                Some(column) => Err(self.error(heading::lacking(self.cell(column), column))),
            };
        }
        Ok(false)
    }

    /// The line of the current row, or of the header before the first row.
    pub(crate) fn line(&self) -> usize {
        self.records.line
    }

    /// A cell of the current row without spaces around it; empty where the row ends early.
    pub(crate) fn cell(&self, column: usize) -> &str {
        trim(self.records.cells.get(column).unwrap_or(""))
    }

    /// A cell as a number, none if it is empty. It may be infinite (`inf`), but is never NaN.
    pub(crate) fn optional_number(&self, column: usize) -> Result<Option<f64>> {
        let cell = self.cell(column);
        if cell.is_empty() {
            return Ok(None);
        }
        self.marks.value(cell, &self.header[column]).map(Some).map_err(|cause| self.error(cause))
    }

    /// A cell that must hold a finite number.
    pub(crate) fn number(&self, column: usize) -> Result<f64> {
        self.marks.finite_value(self.cell(column), &self.header[column]).map_err(|cause| self.error(cause))
    }

    /// A fault of the current row, as `file:line: cause`.
    pub(crate) fn error(&self, cause: impl Display) -> Error {
        Error::at(&self.file, self.line(), cause)
    }

    fn read_header(&mut self) -> Result<()> {
        self.records.advance(&self.file)?;
        self.header = self.records.cells.iter().map(|cell| trim(cell).into()).collect();
        heading::refuse_twins(&self.header).map_err(|cause| self.error(cause))
    }
}

struct Header {
    /// The lines before it.
    skipped: usize,
    /// Its place in the text.
    start: usize,
    separator: u8,
}

fn find_header(text: &str, keys: &[&str]) -> Option<Header> {
    first_lines(text).find_map(|(skipped, start, line)| {
        let has_keys = |separator: &u8| {
            let cells = cells(line, *separator);
            let has =
                |key: &&str| cells.iter().any(|cell| split_unit(trim(cell)).0.eq_ignore_ascii_case(key));
            keys.iter().all(has)
        };
        SEPARATORS.into_iter().find(has_keys).map(|separator| Header { skipped, start, separator })
    })
}

/// The lines that may be a header, each after its number and its start.
fn first_lines(text: &str) -> impl Iterator<Item = (usize, usize, &str)> {
    let mut end = 0;
    let lines = text.split_inclusive('\n').enumerate().map(move |(index, line)| {
        end += line.len();
        (index, end - line.len(), line)
    });
    lines.filter(|(.., line)| !line.trim().is_empty()).take(MOST_TITLE_LINES)
}

fn cells(line: &str, separator: u8) -> StringRecord {
    reader(line, separator).into_records().flatten().next().unwrap_or_default()
}
