//! Checks on the numbers and names that describe a tree or a fund.

use crate::io::table::split_unit;
use crate::{Error, Result};

/// Memory for an asset's names, columns and entries in all shapes.
pub(super) const BYTES_AN_ASSET: f64 = 3000.0;

/// Amounts stay well below 1e20, which a model takes for infinity.
pub(super) const LARGEST_AMOUNT: f64 = 1e18;

/// A variance is the square of an amount.
pub(super) fn check_risk_limit(value: f64) -> Result<()> {
    require((0.0..=LARGEST_AMOUNT.powi(2)).contains(&value), "risk limit", value, "from 0 to 1e36")
}

pub(super) fn check_amount(what: &str, value: f64) -> Result<()> {
    require((0.0..=LARGEST_AMOUNT).contains(&value), what, value, "from 0 to 1e18")
}

pub(super) fn require(holds: bool, what: &str, value: f64, range: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::argument(format!("the {what} must be {range}, not {value}"))) }
}

/// The place of the asset `name`, whose heading may have a unit after it.
pub(super) fn position(names: &[String], name: &str) -> Result<usize> {
    let bare = || names.iter().position(|known| split_unit(known).0 == name);
    names.iter().position(|known| known == name).or_else(bare).ok_or_else(|| {
        let more = if names.len() > 20 { ", ..." } else { "" };
        let known = names[..names.len().min(20)].join(", ");
        Error::argument(format!("the tree has no asset '{name}'; its assets are {known}{more}"))
    })
}
