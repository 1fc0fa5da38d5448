//! A history as it was known on a past day.

use super::History;
use crate::{Error, Result};
use chrono::NaiveDate;
use std::ops::RangeInclusive;

impl History {
    /// The dates on which every asset has a price, in rising order.
    pub(in crate::alm) fn dates(&self) -> Vec<NaiveDate> {
        self.observed.days.clone()
    }

    /// Each asset's price on one of [`History::dates`].
    pub(in crate::alm) fn prices_on(&self, date: usize) -> &[f64] {
        &self.observed.on(date)[..self.observed.assets]
    }

    /// The history of these of [`History::dates`] alone.
    pub(in crate::alm) fn window(&self, dates: RangeInclusive<usize>) -> Result<Self> {
        Self::new(self.observed.select(dates), &|_, cause| Error::argument(cause))
    }
}
