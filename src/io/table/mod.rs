//! CSV as people save it: any usual separator, a title above the header, empty rows, local numbers.

mod asides;
mod heading;
mod number;
mod parents;
#[cfg(test)]
mod tests;

pub(crate) use asides::Aside;
pub(crate) use heading::{is_in_percent, resembles, split_unit};
pub(crate) use parents::{may_be_root, mend_parents};

use crate::{Error, Result};
use csv::StringRecord;
use number::{Marks, Unreadable};
use std::borrow::Cow;
use std::fmt::Display;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The header is looked for in this many lines that are not empty.
const MOST_TITLE_LINES: usize = 100;

/// A wider row is refused before it is split, since an empty cell takes more memory than text.
const MOST_COLUMNS: usize = 1_000_000;

/// What R, pandas, databases and spreadsheets write for a cell without a value.
const MISSING: [&str; 12] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", "-", "\u{2013}", "\u{2014}"];

/// A table that is read a row at a time: `while table.next_row()? { table.number(2)? ... }`.
pub(crate) struct Table<'a> {
    file: String,
    /// The text from the header on.
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    header: Vec<String>,
    marks: Marks,
    /// The first number that could be read with either decimal mark, and its line.
    two_faced: Option<(usize, String)>,
    /// So many columns at the left may have cells but no heading.
    index_columns: usize,
    row: StringRecord,
    /// Where the current row starts in `text`, and its line in the file.
    offset: usize,
    line: usize,
}

impl<'a> Table<'a> {
    /// Finds the header in `text`, which comes from `text::read_text` and starts on `first_line` of `file`.
    ///
    /// The header is the first line that has all of `keys`, in any letter case and with any unit. Those columns hold
    /// names, so they play no part in deciding between a decimal point and a decimal comma.
    pub(crate) fn new(file: impl Display, text: &'a str, first_line: usize, keys: &[&str]) -> Result<Self> {
        let file = file.to_string();
        refuse_wide_lines(&file, text, first_line)?;
        let Some(header) = find_header(text, keys) else {
            let cause =
                format!("no header line with the columns '{}'; add one above the rows", keys.join("', '"));
            return Err(Error::at(file, first_line, cause));
        };
        Self::at(file, text, first_line, header, keys)
    }

    /// The table whose header, under any names, is the line before the first one whose cells pass `is_row`.
    pub(crate) fn above(file: &str, text: &'a str, is_row: impl Fn(&[&str]) -> bool) -> Result<Option<Self>> {
        refuse_wide_lines(file, text, 1)?;
        let mut before = None;
        for (index, start, line) in first_lines(text) {
            let passes = |&separator: &u8| is_row(&Vec::from_iter(cells(line, separator).iter().map(trim)));
            // A decimal comma could pass for the separator, so it is tried last.
            if let Some(separator) = SEPARATORS.into_iter().rev().find(passes) {
                let table =
                    |(skipped, start)| Self::at(file.into(), text, 1, (skipped, start, separator), &[]);
                return before.map(table).transpose();
            }
            if line
                .bytes()
                .any(|byte| !SEPARATORS.contains(&byte) && !byte.is_ascii_whitespace() && byte != b'"')
            {
                before = Some((index, start));
            }
        }
        Ok(None)
    }

    fn at(file: String, text: &'a str, first_line: usize, header: Header, keys: &[&str]) -> Result<Self> {
        let (skipped, start, separator) = header;
        let text = &text[start..];
        let mut table = Self {
            file,
            text,
            reader: reader(text, separator),
            header: Vec::new(),
            marks: Marks::usual(separator),
            two_faced: None,
            index_columns: 0,
            row: StringRecord::new(),
            offset: 0,
            line: first_line + skipped,
        };
        table.read_header()?;
        if separator != b',' || text.contains('"') {
            let keys: Vec<_> = keys.iter().filter_map(|key| table.column_with_unit(key)).collect();
            for row in reader(text, separator).into_records().skip(1).flatten() {
                let cells = row.iter().enumerate().filter(|(column, _)| !keys.contains(column));
                for cell in cells.map(|(_, cell)| trim(cell)) {
                    if table.marks.observe(cell) && table.two_faced.is_none() {
                        let below = row.position().map_or(0, |position| position.line() as usize - 1);
                        table.two_faced = Some((table.line + below, cell.into()));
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
        let (line, cell) = self.two_faced.as_ref().filter(|_| self.marks.guesses_comma())?;
        let value = number::parse(cell, self.marks).ok()?;
        let cause = "no number in the file shows whether a comma is the decimal mark or parts thousands";
        Some(format!("{}:{line}: '{}' is read as {value}, but {cause}; {advice}", self.file, excerpt(cell)))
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
        let is_named = |heading: &String| split_unit(heading).0.eq_ignore_ascii_case(name);
        self.column(name).or_else(|| self.header.iter().position(is_named))
    }

    /// Empties the cells of the current row that say `NA` or the like. A dash stays, as it means 0.
    pub(crate) fn clear_missing(&mut self) {
        let is_kept = |cell: &str| !is_missing(trim(cell)) || number::is_dash(cell);
        self.row = self.row.iter().map(|cell| if is_kept(cell) { cell } else { "" }).collect();
    }

    /// Moves to the next row that is not empty; false at the end.
    pub(crate) fn next_row(&mut self) -> Result<bool> {
        while self.read_record()? {
            let mut filled = (self.index_columns..self.row.len())
                .filter(|&column| !self.cell(column).is_empty())
                .peekable();
            if filled.peek().is_none() {
                continue;
            }
            return match filled.find(|&column| self.header.get(column).is_none_or(String::is_empty)) {
                None => Ok(true),
                Some(column) => Err(self.error(format_args!(
                    "'{}' stands in column {}, which has no heading; name the column, or put a cell that holds \
                     the separator in quotes",
                    excerpt(self.cell(column)),
                    column + 1
                ))),
            };
        }
        Ok(false)
    }

    /// The line of the current row, or of the header before the first row.
    pub(crate) fn line(&self) -> usize {
        self.line
    }

    /// A cell of the current row without spaces around it; empty where the row ends early.
    pub(crate) fn cell(&self, column: usize) -> &str {
        trim(self.row.get(column).unwrap_or(""))
    }

    /// A cell as a number, none if it is empty. It may be infinite (`inf`), but is never NaN.
    pub(crate) fn optional_number(&self, column: usize) -> Result<Option<f64>> {
        let cell = self.cell(column);
        if cell.is_empty() {
            return Ok(None);
        }
        number::parse(cell, self.marks).map(Some).map_err(|fault| {
            let cause = match fault {
                Unreadable::NoNumber => "is not a number",
                Unreadable::Ambiguous => {
                    "may have a decimal mark or a thousands separator; save the file with decimal points and \
                     no thousands separators"
                }
            };
            self.error(format_args!(
                "'{}' in column '{}' {cause}",
                excerpt(cell),
                excerpt(&self.header[column])
            ))
        })
    }

    /// A cell that must hold a finite number.
    pub(crate) fn number(&self, column: usize) -> Result<f64> {
        let heading = || excerpt(&self.header[column]);
        match self.optional_number(column)? {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.error(format_args!("the number in column '{}' is infinite", heading()))),
            None => Err(self.error(format_args!("column '{}' is empty; it needs a number", heading()))),
        }
    }

    /// A fault of the current row, as `file:line: cause`.
    pub(crate) fn error(&self, cause: impl Display) -> Error {
        Error::at(&self.file, self.line, cause)
    }

    fn read_header(&mut self) -> Result<()> {
        self.read_record()?;
        self.header = self.row.iter().map(|cell| trim(cell).into()).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        match self.header.iter().find(|heading| !heading.is_empty() && !seen.insert(*heading)) {
            Some(heading) => Err(self.error(format_args!("two columns are headed '{}'", excerpt(heading)))),
            None => Ok(()),
        }
    }

    fn read_record(&mut self) -> Result<bool> {
        let bytes = self.text.as_bytes();
        let mut start = self.reader.position().byte() as usize;
        start += bytes[start..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        self.line += bytes[self.offset..start].iter().filter(|&&byte| byte == b'\n').count();
        self.offset = start;
        let found = self.reader.read_record(&mut self.row).map_err(|cause| self.error(cause))?;
        if self.row.len() > MOST_COLUMNS {
            return Err(self.error(format_args!("more than {MOST_COLUMNS} columns")));
        }
        // An open quote would swallow the rows after it without a word.
        let raw = &bytes[start..(self.reader.position().byte() as usize).max(start)];
        let spans_lines = found && self.row.as_slice().contains('\n');
        if spans_lines && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
            return Err(self.error("a quote opens here and never closes"));
        }
        Ok(found)
    }
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
}

fn refuse_wide_lines(file: &str, text: &str, first_line: usize) -> Result<()> {
    let too_wide = |line: &str| {
        line.len() > MOST_COLUMNS
            && line.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > MOST_COLUMNS
    };
    if let Some(index) = text.lines().position(too_wide) {
        return Err(Error::at(file, first_line + index, format_args!("more than {MOST_COLUMNS} columns")));
    }
    Ok(())
}

/// The lines before a header, where it starts, and its separator.
type Header = (usize, usize, u8);

fn find_header(text: &str, keys: &[&str]) -> Option<Header> {
    first_lines(text).find_map(|(index, start, line)| {
        let has_keys = |separator: &u8| {
            let cells = cells(line, *separator);
            let has =
                |key: &&str| cells.iter().any(|cell| split_unit(trim(cell)).0.eq_ignore_ascii_case(key));
            keys.iter().all(has)
        };
        SEPARATORS.into_iter().find(has_keys).map(|separator| (index, start, separator))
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

/// A cell without spaces around it, nor the quotes that a space before them hid from the CSV parser.
fn trim(cell: &str) -> &str {
    let unquoted = || cell.strip_prefix(' ')?.trim().strip_prefix('"')?.strip_suffix('"');
    unquoted().unwrap_or(cell).trim()
}

/// Whether a cell is empty, or says that it has no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}

/// Whether a cell is a number with either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    number::parse(cell, Marks::usual(b',')) != Err(Unreadable::NoNumber)
}

/// The start of `text`, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown: String = text.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        shown.push_str("...");
    }
    shown
}

/// A name as a CSV cell that a spreadsheet keeps as text: an apostrophe disarms a formula.
pub(crate) fn text_cell(name: &str) -> Cow<'_, str> {
    let guard = needs_guard(name);
    if !guard && !name.contains([',', ';', '\t', '"', '\n', '\r']) {
        return name.into();
    }
    format!("\"{}{}\"", if guard { "'" } else { "" }, name.replace('"', "\"\"")).into()
}

/// The name that [`text_cell`] was given, from the cell as read.
pub(crate) fn name_in_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| needs_guard(name)).unwrap_or(cell)
}

fn needs_guard(name: &str) -> bool {
    name.starts_with(|c: char| "=+-@'".contains(c) || c.is_whitespace())
}
