//! Limits that may never bind, and penalties that may never be paid.
//!
//! A side that 0 does not meet says how large something has to be. One that 0 meets only says how large it may be,
//! and so does the cost of a column that could stay at 0. Such a number may be any 1e9 that stands for "never".

use std::ops::RangeInclusive;

/// Numbers that follow each other within so many bits belong to one population. A nearer limit does little harm.
const GAP_BITS: f64 = 16.0;

/// What is made of limits and penalties that lie far above all other numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limits {
    /// They are taken never to bind, and never to be paid.
    Doubted,
    Trusted,
}

/// The range of those binary logarithms that belong to the population of `anchor`.
pub(crate) fn population(anchor: f64, mut bits: Vec<f64>) -> RangeInclusive<f64> {
    bits.sort_unstable_by(f64::total_cmp);
    let start = bits
        .iter()
        .rfold(anchor, |start, &next| if next >= start - GAP_BITS { start.min(next) } else { start });
    let end = bits.iter().fold(anchor, |end, &next| if next <= end + GAP_BITS { end.max(next) } else { end });
    start..=end
}

/// Whether a cost, in a minimisation, holds its column at a bound of 0.
pub(crate) fn is_penalty(cost: f64, (lower, upper): (f64, f64)) -> bool {
    (cost > 0.0 && lower == 0.0) || (cost < 0.0 && upper == 0.0) || lower == upper
}
