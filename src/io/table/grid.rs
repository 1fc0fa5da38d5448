//! All the cells of a file, before it is known where the table lies among them.

use super::records::{Records, SEPARATORS, reader, refuse_wide_lines, trim};
use super::{is_gap, is_number};
use crate::{Result, memory};
use csv::StringRecord;

/// The layout is judged by this many rows, which is enough to get past any title.
pub(super) const SAMPLE: usize = 300;
/// What a row takes besides its text, counted in cells.
const CELLS_A_ROW: usize = 16;

pub(super) struct Row {
    pub line: usize,
    pub follows_blank: bool,
    cells: StringRecord,
}

impl Row {
    /// Empty where the row ends early.
    pub fn cell(&self, column: usize) -> &str {
        trim(self.cells.get(column).unwrap_or(""))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(trim)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The cells of all other columns.
    pub fn beside(&self, column: usize) -> impl Iterator<Item = &str> {
        self.cells().enumerate().filter(move |(place, _)| *place != column).map(|(_, cell)| cell)
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn has_number(&self) -> bool {
        self.cells().any(is_number)
    }

    /// Whether the row starts like `Source: a vendor`. A date with its time does not.
    pub fn is_labelled(&self) -> bool {
        self.filled().next().is_some_and(|first| {
            let is_label = |(label, _): (&str, &str)| !label.ends_with(|c: char| c.is_ascii_digit());
            first.split_once([':', '：']).is_some_and(is_label)
        })
    }

    /// Whether the row is prose, and not a row of the table that has gone wrong.
    pub fn is_remark(&self) -> bool {
        self.is_labelled() || (self.filled().count() == 1 && !self.has_number())
    }

    /// Whether the row could head a table.
    pub fn is_like_headings(&self) -> bool {
        self.filled().count() > 1 && !self.filled().any(|cell| is_number(cell) || is_gap(cell))
    }

    pub fn of(line: usize, cells: &[&str]) -> Self {
        Self { line, follows_blank: false, cells: cells.into() }
    }

    /// Moves the cells one column to the right.
    pub fn indent(&mut self) {
        self.cells = std::iter::once("").chain(&self.cells).collect();
    }
}

pub(super) struct Grid {
    pub file: String,
    pub separator: u8,
    /// None is empty.
    pub rows: Vec<Row>,
    /// The line that each column was, if the grid has been turned.
    pub column_lines: Vec<usize>,
    pub warnings: Vec<String>,
}

impl Grid {
    pub fn read(file: &str, text: &str) -> Result<Self> {
        refuse_wide_lines(file, text, 1)?;
        let separator = separator(text);
        let mut records = Records::new(text, separator, 1);
        let mut meter = memory::Meter::new(size_of::<usize>() as f64, "the cells of a table");
        let mut rows = Vec::new();
        let mut next_line = 1;
        while records.advance(file)? {
            let Records { line, cells, .. } = &records;
            if cells.iter().any(|cell| !trim(cell).is_empty()) {
                meter.add((CELLS_A_ROW + 2 * cells.len() + cells.as_slice().len() / 4) as f64)?;
                rows.push(Row {
                    line: *line,
                    follows_blank: *line > next_line,
                    cells: cells.iter().collect(),
                });
                next_line = line + 1 + cells.as_slice().matches('\n').count();
            }
        }
        Ok(Self { file: file.into(), separator, rows, column_lines: Vec::new(), warnings: Vec::new() })
    }

    pub fn sample(&self) -> &[Row] {
        &self.rows[..self.rows.len().min(SAMPLE)]
    }

    /// Makes columns of the rows from `top` on, for a table whose time runs to the right.
    pub fn turn(&mut self, top: usize) -> Result<()> {
        let mut rows = self.rows.split_off(top);
        let mut remarks = Vec::from_iter(rows.extract_if(1.., |row| row.is_remark() && !row.has_number()));
        let repeats_top = |row: &Row| row.filled().skip(1).eq(rows[0].filled().skip(1));
        if let Some(second) = rows.iter().skip(1).position(repeats_top) {
            remarks.extend(rows.split_off(1 + second));
        }
        self.pass_over(&remarks, "no part of the table");
        let width = rows.iter().map(Row::len).max().unwrap_or(0);
        let cells = width as f64 * (CELLS_A_ROW + rows.len()) as f64;
        memory::ensure(24.0 * cells, format_args!("{}: the table", self.file))?;
        let column = |column| Row::of(rows[0].line, &Vec::from_iter(rows.iter().map(|row| row.cell(column))));
        self.rows = (0..width).map(column).filter(|row| row.filled().next().is_some()).collect();
        self.column_lines = rows.iter().map(|row| row.line).collect();
        Ok(())
    }

    /// Says that `rows` are not read, and `what` they are.
    pub fn pass_over(&mut self, rows: &[Row], what: &str) {
        let Some(first) = rows.first() else { return };
        let start = super::excerpt(&Vec::from_iter(first.filled()).join(", "));
        let more = match rows.len() - 1 {
            0 => "is".into(),
            1 => "and 1 more row are".into(),
            more => format!("and {more} more rows are"),
        };
        self.warnings.push(format!("{}:{}: '{start}' {more} passed over, as {what}", self.file, first.line));
    }
}

/// The separator that sets numbers apart in the most rows. A decimal comma does that too, so the comma must win clearly.
fn separator(text: &str) -> u8 {
    let rows_with_numbers = |separator: u8| {
        let rows = reader(text, separator).into_records().flatten().take(SAMPLE);
        rows.filter(|row| row.len() > 1 && row.iter().any(|cell| is_number(trim(cell)))).count()
    };
    let counts = SEPARATORS.map(|separator| (separator, rows_with_numbers(separator)));
    let most = counts.iter().map(|(_, count)| *count).max().unwrap_or(0);
    let clear = counts.iter().rev().find(|(_, count)| 2 * count > most);
    let commonest =
        || SEPARATORS.into_iter().rev().max_by_key(|&byte| text.matches(char::from(byte)).count());
    clear.map(|(separator, _)| *separator).or_else(commonest).unwrap_or(b',')
}
