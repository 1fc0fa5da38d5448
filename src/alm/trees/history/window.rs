//! A history as it was known on a past day.
#![allow(dead_code)]

use super::History;
use crate::{Error, Result};
use chrono::NaiveDate;
use std::ops::RangeInclusive;

impl History {
    /// The dates on which every asset has a price, in rising order.
    pub(in crate::alm) fn dates(&self) -> Vec<NaiveDate> {
        let date =
            |&day: &i64| NaiveDate::from_num_days_from_ce_opt(day as i32).expect("it was read as a date");
        self.days.iter().map(date).collect()
    }

    /// Each asset's price on one of [`History::dates`].
    pub(in crate::alm) fn prices_on(&self, date: usize) -> &[f64] {
        &self.prices[date * self.assets.len()..][..self.assets.len()]
    }

    /// The history of these of [`History::dates`] alone.
    pub(in crate::alm) fn window(&self, dates: RangeInclusive<usize>) -> Result<Self> {
        let prices = Vec::from_iter(dates.clone().flat_map(|date| self.prices_on(date)).copied());
        Self::new(self.assets.clone(), &self.days[dates], &prices, &|_, cause| Error::argument(cause))
    }
}
