//! A history of prices, and the law of returns that it implies.

mod columns;
mod doubts;
mod file;
mod observations;
mod quotes;
mod window;

use super::TableFormat;
use super::matching::{Law, Moments};
use crate::io::table::day_from_digits;
use crate::{Error, Result};
use doubts::Track;
use observations::{Blame, Observations};
use std::path::Path;

/// Below this relative deviation, rounding swamps the third and fourth moments.
const LEAST_SHAPED: f64 = 2e-3;

/// The prices of assets over time, from which [`History::tree`] draws event trees.
#[derive(Clone, Debug)]
pub struct History {
    /// On the days on which all are known, in rising order.
    observed: Observations,
    /// For each asset, its growth in each step, as if all steps had the same length.
    growths: Vec<Vec<f64>>,
    years: f64,
    /// Those of the warnings that could explain why no tree can be drawn.
    pub(super) doubts: Vec<String>,
    pub(super) warnings: Vec<String>,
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
        let (days, count) = (dates.iter().map(day).collect::<Result<_>>()?, assets.len());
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
        let mut growths = Vec::new();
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
            growths.push(moves.into_iter().map(f64::exp).collect());
        }
        let warnings = notes.iter().map(Error::to_string).chain(doubts.iter().cloned()).collect();
        Ok(Self { observed, growths, years, doubts, warnings })
    }

    /// The moments of the returns over so many `years`, if these are a product of independent past steps.
    pub(super) fn law(&self, years: f64) -> Law {
        let count = self.growths[0].len() as f64;
        let steps = count * years / self.years;
        let means: Vec<f64> =
            self.growths.iter().map(|growths| growths.iter().sum::<f64>() / count).collect();
        let relative =
            |asset: usize| self.growths[asset].iter().map(|growth| growth / means[asset]).collect();
        let relatives: Vec<Vec<f64>> = (0..means.len()).map(relative).collect();
        // The mean of a product of independent factors is the product of their means. Less 1, it keeps digits.
        let compound = |terms: &mut dyn Iterator<Item = f64>| {
            (steps * (terms.map(|term| term - 1.0).sum::<f64>() / count).ln_1p()).exp_m1()
        };
        let covariance =
            |one: &[f64], other: &[f64]| compound(&mut one.iter().zip(other).map(|(a, b)| a * b));
        let moments = |(relative, mean): (&Vec<f64>, &f64)| {
            let [second, third, fourth] =
                [2, 3, 4].map(|power| compound(&mut relative.iter().map(|x| x.powi(power))));
            let (growth, deviation) = (mean.powf(steps), second.max(0.0).sqrt());
            let (skewness, kurtosis) = match deviation < LEAST_SHAPED {
                true => (0.0, 3.0),
                false => (
                    (third - 3.0 * second) / deviation.powi(3),
                    (fourth - 4.0 * third + 6.0 * second) / deviation.powi(4),
                ),
            };
            Moments { mean: growth - 1.0, deviation: growth * deviation, skewness, kurtosis }
        };
        let row = |one: &Vec<f64>| relatives.iter().map(|other| covariance(one, other)).collect();
        let shocks =
            relatives.iter().map(|relative| relative.iter().map(|growth| growth - 1.0).collect()).collect();
        Law::new(
            relatives.iter().zip(&means).map(moments).collect(),
            relatives.iter().map(row).collect(),
            shocks,
            steps,
        )
    }
}

/// The steps of `log_prices`. The trend of a long step is no surprise, so each gets that of the mean one.
fn evened(log_prices: &[f64], lengths: &[f64], years: f64) -> Vec<f64> {
    let moves = log_prices.windows(2).map(|pair| pair[1] - pair[0]);
    let trend = moves.clone().sum::<f64>() / years;
    let mean_length = years / lengths.len() as f64;
    moves.zip(lengths).map(|(step, length)| step + trend * (mean_length - length)).collect()
}
