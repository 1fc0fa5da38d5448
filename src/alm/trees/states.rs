//! Columns that describe the economy, such as a rate or a price index, and that nobody can buy.

use super::file::flag;
use crate::io::table::{excerpt, split_unit, words};

/// The unit that marks a state in a tree file: `rate (state)`.
const MARK: &str = "state";

const STATE_WORDS: [&str; 23] = [
    "rate",
    "rates",
    "yield",
    "yields",
    "ytm",
    "spread",
    "inflation",
    "deflator",
    "cpi",
    "cpiaucsl",
    "hicp",
    "rpi",
    "libor",
    "euribor",
    "sofr",
    "fedfunds",
    "dgs",
    "vix",
    "unemployment",
    "unrate",
    "gdp",
    "zins",
    "taux",
];
/// These make an asset of a heading, as in `high yield` and `inflation-linked bonds`.
const ASSET_WORDS: [&str; 18] = [
    "high",
    "floating",
    "fixed",
    "linked",
    "linkers",
    "protected",
    "hedged",
    "bonds",
    "notes",
    "loans",
    "swap",
    "fund",
    "etf",
    "equity",
    "stocks",
    "return",
    "returns",
    "tr",
];

pub(super) fn is_marked(heading: &str) -> bool {
    split_unit(heading).1.eq_ignore_ascii_case(MARK)
}

pub(super) fn marked(name: &str) -> String {
    if is_marked(name) { name.into() } else { format!("{name} ({MARK})") }
}

/// A warning, if a column that is read as an asset is headed like a state.
pub(super) fn doubt(heading: &str) -> Option<String> {
    let has = |known: &[&str]| words(heading).any(|word| known.contains(&&*word));
    (has(&STATE_WORDS) && !has(&ASSET_WORDS))
        .then(|| warning(heading, "it is headed like a rate or a price index"))
}

pub(super) fn warning(heading: &str, sign: &str) -> String {
    format!(
        "column '{}' is read as an asset that a plan may buy, but {sign}; say {}, or {}",
        excerpt(heading),
        flag(heading, "state"),
        flag(heading, "asset")
    )
}
