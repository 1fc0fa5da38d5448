//! Where the iterations start.

mod cold;
mod least_squares;
mod load;
mod rescaled;
mod warm;

pub(super) use cold::{from_columns, from_given, from_least_squares, is_given};
pub(super) use least_squares::estimate_multipliers;
pub(super) use rescaled::{Resumption, rescale_indices};
pub(super) use warm::WarmStart;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// From the model's data, or from earlier iterations.
    Derived,
    /// The user chose it.
    Given,
    /// The method gives up in trouble, or when the iterations have reached the budget.
    Warm { budget: u64 },
}

impl Origin {
    pub fn is_warm(self) -> bool {
        matches!(self, Self::Warm { .. })
    }

    pub fn is_spent(self, iterations: u64) -> bool {
        matches!(self, Self::Warm { budget } if iterations >= budget)
    }
}
