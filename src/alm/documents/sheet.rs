//! Figures in full precision, as CSV or as the sheets of a workbook.

use crate::io::table::text_cell;
use crate::{Error, ErrorKind, Result, memory};
use chrono::{Datelike, NaiveDate};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use std::path::Path;

/// The rows that Excel has below a sheet's headings.
pub(in crate::alm) const MOST_ROWS: usize = 1_048_575;
/// What a cell takes in the workbook and in its XML.
const BYTES_A_CELL: f64 = 200.0;
/// In characters: room for an amount in billions, which Excel would otherwise show as `####`.
const NARROWEST: usize = 18;
const WIDEST: usize = 60;

/// A number that is NaN leaves its cell empty.
#[derive(Clone)]
pub(in crate::alm) enum Cell {
    /// Never a formula or a number, whatever it looks like.
    Text(String),
    Number(f64),
    Amount(f64),
    /// Shown in per cent.
    Ratio(f64),
    Flag(bool),
    Date(NaiveDate),
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// A figure that may not apply.
    pub fn optional(kind: fn(f64) -> Self, figure: Option<f64>) -> Self {
        kind(figure.unwrap_or(f64::NAN))
    }

    fn in_csv(&self) -> String {
        match self {
            Self::Text(text) => text_cell(text).to_string(),
            Self::Number(number) | Self::Amount(number) | Self::Ratio(number) if number.is_nan() => {
                String::new()
            }
            Self::Number(number) | Self::Amount(number) | Self::Ratio(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Date(date) => date.to_string(),
        }
    }
}

pub(in crate::alm) struct Sheet {
    pub name: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub fn new(name: &'static str, headings: &[&str], rows: impl Iterator<Item = Vec<Cell>>) -> Self {
        Self {
            name,
            headings: headings.iter().map(|&heading| heading.into()).collect(),
            rows: rows.collect(),
        }
    }

    pub fn write_csv(&self, path: &Path) -> Result<()> {
        let headings = Vec::from_iter(self.headings.iter().map(Cell::text));
        let line = |cells: &Vec<Cell>| Vec::from_iter(cells.iter().map(Cell::in_csv)).join(",");
        crate::write_atomically(path, |out| {
            [&headings].into_iter().chain(&self.rows).try_for_each(|cells| writeln!(out, "{}", line(cells)))
        })
    }

    fn fill(&self, sheet: &mut Worksheet) -> std::result::Result<(), XlsxError> {
        let bold = Format::new().set_bold();
        let [amount, ratio, day] =
            ["#,##0.00", "0.00%", "yyyy-mm-dd"].map(|code| Format::new().set_num_format(code));
        sheet.set_name(self.name)?.set_freeze_panes(1, 1)?;
        for (column, heading) in (0..).zip(&self.headings) {
            sheet.write_string_with_format(0, column, heading, &bold)?;
            sheet.set_column_width(column, (heading.chars().count() + 2).clamp(NARROWEST, WIDEST) as f64)?;
        }
        for (row, cells) in (1..).zip(&self.rows) {
            for (column, cell) in (0..).zip(cells) {
                match *cell {
                    Cell::Number(number) | Cell::Amount(number) | Cell::Ratio(number) if number.is_nan() => {
                        continue;
                    }
                    Cell::Text(ref text) => sheet.write_string(row, column, text),
                    Cell::Number(number) => sheet.write_number(row, column, number),
                    Cell::Amount(number) => sheet.write_number_with_format(row, column, number, &amount),
                    Cell::Ratio(number) => sheet.write_number_with_format(row, column, number, &ratio),
                    Cell::Flag(flag) => sheet.write_boolean(row, column, flag),
                    Cell::Date(date) => match ExcelDateTime::from_ymd(
                        date.year() as u16,
                        date.month() as u8,
                        date.day() as u8,
                    ) {
                        Ok(date) => sheet.write_datetime_with_format(row, column, date, &day),
                        // Excel's calendar starts in 1900.
                        Err(_) => sheet.write_string(row, column, date.to_string()),
                    },
                }?;
            }
        }
        let name_length =
            |cells: &Vec<Cell>| if let Cell::Text(name) = &cells[0] { name.chars().count() } else { 0 };
        let longest = self.rows.iter().map(name_length).max().unwrap_or(0);
        sheet.set_column_width(0, (longest + 2).clamp(NARROWEST, WIDEST) as f64).map(drop)
    }
}

pub(in crate::alm) fn write_workbook(path: &Path, sheets: &[Sheet]) -> Result<()> {
    let cells: usize = sheets.iter().map(|sheet| sheet.rows.len() * sheet.headings.len()).sum();
    memory::ensure(cells as f64 * BYTES_A_CELL, format_args!("a workbook of {cells} cells"))?;
    let mut workbook = Workbook::new();
    let filled = sheets.iter().try_for_each(|sheet| sheet.fill(workbook.add_worksheet()));
    let bytes = filled.and_then(|()| workbook.save_to_buffer()).map_err(|cause| {
        Error::new(ErrorKind::Io, format_args!("{}: cannot write the workbook: {cause}", path.display()))
    })?;
    crate::write_atomically(path, |out| out.write_all(&bytes))
}
