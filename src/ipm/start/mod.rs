//! Where the iterations start.

mod cold;
mod least_squares;
mod load;
mod warm;

pub(super) use cold::{cold, from_least_squares};
pub(super) use least_squares::estimate_multipliers;
pub(super) use warm::{Centre, WarmStart};
