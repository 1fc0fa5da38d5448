//! What a model judges at the horizon.

use crate::{Error, Result};

/// What the `cvar`, `shortfall` and `power-utility` models judge at a leaf.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// What the holdings would fetch if sold.
    #[default]
    Wealth,
    /// The wealth less the obligations.
    Surplus,
    /// The wealth over the obligations.
    FundingRatio,
}

impl Measure {
    /// Every measure.
    pub const ALL: &[Self] = &[Self::Wealth, Self::Surplus, Self::FundingRatio];

    /// The measure's name, such as `funding-ratio`, which `parse` reads back.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Wealth => "wealth",
            Self::Surplus => "surplus",
            Self::FundingRatio => "funding-ratio",
        }
    }

    /// Its rough size in a fund of this size.
    pub(crate) fn scale(self, money_scale: f64) -> f64 {
        if self == Self::FundingRatio { 1.0 } else { money_scale }
    }

    pub(crate) fn of(self, wealth: f64, obligations: f64) -> f64 {
        match self {
            Self::Wealth => wealth,
            Self::Surplus => wealth - obligations,
            Self::FundingRatio => wealth / obligations,
        }
    }
}

/// In words, such as `funding ratio`.
impl std::fmt::Display for Measure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.as_str().replace('-', " "))
    }
}

impl std::str::FromStr for Measure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        Self::ALL.iter().copied().find(|measure| measure.as_str() == wanted).ok_or_else(|| {
            Error::argument(format!("there is no measure '{name}'; choose wealth, surplus or funding-ratio"))
        })
    }
}
