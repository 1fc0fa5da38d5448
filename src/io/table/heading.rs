//! Headings as people write them: with a unit after the name, or with a slip of the finger.

use super::excerpt;
use rustc_hash::FxHashSet;

/// Currencies and multiples that follow a name without brackets, as in `liability EUR m`.
const UNITS: [&str; 22] = [
    "%",
    "pct",
    "percent",
    "$",
    "€",
    "£",
    "¥",
    "eur",
    "usd",
    "gbp",
    "chf",
    "jpy",
    "cad",
    "aud",
    "k",
    "m",
    "mn",
    "mio",
    "bn",
    "thousands",
    "millions",
    "billions",
];

/// What else stands in a row of units, but could end a name.
const LONE_UNITS: [&str; 24] = [
    "gbx", "nzd", "sek", "nok", "dkk", "pln", "czk", "huf", "cny", "hkd", "sgd", "krw", "inr", "brl", "mxn",
    "zar", "in", "per", "cent", "index", "points", "pence", "year", "years",
];

/// The name and the unit of `Liability (EUR m)`, `stocks [%]` or `liability in EUR`. The unit may be empty.
pub(crate) fn split_unit(heading: &str) -> (&str, &str) {
    let is_gap = |c: char| c.is_whitespace() || "_,/".contains(c);
    if let Some((name, unit)) = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']))
    {
        return (name.trim_end_matches(is_gap), unit.trim());
    }
    let mut name = heading.trim_end_matches(['%', '$', '€', '£', '¥']).trim_end();
    while let Some((rest, word)) = name.rsplit_once(is_gap) {
        let leads_unit = name.len() < heading.len() && word == "in";
        if !leads_unit && !UNITS.contains(&word.to_lowercase().as_str()) {
            break;
        }
        name = rest.trim_end_matches(is_gap);
    }
    let unit = heading[name.len()..].trim_start_matches(is_gap);
    (name, unit.strip_prefix("in ").unwrap_or(unit))
}

/// Whether a heading's unit is the per cent.
pub(crate) fn is_in_percent(heading: &str) -> bool {
    let unit = split_unit(heading).1.to_lowercase();
    unit.contains('%') || ["pct", "percent", "per cent"].contains(&unit.as_str())
}

/// Whether a cell is nothing but a unit, such as `EUR m`, `%` or anything in brackets.
pub(crate) fn is_unit(cell: &str) -> bool {
    let is_known = |word: String| UNITS.contains(&word.as_str()) || LONE_UNITS.contains(&word.as_str());
    let has_digit = cell.contains(char::is_numeric);
    split_unit(cell).0.is_empty() || (!has_digit && words(cell).all(is_known))
}

/// The runs of letters in a heading, in lower case.
pub(crate) fn words(heading: &str) -> impl Iterator<Item = String> {
    heading.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// The first heading that is `name` in any letter case, or else the first that has a unit after that name.
pub(crate) fn find_heading(header: &[String], name: &str) -> Option<usize> {
    let with_unit = || header.iter().position(|heading| split_unit(heading).0.eq_ignore_ascii_case(name));
    header.iter().position(|heading| heading.eq_ignore_ascii_case(name)).or_else(with_unit)
}

pub(super) fn refuse_twins(header: &[String]) -> Result<(), String> {
    let mut seen = FxHashSet::default();
    let twin = header.iter().find(|heading| !heading.is_empty() && !seen.insert(*heading));
    twin.map_or(Ok(()), |heading| Err(format!("two columns are headed '{}'", excerpt(heading))))
}

/// The fault of a cell in a column without a heading.
pub(super) fn lacking(cell: &str, column: usize) -> String {
    format!(
        "'{}' stands in column {}, which has no heading; name the column, or put a cell that holds the separator \
         in quotes",
        excerpt(cell),
        column + 1
    )
}

/// Whether a word of `heading` is `name` but for two letters that are missing, added or wrong.
pub(crate) fn resembles(heading: &str, name: &str) -> bool {
    words(heading).any(|word| edit_distance(&word, name) <= 2)
}

/// Levenshtein's distance.
fn edit_distance(word: &str, other: &str) -> usize {
    let mut distances: Vec<usize> = (0..=other.chars().count()).collect();
    for letter in word.chars() {
        let mut diagonal = distances[0];
        distances[0] += 1;
        for (place, wanted) in other.chars().enumerate() {
            let replaced = diagonal + usize::from(letter != wanted);
            diagonal = distances[place + 1];
            distances[place + 1] = replaced.min(diagonal + 1).min(distances[place] + 1);
        }
    }
    distances[distances.len() - 1]
}
