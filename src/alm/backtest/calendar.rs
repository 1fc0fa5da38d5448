//! The days on which a backtest decides.

use crate::alm::amounts::require;
use crate::alm::documents::plain;
use crate::{Error, Result};
use chrono::NaiveDate;

const DAYS_A_YEAR: f64 = 365.25;
/// A price within so many days of a wanted day is that day's: months differ in length, and markets close.
const NEAR: f64 = 5.0;
/// Fewer returns have no variance.
const FEWEST_RETURNS: usize = 2;

/// A date of the history.
#[derive(Clone, Copy)]
pub(super) struct Day {
    pub date: NaiveDate,
    /// Its place among the history's dates.
    pub row: usize,
    /// Since the first decision.
    pub years: f64,
}

/// From one decision to the next.
pub(super) struct Stretch {
    /// The row of the first price that the decision sees.
    pub window_start: usize,
    pub start: Day,
    pub end: Day,
}

/// Every whole stretch of `step` years that follows the first `window` years of these rising `dates`.
pub(super) fn stretches(dates: &[NaiveDate], window: f64, step: f64) -> Result<Vec<Stretch>> {
    require(window > 0.0 && window.is_finite(), "window", window, "a positive number of years")?;
    let times = Vec::from_iter(dates.iter().map(|&date| (date - dates[0]).num_days() as f64 / DAYS_A_YEAR));
    let span = times[times.len() - 1];
    let near = (NEAR / DAYS_A_YEAR).min(step / 4.0);
    let first = nearest(&times, window);
    let count = ((span + near - times[first]) / step) as usize;
    if count == 0 {
        let [span, window, step] = [(span * 100.0).round() / 100.0, window, step].map(plain);
        return Err(Error::argument(format!(
            "the history covers {span} years, too few for a window of {window} and a period of {step}"
        )));
    }
    if first < FEWEST_RETURNS {
        let cause = format!("a window of {} years holds fewer than 3 dates; raise --window", plain(window));
        return Err(Error::argument(cause));
    }
    if count >= times.len() - first {
        let cause = format!(
            "a period of {} years is shorter than the time between prices; raise --years",
            plain(step)
        );
        return Err(Error::argument(cause));
    }
    let day = |period: usize| {
        let wanted = period as f64 * step;
        let row = nearest(&times, times[first] + wanted);
        let actual = times[row] - times[first];
        Day { date: dates[row], row, years: if (actual - wanted).abs() <= near { wanted } else { actual } }
    };
    let mut days = Vec::from_iter((0..=count).map(day));
    days.dedup_by_key(|day| day.row);
    if days.len() < 2 {
        return Err(Error::argument(
            "no price lies near the end of the first period; choose another --window",
        ));
    }
    let stretch = |pair: &[Day]| Stretch {
        window_start: nearest(&times, times[pair[0].row] - window),
        start: pair[0],
        end: pair[1],
    };
    Ok(days.windows(2).map(stretch).collect())
}

fn nearest(times: &[f64], time: f64) -> usize {
    let after = times.partition_point(|&known| known < time).min(times.len() - 1);
    if after > 0 && time - times[after - 1] < times[after] - time { after - 1 } else { after }
}
