//! A column of dates. What one date leaves open, such as the order of its parts, the others decide.

use super::spelling::{ORDERS, Order, parse};
use crate::io::table::{excerpt, is_digits};
use chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta};
use std::borrow::Cow;

/// Of two readings of the dates, one must be this many times more regular to be preferred.
const MORE_REGULAR: f64 = 3.0;
/// Where rounding to midnight leaves at most this part of the days, it is no accident. Daily prices leave 5 of 6.
const JOINED_DAYS: f64 = 0.95;

/// What is wrong with the date at a place in the column.
pub(super) struct Fault {
    pub place: usize,
    pub cause: String,
}

pub(super) struct Days {
    pub days: Vec<NaiveDate>,
    pub doubt: Option<Fault>,
}

struct Reading {
    order: Order,
    days: Vec<NaiveDate>,
}

pub(super) fn read(cells: &[&str]) -> Result<Days, Fault> {
    let cells = restore_october(cells);
    let fault = |place: usize, cause: &str| Fault {
        place,
        cause: format!("'{}' {cause}; write dates as 2024-01-31", excerpt(&cells[place])),
    };
    let mut readings = Vec::<Reading>::new();
    let mut furthest = 0;
    for order in ORDERS {
        let moments = Vec::from_iter(cells.iter().map_while(|cell| parse(cell, order)));
        furthest = furthest.max(moments.len());
        let days = to_days(&moments);
        if days.len() == cells.len() && readings.iter().all(|known| known.days != days) {
            readings.push(Reading { order, days });
        }
    }
    if readings.is_empty() {
        return Err(fault(furthest, "is not a date like those above it"));
    }
    if readings[0].order == Order::Day && cells.iter().any(|cell| cell.contains('.')) {
        readings.retain(|reading| reading.order != Order::Month);
    }
    keep_regular(&mut readings, disorder);
    keep_regular(&mut readings, unevenness);
    // A year end a year and a run of days in one month look alike, but for this.
    let ends_months =
        |reading: &Reading| reading.days.iter().all(|day| day.day() == 1 || is_last_of_month(*day));
    if readings.iter().any(|reading| reading.order == Order::Year) && readings.iter().any(ends_months) {
        readings.retain(ends_months);
    }
    let chosen = readings.remove(0);
    let mut doubt = None;
    for rival in readings.iter().filter(|rival| !have_like_steps(&chosen.days, &rival.days)) {
        let place = chosen.days.iter().zip(&rival.days).position(|(one, other)| one != other).unwrap_or(0);
        if rival.order != Order::Year {
            return Err(fault(place, "may have the day or the month first"));
        }
        doubt =
            Some(fault(place, &format!("is read as {}, but may have the year first", chosen.days[place])));
    }
    Ok(Days { days: chosen.days, doubt })
}

/// Among months such as 2015.09, a spreadsheet has made 2015.1 of October.
fn restore_october<'a>(cells: &[&'a str]) -> Vec<Cow<'a, str>> {
    let month = |cell: &'a str| {
        let (year, month) = cell.split_once(['.', ','])?;
        (year.len() == 4 && is_digits(year) && is_digits(month)).then_some(month)
    };
    let is_padded = cells.iter().filter_map(|cell| month(cell)).any(|month| month.starts_with('0'));
    let restored = |&cell: &&'a str| match month(cell) {
        Some("1") if is_padded => format!("{cell}0").into(),
        _ => cell.into(),
    };
    cells.iter().map(restored).collect()
}

/// The midnights of several exchanges, told in one time zone, lie on either side of that zone's own.
fn to_days(moments: &[NaiveDateTime]) -> Vec<NaiveDate> {
    let shifted =
        |hours| Vec::from_iter(moments.iter().map(|moment| (*moment + TimeDelta::hours(hours)).date()));
    let as_written = shifted(0);
    let nearest = shifted(12);
    let are_joined = distinct(&nearest).len() as f64 <= JOINED_DAYS * distinct(&as_written).len() as f64;
    if are_joined { nearest } else { as_written }
}

fn keep_regular(readings: &mut Vec<Reading>, irregularity: fn(&[NaiveDate]) -> f64) {
    let least = readings.iter().map(|reading| irregularity(&reading.days)).fold(f64::INFINITY, f64::min);
    readings.retain(|reading| irregularity(&reading.days) <= MORE_REGULAR * least);
}

/// How often the dates run against their main direction.
fn disorder(days: &[NaiveDate]) -> f64 {
    let rises = days.windows(2).filter(|pair| pair[0] < pair[1]).count();
    rises.min(days.windows(2).filter(|pair| pair[0] > pair[1]).count()) as f64
}

/// The longest step over the median one.
fn unevenness(days: &[NaiveDate]) -> f64 {
    let steps = steps(days);
    steps.last().map_or(1.0, |&longest| longest as f64 / steps[steps.len() / 2] as f64)
}

/// Once a year, either reading gives the same steps but for a leap day.
fn have_like_steps(one: &[NaiveDate], other: &[NaiveDate]) -> bool {
    steps(one).iter().zip(steps(other)).all(|(one, other)| (one - other).abs() <= 1)
}

/// The days from each date to the next, in rising order.
fn steps(days: &[NaiveDate]) -> Vec<i64> {
    let mut steps = Vec::from_iter(distinct(days).windows(2).map(|pair| (pair[1] - pair[0]).num_days()));
    steps.sort_unstable();
    steps
}

fn distinct(days: &[NaiveDate]) -> Vec<NaiveDate> {
    let mut days = days.to_vec();
    days.sort_unstable();
    days.dedup();
    days
}

fn is_last_of_month(day: NaiveDate) -> bool {
    day.day() == u32::from(day.num_days_in_month())
}
