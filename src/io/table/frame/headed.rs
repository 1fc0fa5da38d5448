//! Finds a table by its headings.

use super::Frame;
use crate::Result;
use crate::io::table::grid::{Grid, Row};
use crate::io::table::{heading, is_digits, is_gap, is_number, is_unit, split_unit};

impl Frame {
    /// The table whose header has one of the spellings of each of `keys`, if there is one. Numbers beside the first
    /// key mean that the table runs to the right.
    pub(crate) fn headed(file: &str, text: &str, keys: &[&[&str]]) -> Result<Option<Self>> {
        let mut grid = Grid::read(file, text)?;
        let place = |row: &Row, spellings: &[&str]| {
            let position =
                |name: &&str| row.cells().position(|cell| split_unit(cell).0.eq_ignore_ascii_case(name));
            spellings.iter().find_map(position)
        };
        let sample = grid.sample();
        let candidates =
            (0..sample.len()).filter(|&row| keys.iter().all(|key| place(&sample[row], key).is_some()));
        // A title may say `Year,2024`.
        let likeness = |&row: &usize| (sample[row].has_number(), sample[row].filled().count() <= 2);
        let Some(mut top) = candidates.min_by_key(likeness) else { return Ok(None) };
        if 2 * sample[top].cells().filter(|cell| is_number(cell)).count() > sample[top].filled().count() {
            grid.turn(top)?;
            top = grid.rows.iter().position(|row| place(row, keys[0]).is_some()).unwrap_or(0);
        }
        let key = place(&grid.rows[top], keys[0]).unwrap_or(0);
        Self::below(grid, top, key).map(Some)
    }

    /// The table whose header, under any names, is the row before the first with a number. Without such a row, the
    /// columns are headed `implied`.
    pub(crate) fn above_numbers(file: &str, text: &str, implied: &[&str]) -> Result<Self> {
        let mut grid = Grid::read(file, text)?;
        let first = grid.rows.iter().position(|row| row.len() > 1 && row.has_number() && !row.is_labelled());
        let above = &grid.rows[..first.unwrap_or(0)];
        let is_header = |row: &Row| !row.is_remark() && !row.filled().all(is_unit);
        let top = above.iter().rposition(is_header).unwrap_or(above.len());
        if top == above.len() {
            let line = grid.rows.get(top).map_or(1, |row| row.line);
            grid.rows.insert(top, Row::of(line, implied));
        }
        Self::below(grid, top, 0)
    }

    /// The table whose header is row `top`, and whose rows are named or numbered in column `key`.
    fn below(mut grid: Grid, top: usize, key: usize) -> Result<Self> {
        let is_units = |row: &&Row| {
            !row.has_number() && (row.cell(key).is_empty() || row.beside(key).all(is_given_unit))
        };
        let units = grid.rows[top + 1..].iter().take_while(is_units).count();
        let headings = Vec::from_iter(grid.rows.drain(..=top + units).skip(top));
        // One that has a name could also be a row of data that lacks its numbers.
        for row in headings[1..].iter().filter(|row| !is_unit(row.cell(key))) {
            grid.pass_over(std::slice::from_ref(row), "a row of units");
        }
        let header = Vec::from_iter(headings[0].cells().map(String::from));
        let is_numbered = grid.rows.first().is_some_and(|row| is_number(row.cell(key)));
        let is_data = |row: &Row| match is_numbered {
            true => is_number(row.cell(key)),
            false => row.has_number() && !row.is_labelled(),
        };
        let mut frame = Self::new(grid, headings, header, &is_data);
        // R heads no column for its row numbers.
        let counts_rows =
            |(row, number): (&Row, usize)| is_digits(row.cell(0)) && row.cell(0).parse() == Ok(number);
        if frame.is_header_short() && frame.grid.rows.iter().zip(1..).all(counts_rows) {
            frame.indent_headings();
        }
        heading::refuse_twins(&frame.header).map_err(|cause| frame.header_error(cause))?;
        let index_columns = frame.header.iter().take_while(|heading| heading.is_empty()).count();
        frame.refuse_strays(|column| column < index_columns)?;
        frame.learn_marks(key);
        Ok(frame)
    }
}

/// An empty cell or a dash could as well be an amount that is missing.
fn is_given_unit(cell: &str) -> bool {
    is_unit(cell) && (!is_gap(cell) || cell.contains(['%', '$', '€', '£', '¥']))
}
