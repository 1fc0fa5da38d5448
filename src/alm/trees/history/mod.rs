//! A history of prices.

mod columns;
mod doubts;
mod economy;
mod file;
mod memory;
mod observations;
mod quotes;
mod window;

use super::TableFormat;
use crate::io::table::day_from_digits;
use crate::{Error, Result};
use doubts::Track;
use observations::{Blame, Observations};
use std::path::Path;

/// The prices of assets over time, from which [`History::tree`] draws event trees.
#[derive(Clone, Debug)]
pub struct History {
    /// On the days on which all are known, in rising order.
    observed: Observations,
    /// For each asset, the logarithm of its growth in each step, as if all steps had the same length.
    moves: Vec<Vec<f64>>,
    years: f64,
    /// Those of the warnings that could explain why no tree can be drawn.
    doubts: Vec<String>,
    warnings: Vec<String>,
}

impl History {
    /// Reads CSV or a workbook with dates, in any order, and the prices of each asset.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The message gives the line.
    pub fn read(path: impl AsRef<Path>, format: &TableFormat) -> Result<Self> {
        file::read(path.as_ref(), format)
    }

    /// A history from `dates`, written as 20240131, and `prices`: the first date's price of each asset, then
    /// the next date's. NaN is a gap.
    ///
    /// # Errors
    /// When the lengths disagree, a date is none or comes twice, or a price is not positive.
    pub fn from_arrays(assets: Vec<String>, dates: &[i64], prices: &[f64]) -> Result<Self> {
        if Some(prices.len()) != dates.len().checked_mul(assets.len()) {
            return Err(Error::argument("a history needs a price for each date and asset"));
        }
        let day = |&date: &i64| {
            day_from_digits(date)
                .ok_or_else(|| Error::argument(format!("{date} is no date such as 20240131")))
        };
        if assets.is_empty() {
            return Err(Error::argument("no asset; a history needs the prices of at least one"));
        }
        let days = dates.iter().map(day).collect::<Result<_>>()?;
        let count = assets.len();
        let observed = Observations { names: assets, assets: count, days, values: prices.into() };
        Self::new(observed, &|place, cause| match place {
            Some(place) => Error::argument(format!("date {}: {cause}", dates[place / count])),
            None => Error::argument(cause),
        })
    }

    /// The assets' names.
    pub fn assets(&self) -> &[String] {
        &self.observed.names[..self.observed.assets]
    }

    /// What was left out or looks wrong. Each tree that is drawn repeats them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn new(all: Observations, blame: Blame) -> Result<Self> {
        let mut notes = Vec::new();
        let rows = all.complete_rows(blame, &mut notes)?;
        let observed = all.select(rows.iter().copied());
        let lengths = observed.step_lengths();
        let years: f64 = lengths.iter().sum();
        let mut all_moves = Vec::new();
        let mut doubts = Vec::new();
        for (asset, name) in observed.names[..observed.assets].iter().enumerate() {
            let log_prices = Vec::from_iter(observed.series(asset).map(f64::ln));
            let moves = evened(&log_prices, &lengths, years);
            let track = Track {
                name,
                days: &observed.days,
                log_prices: &log_prices,
                moves: &moves,
                lengths: &lengths,
            };
            let place = |row: usize| rows[row] * all.names.len() + asset;
            doubts.extend(track.doubts().map(|doubt| blame(doubt.row.map(place), doubt.cause).to_string()));
            all_moves.push(moves);
        }
        let warnings = notes.iter().map(Error::to_string).chain(doubts.iter().cloned()).collect();
        Ok(Self { observed, moves: all_moves, years, doubts, warnings })
    }
}

/// The steps of `log_prices`. The trend of a long step is no surprise, so each gets that of the mean one.
fn evened(log_prices: &[f64], lengths: &[f64], years: f64) -> Vec<f64> {
    let moves = log_prices.windows(2).map(|pair| pair[1] - pair[0]);
    let trend = moves.clone().sum::<f64>() / years;
    let mean_length = years / lengths.len() as f64;
    moves.zip(lengths).map(|(step, length)| step + trend * (mean_length - length)).collect()
}
