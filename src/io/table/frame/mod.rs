//! A table that is held whole, with its rows told from the headings above and the notes below.

mod headed;

use super::grid::{Grid, Row};
use super::number::Marks;
use super::{find_heading, heading, is_in_percent, words};
use crate::{Error, Result};
use std::fmt::Display;

/// What starts a row that sums up those above it.
const SUMMARIES: [&str; 16] = [
    "total", "totals", "sum", "summe", "gesamt", "grand", "average", "avg", "mean", "median", "min",
    "minimum", "max", "maximum", "count", "std",
];

pub(crate) struct Frame {
    /// Its rows are the data.
    grid: Grid,
    /// From the top down.
    headings: Vec<Row>,
    /// What messages call each column.
    header: Vec<String>,
    marks: Marks,
    /// The first number that could be read with either decimal mark, and its line.
    two_faced: Option<(usize, String)>,
}

impl Frame {
    /// `grid` starts with the first row of data. What follows the last one is passed over, with a warning.
    pub(super) fn new(
        mut grid: Grid,
        headings: Vec<Row>,
        header: Vec<String>,
        is_data: &dyn Fn(&Row) -> bool,
    ) -> Self {
        let is_repeat = |row: &Row| headings.iter().any(|heading| heading.filled().eq(row.filled()));
        let starts_table = |pair: &[Row]| {
            let has_title = pair[0].is_remark() && !is_data(&pair[0]);
            let is_new = pair[1].follows_blank && !is_repeat(&pair[1]);
            (has_title || is_new) && !is_data(&pair[1]) && pair[1].is_like_headings()
        };
        let second = grid.rows.windows(2).position(starts_table).map(|before| before + 1);
        let second = second.filter(|&top| grid.rows[top..].iter().any(Row::has_number));
        let second_table = grid.rows.split_off(second.unwrap_or(grid.rows.len()));
        let repeats = Vec::from_iter(grid.rows.extract_if(.., |row| is_repeat(row) && !is_data(row)));

        let after_data = grid.rows.iter().rposition(is_data).map_or(0, |last| last + 1);
        let is_summary = |row: &Row| {
            row.filled()
                .next()
                .and_then(|cell| words(cell).next())
                .is_some_and(|word| SUMMARIES.contains(&&*word))
        };
        // Any other row is one of the table that has gone wrong, and is refused where it is read.
        let is_note = |row: &Row| (row.follows_blank && after_data > 0) || row.is_remark() || is_summary(row);
        let first_note = grid.rows[after_data..].iter().position(is_note);
        let notes = grid.rows.split_off(first_note.map_or(grid.rows.len(), |first| after_data + first));

        grid.pass_over(&repeats, "a repeat of the header");
        grid.pass_over(&notes, "a note below the table");
        grid.pass_over(&second_table, "a second table");
        Self { marks: Marks::usual(grid.separator), grid, headings, header, two_faced: None }
    }

    /// Whether every row has one cell more than the header.
    pub(super) fn is_header_short(&self) -> bool {
        let is_longer = |row: &Row| row.len() == self.header.len() + 1;
        self.grid.rows.iter().all(is_longer) && self.column(self.header.len()).any(|cell| !cell.is_empty())
    }

    pub(super) fn indent_headings(&mut self) {
        self.headings.iter_mut().for_each(Row::indent);
        self.header.insert(0, String::new());
        let note = self
            .header_error("the header is one cell short, so the first column is taken to have no heading");
        self.grid.warnings.push(note.to_string());
    }

    /// Gives the heading of a group, which a spreadsheet merges over its columns, to each of them.
    pub(super) fn spread_headings(&mut self) {
        let width = self.header.len();
        let upper = self.headings.len().saturating_sub(1);
        let is_title = |row: &Row| row.beside(0).all(str::is_empty);
        for row in self.headings[..upper].iter_mut().filter(|row| !is_title(row)) {
            let mut group = "";
            let spread = (0..width).map(|column| {
                group = Some(row.cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(group);
                group
            });
            *row = Row::of(row.line, &Vec::from_iter(spread));
        }
    }

    /// Refuses a filled cell in a column without a heading, unless that column `needs_none`.
    pub(super) fn refuse_strays(&self, needs_none: impl Fn(usize) -> bool) -> Result<()> {
        let is_bare =
            |column: usize| self.header.get(column).is_none_or(String::is_empty) && !needs_none(column);
        for (place, row) in self.grid.rows.iter().enumerate() {
            if let Some(column) =
                (0..row.len()).find(|&column| !row.cell(column).is_empty() && is_bare(column))
            {
                return Err(self.error(place, column, heading::lacking(row.cell(column), column)));
            }
        }
        Ok(())
    }

    /// Decides between a decimal point and a decimal comma, by all columns but `key`.
    pub(super) fn learn_marks(&mut self, key: usize) {
        for row in &self.grid.rows {
            for cell in row.beside(key) {
                if self.marks.observe(cell) && self.two_faced.is_none() {
                    self.two_faced = Some((row.line, cell.into()));
                }
            }
        }
    }

    /// Settles the decimal mark, `.` or `,`, whatever the cells show.
    pub(crate) fn settle_decimal_mark(&mut self, mark: Option<char>) {
        self.marks = mark.map_or(self.marks, Marks::known);
    }

    /// What was passed over, and a doubt about the decimal mark that ends in `advice`.
    pub(crate) fn warnings(&self, advice: &str) -> Vec<String> {
        let doubt = self.two_faced.as_ref().and_then(|(line, cell)| {
            Some(Error::at(self.file(), *line, self.marks.doubt(cell, advice)?).to_string())
        });
        self.grid.warnings.iter().cloned().chain(doubt).collect()
    }

    pub(crate) fn file(&self) -> &str {
        &self.grid.file
    }

    /// The columns' names. One may be empty; its cells are then empty too, or dates, or an index.
    pub(crate) fn header(&self) -> &[String] {
        &self.header
    }

    /// A column's cell in each row of headings, from the top down.
    pub(crate) fn headings(&self, column: usize) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.headings.iter().map(move |row| row.cell(column))
    }

    /// The first column under one of these names, in any letter case and with any unit.
    pub(crate) fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| find_heading(&self.header, name))
    }

    pub(crate) fn is_in_percent(&self, column: usize) -> bool {
        self.headings(column).any(|cell| is_in_percent(cell) || is_in_percent(&format!("({cell})")))
    }

    pub(crate) fn row_count(&self) -> usize {
        self.grid.rows.len()
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        self.grid.rows[row].cell(column)
    }

    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.grid.rows.iter().map(move |row| row.cell(column))
    }

    /// A cell that must hold a finite number.
    pub(crate) fn number(&self, row: usize, column: usize) -> Result<f64> {
        let value = self.marks.finite_value(self.cell(row, column), &self.header[column]);
        value.map_err(|cause| self.error(row, column, cause))
    }

    /// The line of the file on which a cell stands.
    pub(crate) fn line(&self, row: usize, column: usize) -> usize {
        self.grid.column_lines.get(column).copied().unwrap_or(self.grid.rows[row].line)
    }

    /// A fault of a cell, as `file:line: cause`.
    pub(crate) fn error(&self, row: usize, column: usize, cause: impl Display) -> Error {
        Error::at(self.file(), self.line(row, column), cause)
    }

    pub(crate) fn header_error(&self, cause: impl Display) -> Error {
        Error::at(self.file(), self.headings.first().map_or(1, |row| row.line), cause)
    }
}
