//! The sheets of an .xlsx workbook as CSV, so that one set of rules reads both.

use crate::io::text::{LARGEST_EXPANSION, most_unpacked};
use crate::{Error, Result, memory};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The size of Excel's sheet.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
/// The days from 1900 to 9999, which are those that a cell can show as a date.
const DATE_SERIALS: std::ops::Range<f64> = 1.0..2_958_466.0;

pub(super) struct Workbook<'a> {
    file: &'a str,
    sheets: Xlsx<Cursor<&'a [u8]>>,
    /// The bytes of text that further sheets may give. Shared strings and empty cells grow without being packed.
    allowance: usize,
}

impl<'a> Workbook<'a> {
    pub fn open(file: &'a str, bytes: &'a [u8]) -> Result<Self> {
        let allowance = most_unpacked(bytes.len());
        let unpacked = unpacked_size(bytes, allowance).map_err(|cause| damaged(file, cause))?;
        if unpacked > allowance {
            return Err(too_large(file));
        }
        memory::ensure(unpacked as f64, format_args!("{file}: the workbook"))?;
        let sheets = guarded(file, || Xlsx::new(Cursor::new(bytes)).map_err(|cause| damaged(file, cause)))?;
        Ok(Self { file, sheets, allowance })
    }

    pub fn visible_sheets(&self) -> Vec<String> {
        let sheets = self.sheets.sheets_metadata().iter();
        let shown = sheets
            .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
        shown.map(|sheet| sheet.name.clone()).collect()
    }

    /// A line for each row of the sheet; empty if no cell is filled.
    pub fn text(&mut self, sheet: &str) -> Result<String> {
        let text = guarded(self.file, || self.convert(sheet))?;
        self.allowance -= text.len();
        Ok(text)
    }

    fn convert(&mut self, sheet: &str) -> Result<String> {
        let file = self.file;
        let mut cells = self.sheets.worksheet_cells_reader(sheet).map_err(|cause| damaged(file, cause))?;
        let mut meter = memory::Meter::new(2.0, "the text of a sheet");
        let mut text = String::new();
        let mut last = (0, 0);
        while let Some(cell) =
            cells.next_cell_with_formula_metadata().map_err(|cause| damaged(file, cause))?
        {
            let content = match &cell.value {
                // A program that writes formulas may leave them to be computed. That is no empty cell.
                DataRef::Empty if cell.formula.is_some() => "a formula that was never computed".into(),
                value => spell(value),
            };
            if content.is_empty() {
                continue;
            }
            let (row, column) = cell.pos;
            if (cell.pos <= last && !text.is_empty()) || row >= MOST_ROWS || column >= MOST_COLUMNS {
                return Err(damaged(file, "a cell is out of its place"));
            }
            let line_ends = (row - last.0) as usize;
            let separators = if line_ends == 0 { column - last.1 } else { column } as usize;
            let growth = line_ends + separators + content.len();
            if text.len() + growth > self.allowance {
                return Err(too_large(file));
            }
            meter.add(growth as f64)?;
            text.extend(["\n".repeat(line_ends), ",".repeat(separators), content]);
            last = cell.pos;
        }
        Ok(text)
    }
}

/// Counts by unpacking, since the sizes that an archive states may be false. It stops beyond `limit`.
fn unpacked_size(bytes: &[u8], limit: usize) -> zip::result::ZipResult<usize> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut total = 0;
    for member in 0..archive.len() {
        let left = (limit + 1 - total) as u64;
        total += std::io::copy(&mut archive.by_index(member)?.take(left), &mut std::io::sink())? as usize;
    }
    Ok(total)
}

fn spell(value: &DataRef) -> String {
    let quoted = |text: &str| match text.trim() {
        "" => String::new(),
        text => format!("\"{}\"", text.replace('"', "\"\"").replace(char::is_control, " ")),
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => spell_number(*number),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => quoted(&error.to_string()),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::DateTime(moment) if moment.is_datetime() && DATE_SERIALS.contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
            let time =
                if (hour, minute) == (0, 0) { String::new() } else { format!(" {hour:02}:{minute:02}") };
            format!("{year}-{month:02}-{day:02}{time}")
        }
        DataRef::DateTime(moment) => spell_number(moment.as_f64()),
    }
}

/// Never with three decimals, which could pass for thousands beside text with a decimal comma.
fn spell_number(number: f64) -> String {
    let digits = number.to_string();
    if digits.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
        digits + "0"
    } else {
        digits
    }
}

/// calamine's arithmetic on a damaged file may panic.
fn guarded<T>(file: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged(file, "its contents make no sense")))
}

fn damaged(file: &str, cause: impl Display) -> Error {
    let advice = "save the table as .xlsx or as CSV";
    Error::in_file(file, format_args!("it is a zip archive, but no sound .xlsx workbook ({cause}); {advice}"))
}

fn too_large(file: &str) -> Error {
    let advice = "if that is meant, save the table as CSV";
    Error::in_file(file, format_args!("it unpacks to over {LARGEST_EXPANSION} times its size; {advice}"))
}
