//! Numbers as spreadsheets show them: `0,5`, `12.5%`, `1 234,50 €`, `(3.2)`, a dash for 0.

use super::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unreadable {
    NoNumber,
    /// Such as `1,234` in a file whose other cells do not show which mark is the decimal one.
    Ambiguous,
}

/// What is known of a file's decimal mark.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// The one that goes with the file's separator.
    usual: char,
    point_seen: bool,
    comma_seen: bool,
}

impl Marks {
    pub(super) fn usual(separator: u8) -> Self {
        Self { usual: if separator == b';' { ',' } else { '.' }, point_seen: false, comma_seen: false }
    }

    pub(super) fn known(mark: char) -> Self {
        Self { usual: mark, point_seen: mark == '.', comma_seen: mark == ',' }
    }

    /// A warning about `cell` that ends in `advice`, if a comma is read as the decimal mark only for lack of evidence.
    pub(super) fn doubt(self, cell: &str, advice: &str) -> Option<String> {
        let guesses_comma = self.usual == ',' && !self.point_seen && !self.comma_seen;
        let value = parse(cell, self).ok().filter(|_| guesses_comma)?;
        let cause = "no number in the file shows whether a comma is the decimal mark or parts thousands";
        Some(format!("'{}' is read as {value}, but {cause}; {advice}", excerpt(cell)))
    }

    /// The number in a cell below `heading`, or why there is none.
    pub(super) fn value(self, cell: &str, heading: &str) -> Result<f64, String> {
        parse(cell, self).map_err(|fault| {
            let cause = match fault {
                Unreadable::NoNumber => "is not a number",
                Unreadable::Ambiguous => {
                    "may have a decimal mark or a thousands separator; save the file with decimal points and \
                     no thousands separators"
                }
            };
            format!("'{}' in column '{}' {cause}", excerpt(cell), excerpt(heading))
        })
    }

    pub(super) fn finite_value(self, cell: &str, heading: &str) -> Result<f64, String> {
        if cell.is_empty() {
            return Err(format!("column '{}' is empty; it needs a number", excerpt(heading)));
        }
        match self.value(cell, heading)? {
            value if value.is_finite() => Ok(value),
            _ => Err(format!("the number in column '{}' is infinite", excerpt(heading))),
        }
    }

    /// Learns from a cell that can be read in one way only. True for one that leaves the mark in doubt.
    pub(super) fn observe(&mut self, cell: &str) -> bool {
        let news = (!self.point_seen && cell.contains('.')) || (!self.comma_seen && cell.contains(','));
        if news {
            match (read(cell, '.'), read(cell, ',')) {
                (Some(_), None) => self.point_seen = true,
                (None, Some(_)) => self.comma_seen = true,
                (first, second) => return first != second,
            }
        }
        false
    }
}

/// Whether a cell is the dash that an accounting format shows for 0, with or without a currency sign.
pub(crate) fn is_dash(cell: &str) -> bool {
    matches!(bare(cell), "-" | "\u{2013}" | "\u{2014}" | "\u{2212}")
}

fn bare(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "$€£¥".contains(c))
}

pub(super) fn parse(cell: &str, marks: Marks) -> Result<f64, Unreadable> {
    let known = match (marks.point_seen, marks.comma_seen) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        (false, false) => cell.contains(marks.usual).then_some(marks.usual),
        (true, true) => None,
    };
    if let Some(value) = known.and_then(|mark| read(cell, mark)) {
        return Ok(value);
    }
    match (read(cell, '.'), read(cell, ',')) {
        (Some(first), Some(second)) if first != second => Err(Unreadable::Ambiguous),
        (first, second) => first.or(second).ok_or(Unreadable::NoNumber),
    }
}

/// The cell's value if `mark` is the decimal mark.
fn read(cell: &str, mark: char) -> Option<f64> {
    if (mark == '.' || !cell.contains('.'))
        && let Ok(value) = cell.parse::<f64>()
    {
        return (!value.is_nan()).then_some(value);
    }
    if is_dash(cell) {
        return Some(0.0);
    }
    let text = bare(cell);
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}', '\u{2013}']).or_else(bracketed) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (shift, text) = text.strip_suffix('%').map_or((0, text), |rest| (-2, rest));
    let (digits, exponent) = bare(text).split_once(['e', 'E']).unwrap_or((bare(text), "0"));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let whole = ungroup(whole)?;
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // A percentage moves the exponent, so that it rounds exactly as the plain number does.
    format!("{sign}{whole}.{fraction}e{}", exponent.parse::<i32>().ok()?.saturating_add(shift)).parse().ok()
}

/// The digits of `1,234,567` and the like; none unless they are grouped in threes.
fn ungroup(whole: &str) -> Option<String> {
    let Some(separator) = whole.chars().find(|&c| ".,'\u{2019}".contains(c) || c.is_whitespace()) else {
        return Some(whole.into());
    };
    let (first, rest) = whole.split_once(separator)?;
    let in_threes = rest.split(separator).all(|group| group.len() == 3);
    (in_threes && (1..=3).contains(&first.len()) && !first.starts_with('0'))
        .then(|| whole.replace(separator, ""))
}
