//! The records of CSV text, each with its line.

use crate::{Error, Result};
use csv::StringRecord;

pub(super) const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// A wider row is refused before it is split, since an empty cell takes more memory than text.
const MOST_COLUMNS: usize = 1_000_000;

pub(super) struct Records<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    /// Where the current record starts in `text`.
    offset: usize,
    pub line: usize,
    pub cells: StringRecord,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8, first_line: usize) -> Self {
        Self {
            text,
            reader: reader(text, separator),
            offset: 0,
            line: first_line,
            cells: StringRecord::new(),
        }
    }

    /// Moves to the next record; false at the end.
    pub fn advance(&mut self, file: &str) -> Result<bool> {
        let bytes = self.text.as_bytes();
        let mut start = self.reader.position().byte() as usize;
        start += bytes[start..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        self.line += bytes[self.offset..start].iter().filter(|&&byte| byte == b'\n').count();
        self.offset = start;
        let found =
            self.reader.read_record(&mut self.cells).map_err(|cause| Error::at(file, self.line, cause))?;
        if self.cells.len() > MOST_COLUMNS {
            return Err(too_wide(file, self.line));
        }
        // An open quote would swallow the rows after it without a word.
        let raw = &bytes[start..(self.reader.position().byte() as usize).max(start)];
        let spans_lines = found && self.cells.as_slice().contains('\n');
        if spans_lines && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
            return Err(Error::at(file, self.line, "a quote opens here and never closes"));
        }
        Ok(found)
    }
}

pub(super) fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
}

pub(super) fn refuse_wide_lines(file: &str, text: &str, first_line: usize) -> Result<()> {
    let is_too_wide = |line: &str| {
        line.len() > MOST_COLUMNS
            && line.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > MOST_COLUMNS
    };
    text.lines().position(is_too_wide).map_or(Ok(()), |index| Err(too_wide(file, first_line + index)))
}

fn too_wide(file: &str, line: usize) -> Error {
    Error::at(file, line, format_args!("more than {MOST_COLUMNS} columns"))
}

/// A cell without spaces around it, nor the quotes that a space before them hid from the CSV parser.
pub(super) fn trim(cell: &str) -> &str {
    let unquoted = || cell.strip_prefix(' ')?.trim().strip_prefix('"')?.strip_suffix('"');
    unquoted().unwrap_or(cell).trim()
}
