//! The probabilities of a node's children as people type them.

/// Probabilities of three digits, such as three of 0.333, miss 1 by this much. More means that a row is lost or wrong.
pub(crate) const ROUNDED_SUM: f64 = 1.001e-3;
/// A miss this small is that of floating point.
const EXACT_SUM: f64 = 1e-10;

/// How the probabilities of a node's children add up.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ProbabilitySum {
    Exact,
    /// They are to be divided by their sum, with a warning.
    Rounded,
    Wrong,
}

impl ProbabilitySum {
    pub(crate) fn of(sum: f64) -> Self {
        match (sum - 1.0).abs() {
            miss if miss <= EXACT_SUM => Self::Exact,
            miss if miss <= ROUNDED_SUM => Self::Rounded,
            _ => Self::Wrong,
        }
    }
}
