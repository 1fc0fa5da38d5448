//! A history of prices, and the law of returns that it implies.

mod dates;
mod file;
mod window;

use super::TableFormat;
use super::matching::{Law, Moments};
use crate::io::table::excerpt;
use crate::{Error, Result};
use std::path::Path;

const DAYS_A_YEAR: f64 = 365.25;
const DAYS_A_MONTH: f64 = DAYS_A_YEAR / 12.0;
/// Prices that are usually this many days apart are monthly or rarer, and count whole months.
const SHORTEST_MONTH: i64 = 27;
/// Moments from fewer returns than this are mostly noise.
const FEW_RETURNS: usize = 24;
/// A move by this factor, and by so many times the asset's median move, looks like a split or a slip.
const JUMP: (f64, f64) = (1.8, 15.0);
/// No price has this volatility over a year, but volumes and rates of return do.
const IMPLAUSIBLE_VOLATILITY: f64 = 2.0;
/// Below this relative deviation, rounding swamps the third and fourth moments.
const LEAST_SHAPED: f64 = 2e-3;

/// The prices of assets over time, from which [`History::tree`] draws event trees.
#[derive(Clone, Debug)]
pub struct History {
    pub(super) assets: Vec<String>,
    /// For each asset, its growth in each step, as if all steps had the same length.
    growths: Vec<Vec<f64>>,
    years: f64,
    /// The days on which every asset has a price, in rising order. 1 January of the year 1 is day 1.
    days: Vec<i64>,
    /// Each asset's price on the first of those days, then on the next.
    prices: Vec<f64>,
    pub(super) warnings: Vec<String>,
}

impl History {
    /// Reads CSV with a column of dates, in any order, and a column of prices for each asset.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The message gives the line.
    pub fn read(path: impl AsRef<Path>, format: &TableFormat) -> Result<Self> {
        let path = path.as_ref();
        file::parse(&path.display().to_string(), &crate::io::text::read_text(path)?, format)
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
            dates::from_digits(date)
                .ok_or_else(|| Error::argument(format!("{date} is no date such as 20240131")))
        };
        let days: Vec<_> = dates.iter().map(day).collect::<Result<_>>()?;
        Self::new(assets, &days, prices, &|row, cause| match row {
            Some(row) => Error::argument(format!("date {}: {cause}", dates[row])),
            None => Error::argument(cause),
        })
    }

    /// The assets' names.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// What was left out or looks wrong. Each tree that is drawn repeats them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `fault` says where a row, or the whole history, came from.
    fn new(
        assets: Vec<String>,
        days: &[i64],
        prices: &[f64],
        fault: &dyn Fn(Option<usize>, String) -> Error,
    ) -> Result<Self> {
        if assets.is_empty() {
            return Err(fault(None, "no asset; add a column of prices for each, headed by its name".into()));
        }
        let mut notes = Vec::new();
        let rows = complete_rows(&assets, days, prices, fault, &mut notes)?;
        let lengths = step_lengths(&Vec::from_iter(rows.iter().map(|&row| days[row])));
        let years: f64 = lengths.iter().sum();
        let mut growths = Vec::new();
        for (asset, name) in assets.iter().enumerate() {
            let log_price = |row: usize| prices[row * assets.len() + asset].ln();
            let moves: Vec<_> = rows.windows(2).map(|pair| log_price(pair[1]) - log_price(pair[0])).collect();
            // The trend of a long step is no surprise, so each step gets that of the mean one.
            let (trend, mean_length) = (moves.iter().sum::<f64>() / years, years / moves.len() as f64);
            let evened =
                moves.iter().zip(&lengths).map(|(step, length)| step + trend * (mean_length - length));
            let evened: Vec<_> = evened.collect();
            notes.extend(
                suspicion(name, &evened, years)
                    .map(|(step, cause)| fault(step.map(|step| rows[step + 1]), cause)),
            );
            growths.push(evened.into_iter().map(f64::exp).collect());
        }
        Ok(Self {
            growths,
            years,
            days: rows.iter().map(|&row| days[row]).collect(),
            prices: rows
                .iter()
                .flat_map(|row| &prices[row * assets.len()..][..assets.len()])
                .copied()
                .collect(),
            assets,
            warnings: notes.iter().map(Error::to_string).collect(),
        })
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

/// The rows on which every asset has a price, by date.
fn complete_rows(
    assets: &[String],
    days: &[i64],
    prices: &[f64],
    fault: &dyn Fn(Option<usize>, String) -> Error,
    notes: &mut Vec<Error>,
) -> Result<Vec<usize>> {
    let width = assets.len();
    if let Some(place) = prices.iter().position(|&price| price <= 0.0 || price == f64::INFINITY) {
        let (price, asset) = (prices[place], excerpt(&assets[place % width]));
        let cause =
            format!("the price of '{asset}' is {price}; give prices, not returns, and leave a gap empty");
        return Err(fault(Some(place / width), cause));
    }
    let mut rows: Vec<_> = (0..days.len()).collect();
    rows.sort_by_key(|&row| days[row]);
    if let Some(pair) = rows.windows(2).find(|pair| days[pair[0]] == days[pair[1]]) {
        return Err(fault(
            Some(pair[1]),
            "this date comes twice; give a row a date, and a column an asset".into(),
        ));
    }
    rows.retain(|&row| prices[row * width..][..width].iter().all(|price| !price.is_nan()));
    if rows.len() < days.len() {
        let gaps =
            |&asset: &usize| prices[asset..].iter().step_by(width).filter(|price| price.is_nan()).count();
        let worst = excerpt(&assets[(0..width).max_by_key(gaps).unwrap_or(0)]);
        let (left_out, all) = (days.len() - rows.len(), days.len());
        notes.push(fault(
            None,
            format!("{left_out} of {all} dates lack a price, most often of '{worst}', and are passed over"),
        ));
    }
    match rows.len().saturating_sub(1) {
        0 | 1 => return Err(fault(None, "fewer than 3 dates have a price of every asset".into())),
        returns if returns < FEW_RETURNS.max(2 * width) => {
            notes.push(fault(
                None,
                format!("only {returns} returns are known, too few to trust their moments"),
            ));
        }
        _ => {}
    }
    Ok(rows)
}

/// The years from each day to the next.
fn step_lengths(days: &[i64]) -> Vec<f64> {
    let steps = days.windows(2).map(|pair| pair[1] - pair[0]);
    let is_monthly = steps.clone().all(|step| step >= SHORTEST_MONTH);
    let years = |step: i64| match is_monthly {
        true => (step as f64 / DAYS_A_MONTH).round() / 12.0,
        false => step as f64 / DAYS_A_YEAR,
    };
    steps.map(years).collect()
}

/// What is unlike a price in these logarithmic moves, and the step where it shows.
fn suspicion(asset: &str, moves: &[f64], years: f64) -> Option<(Option<usize>, String)> {
    let mut sizes: Vec<_> = moves.iter().map(|step| step.abs()).zip(0..).collect();
    sizes.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (median, (largest, step)) = (sizes[sizes.len() / 2].0, sizes[sizes.len() - 1]);
    let (asset, volatility) =
        (excerpt(asset), (moves.iter().map(|step| step * step).sum::<f64>() / years).sqrt());
    if volatility > IMPLAUSIBLE_VOLATILITY && largest < JUMP.1 * median {
        let advice = format!("if it holds no prices, say --column {asset}=ignore");
        return Some((
            None,
            format!("'{asset}' has a volatility of {:.0}% a year; {advice}", 100.0 * volatility),
        ));
    }
    (largest > JUMP.0.ln().max(JUMP.1 * median)).then(|| {
        let change = 100.0 * moves[step].exp_m1();
        (
            Some(step),
            format!("'{asset}' moves by {change:+.0}% in one step; adjust prices for splits and dividends"),
        )
    })
}
