//! Numbers and tables as people read them.

/// Rows in aligned columns: the first `left` to the left, the others to the right.
pub fn table(rows: &[Vec<String>], left: usize) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max();
    let widths: Vec<usize> = (0..columns).map(|column| width(column).unwrap_or(0).min(200)).collect();
    let mut text = String::new();
    for row in rows {
        let pad = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if column < left { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        text += row.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end();
        text.push('\n');
    }
    text
}

/// Labelled facts, one a line.
pub fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    facts.into_iter().map(|(label, fact)| format!("{label:<20}{fact}\n")).collect()
}

/// Text without the control characters by which a name in a file could steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "?")
}

/// Such as `1,109,525`.
pub fn count(value: u64) -> String {
    let mut digits = value.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// Such as `1 node` or `4,971 nodes`.
pub fn counted(value: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(value), if value == 1 { "" } else { "s" })
}

/// `value` to so many significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e15).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// An amount of money, with the decimals that give `scale` five digits.
pub fn money(value: f64, scale: f64) -> String {
    let decimals = if scale.is_normal() { (4.0 - scale.abs().log10().floor()).clamp(0.0, 12.0) } else { 2.0 };
    let is_trace = value.abs() < 0.5 * 0.1_f64.powf(decimals);
    format!("{:.*}", decimals as usize, if is_trace { 0.0 } else { value })
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share.max(0.0))
}

pub fn bytes(bytes: f64) -> String {
    let units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB"];
    let power = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    format!("{} {}", significant(bytes / 1024_f64.powi(power as i32), 3), units[power])
}

/// `text` with a capital first.
pub fn capitalized(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}
