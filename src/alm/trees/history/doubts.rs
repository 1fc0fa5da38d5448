//! Signs that a series is not what it is read as: the price of something that can be bought.

use super::observations::FEW_RETURNS;
use crate::alm::trees::file::flag;
use crate::io::table::excerpt;
use chrono::NaiveDate;

/// A move by this factor, and by so many times the asset's median move, looks like a split or a slip.
const JUMP_FACTOR: f64 = 1.8;
const JUMP_IN_MEDIANS: f64 = 15.0;
/// A factor of 100 but for a month's move is a change between a currency and its hundredth.
const CHANGE_OF_UNIT: std::ops::Range<f64> = 70.0..140.0;
/// No price has this volatility over a year, but volumes and rates of return do.
const IMPLAUSIBLE_VOLATILITY: f64 = 2.0;
/// No traded price stands still for so many years and so many steps.
const STANDSTILL_YEARS: f64 = 0.5;
const STANDSTILL_STEPS: usize = 6;
/// Von Neumann's ratio of the mean squared step to the variance is 2 for independent values, and about 6 / n for a
/// random walk of n steps.
const NO_MEMORY: f64 = 1.2;

/// The history of one asset, on the dates that are used.
pub(super) struct Track<'a> {
    pub name: &'a str,
    pub days: &'a [NaiveDate],
    pub log_prices: &'a [f64],
    /// The logarithm of each step's growth, with its trend cut to that of the mean step.
    pub moves: &'a [f64],
    /// Each step's years.
    pub lengths: &'a [f64],
}

pub(super) struct Doubt {
    /// The date on which it shows, if on one.
    pub row: Option<usize>,
    pub cause: String,
}

impl Track<'_> {
    pub fn doubts(&self) -> impl Iterator<Item = Doubt> {
        let unlike_price = self.jump().or_else(|| self.wildness()).or_else(|| self.lack_of_memory());
        unlike_price.into_iter().chain(self.standstill())
    }

    fn jump(&self) -> Option<Doubt> {
        let mut sizes = Vec::from_iter(self.moves.iter().map(|step| step.abs()));
        sizes.sort_by(f64::total_cmp);
        let least = JUMP_FACTOR.ln().max(JUMP_IN_MEDIANS * sizes[sizes.len() / 2]);
        let step = self.moves.iter().position(|step| step.abs() > least)?;
        let advice = match CHANGE_OF_UNIT.contains(&self.moves[step].abs().exp()) {
            true => "that is a jump between units such as pence and pounds; give all its prices in one",
            false => "adjust prices for splits and dividends",
        };
        let change = 100.0 * self.moves[step].exp_m1();
        let cause = format!("'{}' moves by {change:+.0}% in one step; {advice}", excerpt(self.name));
        Some(Doubt { row: Some(step + 1), cause })
    }

    fn wildness(&self) -> Option<Doubt> {
        let volatility =
            (sum_of_squares(self.moves.iter().copied()) / self.lengths.iter().sum::<f64>()).sqrt();
        let sign = || format!("has a volatility of {:.0}% a year", 100.0 * volatility);
        (volatility > IMPLAUSIBLE_VOLATILITY).then(|| self.no_price(&sign()))
    }

    fn lack_of_memory(&self) -> Option<Doubt> {
        let mean = self.log_prices.iter().sum::<f64>() / self.log_prices.len() as f64;
        let spread = sum_of_squares(self.log_prices.iter().map(|price| price - mean));
        let steps = sum_of_squares(self.log_prices.windows(2).map(|pair| pair[1] - pair[0]));
        let sign = || format!("keeps falling back to {:.2}, as returns and growth factors do", mean.exp());
        (self.moves.len() >= FEW_RETURNS && steps > NO_MEMORY * spread).then(|| self.no_price(&sign()))
    }

    fn no_price(&self, sign: &str) -> Doubt {
        let name = excerpt(self.name);
        let flag = flag(self.name, "ignore");
        Doubt { row: None, cause: format!("'{name}' {sign}; give prices, or if it holds none, say {flag}") }
    }

    /// A price that never moves is cash, and one that stops for long has been filled in.
    fn standstill(&self) -> Option<Doubt> {
        let mut end = 0;
        let runs = self.log_prices.chunk_by(|one, other| one == other).map(|run| {
            end += run.len();
            end - run.len()..end - 1
        });
        let steps = runs.max_by_key(|steps| steps.len())?;
        let years: f64 = self.lengths[steps.clone()].iter().sum();
        ((STANDSTILL_STEPS..self.moves.len()).contains(&steps.len()) && years >= STANDSTILL_YEARS).then(|| Doubt {
            row: Some(steps.start),
            cause: format!(
                "'{}' has one price from {} to {}, which hides its risk; if that was filled in, leave it empty",
                excerpt(self.name),
                self.days[steps.start],
                self.days[steps.end]
            ),
        })
    }
}

fn sum_of_squares(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum()
}
