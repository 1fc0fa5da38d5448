//! What a single cell says, and how a name is put into one.

use super::number::{self, Marks, Unreadable};
use std::borrow::Cow;

/// What R, pandas, databases and spreadsheets write for a cell without a value.
const MISSING: [&str; 12] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", "-", "\u{2013}", "\u{2014}"];

/// The letters of further marks for a gap in a series, such as `n.a.`, `N/D` and `NaT`.
const GAP_LETTERS: [&str; 8] = ["na", "nd", "nv", "nc", "nat", "nil", "nodata", "notavailable"];

/// Whether a cell is empty, or says that it has no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}

/// The same in a series, where data vendors also use bare signs, such as `..`, and spreadsheets their errors.
pub(crate) fn is_gap(cell: &str) -> bool {
    if cell.contains(char::is_numeric) {
        return cell.eq_ignore_ascii_case("#DIV/0!");
    }
    let letters = cell.replace(|c: char| !c.is_alphabetic(), "").to_lowercase();
    letters.is_empty() || cell.starts_with('#') || is_missing(cell) || GAP_LETTERS.contains(&letters.as_str())
}

/// Whether a cell is a number in digits, with either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && number::parse(cell, Marks::usual(b',')) != Err(Unreadable::NoNumber)
}

/// Whether a cell is a whole number in bare digits, as counts and codes are.
pub(crate) fn is_digits(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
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
