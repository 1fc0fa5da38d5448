//! The lines and fields of MPS and SMPS files, and the messages that point at them.

use crate::{Error, Result, memory};
use std::fmt::Display;

const LONGEST_LINE: usize = 1 << 16;

/// Memory is checked each time that this much more text has been read.
const TEXT_BETWEEN_CHECKS: usize = 1 << 20;

/// The most that one step of growth, a doubling of a reader's tables, takes for each field read so far.
const BYTES_PER_FIELD: f64 = 64.0;

/// A cursor over the lines that are neither blank nor comments.
#[derive(Clone)]
pub(super) struct Cards<'a> {
    pub file: &'a str,
    /// The number of the current line, from 1.
    pub line: usize,
    pub text: &'a str,
    /// The current line split at white space; never empty.
    pub fields: Vec<&'a str>,
    rest: &'a str,
    fields_read: usize,
    next_check: usize,
    /// By topic: the first message, and how many more there were.
    warnings: Vec<(&'static str, String, usize)>,
}

impl<'a> Cards<'a> {
    pub fn new(file: &'a str, text: &'a str) -> Self {
        let next_check = text.len().saturating_sub(TEXT_BETWEEN_CHECKS);
        Self {
            file,
            line: 0,
            text: "",
            fields: vec![],
            rest: text,
            fields_read: 0,
            next_check,
            warnings: vec![],
        }
    }

    /// Moves to the next line; false at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        while !self.rest.is_empty() {
            (self.text, self.rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            self.line += 1;
            if self.text.starts_with('*') {
                continue;
            }
            if self.text.len() > LONGEST_LINE {
                return Err(self.error(format_args!("the line is longer than {LONGEST_LINE} bytes")));
            }
            self.fields.clear();
            if self.text.is_ascii() {
                self.fields.extend(self.text.split_ascii_whitespace());
            } else {
                self.fields.extend(self.text.split_whitespace());
            }
            self.fields_read += self.fields.len();
            if self.rest.len() < self.next_check {
                self.next_check = self.rest.len().saturating_sub(TEXT_BETWEEN_CHECKS);
                let growth = BYTES_PER_FIELD * (self.fields_read + TEXT_BETWEEN_CHECKS) as f64;
                memory::ensure(growth, format_args!("{}:{}: reading on", self.file, self.line))?;
            }
            if self.fields.first().is_some_and(|&first| first != "*") {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next line; false at ENDATA, which must come, so that a truncated file is noticed.
    pub fn advance_to_end(&mut self) -> Result<bool> {
        if !self.advance()? {
            return Err(self.cut_short());
        }
        Ok(!self.take_end())
    }

    pub fn is_end(&self) -> bool {
        let may_be_header = self.fields.len() == 1 || !self.is_indented();
        may_be_header && (self.starts_with("ENDATA") || self.starts_with("ENDDATA"))
    }

    /// Whether the current line is ENDATA, in which case the rest is skipped with a warning.
    pub fn take_end(&mut self) -> bool {
        if !self.is_end() {
            return false;
        }
        if self.advance().unwrap_or(true) {
            self.warn("after the end", "the text after ENDATA is ignored");
        }
        true
    }

    /// The error for a file that ends without ENDATA.
    pub fn cut_short(&self) -> Error {
        let cause = match self.fields_read {
            0 => "the file holds no data",
            _ => "the file ends without ENDATA and may have been cut short; if it is whole, add that line",
        };
        Error::at(self.file, self.line.max(1), cause)
    }

    pub fn is_indented(&self) -> bool {
        self.text.starts_with(char::is_whitespace)
    }

    /// Whether the first field is `keyword`, in any letter case.
    pub fn starts_with(&self, keyword: &str) -> bool {
        self.fields[0].eq_ignore_ascii_case(keyword)
    }

    /// Drops a comment after the first `kept` fields. It opens with `$` or `*`, as a name may too.
    pub fn drop_trailing_comment(&mut self, kept: usize, is_name: impl Fn(&str) -> bool) {
        let opens_comment = |field: &&str| field.starts_with(['$', '*']) && !is_name(field);
        if let Some(place) = self.fields.iter().skip(kept).position(opens_comment) {
            self.fields.truncate(kept + place);
        }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::at(self.file, self.line, cause)
    }

    /// An error that says what the line should have looked like.
    pub fn expected(&self, form: &str) -> Error {
        let found: String = self.fields.join(" ").chars().take(100).collect();
        self.error(format_args!("expected {form}, but found '{}'", found.escape_debug()))
    }

    /// Notes a warning. Later ones on the same topic are only counted.
    pub fn warn(&mut self, topic: &'static str, message: impl Display) {
        self.warn_at(self.line, topic, message);
    }

    pub fn warn_at(&mut self, line: usize, topic: &'static str, message: impl Display) {
        match self.warnings.iter_mut().find(|warning| warning.0 == topic) {
            Some(warning) => warning.2 += 1,
            None => self.warnings.push((topic, format!("{}:{line}: {message}", self.file), 0)),
        }
    }

    pub fn into_warnings(self) -> impl Iterator<Item = String> {
        self.warnings.into_iter().map(|(_, message, more)| with_count(message, more))
    }

    /// A section may hold alternative sets, of which the first counts. A line with no name joins that one.
    pub fn is_first_set<'n>(&mut self, first: &mut Option<&'n str>, name: Option<&'n str>) -> bool {
        let Some(name) = name else { return true };
        let first = *first.get_or_insert(name);
        if first != name {
            self.warn(
                "second set",
                format_args!("set '{name}' is ignored; only the first, '{first}', is used"),
            );
        }
        first == name
    }

    /// A number, which may be infinite.
    pub fn bound(&self, field: &str) -> Result<f64> {
        parse_number(field).ok_or_else(|| {
            let hint = if field.contains(',') { "; write a decimal point and no separators" } else { "" };
            self.error(format_args!("'{field}' is not a number{hint}"))
        })
    }

    pub fn finite(&self, field: &str) -> Result<f64> {
        let value = self.bound(field)?;
        if value.is_finite() {
            Ok(value)
        } else {
            Err(self.error(format_args!("'{field}' must be finite here")))
        }
    }
}

/// A warning that stands for `more` others too.
pub(super) fn with_count(message: String, more: usize) -> String {
    if more == 0 { message } else { format!("{message} (and {more} more like it)") }
}

/// Reads a number as C or Fortran writes it, but never a NaN.
pub(super) fn parse_number(field: &str) -> Option<f64> {
    let respelled = || field.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse().ok();
    field.parse().ok().or_else(respelled).filter(|value: &f64| !value.is_nan())
}

/// What `word` stands for in a table of keywords, in any letter case.
pub(super) fn keyword<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|entry| entry.0.eq_ignore_ascii_case(word)).map(|entry| entry.1)
}
