//! Numbers and tables as a planner reads them.

use std::fmt;

/// An interior point never reaches a bound, so what is 0 shows as a trace of up to this part of the fund.
const TRACE: f64 = 2e-6;

/// Shows amounts with the decimals that give the fund's size five digits.
#[derive(Clone, Copy)]
pub(in crate::alm) struct Money {
    decimals: usize,
    trace: f64,
}

impl Money {
    pub fn of(size: f64) -> Self {
        let decimals =
            if size.is_normal() { (4.0 - size.abs().log10().floor()).clamp(0.0, 12.0) } else { 2.0 };
        Self { decimals: decimals as usize, trace: TRACE * size }
    }

    /// The same, with a further digit for the small differences between trees.
    pub fn finer(self) -> Self {
        Self { decimals: self.decimals + usize::from(self.decimals > 0), ..self }
    }

    /// An amount that the solver found, without its traces.
    pub fn clean(self, amount: f64) -> f64 {
        if amount.abs() < self.trace { 0.0 } else { amount }
    }

    pub fn show(self, amount: f64) -> String {
        self.show_exactly(self.clean(amount))
    }

    pub fn show_exactly(self, amount: f64) -> String {
        let mut digits = format!("{:.*}", self.decimals, amount.abs());
        let is_negative = amount < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
        for place in (1..digits.find('.').unwrap_or(digits.len())).rev().skip(2).step_by(3) {
            digits.insert(place, ',');
        }
        if is_negative { format!("-{digits}") } else { digits }
    }
}

pub(in crate::alm) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share.max(0.0) + 0.0)
}

/// For what can be negative, such as a return.
pub(in crate::alm) fn signed_percent(rate: f64) -> String {
    Money::of(1e3).show_exactly(100.0 * rate) + "%"
}

/// Text that stays text in an element or an attribute of HTML or SVG.
pub(super) fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A name that fits beside a chart.
pub(super) fn shortened(name: &str) -> String {
    const LONGEST: usize = 28;
    if name.chars().count() > LONGEST {
        name.chars().take(LONGEST - 1).chain(['…']).collect()
    } else {
        name.into()
    }
}

/// A setting as it would be typed, without the noise of sums such as 0.1 + 0.2.
pub(in crate::alm) fn plain(value: f64) -> String {
    let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// A table of text. The first column holds labels, and the others numbers.
pub(in crate::alm) struct Table {
    pub title: String,
    /// May be empty.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// Goes below, unless it is empty.
    pub note: String,
}

impl Table {
    pub fn new(title: impl Into<String>, headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Self {
        let headings = headings.iter().map(|&heading| heading.into()).collect();
        Self { title: title.into(), headings, rows: rows.collect(), note: String::new() }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WIDEST: usize = 200;
        let lines = || std::iter::once(&self.headings).chain(&self.rows).filter(|line| !line.is_empty());
        let mut widths = vec![0; lines().map(Vec::len).max().unwrap_or(0)];
        for (column, cell) in lines().flat_map(|line| line.iter().enumerate()) {
            widths[column] = cell.chars().count().clamp(widths[column], WIDEST);
        }
        writeln!(f, "{}", self.title)?;
        for line in lines() {
            let numbers = line.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("  {cell:>width$}"));
            writeln!(
                f,
                "{}",
                format!("  {:<1$}{2}", line[0], widths[0], String::from_iter(numbers)).trim_end()
            )?;
        }
        if self.note.is_empty() { Ok(()) } else { writeln!(f, "  {}", self.note) }
    }
}

#[cfg(test)]
mod tests {
    use super::Money;

    #[test]
    fn amounts_read_as_people_write_them() {
        assert_eq!(
            [1e-11, -1e-11, -1234.567].map(|amount| Money::of(100.0).show(amount)),
            ["0.00", "0.00", "-1,234.57"]
        );
        assert_eq!(Money::of(1e9).show(123_456_789.4), "123,456,789");
        assert_eq!([Money::of(1e9).show(12.0), Money::of(1e9).show_exactly(12.0)], ["0", "12"]);
    }
}
